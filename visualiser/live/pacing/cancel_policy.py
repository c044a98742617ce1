"""When to give up a picture of what is no longer wanted."""

import math

_STILL = 0.03  # seconds without a change, after which the target counts as at rest
_QUIET = 0.3  # seconds without a jump, after which the next is not one of a run
_LEAST_IN_A_RUN = 0.03  # seconds to wait for a picture during repeated jumps
_LEAST_IN_MOTION = 0.5


class CancelPolicy:
    """In motion every picture is out of date before it is finished, and is still worth having. So
    one is given up only if it takes far longer than the last did. Each time that happens the
    patience doubles, or a scene that has become slow would never be drawn at all.

    After a jump, as to the start or to another value, or once the motion ends, it goes at once.
    """

    def __init__(self) -> None:
        self._latency = 0.0  # of the last picture
        self._given_up = 0  # in a row
        self._jumped_at = -math.inf
        self._in_a_run = False  # of jumps, as when a value is dragged

    def jumped(self, now: float) -> None:
        self._in_a_run = now - self._jumped_at < _QUIET
        self._jumped_at = now

    def delivered(self, latency: float) -> None:
        self._latency = latency
        self._given_up = 0

    def gives_up(self, ordered_at: float, changed_at: float, now: float) -> bool:
        """Whether to give up a picture whose target has changed since it was ordered."""
        jumped = self._jumped_at > ordered_at
        if now - changed_at > _STILL or (jumped and not self._in_a_run):
            self._given_up = 0
            return True
        patience = max(3 * self._latency, _LEAST_IN_A_RUN if jumped else _LEAST_IN_MOTION)
        if now - ordered_at < patience * 2**self._given_up:
            return False
        self._given_up += 1
        return True
