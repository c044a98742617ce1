"""Where sounds begin: how sharply the spectrum rises, as a whole and where drums lie."""

import numpy as np
from numpy.typing import NDArray

from visualiser.sound.levels import share_per_frame
from visualiser.sound.spectrum import BANDS, FRAME_RATE, bands_between

KICK, SNARE, FLUX, HIT = range(4)  # columns; the first three are called onset strengths
DELAY = 0.02  # seconds from an onset to the end of the frame in which it is strongest

_KICK_BANDS = bands_between(0, 130)
_SNARE_BANDS = bands_between(380, 3500) / bands_between(380, 3500).sum()
_PAST = 4  # frames. A band must rise above several, or the beating of its partials would count.
_COMPRESSION = 100  # flux is logarithmic down to 40 dB below the peak
# Each strength is divided by its recent peak, but by this at least.
_LEAST_PEAKS = (0.25, 0.025, 0.15)
_OFF_BEATS = (0.5, 0.57, 0.64)  # shares of a beat: straight, and swung
_HAT_SHARE = 0.65  # of a hi-hat's noise is discounted
_SNARE_WEIGHT = 1.4  # kicks are often syncopated, and snares seldom
_KICK_SPREAD = np.full(5, 0.5, np.float32)  # a kick peaks a frame or two after its noise
_PEAK_FALL = share_per_frame(5)
_MEAN_EASING = share_per_frame(0.3)
_HIT_FALL = share_per_frame(0.065)
_HIT_HOLD = 3  # frames at 1, so that a picture is sure to show it
_HIT_GAP = FRAME_RATE // 16  # frames


class Onsets:
    """Follows a stream of frames. The result does not depend on how they are grouped."""

    def __init__(self) -> None:
        self._past = np.zeros((_PAST, BANDS), np.float32)
        self._peaks = list(_LEAST_PEAKS)
        self._mean = self._hit = 0.0
        self._since_hit = _HIT_GAP

    def follow(
        self, powers: NDArray[np.float32], peaks: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """A row for each frame: the strengths KICK, SNARE and FLUX from 0 to 1, and then HIT.

        `peaks` is the sound's recent peak at each frame, or 0 in silence.
        """
        amplitudes = np.concatenate([self._past, np.sqrt(powers)])
        self._past = amplitudes[-_PAST:]
        gain = ((peaks > 0) / np.maximum(peaks, 1e-9))[:, None]
        before = gain * np.maximum(np.maximum(amplitudes[:-4], amplitudes[1:-3]), amplitudes[2:-2])
        rise = np.maximum(gain * amplitudes[_PAST:] - before, 0)
        kicks = np.sqrt(rise**2 @ _KICK_BANDS)
        snares = (np.sqrt(rise) @ _SNARE_BANDS) ** 2  # favours noise over a single note
        fluxes = np.log1p(rise / (before + 1 / _COMPRESSION)).sum(axis=1) / BANDS
        rows = []
        for rises in zip(kicks.tolist(), snares.tolist(), fluxes.tolist(), strict=True):
            self._peaks = [
                max(each, peak * (1 - _PEAK_FALL), least)
                for each, peak, least in zip(rises, self._peaks, _LEAST_PEAKS, strict=True)
            ]
            strengths = [each / peak for each, peak in zip(rises, self._peaks, strict=True)]
            rows.append([*strengths, self._next_hit(strengths)])
        return np.array(rows).reshape(-1, 4)

    def _next_hit(self, strengths: list[float]) -> float:
        strength = max(strengths[KICK], (strengths[SNARE] + strengths[FLUX]) / 2)
        is_onset = strength > 0.3 + 2 * self._mean
        self._mean += (strength - self._mean) * _MEAN_EASING
        self._since_hit += 1
        if is_onset and self._since_hit > _HIT_GAP:
            self._since_hit = 0
        fallen = self._hit * (1 - _HIT_FALL) if self._hit > 1e-3 else 0.0
        self._hit = 1.0 if self._since_hit <= _HIT_HOLD else fallen
        return self._hit


def accents(strengths: NDArray[np.float32]) -> NDArray[np.float32]:
    """How much each frame sounds like a beat: kicks and snares do, and hi-hats hardly."""
    kick, snare, flux = np.moveaxis(strengths, -1, 0)
    return np.maximum(0.8 * kick, snare) + 0.3 * flux


def beat_accents(strengths: NDArray[np.float32], periods: NDArray[np.int32]) -> NDArray[np.float32]:
    """Accents that tell beats from off-beats, given the frames to a beat at each frame.

    Noise that comes in every beat, on the off-beat after a kick, is a hi-hat however loud it is.
    """
    frames = np.arange(len(strengths), dtype=np.int32)
    snare = strengths[:, SNARE]
    kick = np.minimum(1, np.convolve(strengths[:, KICK], _KICK_SPREAD, "same"))
    repeated, after_kick = np.zeros((2, len(strengths)), np.float32)
    for slip in range(-2, 3):
        repeated = np.maximum(repeated, snare.take(frames - periods + slip, mode="clip"))
    for share in _OFF_BEATS:
        earlier = frames - (share * periods).astype(np.int32)
        after_kick = np.maximum(after_kick, kick.take(earlier, mode="clip"))
    hat = np.minimum(snare, repeated) * after_kick * (1 - kick) * (frames >= periods)
    weighted = strengths.copy()
    weighted[:, SNARE] = _SNARE_WEIGHT * (snare - _HAT_SHARE * hat)
    return accents(weighted)
