"""Running a show: one scene after another, for weeks, and standing back for visitors."""

import logging
import random
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

from visualiser.core.errors import InputError
from visualiser.live.display.thumbnails import Darkroom
from visualiser.live.input import events
from visualiser.live.interface.overlay import Overlay, Style
from visualiser.live.services.reloading import Watch
from visualiser.live.services.service import Service
from visualiser.live.state import Entry, History, State
from visualiser.scene.shows.show import Act, Show

log = logging.getLogger("visualiser.show")

_SHORTEST = 1.0  # seconds on a scene, so that cuts cannot flash
_LEAD, _OVERTIME = (
    4.5,
    20.0,
)  # seconds before a scene's end to prepare the next, and after it to wait
_REHEARSAL_SIZE, _REHEARSAL_SLICE = (64, 36), 0.003
_STIRRING = 12  # pixels that the pointer must move to count as a visitor's
_HINTS: dict[type, str] = {
    events.Finger: "Drag to move · pinch to zoom · twist to turn",
    events.Stick: "Left stick moves · triggers zoom · shoulder buttons change the scene",
    events.Key: "Arrows move · + and − zoom · PageDown changes the scene · H for help",
    events.Pointer: "Drag to move · hold a button or roll the wheel to zoom",
}


def playlist_of(show: Show) -> tuple[Entry, ...]:
    return tuple(Entry.of(act.scene)._replace(name=act.name) for act in show.acts)


class ShowRunner(Service):
    def __init__(
        self,
        show: Show,
        first_round: Show,
        load: Callable[[], Show],
        overlay: Overlay,
        darkroom: Darkroom,
        background: Executor,
        speed: float,
    ) -> None:
        self._show, self._round, self._load = show, first_round, load
        self._overlay, self._darkroom, self._background, self._speed = (
            overlay,
            darkroom,
            background,
            speed,
        )
        self._watch = Watch(show.files, load, background)
        self._coming: deque[tuple[Show, int]] = deque()  # each act as its round and its place there
        self._rehearsals: list[float] | None = (
            None  # times of the next scene that are still to be tried
        )
        self._showing, self._ticked_at, self._age = -1, 0.0, 0.0
        self._failures = 0  # in a row
        self._visited_at: float | None = None
        self._resting_pointer: complex | None = None
        self.changes = 0

    def handle(self, state: State, event: events.Event) -> State:
        kind: type
        match event:
            case events.Pointer(x, y):
                self._resting_pointer = (
                    complex(x, y) if self._resting_pointer is None else self._resting_pointer
                )
                if abs(complex(x, y) - self._resting_pointer) < _STIRRING:
                    return state
                self._resting_pointer, kind = complex(x, y), type(event)
            case events.Key(name, True):
                kind = (
                    events.Stick
                    if "pad-" in name
                    else events.Pointer
                    if "mouse-" in name
                    else events.Key
                )
            case events.Stick(_, value) if abs(value) > 0.3:
                kind = events.Stick
            case events.Finger() | events.Wheel():
                kind = events.Finger if isinstance(event, events.Finger) else events.Pointer
            case _:
                return state
        if self._visited_at is None:
            log.info("A visitor takes over.")
            self._overlay.style = self._overlay.style._replace(transition=Style().transition)
            state = replace(state, speed=1.0, opened=frozenset()).telling(_HINTS[kind])
        self._visited_at = state.now
        return replace(state, pointer_hidden=state.pointer_hidden and kind is not events.Pointer)

    def update(self, state: State) -> State:
        seconds, self._ticked_at = state.now - self._ticked_at, state.now
        self._reload(state.now)
        if self._visited_at is not None:
            idle = (state.now - self._visited_at) * self._speed > self._show.idle
            return self._moved_on(state) if idle else state
        if state.showing != self._showing:  # the first scene, or one that OSC has turned to
            state = self._begun(state)
        act = self._round.acts[state.index % len(self._round.acts)]
        if state.shown_at is not None and not state.paused:
            self._age += seconds * self._speed
        left = max(act.seconds, _SHORTEST) - self._age
        if left < act.braking:
            state = replace(state, speed=act.speed * self._speed * max(left, 0) / act.braking)
        ready = left < _LEAD and self._rehearse()
        return (
            self._moved_on(state)
            if left <= 0 and (ready or left < -_OVERTIME * self._speed)
            else state
        )

    def recover(self, state: State, error: Exception) -> State | None:
        """Gives up only when every scene has failed, twice over."""
        return self._moved_on(state) if self._skip(state.entry.name, error) else None

    def _skip(self, name: str, error: Exception) -> bool:
        log.error("%s is skipped: %s: %s", name, type(error).__name__, error)
        self._failures += 1
        return self._failures <= 2 * len(self._round.acts) + 2

    def _next(self) -> tuple[Show, int]:
        if not self._coming:
            fresh = self._show.round(random.getrandbits(32), after=self._round.acts[-1].name)
            self._coming.extend((fresh, place) for place in range(len(fresh.acts)))
        return self._coming[0]

    def _rehearse(self) -> bool:
        """Draw the next scene small and unseen, which compiles and grows all that it needs."""
        show, place = self._next()
        act = show.acts[place]
        if self._rehearsals is None:
            self._rehearsals = [act.time_at(act.seconds * share) for share in (0, 0.4, 1)]
            self._darkroom.begin()
        try:
            if self._rehearsals and self._darkroom.develop(
                act.scene, self._rehearsals[-1], _REHEARSAL_SIZE, _REHEARSAL_SLICE
            ):
                self._rehearsals.pop()
                self._darkroom.begin()
        except Exception as error:
            self._coming.popleft()
            self._rehearsals = None if self._skip(act.name, error) else []
        return self._rehearsals == []

    def _moved_on(self, state: State) -> State:
        show, place = self._next()
        playlist = playlist_of(show)
        self._round, self._visited_at, self._resting_pointer = show, None, None
        tidy = replace(
            state,
            playlist=playlist,
            history=History(),
            panel=None,
            choices=None,
            notice=None,
            held={},
            fingers={},
        )
        return self._begun(tidy.opening(playlist[place]))

    def _begun(self, state: State) -> State:
        acts = self._round.acts
        act: Act = acts[state.index % len(acts)]
        if self._age > 0:
            self._failures = 0
        self._coming = deque((self._round, place) for place in range(state.index + 1, len(acts)))
        self._showing, self._age, self._rehearsals = state.showing, 0.0, None
        self.changes += 1
        transition = act.transition / max(self._speed, 1e-3)
        self._overlay.style = Style(
            transition, act.captions, self._show.caption_seconds, self._show.font, hint=False
        )
        log.info("Showing %s, seed %d.", act.name, act.scene.seed)
        opened = frozenset(["autopilot"] * act.autopilot)
        return replace(
            state,
            time=0.0,
            paused=False,
            speed=act.speed * self._speed,
            opened=opened,
            pointer_hidden=True,
        )

    def _reload(self, now: float) -> None:
        try:
            show = self._watch.poll(now)
            if show and set(show.faults) - set(self._show.faults) and not show.files[0].is_dir():
                raise InputError("; ".join(show.faults))
        except InputError as error:
            log.error("The edit is broken, so the old show goes on: %s", error)
            return
        if show:
            log.info("The show is reloaded.")
            for fault in show.faults:
                log.error("Left out: %s", fault)
            self._show, self._watch = show, Watch(show.files, self._load, self._background)
            self._coming, self._rehearsals = deque(), None
