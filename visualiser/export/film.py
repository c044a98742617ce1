"""A film: what each of its frames shows, and drawing one."""

import hashlib
import math
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Size
from visualiser.core.geometry.easing import smooth
from visualiser.core.version import drawing_version
from visualiser.export.zooms import Zooms
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.finish.readback import OutputFormat, Pixels
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.jobs import finish
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Mode, Shot, Zoom
from visualiser.rendering.text.captions import FADE, caption_fonts, caption_image, caption_opacity
from visualiser.rendering.text.typesetting import corner_of
from visualiser.scene.embedded import SCENE_TAG
from visualiser.scene.model import Scene
from visualiser.scene.saving import scene_text
from visualiser.scene.shows.show import Show

_SHUTTER = 0.5  # the share of a frame's time for which it is exposed

_caption_image = lru_cache(maxsize=2)(caption_image)


@dataclass(frozen=True)
class Film:
    """A single scene is a show of one."""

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
    def moving(self) -> int:
        return moving_frames(self.duration, self.fps)

    @property
    def length(self) -> int:
        return self.moving + round(self.hold * self.fps)

    def numbers(self, start: int | None, stop: int | None) -> range:
        chosen = range(start or 0, self.length if stop is None else min(stop, self.length))
        if not chosen or chosen.start < 0:
            raise InputError(
                f"frames: {start or 0}:{'' if stop is None else stop} holds none of this"
                f" recording's frames, which are 0:{self.length}."
            )
        return chosen

    def time_of(self, number: float) -> float:
        """In the show."""
        return number / float(self.fps) * (self.show.length / self.duration)

    def shots(self, number: int) -> list[tuple[Shot, float]]:
        """What the frame is the weighted sum of."""
        shots = []
        for moment in range(self.blur):
            lag = _SHUTTER * ((moment + 0.5) / self.blur - 0.5)
            place, age = self.show.act_at(max(self.time_of(min(number, self.moving - 1) + lag), 0))
            for scene, time, share in self._scenes_at(place, age):
                zoom = self._zoom_at(scene, time) if self.reuse else None
                mode = Mode.RINGS if zoom else Mode.VIDEO if self.lossy else Mode.FINISHED
                shot = Shot(scene, time, self.size, self.samples, mode, zoom=zoom)
                shots.append((shot, share / self.blur))
        return shots

    @cached_property
    def zooms(self) -> list[Zooms]:
        """Of each act."""
        rate = float(self.fps) * self.blur * self.duration / self.show.length
        return [
            Zooms.of(act.scene, self.size, self.samples, rate / act.speed) for act in self.show.acts
        ]

    def costs(self, numbers: Sequence[int]) -> NDArray[np.float64]:
        """Of these frames beside each other, at a guess: a field's grows with its depth."""

        def cost(number: float) -> float:
            place, age = self.show.act_at(self.time_of(min(number, self.moving - 1)))
            act = self.show.acts[place]
            scene, time = act.scene, act.time_at(age)
            if scene.fractal.colouring is None:
                return 1.0
            depth = scene.camera(time, self.size, scene.fractal.bounds(Moment())).depth
            return 1 + max(depth, 0) / (40 if self.reuse else 10)

        some = np.linspace(0, self.length - 1, 60)
        return np.interp(numbers, some, [cost(number) for number in some])

    def _zoom_at(self, scene: Scene, time: float) -> Zoom | None:
        pairs = zip(self.show.acts, self.zooms, strict=True)
        zoom = next((zooms.at(time, scene) for act, zooms in pairs if act.scene is scene), None)
        # It was found by trial, so each frame makes sure that it lies within the rings.
        camera = zoom and scene.camera(time, self.size, zoom.fractal.bounds(Moment()))
        inside = (
            zoom and camera and abs(camera.radii_to(zoom.pole)) + abs(camera.reach) < zoom.reach
        )
        return zoom if inside else None

    def _scenes_at(self, place: int, age: float) -> list[tuple[Scene, float, float]]:
        """Each with its time and its share."""
        act, last = self.show.acts[place], self.show.acts[place - 1]
        time, ended = act.time_at(age), last.time_at(last.seconds)
        follows = place or self.loops
        share = smooth(age / act.transition) if follows and act.transition else 1.0
        if follows and act.morphs_from(last.scene):
            return [(act.morph(last.scene, ended, self.size) if share < 1 else act.grown, time, 1)]
        return [(act.scene, time, share), *[(last.scene, ended, 1 - share)] * (share < 1)]

    def draw(self, renderer: Renderer, number: int) -> Pixels:
        """Without its caption."""
        shots = self.shots(number)
        if len(shots) == 1:
            return renderer.pixels(shots[0][0], self.output_format)
        pictures = ((finish(renderer.draw(shot)), weight) for shot, weight in shots)
        return renderer.readback.mixed(pictures, self.output_format)

    def captioned(self, pixels: Pixels, number: int) -> Pixels:
        place, age = self.show.act_at(self.time_of(min(number, self.moving - 1)))
        act = self.show.acts[place]
        stretch = self.duration / self.show.length
        follows = bool(place or self.loops)
        opacity = caption_opacity(
            age * stretch + FADE * (not follows),
            act.transition * stretch * follows,
            self.show.caption_seconds,
        )
        if self.loops or place < len(self.show.acts) - 1:  # it leaves before its scene does
            opacity *= smooth((act.seconds - age) * stretch / FADE)
        if not (
            self.captions and act.captions and opacity and (act.scene.title or act.scene.caption)
        ):
            return pixels
        scene = act.scene
        words = scene.title, scene.caption, self.show.font, scene.colour.is_light
        image = _caption_image(*words, self.size)
        return _overlaid(
            pixels,
            np.asarray(image) / 255 * [1, 1, 1, opacity],
            corner_of(image.size, 0j, self.size),
        )

    @cached_property
    def tags(self) -> dict[str, str]:
        return {SCENE_TAG: scene_text(self.show.acts[0].scene)} if len(self.show.acts) == 1 else {}

    @cached_property
    def recipe(self) -> dict[str, object]:
        """All that decides a frame's pixels, by the names that a message would use."""
        acts = [
            (scene_text(act.scene), act.seconds, act.speed, act.transition, act.braking)
            for act in self.show.acts
        ]
        recipe = {
            "version": drawing_version(),
            "scene": _digest(repr((acts, [act.captions for act in self.show.acts])).encode()),
            "size": "{}x{}".format(*self.size),
            "samples": self.samples,
            "fps": str(self.fps),
            "duration": self.duration,
            **self.output_format._asdict(),
            "blur": self.blur,
            "captions": self.captions,
        }
        recipe |= {name: True for name in ("reuse", "loops") if getattr(self, name)}
        if self.captions:
            recipe["caption_time"] = self.show.caption_seconds
            recipe["font"] = self._fonts_digest()
        return recipe

    def _fonts_digest(self) -> str:
        """Of what is in the files that the captions are set from, wherever those lie."""
        fonts = {
            font
            for act in self.show.acts
            if act.captions
            for font in caption_fonts(act.scene.title, act.scene.caption, self.show.font)
        }
        return _digest("".join(sorted(_digest(font.read_bytes()) for font in fonts)).encode())


def looped(show: Show) -> Show:
    """With a transition from its end to its start, unless those look the same already."""
    first, last = show.acts[0], show.acts[-1]
    if first.transition:
        return show
    with screenless_context() as context:
        renderer = Renderer(Gpu(context))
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
    """Every frame n whose time n / fps lies before the end."""
    return max(math.ceil(round(duration * fps, 6)), 1)


def drawn_here(film: Film, numbers: Iterable[int]) -> Generator[Pixels, None, None]:
    with screenless_context() as context:
        renderer = Renderer(Gpu(context))
        last = None
        for number in numbers:
            if last is None or number < film.moving or last[0] < film.moving - 1:
                last = number, film.draw(renderer, number)
            yield last[1]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _overlaid(pixels: Pixels, image: np.typing.NDArray[np.float64], corner: Size) -> Pixels:
    pixels = pixels.copy()
    full = np.iinfo(pixels.dtype).max
    bottom = max(len(pixels) - corner[1], 0)
    region = pixels[max(bottom - len(image), 0) : bottom, max(corner[0], 0) :][:, : image.shape[1]]
    image = image[len(image) - len(region) :, : region.shape[1]]
    over = image[..., 3:]
    under = (region[..., 3:] / full if region.shape[2] == 4 else 1) * (1 - over)
    colour = (image[..., :3] * over * full + region[..., :3] * under) / np.maximum(
        over + under, 1e-9
    )
    region[:] = np.concatenate([colour, (over + under) * full], axis=2)[
        ..., : region.shape[2]
    ].round()
    return pixels
