"""Playing a session's state with no screen and no clock, or its real loop frame by frame."""

import time
from contextlib import contextmanager
from dataclasses import replace

import visualiser
from visualiser.fractals.kind import Moment
from visualiser.live.controls import handle, repeat_held, thrust_of
from visualiser.live.events import Key
from visualiser.live.script import Script
from visualiser.live.session import Session
from visualiser.live.state import State
from visualiser.live.stats import Stats
from visualiser.live.steering import steer


def opened(*scenes, **fields):
    playlist = tuple(map(visualiser.load, scenes))
    state = State(playlist, 0, playlist[0], (800, 600), **fields)
    return replace(state, shown_at=0.0, bounds=playlist[0].fractal.bounds(Moment()))


def given(state, *events):
    for event in events:
        state = handle(state, event)
    return state


def pressed(state, *keys):
    return given(state, *(Key(key, down) for key in keys for down in (True, False)))


def waited(state, seconds, rate=60):
    for _ in range(round(seconds * rate)):
        state = state.after(1 / rate, 1.0)
        state = steer(repeat_held(state, 1 / rate), thrust_of(state), 1 / rate)
    return state


@contextmanager
def headless_loop(scene, size=(160, 120), **options):
    session = Session(scene, size=size, headless=True, **options)
    with session.loop(Script(), Stats(time.perf_counter())) as loop:
        yield loop


def run_until(loop, condition, seconds=60):
    deadline = time.perf_counter() + seconds
    while not condition():
        assert time.perf_counter() < deadline
        loop.frame()
