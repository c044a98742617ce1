"""The actions of a grid of scenes: the gallery, or variations to breed from."""

from dataclasses import replace

from visualiser.live.actions.breeding import PARENT, breed
from visualiser.live.state import State


def columns_of(state: State) -> int:
    if state.choices and state.choices.breeding:
        return 3
    return min(max(round(2.9 * state.size[0] / state.size[1]), 2), 8)


def move_choice(state: State, across: int, down: int) -> State:
    assert state.choices is not None
    selected = state.choices.selected + across + down * columns_of(state)
    selected = min(selected, len(state.choices.entries) - 1)
    return (
        replace(state, choices=state.choices._replace(selected=selected))
        if selected >= 0
        else state
    )


def choose(state: State) -> State:
    assert state.choices is not None
    entries, selected, breeding = state.choices
    closed = replace(state, choices=None)
    if not breeding:
        return closed.opening(entries[selected])
    if selected == PARENT:
        return closed
    child = entries[selected].load()
    time = child.still_time
    return breed(replace(closed, scene=child.pinned("bookmark", state.scene.bookmark), time=time))
