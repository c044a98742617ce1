"""Running a show in a child process, and starting it again whenever it crashes or stalls.

The child gives a *beat* every second, as a line of JSON on its standard output. Its standard input
is only held open: when that closes, it is to end. So it ends too if the supervisor is killed.
A beat that says what it is `stalled_by` counts as none.
"""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from threading import Event, Thread
from typing import Any, NamedTuple

from visualiser.core.errors import VisualiserError
from visualiser.core.files import writing

Beat = dict[str, Any]

PATIENCE = 20.0  # seconds without a beat that make a hang; before the first, six times as long

_VARIABLE = "VISUALISER_SUPERVISED"
_MARK = b"beat "
_TICK = 0.25  # seconds
_GRACE = 20.0  # seconds for a child to end by itself
_LONGEST_WAIT = 60.0  # seconds before a restart
_HEALTHY = 300.0  # seconds of running, after which earlier failures are forgotten
_SET_DEATH_SIGNAL = 1  # for Linux's prctl


class Restart(NamedTuple):
    """What a child process is told of how the earlier ones ended."""

    reason: str = ""  # empty for the first
    scene: str | None = None  # that was on, and its place in the show
    place: int = -1
    elapsed: float = 0.0  # seconds
    fatal_plugins: Sequence[str] = ()  # files that a child was loading when it ended


class Link:
    """The child process's connection to its supervisor."""

    def __init__(self) -> None:
        self.restart = Restart(*json.loads(os.environ.pop(_VARIABLE)))
        self.dismissed = Event()
        if sys.platform == "linux":  # then even a child that is stopped goes with its parent
            ctypes.CDLL(None).prctl(_SET_DEATH_SIGNAL, signal.SIGKILL)
        # On Windows a waiting read of the standard input holds up every library that loads.
        self._line = os.dup(0)
        nothing = os.open(os.devnull, os.O_RDONLY)
        os.dup2(nothing, 0)
        os.close(nothing)
        Thread(target=self._await_dismissal, daemon=True).start()

    @staticmethod
    def is_offered() -> bool:
        return _VARIABLE in os.environ

    def send(self, beat: Beat) -> None:
        """A key that the beat leaves out keeps its last value."""
        with suppress(OSError):
            os.write(1, b"\n" + _MARK + json.dumps(beat).encode() + b"\n")

    def _await_dismissal(self) -> None:
        with suppress(OSError):
            os.read(self._line, 1)
        self.dismissed.set()
        time.sleep(_GRACE)
        os._exit(1)


class Supervisor:
    def __init__(self, command: Sequence[str], heartbeat: Path | None) -> None:
        self._command = command
        self._heartbeat = heartbeat
        self._beat: Beat = {}  # the latest
        self._silence = 0.0  # seconds; counted in ticks, so that a machine's sleep is none
        self._has_drawn = False
        self._restarts = 0
        self._reason = ""
        self._reported_at = 0.0

    def run(self) -> int:
        """Gives the exit code. A show that refuses to start at all is not started again."""
        began = time.monotonic()
        restart = Restart()
        fatal_plugins: list[str] = []
        wait = 0.0
        try:
            while True:
                started = time.monotonic()
                code = self._watch(
                    restart._replace(elapsed=started - began, fatal_plugins=fatal_plugins)
                )
                if plugin := self._beat.pop("loading", None):
                    fatal_plugins.append(plugin)
                elif code == 0 or (code in (1, 2) and not self._has_drawn):
                    return code
                self._reason = _reason_for(code, self._beat.pop("stalled_by", None))
                self._restarts += 1
                restart = Restart(
                    self._reason, self._beat.get("scene"), self._beat.get("place", -1)
                )
                wait = 0.0 if time.monotonic() - started > _HEALTHY else wait
                wait = min(max(2 * wait, 0.5), _LONGEST_WAIT)
                self._report("restarting")
                time.sleep(wait)
        except KeyboardInterrupt:
            return 0
        finally:
            self._report("ended")

    def _watch(self, restart: Restart) -> int | None:
        """Runs one child to its end. Gives its exit code, or None if it hung."""
        passed_on = {_VARIABLE: json.dumps(restart), "PYTHONPATH": os.pathsep.join(sys.path)}
        child = subprocess.Popen(
            self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | passed_on
        )
        assert child.stdin is not None
        listener = Thread(target=self._listen, args=(child,), daemon=True)
        try:
            self._silence = -5 * PATIENCE
            listener.start()
            while self._silence < PATIENCE:
                with suppress(subprocess.TimeoutExpired):
                    return child.wait(_TICK)
                self._silence += _TICK
                if time.monotonic() > self._reported_at + 1:
                    self._report("starting" if self._silence < 0 else "running")
            child.kill()
            return None
        finally:
            child.stdin.close()
            with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
                child.wait(_GRACE)
            child.kill()
            child.wait()
            listener.join(1)

    def _listen(self, child: "subprocess.Popen[bytes]") -> None:
        assert child.stdout is not None
        with child.stdout as lines:
            for line in lines:
                if line.startswith(_MARK):
                    with suppress(ValueError):
                        beat = json.loads(line.removeprefix(_MARK))
                        self._beat = self._beat | beat
                        self._has_drawn |= bool(self._beat.get("frames"))
                        if self._beat.get("stalled_by"):
                            self._silence = max(self._silence, 0.0)
                        elif "loading" not in beat:  # that one leaves the time to start as it is
                            self._silence = 0.0

    def _report(self, status: str) -> None:
        """Rewrites the heartbeat file. A disk that is full must not end the show."""
        self._reported_at = time.monotonic()
        if self._heartbeat is None:
            return
        beat = dict(self._beat)
        beat.pop("loading", None)
        closed = beat.pop("closed", False)
        stalled = beat.pop("stalled_by", None)
        if status == "running" and (stalled or self._silence > 5):
            status = "stalled" if stalled else "silent"
        elif status == "running" and closed:
            status = "closed"
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        report = {"time": now, "status": status, "restarts": self._restarts, **beat}
        with suppress(VisualiserError), writing(self._heartbeat) as file:
            file.write(json.dumps(report, indent=2).encode() + b"\n")


def _reason_for(code: int | None, stalled_by: str | None) -> str:
    if code is None:
        return f"{stalled_by} kept failing" if stalled_by else f"it hung for {PATIENCE:g} s"
    return f"it was ended by signal {-code}" if code < 0 else f"it ended with code {code}"
