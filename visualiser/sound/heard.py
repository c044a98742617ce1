"""What is heard at one moment."""

from typing import NamedTuple

USUAL_TEMPO = 120.0  # beats a minute


class Heard(NamedTuple):
    """The first five run from 0 to 1. Loudness is measured against its own last few seconds."""

    level: float = 0.0
    bass: float = 0.0
    mid: float = 0.0
    treble: float = 0.0
    hit: float = 0.0  # 1 at an onset, and then falling
    beat: float = 0.0  # the beats so far; a whole number on each
    flow: float = 0.0  # seconds on a clock that runs faster when the music is louder
    tempo: float = USUAL_TEMPO

    @classmethod
    def silence(cls, time: float, tempo: float = USUAL_TEMPO) -> "Heard":
        """With no sound at all, a metronome keeps the beat."""
        return cls(beat=time * tempo / 60, flow=time, tempo=tempo)
