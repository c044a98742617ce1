"""Loudness against its own last few seconds, and the speed of the clock that follows it."""

import math

import numpy as np
from numpy.typing import NDArray

from visualiser.sound.spectrum import FRAME_RATE, bands_between

SPEED, PEAK = 4, 5  # the columns that follow level, bass, mid and treble


def share_per_frame(seconds: float) -> float:
    """How much of the way to its target a filter with this time constant goes in one frame."""
    return 1 - math.exp(-1 / (seconds * FRAME_RATE))


_RANGES = np.stack(
    [bands_between(*hertz) for hertz in [(0, 2e4), (0, 200), (260, 3500), (3500, 2e4)]], axis=1
)
# For level, bass, mid and treble: less than this share of the whole sound's peak is only leakage.
_LEAKAGE = (0.01, 0.015, 0.015, 0.004)
_HISS = 0.0014  # root mean square, -57 dB of full scale
_HOLD = 2 * FRAME_RATE  # frames after the last sound above hiss, for which softer ones still count
_RISE = share_per_frame(0.008)
_FALL = share_per_frame(0.07)
_PEAK_FALL = share_per_frame(3)
_TROUGH_FALL = share_per_frame(0.08)
_TROUGH_RISE = share_per_frame(1.5)
_HIGHEST_TROUGH = 0.65  # of the peak, so that a steady sound stays steady
_HEADROOM = 0.92  # of the peak reads as 1

_SLOWEST, _FASTEST = 0.25, 2.5  # seconds of flow a second
_FLOW_EASING = share_per_frame(0.25)
_FLOW_MEMORY = 15 * FRAME_RATE  # frames


class Levels:
    """Follows a stream of frames. The result does not depend on how they are grouped."""

    def __init__(self) -> None:
        self._meters = [_Meter(leakage) for leakage in _LEAKAGE]
        self._flow = _FlowSpeed()
        self._peak = 0.0
        self._frames_of_hiss = _HOLD

    def follow(self, powers: NDArray[np.float32]) -> NDArray[np.float64]:
        """A row for each frame: level, bass, mid, treble, the speed of flow, and the recent peak.

        The peak is a root mean square, and is 0 in silence.
        """
        rows = []
        for amplitudes in np.sqrt(powers @ _RANGES).tolist():
            whole = amplitudes[0]
            self._frames_of_hiss = 0 if whole > _HISS else self._frames_of_hiss + 1
            self._peak = max(whole, self._peak * (1 - _PEAK_FALL))
            peak = self._peak if self._frames_of_hiss < _HOLD else 0.0
            row = [
                meter.follow(amplitude if peak else 0.0, peak)
                for meter, amplitude in zip(self._meters, amplitudes, strict=True)
            ]
            rows.append([*row, self._flow.follow(whole if peak else 0.0), peak])
        return np.array(rows).reshape(-1, 6)


class _Meter:
    """Reads 0 at a band's recent troughs and 1 at its peaks, so compressed music moves it too."""

    def __init__(self, leakage: float) -> None:
        self._leakage = leakage
        self._peak = self._trough = self._reading = 0.0

    def follow(self, amplitude: float, whole_peak: float) -> float:
        leakage = self._leakage * whole_peak
        self._peak = max(amplitude, self._peak * (1 - _PEAK_FALL), 4 * leakage)
        gap = amplitude - self._trough
        self._trough += gap * (_TROUGH_RISE if gap > 0 else _TROUGH_FALL)
        low = max(leakage, min(self._trough, _HIGHEST_TROUGH * self._peak))
        target = (amplitude - low) / (_HEADROOM * self._peak - low) if amplitude > low else 0.0
        gap = min(target, 1.0) - self._reading
        reading = self._reading + gap * (_RISE if gap > 0 else _FALL)
        self._reading = reading if reading > 1e-3 else 0.0
        return self._reading


class _FlowSpeed:
    """1 at the usual loudness of the last quarter of a minute; eased, since it moves cameras."""

    def __init__(self) -> None:
        self._loudness = self._usual = 0.0
        self._frames = 0
        self._eased = self._speed = 1.0

    def follow(self, amplitude: float) -> float:
        self._loudness += (amplitude - self._loudness) * _FLOW_EASING
        target = _SLOWEST
        if amplitude or self._loudness > _HISS / 10:
            self._frames = min(self._frames + 1, _FLOW_MEMORY)
            self._usual += (self._loudness - self._usual) / self._frames
            target += (1 - _SLOWEST) * (self._loudness / self._usual) ** 1.3
        self._eased += (min(target, _FASTEST) - self._eased) * _FLOW_EASING
        self._speed += (self._eased - self._speed) * _FLOW_EASING
        return self._speed
