"""Decodes a file's sound from any place, counted as decoding it straight through would count.

A seek goes by timestamps, which may begin anywhere, skip, or start again. So `survey` reads through
the file bit by bit, and notes wherever they part from the count of samples.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import accumulate, chain, groupby, islice
from pathlib import Path
from statistics import median_low
from typing import Any, NamedTuple

import av
import numpy as np

from visualiser.live.devices.playhead import Samples
from visualiser.live.devices.sdl_audio import RATE

_RUN_UP = 0.8  # seconds: a frame of MP3 may need bits from so long before it
_TOLERANCE = 0.004  # seconds; Matroska rounds its timestamps to milliseconds
_GROUP = 9  # frames whose timestamps vote, since in Ogg a single one is often wrong
_MOST_SHIFTS = 10_000


class _Shift(NamedTuple):
    """From `start` seconds of samples on, timestamps are `ahead` by so many seconds."""

    start: float
    ahead: float


class SeekingDecoder:
    def __init__(self, path: Path) -> None:
        self._doubted = False  # a shift has been found that the last seek did not know of
        self._surveyed_to = 0.0  # seconds
        self._path = path
        self._files = ExitStack()
        self._container: Any = None
        self._shifts: list[_Shift] = []
        self._sought_at = 0.0  # seconds
        self._seekable = True
        self._survey = self._surveyed()
        self.survey()
        if not self._shifts:
            raise ValueError("no sound")

    @property
    def misplaced(self) -> bool:
        """Whether the last seek has turned out wrong, and another would now be right."""
        return self._doubted and self._surveyed_to >= self._sought_at

    def survey(self) -> bool:
        """Read a few frames more. False when there is nothing left to learn."""
        return next(self._survey, False)

    def blocks(self, place: int) -> tuple[int, Iterator[Samples]]:
        """The stereo sound from the sample `place` or before it, and the sample it starts at."""
        self._doubted = False
        for run_up in (_RUN_UP, 3.0, 20.0):  # some formats land later than they are asked to
            self._sought_at = place / RATE - run_up
            if self._sought_at <= 0 or not self._seekable:
                break
            with suppress(av.FFmpegError):
                start, frames = self._seek(self._sought_at)
                if start <= place / RATE - _RUN_UP * 0.75:
                    return round(start * RATE), _stereo(frames)
        self._sought_at = 0.0
        self._files.close()
        self._container = _opened(self._path, self._files)
        return 0, _stereo(_frames(self._container))

    def close(self) -> None:
        self._files.close()
        self._survey = iter(())

    def _seek(self, seconds: float) -> tuple[float, Iterator[Any]]:
        """The frames from about there, and the second at which they start; infinity if unknown."""
        self._container = self._container or _opened(self._path, self._files)
        stream = self._container.streams.audio[0]
        shift = self._shifts[bisect_right(self._shifts, seconds, key=lambda each: each.start) - 1]
        self._container.seek(int((seconds + shift.ahead) / stream.time_base), stream=stream)
        frames = _frames(self._container)
        group = list(islice(frames, _GROUP))
        stamp = _timestamp(group)
        if stamp is None:
            return math.inf, frames
        shift = self._shifts[max(bisect_right(self._shifts, stamp, key=sum) - 1, 0)]
        return stamp - shift.ahead, chain(group, frames)

    def _surveyed(self) -> Iterator[bool]:
        with ExitStack() as files:
            frames = _frames(_opened(self._path, files))
            while self._seekable and (group := list(islice(frames, _GROUP))):
                stamp = _timestamp(group)
                if stamp is not None or not self._shifts:
                    self._note(_Shift(self._surveyed_to, (stamp or 0) - self._surveyed_to))
                self._surveyed_to += sum(map(_seconds, group))
                yield True
        self._surveyed_to = math.inf

    def _note(self, shift: _Shift) -> None:
        if self._shifts:
            change = shift.ahead - self._shifts[-1].ahead
            if abs(change) < _TOLERANCE:
                return
            # Where timestamps start again, only decoding from the file's start finds a place.
            self._seekable = change > -_RUN_UP and len(self._shifts) < _MOST_SHIFTS
            self._doubted |= shift.start < self._sought_at
        self._shifts.append(shift)


def _timestamp(frames: list[Any]) -> float | None:
    """When the first of these frames begins, by the median of what they all say."""
    offsets = accumulate(map(_seconds, frames), initial=0.0)
    pairs = zip(frames, offsets, strict=False)
    votes = [frame.time - offset for frame, offset in pairs if frame.time is not None]
    return median_low(votes) if votes else None


def _seconds(frame: Any) -> float:
    return frame.samples / frame.sample_rate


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
