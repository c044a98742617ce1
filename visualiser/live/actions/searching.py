"""Typing into the gallery, or into the list of commands."""

from dataclasses import replace

from visualiser.live.actions.choices import first_found
from visualiser.live.input.key_names import split_key
from visualiser.live.state import State

_LONGEST = 60  # characters


def is_searching(state: State) -> bool:
    return "commands" in state.opened or bool(state.choices and not state.choices.breeding)


def is_typing(state: State, key: str) -> bool:
    """Whether this key only types, and so calls no action."""
    modifiers, name = split_key(key)
    prints = len(name) == 1 or (name == "space" and bool(state.search))
    return prints and set(modifiers) <= {"shift"} and is_searching(state)


def typed(state: State, text: str) -> State:
    """Add to the search. The key that opened the list types too, and is ignored."""
    if any(split_key(key)[1] == text.lower() for key in state.held):
        return state
    return _seeking(state, (state.search + "".join(filter(str.isprintable, text))).lstrip())


def erase(state: State) -> State:
    return _seeking(state, state.search[:-1])


def _seeking(state: State, text: str) -> State:
    state = replace(state, search=text[:_LONGEST], command=0)
    return first_found(state) if state.choices else state
