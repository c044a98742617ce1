"""Keeping a metronome in step with live music: its tempo, its beats and its bars."""

import numpy as np
from numpy.typing import NDArray

from visualiser.sound.metronome import Metronome
from visualiser.sound.onsets import DELAY, accents
from visualiser.sound.spectrum import FRAME_RATE
from visualiser.sound.tempo import CLEAR, SPAN, Tempos

_EVERY = FRAME_RATE // 4  # frames from one judgement to the next
_TEMPO_SPAN = 6 * FRAME_RATE
_SAME_TEMPO = 0.04  # the greatest logarithm of the ratio of two tempos that count as one
_HELD_FOR = 15 * FRAME_RATE // _EVERY  # judgements against a tapped tempo, until it is given up
_PHASES = np.arange(48) / 48
_TRIMS = np.exp(np.linspace(-0.03, 0.03, 13))
_BEATS_BACK = np.arange(10)


class Pulse:
    def __init__(self, metronome: Metronome) -> None:
        self._metronome = metronome
        self._tempos = Tempos()
        self._strengths = np.zeros((SPAN, 3), np.float32)
        self._unjudged = 0  # frames
        self._scores = np.zeros(len(self._tempos.values))
        self._held_tempo: float | None = None
        self._holds_phase = False
        self._doubts = 0
        self._bar_doubts = 0

    def hold(self, phase: bool) -> None:
        """Keeps to the metronome's present tempo, and perhaps its phase, as the user's choice."""
        self._held_tempo = self._metronome.tempo
        self._holds_phase = phase
        self._doubts = 0

    def skip(self, frames: int) -> None:
        """Leaves a gap for sound that was lost, so that the beats before it keep their places."""
        self._append(np.zeros((min(frames, SPAN), 3)))

    def follow(self, strengths: NDArray[np.float64], age: float) -> None:
        """Takes frames of onset strengths. The last ended `age` seconds before the count's time."""
        self._append(strengths)
        self._unjudged += len(strengths)
        if (self._unjudged >= _EVERY and len(strengths) < _EVERY) or self._unjudged >= 4 * _EVERY:
            self._unjudged = 0
            if self._judge_tempo():
                self._judge_phase(age + DELAY)

    def _append(self, strengths: NDArray[np.float64]) -> None:
        self._strengths = np.concatenate(
            [self._strengths[len(strengths) :], strengths], dtype=np.float32
        )

    def _judge_tempo(self) -> bool:
        """Changes to another tempo if that is clearly better. Says if the music has this one."""
        scores, clarity = self._tempos.scores(self._strengths[-_TEMPO_SPAN:])
        if clarity < CLEAR or accents(self._strengths[-FRAME_RATE * 3 // 2 :]).max() < 0.3:
            return False
        self._scores += 0.4 * (scores - self._scores)
        best = float(self._tempos.values[self._scores.argmax()])
        if self._held_tempo:
            octaves = np.log2(best / self._held_tempo)
            agrees = abs(octaves - round(octaves)) * np.log(2) < _SAME_TEMPO
            self._doubts = max(0, self._doubts - 2) if agrees else self._doubts + 1
            if self._doubts < _HELD_FOR:
                return bool(agrees)
            self._held_tempo, self._holds_phase = None, False
        near = np.abs(np.log(self._tempos.values / self._metronome.tempo)) < _SAME_TEMPO / 2
        if self._scores.max() > self._scores[near].max(initial=-1) + 0.05:
            self._metronome.tempo = best
        return True

    def _judge_phase(self, age: float) -> None:
        """Lays combs of beats over the latest accents, and steers towards the one that fits."""
        metronome = self._metronome
        accent = np.convolve(accents(self._strengths)[::-1], [0.15, 0.2, 0.3, 0.2, 0.15], "same")
        periods = 60 * FRAME_RATE / (metronome.tempo * _TRIMS)
        teeth = periods[:, None, None] * (_PHASES[:, None] + _BEATS_BACK)
        fits = np.interp(teeth, np.arange(SPAN), accent, right=0) @ 0.85**_BEATS_BACK
        count = metronome.target - age * metronome.tempo / 60  # at the latest frame
        errors = (_PHASES - count + 0.5) % 1 - 0.5
        if self._holds_phase:
            fits *= np.abs(errors) < 0.15
        fits *= 1 + 0.15 * (np.abs(errors) < 0.1)
        trim, phase = np.unravel_index(fits.argmax(), fits.shape)
        tempo = metronome.tempo * float(_TRIMS[trim]) ** 0.5
        if self._held_tempo:
            tempo = min(max(tempo, self._held_tempo * 0.97), self._held_tempo * 1.03)
        metronome.tempo = tempo
        error = float(errors[phase])
        metronome.steer(error if abs(error) > 0.15 else error / 2)
