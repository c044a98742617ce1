"""Listening to live sound, which must be judged as it comes."""

import math

import numpy as np
from numpy.typing import NDArray

from visualiser.sound.heard import USUAL_TEMPO, Heard
from visualiser.sound.levels import PEAK, Levels
from visualiser.sound.metronome import Metronome
from visualiser.sound.onsets import HIT, Onsets
from visualiser.sound.pulse import Pulse
from visualiser.sound.spectrum import Spectrum

_BACKLOG = 0.4  # seconds. After a stall no more is analysed, or the next frame would be late too.
_PATIENCE = 0.15  # seconds without samples, after which the device counts as silent
_FADE = 0.07  # seconds: the time constant with which the levels then fall
_FLOW_EASING = 0.1  # seconds


class Follower:
    """Turns blocks of samples into what is heard. Without any it is a metronome."""

    def __init__(self, rate: int, tempo: float = USUAL_TEMPO) -> None:
        self._rate = rate
        self._spectrum = Spectrum(rate)
        self._levels = Levels()
        self._onsets = Onsets()
        self._metronome = Metronome(float(tempo))
        self._pulse = Pulse(self._metronome)
        self._now: float | None = None
        self._fed_at = -math.inf
        self._loudness = [0.0] * 4  # level, bass, mid and treble
        self._hit = 0.0
        self._unheard_hit = 0.0  # the greatest since `heard` was last called
        self._flow = 0.0
        self._speed = self._wanted_speed = 1.0

    def feed(self, samples: NDArray[np.float32], now: float) -> None:
        """Takes the mono samples that have come since the last call. The last is from `now`."""
        clock = self._advance(now)
        if not len(samples):
            return
        samples = samples[-round(_BACKLOG * self._rate) :]
        missing = now - self._fed_at - len(samples) / self._rate
        self._fed_at = now
        powers = self._spectrum.powers(samples[None])
        if not len(powers):
            return
        levels = self._levels.follow(powers)
        onsets = self._onsets.follow(powers, levels[:, PEAK])
        *self._loudness, self._wanted_speed, _ = levels[-1].tolist()
        hits = onsets[:, HIT].tolist()
        self._hit = hits[-1]
        self._unheard_hit = max(self._unheard_hit, *hits)
        if missing > _PATIENCE or len(samples) >= round(_BACKLOG * self._rate):
            self._pulse.skip(max(missing, 0.0))
        self._pulse.follow(onsets[:, :HIT], clock - now + self._spectrum.waiting)

    def heard(self, now: float) -> Heard:
        self._advance(now)
        fade = math.exp(-max(0.0, now - self._fed_at - _PATIENCE) / _FADE)
        signals = [*self._loudness, max(self._hit, self._unheard_hit)]
        self._unheard_hit = 0.0
        signals = [each * fade if fade > 1e-3 else 0.0 for each in signals]
        return Heard._make([*signals, self._metronome.beat, self._flow, self._metronome.tempo])

    def tap(self, now: float, beats_per_bar: int = 4) -> None:
        """The first tap of a series is a downbeat, and later ones give the tempo and the phase."""
        self._advance(now)
        if self._metronome.tap(now, beats_per_bar) > 1:
            self._pulse.hold_tempo()
        self._pulse.hold_phase()

    def set_tempo(self, tempo: float, now: float) -> None:
        """Like a tapped tempo, it holds until the music has plainly had another for a while."""
        self._advance(now)
        self._metronome.tempo = float(tempo)
        self._pulse.hold_tempo()

    def _advance(self, now: float) -> float:
        """Runs the clocks until `now`, and gives their time, which never goes back."""
        if self._now is None:
            self._now = now
        elif now > self._now:
            seconds = float(now - self._now)
            self._now = now
            wanted = self._wanted_speed if now - self._fed_at < _PATIENCE else 1.0
            self._speed += (wanted - self._speed) * -math.expm1(-seconds / _FLOW_EASING)
            self._flow += self._speed * seconds
            self._metronome.advance(seconds)
        return self._now
