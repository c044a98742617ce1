"""The error boundary: the one place that decides what a failure in a live session leads to.

A failure reaches the owner of the work as a value. The owner tidies up and reports it here.

| what failed | what follows |
|---|---|
| the picture, in a show or the tour | the scene is skipped; if all fail twice over, the end |
| the picture, before there has been any | the end, with that error |
| the picture, otherwise | the last one stays, under the error, until the scene is changed |
| one of a show's own layers | the log names it, and it is left out until the next scene |
| a rehearsal | that scene is skipped |
| a thumbnail or the dimension | nothing more than the gap where it would be |
| a script's screenshot, outside a kiosk | the end, with that error |
| a service, again and again | a show counts as stalled, and its supervisor starts it afresh |
| anything else | a notice |
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple, Protocol, TypeVar

from visualiser.core.errors import VisualiserError
from visualiser.core.runtime.tasks import Failure, attempt
from visualiser.live.state import State

log = logging.getLogger("visualiser.show")

T = TypeVar("T")
Work = Literal["picture", "rehearsal", "extra", "show layer", "screenshot", "service", "other"]

REPEAT_AFTER = 10.0  # seconds before the same failure is told of again
_STALLED_AFTER = 3.0  # seconds for which a service has kept failing
_RECOVERED_AFTER = 2.0  # seconds without a failure, at the least


class Skipping(Protocol):
    """A service that moves from scene to scene by itself: a show or the tour."""

    def skip(self, state: State) -> State:
        """The state in which the present scene has given way to the next."""


class Report(NamedTuple):
    work: Work
    name: str  # of what failed, as the subject of a sentence
    error: Exception


class _Streak(NamedTuple):
    """The failures of one service, for as long as they keep coming."""

    first: float
    last: float
    showing: int  # of the state, at the last
    gap: float = 0.0  # seconds between the last two
    failures: int = 1

    def and_another(self, state: State) -> "_Streak":
        gap = state.now - self.last
        if state.showing != self.showing and gap > _RECOVERED_AFTER:
            return _Streak(state.now, state.now, state.showing)
        return _Streak(self.first, state.now, state.showing, gap, self.failures + 1)

    def is_stall(self, state: State) -> bool:
        """Whether it keeps failing. Rare failures count too, if the scene does not change."""
        wait = 2 * self.gap if state.showing == self.showing else 0
        recent = state.now - self.last < max(wait, _RECOVERED_AFTER)
        return recent and self.failures >= 3 and self.last - self.first >= _STALLED_AFTER


class Boundary:
    def __init__(self, tell: Callable[[str, str], None]) -> None:
        """`tell` is for a log or a terminal. It gets a message, and the scene at fault if any."""
        self.skipping: Skipping | None = None
        self._tell = tell
        self._streaks: dict[str, _Streak] = {}
        self._reports: list[Report] = []
        self._told: dict[str, float] = {}  # and when
        self._skipped = 0  # scenes in a row
        self._has_drawn = False

    def report(self, work: Work, name: str, failure: Failure) -> None:
        self._reports.append(Report(work, name, failure.error))

    def guarded(
        self, name: str, step: Callable[[State], State | None], state: State, work: Work = "other"
    ) -> State:
        """The state after a step of the loop; as it was before, if the step fails."""
        return self.tried(name, step, state, work) or state

    def tried(self, name: str, step: Callable[[State], T], state: State, work: Work) -> T | None:
        """What a step gives; None if it fails."""
        outcome = attempt(step, state)
        if isinstance(outcome, Failure):
            self.report(work, name, outcome)
            return None
        return outcome

    def picture_shown(self) -> None:
        self._has_drawn = True
        self._skipped = 0

    def stalled_by(self, state: State) -> str | None:
        """The name of a service that keeps failing."""
        return next((name for name, each in self._streaks.items() if each.is_stall(state)), None)

    def settle(self, state: State) -> State:
        """Act on what has been reported. To end the session, it raises the error."""
        while self._reports:
            state = self._decided(state, self._reports.pop(0))
        return state

    def _decided(self, state: State, report: Report) -> State:
        work, name, error = report
        expected = isinstance(error, VisualiserError)
        cause = str(error) if expected else f"{type(error).__name__}: {error}"
        if work in ("picture", "rehearsal") and self.skipping:
            self._record(f"{name} is skipped: {cause}", error, state.now, name)
            if work == "rehearsal":
                return state
            self._skipped += 1
            if self._skipped > 2 * len(state.playlist) + 2:
                raise error
            return self.guarded("Skipping", self.skipping.skip, state, "service")
        if (work == "picture" and not self._has_drawn) or (
            work == "screenshot" and not state.kiosk
        ):
            raise error
        if work == "service":
            streak = self._streaks.get(name)
            first = _Streak(state.now, state.now, state.showing)
            self._streaks[name] = streak.and_another(state) if streak else first
        if work == "extra" and expected:  # such as a broken file in the gallery
            return state
        message = cause if expected else f"{name} has failed: {cause}"
        self._record(message, error, state.now)
        if work == "picture":
            return replace(state, fault=message)
        return state if work in ("extra", "show layer") else state.with_notice(message)

    def _record(self, message: str, error: Exception, now: float, scene: str = "") -> None:
        self._told = {text: at for text, at in self._told.items() if now - at < REPEAT_AFTER}
        if message not in self._told:
            self._told[message] = now
            self._tell(message, scene)
            if not isinstance(error, VisualiserError):
                log.info("It failed here:", exc_info=error)
