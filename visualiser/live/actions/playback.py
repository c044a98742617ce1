"""The actions of the timeline."""

import math
from dataclasses import replace
from typing import Any

from visualiser.core.errors import InputError
from visualiser.core.toml import flattened
from visualiser.live.actions.edits import check_keyframes
from visualiser.live.state import STILL, State
from visualiser.scene.dotted_keys import value_at
from visualiser.scene.timeline import Keyframe

_STEPS = 100  # along a timeline that has no generations
_FASTEST = 16


def pause(state: State) -> State:
    if state.time >= state.scene.duration and not state.scene.loop and state.speed >= 0:
        return replace(state, time=0.0, paused=False)
    return replace(state, paused=not state.paused).telling("Playing" if state.paused else "Paused")


def step(state: State, direction: int) -> State:
    now = min(state.scene_time, state.scene.duration)
    time = state.scene.next_stage(now, direction)
    time = now + direction * state.scene.duration / _STEPS if time is None else time
    return scrubbed(state, time % state.scene.duration if state.scene.loop else time)


def scrubbed(state: State, time: float) -> State:
    return replace(state, time=min(max(time, 0.0), state.scene.duration), paused=True)


def reverse(state: State) -> State:
    state = replace(state, speed=-state.speed, paused=False)
    return state.telling("Backwards" if state.speed < 0 else "Forwards")


def hasten(state: State, factor: float) -> State:
    speed = min(max((abs(state.speed) or 1) * factor, 1 / _FASTEST), _FASTEST)
    return replace(state, speed=speed if state.speed >= 0 else -speed).telling(f"Speed × {speed:g}")


def loop(state: State) -> State:
    scene = state.scene.pinned("loop", not state.scene.loop)
    state = replace(state, scene=scene, time=min(state.scene_time, scene.duration))
    return state.telling("Looping" if scene.loop else "Playing once")


def add_keyframe(state: State) -> State:
    """The view, and whatever the user has changed, become a keyframe of the original scene."""
    camera = state.camera
    original = state.original
    scene = state.scene
    if camera is None:
        return state
    time = round(min(state.scene_time, scene.duration), 3)
    values: dict[str, Any] = {
        f"view.{name}": getattr(camera, name) for name in camera.MOVING[: 6 if camera.solid else 3]
    }
    tables = {"fractal": dict(scene.fractal), "colour": dict(scene.colour)}
    for key, _ in flattened({**tables, "seed": scene.seed, "growth": scene.growth}):
        value = scene.value(key, time)
        if value != original.value(key, time):
            unset = value is None or (value_at(original, key) is None and key.startswith("fractal"))
            if unset:  # nothing glides to or from a value that is left out
                original = original.pinned(key, value)
            else:
                values[key] = value
    for key in ("title", "caption", "duration", "loop", "view.mirror"):
        original = original.pinned(key, value_at(scene, key))
    keyed = original.with_keyframes([Keyframe(time, "smooth", values)])
    # A cycling that glides up to its speed has not gone as far as the one in sight.
    behind = math.remainder(scene.at(time).colour.shift - keyed.at(time).colour.shift, 2)
    if abs(behind) > 1e-9:
        shift = keyed.value("colour.shift", time) + behind
        keyed = keyed.with_keyframes([Keyframe(time, "smooth", {"colour.shift": shift})])
    try:
        check_keyframes(keyed)
    except InputError as error:
        return state.telling(f"That would clash with the scene's other keyframes: {error}")
    return replace(
        state,
        original=keyed,
        scene=keyed,
        time=time,
        opened=state.opened - {"autopilot"} | {"timeline"},
        glide=STILL,  # these three would take the view again
        homing=None,
        follows=False,
    ).telling(f"Keyframe at {time:g} s")
