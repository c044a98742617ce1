"""Playing a session's state with no screen and no clock, or its real loop frame by frame."""

import time
from contextlib import contextmanager
from dataclasses import replace

import visualiser
from visualiser.fractals.shared.kind import Moment
from visualiser.live.actions.dispatch import handle, repeat_held, thrust_of
from visualiser.live.actions.steering import steer
from visualiser.live.actions.table import DEFAULT_KEYS
from visualiser.live.actions.undo import in_gesture, remembered
from visualiser.live.display.frame_times import Stats
from visualiser.live.input.events import Key
from visualiser.live.input.script import Script
from visualiser.live.session import Session
from visualiser.live.state import Entry, State


def opened(*scenes, **fields):
    playlist = tuple(Entry.of(visualiser.load(scene)) for scene in scenes)
    return pictured(replace(State.starting(playlist, 0, (800, 600), DEFAULT_KEYS), **fields))


def pictured(state):
    return replace(state, shown_at=0.0, bounds=state.scene.fractal.bounds(Moment()))


def given(state, *events):
    for event in events:
        state = handle(state, event)
    return state


def pressed(state, *keys):
    return given(state, *(Key(key, down) for key in keys for down in (True, False)))


def waited(state, seconds, rate=60):
    for _ in range(round(seconds * rate)):
        state = state.after(1 / rate)
        state = steer(repeat_held(state, 1 / rate), thrust_of(state), 1 / rate)
        state = state if in_gesture(state) else remembered(state)
    return state


@contextmanager
def headless_loop(scene, size=(160, 120), **options):
    session = Session(scene, size=size, headless=True, **options)
    with session.loop(Script(), Stats(time.perf_counter())) as loop:
        run_until(loop, lambda: loop.state.camera)
        yield loop


def send(loop, *inputs):
    """Events, or keys to press, with a few frames after each."""
    for each in inputs:
        for event in [Key(each, True), Key(each, False)] if isinstance(each, str) else [each]:
            loop.screen.events = lambda patience, event=event: [event]
            loop.frame()
            del loop.screen.events
        loop.frame()


def run_until(loop, condition, seconds=60):
    deadline = time.perf_counter() + seconds
    while not condition():
        assert time.perf_counter() < deadline
        loop.frame()
