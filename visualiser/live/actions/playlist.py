"""The actions that open another scene of the playlist."""

from dataclasses import replace

from visualiser.live.state import State


def turn_page(state: State, pages: int) -> State:
    return state.opening(state.playlist[(state.index + pages) % len(state.playlist)])


def gallery(state: State) -> State:
    is_open = state.choices is not None and not state.choices.breeding
    return replace(state, choices=None) if is_open else state.requesting("gallery")


def open_named(state: State, name: str) -> State:
    entry = next((entry for entry in state.playlist if entry.name == name), None)
    return state.opening(entry) if entry else state
