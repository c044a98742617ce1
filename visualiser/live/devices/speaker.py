"""Plays a file's sound in step with the picture, whose clock is the master."""

import time
from pathlib import Path

from visualiser.live.devices.device_process import DeviceProcess, Tell
from visualiser.live.devices.playhead import Cue


class Speaker:
    def __init__(self, tell: Tell) -> None:
        self._tell = tell
        self._process: DeviceProcess | None = None
        self._sent = Cue()
        self._closed = False

    def follow(self, path: Path | None, position: float, speed: float) -> None:
        """Say where the picture is in the file at this moment, in seconds, and how fast it moves.

        The sound runs on from there until the next call, for two seconds at most.
        """
        if path and not self._process and not self._closed:
            self._process = DeviceProcess("speaker_process", "", "The sound output", self._tell)
        if self._process:
            # Not `clock.now`, which may be a test's: the other process reads the same clock.
            cue = Cue(str(path or ""), float(position), float(speed), time.perf_counter())
            is_news = not _follows_from(self._sent, cue)
            self._process.exchange(cue if is_news else None)
            self._sent = cue if is_news else self._sent

    def close(self) -> None:
        self._closed = True
        if self._process:
            self._process.close()


def _follows_from(sent: Cue, cue: Cue) -> bool:
    """Whether sending it can be spared: the process that it wakes may take the loop's core."""
    same = (cue.path, cue.speed) == (sent.path, sent.speed)
    return same and cue.time < sent.time + 0.25 and abs(cue.position - sent.at(cue.time)) < 0.002
