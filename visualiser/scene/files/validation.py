"""From a table of plain values to a declared one, or to an error that says what would be right."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.parameters.declaring import Parameters, choices_of, expectation
from visualiser.core.parameters.toml import flattened
from visualiser.scene.dotted_keys import within

DRIVE_TABLES = ("drive", "controls", "signals", "sound")  # `drive_tables.py` checks their keys

P = TypeVar("P", bound=Parameters)
Values = dict[str, Any]  # by dotted key


def values_of(table: Mapping[str, Any]) -> Values:
    values: Values = {}
    for key, value in flattened(table):
        if key in values:
            raise InputError(f"{key}: is given twice. Keep one.")
        values[key] = value
    return values


def changed_in(table: Parameters, names: list[str] | None = None) -> Values:
    """The values that differ from their defaults; of all keys, or of those named."""
    declared = type(table).model_fields
    values = {name: getattr(table, name) for name in names or declared}
    return {name: value for name, value in values.items() if value != declared[name].default}


def check_keys(values: Values, known: list[str], open_tables: tuple[str, ...] = ()) -> None:
    """An open table, such as `fractal.parameters`, holds keys of the user's own naming."""
    for key in values:
        if key not in known and key.rpartition(".")[0] not in open_tables:
            raise InputError(f"{key}: there is no such key. {_key_hint(key, known)}")


def _key_hint(key: str, known: list[str]) -> str:
    """Look for the right name in the same table first, and then for the right table."""
    first, _, rest = key.partition(".")
    if rest and (meant := get_close_matches(first, DRIVE_TABLES, 1, 0.8)) and meant != [first]:
        return f"Did you mean '{meant[0]}.{rest}'?"
    table, _, name = key.rpartition(".")
    for other in known:
        if other.rpartition(".")[2] == name:
            return f"Did you mean '{other}'?"
    if table and any(other.startswith(f"{table}.") for other in known):
        names = [other.removeprefix(f"{table}.") for other in known if within(other, table)]
        return suggest(name, names).replace("mean '", f"mean '{table}.")
    return suggest(key, known)


def validated(table: type[P], values: Mapping[str, Any], name: str = "") -> P:
    try:
        return table.model_validate(values)
    except ValidationError as error:
        faults = error.errors()
        # Of a union's alternatives, the one that got as far as our own check says most.
        fault = next((f for f in faults if f["type"] == "value_error"), faults[0])
        key = ".".join(filter(None, [name, *map(str, fault["loc"][:1])]))
        explained = _explained(fault, table, values)
        own, _, rest = explained.partition(": ")
        if not fault["loc"] and own in table.model_fields:  # a check of the whole names one key
            key, explained = f"{key}.{own}".lstrip("."), rest
        raise InputError(f"{key}: {explained}") from None


def _explained(fault: ErrorDetails, table: type[Parameters], values: Mapping[str, Any]) -> str:
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    field = str(fault["loc"][0])
    declared = {own.alias or name: own for name, own in table.model_fields.items()}[field]
    if field not in values:
        return f"is missing. It must be {expectation(declared)}."
    message = f"must be {expectation(declared)}, not {excerpt(values[field])}."
    if len(fault["loc"]) > 1 and fault["type"] in ("less_than_equal", "greater_than_equal"):
        return f"{message} {fault['msg'].replace('Input', 'Each number')}."
    given = values[field]
    if (
        fault["type"] == "too_long"
        and isinstance(given, list)
        and all(type(n) is int for n in given)
    ):
        return f"{message} If those are decimal commas, write points: 0.5."
    hint = suggest(str(values[field]), choices_of(declared))
    return f"{message} {hint}" if hint.startswith("Did") else message
