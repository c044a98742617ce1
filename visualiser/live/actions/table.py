"""The table of actions. Keys, the mouse, gamepads, scripts, OSC and the help all go through it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from visualiser.live.actions import (
    breeding,
    choices,
    colouring,
    desk,
    gradient_stops,
    julia_sets,
    keyframes,
    layer_boxes,
    layer_list,
    map_frames,
    panel_rows,
    playback,
    playlist,
    row_drives,
    searching,
    slots,
    undo,
)
from visualiser.live.actions.action import Action, Change
from visualiser.live.input.bindings import Binding
from visualiser.live.state import NEEDS_A_FRACTAL, Request, State
from visualiser.live.state_parts import STILL, Motion
from visualiser.scene.dotted_keys import value_at

_PAN = 1.3  # view units a second
_ZOOM = 1.1  # e-folds a second
_TURN = 60.0  # degrees a second
_NUDGE = 0.5  # seconds of thrust, from the list of commands
_TOO_LATE = 3.0  # seconds
_WAYS = {"left": -1, "right": 1, "up": 1j, "down": -1j}


def _home(state: State) -> State:
    state = state.steered_by_hand()
    if not state.has_camera:
        return layer_boxes.put_back(replace(state, glide=STILL))
    key = state.key("view")
    if state.camera is None or value_at(state.scene, key) == value_at(state.original, key):
        return state
    return replace(state, glide=STILL, homing=(state.camera, state.now))


def _toggle_autopilot(state: State) -> State:
    can = state.has_camera or "autopilot" in state.opened
    return state.toggling("autopilot") if can else state.with_notice(NEEDS_A_FRACTAL)


def _close(state: State) -> State:
    for name in ("commands", "help", "minibrot"):
        if name in state.opened:
            return state.toggling(name)
    if state.choices:
        return replace(state.closing("adding"), choices=None)
    if state.learning:
        return row_drives.learn(state)
    if state.panel:
        return panel_rows.toggle(state)
    if state.frames:
        return replace(state, frames=None)
    return replace(state, opened=frozenset())


def _escape(state: State) -> State:
    """A press that was meant to cancel a flight, and has come just too late, must not quit."""
    if state.now < state.flown_at + _TOO_LATE:
        return replace(state, flown_at=-math.inf).with_notice("Esc again quits")
    return replace(state, quitting=True)


def _toggle(name: str) -> Change:
    return lambda state: state.toggling(name)


def _requesting(name: Request, keys: str, help: str) -> Action:
    """An action that only asks a service to do what it is named after."""
    return Action(name, keys, help, lambda state: state.requesting(name), private=True)


def _opposites(
    keys: dict[str, str],
    help: str,
    change: Callable[[State, Any], State],
    amounts: tuple[float, float] = (-1, 1),
    **options: Any,
) -> Iterator[Action]:
    """Two actions, given as names and their keys, that call `change` with each of the `amounts`."""

    def by(amount: float) -> Change:
        return lambda state: change(state, amount)

    for (name, own), amount in zip(keys.items(), amounts, strict=True):
        yield Action(name, own, help, by(amount), **options)


def commands_found(state: State) -> list[tuple[Action, bool]]:
    """The actions that the search finds, and whether each applies. Those that do come first."""
    closed = state.closing("commands")
    sought = state.search.casefold().split()
    found = [
        action
        for action in ACTIONS.values()
        if all(word in f"{action.name} {action.help}".casefold() for word in sought)
        and not action.knob
    ]
    name = "-".join(sought)
    found.sort(key=lambda action: (not action.name.startswith(name), action.name != name))
    judged = [(action, action.is_available(closed)) for action in found]
    return sorted(judged, key=lambda pair: not pair[1])


def run_command(state: State) -> State:
    found = commands_found(state)
    if not found:
        return state
    action, applies = found[min(state.command, len(found) - 1)]
    state = state.toggling("commands")
    if not applies:
        return state.with_notice(f"'{action.name}' does not apply here")
    return action.press(replace(state, glide=state.glide.plus(action.thrust, _NUDGE)))


def _toggle_fullscreen(state: State) -> State:
    return replace(state, fullscreen=not state.fullscreen)


def _open_commands(state: State) -> State:
    return replace(state, search="", command=0, opened=state.opened ^ {"commands"})


def _move_command(state: State, rows: int) -> State:
    return replace(state, command=(state.command + rows) % max(len(commands_found(state)), 1))


def _in_lists() -> Iterator[Action]:
    keys = {"command-up": "up", "command-down": "down"}
    yield from _opposites(keys, "Select an action", _move_command, when="commands", repeats=True)
    yield Action("command-run", "return", "Do it", run_command, "commands")
    yield Action("erase", "backspace", "Erase a letter", searching.erase, "searching", repeats=True)
    for way, unit in _WAYS.items():
        move = partial(choices.move_choice, across=int(unit.real), down=-int(unit.imag))
        yield Action(f"choice-{way}", f"{way} pad-{way}", "Select", move, "choosing", repeats=True)
    yield Action(
        "choose", "return space pad-a", "Open it, or breed from it", choices.choose, "choosing"
    )
    yield Action("cue-choice", "ctrl+return", "Cue it", desk.cue_selected, "gallery")
    keys = {"stray-less": "-", "stray-more": "+ ="}
    scale = breeding.scale_strength
    yield from _opposites(keys, "Stray less, or further", scale, (0.5, 2), when="breeding")
    for slot in range(1, 10):
        cross = partial(breeding.cross, slot=slot)
        yield Action(f"cross-{slot}", str(slot), "Cross a flame with a slot's", cross, "crossing")


def _in_the_panel() -> Iterator[Action]:
    pair = partial(_opposites, when="panel", repeats=True)
    yield from pair({"row-up": "up", "row-down": "down"}, "Select a parameter", panel_rows.move_row)
    yield from pair({"less": "left", "more": "right"}, "Change it", panel_rows.nudge)
    keys = {"much-less": "shift+left", "much-more": "shift+right"}
    yield from pair(keys, "Change it ten times as much", panel_rows.nudge, (-10, 10))
    yield Action("type", "return", "Type its value", panel_rows.start_typing, "panel")
    yield Action("default", "delete", "Reset it", panel_rows.reset, "panel")
    yield Action("type-drive", "shift+return", "Type its drive", panel_rows.start_drive, "panel")
    yield Action("learn", "ctrl+l", "Let a knob turn it", row_drives.learn, "panel")


def _in_the_gradient() -> Iterator[Action]:
    pair = partial(_opposites, when="gradient", repeats=True)
    slide, adjust = gradient_stops.slide, gradient_stops.adjust
    keys = {"stop-previous": "left", "stop-next": "right"}
    yield from pair(keys, "Select a stop", gradient_stops.select_next)
    keys = {"stop-left": "shift+left", "stop-right": "shift+right"}
    yield from pair(keys, "Move it", lambda s, way: slide(s, way / 100))
    keys = {"stop-darker": "down", "stop-lighter": "up"}
    yield from pair(keys, "Its lightness", lambda s, way: adjust(s, lighter=way / 40))
    keys = {"stop-hue-back": "shift+down", "stop-hue-on": "shift+up"}
    yield from pair(keys, "Its hue", lambda s, way: adjust(s, turns=way / 48))
    keys = {"stop-duller": "ctrl+down", "stop-richer": "ctrl+up"}
    yield from pair(keys, "Its richness", lambda s, way: adjust(s, richer=way / 70))
    yield Action("stop-add", "return insert", "Add a stop", gradient_stops.add, "gradient")
    yield Action("stop-delete", "delete", "Delete it", gradient_stops.delete, "gradient")


def _in_the_layers() -> Iterator[Action]:
    pair = partial(_opposites, when="layers", repeats=True)
    keys = {"layer-up": "alt+up", "layer-down": "alt+down"}
    yield from _opposites(
        keys, "Choose a layer", layer_list.choose_next, when="layered", repeats=True
    )
    keys = {"layer-list-up": "up", "layer-list-down": "down"}
    yield from pair(keys, "Choose a layer", layer_list.choose_next)
    keys = {"layer-forward": "shift+up", "layer-back": "shift+down"}
    yield from pair(keys, "Bring it forward, send it back", layer_list.move_forward, (1, -1))
    yield Action("layer-hide", "return", "Hide or show it", layer_list.toggle_visible, "layers")
    yield Action("layer-remove", "delete", "Remove it", layer_list.remove, "layers")
    yield Action("layer-add", "a insert", "Add a scene", layer_list.add_from_gallery, "layers")
    yield Action("layer-add-text", "shift+a", "Add a text", layer_list.add_text, "layers")


def _of_the_camera() -> Iterator[Action]:
    for way, unit in _WAYS.items():
        yield Action(f"pan-{way}", way, "Pan", thrust=Motion(pan=_PAN * unit))
    yield Action("drag", "drag", "Pan")
    for way, unit in _WAYS.items():
        thrust = Motion(orbit=_TURN * unit)
        yield Action(f"orbit-{way}", f"shift+{way}", "Orbit", when="spatial", thrust=thrust)
    yield Action("orbit-drag", "shift+drag", "Orbit", when="spatial")
    yield Action("zoom-in", "+ =", "Zoom", thrust=Motion(zoom=_ZOOM))
    yield Action("zoom-out", "-", "Zoom", thrust=Motion(zoom=-_ZOOM))
    yield Action("wheel", "wheel", "Zoom at the pointer")
    yield Action("dive", "mouse-left", "Zoom at the pointer", thrust=Motion(pointer_zoom=_ZOOM))
    yield Action("rise", "mouse-right", "Zoom at the pointer", thrust=Motion(pointer_zoom=-_ZOOM))
    yield Action("turn-left", "q", "Rotate", thrust=Motion(turn=-_TURN))
    yield Action("turn-right", "e", "Rotate", thrust=Motion(turn=_TURN))
    yield Action("home", "home pad-b", "Reset the view", _home)
    yield Action("autopilot", "a pad-y", "Autopilot", _toggle_autopilot)
    yield Action("minibrot", "n", "Fly to the nearest minibrot", _toggle("minibrot"), "copies")


def _of_the_timeline() -> Iterator[Action]:
    yield Action("pause", "space pad-a", "Pause, or play again from the end", playback.pause)
    keys = {"step-back": ",", "step-forward": ". ;"}
    yield from _opposites(keys, "Step back, forward", playback.step, repeats=True)
    text = "Go to the start, the end"
    yield Action("start", "backspace", text, lambda s: replace(s, time=0.0))
    yield Action("end", "end", text, lambda s: replace(s, time=s.scene.duration))
    keys = {"slower": "z", "faster": "x"}
    yield from _opposites(keys, "Slower, faster", playback.scale_speed, (0.5, 2))
    yield Action("reverse", "v", "Reverse, loop", playback.reverse)
    yield Action("loop", "l", "Reverse, loop", playback.loop)
    yield Action("timeline", "t", "Timeline bar", _toggle("timeline"))
    yield Action("keyframe", "k", "Add a keyframe", keyframes.add)
    yield Action("dive-here", "d", "Make a dive to this view", keyframes.dive)
    yield Action("take", "r", "Record a take", _toggle("take"), private=True)


def _of_the_bar() -> Iterator[Action]:
    keys = {"keyframe-previous": "[", "keyframe-next": "]"}
    yield from _opposites(keys, "Go to a keyframe", keyframes.jump, when="timeline")
    keys = {"keyframe-earlier": "ctrl+left", "keyframe-later": "ctrl+right"}
    yield from _opposites(keys, "Move it in time", keyframes.nudge, when="keyframe", repeats=True)
    for name, key, press in (
        ("replace", "ctrl+k", keyframes.overwrite),
        ("delete", "delete", keyframes.delete),
        ("ease", "y", keyframes.next_ease),
    ):
        yield Action(f"keyframe-{name}", key, "Replace, delete, ease it", press, "keyframe")
    keys = {"timeline-shorter": "ctrl+down", "timeline-longer": "ctrl+up"}
    text = "Shorten, lengthen it all"
    yield from _opposites(keys, text, keyframes.lengthen, when="timeline", repeats=True)


def _of_the_scene() -> Iterator[Action]:
    keys = {"previous": "pageup pad-left", "next": "pagedown pad-right"}
    yield from _opposites(keys, "Previous, next scene", playlist.open_next)
    yield Action("gallery", "g pad-back", "Gallery", playlist.gallery, "always")
    yield Action("mutate", "m pad-up", "Mutate", breeding.mutate, "always")
    yield Action("panel", "tab", "Parameter panel", panel_rows.toggle)
    yield Action("layers", "shift+l f3", "List of layers", _toggle("layers"))
    yield Action("inset", "j", "Julia inset, orbit", _toggle("inset"), "julia")
    yield Action("orbit", "o", "Julia inset, orbit", _toggle("orbit"), "orbits")
    yield Action(
        "enter", "return", "Enter or leave the Julia set", julia_sets.enter_or_leave, "inset"
    )
    yield Action("frames", "b", "Show the maps as frames", map_frames.toggle_frames, "maps")
    yield Action(
        "next-frame", "n", "Steer the next frame, not the view", map_frames.next_frame, "frames"
    )
    yield Action("undo", "u ctrl+z", "Undo", undo.undo, repeats=True)
    yield Action("redo", "ctrl+y ctrl+shift+z", "Redo", undo.redo, repeats=True)


def _of_the_desk() -> Iterator[Action]:
    keys = {"cue-previous": "ctrl+pageup", "cue-next": "ctrl+pagedown"}
    yield from _opposites(keys, "Cue a scene", desk.cue_next)
    yield Action("uncue", "ctrl+backspace", "Drop the cue", desk.uncue, "cued")
    yield Action("go", "ctrl+return", "Go to it", desk.go)
    yield Action("go-on-bar", "alt+return", "Go on the next bar", desk.go_on_the_bar)
    keys = {"fader-left": "alt+left", "fader-right": "alt+right"}
    yield from _opposites(keys, "Crossfade", desk.nudge_fader, when="cued", repeats=True)
    keys = {"master-down": "alt+pagedown", "master-up": "alt+pageup"}
    yield from _opposites(keys, "Dim, brighten", desk.nudge_master, when="always", repeats=True)
    text = "Blackout, tap the tempo"
    yield Action(
        "blackout", "ctrl+b", text, desk.toggle_blackout, "always", level=desk.set_blackout
    )
    yield Action("tap", "ctrl+t", text, lambda state: state.requesting("tap"), "always")
    level = partial(Action, keys="", help="", when="always")
    yield level("fader", level=desk.set_fader, knob=lambda state, share: share)
    yield level("master", level=desk.set_master, knob=lambda state, share: share)
    yield level("speed", level=desk.set_speed, knob=desk.speed_of_knob)
    yield level("time", level=desk.set_time, knob=lambda state, share: share * state.span)
    yield level("tempo", knob=lambda state, share: 60 + 127 * share)  # `Listening` sets it


def _of_the_colours() -> Iterator[Action]:
    keys = {"palette": "p pad-x", "last-palette": "shift+p"}
    yield from _opposites(keys, "Next, previous palette", colouring.next_palette, (1, -1))
    yield Action("cycle", "c pad-down", "Cycle the colours", colouring.cycle)
    yield Action("random-palette", "ctrl+p", "A random palette", gradient_stops.shuffle)
    yield Action("gradient", "w", "Gradient editor", gradient_stops.toggle)


def _of_saving() -> Iterator[Action]:
    for name, held, text, change, private in (
        ("recall", "", "Recall a scene", slots.recall, False),
        ("store", "ctrl+", "Store the scene", slots.store, True),
        ("recall-palette", "alt+", "Recall a palette", slots.recall_palette, False),
        ("store-palette", "ctrl+alt+", "Store the palette", slots.store_palette, True),
    ):
        for slot in range(1, 10):
            press = partial(change, slot=slot)
            yield Action(f"{name}-{slot}", f"{held}{slot}", text, press, private=private)
    yield _requesting("save-picture", "s", "Save a screenshot")
    yield _requesting("save-scene", "ctrl+s", "Save the scene")
    yield _requesting("save-with-flight", "ctrl+shift+s", "Save it with its own camera")
    yield _requesting("copy", "ctrl+c", "Copy, paste the scene")
    yield _requesting("paste", "ctrl+v", "Copy, paste the scene")


def _of_the_window() -> Iterator[Action]:
    yield Action("fullscreen", "f f11", "Fullscreen", _toggle_fullscreen, "always", private=True)
    yield Action("commands", "/ f2", "Find any action", _open_commands)
    yield Action("status", "i", "Status", _toggle("status"))
    yield Action("help", "h f1 pad-start", "Help", _toggle("help"), "always")
    yield Action("close", "escape pad-b", "Close what is open", _close, "open")
    yield Action("escape", "escape", "Quit, if nothing is open", _escape, private=True)
    yield Action("quit", "ctrl+alt+shift+q", "", lambda s: replace(s, quitting=True), "always")


GROUPS = {
    "In a list": tuple(_in_lists()),
    "In the panel": tuple(_in_the_panel()),
    "In the gradient": tuple(_in_the_gradient()),
    "Layers": tuple(_in_the_layers()),
    "Camera": tuple(_of_the_camera()),
    "Time": tuple(_of_the_timeline()),
    "In the timeline bar": tuple(_of_the_bar()),
    "Scene": tuple(_of_the_scene()),
    "Colour": tuple(_of_the_colours()),
    "Desk": tuple(_of_the_desk()),
    "Keeping": tuple(_of_saving()),
    "Window": tuple(_of_the_window()),
}
ACTIONS = {action.name: action for group in GROUPS.values() for action in group}
DEFAULT_KEYS = {name: tuple(action.keys.split()) for name, action in ACTIONS.items()}
# The keys of a list that is open lie over the others, so they clash only among themselves.
_LISTS = {
    **dict.fromkeys(("choosing", "crossing", "breeding", "searching", "gallery"), "choosing"),
    **{name: name for name in ("panel", "gradient", "commands", "layers")},
}
BINDINGS = {
    name: Binding(DEFAULT_KEYS[name], _LISTS.get(action.when, ""))
    for name, action in ACTIONS.items()
}


def action_of(state: State, key: str) -> Action | None:
    """The action that a key calls. Shift is ignored where it means nothing, as with Caps Lock."""
    if searching.is_typing(state, key):
        return None
    for name in (key, key.removeprefix("shift+")):
        for action in ACTIONS.values():
            if name in state.keys[action.name] and action.is_available(state):
                return action
    return None
