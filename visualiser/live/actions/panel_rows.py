"""The actions of the parameter panel."""

import math
from dataclasses import replace
from typing import Any

from visualiser.core.errors import InputError
from visualiser.live.actions.edits import changed
from visualiser.live.state import Panel, State
from visualiser.scene.dotted_keys import within
from visualiser.scene.editables import Editable, editables_of


def editables(state: State) -> list[Editable]:
    """Those that do anything, with the few that matter most in front."""
    idle = state.instant.fractal.idle()
    rows = editables_of(state.scene, state.scene_time, state.camera)
    rows = [editable for editable in rows if editable.key.removeprefix("fractal.") not in idle]
    return sorted(rows, key=lambda editable: rank_of(state, editable) or math.inf)


def rank_of(state: State, editable: Editable) -> int:
    """From 1 up among those in front, and 0 for the others."""
    first = [*(f"fractal.{name}" for name in state.scene.fractal.leading), "colour.palette"]
    ranks = (rank for rank, key in enumerate(first, 1) if within(editable.key, key))
    return (
        0 if editable.key_value is None or isinstance(editable.key_value, dict) else next(ranks, 0)
    )


def toggle(state: State) -> State:
    """It opens on the row that it was closed on."""
    if state.panel:
        return replace(state, panel=None, last_row=state.panel.row)
    return replace(state, panel=Panel(state.last_row))


def is_in_editor(state: State) -> bool:
    """Whether a formula or rules are being typed, for which a row is too small."""
    typing = state.panel is not None and state.panel.typing
    return typing and selected_row(state).traits.unit == "code"


def with_value(state: State, editable: Editable, value: Any) -> State:
    """A wrong value leaves the scene as it is, and the panel says why."""
    own = state.panel and selected_row(state)
    try:
        state = changed(state, {editable.key: value}) if value != editable.key_value else state
        fault = ""
    except InputError as error:
        fault = str(error).removeprefix(f"{editable.key}: ").removeprefix("fractal: ")
    panel = state.panel or Panel()
    # Rows may have come or gone, and the same one stays selected.
    rows = (
        n
        for n, each in enumerate(editables(state))
        if own and each.key == own.key and (each.part or 0) == (own.part or 0)
    )
    return replace(state, panel=panel._replace(row=next(rows, panel.row), fault=fault))


def move_row(state: State, rows: int) -> State:
    assert state.panel is not None
    return replace(state, panel=Panel((state.panel.row + rows) % len(editables(state))))


def nudge(state: State, steps: float) -> State:
    editable = selected_row(state)
    return with_value(state, editable, editable.nudged(steps))


def reset(state: State) -> State:
    """To what the scene had when it was opened and, from there, to the default."""
    editable = selected_row(state)
    own = state.original.value(editable.key, state.scene_time)
    return with_value(
        state, editable, editable.declared.default if own == editable.key_value else own
    )


def start_typing(state: State) -> State:
    assert state.panel is not None
    if isinstance(selected_row(state).value, bool):
        return nudge(state, 1)
    return replace(state, panel=state.panel._replace(typing=True))


def selected_row(state: State) -> Editable:
    assert state.panel is not None
    rows = editables(state)
    return rows[min(state.panel.row, len(rows) - 1)]
