"""Showing a fractal's warnings as a notice, when a scene is opened or edited."""

from visualiser.fractals.shared.kind import Fractal
from visualiser.live.services.service import Service
from visualiser.live.state import State


class WarningNotices(Service):
    def __init__(self) -> None:
        self._fractal: Fractal | None = None
        self._warnings: list[str] = []

    def update(self, state: State) -> State:
        # Until the first picture, asking might compile something and hold the window up.
        if state.camera is None or state.subject.fractal is self._fractal:
            return state
        self._fractal = state.subject.fractal
        earlier = self._warnings
        self._warnings = self._fractal.warnings()
        new = [warning for warning in self._warnings if warning not in earlier]
        return state.with_notice(f"Warning: {new[0]}") if new else state
