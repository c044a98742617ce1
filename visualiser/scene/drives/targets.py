"""The number that a drive moves: finding it in a table, and giving it a value within its range."""

import math
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from visualiser.core import limits
from visualiser.core.geometry.camera import EXACT, ROUGH, log10
from visualiser.core.parameters.declaring import Parameters, Traits, is_table, range_of, traits_of
from visualiser.core.parameters.records import Records
from visualiser.scene.drives.drive import Part, as_decimal

_WIDEST = (-1e9, 1e9)
_SHORTEST_LENGTH = Decimal(f"1e-{limits.DIGITS}")
_NUMBERS = (int, float, Decimal)


class Target(NamedTuple):
    """What one number may be."""

    sort: type  # int, float or Decimal
    low: float
    high: float
    traits: Traits

    def nearest(self, number: float | Decimal) -> Any:
        """The valid value that is nearest to a number; None for NaN, or a length of 0 or less."""
        if math.isnan(number) or (self.traits.unit == "length" and number <= 0):
            return None
        if self.sort is not Decimal:
            return self.sort(min(max(self._rounded(float(number)), self.low), self.high))
        exact = min(max(as_decimal(number), Decimal(self.low)), Decimal(self.high))
        return max(ROUGH.plus(exact), _SHORTEST_LENGTH) if self.traits.unit == "length" else exact

    def _rounded(self, number: float) -> float:
        return round(number) if self.sort is int and math.isfinite(number) else number


def target_in(table: type[Parameters], name: str, value: Any, part: Part) -> Target | None:
    """`name` is a key of the table, or such as parameters.k. None unless that part is a number."""
    declared = _declaration_of(table, name)
    if declared is None:
        return None
    try:
        number = part_of(value, part)
    except LookupError:
        return None
    if type(number) not in _NUMBERS and (number is not None or part or "." in name):
        return None
    if isinstance(value, Records):
        return _target(*value.declaration_of(str(part[1])))
    return _own_target(declared)


def part_of(value: Any, part: Part) -> Any:
    """Raises LookupError if there is no such part."""
    if isinstance(value, Records):
        match part:
            case (int(row), str(name), *rest) if row >= 0:
                return part_of(value.number_in(row, name), tuple(rest))
        raise LookupError
    for step in part:
        if not (isinstance(value, tuple) and isinstance(step, int) and step >= 0):
            raise LookupError
        value = value[step]
    return value


def with_part(value: Any, part: Part, number: Any) -> Any:
    if not part:
        return number
    place: Any = part[0]
    if isinstance(value, Records):
        name = str(part[1])
        inner = with_part(value.number_in(place, name), part[2:], number)
        return value.with_number(place, name, inner)
    return (*value[:place], with_part(value[place], part[1:], number), *value[place + 1 :])


def passes_checks(table: Parameters, name: str) -> bool:
    """Whether a key whose numbers are in range also passes the table's checks, as of its size.

    It is far quicker than validating the table again."""
    decorators = type(table).__pydantic_decorators__
    try:
        if isinstance(value := getattr(table, name), Records):
            value.check()
        for each in decorators.field_validators.values():
            if each.info.mode == "after" and name in each.info.fields:
                with suppress(TypeError):  # it takes other keys too, as a formula's does
                    each.func(value)
        for check in decorators.model_validators.values():
            if check.info.mode == "after":
                check.func(table)
    except ValueError:
        return False
    return True


@lru_cache(512)
def _declaration_of(table: type[Parameters], name: str) -> FieldInfo | None:
    own, _, inner = name.partition(".")
    declared = table.model_fields.get(own)
    return (
        declared
        if declared and declared.description and is_table(declared) == bool(inner)
        else None
    )


@lru_cache(512)  # an annotation is slow to hash
def _own_target(declared: FieldInfo) -> Target | None:
    annotation: Any = declared.annotation
    return _target(annotation, declared)


@lru_cache(512)
def _target(annotation: Any, declared: FieldInfo) -> Target | None:
    sort, ends = _number_within(annotation)
    if sort is None:
        return None
    widest = (-limits.COORDINATE, limits.COORDINATE) if sort is Decimal else _WIDEST
    low, high = next((each for each in (range_of(declared), ends) if len(each) == 2), widest)
    return Target(sort, low, high, traits_of(declared))


def _number_within(annotation: Any) -> tuple[type | None, tuple[float, ...]]:
    """The type of the first number in an annotation, and the range that is noted with it."""
    if annotation in _NUMBERS:
        return annotation, ()
    inner = get_args(annotation)
    if get_origin(annotation) is Annotated:
        sort, ends = _number_within(inner[0])
        return sort, next((range_of(note) for note in inner if isinstance(note, FieldInfo)), ends)
    return next((found for found in map(_number_within, inner) if found[0]), (None, ()))


def change_between(before: Any, after: Any, target: Target) -> float:
    """For a length it is in e-folds."""
    if target.traits.unit == "length":
        return math.log(10) * log10(ROUGH.divide(after, before))
    return float(ROUGH.subtract(after, before) if target.sort is Decimal else after - before)


def changed_by(number: Any, change: float, target: Target) -> Any:
    """The opposite of `change_between`, within the range."""
    if target.traits.unit == "length":
        return target.nearest(ROUGH.multiply(number, ROUGH.exp(Decimal(change))))
    is_exact = target.sort is Decimal
    return target.nearest(EXACT.add(number, as_decimal(change)) if is_exact else number + change)
