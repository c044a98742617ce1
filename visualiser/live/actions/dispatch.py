"""From input events to actions: what is held, what is dragged, and what repeats."""

import cmath
import math
from dataclasses import replace

from visualiser.live.actions import desk, layer_boxes, map_frames, panel_rows, row_drives, searching
from visualiser.live.actions.action import Action
from visualiser.live.actions.edits import pinned
from visualiser.live.actions.playlist import open_named
from visualiser.live.actions.steering import LAG, moved, steer
from visualiser.live.actions.table import ACTIONS, action_of
from visualiser.live.actions.undo import in_gesture, remembered
from visualiser.live.input import events
from visualiser.live.state import State
from visualiser.live.state_parts import STILL, HeldKey, Motion

_TAP = 0.06  # seconds of thrust that the shortest key press is worth
_NOTCH = 0.25  # e-folds of zoom
_DRAG = 0.015  # view units that the pointer moves before a press is a drag
_HOLD = 0.25  # seconds that the pointer stays still before a press is a zoom
_DRAG_TURN = 110  # degrees of orbit for a view unit
_REPEAT_AFTER = 0.35  # seconds
_REPEAT_EVERY = 0.05
_STICKS = {
    "left-x": "pan-right",
    "left-y": "pan-down",
    "right-x": "turn-right",
    "right-y": "zoom-out",
    "right-trigger": "zoom-in",
    "left-trigger": "zoom-out",
}
_DEAD_ZONE = 0.2
_MOST_KNOBS = 1000  # whose values are remembered


def handle(state: State, event: events.Event) -> State:
    match event:
        case events.Key(name, True) if name not in state.held:
            return _pressed(_touched(state), name, action_of(state, name))
        case events.Command(name, True):
            action = ACTIONS[name]
            return _pressed(_touched(state), name, action if action.applies(state) else None)
        case events.Key(name, False) | events.Command(name, False):
            return _released(state, name)
        case events.Text(text) if searching.is_searching(state):
            return searching.typed(_touched(state), text)
        case events.Pointer(x, y):
            return _after_pointer(_touching(state, x, y), _view_of(state, x, y))
        case events.Wheel(notches) if state.choices is None:
            glide = state.glide.plus(Motion(pointer_zoom=_NOTCH), max(min(notches, 40), -40))
            return replace(_touched(state).steered_by_hand(), glide=glide)
        case events.Finger(number, x, y, down):
            point = state.view_of(_view_of(state, x, y)) if down else None
            return _after_finger(_touched(_touching(state, x, y) if down else state), number, point)
        case events.Stick(axis, value) if axis in _STICKS:
            value = math.copysign(max(abs(value) - _DEAD_ZONE, 0) / (1 - _DEAD_ZONE), value)
            value = 0.0 if is_a_knob(state, event) else value
            state = _touched(state).steered_by_hand() if value else state
            return _after_knobs(replace(state, sticks={**state.sticks, axis: value}), event.as_knob)
        case events.Knobs(values):
            return _after_knobs(state, values)
        case events.Level(name, value) if set_level := ACTIONS[name].level:
            return set_level(_touched(state), value)
        case events.Cue(name):
            return desk.cue_named(_touched(state), name)
        case events.Setting(values):
            return pinned(state, values)
        case events.Open(name):
            return open_named(state, name)
        case events.Resize(size):
            return replace(state, size=size)
        case events.FocusLost():
            frames = state.frames and state.frames._replace(grip=None)
            return replace(state, held={}, fingers={}, sticks={}, frames=frames, held_edges=None)
        case events.Close(insists) if insists or not state.kiosk:
            return replace(state, quitting=True)
    return state


def advanced(state: State, seconds: float) -> State:
    """The state after some time with no events: the clock runs on, and held keys go on acting."""
    state = state.after(seconds)
    return steer(_repeated(state, seconds), _thrust_of(state), seconds)


def is_a_knob(state: State, stick: events.Stick) -> bool:
    """An axis that turns a control, or has been given to an action, does not steer."""
    [source] = stick.as_knob
    is_bound = any(source in keys for keys in state.keys.values())
    return bool(state.learning) or is_bound or source in state.sources


def _after_knobs(state: State, values: dict[str, float]) -> State:
    """They are no edit, and no sign that anybody is there: a sensor may send all day."""
    older = [(source, value) for source, value in state.knobs.items() if source not in values]
    state = replace(state, knobs=dict(older[-_MOST_KNOBS:]) | values)
    if state.learning and state.panel and (source := row_drives.turned_knob(state, values)):
        return row_drives.learnt(state, panel_rows.selected_row(state), source)
    return state


def _touching(state: State, x: float, y: float) -> State:
    width, height = state.picture_size
    return replace(state, touch=complex(x / width, 1 - y / height))


def _thrust_of(state: State) -> Motion:
    """The camera's speed from all that is held."""
    thrust = STILL
    for action, since in state.held.values():
        if action != "dive" or state.now - since > _HOLD:
            thrust = thrust.plus(ACTIONS[action].thrust)
    for axis, value in state.sticks.items():
        thrust = thrust.plus(ACTIONS[_STICKS[axis]].thrust, value * abs(value))
    return thrust if state.choices is None else STILL


def _repeated(state: State, seconds: float) -> State:
    """Press again, as often as is due in the last `seconds`, the held keys that repeat."""
    state = replace(state, fling=state.fling * math.exp(-seconds / _TAP)) if state.fling else state
    if state.held or state.fingers or any(state.sticks.values()):
        state = _touched(state)
    for name, since in state.held.values():
        late = state.now - since - _REPEAT_AFTER
        action = ACTIONS[name]
        due = int(late / _REPEAT_EVERY) - int(max(late - seconds, 0) / _REPEAT_EVERY)
        for _ in range(min(due, 4) if action.repeats else 0):
            state = action.press(state) if action.applies(state) else state
    return state


def _touched(state: State) -> State:
    return replace(state, touched_at=state.now)


def _view_of(state: State, x: float, y: float) -> complex:
    width, height = state.picture_size
    return complex(2 * x - width, height - 2 * y) / min(width, height)


def _pressed(state: State, key: str, action: Action | None) -> State:
    if action is None:
        return state
    if not any(action.thrust) or not in_gesture(state):
        state = remembered(state)
    name = action.name
    if name == "dive":
        holding = map_frames.grabbed(state) or layer_boxes.grabbed(state)
        if holding:
            name = "drag"
        elif key.startswith("shift+") and ACTIONS["orbit-drag"].applies(state):
            name = "orbit-drag"
        state = replace(holding or state.steered_by_hand(), pressed_at=state.screen_pointer)
    elif any(action.thrust):
        pointing = state.pointing and bool(action.thrust.pointer_zoom)
        glide = state.glide.plus(action.thrust, _TAP)
        state = replace(state.steered_by_hand(), glide=glide, pointing=pointing)
    return action.press(replace(state, held={**state.held, key: HeldKey(name, state.now)}))


def _released(state: State, key: str) -> State:
    if key not in state.held:
        return state
    if state.held[key].action == "drag":
        if state.held_edges or not state.has_camera:
            state = replace(state, held_edges=None)
        elif state.frames and state.frames.grip is not None:
            state = replace(state, frames=state.frames._replace(grip=None, selected=None))
        else:  # the picture slides on a little
            state = replace(state, glide=state.glide.plus(Motion(pan=state.fling), LAG))
    return replace(state, held={k: hold for k, hold in state.held.items() if k != key}, fling=0j)


def _after_pointer(state: State, pointer: complex) -> State:
    grabbed = state.screen_pointer
    has_moved = abs(pointer - state.pressed_at) > _DRAG
    for key, (action, since) in state.held.items():
        if action == "dive" and state.now - since <= _HOLD and has_moved:
            state = replace(state, held={**state.held, key: HeldKey("drag", since)}, homing=None)
            grabbed = state.pressed_at
    actions = {hold.action for hold in state.held.values()}
    step = state.view_of(pointer) - state.view_of(grabbed)
    if state.frames and state.frames.grip is not None and state.frames.selected is not None:
        state = map_frames.dragged(state, step)
    elif "drag" in actions and state.chosen and (state.held_edges or not state.has_camera):
        state = layer_boxes.dragged(state, pointer - grabbed, state.held_edges)
    elif "drag" in actions and not state.has_camera:
        state = state.lacking_a_layer()
    elif "drag" in actions:
        state = replace(moved(state, Motion(pan=-step)), fling=state.fling - step / _TAP)
    elif "orbit-drag" in actions:
        state = moved(state, Motion(orbit=-step * _DRAG_TURN))
    pointing = state.pointing or pointer != state.screen_pointer
    return replace(state, screen_pointer=pointer, pointing=pointing)


def _after_finger(state: State, number: int, point: complex | None) -> State:
    """One finger drags. With two, each keeps hold of its own point, so they pinch and twist."""
    others = {n: each for n, each in state.fingers.items() if n != number}
    if point is None:
        return replace(state, fingers=others)
    last = state.fingers.get(number, point)
    anchor = next(iter(others.values()), None)
    state = replace(state.steered_by_hand(), fingers={**others, number: point})
    if point == last or state.choices:
        return state
    if anchor is None or min(abs(point - anchor), abs(last - anchor)) < _DRAG:
        return moved(state, Motion(pan=last - point))
    change = cmath.log((point - anchor) / (last - anchor))
    state = moved(state, Motion(pan=anchor))
    state = moved(state, Motion(zoom=change.real, turn=-math.degrees(change.imag)))
    return moved(state, Motion(pan=-anchor))
