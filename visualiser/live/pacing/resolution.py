"""The limits on a moving picture's resolution, and the rule by which it follows a pixel's cost.

A field's drafts go down to `shot.COARSEST` instead, and a flame's have a `most_draft_rows`.
"""

import math

from visualiser.core.geometry.camera import Size
from visualiser.core.runtime.cost import Cost

SHARP_ROWS = 720  # with so many, a full frame rate is worth more than further rows
FEWEST_DRAFT_ROWS = 600  # of marks, densities and flames
FEWEST_SCREEN_ROWS = 520  # at which a picture is presented
FEWEST_BUFFER_ROWS = 48  # of a field that is iterated ahead
ROWS_BESIDE_COMPILER = 432  # on a first run, while kernels are compiled

_TO_SPARE = 1.03  # it grows only with a little room, so that it does not go back and forth


class Resolution:
    """A share of the pixels along each side. It moves in steps, so that edges do not crawl."""

    def __init__(self, step: float, fewest_rows: float, least: float = 0, guess: float = 0) -> None:
        """It goes below neither `fewest_rows` nor the `least` share. `guess` is a pixel's cost."""
        self._step = step
        self._fewest_rows = fewest_rows
        self._least = least
        self._cost = Cost(guess) if guess else None
        self._steps_down = 0

    def learn(self, seconds: float, pixels: float) -> None:
        self._cost = self._cost or Cost(1e-9)
        self._cost.learn(seconds, pixels)

    def within(self, seconds: float, size: Size) -> float:
        """The share at which a picture takes so long. It is above 1 if there is time to spare."""
        affordable = self._cost.scale_within(seconds, size) if self._cost else math.inf
        least = min(max(self._fewest_rows / min(size), self._least), 1)
        fitting, roomy = (self._steps_to(affordable / room) for room in (1, _TO_SPARE))
        most_steps = math.floor(math.log(least, self._step))
        self._steps_down = min(max(self._steps_down, fitting), roomy, most_steps)
        return self._step**self._steps_down if self._steps_down else max(affordable, 1)

    def _steps_to(self, share: float) -> int:
        return math.ceil(math.log(min(share, 1), self._step))
