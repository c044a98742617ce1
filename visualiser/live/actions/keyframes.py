"""The actions that edit a timeline. All the keyframes of one time count as one."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from visualiser.core import limits
from visualiser.core.errors import InputError
from visualiser.core.geometry.easing import EASES, Ease
from visualiser.core.parameters.checks import DEFAULT_PACE
from visualiser.core.parameters.toml import flattened
from visualiser.live.actions.edits import check_keyframes
from visualiser.live.actions.playback import scrubbed
from visualiser.live.state import NEEDS_A_FRACTAL, State
from visualiser.live.state_parts import STILL
from visualiser.scene.dotted_keys import replaced, value_at
from visualiser.scene.editing.diving import dive_to
from visualiser.scene.layer_keys import split_key
from visualiser.scene.model import Scene
from visualiser.scene.timeline import Keyframe, Keyframes

_CLOSEST = 0.01  # seconds; a keyframe can be moved no nearer to its neighbour
_CLASH = "That would clash with the scene's other keyframes: {}"


def times_of(state: State) -> list[float]:
    return list(dict.fromkeys(frame.time for frame in state.original.keyframes))


def selected(state: State) -> float | None:
    return state.keyframe if state.keyframe in times_of(state) else None


def ease_at(scene: Scene, time: float) -> Ease:
    return next((frame.ease for frame in scene.keyframes if frame.time == time), "smooth")


def select(state: State, time: float) -> State:
    return replace(scrubbed(state, time), keyframe=time)


def jump(state: State, direction: int) -> State:
    now = state.clamped_time
    ahead = [time for time in times_of(state)[::direction] if (time - now) * direction > 1e-6]
    if selected(state) != now:  # the clock may have stopped on one by itself
        ahead = [time for time in times_of(state) if time == now] or ahead
    return select(state, ahead[0]) if ahead else state.with_notice("No keyframe that way")


def move(state: State, time: float) -> State:
    """Move the selected keyframe, but not past its neighbours."""
    old = selected(state)
    if old is None:
        return state
    low = max((other + _CLOSEST for other in times_of(state) if other < old), default=0.0)
    high = min((other - _CLOSEST for other in times_of(state) if other > old), default=math.inf)
    time = round(min(max(time, low), high, max(state.scene.duration, old)), 3)
    moved = _edited(state, lambda frame: frame._replace(time=time))
    return select(moved, time) if time in times_of(moved) else moved


def nudge(state: State, direction: int) -> State:
    step = max(round(state.scene.duration / 100, 1), 0.1)
    return move(state, (state.keyframe or 0) + direction * step)


def delete(state: State) -> State:
    return _edited(state, lambda frame: frame._replace(values={}), "Keyframe deleted")


def set_ease(state: State, ease: Ease) -> State:
    return _edited(state, lambda frame: frame._replace(ease=ease), f"Ease: {ease}")


def next_ease(state: State) -> State:
    eases = list(EASES)
    own = eases.index(ease_at(state.original, state.keyframe or 0))
    return set_ease(state, eases[(own + 1) % len(eases)])


def overwrite(state: State) -> State:
    """Give the selected keyframe the view and the changes in sight, wherever the clock is."""
    time = selected(state)
    return state if time is None else _keyed(state, time)


def set_duration(state: State, seconds: float) -> State:
    """More time is added at the end. Where there is too little, the keyframes close up."""
    seconds = round(min(max(seconds, 0.1), limits.DURATION), 3)
    last = min(max(times_of(state), default=0), state.scene.duration)
    scale = seconds / max(last, seconds)

    def fitted(scene: Scene) -> Scene:
        frames = (each._replace(time=round(each.time * scale, 9)) for each in scene.keyframes)
        scene = replaced(scene, "keyframes", Keyframes.of(frames)) if scale < 1 else scene
        return scene.pinned("duration", seconds)

    time = min(state.scene_time * scale, seconds)
    return replace(state, original=fitted(state.original), scene=fitted(state.scene), time=time)


def lengthen(state: State, seconds: float) -> State:
    state = set_duration(state, state.scene.duration + seconds)
    return state.with_notice(f"Duration {state.scene.duration:g} s")


def dive(state: State) -> State:
    """The present view becomes the end of a flight from the home view."""
    if not state.has_camera:
        return state.with_notice(NEEDS_A_FRACTAL)
    size = state.subject_box[2:] if state.chosen else state.size
    try:
        flight = dive_to(state.subject, state.subject_time, size, DEFAULT_PACE)
    except InputError:
        return state.with_notice("Zoom in on a place first")
    duration = min(state.time_of(flight.duration) or flight.duration, limits.DURATION)
    scene = state.with_subject(flight).scene.pinned("duration", duration)
    state = replace(state.closing("autopilot"), glide=STILL, homing=None, follows=False)
    state = replace(state, original=scene, scene=scene, time=0.0, paused=False)
    return replace(state, speed=abs(state.speed)).with_notice(f"A dive of {scene.duration:.0f} s")


def _edited(state: State, change: Callable[[Keyframe], Keyframe], notice: str = "") -> State:
    """Change the selected keyframes. One that is left with no values is dropped."""

    def edit(scene: Scene) -> Scene:
        frames = (change(each) if each.time == state.keyframe else each for each in scene.keyframes)
        return replaced(scene, "keyframes", Keyframes.of(frames))

    original, scene = edit(state.original), edit(state.scene)
    try:
        check_keyframes(original)
        check_keyframes(scene)
    except InputError as error:
        return state.with_notice(_CLASH.format(error))
    state = replace(state, original=original, scene=scene)
    return state.with_notice(notice) if notice else state


def add(state: State) -> State:
    return _keyed(state, round(state.clamped_time, 3))


def _keyed(state: State, time: float) -> State:
    """The view, and whatever the user has changed, become a keyframe of the original scene."""
    original = state.original
    scene = state.scene
    if state.shown_at is None:
        return state
    ease = ease_at(original, time)
    values: dict[str, Any] = {}
    for layer in ("", *scene.layers):
        own = state.with_chosen(layer)
        camera, view = own.camera, own.key("view")
        if camera and (layer == state.chosen or value_at(scene, view) != value_at(original, view)):
            names = camera.MOVING if camera.solid else ("center", "radius", "rotation")
            values |= {f"{view}.{name}": getattr(camera, name) for name in names}
    for key, is_fixed in _keys_of(scene):
        value = scene.value(key, time)
        if value != original.value(key, time):
            unset = value is None or (
                value_at(original, key) is None and not key.endswith(("growth", "palette"))
            )
            if unset or is_fixed:  # nothing glides to or from a value that is left out
                original = original.pinned(key, value)
            else:
                values[key] = value
    lifted = _lifted(replace(state, scene=original), values)
    keyed = original.with_keyframes([*lifted, Keyframe(time, ease, values)])
    # A cycling that glides up to its speed has not gone as far as the one in sight.
    after = replace(state, scene=keyed, time=time)
    shift = replace(state, time=time).instant.colour.shift
    if abs(behind := math.remainder(shift - after.instant.colour.shift, 2)) > 1e-9:
        key = "colour.shift" if state.is_flat else state.key("colour.shift")
        keyed = keyed.with_keyframes([Keyframe(time, ease, {key: keyed.value(key, time) + behind})])
    try:
        check_keyframes(keyed)
    except InputError as error:
        return state.with_notice(_CLASH.format(error))
    return replace(
        state,
        original=keyed,
        scene=keyed,
        time=time,
        keyframe=time,
        opened=state.opened - {"autopilot"} | {"timeline"},
        glide=STILL,  # these three would take the view again
        homing=None,
        follows=False,
    ).with_notice(f"Keyframe at {time:g} s")


def _lifted(state: State, keys: Iterable[str]) -> Iterator[Keyframe]:
    """The layers' own keyframes for these keys, on the scene's timeline.

    A first keyframe of the scene's for a layer's key would otherwise put an end to them."""
    for key in keys:
        name, rest = split_key(key)
        layer = state.scene.layers.get(name)
        if isinstance(layer, Scene) and key not in state.scene.keyframes.stops:
            own = state.with_chosen(name)
            for time, ease, value in layer.keyframes.stops.get(rest, ()):
                if (outer := own.time_of(time)) is not None:
                    yield Keyframe(min(outer, limits.DURATION), ease, {key: value})


def _keys_of(scene: Scene) -> Iterator[tuple[str, bool]]:
    """The keys that a user can change, but for the camera's; and whether no keyframe can."""
    tables = {"fractal": dict(scene.fractal), "colour": dict(scene.colour)}
    moving = ("seed", "growth", "drift", "view.stretch", "view.skew")
    yield from ((key, False) for key in (*dict(flattened(tables)), *moving))
    fixed = ("title", "caption", "duration", "loop", "drift_period", "view.mirror")
    yield from ((key, True) for key in fixed)
    for name, layer in scene.layers.items():
        keys = [(key, key in layer.FIXED) for key in layer.own_keys()]
        keys += _keys_of(layer) if isinstance(layer, Scene) else []
        yield from ((f"layers.{name}.{key}", is_fixed) for key, is_fixed in keys)
