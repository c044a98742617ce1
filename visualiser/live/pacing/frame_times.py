"""The times between presented frames."""

import math
from collections import Counter, deque

from visualiser.core import clock


class FrameTimes:
    """The times are kept as counts per tenth of a millisecond, so weeks of them fit."""

    def __init__(self) -> None:
        self.frames = 0
        self.first_at: float | None = None
        self._last: float | None = None
        self._tenths: Counter[int] = Counter()
        self._recent: deque[float] = deque(maxlen=30)

    def presented(self) -> None:
        now = clock.now()
        self.frames += 1
        if self.first_at is None:
            self.first_at = now
        if self._last is not None:
            self._tenths[math.ceil((now - self._last) * 1e4)] += 1
            self._recent.append(now - self._last)
        self._last = now

    def rested(self) -> None:
        """Nothing is moving, so the wait for the next frame is no frame time."""
        self._last = None

    @property
    def rate(self) -> float:
        """Frames a second, of late."""
        return len(self._recent) / sum(self._recent) if any(self._recent) else 0.0

    def percentile(self, share: float) -> float:
        """The milliseconds within which that share of the frames came."""
        wanted = share * self._tenths.total()
        for tenths, count in sorted(self._tenths.items()):
            wanted -= count
            if wanted <= 0:
                return tenths / 10
        return 0.0
