"""A process that tends a device, as the live loop sees it. `loop_pipe` is the other end.

Each device has a process, for three reasons. OpenGL calls hold the interpreter's lock for as long
as they draw, which would starve a thread of sound. SDL finds a restarted sound server, and PortMidi
a new controller, only by starting afresh, which leaks and can crash. And their drivers print.
"""

import json
import os
import subprocess
import sys
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Event, Lock, Thread
from time import monotonic
from typing import Any

from visualiser.live.devices.loop_pipe import DEVICE, Report, packed, unpacked

Tell = Callable[[str], None]

_LOOK_EVERY = 0.02  # seconds; the thread only keeps the pipe from filling between slow frames
_HUNG_AFTER = 10.0  # seconds without a word
_PIPE_SIZE = 1 << 18  # bytes: over a second of sound


class DeviceProcess:
    """Runs a module of this package, and runs it again whenever it ends or hangs."""

    def __init__(self, module: str, argument: str, what: str, tell: Tell, keep: int = 0) -> None:
        """`what` names the device in a sentence. The last `keep` items that it sends are kept."""
        self.connected = False
        self._command = _command(module, argument)
        self._what = what
        self._tell = tell
        self._items: deque[Any] = deque(maxlen=keep)
        self._reports: deque[Report] = deque(maxlen=256)
        self._faults: set[str] = set()  # the topics of those that have been told
        self._pipes: tuple[int, int] | None = None  # to the process, and from it
        self._unsent = b""
        self._unread = bytearray()
        self._orders: deque[object] = deque(maxlen=1)
        self._silence = 0.0  # seconds
        self._lock = Lock()
        self._closing = Event()
        self._thread = Thread(target=self._keep_running, name=module, daemon=True)
        self._thread.start()

    def exchange(self, order: object = None) -> list[Any]:
        """Send the order, tell the news, and return the items that have come. It never waits."""
        if self._closing.is_set():
            return []
        if order is not None:
            self._orders.append(order)
        if self._lock.acquire(blocking=False):  # or the thread is doing just this
            try:
                self._transfer()
            finally:
                self._lock.release()
        while self._reports:
            self._note(self._reports.popleft())
        return [self._items.popleft() for _ in range(len(self._items))]

    def close(self) -> None:
        self.connected = False
        self._closing.set()
        self._thread.join(2)

    def _note(self, report: Report) -> None:
        """A fault is told when it begins, and good news only when it ends a fault."""
        if report.topic == DEVICE:
            self.connected = report.works
        if report.works == (report.topic in self._faults):
            self._faults ^= {report.topic}
            if report.sentence:
                self._tell(report.sentence)

    def _transfer(self) -> None:
        if self._pipes is None:
            return
        to_process, from_process = self._pipes
        if self._orders and not self._unsent:
            self._unsent = packed(self._orders.pop())
        with suppress(OSError):  # the pipe is full, or the process has ended
            if self._unsent:
                self._unsent = self._unsent[os.write(to_process, self._unsent) :]
        with suppress(OSError):  # the pipe is empty
            self._unread += os.read(from_process, _PIPE_SIZE)
        for message in unpacked(self._unread):
            self._silence = 0.0
            if message is None:  # only a sign of life
                continue
            if not isinstance(message, Report):
                self._items.append(message)
            elif not self._reports or message != self._reports[-1]:
                self._reports.append(message)

    def _keep_running(self) -> None:
        while not self._closing.is_set():
            started = monotonic()
            try:
                reason = "its driver has crashed or hung" if self._run_once() else ""
            except (OSError, AttributeError) as error:  # Windows: set_blocking is from Python 3.12
                reason = f"its process cannot be started ({error})"
            if reason:
                self._reports.append(Report(DEVICE, False, f"{self._what} is lost: {reason}."))
            self._closing.wait(started + 1 - monotonic())

    def _run_once(self) -> int:
        with subprocess.Popen(
            self._command, 0, stdin=subprocess.PIPE, pipesize=_PIPE_SIZE, **_options()
        ) as process:
            assert process.stdin and process.stdout
            try:
                self._watch(process, (process.stdin.fileno(), process.stdout.fileno()))
            finally:
                with self._lock:
                    self._pipes = None
                process.stdin.close()  # which asks it to end
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.5)
                process.kill()
        return process.returncode

    def _watch(self, process: subprocess.Popen[bytes], pipes: tuple[int, int]) -> None:
        for pipe in pipes:
            os.set_blocking(pipe, False)
        self._unsent = b""
        self._unread.clear()
        self._silence = 0.0
        self._pipes = pipes
        while process.poll() is None and not self._closing.wait(_LOOK_EVERY):
            with self._lock:
                self._silence += _LOOK_EVERY  # counted, as a clock would run on through a suspend
                self._transfer()
            if self._silence > _HUNG_AFTER:
                process.kill()
        with self._lock:
            self._transfer()  # its last words


def listed_by(module: str) -> dict[str, list[str]]:
    """The devices that a module finds when it is run with no argument; none if it fails."""
    try:
        done = subprocess.run(_command(module), stdin=subprocess.DEVNULL, timeout=5, **_options())
        return json.loads(done.stdout.splitlines()[-1])
    except (OSError, subprocess.TimeoutExpired, ValueError, IndexError):
        return {}


def _command(module: str, *arguments: str) -> list[str]:
    # As JSON, since a name may hold what a command line cannot.
    return [sys.executable, "-P", "-m", f"{__package__}.{module}", *map(json.dumps, arguments)]


def _options() -> dict[str, Any]:
    path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
    return {
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
        "env": {**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        "start_new_session": True,  # Ctrl+C is for the loop, which then closes its devices
    }
