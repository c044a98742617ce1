"""Keeps the sound around the picture's place decoded, and no more of it than that."""

from collections.abc import Callable, Iterator
from itertools import chain, count
from pathlib import Path
from time import perf_counter

import av
import numpy as np

from visualiser.live.devices.loop_pipe import Report
from visualiser.live.devices.playhead import Cue, Excerpt, Samples
from visualiser.live.devices.sdl_audio import RATE
from visualiser.live.devices.seeking_decoder import SeekingDecoder

_BEHIND = RATE // 2  # samples; at four times the speed a playhead may lag by nearly so many
_AHEAD = 2 * RATE
_RETRY_AFTER = 5.0  # seconds, for a file that could not be read
_SLICE = 0.002  # seconds of work, after which the latest cue is looked at
_SILENCE = np.zeros((RATE // 2, 2), np.float32)  # around the file, so that its ends are played


class ReadAhead:
    def __init__(self, report: Callable[[Report], None]) -> None:
        self.excerpt = Excerpt()  # replaced whole, so that another thread may read it
        self._report = report
        self._file: object = None  # the path, and when it was changed
        self._opened_at = 0.0
        self._decoder: SeekingDecoder | None = None
        self._blocks: Iterator[Samples] = iter(())
        self._seeks = count(1)
        self._sought: int | None = None
        self._end: int | None = None  # the file's, once that has been met

    def work(self, cue: Cue, now: float) -> bool:
        """Do a slice of work. Says whether there is more that cannot wait."""
        seconds = cue.at(now)
        try:
            self._open(cue.path, now)
            if self._decoder is None or not abs(seconds) < 1e9:
                return False
            return self._read(self._decoder, max(round(seconds * RATE), 0))
        except (av.FFmpegError, ValueError, OSError) as error:
            self._close()
            unreadable = isinstance(error, OSError) and not isinstance(error, av.FFmpegError)
            reason = getattr(error, "strerror", "") if unreadable else "it is damaged, or not sound"
            self._report(Report(cue.path, False, f"{cue.path}: cannot be played: {reason}."))
            return False

    def has_sound_at(self, seconds: float) -> bool:
        """Whether the file has sound there, or is about to have."""
        ended = self._end is not None and seconds * RATE >= self._end
        return bool(self._decoder) and seconds > -0.5 and not ended

    def _open(self, name: str, now: float) -> None:
        path = Path(name)
        file = name, path.stat().st_mtime_ns if name and path.is_file() else None
        if file == self._file and (self._decoder or now < self._opened_at + _RETRY_AFTER):
            return
        self._file = file
        self._opened_at = now
        self._close()
        if name:
            if path.exists() and not path.is_file():
                raise ValueError("a pipe would never open")
            self._decoder = SeekingDecoder(path)
            self.excerpt = Excerpt(name)

    def _close(self) -> None:
        if self._decoder:
            self._decoder.close()
        self._decoder = self._sought = self._end = None
        self._blocks = iter(())
        self.excerpt = Excerpt()

    def _read(self, decoder: SeekingDecoder, place: int) -> bool:
        ended = self._end is not None and place >= self._end
        if decoder.misplaced or (not ended and self._is_out_of_reach(place)):
            first, decoded = decoder.blocks(place)
            self._blocks = chain(decoded, [_SILENCE])
            before = _SILENCE if first == 0 else _SILENCE[:0]
            self.excerpt = Excerpt(
                self.excerpt.path, first - len(before), before, next(self._seeks)
            )
            self._end = None
            self._sought = place
        path, first, samples, seeks = self.excerpt
        end = self.excerpt.end
        deadline = perf_counter() + _SLICE
        if ended or end > place + _AHEAD or (self._end is not None and end > self._end):
            while perf_counter() < deadline and decoder.survey():
                pass
            return False
        blocks = [samples]
        for block in self._blocks:
            if block is _SILENCE:
                self._end = end
            blocks.append(block)
            end += len(block)
            if perf_counter() > deadline or end > place + _AHEAD + RATE // 2:
                break
        dropped = min(max(place - _BEHIND - first, 0), end - first)
        self.excerpt = Excerpt(path, first + dropped, np.concatenate(blocks)[dropped:], seeks)
        return len(blocks) > 1

    def _is_out_of_reach(self, place: int) -> bool:
        if self._sought is None or place < self.excerpt.first:
            return True
        if self.excerpt.end < self._sought:  # still on the way, perhaps from the file's start
            return abs(place - self._sought) > 30 * RATE
        return place > self.excerpt.end + _AHEAD
