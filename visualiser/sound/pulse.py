"""Keeping a metronome in step with live music: its tempo, its beats and its bars."""

import math

import numpy as np
from numpy.typing import NDArray

from visualiser.sound.beats import first_downbeat
from visualiser.sound.metronome import Metronome
from visualiser.sound.onsets import DELAY, accents, beat_accents
from visualiser.sound.spectrum import FRAME_RATE
from visualiser.sound.tempo import CLEAR, SPAN, Tempos

_JUDGEMENTS = 4  # a second
_EVERY = FRAME_RATE // _JUDGEMENTS  # frames
_TEMPO_SPAN = 6 * FRAME_RATE
_AUDIBLE = 0.3  # the least accent that may be a beat
_PAUSE = 3 * FRAME_RATE // 2  # frames without one, after which the metronome is left alone
_SAME_TEMPO = 0.04  # the greatest logarithm of the ratio of two tempos that count as one
_HELD_FOR = 15 * _JUDGEMENTS  # against a tapped tempo, until it is given up
_HELD_TRIM = 1.03  # the most by which music changes a tapped tempo meanwhile
_HELD_SLIP = 0.08 * FRAME_RATE  # frames by which taps may have missed the music
_SETTLED = 8 * _JUDGEMENTS  # at one tempo, after which it takes more to change anything
_NEAR = 0.15  # beats; a greater error of phase means that another onset is taken for the beat
_PHASES = np.arange(48) / 48
_TRIMS = np.exp(np.linspace(-0.03, 0.03, 13))
_RECENCY = 0.84 ** np.arange(12)  # the weight of each beat, from the latest back
_TEETH = (_PHASES[:, None] + np.arange(len(_RECENCY))) / _TRIMS[:, None, None]  # beats ago


class Pulse:
    def __init__(self, metronome: Metronome) -> None:
        self._metronome = metronome
        self._tempos = Tempos()
        self._strengths = np.zeros((SPAN, 3), np.float32)
        self._unjudged = 0  # frames
        self._is_phase_due = False
        self._scores = np.zeros(len(self._tempos.values))
        self._held_tempo: float | None = None
        self._holds_phase = False
        # These count judgements.
        self._steady = 0
        self._against_held = 0
        self._against_phase = 0
        self._against_bar = 0

    def hold_tempo(self) -> None:
        """Keeps to the metronome's present tempo, which the user chose, but not to its phase."""
        self._held_tempo = self._metronome.tempo
        self._holds_phase = False
        self._against_held = 0

    def hold_phase(self) -> None:
        """Keeps to the metronome's present beats and bars, for as long as the tempo lasts."""
        self._holds_phase = True

    def skip(self, seconds: float) -> None:
        """Leaves a gap for sound that was lost, so that the beats before it keep their places."""
        self._append(np.zeros((round(min(seconds * FRAME_RATE, SPAN)), 3)))

    def follow(self, strengths: NDArray[np.float64], age: float) -> None:
        """Takes frames of onset strengths. The last ended `age` seconds before the count's time."""
        self._append(strengths)
        self._unjudged += len(strengths)
        # So that no call is long, each does one job, or none if it has had much to analyse.
        if len(strengths) >= _EVERY and self._unjudged < 3 * _EVERY:
            return
        if self._is_phase_due:
            self._is_phase_due = False
            self._judge_phase(age + DELAY)
            if not self._holds_phase:
                self._judge_bar(age + DELAY)
        elif self._unjudged >= _EVERY:
            self._unjudged = 0
            is_sounding = accents(self._strengths[-_PAUSE:]).max() > _AUDIBLE
            self._is_phase_due = bool(is_sounding) and self._judge_tempo()

    def _append(self, strengths: NDArray[np.float64]) -> None:
        kept = self._strengths[len(strengths) :]
        self._strengths = np.concatenate([kept, strengths], dtype=np.float32)

    def _judge_tempo(self) -> bool:
        """Changes to another tempo if that is clearly better. Says if the music has this one."""
        scores, clarity = self._tempos.scores(self._strengths[-_TEMPO_SPAN:])
        if clarity < CLEAR:
            return False
        self._scores += 0.4 * (scores - self._scores)
        best = float(self._tempos.values[self._scores.argmax()])
        if self._held_tempo:
            agrees = _are_octaves(best, self._held_tempo)
            self._against_held = max(0, self._against_held + (-2 if agrees else 1))
            if self._against_held < _HELD_FOR:
                return agrees
            self._held_tempo = None
        tempo = self._metronome.tempo
        near = np.abs(np.log(self._tempos.values / tempo)) < _SAME_TEMPO / 2
        margin = (4 if _are_octaves(best, tempo) else 3) * min(1, self._steady / _SETTLED) ** 2
        self._steady += 1
        if self._scores.max() > self._scores[near].max(initial=-np.inf) + margin:
            self._metronome.tempo = best
            self._steady = 0
            self._holds_phase = False
        return True

    def _judge_phase(self, age: float) -> None:
        """Lays combs of beats over the latest accents, and steers towards the one that fits."""
        metronome = self._metronome
        period = 60 * FRAME_RATE / metronome.tempo
        accent = beat_accents(self._strengths, np.full(SPAN, round(period), np.int32))
        blurred = np.convolve(accent[::-1], [0.15, 0.2, 0.3, 0.2, 0.15], "same")
        teeth = (period * _TEETH + 0.5).astype(int)
        fits = np.append(blurred, 0).take(teeth, mode="clip") @ _RECENCY
        errors = (_PHASES - self._count(age) + 0.5) % 1 - 0.5
        near = fits * (np.abs(errors) < _NEAR)
        if self._holds_phase:  # or the comb would creep from a tapped off-beat to the beat
            near *= (np.abs(errors) * period < _HELD_SLIP) & (np.abs(_TRIMS - 1) < 0.012)[:, None]
        self._against_phase = self._against_phase + 1 if fits.max() > 1.15 * near.max() else 0
        if not self._holds_phase and self._against_phase > self._patience(2):
            near = fits
        if near.max() < fits.mean():
            return
        trim, phase = np.unravel_index(near.argmax(), near.shape)
        metronome.tempo *= float(_TRIMS[trim]) ** 0.5
        if held := self._held_tempo:
            metronome.tempo = min(max(metronome.tempo, held / _HELD_TRIM), held * _HELD_TRIM)
        error = float(errors[phase])
        metronome.steer(error if abs(error) >= _NEAR else error / 2)

    def _judge_bar(self, age: float) -> None:
        """Gains or loses whole beats, if the downbeat is plainly elsewhere."""
        bar = self._metronome.beats_per_bar
        count = self._count(age)
        period = 60 * FRAME_RATE / self._metronome.tempo
        sounding = SPAN - int(np.argmax(accents(self._strengths) > _AUDIBLE))
        beats = int(sounding / period + 1.1 - count % 1) // bar * bar
        numbers = math.floor(count) - np.arange(beats)[::-1]
        frames = np.roll(SPAN - 1 - (count - numbers) * period, math.floor(count) + 1)
        shift = first_downbeat(self._strengths, frames, bar)
        self._against_bar = self._against_bar + 1 if shift else 0
        if self._against_bar > 1 + self._patience(8):
            self._metronome.steer(-shift if shift < bar / 2 else bar - shift)
            self._against_bar = 0

    def _count(self, age: float) -> float:
        """The beats so far, `age` seconds ago."""
        return self._metronome.target - age * self._metronome.tempo / 60

    def _patience(self, seconds: float) -> float:
        """How many judgements must agree on a change: none while the tempo is new."""
        return seconds * _JUDGEMENTS if self._steady > _SETTLED else 0


def _are_octaves(one: float, other: float) -> bool:
    """Whether two tempos are the same, but perhaps for doubling."""
    octaves = math.log2(one / other)
    return abs(octaves - round(octaves)) * math.log(2) < _SAME_TEMPO
