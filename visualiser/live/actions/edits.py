"""The actions that change a scene's parameters."""

from dataclasses import replace
from functools import reduce
from typing import Any

from visualiser.core.errors import InputError
from visualiser.core.palette import BUILT_IN, Palette
from visualiser.live.state import Entry, Panel, State
from visualiser.scene.dials import Dial, dials_of
from visualiser.scene.dotted_keys import value_at, within
from visualiser.scene.loading import load_scene
from visualiser.scene.model import Scene
from visualiser.scene.sections import View
from visualiser.scene.timeline import Keyframes

_CYCLE = 0.08  # palettes a second


def changed(state: State, values: dict[str, Any]) -> State:
    """Raises InputError for a wrong value. Setting a part of the view takes all of it over."""
    return pinned(state, checked_values(state, values))


def checked_values(state: State, values: dict[str, Any]) -> dict[str, Any]:
    """As the scene holds them, if they are valid beside its other values of the moment."""
    still = state.scene.model_copy(
        update={"keyframes": Keyframes(), "fractal": state.instant.fractal}
    )
    valid = load_scene(still, values)
    return {key: value_at(valid, key) for key in values}


def pinned(state: State, values: dict[str, Any]) -> State:
    if state.camera and any(within(key, "view") for key in values):
        state = replace(state.looking_through(state.camera), homing=None, follows=False)
    return replace(
        state, scene=reduce(lambda scene, item: scene.pinned(*item), values.items(), state.scene)
    )


def dials(state: State) -> list[Dial]:
    return dials_of(state.scene, state.scene_time, state.camera)


def dialled(state: State, dial: Dial, value: Any) -> State:
    """A wrong value leaves the scene as it is, and the panel says why."""
    try:
        state, fault = changed(state, {dial.key: value}) if value != dial.whole else state, ""
    except InputError as error:
        fault = str(error).removeprefix(f"{dial.key}: ").removeprefix("fractal: ")
    return replace(state, panel=(state.panel or Panel())._replace(fault=fault))


def move_row(state: State, rows: int) -> State:
    assert state.panel is not None
    return replace(state, panel=Panel((state.panel.row + rows) % len(dials(state))))


def nudge(state: State, steps: float) -> State:
    dial = _selected(state)
    return dialled(state, dial, dial.nudged(steps))


def reset_dial(state: State) -> State:
    """To what the scene had when it was opened and, from there, to the default."""
    dial = _selected(state)
    own = state.original.value(dial.key, state.scene_time)
    return dialled(state, dial, dial.declared.default if own == dial.whole else own)


def type_into_dial(state: State) -> State:
    assert state.panel is not None
    if isinstance(_selected(state).value, bool):
        return nudge(state, 1)
    return replace(state, panel=state.panel._replace(typing=True))


def next_palette(state: State, steps: int = 1) -> State:
    names, current = list(BUILT_IN), state.instant.colour.palette
    place = next((place for place, name in enumerate(names) if name == current), -1)
    return painted(state, names[(place + steps) % len(names)])


def painted(state: State, palette: Palette) -> State:
    name = palette.title() if isinstance(palette, str) else f"{len(palette)} colours"
    return replace(state, scene=state.scene.pinned("colour.palette", palette)).telling(name)


def cycle(state: State) -> State:
    """Start or stop the colours from where they are."""
    colour = state.instant.colour
    speed = 0.0 if colour.cycle else _CYCLE
    scene = state.scene.pinned("colour.cycle", speed)
    return replace(
        state, scene=scene.pinned("colour.shift", (colour.shift - speed * state.scene_time) % 2)
    )


def dual_scene(state: State) -> Scene | None:
    """The Julia set of the point that is aimed at, or the map of all this one's relatives."""
    point, instant = state.aimed_point, state.instant
    dual = instant.fractal.dual(point) if point else None
    if dual is None:
        return None
    fractal = instant.fractal.model_copy(update=dual)
    view = View(mirror=state.scene.view.mirror)
    return Scene(
        fractal=fractal,
        view=view,
        colour=state.scene.colour.model_copy(update={"palette": instant.colour.palette}),
    )


def cross_over(state: State) -> State:
    """Enter the inset's fractal, or leave it again."""
    if state.outer:
        return replace(
            state.returning(state.outer), opened=state.opened | {"inset"}, paused=state.outer.paused
        )
    scene = dual_scene(state)
    if scene is None:
        return state
    entered = state.showing_of(Entry.of(scene), scene)
    return replace(entered, outer=state.place, opened=state.opened - {"inset"}).telling(
        "Enter leads back"
    )


def _selected(state: State) -> Dial:
    assert state.panel is not None
    rows = dials(state)
    return rows[min(state.panel.row, len(rows) - 1)]
