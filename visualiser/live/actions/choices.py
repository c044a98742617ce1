"""The actions of a grid of scenes: the gallery, or variations to breed from."""

from dataclasses import replace

from visualiser.live.actions.breeding import PARENT, breed
from visualiser.live.actions.layer_list import add_scene
from visualiser.live.state import State

Row = tuple[str, list[int]]  # the heading above it, if any, and the numbers of its entries


def columns_of(state: State) -> int:
    if state.choices and state.choices.breeding:
        return 3
    return min(max(round(2.9 * state.size[0] / state.size[1]), 2), 8)


def rows_of(state: State) -> list[Row]:
    """The grid's rows, of the entries that the search finds. Each group begins a row."""
    choices = state.choices
    assert choices is not None
    sought = [] if choices.breeding else state.search.casefold().split()
    groups: dict[str, list[int]] = {}
    for number in range(len(choices.entries)):
        if all(word in choices.words[number] for word in sought):
            groups.setdefault(choices.groups[number] if choices.groups else "", []).append(number)
    columns = columns_of(state)
    return [
        ("" if first else group, numbers[first : first + columns])
        for group, numbers in groups.items()
        for first in range(0, len(numbers), columns)
    ]


def first_found(state: State) -> State:
    """Select the shortest name that begins with the search, or else the first entry found."""
    assert state.choices is not None
    entries = state.choices.entries
    found = [number for _, row in rows_of(state) for number in row]
    named = [n for n in found if entries[n].name.casefold().startswith(state.search.casefold())]
    if not found:
        return state
    return _selecting(state, min(named, key=lambda n: len(entries[n].name), default=found[0]))


def move_choice(state: State, across: int, down: int) -> State:
    assert state.choices is not None
    selected = state.choices.selected
    rows = [row for _, row in rows_of(state)]
    found = [number for row in rows for number in row]
    if selected not in found:
        return state
    if across:
        return _selecting(state, found[min(max(found.index(selected) + across, 0), len(found) - 1)])
    index = next(index for index, row in enumerate(rows) if selected in row)
    row = rows[min(max(index + down, 0), len(rows) - 1)]
    return _selecting(state, row[min(rows[index].index(selected), len(row) - 1)])


def choose(state: State) -> State:
    assert state.choices is not None
    entries, selected = state.choices.entries, state.choices.selected
    closed = replace(state, choices=None)
    if "adding" in state.opened and not state.choices.breeding:
        return add_scene(closed.closing("adding"), entries[selected]) if rows_of(state) else state
    if not state.choices.breeding:
        return closed.opening(entries[selected]) if rows_of(state) else state
    if selected == PARENT:
        return closed
    child = entries[selected].load()
    time = child.still_time
    if state.subject is not state.scene:
        return breed(closed.with_subject(child))
    return breed(replace(closed, scene=child.pinned("bookmark", state.scene.bookmark), time=time))


def _selecting(state: State, number: int) -> State:
    return replace(state, choices=state.choices and state.choices._replace(selected=number))
