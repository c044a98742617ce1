"""Which tempo a few seconds of onsets have, and how the tempo runs through a whole piece."""

import numpy as np
from numpy.typing import NDArray

from visualiser.core.runtime.tasks import checkpoint
from visualiser.sound.onsets import FLUX, KICK, SNARE, accents
from visualiser.sound.spectrum import FRAME_RATE

SPAN = 8 * FRAME_RATE  # frames from which a tempo is judged
STEP = FRAME_RATE // 2  # frames from one judgement to the next
CLEAR = 0.2  # the least clarity of a pulse that is no accident

_FFT_SIZE = 1280  # SPAN and the longest lag
_JUMP_COST = 3.0
_DRIFT_COST = 0.06  # for each step from one candidate to the next
_BLUR = np.exp(-((2 * np.pi * 1.5 * np.fft.rfftfreq(_FFT_SIZE)) ** 2))  # 15 ms of sloppy playing


class Tempos:
    """The candidates: all usual tempos, or those within half an octave of a hint."""

    def __init__(self, hint: float | None = None) -> None:
        slowest, fastest = (hint / 1.4, hint * 1.4) if hint else (56, 200)
        self.values = np.exp(np.arange(np.log(slowest), np.log(fastest), 0.007))
        self.periods = 60 * FRAME_RATE / self.values  # frames
        if hint:
            self._prior = -2 * np.log2(self.values / hint) ** 2
        else:
            octaves = np.abs(np.log2(self.values / 109))
            self._prior = -0.1 * octaves**2 - 2 * np.maximum(octaves - 0.66, 0)

    def scores(self, strengths: NDArray[np.float32]) -> tuple[NDArray[np.float64], float]:
        """How well each candidate fits up to SPAN frames of onsets, and how clear the pulse is."""
        curves = np.stack(
            [accents(strengths), strengths[:, FLUX], strengths[:, SNARE], strengths[:, KICK]]
        )
        spectra = np.fft.rfft(curves - curves.mean(axis=1, keepdims=True), _FFT_SIZE)
        lags = np.fft.irfft(np.abs(spectra) ** 2 * _BLUR)[:, : _FFT_SIZE - SPAN]
        lags /= lags[:, :1] + 0.05

        def at(curve: int, beats: float) -> NDArray[np.float64]:
            return np.interp(beats * self.periods, np.arange(lags.shape[1]), lags[curve], right=0)

        pulse = sum(at(0, k) + at(1, k) for k in (1, 2, 4)) / 6
        clarity = float(np.max(pulse))
        return pulse + max(clarity, 0) * self._prior, clarity


def periods_through(
    strengths: NDArray[np.float32], hint: float | None
) -> NDArray[np.float64] | None:
    """The frames to a beat at every STEP of a piece, by Viterbi's algorithm. None without a pulse."""
    tempos = Tempos(hint)
    places = np.arange(len(tempos.values))
    costs = np.minimum(_DRIFT_COST * np.abs(places[:, None] - places), _JUMP_COST)
    centres = range(0, len(strengths), STEP)
    origins = np.zeros((len(centres), len(places)), np.uint8)
    totals = np.zeros(len(places))
    clearest = 0.0
    for step, centre in enumerate(centres):
        checkpoint()
        scores, clarity = tempos.scores(strengths[max(0, centre - SPAN // 2) : centre + SPAN // 2])
        clearest = max(clearest, clarity)
        arrivals = totals - costs
        origins[step] = arrivals.argmax(axis=1)
        totals = arrivals[places, origins[step]] + scores
    if clearest < CLEAR:
        return None
    path = [int(totals.argmax())]
    for origin in origins[:0:-1]:
        path.append(int(origin[path[-1]]))
    return tempos.periods[path[::-1]]
