"""The tour: one built-in scene after another, for as long as nobody steers."""

from visualiser.live.actions.playlist import turn_page
from visualiser.live.services.service import Service
from visualiser.live.state import State

_REST = 4.0  # seconds on a finished scene
_LONGEST = 45.0  # of any one scene
_PATIENCE = 45.0  # after the last input


class Tour(Service):
    def update(self, state: State) -> State:
        scene = state.scene
        over = state.time > min(scene.duration + (0 if scene.loop else _REST), _LONGEST)
        in_use = state.opened or state.panel or state.choices or state.frames or state.paused
        left_alone = state.now - state.touched_at > _PATIENCE and not in_use
        return turn_page(state, 1) if over and left_alone else state

    def skip(self, state: State) -> State:
        return turn_page(state, 1)

    def skip_next(self) -> None:
        """It rehearses nothing."""
