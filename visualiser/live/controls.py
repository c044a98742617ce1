"""From input events to actions: what is held, what is dragged, and what repeats."""

from dataclasses import replace

from visualiser.live.actions import BY_KEY
from visualiser.live.events import Close, Event, FocusLost, Key, Pointer, Resize, Wheel
from visualiser.live.state import STILL, Motion, State

_TAP = 0.06  # seconds of thrust that the shortest key press is worth
_NOTCH = 0.25  # e-folds of zoom
_DRAG = 0.015  # view units that the pointer moves before a press is a drag
_HOLD = 0.25  # seconds that it stays still before the press is a zoom
_REPEAT_AFTER, _REPEAT_EVERY = 0.35, 0.04


def handle(state: State, event: Event) -> State:
    match event:
        case Key(name, True) if name in BY_KEY and name not in state.held:
            return _press(replace(state, held=state.held | {name: state.now}), name)
        case Key(name, False):
            released = {name, "drag"} if name == "mouse-left" else {name}
            return replace(state, held={k: t for k, t in state.held.items() if k not in released})
        case Pointer(x, y):
            width, height = state.size
            return _point(state, complex(2 * x - width, height - 2 * y) / min(state.size))
        case Wheel(notches):
            return replace(state, glide=state.glide.plus(Motion(pointer_zoom=_NOTCH), notches))
        case Resize(size):
            return replace(state, size=size)
        case FocusLost():
            return replace(state, held={})
        case Close():
            return replace(state, quitting=True)
    return state


def thrust_of(state: State) -> Motion:
    """The camera's speed from all that is held."""
    thrust = STILL
    for key, since in state.held.items():
        if key != "mouse-left" or state.now - since > _HOLD:
            thrust = thrust.plus(BY_KEY[key].thrust)
    return thrust


def repeat_held(state: State, seconds: float) -> State:
    """Press again, as often as is due in the last `seconds`, the held keys that repeat."""
    for key, since in state.held.items():
        late = state.now - since - _REPEAT_AFTER
        if BY_KEY[key].repeats and late > 0:
            for _ in range(int(late / _REPEAT_EVERY) - int(max(late - seconds, 0) / _REPEAT_EVERY)):
                state = BY_KEY[key].press(state)
    return state


def _press(state: State, key: str) -> State:
    if key == "mouse-left":
        return replace(state, pressed_at=state.pointer)
    action = BY_KEY[key]
    return action.press(replace(state, glide=state.glide.plus(action.thrust, _TAP)))


def _point(state: State, pointer: complex) -> State:
    grabbed = state.pointer
    since = state.held.get("mouse-left")
    undecided = since is not None and state.now - since <= _HOLD
    if undecided and abs(pointer - state.pressed_at) > _DRAG:
        held = {("drag" if key == "mouse-left" else key): t for key, t in state.held.items()}
        state, grabbed = replace(state, held=held, homing=None), state.pressed_at
    if "drag" in state.held and (camera := state.camera):
        state = state.looking_through(camera.panned(grabbed - pointer))
    return replace(state, pointer=pointer)
