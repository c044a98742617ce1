"""A count of beats that can be tapped, and steered without a jump."""

import math

import numpy as np

_SERIES_GAP = 2.0  # seconds between taps, beyond which a new series begins
_BOUNCE = 0.1  # seconds; a tap so soon after another is the same one
_TAPS = 12  # the last so many count
_STEERING = 0.2  # seconds: the time constant with which an error of phase dies away
_MOST_STEERING = 0.6  # of the tempo, so that the count always goes forward


class Metronome:
    def __init__(self, tempo: float) -> None:
        self.tempo = tempo
        self.beats_per_bar = 4
        self.beat = 0.0
        self._owed = 0.0  # beats by which the count is still to be steered
        self._taps: list[float] = []
        self._first_tap = 0.0  # the number of the beat that the first of them stands for

    @property
    def target(self) -> float:
        """What the count would be, had all steering been done at once."""
        return self.beat + self._owed

    def advance(self, seconds: float) -> None:
        beats = seconds * self.tempo / 60
        most = _MOST_STEERING * beats
        steered = min(most, max(-most, self._owed * -math.expm1(-seconds / _STEERING)))
        self._owed -= steered
        self.beat += beats + steered

    def steer(self, beats: float) -> None:
        """Moves the target, which the count then reaches by running faster or slower."""
        self._owed += beats

    def tap(self, now: float, beats_per_bar: int) -> int:
        """Gives the taps in the series so far. The first is a downbeat; more set the tempo."""
        self.beats_per_bar = beats_per_bar
        if not self._taps or now - self._taps[-1] > _SERIES_GAP:
            self._taps = [now]
            self.beat = self._first_tap = float(
                math.ceil(self.beat / beats_per_bar) * beats_per_bar
            )
            self._owed = 0.0
        elif now - self._taps[-1] > _BOUNCE:
            self._taps.append(now)
            if len(self._taps) > _TAPS:
                del self._taps[0]
                self._first_tap += 1
            # The line through the taps' times by least squares.
            times = np.array(self._taps) - now
            numbers = np.arange(len(times)) - (len(times) - 1) / 2
            period = float(numbers @ times / (numbers @ numbers))
            self.tempo = 60 / period
            target = self._first_tap + (len(times) - 1) / 2 - float(times.mean()) / period
            self._owed = target - self.beat
        return len(self._taps)
