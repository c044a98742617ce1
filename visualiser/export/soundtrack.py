"""A video's sound: from any file that FFmpeg knows, cut or padded to the video's length."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visualiser.core.errors import InputError
from visualiser.sound.decoding import decode

RATE = 48_000
_CODECS = {"mp4": "aac", "mov": "pcm_s16le", "webm": "libopus"}
_FADE = 1.0  # seconds, where it is cut short


@dataclass(frozen=True)
class Soundtrack:
    path: Path
    length: int  # samples
    start: float = 0.0  # seconds into the file, at which the recording begins
    end: float = 0.0  # seconds, at which the whole film ends

    @classmethod
    def of(cls, path: Path) -> "Soundtrack":
        """Read the file right through, so that a fault shows before the long work."""
        length = sum(block.shape[1] for block in decode(path, RATE, "stereo"))
        if not length:
            raise InputError(f"{path}: holds no sound.")
        return cls(path, length)

    @property
    def seconds(self) -> float:
        return self.length / RATE


class SoundWriter:
    def __init__(self, track: Soundtrack, container: Any, name: str) -> None:
        self._track = track
        self._container = container
        self._stream = container.add_stream(_CODECS[name], RATE, layout="stereo")
        self._stream.bit_rate = 192_000
        self._blocks = decode(track.path, RATE, "stereo")
        self._read = np.zeros((2, 0), np.float32)
        self._written = 0
        first = round(track.start * RATE)
        self._silence = max(-first, 0)  # samples of it, before the file begins
        for _ in range(max(first, 0) // RATE):
            self._taken(RATE)
        self._taken(max(first, 0) % RATE)

    def write_until(self, seconds: Fraction) -> None:
        import av

        count = round(seconds * RATE) - self._written
        if count <= 0:
            return
        samples = self._taken(count)
        if self._track.seconds > self._track.end + 0.1:
            times = self._track.start + (self._written + np.arange(count)) / RATE
            samples *= np.clip((self._track.end - times) / min(_FADE, self._track.end / 4), 0, 1)
        frame = av.AudioFrame.from_ndarray(samples, "fltp", "stereo")
        frame.rate, frame.time_base, frame.pts = RATE, Fraction(1, RATE), self._written
        self._written += count
        self._container.mux(self._stream.encode(frame))

    def finish(self) -> None:
        self._container.mux(self._stream.encode())

    def _taken(self, count: int) -> NDArray[np.float32]:
        """The next `count` samples. Past the file's end they are silence."""
        if silent := min(self._silence, count):
            self._silence -= silent
            self._read = np.hstack([np.zeros((2, silent), np.float32), self._read])
        while self._read.shape[1] < count:
            block = next(self._blocks, np.zeros((2, count), np.float32))
            self._read = np.hstack([self._read, block])
        taken, self._read = np.hsplit(self._read, [count])
        return taken.copy()
