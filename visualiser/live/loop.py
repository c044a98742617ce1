"""The live loop, the same for a window and for none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from visualiser.core import clock
from visualiser.core.runtime.tasks import Failure, attempt
from visualiser.live.actions.desk import uncue
from visualiser.live.actions.dispatch import advanced, handle
from visualiser.live.actions.undo import in_gesture, remembered
from visualiser.live.boundary import Boundary
from visualiser.live.display.presenter import Presenter
from visualiser.live.display.scenery import Scenery
from visualiser.live.input.events import Event, Resize, Screenshot
from visualiser.live.input.script import Script
from visualiser.live.interface.overlay import Overlay
from visualiser.live.interface.widgets import Widgets
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.screens.screen import Screen
from visualiser.live.services.service import Service
from visualiser.live.state import State
from visualiser.scene.model import Scene

_IDLE_WAIT = 0.05  # seconds
_CLOSED_WAIT = 0.5
_MOST_EVENTS = 8  # from one service in one frame


@dataclass(eq=False)
class Loop:
    state: State
    screen: Screen
    script: Script
    services: Sequence[Service]
    widgets: Widgets
    overlay: Overlay
    view: Scenery
    presenter: Presenter
    boundary: Boundary
    times: FrameTimes

    def __post_init__(self) -> None:
        self.idle = False  # the screen is exact and nothing moves
        self._showing = self.state.showing
        self._failed: Scene | None = None  # it is not tried again until it is changed
        self._began_at = clock.now()  # the present frame
        self._presented = False  # in the last frame

    def run(self, seconds: float = math.inf) -> None:
        """Play until told to quit or `seconds` are up, and all that was to be saved has been."""
        self.frame()
        while not (self.state.quitting or self.state.now >= seconds):
            self.frame()
        self.state = replace(self.state, quitting=True)
        while self.presenter.screenshots or any(each.unsaved for each in self.services):
            self.frame()

    def frame(self) -> None:
        events = self.screen.events(self._wait())
        seconds = self._tick()
        guarded = self.boundary.guarded
        untouched = guarded("Steering", partial(advanced, seconds=seconds), self.state, "service")
        if untouched is self.state:  # it has failed, but time passes all the same
            untouched = untouched.after(seconds)
        state = self._after_input(untouched, events)
        state = self._after_services(state)
        state = guarded("The interface", partial(self.widgets.update, seconds=seconds), state)
        if state.requests:  # from a button
            state = replace(guarded("That", self._served, state), requests=())
        if not in_gesture(state) and not self.widgets.held:
            state = guarded("Undo", remembered, state)
        state = guarded("The window", self._arranged, state)
        if attempt(_jumped, untouched, state):  # what has failed here will fail in the picture too
            self.view.jumped()
        self.state = self._on_picture(self._drawn, state)
        guarded("The status line", self.overlay.update, self.state)
        self.state = self._on_picture(self._present, self.state)

    def _on_picture(self, step: Callable[[State], State], state: State) -> State:
        """Take a step whose failure is the picture's, and act on all that has failed so far."""
        outcome = attempt(step, state)
        if isinstance(outcome, Failure):
            self.view.forget()  # its last picture may be what cannot be shown
            outcome = self._without_picture(state, outcome)
        return self.boundary.settle(outcome)

    def _without_picture(self, state: State, failure: Failure) -> State:
        self.boundary.report("picture", state.entry.name or "The picture", failure)
        self._failed = state.scene
        return state

    def _arranged(self, state: State) -> State:
        """Going to the full screen changes the size, which this very frame must be drawn at."""
        self.screen.arrange(state)
        return state if state.size == self.screen.size else replace(state, size=self.screen.size)

    def _wait(self) -> float:
        """Sleep until the next frame is due. Gives how much longer input may be waited for."""
        if self.idle:
            longest = _CLOSED_WAIT if self.state.after_hours else _IDLE_WAIT
            return min(longest, max(self.script.next_time - self.state.now, 0))
        # A flip has waited already. So has the view, for a picture that is late.
        if not (self._presented or self.view.overdue):
            clock.sleep(self._began_at + self.presenter.limiter.period - clock.now())
        return 0.0

    def _tick(self) -> float:
        """Begin a frame. Gives the seconds since the last one began."""
        last = self._began_at
        self._began_at = clock.now()
        self.presenter.quality.begin_frame(self.presenter.limiter.period)
        return self._began_at - last

    def _after_input(self, state: State, events: list[Event]) -> State:
        for event in [*events, *self.script.due(state.now)]:
            state = self.boundary.guarded("That", partial(self._handled, event=event), state)
        for service in self.services:
            for _ in range(_MOST_EVENTS):
                own = self.boundary.tried(
                    type(service).__name__, service.next_event, state, "service"
                )
                if own is None:
                    break
                state = self.boundary.guarded("That", partial(self._handled, event=own), state)
        return state

    def _handled(self, state: State, event: Event) -> State:
        if isinstance(event, Resize):
            self.presenter.exposed = True
        elif isinstance(event, Screenshot):
            self.presenter.screenshots.append(event.path)
        for service in self.services:
            state = service.handle(state, event)
        return self._served(self.widgets.take(state, event) or handle(state, event))

    def _served(self, state: State) -> State:
        for request in state.requests:
            for service in self.services:
                state = service.serve(state, request)
        return replace(state, requests=()) if state.requests else state

    def _after_services(self, state: State) -> State:
        for service in self.services:
            state = self.boundary.guarded(type(service).__name__, service.update, state, "service")
        return state

    def _drawn(self, state: State) -> State:
        """Work on the picture. The state learns when it first came, and where the fractal is."""
        view = self.view
        if state.showing != self._showing:
            self._showing = state.showing
            self._failed = None
            view.begin_scene(state)
        if state.choices or state.after_hours or state.scene is self._failed:
            view.stop()
            return state
        if failure := view.update(state):
            return self._without_picture(state, failure)
        if self._failed:
            self._failed = None
            state = replace(state, fault="")
        if view.cue_has_failed:
            state = uncue(state)
        if view.cue_is_ready != state.desk.is_ready:
            state = replace(state, desk=state.desk._replace(is_ready=view.cue_is_ready))
        if not view.scene.ready:
            return state
        shown_at = state.now if state.shown_at is None else state.shown_at
        bounds = view.scene.bounds
        chosen = bounds.get(state.chosen)
        return replace(state, shown_at=shown_at, bounds=chosen, all_bounds=bounds, drawn=view.drawn)

    def _present(self, state: State) -> State:
        self._presented = self.idle = False
        if not (self.view.moving or self.widgets.differs_from_screen):
            self.times.rested()
        self._presented = self.presenter.present(state)
        if self._presented and state.shown_at is not None and self._failed is None:
            self.boundary.picture_shown()
        settled = self.view.settled or state.choices is not None or self._failed is not None
        settled = settled or state.after_hours
        busy = self.view.moving or in_gesture(state) or any(each.busy for each in self.services)
        awaits = self.view.has_work or state.desk.go_at is not None
        self.idle = settled and not (self._presented or busy or awaits)
        return state


def _jumped(before: State, after: State) -> bool:
    """Whether input has changed the time or the scene, other than by steering."""
    if after.time != before.time:
        return True
    return after.scene is not before.scene and (
        (after.instant.fractal, after.instant.seed, after.instant.growth)
        != (before.instant.fractal, before.instant.seed, before.instant.growth)
    )
