"""Undo and redo. Whatever changes during one gesture is one step."""

from dataclasses import replace

from visualiser.live.state import State
from visualiser.live.state_parts import History, UndoStep

_DEPTH = 200


def remembered(state: State) -> State:
    """Note the present as a step to undo, if it differs from the last."""
    past, present, future = state.history
    now = (state.snapshot, state.slots)
    if present is None or _without_clock(present) == _without_clock(now):
        return replace(state, history=History(past, now, future))
    return replace(state, history=History((*past[-_DEPTH:], present), now, ()))


def _without_clock(step: UndoStep) -> UndoStep:
    snapshot, slots = step
    return snapshot._replace(time=0.0, paused=False, layer=""), slots


def in_gesture(state: State) -> bool:
    """Whether a change is still going on, by hand or by itself."""
    held = state.held or state.fingers or any(state.sticks.values())
    moving = state.homing or any(state.glide) or state.opened & {"autopilot", "minibrot"}
    return bool(held or moving or state.typing)


def undo(state: State) -> State:
    past, present, future = remembered(state).history
    if not past or not present:
        return state.with_notice("Nothing to undo")
    return _at(state, History(past[:-1], past[-1], (present, *future)))


def redo(state: State) -> State:
    past, present, future = remembered(state).history
    if not future or not present:
        return state.with_notice("Nothing to redo")
    return _at(state, History((*past, present), future[0], future[1:]))


def _at(state: State, history: History) -> State:
    assert history.present is not None
    snapshot, slots = history.present
    return replace(state.returning(snapshot).steered_by_hand(), history=history, slots=slots)
