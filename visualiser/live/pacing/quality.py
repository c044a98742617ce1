"""How a frame's time is shared out, and what a picture may cost so that frames come in time."""

import math
from typing import NamedTuple

from visualiser.core.geometry.camera import Size
from visualiser.rendering.picture import Picture

_LONGEST_FRAME = 0.0335  # seconds; any longer, and motion is no longer smooth
_SLACK = 0.1  # the share of a frame that is left for what cannot be foreseen
_LEAST_ALLOWANCE = 0.25  # of the time for a picture
_DETAIL_STEP = 0.84
_FEWEST_ROWS = 540  # along a draft's shorter side; fewer would blur more than they saved
_SHARP_ROWS = 720  # with so many, a full frame rate is worth more than further rows
_THINNEST = 2  # new points for each pixel; with fewer, more points help more than more pixels
_FIRST_WAIT = 30  # drafts, before exact frames are tried again


class Budget(NamedTuple):
    """Seconds of a frame that may go to the fractal."""

    usual: float  # at the screen's own rate
    most: float  # at the slowest rate that is still smooth
    period: float  # the whole of such frames
    longest: float

    @classmethod
    def of(cls, seconds: float) -> "Budget":
        return cls(seconds, seconds, seconds, seconds)

    @classmethod
    def within(cls, period: float) -> "Budget":
        """A screen shows a frame for a whole number of its periods."""
        longest = period * max(math.floor(_LONGEST_FRAME / period), 1)
        return cls(period * (1 - _SLACK), longest * (1 - _SLACK), period, longest)

    def less(self, seconds: float) -> "Budget":
        usual = max(self.usual - seconds, 0.1 * self.period)
        return self._replace(usual=usual, most=max(self.most - seconds, usual, 0.2 * self.longest))


class Pace:
    """Learns from the pictures of a moving fractal.

    It asks for exact frames while they fit. Otherwise painters get an allowance of time, and only
    if that does not help is the resolution cut.
    """

    def __init__(self, exact_cost: float) -> None:
        self._exact_cost = exact_cost  # in drafts, at a guess
        self.exact = False
        self.allowance = 0.014
        self._margin = 0.17  # the share of the time for a picture that is not planned for
        self._was_late = False
        self._smooth = False  # drafts are sharp enough at the screen's own rate
        self._steps_down = 0
        self._streak = 0  # of late pictures, or below zero of early ones
        self._room = 0  # drafts in a row that left time for an exact frame
        self._wait = 2  # for so many of them

    @property
    def detail(self) -> float:
        return _DETAIL_STEP**self._steps_down

    def learn(self, took: float, picture: Picture, budget: Budget, size: Size) -> None:
        if self.exact:
            self._learn_from_exact(took > budget.usual or not picture.exact, took > budget.most)
            return
        whole = picture.share == 1 and not self._steps_down
        self._room = self._room + 1 if whole and took * self._exact_cost < budget.usual else 0
        if self._room >= self._wait:
            self.exact = True
            self._streak = 0
            return
        rows_in_usual = min(size) * math.sqrt(picture.share * budget.usual / max(took, 1e-6))
        self._smooth = rows_in_usual > _SHARP_ROWS * (1 if self._smooth else 1.15)
        goal = budget.usual if self._smooth and min(size) > _SHARP_ROWS else budget.most
        self._learn_allowance(took, goal, budget.longest)
        is_coarse = picture.share < 1 and not picture.grainy  # its painter has seen to that
        late = took > budget.most and not is_coarse and self.allowance <= _LEAST_ALLOWANCE * goal
        early = took < 0.7 * budget.most or is_coarse
        if picture.thickness < math.inf:
            late, early = picture.thickness < _THINNEST, picture.thickness > 2.5 * _THINNEST
        self._learn_detail(late, early, size)

    def _learn_allowance(self, took: float, goal: float, frame: float) -> None:
        """The usual picture is brought to a margin short of the goal, for the machine's own jitter.

        Large steps up and small ones down leave about one picture in forty late."""
        late = took > goal + 0.7 * _SLACK * frame
        self._margin = min(max(self._margin + (0.03 if late else -0.00075), 0.05), 0.3)
        spare = (1 - self._margin) * goal - took
        change = 0.4 * spare if spare > 0.2 * goal else 0.15 * max(spare, -0.3 * goal)
        change = min(change, 0.3 * spare) if late and self._was_late else change
        self._was_late = late
        self.allowance = min(max(self.allowance + change, _LEAST_ALLOWANCE * goal), goal)

    def _learn_from_exact(self, late: bool, very_late: bool) -> None:
        self._streak = max(self._streak, 0) + 1 if late else min(self._streak, 0) - 1
        if very_late or self._streak >= 3:
            self.exact = False
            self._streak = self._room = 0
            self._wait = max(2 * self._wait, _FIRST_WAIT)
        elif self._streak < -10 * _FIRST_WAIT:
            self._wait = 2

    def _learn_detail(self, late: bool, early: bool, size: Size) -> None:
        if late:
            self._streak = max(self._streak, 0) + 1
        else:
            self._streak = min(self._streak, 0) - 1 if early else 0
        if self._streak >= 3 and min(size) * self.detail * _DETAIL_STEP >= _FEWEST_ROWS:
            self._steps_down += 1
            self._streak = 0
        elif self._streak <= -20 and self._steps_down:
            self._steps_down -= 1
            self._streak = 0
