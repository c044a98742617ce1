"""Cutting a stream of samples into frames, and each frame into bands of frequency."""

import numpy as np
from numpy.typing import NDArray

FRAME_RATE = 100  # frames a second
WINDOW = 0.032  # seconds that a frame covers
# Hertz. A Hann window puts a constant offset into the two bins below the first edge, and no others.
EDGES = np.array([47, 78, 110, 141, 203, *np.geomspace(266, 16_000, 21)])
BANDS = len(EDGES) - 1

_LOUDEST = 8.0  # times full scale; a float file may hold any number


def bands_between(low: float, high: float) -> NDArray[np.float32]:
    """1 for each band that starts between two frequencies, and 0 for the others."""
    return ((low <= EDGES[:-1]) & (EDGES[:-1] < high)).astype(np.float32)


class Spectrum:
    """Frame n ends (n + 1) / FRAME_RATE seconds into the stream, whatever the blocks' sizes."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._size = 16 * max(1, round(WINDOW * rate / 16))  # small factors make a quick FFT
        window = np.hanning(self._size + 1)[:-1]
        # By Parseval's theorem the bands' powers then add up to the mean square of the samples.
        self._window = (window * np.sqrt(2 / (window @ window))).astype(np.float32)
        starts = np.searchsorted(np.fft.rfftfreq(self._size, 1 / rate), EDGES)
        self._starts = starts[:-1][starts[:-1] < starts[-1]]  # a low rate lacks the top bands
        self._last_bin = starts[-1]
        self._kept: NDArray[np.float32] | None = None
        self._samples = 0
        self._frames = 0

    @property
    def waiting(self) -> float:
        """Seconds of samples that came after the last frame's end."""
        return self._samples / self._rate - self._frames / FRAME_RATE

    def powers(self, samples: NDArray[np.float32]) -> NDArray[np.float32]:
        """Each band's power, in a row for each frame that the samples complete.

        The samples have a row for each channel. Powers are averaged and not samples, so that
        channels in opposite phase do not cancel.
        """
        if not np.abs(samples).max() <= _LOUDEST:
            samples = np.where(np.isfinite(samples), samples, 0).clip(-_LOUDEST, _LOUDEST)
        if self._kept is None:  # starting from 0 would make a click of a constant offset
            first = np.sort(samples[:, : self._size])
            self._kept = np.repeat(first[:, first.shape[1] // 2, None], self._size, axis=1)
        joined = np.concatenate([self._kept, samples], axis=1)
        frames = (self._samples + samples.shape[1]) * FRAME_RATE // self._rate
        ends = [
            (n + 1) * self._rate // FRAME_RATE - self._samples for n in range(self._frames, frames)
        ]
        self._kept = joined[:, -self._size :]
        self._samples += samples.shape[1]
        self._frames = frames
        powers = np.zeros((len(ends), BANDS), np.float32)
        if not ends:
            return powers
        windows = np.array([joined[:, end : end + self._size] for end in ends])
        windows *= self._window
        # Without a norm numpy would work in double precision, at a third of the speed.
        bins = np.fft.rfft(windows, norm="ortho")[..., : self._last_bin]
        power = np.square(np.abs(bins)).sum(axis=1) / len(samples)
        powers[:, : len(self._starts)] = np.add.reduceat(power, self._starts, axis=1)
        return powers
