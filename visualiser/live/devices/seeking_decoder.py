"""Decodes a file's sound from any place, counted as decoding it straight through would count.

A seek goes by timestamps, which may begin anywhere, skip, or start again. So `survey` reads through
the file bit by bit, and notes wherever they part from the count of samples.
"""

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import av
import numpy as np

from visualiser.live.devices.playhead import Samples
from visualiser.live.devices.sdl_audio import RATE

_RUN_UP = 0.3  # seconds: a decoder needs some frames before its sound is right
_TOLERANCE = 0.004  # seconds; Matroska rounds its timestamps to milliseconds
_MOST_SHIFTS = 4096


class SeekingDecoder:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._files = ExitStack()
        self._container: Any = None
        # From each of these seconds on, timestamps are ahead of the count by so many seconds.
        self._shifts: list[tuple[float, float]] = []
        self._seekable = True
        self._survey = self._surveyed()
        self.survey()
        if not self._shifts:
            raise ValueError("no sound")

    def survey(self) -> bool:
        """Read one frame more. False when there is nothing left to learn."""
        return next(self._survey, False)

    def blocks(self, place: int) -> tuple[int, Iterator[Samples]]:
        """The stereo sound from the sample `place` or before it, and the sample it starts at."""
        for run_up in (_RUN_UP, 2.0, 20.0):  # some formats land later than they are asked to
            seconds = place / RATE - run_up
            if seconds <= 0 or not self._seekable:
                break
            with suppress(av.FFmpegError, StopIteration):
                start, frames = self._sought(seconds)
                if start <= place / RATE - _RUN_UP / 2:
                    return round(start * RATE), _stereo(frames)
        self._files.close()
        self._container = _opened(self._path, self._files)
        return 0, _stereo(_frames(self._container))

    def close(self) -> None:
        self._files.close()
        self._survey = iter(())

    def _sought(self, seconds: float) -> tuple[float, Iterator[Any]]:
        self._container = self._container or _opened(self._path, self._files)
        stream = self._container.streams.audio[0]
        _, shift = self._shifts[bisect_right(self._shifts, seconds, key=lambda each: each[0]) - 1]
        self._container.seek(int((seconds + shift) / stream.time_base), stream=stream)
        frames = _frames(self._container)
        next(frames)  # the first may be short, or have the time of the one before
        frame = next(frames)
        if frame.time is None:
            raise StopIteration
        index = bisect_right(self._shifts, frame.time, key=sum)
        return frame.time - self._shifts[max(index - 1, 0)][1], chain([frame], frames)

    def _surveyed(self) -> Iterator[bool]:
        with ExitStack() as files:
            seconds = 0.0
            for frame in _frames(_opened(self._path, files)):
                shift = (frame.time or 0) - seconds
                last = self._shifts[-1][1] if self._shifts else None
                if last is None or abs(shift - last) > _TOLERANCE:
                    self._shifts.append((seconds, shift))
                restarted = last is not None and shift < last - _RUN_UP
                if frame.time is None or restarted or len(self._shifts) > _MOST_SHIFTS:
                    self._seekable = False
                    return
                seconds += frame.samples / frame.sample_rate
                yield True


def _opened(path: Path, files: ExitStack) -> Any:
    # A playlist could otherwise send FFmpeg to other files, or to the network.
    file = files.enter_context(path.open("rb"))
    options = {"protocol_whitelist": "none"}
    return files.enter_context(av.open(file, "r", options=options, metadata_errors="ignore"))


def _frames(container: Any) -> Iterator[Any]:
    """The first sound's frames. A damaged packet is left out, and damage beyond that ends them."""
    with suppress(av.FFmpegError, IndexError):
        for packet in container.demux(container.streams.audio[0]):
            with suppress(av.FFmpegError):
                yield from packet.decode()


def _stereo(frames: Iterator[Any]) -> Iterator[Samples]:
    """The frames at the speaker's rate. Their own rate and channels may change on the way."""
    for (_, _, _, channels), alike in groupby(frames, _format):
        resampler = av.AudioResampler("flt", "stereo", RATE)
        # FFmpeg adds the centre and the rear to each side at -3 dB, which could clip.
        gain = np.float32(1 if channels <= 2 else 1 / (1 + 2 * 0.5**0.5))
        for frame in chain(alike, [None]):
            if frame:
                frame.pts = None
            for each in resampler.resample(frame):
                samples = np.asarray(each.to_ndarray(), np.float32).reshape(-1, 2)
                yield (np.nan_to_num(samples, posinf=0, neginf=0) * gain).clip(-2, 2)


def _format(frame: Any) -> tuple[str, int, str, int]:
    return frame.format.name, frame.sample_rate, frame.layout.name, frame.layout.nb_channels
