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
    scene = state.scene
    runs_on = scene.endless and not scene.loop
    now = state.scene_time if runs_on else state.clamped_time
    time = _next_stage(state, now, direction) if now <= scene.duration else None
    time = now + direction * scene.duration / _STEPS if time is None else time
    if (
        runs_on or state.span > scene.duration or scene.has_drives
    ):  # a loop does not wind music back
        return replace(state, time=max(state.time + time - now, 0.0), paused=True)
    return scrubbed(state, time % scene.duration if scene.loop else time)


def _next_stage(state: State, now: float, direction: int) -> float | None:
    """When the chosen layer's next generation is complete, or its previous."""
    if state.subject is state.scene:
        return state.scene.next_stage(now, direction)
    own = state.scene.layer_time(state.chosen, now)
    stage = state.subject.next_stage(own, direction) if state.has_camera else None
    time = None if stage is None else state.time_of(stage)
    # A layer that loops has had its stages in an earlier round, and one may not have begun.
    in_step = abs((state.time_of(own) or 0) - now) < 1e-6
    return time if in_step else None


def scrubbed(state: State, time: float) -> State:
    return replace(state, time=min(max(time, 0.0), state.scene.duration), paused=True)


def sought(state: State, time: float) -> State:
    """Scrubbed to any time of the scene or of its music."""
    return replace(state, time=min(max(time, 0.0), state.span), paused=True)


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
    state = replace(
        state, scene=scene, time=state.time if state.sound.track else state.clamped_time
    )
    return state.with_notice("Looping" if scene.loop else "Playing once")
