"""Reaching a parameter by its dotted key, in a scene or in the tables that it is read from."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel

T = TypeVar("T")


def value_at(owner: Any, key: str) -> Any:
    for name in key.split("."):
        owner = owner.get(name) if isinstance(owner, Mapping) else getattr(owner, name)
    return owner


def replaced(owner: T, key: str, value: Any) -> T:
    """A copy with one value changed. Nothing is validated."""
    name, _, rest = key.partition(".")
    if rest:
        inner = value_at(owner, name)
        value = replaced(inner if isinstance(inner, BaseModel | Mapping) else {}, rest, value)
    if isinstance(owner, BaseModel):
        return owner.model_copy(update={name: value})
    table: Any = owner
    return type(table)({**table, name: value})


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by dotted key, as tables within tables."""
    table: dict[str, Any] = {}
    for key, value in values.items():
        table = replaced(table, key, value)
    return table


def within(key: str, outer: str) -> bool:
    """Whether `key` is `outer` or lies inside it."""
    return key == outer or key.startswith(f"{outer}.")


def without(values: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """The values by dotted key, but for these keys and all that lies inside them."""
    return {k: v for k, v in values.items() if not any(within(k, key) for key in keys)}
