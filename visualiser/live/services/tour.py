"""The tour: one built-in scene after another, for as long as nobody steers or edits."""

from pathlib import Path

from visualiser.core.resources import built_in_scenes
from visualiser.live.actions.playlist import turn_page
from visualiser.live.services.service import Service
from visualiser.live.state import State
from visualiser.scene.model import Scene

_REST = 4.0  # seconds on a finished scene
_LONGEST = 45.0  # of any one scene
_PATIENCE = 45.0  # after the last input
_FAR = 10  # times the scene's own magnification, from which a view is a find


class Tour(Service):
    def __init__(self) -> None:
        self._judged: tuple[Scene | None, bool] = None, False

    def update(self, state: State) -> State:
        scene = state.scene
        over = state.time > min(scene.duration + (0 if scene.loop else _REST), _LONGEST)
        in_use = state.opened or state.panel or state.choices or state.frames or state.paused
        left_alone = state.now - state.touched_at > _PATIENCE and not in_use
        moves_on = over and left_alone and (state.kiosk or not self._is_users_own(state))
        return turn_page(state, 1) if moves_on else state

    def skip(self, state: State) -> State:
        return turn_page(state, 1)

    def _is_users_own(self, state: State) -> bool:
        """Whether there is work to lose: anything but a built-in scene, looked at a little."""
        if state.scene is not self._judged[0]:
            self._judged = state.scene, _is_edited(state) or _is_far_inside(state)
        return self._judged[1]


def _is_edited(state: State) -> bool:
    if state.entry.path != built_in_scenes().get(state.entry.name, Path()):
        return True
    original = state.entry.load()
    return original != state.original or state.scene.with_part_of(original, "view") != original


def _is_far_inside(state: State) -> bool:
    if state.camera is None or state.bounds is None:
        return False
    own = state.original.camera(state.scene_time, state.picture_size, state.bounds)
    return state.camera.radius * _FAR < own.radius
