"""Jobs: long work written as a generator, so that the live loop never has to wait for it.

A job yields None after each short slice of GL work. It yields a function for work that needs no
GL, and is sent that function's result. `finish` runs a job straight through; a `Runner` runs it
a little in every frame, with the functions as tasks, and can drop it at any point.
"""

from collections.abc import Callable, Generator
from typing import Any, Generic, TypeVar

from visualiser.core import clock
from visualiser.core.runtime.tasks import Failure, Task

T = TypeVar("T")
Job = Generator[Callable[[], Any] | None, Any, T]


def finish(job: Job[T]) -> T:
    answer = None
    while True:
        try:
            work = job.send(answer)
        except StopIteration as end:
            return end.value
        answer = work() if work else None


class Runner(Generic[T]):
    def __init__(self, job: Job[T], background: bool = False) -> None:
        self._job = job
        self._background = background
        self._task: Task[Any] | None = None

    def advance(self, deadline: float) -> T | Failure | None:
        """Work until about `deadline`. Gives None while there is more to do."""
        while True:
            answer = None
            if self._task:
                if not self._task.wait(deadline - clock.now()):
                    return None
                answer = self._task.outcome()
                self._task = None
                if isinstance(answer, Failure):
                    self._job.close()
                    return answer
            try:
                work = self._job.send(answer)
            except StopIteration as end:
                return end.value
            except Exception as error:
                return Failure(error)
            if work:
                self._task = Task(work, self._background)
            if clock.now() >= deadline:
                return None

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._job.close()
