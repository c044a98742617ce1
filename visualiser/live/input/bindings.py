"""Which keys each action has: its own, or those that the settings give it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.live.input.key_names import key_named

Keys = dict[str, tuple[str, ...]]  # by action


class Binding(NamedTuple):
    keys: tuple[str, ...]
    group: str  # two actions of one group cannot share a key


def bound_keys(defaults: Mapping[str, Binding], table: Mapping[str, Any]) -> Keys:
    """The default keys, with those of some actions replaced.

    A key that is given to one action leaves the others that it would have clashed with.
    """
    given = {name: _keys_for(name, value, defaults) for name, value in table.items()}
    taken = {(defaults[name].group, key) for name, keys in given.items() for key in keys}
    return {
        name: given.get(name, tuple(key for key in keys if (group, key) not in taken))
        for name, (keys, group) in defaults.items()
    }


def _keys_for(name: str, value: Any, defaults: Mapping[str, Binding]) -> tuple[str, ...]:
    if name not in defaults:
        raise InputError(f"keys: there is no action {excerpt(name)}. {suggest(name, defaults)}")
    texts = value if isinstance(value, list) else [value]
    if not all(type(text) in (str, int) for text in texts):
        raise InputError(f'keys.{name}: must be a key or a list of keys, such as ["w", "up"].')
    return tuple(key_named(str(text)) for text in texts)
