"""The autopilot: it zooms towards detail for ever, and backs out of dead ends."""

import math

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.camera import ROUGH, Camera, Point, log10
from visualiser.live.actions.steering import moved
from visualiser.live.display.scenery import Scenery
from visualiser.live.services.service import Service
from visualiser.live.state import State
from visualiser.live.state_parts import STILL, Motion
from visualiser.rendering.gl.gpu import Gpu, Surface, screen_pass, whole
from visualiser.rendering.picture import Picture

_GRID = (64, 40)
_LOOK_EVERY = 0.25  # seconds
_DIVE = 0.45  # e-folds a second
_RETREAT = 1.3  # e-folds a second
_CENTRING = 0.55  # the share of the way to the target, a second
_EASE = 0.5  # seconds in which it takes up a new speed
_BUSY = 0.035  # the detail of a cell that counts as not flat
_FEWEST_BUSY = 0.04  # the share of busy cells below which it backs out
_ENOUGH_BUSY = 0.12  # and from which it dives again
_MOST_BUSY = 0.93  # above this share the picture is only grain


class Pilot:
    def __init__(self, gpu: Gpu, seed: int) -> None:
        self._gpu = gpu
        self._chance = np.random.default_rng(seed)
        self._grid: Surface = gpu.surface(_GRID)
        self._target: Point | None = None
        self._retreat = 0.0  # e-folds still to back out
        self._failures = 0.0  # of late; the more, the further it backs out
        self._speed = STILL

    def look(self, picture: Picture, state: State) -> None:
        """Choose where to go from here."""
        camera = state.camera
        bounds = state.bounds
        assert camera and bounds
        busy, covered = self._survey(picture)
        floor = state.instant.fractal.smallest_radius(bounds, camera)
        room = math.log(10) * log10(ROUGH.divide(camera.radius, floor))
        far_out = float(camera.radius) > 0.3 * bounds.span
        too_slow = min(picture.camera.size) < 0.2 * min(camera.size) and not state.is_blurred
        fewest = _ENOUGH_BUSY if self._retreat else _FEWEST_BUSY
        stuck = not fewest <= busy.mean() <= _MOST_BUSY or too_slow or room < 0.7
        if far_out:
            self._retreat = 0.0
        elif stuck and not self._retreat:
            self._failures += 1
            self._retreat = self._chance.uniform(0.8, 1.6) * min(self._failures, 6)
        elif stuck:
            self._retreat = max(self._retreat, 0.5)
        self._failures *= 0.993
        if busy.any():
            self._target = self._best_point(picture.camera, busy, covered)
        elif far_out:
            self._target = state.home_camera(bounds).center

    def fly(self, state: State, seconds: float) -> State:
        camera = state.camera
        if camera is None or self._target is None:
            return state
        aim = camera.view_of(self._target)
        zoom = -_RETREAT if self._retreat else _DIVE / (1 + abs(aim) ** 2)
        pan = aim / max(abs(aim) / 2, 1) * (_CENTRING + max(zoom, 0))
        wanted = Motion(pan=pan, zoom=zoom, turn=1.5)
        share = -math.expm1(-seconds / (_EASE / 2 if self._retreat else _EASE))
        self._speed = self._speed.plus(wanted.plus(self._speed, -1), share)
        self._retreat = max(self._retreat + min(self._speed.zoom, 0) * seconds, 0)
        return moved(state, STILL.plus(self._speed, seconds))

    def _survey(self, picture: Picture) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """For each cell of a coarse grid: 1 if it is busy with detail, and how much is covered."""
        cell = np.divide(picture.camera.size, picture.surface.size) / _GRID
        uniforms = {"source": picture.surface.texture, "cell": tuple(cell)}
        shader = screen_pass("detail.frag", ENCODED=int(picture.encoded))
        self._gpu.draw(shader, self._grid.target, whole(_GRID), uniforms)
        detail, cover, *_ = np.moveaxis(self._grid.read(_GRID).astype(float), -1, 0)
        return (detail > _BUSY).astype(float), cover

    def _best_point(
        self, camera: Camera, busy: NDArray[np.float64], covered: NDArray[np.float64]
    ) -> Point:
        """A target with detail and some calm round it, so that it has shape and not just grain. It
        lies near the last target, unless that has failed."""
        x, y = np.meshgrid(*((np.arange(n) + 0.5) / n * 2 - 1 for n in _GRID))
        points = x * camera.corner.real + 1j * y * camera.corner.imag
        around = _blurred(busy)
        if self._target and not self._retreat:
            last = camera.view_of(self._target)
        else:
            last = complex(*self._chance.normal(0, 0.5, 2))
        last = last / max(abs(last), 1)
        scores = busy * around * (1.15 - around) * (0.05 + _blurred(covered) ** 4)
        remoteness = 1 + np.abs(points - last) ** 2 / 0.06
        scores *= self._chance.uniform(0.85, 1, scores.shape) / remoteness
        return camera.world_of(complex(points.flat[scores.argmax()]))


class Autopilot(Service):
    def __init__(self, gpu: Gpu, view: Scenery) -> None:
        self._gpu = gpu
        self._view = view
        self._pilot: Pilot | None = None
        self._showing = -1
        self._flown_at = 0.0
        self._looked_at = 0.0

    def update(self, state: State) -> State:
        picture = self._view.picture
        seconds = state.now - self._flown_at
        self._flown_at = state.now
        is_on = "autopilot" in state.opened and not state.choices
        if not is_on or picture is None or state.camera is None:
            self._pilot = None
            return state
        if self._pilot is None or self._showing != state.showing:
            self._pilot = Pilot(self._gpu, state.scene.seed + round(state.now * 1000))
            self._showing = state.showing
        if state.now - self._looked_at > _LOOK_EVERY:
            self._looked_at = state.now
            self._pilot.look(picture, state)
        return self._pilot.fly(state, min(seconds, 0.1))


def _blurred(cells: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.lib.stride_tricks.sliding_window_view(np.pad(cells, 3), (7, 7)).mean(axis=(2, 3))
