"""The actions of the parameter panel."""

import math
import re
from dataclasses import replace
from typing import Any

from visualiser.core.errors import InputError
from visualiser.live.actions import row_drives
from visualiser.live.actions.edits import changed
from visualiser.live.state import State
from visualiser.live.state_parts import Panel
from visualiser.scene.dotted_keys import within
from visualiser.scene.editing.editables import Editable, editables_in_layer

_OF_A_FRACTAL = r"view\.|growth|colour\.(?!background|vignette)"


def editables(state: State) -> list[Editable]:
    """The panel's rows: the values that have any effect, with the kind's `leading` ones early."""
    idle = state.instant.fractal.idle()
    rows = editables_in_layer(state.scene, state.chosen, state.scene_time, state.camera)
    rows = [
        row
        for row in rows
        if is_the_layers(state, row) or row.own_key.removeprefix("fractal.") not in idle
    ]
    if not state.subject.fractal.kind:  # only its background is drawn
        rows = [row for row in rows if not re.match(_OF_A_FRACTAL, row.own_key)]
    rows.sort(key=lambda row: rank_of(state, row) or math.inf)
    if not state.has_camera:  # a crowd's own keys matter more than its fractal's
        rows.sort(key=lambda row: not is_the_layers(state, row))
    return rows


def is_the_layers(state: State, row: Editable) -> bool:
    """Whether a row is one of the chosen layer's own keys, and not of the scene that it shows."""
    return bool(state.chosen) and row.own_key in state.scene.layers[state.chosen].own_keys()


def rank_of(state: State, row: Editable) -> int:
    """A row's rank among the leading ones, from 1; 0 for any other row."""
    first = [*(f"fractal.{name}" for name in state.subject.fractal.leading), "colour.palette"]
    ranks = (rank for rank, key in enumerate(first, 1) if within(row.own_key, key))
    return 0 if row.key_value is None or isinstance(row.key_value, dict) else next(ranks, 0)


def toggle(state: State) -> State:
    """Open or close the panel. It opens on the row that it was closed on."""
    if state.panel:
        return replace(state, panel=None, learning=None, last_row=state.panel.row)
    return replace(state, panel=Panel(state.last_row))


def is_in_editor(state: State) -> bool:
    """Whether a formula or rules are being typed, for which a row is too small."""
    return state.typing and selected_row(state).traits.unit == "code"


def with_value(state: State, row: Editable, value: Any) -> State:
    """Set a row's key. A wrong value leaves the scene as it is, and the panel says why."""
    selected = state.panel and selected_row(state)
    try:
        state = changed(state, {row.key: value}) if value != row.key_value else state
        fault = ""
    except InputError as error:
        fault = str(error).removeprefix(f"{row.key}: ").removeprefix("fractal: ")
    panel = state.panel or Panel()
    # Rows may have come or gone, and the same one stays selected.
    same = selected and (selected.key, selected.part or 0)
    rows = (n for n, each in enumerate(editables(state)) if (each.key, each.part or 0) == same)
    return replace(state, panel=panel._replace(row=next(rows, panel.row), fault=fault))


def move_row(state: State, rows: int) -> State:
    assert state.panel is not None
    return replace(state, panel=Panel((state.panel.row + rows) % len(editables(state))))


def nudge(state: State, steps: float) -> State:
    row = selected_row(state)
    return with_value(state, row, row.nudged(steps))


def reset(state: State) -> State:
    """Reset the selected row to the scene's original value; from there, to the default."""
    row = selected_row(state)
    own = state.original.value(row.key, state.scene_time)
    return with_value(state, row, row.declared.default if own == row.key_value else own)


def start_typing(state: State) -> State:
    assert state.panel is not None
    if isinstance(selected_row(state).value, bool):
        return nudge(state, 1)
    return replace(state, panel=state.panel._replace(typing=True, drive=False))


def start_drive(state: State) -> State:
    assert state.panel is not None
    row = selected_row(state)
    if not row_drives.is_an_expression(state, row, "="):
        return state.with_notice("Only a number can be driven")
    return replace(state, panel=state.panel._replace(typing=True, drive=True))


def selected_row(state: State) -> Editable:
    assert state.panel is not None
    rows = editables(state)
    return rows[min(state.panel.row, len(rows) - 1)]
