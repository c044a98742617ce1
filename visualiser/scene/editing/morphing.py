"""A scene that begins as another's picture, and turns into itself."""

import math

from visualiser.core.geometry.camera import Size
from visualiser.fractals.shared.capabilities import Morphs
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.model import Scene
from visualiser.scene.timeline import Keyframe, Keyframes

_VIEW = ("center", "radius", "rotation")
_COLOUR = ("palette", "frequency", "background", "vignette", "glow")


def can_morph(old: Scene, new: Scene) -> bool:
    alike = type(old.fractal) is type(new.fractal) and old.view.mirror == new.view.mirror
    plain = not (old.layers or new.layers or old.drive or new.drive)
    return alike and plain and isinstance(new.fractal, Morphs)


def morphed(old: Scene, time: float, new: Scene, seconds: float, size: Size) -> Scene:
    """A scene that turns from `old` at `time` into `new` at `seconds`. It is valid until then."""
    first, last = old.at(time), new.at(seconds)
    assert isinstance(first.fractal, Morphs) and isinstance(last.fractal, Morphs)
    opening = new.at(0).fractal
    starts = {f"fractal.{k}": v for k, v in first.fractal.pose(first.seed, opening).items()}
    ends = {f"fractal.{k}": v for k, v in last.fractal.pose(last.seed, last.fractal).items()}
    cameras = (
        old.camera(time, size, first.fractal.bounds(first.moment)),
        new.camera(seconds, size, last.fractal.bounds(last.moment)),
    )
    for values, instant, camera in zip((starts, ends), (first, last), cameras, strict=True):
        values |= {f"view.{name}": getattr(camera, name) for name in _VIEW}
        values |= {f"colour.{name}": getattr(instant.colour, name) for name in _COLOUR}
    turn = math.remainder(starts["view.rotation"] - ends["view.rotation"], 360)
    starts["view.rotation"] = ends["view.rotation"] + turn
    starts["colour.shift"] = first.colour.shift
    ends["colour.shift"] = new.value("colour.shift", seconds)
    # What both have alike at the start, such as the phase of a loop, keeps its own keyframes.
    own = {key for key in new.keyframes.stops if key in starts and starts[key] == new.value(key, 0)}
    scene = new.pinned("view.follows", None)
    for key in starts.keys() - own:
        scene = scene.pinned(key, starts[key])
    arrival = Keyframe(seconds, "smooth", {key: ends[key] for key in ends.keys() - own})
    return replaced(scene, "keyframes", Keyframes.of([*scene.keyframes, arrival]))
