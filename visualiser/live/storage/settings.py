"""The settings file."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import read_text
from visualiser.core.home import Home, is_file
from visualiser.core.parameters.toml import parse_toml

_SETTINGS_VERSION = 1

T = TypeVar("T")


def settings_text(home: Home) -> str:
    """The settings file's text; empty if there is no file."""
    return read_text(home.settings) if is_file(home.settings) else ""


def keys_in(home: Home, text: str, bind: Callable[[Mapping[str, Any]], T]) -> T:
    """What `bind` makes of the table of keys in the settings' text."""
    try:
        return bind(_keys_table(parse_toml(text)))
    except InputError as error:
        raise InputError(f"{home.settings}: {error}") from None


def _keys_table(document: dict[str, Any]) -> dict[str, Any]:
    for name in document.keys() - {"version", "keys"}:
        raise InputError(
            f"there is no setting {excerpt(name)}. {suggest(name, ['version', 'keys'])}"
        )
    if document.get("version", 1) != _SETTINGS_VERSION:
        raise InputError(
            f"version: this visualiser reads only version {_SETTINGS_VERSION} of the settings."
        )
    if not isinstance(document.get("keys", {}), dict):
        raise InputError("keys: must be a table, headed [keys].")
    return document.get("keys", {})
