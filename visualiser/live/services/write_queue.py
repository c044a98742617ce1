"""Writing files in the background."""

from collections import deque
from collections.abc import Callable

from visualiser.core.runtime.tasks import Failure, Task
from visualiser.live.boundary import Boundary
from visualiser.live.state import State

Write = Callable[[], str | None]  # writes a file, and gives any notice to show


class WriteQueue:
    """Files are written one after another, so that they are numbered in the order of asking."""

    def __init__(self, boundary: Boundary) -> None:
        self._boundary = boundary
        self._waiting: deque[Write] = deque()
        self._task: Task[str | None] | None = None

    def __bool__(self) -> bool:
        return bool(self._waiting or self._task)

    def add(self, write: Write) -> None:
        self._waiting.append(write)

    def update(self, state: State) -> State:
        if self._task and self._task.done:
            outcome = self._task.outcome()
            self._task = None
            if isinstance(outcome, Failure):
                self._boundary.report("other", "Saving", outcome)
            elif outcome:
                state = state.with_notice(outcome)
        if self._waiting and not self._task:
            self._task = Task(self._waiting.popleft())
        return state

    def finish(self, state: State) -> None:
        while self:
            if self._task:
                self._task.outcome()
            self.update(state)
