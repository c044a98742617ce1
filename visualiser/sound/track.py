"""A file's sound, analysed beforehand so that what is heard is a pure function of the time."""

import hashlib
import stat
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from visualiser.core.errors import InputError
from visualiser.core.files import note_read
from visualiser.core.runtime.tasks import checkpoint
from visualiser.sound import analysis_files
from visualiser.sound.analysis import Analysis, analyse, check_length
from visualiser.sound.decoding import stated_seconds
from visualiser.sound.heard import Heard
from visualiser.sound.spectrum import FRAME_RATE

_LARGE = 2**28  # bytes; such a file's length is checked before it is read through for its digest
_TEMPO_BEATS = 8  # the tempo at a moment is the mean over so many


class Track:
    """An immutable value, which needs its file no longer. Make one with `Track.of`."""

    def __init__(self, digest: str, analysis: Analysis) -> None:
        self._digest = digest
        self._analysis = analysis
        analysis.beats.flags.writeable = False
        self._flows = np.append(0, np.cumsum(analysis.speeds[:-1], dtype=float) / FRAME_RATE)
        beats = analysis.beats
        span = min(_TEMPO_BEATS, len(beats) - 1)
        tempos = 60 * span / (beats[span:] - beats[:-span])
        self._tempos = np.pad(tempos, (span // 2, span - span // 2), "edge")
        self._tempo = float(np.median(tempos))

    @classmethod
    def of(cls, path: Path, tempo: float | None = None, beats_per_bar: int = 4) -> "Track":
        """Analyses a file, unless that has been done. `tempo` settles half or double time."""
        note_read(path)
        if not (1 <= (1 if tempo is None else tempo) <= 2000 and beats_per_bar >= 1):
            raise InputError(f"{path}: needs a tempo from 1 to 2000, and a beat or more to a bar.")
        try:
            status = path.stat()
            if not stat.S_ISREG(status.st_mode):
                what = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
                raise InputError(f"{path}: is {what}, not a sound file.")
            stamp = (status.st_ino, status.st_size, status.st_mtime_ns)
            return _track_of(path, stamp, float(tempo) if tempo else None, beats_per_bar)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"{path}: cannot be read: {cause}.") from error

    @property
    def digest(self) -> str:
        """Of the file's content, the hinted tempo and the beats in a bar."""
        return self._digest

    @property
    def seconds(self) -> float:
        return self._analysis.seconds

    @property
    def tempo(self) -> float:
        """The typical one, in beats a minute."""
        return self._tempo

    @property
    def beats(self) -> NDArray[np.float64]:
        """Their times. The first is not number 0 if the music starts within a bar."""
        return self._analysis.beats

    def at(self, time: float) -> Heard:
        time = float(time)
        beat, tempo = self._beat_at(time)
        inside = min(self.seconds, max(0.0, time))
        row, share = divmod(inside * FRAME_RATE, 1)
        rows = slice(int(row), int(row) + 2)
        flow, next_flow = self._flows[rows].tolist()
        flow += share * (next_flow - flow)
        if time != inside:
            return Heard(beat=beat, flow=flow + max(0.0, time - inside), tempo=tempo)
        pairs = zip(*self._analysis.signals[rows].tolist(), strict=True)
        return Heard._make([*[a + share * (b - a) for a, b in pairs], beat, flow, tempo])

    def _beat_at(self, time: float) -> tuple[float, float]:
        """The beats so far, and the tempo."""
        first_number = self._analysis.first_number
        index = int(self.beats.searchsorted(time, "right")) - 1
        tempo = self._tempos.item(max(index, 0))
        if index < 0:
            return first_number * time / self.beats.item(0) if time > 0 else 0.0, tempo
        last = self.beats.item(index)
        period = self.beats.item(index + 1) - last if index + 1 < len(self.beats) else 60 / tempo
        return first_number + index + (time - last) / period, tempo

    def time_of(self, beat: float) -> float:
        """When `at` gives this beat. Beat 0 is the first one, or time 0 if that has a number."""
        first_number = self._analysis.first_number
        place = max(0.0, float(beat)) - first_number
        if place < 0:
            return self.beats.item(0) * (1 + place / first_number)
        index = int(min(place, len(self.beats) - 1))
        last = self.beats.item(index)
        if index + 1 < len(self.beats):
            return last + (place - index) * (self.beats.item(index + 1) - last)
        return last + (place - index) * 60 / self._tempos.item(-1)

    def outline(self, start: float, end: float, count: int) -> NDArray[np.float32]:
        """The greatest loudness in each of `count` equal stretches; 1 is a sine at full scale."""
        # Positive floats are ordered as their bits are, and numpy is far quicker with integers.
        loudness = self._analysis.loudness.view(np.int16)
        edges = np.linspace(start, max(start, end), max(count, 0) + 1)
        rows = np.round(edges.clip(0, self.seconds) * FRAME_RATE).astype(int)
        peaks = np.maximum.reduceat(loudness[: rows[-1] + 1], rows)[:-1].view(np.float16)
        return (peaks * ((edges[1:] > 0) & (edges[:-1] < self.seconds))).astype(np.float32)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Track) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"Track({self._digest}, {self.seconds:.1f} s)"

    def __reduce__(self) -> tuple[type["Track"], tuple[str, Analysis]]:
        return Track, (self._digest, self._analysis)


@lru_cache(maxsize=8)
def _track_of(path: Path, stamp: tuple[int, ...], tempo: float | None, beats_per_bar: int) -> Track:
    """`stamp` changes when the file does."""
    if path.stat().st_size > _LARGE:
        check_length(path, stated_seconds(path))
    content = hashlib.sha256(f"{tempo} {beats_per_bar} ".encode())
    with path.open("rb") as file:
        while block := file.read(2**22):
            checkpoint()
            content.update(block)
    digest = content.hexdigest()[:24]
    analysis = analysis_files.load(digest)
    if analysis is None:
        analysis = analyse(path, tempo, beats_per_bar)
        analysis_files.save(digest, analysis)
    return Track(digest, analysis)
