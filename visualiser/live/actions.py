"""The table of actions. Keys, the mouse, scripts and the help all go through it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from visualiser.core.palette import BUILT_IN
from visualiser.live.state import STILL, Motion, State

_PAN, _ZOOM, _TURN = 1.3, 1.1, 60.0  # a second
_STEPS = 100  # along a timeline
_CYCLE = 0.08  # palettes a second


@dataclass(frozen=True)
class Action:
    name: str
    keys: tuple[str, ...]
    help: str  # actions that share their help share a line of it
    press: Callable[[State], State] = lambda state: state
    thrust: Motion = STILL  # the camera's speed while a key is held
    repeats: bool = False  # whether holding a key presses it again and again


def _pause(state: State) -> State:
    if state.time >= state.scene.duration and not state.scene.loop:
        return replace(state, time=0.0, paused=False)
    return replace(state, paused=not state.paused).telling("Playing" if state.paused else "Paused")


def _step(steps: int) -> Callable[[State], State]:
    def step(state: State) -> State:
        now = min(state.scene_time, state.scene.duration)
        time = state.scene.next_stage(now, steps)
        time = now + steps * state.scene.duration / _STEPS if time is None else time
        return replace(state, time=time if state.scene.loop else max(time, 0.0), paused=True)

    return step


def _home(state: State) -> State:
    if state.camera is None or state.scene.view == state.original.view:
        return state
    return replace(state, glide=STILL, homing=(state.camera, state.now))


def _next_palette(state: State) -> State:
    names = list(BUILT_IN)
    current = state.instant.colour.palette
    place = next((place for place, name in enumerate(names) if name == current), -1)
    name = names[(place + 1) % len(names)]
    return replace(state, scene=state.scene.pinned("colour.palette", name)).telling(name.title())


def _cycle(state: State) -> State:
    """Start or stop the colours from where they are."""
    colour = state.instant.colour
    cycle = 0.0 if colour.cycle else _CYCLE
    scene = state.scene.pinned("colour.cycle", cycle)
    return replace(
        state, scene=scene.pinned("colour.shift", colour.shift - cycle * state.scene_time)
    )


def _escape(state: State) -> State:
    if state.help_open:
        return replace(state, help_open=False)
    if state.status_open:
        return replace(state, status_open=False)
    return replace(state, quitting=True)


ACTIONS = (
    Action("pan-left", ("left",), "Pan", thrust=Motion(pan=-_PAN)),
    Action("pan-right", ("right",), "Pan", thrust=Motion(pan=_PAN)),
    Action("pan-up", ("up",), "Pan", thrust=Motion(pan=_PAN * 1j)),
    Action("pan-down", ("down",), "Pan", thrust=Motion(pan=-_PAN * 1j)),
    Action("drag", ("drag",), "Pan"),
    Action("zoom-in", ("+", "="), "Zoom", thrust=Motion(zoom=_ZOOM)),
    Action("zoom-out", ("-",), "Zoom", thrust=Motion(zoom=-_ZOOM)),
    Action("wheel", ("wheel",), "Zoom at the pointer"),
    Action("dive", ("mouse-left",), "Zoom at the pointer", thrust=Motion(pointer_zoom=_ZOOM)),
    Action("rise", ("mouse-right",), "Zoom at the pointer", thrust=Motion(pointer_zoom=-_ZOOM)),
    Action("turn-left", ("q",), "Rotate", thrust=Motion(turn=-_TURN)),
    Action("turn-right", ("e",), "Rotate", thrust=Motion(turn=_TURN)),
    Action("home", ("home",), "Reset the view", _home),
    Action("pause", ("space",), "Pause, or play again from the end", _pause),
    Action("step-back", (",",), "Step back, forward", _step(-1), repeats=True),
    Action("step-forward", (".",), "Step back, forward", _step(1), repeats=True),
    Action("previous", ("pageup",), "Previous, next scene", lambda s: s.opening(s.index - 1)),
    Action("next", ("pagedown",), "Previous, next scene", lambda s: s.opening(s.index + 1)),
    Action("palette", ("p",), "Next palette", _next_palette),
    Action("cycle", ("c",), "Cycle the colours", _cycle),
    Action(
        "fullscreen", ("f", "f11"), "Fullscreen", lambda s: replace(s, fullscreen=not s.fullscreen)
    ),
    Action("status", ("i",), "Status", lambda s: replace(s, status_open=not s.status_open)),
    Action("help", ("h", "f1"), "Help", lambda s: replace(s, help_open=not s.help_open)),
    Action("escape", ("escape",), "Close what is open, then quit", _escape),
)
BY_KEY = {key: action for action in ACTIONS for key in action.keys}

_KEY_LABELS = {
    "left": "←",
    "right": "→",
    "up": "↑",
    "down": "↓",
    "=": "",
    "-": "−",
    "drag": "drag",
    "wheel": "wheel",
    "mouse-left": "left button",
    "mouse-right": "right button",
    "pageup": "PageUp",
    "pagedown": "PageDown",
    "escape": "Esc",
}


def help_rows() -> list[tuple[str, str]]:
    """Keys, and what they do."""
    labels: dict[str, list[str]] = {}
    for action in ACTIONS:
        labels.setdefault(action.help, []).extend(
            _KEY_LABELS.get(k, k.title()) for k in action.keys
        )
    return [("   ".join(filter(None, keys)), help) for help, keys in labels.items()]
