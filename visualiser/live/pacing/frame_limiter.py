"""When frames are shown: at the screen's own rate, or at a slower one that was asked for."""

from visualiser.core import clock
from visualiser.live.screens.screen import Screen

_EARLY = 0.7  # with vsync it sleeps for this share of a refresh, and the flip waits the rest
_FPS_BESIDE_COMPILER = 20


class FrameLimiter:
    def __init__(self, screen: Screen, most_fps: float | None) -> None:
        self._screen = screen
        self._most_fps = most_fps
        self._flipped_at = -1e9
        self.compiling = False  # then the cores are better spent on that than on frames

    @property
    def period(self) -> float:
        fps = min(self._most_fps or 1e9, self._rate) if self._rate else self._most_fps or 60
        return 1 / (min(fps, _FPS_BESIDE_COMPILER) if self.compiling else fps)

    def flip(self) -> float:
        """Flip when the frame is due, so that frames come evenly however long each took to draw.

        Gives the seconds that flipping took, or 0 if it waited for vsync."""
        screen = self._screen
        early = (1 - _EARLY) / self._rate if screen.synced and self._rate else 0.0
        clock.sleep(self._flipped_at + self.period - early - clock.now())
        started = clock.now()
        screen.flip()
        # A driver's flip returns at once, and it is the next call that waits for the refresh.
        screen.gpu.finish()
        self._flipped_at = clock.now() if screen.synced else started
        return 0.0 if screen.synced else clock.now() - started

    @property
    def _rate(self) -> float | None:
        return self._screen.refresh_rate
