"""The actions that open another scene of the playlist."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from visualiser.live.state import State
from visualiser.live.state_parts import Entry

_SUFFIX = re.compile(r"(\.f3)?\.[^./\\]+$")


def open_next(state: State, steps: int) -> State:
    return state.opening(state.playlist[(state.index + steps) % len(state.playlist)])


def gallery(state: State) -> State:
    is_open = state.choices is not None and not state.choices.breeding
    state = state.closing("adding")
    return replace(state, choices=None) if is_open else state.requesting("gallery")


def open_named(state: State, name: str) -> State:
    entry = entry_named(state, name)
    return state.opening(entry) if entry else state


def entry_named(state: State, name: str) -> Entry | None:
    """The entry of this name; failing that, of this name without its suffix, or its folder too.

    Those are compared by letters and digits alone, since an OSC address can hold no spaces."""
    spellings: tuple[Callable[[str], str], ...] = (
        _simplified,
        lambda own: _simplified(_SUFFIX.sub("", own)),
        lambda own: _simplified(_SUFFIX.sub("", re.split(r"[/\\]", own)[-1])),
    )
    found = chain(
        (entry for entry in state.playlist if entry.name == name),
        (e for spell in spellings for e in state.playlist if spell(e.name) == _simplified(name)),
    )
    return next(found, None) if _simplified(name) else None


def _simplified(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())
