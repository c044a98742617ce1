"""The one estimate of what work costs, from which all amounts of work are chosen."""

import math

_LEAST_WEIGHT = 0.2  # of a new measurement, beside all those before it
_MEMORY = 0.1  # seconds; a measurement that is much longer than this outweighs all before it
_SURPRISE = 2.5  # times the estimate, or as many times less
_HICCUP = 0.03  # seconds, from which one surprise may be the machine's doing and not the work's


class Cost:
    """The seconds that a unit of some work has taken of late: a pixel, a point or a whole frame.

    It begins with a guess, and follows the measurements. One long stall hardly moves it, but two
    surprises in a row move it quickly."""

    def __init__(self, guess: float) -> None:
        self.seconds = guess
        self._was_surprised = False

    def learn(self, seconds: float, units: float = 1) -> None:
        latest = max(seconds, 1e-9) / units
        surprised = not 1 / _SURPRISE < latest / self.seconds < _SURPRISE
        weight = max(-math.expm1(-seconds / _MEMORY), _LEAST_WEIGHT)
        if surprised and self._was_surprised:
            weight = max(weight, 0.6)
        elif surprised and seconds > _HICCUP and latest > self.seconds:
            latest = 1.3 * self.seconds
        self._was_surprised = surprised
        self.seconds += weight * (latest - self.seconds)

    def units_within(self, seconds: float) -> float:
        return seconds / self.seconds

    def scale_within(self, seconds: float, size: tuple[int, int]) -> float:
        """For a cost per pixel: the factor on a picture's sides at which it takes that long."""
        return math.sqrt(self.units_within(seconds) / math.prod(size))
