"""Finding the spans of a scene's time in which a film can iterate each point only once."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from visualiser.core.geometry.camera import ROUGH, Camera, Point, Size, log10, precision_for
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.rendering.fields.rings import LARGE, WIDEST
from visualiser.rendering.shot import Zoom
from visualiser.scene.dotted_keys import within
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.stack import pixel_box
from visualiser.scene.model import Scene

_DENSITY = 0.59  # a ring's samples along a pixel in a frame's corner, for each that was asked for
_LEAN = 0.77  # the share of that density that large rings have
_TRIALS = 17  # times at which a span is looked at
_FIRST_RINGS = 3  # the rings that even a single frame needs


class Span(NamedTuple):
    zoom: Zoom | None  # None if drawing from rings is impossible, or no faster
    doublings: float


@dataclass(frozen=True)
class Zooms:
    """A scene's timeline as spans, each with its start in seconds."""

    scene: Scene
    size: Size
    starts: tuple[float, ...]
    spans: tuple[Span, ...]

    @classmethod
    def of(cls, scene: Scene, size: Size, samples: int, shots_a_second: float) -> Self:
        """Split a scene wherever the centre, or what is iterated, has a keyframe."""
        colouring = scene.fractal.colouring
        colours = {f"fractal.{name}" for name in colouring or ()}
        recolours = (key in colours or within(key, "colour") for key in scene.drive.by_key)
        if colouring is None or not all(recolours):  # a drive could do anything between two trials
            return cls(scene, size, (0.0,), (Span(None, 0),))
        cuts = {
            min(max(stop.time, 0), scene.duration)
            for key, stops in scene.keyframes.stops.items()
            if key in ("view.center", "view.mirror")
            or (within(key, "fractal") and key not in colours)
            for stop in stops
        }
        times = sorted({0.0, *cuts, scene.duration})
        found = (_span(scene, *ends, size, samples, shots_a_second) for ends in pairwise(times))
        return cls(scene, size, tuple(times[:-1]), tuple(found))

    def at(self, time: float) -> Zoom | None:
        scene = self.scene
        zoom = self.spans[max(bisect_right(self.starts, time) - 1, 0)].zoom
        # What steps at the very end, or moves after it, belongs to no span.
        if zoom is None or (time >= scene.duration and _changes_from(scene, scene.duration)):
            return None
        # The zoom was found from a few trial times, so this frame may lie outside its rings.
        camera = scene.camera(time, self.size, zoom.fractal.bounds(Moment()))
        return zoom if abs(camera.radii_to(zoom.pole)) + abs(camera.reach) < zoom.reach else None

    @property
    def doublings(self) -> float:
        return sum(each.doublings for each in self.spans if each.zoom)


def zooms_in(scene: Scene, size: Size, samples: int, shots_a_second: float) -> dict[str, Zooms]:
    """Under "" those of the scene's own fractal, and by name those of layers that stay in place."""
    zooms = {"": Zooms.of(scene, size, samples, shots_a_second)}
    for name, layer in scene.layers.items():
        moves = layer.distance or f"layers.{name}.box" in scene.keyframes.stops
        moves = moves or any(within(key, f"layers.{name}") for key in scene.drive.by_key)
        if not isinstance(layer, SceneLayer) or layer.is_crowd or moves:
            continue
        if scene.runs_evenly(name) or scene.played(name) is layer:
            rate = shots_a_second / max(layer.speed, 1e-3)
            zooms[name] = Zooms.of(
                scene.played(name), pixel_box(layer.box, size)[2:], samples, rate
            )
    return zooms


def _changes_from(scene: Scene, time: float) -> bool:
    return any(
        frame.time > time or (frame.time == time and frame.ease == "step")
        for frame in scene.keyframes
    )


def _span(
    scene: Scene, start: float, end: float, size: Size, samples: int, shots_a_second: float
) -> Span:
    shots = (end - start) * shots_a_second
    if shots < _FIRST_RINGS:
        return Span(None, 0)
    times = np.linspace(start, end - 1e-9 * (end - start), _TRIALS).tolist()
    fractal = _iterated(scene, start)
    if any(_iterated(scene, time) != fractal for time in times):
        return Span(None, 0)
    bounds = fractal.bounds(Moment())
    cameras = [scene.camera(time, size, bounds) for time in times]
    pole = _pole_of(cameras)
    farthest = max(abs(camera.radii_to(pole)) for camera in cameras)
    corner = max(abs(camera.reach) for camera in cameras)
    reach = (farthest * 1.05 + corner) * (1 + cameras[0].pixel)
    wanted = math.tau * reach / cameras[0].finest * _DENSITY * samples
    columns = math.ceil(max(min(wanted, LARGE), _LEAN * wanted) / 32) * 32
    depths = [camera.depth * math.log2(10) for camera in cameras]
    doublings = float(np.abs(np.diff(depths)).sum())
    in_rings = (doublings + _FIRST_RINGS) * 1.3 * columns**2 * math.log(2) / math.tau
    helps = in_rings < 0.7 * shots * math.prod(size) * samples**2
    fits = farthest < corner and columns <= WIDEST
    return Span(Zoom(fractal, pole, reach, columns) if helps and fits else None, doublings)


def _iterated(scene: Scene, time: float) -> Fractal:
    """The fractal at a time, but with its first colouring, so that only the iteration differs."""
    own = {name: getattr(scene.fractal, name) for name in scene.fractal.colouring or ()}
    return scene.at(time).fractal.model_copy(update=own)


def _pole_of(cameras: list[Camera]) -> Point:
    """The point that has the same place in the widest view as in the closest."""
    near, *_, far = sorted(cameras, key=lambda camera: camera.radius)
    if near.center == far.center or log10(ROUGH.divide(far.radius, near.radius)) < 0.1:
        return near.center
    beyond: Decimal = ROUGH.divide(near.radius, ROUGH.subtract(far.radius, near.radius))
    exact = precision_for(near.radius)
    x, y = (
        exact.fma(exact.subtract(own, other), beyond, own)
        for own, other in zip(near.center, far.center, strict=True)
    )
    return x, y
