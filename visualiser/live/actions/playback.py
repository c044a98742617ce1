"""The actions of the timeline."""

from dataclasses import replace

from visualiser.live.state import State

_STEPS = 100  # along a timeline that has no generations
_FASTEST = 16


def pause(state: State) -> State:
    if state.has_ended and state.speed >= 0:
        return replace(state, time=0.0, paused=False)
    return replace(state, paused=not state.paused).with_notice(
        "Playing" if state.paused else "Paused"
    )


def step(state: State, direction: int) -> State:
    now = state.scene_time if state.scene.endless else state.clamped_time
    time = state.scene.next_stage(now, direction)
    time = now + direction * state.scene.duration / _STEPS if time is None else time
    if now > state.scene.duration:
        return replace(state, time=time, paused=True)
    return scrubbed(state, time % state.scene.duration if state.scene.loop else time)


def scrubbed(state: State, time: float) -> State:
    return replace(state, time=min(max(time, 0.0), state.scene.duration), paused=True)


def reverse(state: State) -> State:
    state = replace(state, speed=-state.speed, paused=False)
    return state.with_notice("Backwards" if state.speed < 0 else "Forwards")


def scale_speed(state: State, factor: float) -> State:
    speed = min(max((abs(state.speed) or 1) * factor, 1 / _FASTEST), _FASTEST)
    return replace(state, speed=speed if state.speed >= 0 else -speed).with_notice(
        f"Speed × {speed:g}"
    )


def loop(state: State) -> State:
    scene = state.scene.pinned("loop", not state.scene.loop)
    state = replace(state, scene=scene, time=state.clamped_time)
    return state.with_notice("Looping" if scene.loop else "Playing once")
