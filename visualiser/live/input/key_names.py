"""The names of keys, as settings and scripts spell them."""

import re
import string

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.scene.drives.controls import source_named

MODIFIERS = ("ctrl", "alt", "shift")
PAD_BUTTONS = ("a", "b", "x", "y", "back", "start", "up", "down", "left", "right")

_NAMED = {
    *("left", "right", "up", "down", "pageup", "pagedown", "home", "end", "insert", "delete"),
    *("space", "return", "tab", "backspace", "escape"),
    *("drag", "wheel", "mouse-left", "mouse-right"),
    *(f"f{number}" for number in range(1, 16)),
    *(f"pad-{button}" for button in PAD_BUTTONS),
    *string.ascii_lowercase,
}
_ALIASES = {"esc": "escape", "enter": "return", "plus": "+", "minus": "-", "del": "delete"}


def split_key(name: str) -> tuple[list[str], str]:
    """A key's name as its modifiers and the key itself."""
    *modifiers, key = re.split(r"\+(?=.)", name)
    return modifiers, key


def key_named(text: str) -> str:
    """A key's name in its standard spelling, such as "ctrl+shift+z". Raises InputError.

    A control's source, such as "midi note 36", counts as a key too. Only those have spaces."""
    if re.match(r"(?i)\s*(midi\b|osc\b|/\w|(game)?pad\s)", text):
        try:
            return source_named(text)
        except ValueError as error:
            raise InputError(f"keys: {error}") from None
    modifiers, key = split_key(text.strip().lower())
    key = _ALIASES.get(key, key)
    if (len(key) != 1 and key not in _NAMED) or not set(modifiers) <= set(MODIFIERS):
        raise InputError(f"there is no key {excerpt(text)}. {suggest(key, sorted(_NAMED))}")
    return "+".join([*(each for each in MODIFIERS if each in modifiers), key])
