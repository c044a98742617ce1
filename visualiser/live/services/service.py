"""What the loop asks of a service."""

from visualiser.live.input.events import Event
from visualiser.live.state import Request, State


class Service:
    """A part of the session that acts beside the user. It overrides the methods that it needs."""

    @property
    def busy(self) -> bool:
        """Whether it has work that needs frames."""
        return self.unsaved

    @property
    def unsaved(self) -> bool:
        """Whether it has work that would be lost by quitting now."""
        return False

    def next_event(self, state: State) -> Event | None:
        """An input event of its own, if any. It is asked again with the state that follows."""
        return None

    def handle(self, state: State, event: Event) -> State:
        """Called with every event, before the actions have it."""
        return state

    def serve(self, state: State, request: Request) -> State:
        """Called with every request that an action makes."""
        return state

    def update(self, state: State) -> State:
        """Called once in every frame."""
        return state

    def close(self, state: State) -> None:
        """Called at the end, even after an error or Ctrl+C."""
