"""What the loop asks of the parts that act beside the user: errands, reloading, a show."""

from visualiser.live.input.events import Event
from visualiser.live.state import State


class Service:
    @property
    def busy(self) -> bool:
        """It has work that needs frames, and that must be finished before quitting."""
        return False

    def events(self) -> list[Event]:
        return []

    def handle(self, state: State, event: Event) -> State:
        return state

    def update(self, state: State) -> State:
        """Called once in every frame."""
        return state

    def recover(self, state: State, error: Exception) -> State | None:
        """A way to go on after the scene has failed to draw, if it knows one."""
        return None
