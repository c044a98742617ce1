"""The tour: one built-in scene after another, for as long as nobody steers or edits."""

from pathlib import Path

from visualiser.core.resources import built_in_scenes
from visualiser.live.actions.edits import with_views_of
from visualiser.live.actions.playlist import open_next
from visualiser.live.services.service import Service
from visualiser.live.state import State
from visualiser.scene.model import Scene

_REST = 4.0  # seconds on a finished scene
_LONGEST = 45.0  # seconds on any one scene
_IDLE = 45.0  # seconds after the last input, before it moves on
_FAR = 10  # times the scene's own magnification, from which a view is worth keeping


class Tour(Service):
    def __init__(self) -> None:
        self._judged: Scene | None = None
        self._has_work = False  # in that scene

    def update(self, state: State) -> State:
        scene = state.scene
        over = state.time > min(scene.duration + (0 if scene.loop else _REST), _LONGEST)
        in_use = state.opened or state.panel or state.choices or state.frames or state.paused
        left_alone = state.now - state.touched_at > _IDLE and not (in_use or state.desk.cue)
        moves_on = over and left_alone and (state.kiosk or not self._is_users_own(state))
        return open_next(state, 1) if moves_on else state

    def skip(self, state: State) -> State:
        return open_next(state, 1)

    def _is_users_own(self, state: State) -> bool:
        """Whether there is work to lose: anything but a built-in scene, looked at a little."""
        if state.scene is not self._judged:
            self._has_work = _is_edited(state) or _is_far_inside(state)
            self._judged = state.scene
        return self._has_work


def _is_edited(state: State) -> bool:
    if state.entry.path != built_in_scenes().get(state.entry.name, Path()):
        return True
    original = state.as_opened(state.entry.load())
    return original != state.original or with_views_of(state.scene, original) != original


def _is_far_inside(state: State) -> bool:
    if state.camera is None or state.bounds is None:
        return False
    own = state.home_camera(state.bounds)
    return state.camera.radius * _FAR < own.radius
