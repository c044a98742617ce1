"""Seeking the nearest small copy of the set, and flying there."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from visualiser.core.geometry.camera import ROUGH, Camera, log10
from visualiser.core.runtime.tasks import Failure, Task
from visualiser.fractals.shared.capabilities import HasSmallCopies, SmallCopy
from visualiser.live.actions.edits import pinned
from visualiser.live.boundary import Boundary
from visualiser.live.services.service import Service
from visualiser.live.state import State
from visualiser.live.state_parts import STILL
from visualiser.scene.flight import flying

_PACE = 4  # doublings a second
_SHORTEST, _LONGEST = 1.5, 30  # seconds


class _Flight(NamedTuple):
    start: Camera
    target: SmallCopy
    began: float


class MinibrotFinder(Service):
    """Works while "minibrot" is open. Steering, Esc and another scene all close that."""

    def __init__(self, boundary: Boundary) -> None:
        self._boundary = boundary
        self._search: Task[SmallCopy | None] | None = None
        self._flight: _Flight | None = None
        self._progress = ""

    @property
    def busy(self) -> bool:
        return bool(self._search or self._flight)

    def update(self, state: State) -> State:
        fractal = state.instant.fractal if "minibrot" in state.opened else None
        if not (isinstance(fractal, HasSmallCopies) and fractal.has_copies() and state.camera):
            cancelled = self._search is not None
            self.close(state)
            state = state.closing("minibrot") if fractal else state
            return state.with_notice("The search is cancelled") if cancelled else state
        state = replace(state, flown_at=state.now)
        if self._flight:
            return self._flown(state, self._flight)
        if self._search is None:
            self._progress = "Seeking a minibrot"
            report = partial(setattr, self, "_progress")
            self._search = Task(partial(fractal.nearest_copy, state.camera, report))
            steady = replace(state.closing("autopilot"), glide=STILL, homing=None)
            return steady.looking_through(state.camera)
        if not self._search.wait(0):
            return state.with_notice(f"{self._progress} · Esc cancels")
        found = self._search.outcome()
        self._search = None
        if isinstance(found, SmallCopy):
            self._flight = _Flight(state.camera, found, state.now)
            changes = {state.key(f"fractal.{name}"): value for name, value in found.changes.items()}
            return pinned(state, changes).with_notice(found.name)
        if isinstance(found, Failure):
            self._boundary.report("other", "Seeking a minibrot", found)
        return state.toggling("minibrot").with_notice("No smaller minibrot is in view")

    def close(self, state: State) -> None:
        if self._search:
            self._search.cancel()
        self._search = self._flight = None

    def _flown(self, state: State, flight: _Flight) -> State:
        start, target, began = flight
        doublings = math.log2(10) * log10(ROUGH.divide(start.radius, target.radius))
        seconds = min(_SHORTEST + doublings / _PACE, _LONGEST)
        time = state.now - began
        if time >= seconds:
            self._flight = None
            state = state.toggling("minibrot")
        return state.looking_through(flying(start, target.center, target.radius, seconds, time))
