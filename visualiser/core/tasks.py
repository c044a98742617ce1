"""Work on other threads, which can be cancelled and whose failure comes back as a value.

No task waits behind another: each gets a thread at once. A long loop calls `checkpoint`, which ends
the task that it runs in if that has been cancelled, and does nothing outside a task.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import Context, ContextVar
from dataclasses import dataclass
from threading import Event, Lock
from typing import Generic, ParamSpec, TypeVar

from visualiser.core import clock

P = ParamSpec("P")
T = TypeVar("T")

_LOOK_EVERY = 0.005  # seconds, while a task is blocked

# A thread is made only when all the others are busy.
_threads = ThreadPoolExecutor(64, "task")
_cancelled: ContextVar[Event | None] = ContextVar("cancelled", default=None)


class Cancelled(BaseException):
    """Unwinds a cancelled task. Like KeyboardInterrupt, it passes `except Exception`."""


@dataclass(frozen=True)
class Failure:
    error: Exception


class Task(Generic[T]):
    def __init__(self, work: Callable[[], T]) -> None:
        self._cancelled = Event()
        self._future = _threads.submit(Context().run, self._run, work)

    @property
    def done(self) -> bool:
        return self._future.done()

    def wait(self, seconds: float) -> bool:
        """Says whether it is done."""
        return clock.wait(self._future, seconds)

    def outcome(self) -> T | Failure:
        """Waits for it. A task that was cancelled has none."""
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
    """Waits for it, unless the task is cancelled meanwhile."""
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
