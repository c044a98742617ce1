"""A film: what each of its frames shows, and drawing one."""

import hashlib
import math
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Size
from visualiser.core.geometry.easing import smooth
from visualiser.core.version import drawing_version
from visualiser.export.zooms import Zooms, zooms_in
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.finish.readback import OutputFormat, Pixels
from visualiser.rendering.layers.compositor import LayerImage
from visualiser.rendering.layers.flat_layers import fonts_of_layers
from visualiser.rendering.renderer import Renderer, screenless_renderer
from visualiser.rendering.shot import Mode, Shot, Zoom
from visualiser.rendering.text.captions import FADE, caption_fonts, caption_image, caption_opacity
from visualiser.rendering.text.typesetting import corner_of
from visualiser.scene.drives.drive import OF_THE_SOUND
from visualiser.scene.files.embedded import HEARD_TAG, SCENE_TAG
from visualiser.scene.files.saving import scene_text
from visualiser.scene.layers.stack import first_fractal_at
from visualiser.scene.model import Scene
from visualiser.scene.performing import Performance
from visualiser.scene.shows.show import Show

IMAGE_FOLDER = "images"

_SHUTTER = 0.5  # the share of a frame's time for which it is exposed

_caption_image = lru_cache(maxsize=2)(caption_image)


@dataclass(frozen=True)
class Film:
    """All that decides a recording's frames. A single scene is a show of one act."""

    show: Show
    size: Size
    samples: int
    fps: Fraction
    duration: float  # the show is stretched to this
    output_format: OutputFormat
    blur: int = 1  # moments in each frame
    hold: float = 0.0  # seconds more on the last frame
    captions: bool = False
    reuse: bool = False  # whether zooms are drawn from rings
    loops: bool = False  # whether the first act has its transition too, from the last
    lossy: bool = False  # whether its frames are only for a video

    @property
    def frames_before_hold(self) -> int:
        return moving_frames(self.duration, self.fps)

    @property
    def length(self) -> int:
        return self.frames_before_hold + round(self.hold * self.fps)

    def numbers(self, start: int | None, stop: int | None) -> range:
        """The frame numbers from `start` up to `stop`. Raises InputError if there are none."""
        chosen = range(start or 0, self.length if stop is None else min(stop, self.length))
        if not chosen or chosen.start < 0:
            raise InputError(
                f"frames: {start or 0}:{'' if stop is None else stop} holds none of this"
                f" recording's frames, which are 0:{self.length}."
            )
        return chosen

    def time_of(self, number: float, lag: float = 0) -> float:
        """The time in the show, `lag` frames after a frame. Held frames repeat the last time."""
        number = min(number, self.frames_before_hold - 1) + lag
        return max(number / float(self.fps) * (self.show.length / self.duration), 0)

    def shots(self, number: int) -> list[tuple[Shot, float]]:
        """The shots that a frame is the sum of, each with its weight."""
        shots = []
        for moment in range(self.blur):
            lag = _SHUTTER * ((moment + 0.5) / self.blur - 0.5)
            index, age = self.show.act_at(self.time_of(number, lag))
            for act, scene, time, share in self._scenes_at(index, age):
                zooms = self._zooms_at(act, scene, time) if self.reuse else {}
                zoom = zooms.pop("", None)
                mode = Mode.RINGS if zoom else Mode.VIDEO if self.lossy else Mode.FINISHED
                shot = Shot(
                    scene, time, self.size, self.samples, mode, zoom=zoom, layer_zooms=zooms
                )
                shots.append((shot, share / self.blur))
        return shots

    @cached_property
    def zooms(self) -> list[dict[str, Zooms]]:
        """Each act's zooms: those of its layers by name, and under "" those of its own fractal."""
        rate = float(self.fps) * self.blur * self.duration / self.show.length
        return [
            zooms_in(act.scene, self.size, self.samples, rate / act.speed) for act in self.show.acts
        ]

    def costs(self, numbers: Sequence[int]) -> NDArray[np.float64]:
        """A guess at the relative costs of these frames. A field's cost grows with its depth."""

        def cost(number: float) -> float:
            index, age = self.show.act_at(self.time_of(number))
            act = self.show.acts[index]
            scene, time = first_fractal_at(act.scene, act.time_at(age))
            if scene.fractal.colouring is None:
                return 1.0
            depth = scene.camera(time, self.size, scene.fractal.bounds(Moment())).depth
            return 1 + max(depth, 0) / (40 if self.reuse else 10)

        some = np.linspace(0, self.length - 1, 60)
        return np.interp(numbers, some, [cost(number) for number in some])

    @cached_property
    def _performances(self) -> list[Performance]:
        """Each act's, with the music from where it begins; and last that of the show's layers."""
        scale = self.duration / self.show.length
        sound = self.show.sound
        period = 1 / float(self.fps)

        def performance(scene: Scene, start: float, speed: float) -> Performance:
            if sound.track and scene.is_driven:
                own = sound.model_copy(update={"start": sound.start + start})
                scene = scene.model_copy(update={"sound": own})
            pace = scale / speed
            scene = scene.given(pace=pace) if scene.is_driven else scene
            return Performance(scene, self.show.safe, period / pace, -start % period / pace)

        parts = [
            (a.scene, self.show.start_of(n) * scale, a.speed) for n, a in enumerate(self.show.acts)
        ]
        parts += [(self.show.layers, 0.0, 1.0)] if self.show.layers else []
        return [performance(*part) for part in parts]

    def _act_at(self, index: int, age: float) -> tuple[Scene, float]:
        """An act's scene and its time, `age` seconds into it."""
        act = self.show.acts[index]
        if not act.scene.is_driven:
            return act.scene, act.time_at(age)
        return self._performances[index % len(self.show.acts)].at(act.clock_at(age))

    def _zooms_at(self, index: int, scene: Scene, time: float) -> dict[str, Zoom]:
        is_a_morph = scene is not self.show.acts[index].scene and not scene.is_driven
        zooms = {} if is_a_morph else self.zooms[index]
        found = {
            name: each.at(scene.layer_time(name, time) if name else time)
            for name, each in zooms.items()
        }
        return {name: zoom for name, zoom in found.items() if zoom}

    def _scenes_at(self, index: int, age: float) -> list[tuple[int, Scene, float, float]]:
        """The acts in sight, `age` seconds into one: each one's index, scene, time and weight."""
        act, last = self.show.acts[index], self.show.acts[index - 1]
        scene, time = self._act_at(index, age)
        follows = index or self.loops
        share = smooth(age / act.transition) if follows and act.transition else 1.0
        if follows and act.morphs_from(last.scene):
            ended = last.time_at(last.seconds)
            scene = act.morph(last.scene, ended, self.size) if share < 1 else act.grown
            return [(index, scene, time, 1)]
        if share == 1:
            return [(index, scene, time, 1.0)]
        outgoing = self._act_at(index - 1, last.seconds + age)
        return [(index, scene, time, share), (index - 1, *outgoing, 1 - share)]

    def draw(self, renderer: Renderer, number: int) -> Pixels:
        shots = self.shots(number)
        output_format = self.output_format
        over = self._images_over(renderer, number)
        if len(shots) > 1:  # the sum is made from light, which the CPU's frames no longer are
            exact = ((_not_for_video(shot), weight) for shot, weight in shots)
            pictures = ((renderer.picture(shot, output_format), weight) for shot, weight in exact)
            picture = renderer.readback.mixed(pictures, output_format)
        elif over:
            picture = renderer.picture(shots[0][0], output_format)
        else:
            return renderer.pixels(shots[0][0], output_format)
        if over:
            depth = 16 if self.show.layers else output_format.depth
            picture = renderer.stack.over(picture, over, output_format._replace(depth=depth))
        return renderer.readback.read(picture, output_format)

    def _images_over(self, renderer: Renderer, number: int) -> list[LayerImage]:
        """The show's own layers, and the caption."""
        time = self.time_of(number)
        index, age = self.show.act_at(time)
        act = self.show.acts[index]
        images = []
        if self.show.layers:
            shot = Shot(*self._performances[-1].at(time), self.size, self.samples)
            under = Shot(*self._act_at(index, age), self.size, self.samples)
            images = renderer.show_stack.images(shot, under, age)
        scale = self.duration / self.show.length
        follows = bool(index or self.loops)
        opacity = caption_opacity(
            age * scale + FADE * (not follows),
            act.transition * scale * follows,
            self.show.caption_seconds,
        )
        if self.loops or index < len(self.show.acts) - 1:  # it leaves before its scene does
            opacity *= smooth((act.seconds - age) * scale / FADE)
        scene = act.scene
        if not (self.captions and act.captions and opacity and (scene.title or scene.caption)):
            return images
        words = scene.title, scene.caption, self.show.font, scene.colour.is_light
        texture = renderer.gpu.layer_texture(_caption_image(*words, self.size))
        return [*images, LayerImage.at(texture, corner_of(texture.size, 0j, self.size), opacity)]

    @cached_property
    def tags(self) -> dict[str, str]:
        return {SCENE_TAG: scene_text(self.show.acts[0].scene)} if len(self.show.acts) == 1 else {}

    @cached_property
    def frame_tags(self) -> dict[str, str]:
        """For a folder's frames, whose images are files in its `IMAGE_FOLDER`."""
        return {tag: scene_text(self.show.acts[0].scene, IMAGE_FOLDER) for tag in self.tags}

    def heard_tags(self, number: int) -> dict[str, str]:
        """What else a frame needs to open as it is, if the scene is stretched over its music."""
        if not (self.tags and self.is_driven and self.show.sound.track):
            return {}
        scene, time = self._act_at(0, self.time_of(number))
        if scene.inputs is None or scene.inputs.pace == 1:
            return {}
        signals = scene.signals_at(time)
        names = (name for name in OF_THE_SOUND if name not in scene.signals)
        return {HEARD_TAG: "".join(f"{name} = {float(signals[name])!r}\n" for name in names)}

    @cached_property
    def scenes(self) -> list[Scene]:
        """All of them, with those in layers."""
        outer = [*(act.scene for act in self.show.acts), *filter(None, [self.show.layers])]
        return [each for scene in outer for each in scene.scenes()]

    @property
    def is_driven(self) -> bool:
        return any(scene.drive for scene in self.scenes)

    @cached_property
    def fonts(self) -> set[Path]:
        """The font files that the letters of its captions and its texts come from."""
        acts = [act for act in self.show.acts if act.captions and self.captions]
        fonts = {
            f for a in acts for f in caption_fonts(a.scene.title, a.scene.caption, self.show.font)
        }
        for scene in self.scenes:
            told = [act.scene for act in self.show.acts] if scene is self.show.layers else [scene]
            fonts |= fonts_of_layers(scene, told)
        return fonts

    @cached_property
    def fingerprint(self) -> dict[str, object]:
        """All that decides a frame's pixels, by the names that messages use. Frames store it."""
        acts = [
            (scene_text(act.scene), act.seconds, act.speed, act.transition, act.braking)
            for act in self.show.acts
        ]
        acts += [(scene_text(self.show.layers), 0, 0, 0, 0)] if self.show.layers else []
        plugins = sorted({scene.fractal.code_version for scene in self.scenes} - {""})
        facts = {
            "version": "+".join([drawing_version(), *plugins]),
            "scene": digest(repr((acts, [act.captions for act in self.show.acts])).encode()),
            "size": "{}x{}".format(*self.size),
            "samples": self.samples,
            "fps": str(self.fps),
            "duration": self.duration,
            **self.output_format._asdict(),
            "blur": self.blur,
            "captions": self.captions,
        }
        facts |= {name: True for name in ("reuse", "loops") if getattr(self, name)}
        if self.is_driven:
            sounds = [self.show.sound, *(act.scene.sound for act in self.show.acts)]
            heard = [(each.track and each.track.digest, each.start) for each in sounds]
            facts["sound"] = digest(repr((heard, self.show.safe)).encode())
        if self.captions:
            facts["caption_time"] = self.show.caption_seconds
        if self.captions or self.fonts:  # by their contents, wherever they lie
            facts["font"] = digest(
                "".join(sorted(digest(f.read_bytes()) for f in self.fonts)).encode()
            )
        return facts


def _not_for_video(shot: Shot) -> Shot:
    return replace(shot, mode=Mode.FINISHED) if shot.mode is Mode.VIDEO else shot


def looped(show: Show) -> Show:
    """The show with a transition from its end to its start, unless those already look alike."""
    first, last = show.acts[0], show.acts[-1]
    if first.transition:
        return show
    with screenless_renderer() as renderer:
        start, end = (
            renderer.pixels(Shot(act.scene, time, (64, 36), 3)).astype(int)
            for act, time in ((first, 0), (last, last.time_at(last.seconds)))
        )
    if np.abs(start - end).mean() < 0.3:
        return show
    acts = list(show.acts)
    acts[0] = first._replace(transition=min(2.0, first.seconds / 4))
    acts[-1] = acts[-1]._replace(braking=min(1.5, last.seconds / 4))
    if len(acts) == 1:  # it comes to rest at its very end
        acts[0] = acts[0]._replace(speed=first.speed / (1 - acts[0].braking / first.seconds / 2))
    return replace(show, acts=tuple(acts))


def moving_frames(duration: float, fps: Fraction) -> int:
    """The number of frames n whose time n / fps lies before the end; at least one."""
    return max(math.ceil(round(duration * fps, 6)), 1)


def drawn_here(film: Film, numbers: Iterable[int]) -> Generator[Pixels, None, None]:
    """Draw frames in this process. The frame that is held is drawn only once."""
    with screenless_renderer() as renderer:
        draw = lru_cache(maxsize=1)(partial(film.draw, renderer))
        for number in numbers:
            yield draw(min(number, film.frames_before_hold - 1))


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
