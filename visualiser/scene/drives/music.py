"""A scene's [sound] table: its music, or else the tempo of a metronome."""

import math
from pathlib import Path
from typing import Any, Self

from pydantic import InstanceOf, SkipValidation

from visualiser.core import limits
from visualiser.core.parameters.declaring import Parameters, parameter
from visualiser.core.parameters.durations import Metre, counting_in, seconds_in
from visualiser.sound.heard import USUAL_TEMPO, Heard
from visualiser.sound.track import Track


def input_named(audio: str) -> str | None:
    """The device in "input:NAME", or "" for "input"; None for anything else, which is a file."""
    word, _, name = audio.strip().partition(":")
    return name.strip() if word.lower() == "input" else None


class Sound(Parameters):
    """The music that drives hear, and that the window and a video play."""

    file: str | None = parameter(None, "A file of sound, relative to the scene's.", unit="file")
    start: float = parameter(
        0.0,
        "Seconds into the file at which the scene begins.",
        -limits.DURATION,
        limits.DURATION,
        unit="seconds",
    )
    tempo: float | None = parameter(
        None,
        "Beats a minute; left out, the file's, or else 120. With a file it is a hint.",
        20,
        400,
    )
    beats_per_bar: int = parameter(4, "How many beats make a bar.", 1, 64)
    track: SkipValidation[InstanceOf[Track] | None] = None

    def analysed(self) -> Self:
        """With its file's `track`. Raises InputError for a file that cannot be read."""
        if not self.file:
            return self.model_copy(update={"file": None, "track": None})
        track = Track.of(Path(self.file), self.tempo, self.beats_per_bar)
        return self.model_copy(update={"track": track})

    def heard(self, time: float, pace: float = 1.0) -> Heard:
        """At a time of the scene, each second of which is `pace` seconds of the file.

        The beats and the flow are counted from the scene's start."""
        if self.track is None:
            return Heard.silence(time, self.tempo or USUAL_TEMPO)
        now = self.track.at(self.start + time * pace)
        if not self.start:
            return now
        first = self.track.at(self.start)
        beat = max(now.beat - self.bar_at(first.beat), 0.0)
        return now._replace(beat=beat, flow=now.flow - first.flow)

    def counts_at(self, beat: float) -> dict[str, float]:
        """The signals that follow from the beat."""
        to_go = -beat % 1
        return {"bar": beat / self.beats_per_bar, "stride": beat + to_go - to_go**3}

    def bar_at(self, beat: float) -> float:
        """The first beat of the bar that is on, or that begins within half a beat."""
        return math.floor((beat + 0.5) / self.beats_per_bar) * self.beats_per_bar

    def time_of(self, beat: float) -> float:
        """The scene's time at a beat."""
        if self.track is None:
            return beat * 60 / (self.tempo or USUAL_TEMPO)
        first = self.bar_at(self.track.at(self.start).beat) if self.start else 0
        return max(self.track.time_of(first + beat) - self.start, 0.0)

    def seconds_in(self, time: Any) -> Any:
        """The seconds in a text such as "8 beats" or "1:30". Anything else is given back."""
        with counting_in(self.metre):
            seconds = seconds_in(time, is_moment=True) if isinstance(time, str) else None
        return time if seconds is None else seconds

    @property
    def metre(self) -> Metre:
        tempo = self.track.tempo if self.track else self.tempo or USUAL_TEMPO
        return Metre(tempo, self.beats_per_bar, self.time_of)
