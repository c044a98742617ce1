"""Where in a file the loudspeaker is, and the steering that keeps it with the picture."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.live.devices.sdl_audio import RATE

Samples = NDArray[np.float32]  # a row for each moment: left and right

_STALE_AFTER = 2.0  # seconds without a cue; the picture has then stopped
_MOST_BEND = 0.004  # of the speed: 7 cents, too little to hear
_SETTLING = 2.0  # seconds in which a small error shrinks by e
_SMOOTHING = 0.4  # seconds, over which the jitter of frames and blocks is averaged
_OFF, _OFF_FOR = 0.02, 0.15  # seconds: an error that is jumped if it lasts, and for how long
_FAR_OFF = 0.1  # seconds: an error that is jumped at once
_FADE = 240  # samples
_PHASES = 512  # of the interpolating filter, between two samples


class Cue(NamedTuple):
    """The picture was at `position` seconds of the file at `time`, by `time.perf_counter`."""

    path: str = ""
    position: float = 0.0
    speed: float = 0.0
    time: float = 0.0

    def plays(self, now: float) -> bool:
        fresh = now - self.time < _STALE_AFTER
        return bool(self.path) and fresh and 0.25 <= self.speed <= 4 and abs(self.position) < 1e9

    def at(self, now: float) -> float:
        return self.position + (self.speed * (now - self.time) if self.plays(now) else 0)


class Excerpt(NamedTuple):
    """A decoded stretch of a file, which begins at the sample `first`."""

    path: str = ""
    first: int = 0
    samples: Samples = np.zeros((0, 2), np.float32)
    seeks: int = 0  # so far; only excerpts that agree in this are sure to join without a click

    @property
    def end(self) -> int:
        return self.first + len(self.samples)


@dataclass
class _Voice:
    excerpt: Excerpt
    place: float  # samples into the file
    speed: float
    error: float = 0.0  # seconds by which it is late, smoothed
    off_for: float = 0.0  # seconds

    def play(self, count: int) -> Samples:
        step = self.speed * (1 + min(max(self.error / _SETTLING, -_MOST_BEND), _MOST_BEND))
        places = self.place - self.excerpt.first + step * np.arange(count)
        self.place += step * count
        return _interpolated(self.excerpt.samples, places, self.speed)

    def keeps_up(self, place: float, seconds: float) -> bool:
        """Steer towards the place for a block of so many seconds. False if it is too far off."""
        error = (place - self.place) / (RATE * self.speed)
        self.error += (error - self.error) * min(seconds / _SMOOTHING, 1)
        self.off_for = self.off_for + seconds if abs(error) > _OFF else 0
        return abs(error) < _FAR_OFF and self.off_for < _OFF_FOR


class Playhead:
    def __init__(self) -> None:
        self._voice: _Voice | None = None

    def block(self, cue: Cue, excerpt: Excerpt, heard_at: float, count: int) -> Samples:
        """The next samples, the first of which will be heard at that time. Every change fades."""
        block = np.zeros((count, 2), np.float32)
        place = cue.at(heard_at) * RATE
        # Enough for this block, and for a fade in the next.
        needed = place + cue.speed * (count + 2 * _FADE)
        ready = excerpt.path == cue.path and excerpt.first <= place and needed <= excerpt.end
        plays = ready and cue.plays(heard_at)
        fade = np.sin(np.linspace(0, np.pi / 2, _FADE, dtype=np.float32))[:, None] ** 2
        if voice := self._voice:
            voice.speed = cue.speed if plays else voice.speed
            if (
                plays
                and voice.excerpt.seeks == excerpt.seeks
                and voice.keeps_up(place, count / RATE)
            ):
                voice.excerpt = excerpt
                return voice.play(count).clip(-1, 1)
            block[:_FADE] = voice.play(_FADE) * (1 - fade)
        self._voice = _Voice(excerpt, place, cue.speed) if plays else None
        if self._voice:
            begun = self._voice.play(count)
            begun[:_FADE] *= fade
            block += begun
        return block.clip(-1, 1)


def _interpolated(samples: Samples, places: NDArray[np.float64], speed: float) -> Samples:
    """The samples at places between their own, without what the speed would make too high."""
    weights = _filter(max(math.ceil(speed * 8) / 8, 1))
    taps = weights.shape[1]
    whole, phase = np.divmod((places * _PHASES).astype(np.int64), _PHASES)
    near = samples.take(whole[:, None] + np.arange(1 - taps // 2, 1 + taps // 2), 0, mode="clip")
    return (weights[phase][:, None, :] @ near)[:, 0]


@lru_cache(25)
def _filter(stretch: float) -> NDArray[np.float32]:
    """A sinc of 8 lobes a side in a Hann window, cut off at 1 / stretch: a row for each phase."""
    reach = math.ceil(8 * stretch)
    distances = np.arange(1 - reach, 1 + reach) - np.arange(_PHASES)[:, None] / _PHASES
    weights = np.sinc(distances / stretch) * np.cos(np.pi / 2 * distances / reach) ** 2
    return (weights / weights.sum(1, keepdims=True)).astype(np.float32)
