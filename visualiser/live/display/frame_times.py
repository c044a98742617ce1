"""What a session measures of itself."""

import math
import time
from collections import Counter, deque

from visualiser.diagnostics.process import peak_memory


class Stats:
    """Frame times are kept as counts per tenth of a millisecond, so weeks of them fit."""

    def __init__(self, started_at: float) -> None:
        self._started_at = started_at
        self.frames = 0
        self._first_frame: float | None = None
        self._last: float | None = None
        self._tenths: Counter[int] = Counter()
        self._recent: deque[float] = deque(maxlen=30)

    def presented(self) -> None:
        now = time.perf_counter()
        self.frames += 1
        self._first_frame = self._first_frame or now - self._started_at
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
        return len(self._recent) / sum(self._recent) if self._recent else 0.0

    def summary(self) -> dict[str, float | None]:
        return {
            "frames": self.frames,
            "first_frame_s": self._first_frame and round(self._first_frame, 3),
            "p50_ms": self._percentile(0.5),
            "p95_ms": self._percentile(0.95),
            "max_ms": self._percentile(1.0),
            "peak_rss_mb": round(peak_memory() / 2**20, 1),
        }

    def _percentile(self, share: float) -> float:
        wanted = share * self._tenths.total()
        for tenths, count in sorted(self._tenths.items()):
            wanted -= count
            if wanted <= 0:
                return tenths / 10
        return 0.0
