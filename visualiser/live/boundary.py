"""The error boundary: the one place that decides what a failure in a live session leads to.

A failure reaches the owner of the work as a value. The owner tidies up and reports it here.

| what failed | what follows |
|---|---|
| the picture, in a show or the tour | the scene is skipped; if all fail twice over, the end |
| the picture, before there has been any | the end, with that error |
| the picture, otherwise | the last one stays, under the error, until the scene is changed |
| a rehearsal | that scene is skipped |
| a thumbnail or the dimension | nothing more than the gap where it would be |
| anything else | a notice |
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple, Protocol

from visualiser.core.errors import VisualiserError
from visualiser.core.tasks import Failure, attempt
from visualiser.live.state import State

log = logging.getLogger("visualiser.show")

Work = Literal["picture", "rehearsal", "extra", "other"]

_REPEAT_AFTER = 10.0  # seconds before the same failure is told of again


class Skipping(Protocol):
    """What moves from scene to scene by itself."""

    def skip(self, state: State) -> State:
        """Past the scene that is on."""

    def skip_next(self) -> None:
        """Past the one that was to follow it."""


class Report(NamedTuple):
    work: Work
    name: str  # of what failed, as the subject of a sentence
    error: Exception


class Boundary:
    def __init__(self, tell: Callable[[str], None]) -> None:
        self.skipping: Skipping | None = None
        self._tell = tell  # for a log or a terminal, since the screen may be unseen
        self._reports: list[Report] = []
        self._told: dict[str, float] = {}  # and when
        self._skipped = 0  # scenes in a row
        self._has_drawn = False

    def report(self, work: Work, name: str, failure: Failure) -> None:
        self._reports.append(Report(work, name, failure.error))

    def guarded(self, name: str, step: Callable[[State], State | None], state: State) -> State:
        """The state after a step of the loop; as it was before, if the step fails."""
        outcome = attempt(step, state)
        if isinstance(outcome, Failure):
            self.report("other", name, outcome)
            return state
        return outcome or state

    def settle(self, state: State) -> State:
        """Act on what has been reported. To end the session, it raises the error."""
        if state.shown_at is not None:
            self._has_drawn = True
            self._skipped = 0
        while self._reports:
            state = self._decided(state, self._reports.pop(0))
        return state

    def _decided(self, state: State, report: Report) -> State:
        work, name, error = report
        expected = isinstance(error, VisualiserError)
        cause = str(error) if expected else f"{type(error).__name__}: {error}"
        if work in ("picture", "rehearsal") and self.skipping:
            self._record(f"{name} is skipped: {cause}", error, state.now)
            if work == "rehearsal":
                self.skipping.skip_next()
                return state
            self._skipped += 1
            if self._skipped > 2 * len(state.playlist) + 2:
                raise error
            return self.skipping.skip(state)
        if work == "picture" and not self._has_drawn:
            raise error
        if work == "extra" and expected:  # such as a broken file in the gallery
            return state
        message = cause if expected else f"{name} has failed: {cause}"
        self._record(message, error, state.now)
        if work == "picture":
            return replace(state, fault=message)
        return state if work == "extra" else state.telling(message)

    def _record(self, message: str, error: Exception, now: float) -> None:
        self._told = {text: at for text, at in self._told.items() if now - at < _REPEAT_AFTER}
        if message not in self._told:
            self._told[message] = now
            self._tell(message)
            if not isinstance(error, VisualiserError):
                log.info("It failed here:", exc_info=error)
