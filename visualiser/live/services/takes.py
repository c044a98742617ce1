"""A take: what the user did, as a scene with keyframes.

Whatever is in sight is sampled some thirty times a second, however it came about: by steering, the
panel, drives, or the scene's own timeline, played at any speed. The signals that the drives read
are sampled too, since a crowd keeps its drives.
"""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from visualiser.core.files import write_new
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.parameters.records import Record
from visualiser.core.parameters.toml import flattened
from visualiser.fractals.shared.kind import NoFractal
from visualiser.live.boundary import Boundary
from visualiser.live.services.service import Service
from visualiser.live.services.write_queue import WriteQueue
from visualiser.live.state import State
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.drives.drive import Drives
from visualiser.scene.drives.music import Sound
from visualiser.scene.files.layer_tables import free_name
from visualiser.scene.files.saving import scene_text, toml_text
from visualiser.scene.files.validation import changed_in
from visualiser.scene.layer_keys import Layer, split_key
from visualiser.scene.layers.placeholders import filled_in
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.stack import drift_at, placed_layer
from visualiser.scene.layers.text_layer import TextLayer
from visualiser.scene.model import Scene
from visualiser.scene.performing import signals_used_by
from visualiser.scene.sections import Colour, View
from visualiser.scene.timeline import Keyframe, Keyframes

_EVERY = 1 / 32  # seconds
_LONGEST_PART = 6000  # samples in one scene, which keeps a file within the limit of its size
_OUT_OF_STEP = 0.1  # seconds by which the music may stray, and still be the take's sound
_STRAIGHT = 1e-7  # how far a number may be off the line between its neighbours, and be left out
_NOT_KEPT = re.compile(
    r"\{([\w.-]+\.)?(time|duration|caption|cycle|speed)(:[^{}]*)?\}", re.IGNORECASE
)


class _Sample(NamedTuple):
    time: float
    scene: Scene
    scene_time: float
    size: Size
    bounds: Mapping[str, Bounds]  # of the fractals, by their layers' names
    brightness: float  # the desk's
    sound: Sound  # whose start is where the file was at the time
    driven: Scene | None  # the scene as its drives had it; None until it has been drawn


class TakeRecorder(Service):
    def __init__(self, output: Path, boundary: Boundary) -> None:
        self._output = output
        self._writes = WriteQueue(boundary)
        self._take: Take | None = None

    @property
    def busy(self) -> bool:
        return bool(self._take or self._writes)

    def update(self, state: State) -> State:
        if self._take:
            self._take.note_drawn(state)
        if "take" in state.opened and not state.quitting:
            self._take = self._take or Take()
            self._take.sample(state)
        else:
            self._end()
        return self._writes.update(state)

    def close(self, state: State) -> None:
        if self._take:
            self._take.note_drawn(state)
        self._end()
        self._writes.finish(state)

    def _end(self) -> None:
        if self._take:
            self._writes.add(partial(self._take.save, self._output))
        self._take = None


class Take:
    def __init__(self) -> None:
        self._samples: list[_Sample] = []

    def sample(self, state: State) -> None:
        due = not self._samples or state.now - self._samples[-1].time >= _EVERY
        if due and state.shown_at is not None:
            what = state.scene, state.scene_time, state.picture_size, state.all_bounds
            sound = Sound() if state.has_input else state.sound
            sound = replaced(sound, "start", sound.start + state.time) if sound.file else Sound()
            driven = None if state.scene.has_drives else state.scene
            self._samples.append(_Sample(state.now, *what, state.desk.brightness, sound, driven))

    def note_drawn(self, state: State) -> None:
        """Only the frame that is drawn after a sample tells what its drives were given."""
        last = self._samples[-1] if self._samples else None
        if last and last.driven is None:
            self._samples.pop()
            if state.drawn and state.drawn.now == last.time:
                scene, time, _ = state.drawn
                drawn = last._replace(scene=state.scene, scene_time=time, driven=scene)
                self._samples.append(drawn)

    def save(self, folder: Path) -> str:
        """Save the take, and give a notice. A take of several kinds of fractal becomes a show."""
        paths = [
            write_new(folder, f"take {s.title}", ".toml", scene_text(s).encode())
            for s in self.scenes()
        ]
        if len(paths) > 1:
            show = {
                "version": 1,
                "transition": 0,
                "rest": 0,
                "captions": False,
                "sound": _sound_table(self._samples),
                "scenes": [{"scene": path.name} for path in paths],
            }
            paths.append(write_new(folder, "take show", ".toml", toml_text(show).encode()))
        return f"Saved {paths[-1]}" if paths else "The take was empty"

    def scenes(self) -> Iterator[Scene]:
        rows = [_values_of(sample) for sample in self._samples]
        # No keyframe can change a kind or the list of layers, or leave a value out.
        shapes = [
            (_fixed_part(sample.scene), [k for k, v in row.items() if v is not None])
            for sample, row in zip(self._samples, rows, strict=True)
        ]
        start = 0
        for end in range(1, len(rows) + 1):
            if end == len(rows) or shapes[end] != shapes[start] or end - start >= _LONGEST_PART:
                yield _scene_of(self._samples[start:end], rows[start:end])
                start = end


def _values_of(sample: _Sample) -> dict[str, Any]:
    scene, time, size, bounds = sample.driven, sample.scene_time, sample.size, sample.bounds
    assert scene is not None
    values = _in_sight(scene, time, size, bounds.get(""))
    signals = scene.signals_at(time) if scene.has_drives else {}
    for name in sorted(signals_used_by(scene) & signals.keys()):
        values[f"signals.{name}"] = float(signals[name])
    if scene.layers:
        values["drift"] = drift_at(scene, time)
    for name in scene.layers:
        placed = placed_layer(scene, name, time, size)
        layer = placed.layer
        own = {key: getattr(layer, key) for key in layer.own_keys() if key not in layer.FIXED}
        own |= {"opacity": placed.opacity, "fade": 0.0, "speed": 1.0, "clock": None}
        if _is_sampled(layer):
            own |= _in_sight(scene.played(name, time), placed.time, placed.size, bounds.get(name))
        elif placed.scene:
            own["clock"] = placed.time
        elif isinstance(layer, TextLayer):
            own["text"] = _with_times_filled_in(layer.text, scene, time)
        values |= {f"layers.{name}.{key}": value for key, value in own.items()}
    return values


def _in_sight(scene: Scene, time: float, size: Size, bounds: Bounds | None) -> dict[str, Any]:
    instant = scene.at(time)
    camera = scene.camera(time, size, bounds or instant.fractal.bounds(instant.moment))
    view = {name: getattr(camera, name) for name in (*Camera.MOVING, *Camera.SHAPE)}
    colour = dict(instant.colour) | {"cycle": 0.0}  # its cycling is in its shift
    tables = {"fractal": dict(instant.fractal), "view": view, "colour": colour}
    return dict(flattened({"seed": instant.seed, "growth": instant.growth, **tables}))


def _with_times_filled_in(text: str, scene: Scene, time: float) -> str:
    """A take has a clock of its own, and no caption, so it could not tell these again."""
    return _NOT_KEPT.sub(lambda found: filled_in(found[0], scene, time, lambda name: None), text)


def _is_sampled(layer: Layer) -> bool:
    """A crowd, or a scene with layers, is kept as it is, and only its clock is sampled."""
    return isinstance(layer, SceneLayer) and not (layer.is_crowd or layer.layers)


def _fixed_part(scene: Scene) -> object:
    layers = [
        (
            [getattr(layer, key) for key in layer.FIXED if key not in ("start", "end")],
            type(layer.fractal) if isinstance(layer, Scene) else None,
            isinstance(layer, Scene) and not _is_sampled(layer) and _copied(scene.played(name)),
        )
        for name, layer in scene.layers.items()
    ]
    return scene.fractal.kind, layers, _kept_drives(scene), signals_used_by(scene)


def _kept_drives(scene: Scene) -> Drives:
    """Those of the layers that are not sampled. What the others do is in the keyframes."""

    def is_kept(key: str) -> bool:
        return not (scene.holds(key) or _is_sampled(scene.layers[split_key(key)[0]]))

    return scene.drive.only(lambda drive: is_kept(drive.key))


def _sound_of(samples: list[_Sample]) -> Sound:
    """The music from the first sample on, unless it was paused or wound meanwhile."""
    first = samples[0]

    def is_in_step(sample: _Sample) -> bool:
        lag = (sample.sound.start - first.sound.start) - (sample.time - first.time)
        return sample.sound.file == first.sound.file and abs(lag) < _OUT_OF_STEP

    return first.sound if all(map(is_in_step, samples)) else Sound()


def _sound_table(samples: list[_Sample]) -> dict[str, Any]:
    return {key: value for key, value in changed_in(_sound_of(samples)).items() if key != "track"}


def _dimmed(scene: Scene, samples: list[_Sample], rows: list[dict[str, Any]]) -> Scene:
    """With a black layer that does what the desk's master did. The rows get its opacity."""
    if all(sample.brightness == 1 for sample in samples):
        return scene
    name = free_name("master", list(scene.layers))
    black = Colour(background="#000000")
    veil = SceneLayer(name=name, transparent=False, fractal=NoFractal(), colour=black)
    for sample, row in zip(samples, rows, strict=True):
        row[f"layers.{name}.opacity"] = 1 - sample.brightness
    return replaced(scene, f"layers.{name}", veil)


def _copied(layer: Scene) -> list[Any]:
    return [getattr(layer, name) for name in Scene.model_fields]


def _scene_of(samples: list[_Sample], rows: list[dict[str, Any]]) -> Scene:
    times = [round(sample.time - samples[0].time, 4) for sample in samples]
    source = samples[0].scene
    fractal = source.at(samples[0].scene_time).fractal
    scene = Scene(title=source.title, duration=times[-1] + _EVERY, fractal=fractal)
    controls = Record({n: c for each in source.scenes()[::-1] for n, c in each.controls.items()})
    kept = {"drive": _kept_drives(source), "controls": controls, "sound": _sound_of(samples)}
    scene = scene.model_copy(update=kept)
    for name, layer in source.layers.items():
        always: dict[str, Any] = {"start": 0.0, "end": None}
        if _is_sampled(layer):
            always |= {
                "keyframes": Keyframes(),
                "drive": Drives(),
                "view": View(),
                "duration": scene.duration,
                "loop": False,
            }
        elif isinstance(layer, Scene):
            always["keyframes"] = source.played(name).keyframes.from_start()
            always["loop"] = False  # its sampled clock has been round already
        scene = replaced(
            scene.pinned("drift_period", 0.0), f"layers.{name}", layer.model_copy(update=always)
        )
    scene = _dimmed(scene, samples, rows)
    frames: list[dict[str, Any]] = [{} for _ in samples]
    for key, first in rows[0].items():
        scene = replaced(scene, key, first)
        track = [row[key] for row in rows]
        if key.endswith("colour.shift"):
            track = np.unwrap(track, period=2).tolist()
        if any(value != first for value in track):
            for index in _turning_points(times, track):
                frames[index][key] = track[index]
    keyframes = Keyframes.of(
        Keyframe(time, "linear", values) for time, values in zip(times, frames, strict=True)
    )
    return replaced(scene, "keyframes", keyframes)


def _turning_points(times: list[float], track: list[Any]) -> Iterator[int]:
    """The indices whose values a straight line between their neighbours would not give."""
    for index in range(1, len(track) - 1):
        before, value, after = track[index - 1 : index + 2]
        if all(type(each) is float for each in (before, value, after)):
            share = (times[index] - times[index - 1]) / (times[index + 1] - times[index - 1])
            if abs(before + (after - before) * share - value) > _STRAIGHT * abs(after - before):
                yield index
        elif not before == value == after:
            yield index
    yield len(track) - 1
