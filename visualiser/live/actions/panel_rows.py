"""The actions of the parameter panel."""

from dataclasses import replace
from typing import Any

from visualiser.core.errors import InputError
from visualiser.live.actions.edits import changed
from visualiser.live.state import Panel, State
from visualiser.scene.dials import Dial, dials_of


def dials(state: State) -> list[Dial]:
    return dials_of(state.scene, state.scene_time, state.camera)


def dialled(state: State, dial: Dial, value: Any) -> State:
    """A wrong value leaves the scene as it is, and the panel says why."""
    try:
        state = changed(state, {dial.key: value}) if value != dial.whole else state
        fault = ""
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


def _selected(state: State) -> Dial:
    assert state.panel is not None
    rows = dials(state)
    return rows[min(state.panel.row, len(rows) - 1)]
