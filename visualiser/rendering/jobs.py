"""Jobs: long work written as a generator, so that the live loop never has to wait for it.

A job yields None after each short slice of GL work. It yields a function for work that needs no
GL, and is sent that function's result. `finish` runs a job straight through; a `Runner` runs it
a little in every frame, with the functions on a worker thread.
"""

import time
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future, wait
from typing import Any, Generic, TypeVar

T = TypeVar("T")
Job = Generator[Callable[[], Any] | None, Any, T]


def finish(job: Job[T]) -> T:
    answer = None
    while True:
        try:
            task = job.send(answer)
        except StopIteration as end:
            return end.value
        answer = task() if task else None


class Runner(Generic[T]):
    def __init__(self, job: Job[T], worker: Executor) -> None:
        self._job = job
        self._worker = worker
        self._awaited: Future[Any] | None = None

    def advance(self, deadline: float) -> T | None:
        """Work until about `deadline`, on `time.perf_counter`. Gives the result once it is in."""
        while True:
            answer = None
            if self._awaited:
                if not wait([self._awaited], max(deadline - time.perf_counter(), 0)).done:
                    return None
                answer, self._awaited = self._awaited.result(), None
            try:
                task = self._job.send(answer)
            except StopIteration as end:
                return end.value
            if task:
                self._awaited = self._worker.submit(task)
            if time.perf_counter() >= deadline:
                return None
