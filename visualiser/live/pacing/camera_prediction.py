"""Where the camera is going: by the timeline if that steers it, or else as it has been going."""

import cmath
import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.scene.dotted_keys import within
from visualiser.scene.model import Scene
from visualiser.scene.sections import Colour

_MEMORY = 0.04  # seconds over which a hand's speed is evened out
_LONGEST_STEP = 0.5  # seconds; after a longer one nothing is known of the speed
_FARTHEST = 3.0  # e-folds of zoom that are foreseen


class CameraPrediction:
    def __init__(self, scene: Scene, at: float, camera: Camera, bounds: Bounds, now: float) -> None:
        """It starts at rest. `on_to` gives the next frame's prediction, with measured speeds."""
        self.scene = scene
        self.time = at
        self.camera = camera
        self.bounds = bounds
        self.now = now
        self.zoom = 0.0  # e-folds a second, inward
        self.pan = 0j  # view units a second
        self.turn = 0.0  # degrees a second
        self.speed = 0.0  # of the timeline while that plays forward, and otherwise 0

    def on_to(
        self, scene: Scene, at: float, camera: Camera, bounds: Bounds, now: float
    ) -> "CameraPrediction":
        later = CameraPrediction(scene, at, camera, bounds, now)
        seconds = now - self.now
        if not 0 < seconds < _LONGEST_STEP or camera.size != self.camera.size:
            return later
        if _have_one_flight(scene, self.scene) and at > self.time:
            later.speed = (at - self.time) / seconds
        zoom = math.log(max(camera.density_in(self.camera), 1e-100))
        way = -camera.view_of(self.camera.center) * (zoom / math.expm1(zoom) if zoom else 1)
        if abs(zoom) + abs(way) > 2:  # a jump
            return later
        kept = math.exp(-seconds / _MEMORY) if self.zoom or self.pan or self.turn else 0.0
        later.zoom = kept * self.zoom + (1 - kept) * zoom / seconds
        later.pan = kept * self.pan + (1 - kept) * way / seconds
        later.turn = (
            kept * self.turn + (1 - kept) * (camera.rotation - self.camera.rotation) / seconds
        )
        return later

    @cached_property
    def colour(self) -> Colour:
        return self.colour_in(0)

    @cached_property
    def shading(self) -> dict[str, float]:
        return self.scene.at(self.time).fractal.shading

    def colour_in(self, seconds: float) -> Colour:
        return self.scene.at(self.time + self.speed * seconds).colour

    @property
    def follows_timeline(self) -> bool:
        return self.speed > 0

    @property
    def is_still(self) -> bool:
        return (
            not (self.follows_timeline and self.camera_in(1) != self.camera)
            and abs(self.zoom) + abs(self.pan) + abs(self.turn) < 1e-3
        )

    @property
    def only_pans(self) -> bool:
        return abs(self.zoom) + abs(math.radians(self.turn)) < 0.02 * abs(self.pan)

    def camera_in(self, seconds: float) -> Camera:
        if seconds <= 0:
            return self.camera
        if self.follows_timeline:
            return self.scene.camera(
                self.time + self.speed * seconds, self.camera.size, self.bounds
            )
        zoom = min(max(self.zoom * seconds, -_FARTHEST), _FARTHEST)
        change = complex(-zoom, math.radians(self.turn * seconds))
        way = self.pan * seconds * ((cmath.exp(change) - 1) / change if abs(change) > 1e-9 else 1)
        return self.camera.panned(way).zoomed(math.exp(zoom)).turned(self.turn * seconds)

    def camera_over(self, start: float, end: float, margin: float) -> Camera:
        """A camera for all that is seen between so many seconds from now, and a margin."""
        middle = self.camera_in((start + end) / 2)
        views = (self.camera_in(start), middle, self.camera_in(end))
        xs, ys = np.hstack([view.corners_in(middle) for view in views])
        origin, size = zip(*(_span(each, margin) for each in (xs, ys)), strict=True)
        return middle.part(origin, size)


def _have_one_flight(scene: Scene, last: Scene) -> bool:
    """A scene with live signals is another in every frame, but its camera may not mind them."""
    if scene is last or not scene.drive or any(within(key, "view") for key in scene.drive.by_key):
        return scene is last
    return scene.view is last.view and scene.keyframes is last.keyframes


def _span(places: NDArray[np.float64], margin: float) -> tuple[int, int]:
    """The first pixel of a run that holds these places and a margin, and its length."""
    low, high = np.clip([places.min(), places.max()], -1e6, 1e6)
    first = math.floor(low - margin * (high - low))
    return first, max(math.ceil(high + margin * (high - low)) - first, 1)
