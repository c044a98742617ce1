"""A take: what the user did, as a scene with keyframes.

Whatever is in sight is sampled some thirty times a second, however it came about: by steering, the
panel, or the scene's own timeline, played at any speed.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from visualiser.core.files import write_new
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.toml import flattened
from visualiser.live.boundary import Boundary
from visualiser.live.services.service import Service
from visualiser.live.services.write_queue import WriteQueue
from visualiser.live.state import State
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.files.saving import scene_text, toml_text
from visualiser.scene.model import Instant, Scene
from visualiser.scene.timeline import Keyframe, Keyframes

_EVERY = 1 / 32  # seconds
_LONGEST_PART = 6000  # samples in one scene, which keeps a file within the limit of its size
_STRAIGHT = 1e-7  # how far a number may be off the line between its neighbours, and be left out


class _Sample(NamedTuple):
    time: float
    instant: Instant
    camera: Camera
    title: str


class TakeRecorder(Service):
    def __init__(self, output: Path, boundary: Boundary) -> None:
        self._output = output
        self._writes = WriteQueue(boundary)
        self._take: Take | None = None

    @property
    def busy(self) -> bool:
        return bool(self._take or self._writes)

    def update(self, state: State) -> State:
        if "take" in state.opened and not state.quitting:
            self._take = self._take or Take()
            self._take.sample(state)
        else:
            self._end()
        return self._writes.update(state)

    def close(self, state: State) -> None:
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
        if state.camera and (not self._samples or state.now - self._samples[-1].time >= _EVERY):
            self._samples.append(_Sample(state.now, state.instant, state.camera, state.scene.title))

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
                "scenes": [{"scene": path.name} for path in paths],
            }
            paths.append(write_new(folder, "take show", ".toml", toml_text(show).encode()))
        return f"Saved {paths[-1]}" if paths else "The take was empty"

    def scenes(self) -> Iterator[Scene]:
        rows = [_values_of(sample) for sample in self._samples]
        # No keyframe can change the kind, or leave a value out.
        shapes = [
            (sample.instant.fractal.kind, [k for k, v in row.items() if v is not None])
            for sample, row in zip(self._samples, rows, strict=True)
        ]
        start = 0
        for end in range(1, len(rows) + 1):
            if end == len(rows) or shapes[end] != shapes[start] or end - start >= _LONGEST_PART:
                yield _scene_of(self._samples[start:end], rows[start:end])
                start = end


def _values_of(sample: _Sample) -> dict[str, Any]:
    instant = sample.instant
    view = {name: getattr(sample.camera, name) for name in (*Camera.MOVING, *Camera.SHAPE)}
    colour = dict(instant.colour) | {"cycle": 0.0}  # its cycling is in its shift
    tables = {"fractal": dict(instant.fractal), "view": view, "colour": colour}
    return dict(flattened({"seed": instant.seed, "growth": instant.growth, **tables}))


def _scene_of(samples: list[_Sample], rows: list[dict[str, Any]]) -> Scene:
    times = [round(sample.time - samples[0].time, 4) for sample in samples]
    scene = Scene(
        title=samples[0].title, duration=times[-1] + _EVERY, fractal=samples[0].instant.fractal
    )
    frames: list[dict[str, Any]] = [{} for _ in samples]
    for key, first in rows[0].items():
        scene = replaced(scene, key, first)
        track = [row[key] for row in rows]
        if key == "colour.shift":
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
