"""The panel, the timeline bar, the grids and the guides."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from visualiser.core.runtime.tasks import Failure, attempt
from visualiser.live.boundary import Boundary
from visualiser.live.input.events import Event, Finger, FocusLost, Key, Pointer, Text, Wheel
from visualiser.live.pacing.quality import QualityController
from visualiser.live.screens.screen import Screen
from visualiser.live.state import State

if TYPE_CHECKING:
    from visualiser.live.interface.views import Views

_SETTLING = 3  # frames that ImGui may need to show a change
_OPENED = {"timeline", "inset", "orbit", "commands", "layers"}


class Widgets:
    def __init__(
        self, screen: Screen, quality: QualityController, boundary: Boundary, cache: Path | None
    ) -> None:
        self._quality = quality
        self._screen = screen
        self._boundary = boundary
        self._cache = cache
        self._views: Views | None = None
        self._pointer = Pointer(-1, -1)
        self._finger: int | None = None  # the finger that came down on a widget
        self._shown: tuple[object, ...] = ()
        self._frames_due = 0  # frames that ImGui must still draw
        self._visible = False
        self.differs_from_screen = False

    @property
    def held(self) -> bool:
        return self._views is not None and self._views.held

    def warm_up(self, state: State) -> None:
        """Load ImGui and draw once, unseen. Doing that later would hold up a frame."""

        def draw_timeline() -> None:
            views = self._loaded()
            for _ in range(_SETTLING):
                views.show(replace(state, opened=frozenset({"timeline"})), 0.0)
            views.backend.draw(self._screen.target, state.size)

        attempt(draw_timeline)
        self.close()

    def close(self) -> None:
        if self._views:
            self._views.close()
        self._views = None
        self._visible = False

    def take(self, state: State, event: Event) -> State | None:
        """Give an event to ImGui. Returns None if the actions should have the event too."""
        self._pointer = event if isinstance(event, Pointer) else self._pointer
        if not _wanted(state) and not self._visible and self._finger is None:
            return None
        views = self._loaded()
        typing = state.typing and state.choices is None
        covered = views.covers(state, self._pointer.x, self._pointer.y)
        match event:
            case Key("escape" | "tab", True) if typing and state.panel:
                return replace(state, panel=state.panel._replace(typing=False))
            case Pointer() | Key(_, False):
                ours = False
            case Finger(number, x, y, down) if number == self._finger or (
                down and self._finger is None and not state.fingers and views.covers(state, x, y)
            ):
                if down:
                    views.backend.feed(Pointer(x, y))
                self._finger = number if down else None
                event = Key("mouse-left", down)
                ours = True
            case Finger(down=True) if self._finger is not None:
                return state  # the widgets have one pointer, and the picture lies still meanwhile
            case FocusLost():
                self._finger = None
                event = Key("mouse-left", False)
                ours = False
            case Key(name) if "mouse-" in name and (covered or typing):
                ours = covered  # a click on the picture ends the typing, and steers too
            case Key() | Text() if typing:
                ours = True
            case Wheel() if covered:
                ours = True
            case _:
                return None
        views.backend.feed(event)
        self._frames_due = _SETTLING
        return replace(state, touched_at=state.now) if ours else None

    def update(self, state: State, seconds: float) -> State:
        if not _wanted(state) and not self._visible:
            return state
        views = self._loaded()
        shown = (
            state.scene,
            state.scene_time if state.scene.layers else state.clamped_time,
            state.time if state.sound.track or state.scene.has_drives else None,
            state.panel and state.drawn and state.drawn.scene.inputs,
            state.learning,
            state.camera,
            state.size,
            state.paused,
            state.speed,
            state.aim,
            state.opened,
            state.panel,
            state.choices,
            state.frames,
            state.keyframe,
            state.original,
            state.search,
            state.layer,
            state.command,
        )
        if shown != self._shown or views.working or views.held or state.typing:
            self._shown = shown
            self._frames_due = _SETTLING
        if self._frames_due:
            self._frames_due -= 1
            self._visible = _wanted(state)
            self.differs_from_screen = True
            outcome = attempt(views.show, state, seconds)
            state = self._failed(state, outcome) if isinstance(outcome, Failure) else outcome
        return state

    def draw(self, state: State) -> None:
        if self._views and self._visible:
            self._views.draw(self._screen.target, state.size)
        self.differs_from_screen = False

    def _failed(self, state: State, failure: Failure) -> State:
        """ImGui was left in the middle of a frame, so it starts afresh, with everything closed."""
        self.close()
        self._boundary.report("other", "The interface", failure)
        opened = state.opened - _OPENED
        return replace(state, panel=None, choices=None, frames=None, opened=opened)

    def _loaded(self) -> "Views":
        if self._views is None:
            from visualiser.live.interface.views import Views

            self._views = Views(self._screen, self._quality, self._boundary, self._cache)
            self._views.backend.feed(self._pointer)
        return self._views


def _wanted(state: State) -> bool:
    return bool(state.panel or state.choices or state.frames or state.opened & _OPENED)
