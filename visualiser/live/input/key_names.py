"""The names of keys: reading them, binding them in the settings, and listing them in the help."""

import re
import string
from collections.abc import Mapping
from typing import Any

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.live.actions.table import ACTIONS, DEFAULT_KEYS, action_of
from visualiser.live.state import State

MODIFIERS = ("ctrl", "alt", "shift")
PAD_BUTTONS = ("a", "b", "x", "y", "back", "start", "up", "down", "left", "right")

_NAMED = {
    *("left", "right", "up", "down", "pageup", "pagedown", "home", "end", "insert", "delete"),
    *(
        "space",
        "return",
        "tab",
        "backspace",
        "escape",
        "drag",
        "wheel",
        "mouse-left",
        "mouse-right",
    ),
    *(f"f{number}" for number in range(1, 16)),
    *(f"pad-{button}" for button in PAD_BUTTONS),
    *string.ascii_lowercase,
}
_ALIASES = {"esc": "escape", "enter": "return", "plus": "+", "minus": "-", "del": "delete"}
_LABELS = {
    **{
        "left": "←",
        "right": "→",
        "up": "↑",
        "down": "↓",
        "-": "−",
        "escape": "Esc",
        "return": "Enter",
    },
    **{
        "mouse-left": "left button",
        "mouse-right": "right button",
        "drag": "drag",
        "wheel": "wheel",
    },
    **{"pageup": "PageUp", "pagedown": "PageDown"},
}
_UNLISTED = {"=", ";", "ctrl+shift+z"}  # they only stand in for others, on some keyboards


def split_key(name: str) -> tuple[list[str], str]:
    """Its modifiers, and the key itself."""
    *modifiers, key = re.split(r"\+(?=.)", name)
    return modifiers, key


def key_named(text: str) -> str:
    """In its one spelling, such as "ctrl+shift+z"."""
    modifiers, key = split_key(text.strip().lower())
    key = _ALIASES.get(key, key)
    if (len(key) != 1 and key not in _NAMED) or not set(modifiers) <= set(MODIFIERS):
        raise InputError(f"there is no key {excerpt(text)}. {suggest(key, sorted(_NAMED))}")
    return "+".join([*(each for each in MODIFIERS if each in modifiers), key])


def bound_keys(table: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    """The default keys, with those of some actions replaced.

    A key that is given to one action leaves the others that it would have clashed with.
    """
    keys = dict(DEFAULT_KEYS)
    given = {}
    for name, value in table.items():
        if name not in ACTIONS:
            raise InputError(f"keys: there is no action {excerpt(name)}. {suggest(name, ACTIONS)}")
        texts = value if isinstance(value, list) else [value]
        if not all(type(text) in (str, int) for text in texts):
            raise InputError(f'keys.{name}: must be a key or a list of keys, such as ["w", "up"].')
        given[name] = tuple(key_named(str(text)) for text in texts)
    for name, taken in given.items():
        for other in ACTIONS.values():
            in_list = [action.when in ("choosing", "panel") for action in (other, ACTIONS[name])]
            if other.when == ACTIONS[name].when or not any(in_list):
                keys[other.name] = tuple(key for key in keys[other.name] if key not in taken)
    return keys | given


def help_rows(state: State | None = None) -> list[tuple[str, str]]:
    """Keys and what they do: those that apply now or, with no state, all the default ones."""
    labels: dict[str, list[str]] = {}
    for action in ACTIONS.values():
        for key in (state.keys if state else DEFAULT_KEYS)[action.name]:
            listed = action.help and key not in _UNLISTED and not key.startswith("pad-")
            if listed and (state is None or action_of(state, key) is action):
                labels.setdefault(action.help, []).append(_label(key))
    return [(_joined(keys), text) for text, keys in labels.items()]


def _label(key: str) -> str:
    modifiers, key = split_key(key)
    return "+".join([*map(str.title, modifiers), _LABELS.get(key, key.title())])


def _joined(labels: list[str]) -> str:
    if len(labels) == 9 and labels[-1].endswith("9"):
        return f"{labels[0]} to 9"
    if all(label.startswith("Shift+") for label in labels):
        return "Shift+ " + "  ".join(label.removeprefix("Shift+") for label in labels)
    return "   ".join(labels)
