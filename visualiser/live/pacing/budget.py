"""The seconds of a frame that may go to drawing."""

import math
from typing import NamedTuple

SLACK = 0.1  # the share of a frame that is left for what cannot be foreseen

_LONGEST_FRAME = 0.0335  # seconds; any longer, and motion is no longer smooth


class Budget(NamedTuple):
    usual: float  # seconds for drawing, at the screen's own rate
    most: float  # and at the slowest rate that is still smooth
    period: float  # seconds in a whole frame, at the screen's rate
    longest: float  # and at that slowest rate

    @classmethod
    def within(cls, period: float) -> "Budget":
        """The budget at this frame period. A slow frame lasts a whole number of periods."""
        longest = period * max(math.floor(_LONGEST_FRAME / period), 1)
        return cls(period * (1 - SLACK), longest * (1 - SLACK), period, longest)

    def less(self, seconds: float) -> "Budget":
        """What is left after other work. There is always a little, so that drawing goes on."""
        usual = max(self.usual - seconds, 0.1 * self.period)
        return self._replace(usual=usual, most=max(self.most - seconds, usual, 0.2 * self.longest))

    def share(self, share: float) -> "Budget":
        return self._replace(usual=self.usual * share, most=self.most * share)

    def at_full_rate(self) -> "Budget":
        return self._replace(most=self.usual, longest=self.period)
