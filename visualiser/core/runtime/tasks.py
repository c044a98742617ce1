"""Work on other threads, which can be cancelled and whose failure comes back as a value.

No task waits behind another: each gets a thread at once. A long loop calls `checkpoint`, which ends
the task that it runs in if that has been cancelled, and does nothing outside a task.
"""

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import Context, ContextVar
from dataclasses import dataclass
from threading import Event, Lock
from typing import Generic, ParamSpec, TypeVar

from visualiser.core import clock
from visualiser.core.runtime.forking import around_fork

P = ParamSpec("P")
T = TypeVar("T")

_LOOK_EVERY = 0.005  # seconds, while a task is blocked
_NICENESS = 6  # in the background; it leaves a fifth of a core that another thread wants

_cancelled: ContextVar[Event | None] = ContextVar("cancelled", default=None)
_in_background = ContextVar("in_background", default=False)


class Cancelled(BaseException):
    """Unwinds a cancelled task. Like KeyboardInterrupt, it passes `except Exception`."""


@dataclass(frozen=True)
class Failure:
    error: Exception


class Threads:
    """A pool of threads that survives a fork. Work in the background has a pool of its own."""

    def __init__(self, count: int, name: str) -> None:
        self._start_afresh(count, name)
        around_fork(in_child=lambda: self._start_afresh(count, name))

    def _start_afresh(self, count: int, name: str) -> None:
        self._usual = ThreadPoolExecutor(count, name)
        self._background = ThreadPoolExecutor(count, f"background-{name}", _give_way)

    def submit(self, context: Context, work: Callable[..., T], *args: object) -> Future[T]:
        pool = self._background if context.get(_in_background) else self._usual
        return pool.submit(context.run, work, *args)


def _give_way() -> None:
    if sys.platform == "linux":  # elsewhere it would hold for the whole process
        with suppress(OSError):
            os.nice(_NICENESS)


_threads = Threads(64, "task")


class Task(Generic[T]):
    def __init__(self, work: Callable[[], T], background: bool = False) -> None:
        """Starts the work. In the `background` it gives way to the drawing of frames."""
        self._cancelled = Event()
        context = Context()
        context.run(_in_background.set, background)
        self._future = _threads.submit(context, self._run, work)

    @property
    def done(self) -> bool:
        return self._future.done()

    def wait(self, seconds: float) -> bool:
        """Waits so long at most, and says whether the task is done."""
        return clock.wait(self._future, seconds)

    def outcome(self) -> T | Failure:
        """Waits for the result or the failure. A task that was cancelled has neither."""
        return self._future.result()

    def cancel(self) -> None:
        self._cancelled.set()

    def _run(self, work: Callable[[], T]) -> T | Failure:
        _cancelled.set(self._cancelled)
        checkpoint()
        return attempt(work)


def attempt(work: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | Failure:
    try:
        return work(*args, **kwargs)
    except Exception as error:
        return Failure(error)


def checkpoint() -> None:
    cancelled = _cancelled.get()
    if cancelled and cancelled.is_set():
        raise Cancelled


def result_of(future: Future[T]) -> T:
    """Waits for a future's result, unless the present task is cancelled meanwhile."""
    while not future.done():
        checkpoint()
        wait([future], _LOOK_EVERY)
    return future.result()


@contextmanager
def holding(lock: Lock) -> Iterator[None]:
    """Takes the lock, unless the task is cancelled first."""
    while not lock.acquire(timeout=_LOOK_EVERY):
        checkpoint()
    try:
        checkpoint()
        yield
    finally:
        lock.release()
