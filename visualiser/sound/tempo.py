"""Which tempo a few seconds of onsets have, and how the tempo runs through a whole piece.

Onsets repeat at the beat, but also at half and at double the beat. What tells these apart is which
drum repeats when: hi-hats divide the beat, a snare comes every second beat, one beat after a kick.
So a candidate's score is a weighted sum of correlations, at several multiples of its period.
"""

import numpy as np
from numpy.typing import NDArray

from visualiser.core.runtime.tasks import checkpoint
from visualiser.sound.onsets import FLUX, KICK, SNARE, accents
from visualiser.sound.spectrum import FRAME_RATE

SPAN = 8 * FRAME_RATE  # frames from which a tempo is judged
STEP = FRAME_RATE // 2  # frames from one judgement to the next
CLEAR = 0.25  # the least clarity of a pulse that is no accident

# The weights and the prior come from a softmax regression on synthetic drum patterns and on music
# from games, so scores are logarithms of odds. Small weights were dropped.
# fmt: off
_LAGS = np.array(
    [1/4,  1/3,  1/2,  2/3,  3/4,  1,    3/2,  2,    3,    4])  # beats
_WEIGHTS = np.array([
    [2.2,  0,    0,    0,    2.4,  2.4,  0,    -2.5, 2.4,  0],  # accents
    [0,    0,    4.1,  0.6,  1.7,  3.0,  -1.2, 6.5,  2.3,  3.2],  # flux
    [0,    3.3,  -1.3, -0.6, -2.4, 0,    -2.3, 2.4,  0.9,  3.0],  # snare
    [-5.0, -2.8, -1.1, 0,    0,    1.0,  -1.7, 0,    1.0,  4.5],  # kick
    [-2.4, 0,    2.4,  1.0,  0,    6.5,  1.3,  -0.5, 0,    0],  # snare against kick
])
# fmt: on
_ONE, _TWO, _FOUR = 5, 7, 9  # the columns of those lags
_BACKBEAT_WEIGHT = 5.6

_FFT_SIZE = 1280  # SPAN and the longest lag
_BLUR = np.exp(-((2 * np.pi * 1.5 * np.fft.rfftfreq(_FFT_SIZE)) ** 2))  # 15 ms of sloppy playing
_NOISE = np.array([0.05, 0.05, 0.2, 0.2])  # a curve with less energy than this hardly counts
_SPACING = 0.007  # the logarithm of the ratio of one candidate to the next
_DRIFT_COST = 1.0  # of moving to the next candidate
_JUMP_COST = 50.0  # of moving to any
_OCTAVE_COST = 100.0  # of doubling or halving, which is more often the same music heard otherwise


class Tempos:
    """The candidates: all usual tempos, or those within half an octave of a hint."""

    def __init__(self, hint: float | None = None) -> None:
        slowest, fastest = (hint / 1.4, hint * 1.4) if hint else (56, 200)
        self.values = np.exp(np.arange(np.log(slowest), np.log(fastest), _SPACING))
        self.periods = 60 * FRAME_RATE / self.values  # frames
        octaves = np.log2(self.values / (hint or 109))
        usual = 2.6 * octaves - 5.3 * octaves**2 - 9 * np.maximum(np.abs(octaves) - 0.66, 0)
        usual -= 25 * np.maximum(np.log2(self.values / 175), 0)  # mostly loud hi-hats
        self._prior = -30 * octaves**2 if hint else usual
        lags = np.minimum(_LAGS[:, None] * self.periods, _FFT_SIZE - SPAN)
        self._lags = lags.astype(int)
        self._shares = lags - self._lags

    def scores(self, strengths: NDArray[np.float32]) -> tuple[NDArray[np.float64], float]:
        """How well each candidate fits up to SPAN frames of onsets, and how clear the pulse is."""
        by_lag = _correlations(strengths)
        below = by_lag[:, self._lags]
        found = below + self._shares * (by_lag[:, self._lags + 1] - below)
        repeats = found[:2, [_ONE, _TWO, _FOUR]].mean(axis=(0, 1))
        # A sound that swells or fades correlates at every lag, and has no pulse.
        clarity = float(repeats.max() - max(0, repeats.min()))
        _, _, snare, _, against = found
        backbeat = np.maximum(snare[_TWO] - snare[_ONE], 0) * np.maximum(against[_ONE], 0)
        scores = np.einsum("cl,clt->t", _WEIGHTS, found) + clarity * self._prior
        scores += _BACKBEAT_WEIGHT * backbeat / max(clarity, CLEAR)
        return scores / max(clarity, CLEAR) ** 0.5, clarity


def _correlations(strengths: NDArray[np.float32]) -> NDArray[np.float64]:
    """A row for each row of the weights, and a column for each lag in frames."""
    kick, snare, flux = (strengths[:, column] for column in (KICK, SNARE, FLUX))
    # Squaring leaves little of what one drum spills into the other's bands.
    curves = np.stack([accents(strengths), flux, snare**2, kick**2])
    spectra = np.fft.rfft(curves - curves.mean(axis=1, keepdims=True), _FFT_SIZE)
    products = (spectra[[0, 1, 2, 3, 2]] * spectra[[0, 1, 2, 3, 3]].conj()).real
    by_lag = np.fft.irfft(products * _BLUR)
    by_lag[:, _FFT_SIZE - SPAN :] = 0  # these have wrapped round
    energies = by_lag[:4, 0] + _NOISE
    return by_lag / np.append(energies, np.sqrt(energies[2] * energies[3]))[:, None]


def periods_through(
    strengths: NDArray[np.float32], hint: float | None
) -> NDArray[np.float64] | None:
    """The frames to a beat at every STEP of a piece, by Viterbi's algorithm; None if no pulse."""
    tempos = Tempos(hint)
    places = np.arange(len(tempos.values))
    distances = np.abs(places[:, None] - places)
    costs = np.minimum(_DRIFT_COST * distances, _JUMP_COST)
    costs[np.abs(distances * _SPACING - np.log(2)) < 0.04] = _OCTAVE_COST
    centres = range(0, len(strengths), STEP)
    origins = np.zeros((len(centres), len(places)), np.uint8)
    totals = np.zeros(len(places))
    clarities = []
    for step, centre in enumerate(centres):
        checkpoint()
        scores, clarity = tempos.scores(strengths[max(0, centre - SPAN // 2) : centre + SPAN // 2])
        clarities.append(clarity)
        arrivals = totals - costs
        origins[step] = arrivals.argmax(axis=1)
        totals = arrivals[places, origins[step]] + scores * min(1, clarity / CLEAR) ** 2
    # Noise seems to have a pulse now and then, but not for a whole span.
    if not clarities or sorted(clarities)[-min(SPAN // STEP, len(clarities) // 2)] < CLEAR:
        return None
    path = [int(totals.argmax())]
    for origin in origins[:0:-1]:
        path.append(int(origin[path[-1]]))
    return tempos.periods[path[::-1]]
