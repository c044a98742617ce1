"""Placing the beats of a whole piece, and telling which of them begin bars."""

import numpy as np
from numpy.typing import NDArray

from visualiser.core.runtime.tasks import checkpoint
from visualiser.sound.onsets import KICK, SNARE, beat_accents
from visualiser.sound.tempo import STEP, periods_through

_TIGHTNESS = 300.0  # an interval costs this times the squared logarithm of its ratio to the period
_BLUR = np.array([0.25, 0.5, 0.25], np.float32)
_DOUBT = 4  # steps by which a change of tempo may be misplaced
_FAINT = 0.25  # of the typical beat's accent; the beats begin with the first that has more
_PLAIN_DOWNBEAT = 0.35  # by how much another beat's evidence must be better


def find_beats(strengths: NDArray[np.float32], hint: float | None) -> NDArray[np.float64]:
    """The beats' places among frames of onset strengths, in frames; none if there is no pulse."""
    periods = periods_through(strengths, hint)
    if periods is None:
        return np.zeros(0)
    each_frame = np.repeat(periods.round().astype(np.int32), STEP)[: len(strengths)]
    accent = np.convolve(beat_accents(strengths, each_frame), _BLUR, "same")
    frames = _best_chain(accent, periods)
    sounding = np.flatnonzero(accent[frames] > _FAINT * np.percentile(accent[frames], 90))
    if len(sounding) < 3:
        return np.zeros(0)
    frames = frames[sounding[0] : sounding[-1] + 1]
    # The top of a parabola through three frames.
    left, middle, right = (accent.take(frames + side, mode="clip") for side in (-1, 0, 1))
    curvature = np.maximum(2 * middle - left - right, 0.005)
    return frames + np.clip((right - left) / (2 * curvature), -0.5, 0.5)


def _best_chain(accent: NDArray[np.float32], periods: NDArray[np.float64]) -> NDArray[np.intp]:
    """The frames with the most accent and the most regular intervals, by dynamic programming."""
    margin = int(1.5 * periods.max()) + 2
    totals = np.zeros(margin + len(accent))
    intervals = np.zeros(len(accent), np.int16)
    start = 0
    while start < len(accent):
        checkpoint()
        step = start // STEP
        near = periods.take([step, step - _DOUBT, step + _DOUBT], mode="clip")
        tried = np.arange(max(1, int(0.7 * near.min())), int(1.4 * near.max()) + 1)
        # The period from before or after costs a little more than the present one.
        costs = _TIGHTNESS * np.log(tried[:, None] / near) ** 2 + [0, 0.1, 0.1]
        # No frame of a run this short can follow another of it, so all are done at once.
        frames = np.arange(start, min(start + tried[0], len(accent)))
        arrivals = totals[margin + frames[:, None] - tried] - costs.min(axis=1)
        totals[margin + frames] = arrivals.max(axis=1) + accent[frames]
        intervals[frames] = tried[arrivals.argmax(axis=1)]
        start += len(frames)
    last = totals[margin:][-int(periods[-1]) - 1 :]
    chain = [len(accent) - len(last) + int(last.argmax())]
    while (earlier := chain[-1] - int(intervals[chain[-1]])) >= 0:
        chain.append(earlier)
    return np.array(chain[::-1])


def first_downbeat(
    strengths: NDArray[np.float32], beats: NDArray[np.float64], beats_per_bar: int
) -> int:
    """Which of the first bar's beats is the downbeat: 0, unless it is plainly another.

    A downbeat has the kick and the strongest accent, and is no backbeat.
    """
    bars = len(beats) // beats_per_bar
    if not bars:
        return 0
    frames = np.round(beats[: bars * beats_per_bar]).astype(int)[:, None] + np.arange(-2, 3)
    on_beats = strengths.take(frames, axis=0, mode="clip").max(axis=1)
    typical = on_beats.reshape(bars, beats_per_bar, -1).mean(axis=0)
    evidence = typical[:, KICK] + 0.8 * typical[:, SNARE]
    if beats_per_bar % 2 == 0:  # a backbeat comes again two beats later, and an accent does not
        evidence -= 1.6 * np.minimum(typical[:, SNARE], np.roll(typical[:, SNARE], 2))
    else:
        evidence -= 0.5 * typical[:, SNARE]
    if evidence.max() - evidence[0] < _PLAIN_DOWNBEAT:
        return 0
    return int(np.argmax(evidence > evidence.max() - _PLAIN_DOWNBEAT / 3))
