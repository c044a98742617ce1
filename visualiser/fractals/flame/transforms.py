"""A flame's transforms: reading them, turning them, and the way from one list to another.

A transform sends a point through its `map`, adds up its variations of that, and sends the sum
through its `post`. Both are [a, b, c, d, e, f], for (ax + by + e, cx + dy + f).
"""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from visualiser.core import limits
from visualiser.core.errors import excerpt, suggest
from visualiser.core.parameters.declaring import Number, expectation, parameter
from visualiser.core.parameters.records import Knob, Record, Records
from visualiser.core.parameters.typed_values import as_plain_python, numbers_in
from visualiser.fractals.flame.variations import VARIATIONS

Affine = tuple[float, float, float, float, float, float]


class Key(NamedTuple):
    annotation: Any
    declared: FieldInfo


def _key(annotation: Any, default: Any, help: str, *ends: float, form: str | None = None) -> Key:
    return Key(annotation, parameter(default, help, *ends, form=form))


IDENTITY: Affine = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
_AFFINE = "[a, b, c, d, e, f]"
_SIX = tuple[Number, Number, Number, Number, Number, Number]
_WEIGHTS = tuple[Annotated[float, Field(ge=0, le=1e9)], ...]
KEYS = {
    "final": _key(
        bool,
        False,
        "Whether it only bends each point on its way to the picture.",
        form="true or false",
    ),
    "weight": _key(float, 1.0, "How often it is picked, beside the others.", 0, 1e9),
    "colour": _key(float, 0.0, "The tone that it draws a point towards.", 0, 1),
    "colour_speed": _key(float, 0.5, "How much of the way; a final one's is 0.", -1, 2),
    "opacity": _key(float, 1.0, "How much its points show, or a final one is used.", 0, 1),
    "turns": _key(float, 1.0, "Its share in the flame's `turn`; a final one's is 0.", -9, 9),
    "map": _key(_SIX, IDENTITY, "Before the variations.", form=_AFFINE),
    "post": _key(_SIX, IDENTITY, "After them.", form=_AFFINE),
    "xaos": _key(
        _WEIGHTS, (), "Factors on the weights, right after it.", form="a list of numbers from 0 up"
    ),
}
_ANY_NUMBER = _key(float, 0.0, "", -1e9, 1e9)
_OWNERS = {name: owner for owner, each in VARIATIONS.items() for name in (owner, *each.defaults)}
_SPELLINGS = {"color": "colour", "color_speed": "colour_speed", "chaos": "xaos"}


class Transform(Record):
    """A transform's values that differ from the defaults. With no variation, it is linear."""

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """A transform from values that are known to be valid."""
        plain = cls({"final": values.get("final", False)})
        own = {name: values[name] for name in KEYS if name in values}
        own = {k: v for k, v in own.items() if (v if k == "final" else v != plain.value(k))}
        used = [name for name in _OWNERS if name in values and _OWNERS[name] in values]
        return cls(own | ({name: values[name] for name in used} or {"linear": 1.0}))

    def value(self, name: str) -> Any:
        if name in self:
            return self[name]
        if name in KEYS:
            still = name in ("colour_speed", "turns") and self.get("final")
            return 0.0 if still else KEYS[name].declared.default
        return VARIATIONS[_OWNERS[name]].defaults.get(name, 0.0)

    @cached_property
    def variations(self) -> list[str]:
        return [name for name in VARIATIONS if self.get(name)]

    def changed(self, **values: Any) -> "Transform":
        return Transform.of({**self, **values})

    def turned(self, degrees: float) -> "Transform":
        angle = math.radians(degrees * self.value("turns") % 360)
        if not angle:
            return self
        across, up, shift = columns_of(self.value("map"))
        turn = cmath.rect(1, angle)
        return self.changed(map=affine_from(across * turn, up * turn, shift))


class Transforms(Records):
    """A flame's transforms. A final one, if there is any, comes last."""

    ends: tuple["Transforms", "Transforms", float] | None = None  # if it is on its way between two

    @classmethod
    def read(cls, tables: Any) -> Self:
        if isinstance(tables, cls):
            return tables
        if not isinstance(tables, list | tuple) or not all(isinstance(t, Mapping) for t in tables):
            raise ValueError("must be a list of tables, such as [{ julia = 1 }, { swirl = 0.5 }].")
        if len(tables) > limits.MAPS:
            raise ValueError(f"has {len(tables):,} transforms. The limit is {limits.MAPS}.")
        transforms = [_read(number, table) for number, table in enumerate(tables, 1)]
        flame = cls(sorted(transforms, key=lambda each: each.value("final")))
        flame.check()
        return flame

    def check(self) -> None:
        if sum(each.value("final") for each in self) > 1:
            raise ValueError("only one can be final.")
        if self and not any(each.value("weight") for each in self.picked):
            raise ValueError("at least one that is not final needs a weight above 0.")

    def number_in(self, row: int, name: str) -> Any:
        if _OWNERS.get(name, name) != name and _OWNERS[name] not in self[row]:
            raise LookupError  # it is a parameter of a variation that is not there
        return self[row].value(name)

    def with_number(self, row: int, name: str, value: Any) -> "Transforms":
        """It is framed and metered as this one is, so that neither jitters as the number moves."""
        changed = Transforms((*self[:row], self[row].changed(**{name: value}), *self[row + 1 :]))
        changed.ends = self.ends or (self, self, 0.0)
        return changed

    def declaration_of(self, name: str) -> Key:
        return KEYS.get(name, _ANY_NUMBER)

    @property
    def picked(self) -> tuple[Transform, ...]:
        return self[: len(self) - bool(self.final)]

    @property
    def final(self) -> Transform | None:
        return self[-1] if self and self[-1].get("final") else None

    def weights(self) -> NDArray[np.float64]:
        """A row of weights for what follows each transform; with no xaos, one row for all."""
        own = np.array([each.value("weight") for each in self.picked])
        if not any("xaos" in each for each in self.picked):
            return own[None]
        rows = own * [_padded(each.value("xaos"), len(own)) for each in self.picked]
        return np.where(rows.any(axis=1, keepdims=True), rows, own)  # there must be some way on

    def turned(self, degrees: float) -> "Transforms":
        return Transforms(each.turned(degrees) for each in self) if degrees else self

    def towards(self, other: "Transforms", share: float) -> "Transforms":
        return _between(self, other, share)

    def knobs(self) -> Iterator[Knob]:
        for row, each in enumerate(self):
            names = ["weight"] * (each is not self.final) + ["colour", "colour_speed", "opacity"]
            names += [name for name in _OWNERS if _OWNERS[name] in each]
            for name in names:
                label = f"{'final' if each is self.final else row + 1} {name.replace('_', ' ')}"
                yield Knob(row, name, label, each.value(name), KEYS.get(name, _ANY_NUMBER).declared)


def columns_of(affine: Sequence[float]) -> tuple[complex, complex, complex]:
    """Where a map sends the two axes, and the origin."""
    a, b, c, d, e, f = affine
    return complex(a, c), complex(b, d), complex(e, f)


def affine_from(across: complex, up: complex, shift: complex) -> Affine:
    return across.real, up.real, across.imag, up.imag, shift.real, shift.imag


def _read(number: int, table: Mapping[str, Any]) -> Transform:
    values = {}
    for typed, given in table.items():
        name = str(typed).strip().lower().replace("-", "_").replace(" ", "_")
        name = _SPELLINGS.get(name, name)
        if name not in KEYS and name not in _OWNERS:
            hint = suggest(name, [*KEYS, *_OWNERS])
            raise ValueError(f"transform {number}: there is no key {excerpt(typed)}. {hint}")
        try:
            values[name] = _reader(name).validate_python(numbers_in(as_plain_python(given)))
        except ValidationError:
            wanted = expectation(KEYS.get(name, _ANY_NUMBER).declared)
            raise ValueError(
                f"transform {number}: {name} must be {wanted}, not {excerpt(given)}."
            ) from None
    for name in values.keys() & _OWNERS.keys():
        if _OWNERS[name] not in values:
            raise ValueError(f"transform {number}: {name} does nothing without {_OWNERS[name]}.")
    return Transform.of(values)


@lru_cache
def _reader(name: str) -> TypeAdapter[Any]:
    kind, declared = KEYS.get(name, _ANY_NUMBER)
    return TypeAdapter(Annotated[kind, *declared.metadata] if declared.metadata else kind)


@lru_cache(maxsize=4)  # a live frame asks several times
def _between(start: Transforms, end: Transforms, share: float) -> Transforms:
    """The flame on the way. Transforms are paired in order, and one with no partner fades."""
    count = max(len(start.picked), len(end.picked))
    firsts, lasts = (
        [*own.picked, *(each.changed(weight=0.0) for each in other.picked[len(own.picked) :])]
        for own, other in ((start, end), (end, start))
    )
    if start.final or end.final:
        plain = Transform.of({"final": True})
        firsts.append(start.final or plain)
        lasts.append(end.final or plain)
    mixed = Transforms(_mixed(*pair, share, count) for pair in zip(firsts, lasts, strict=True))
    mixed.ends = start, end, share
    return mixed


def _mixed(start: Transform, end: Transform, share: float, count: int) -> Transform:
    values: dict[str, Any] = {}
    for name in {*start, *end}:
        first, last = start.value(name), end.value(name)
        owner = _OWNERS.get(name, name)
        if name in ("map", "post"):
            *columns, (first, last) = zip(columns_of(first), columns_of(last), strict=True)
            turned = (_swung(*pair, share) for pair in columns)
            values[name] = affine_from(*turned, first + (last - first) * share)  # type: ignore[call-arg]
        elif name == "xaos":
            pairs = zip(_padded(first, count), _padded(last, count), strict=True)
            values[name] = tuple(a + (b - a) * share for a, b in pairs)
        elif name == "final" or (owner != name and not (owner in start and owner in end)):
            values[name] = first if owner in start else last  # what one alone has stays as it is
        else:
            values[name] = first + (last - first) * share
    return Transform.of(values)


def _swung(start: complex, end: complex, share: float) -> complex:
    """Interpolates by angle, the short way, and evenly in the logarithm of the length."""
    if min(abs(start), abs(end)) < 1e-6:
        return start + (end - start) * share
    return start * cmath.exp(cmath.log(end / start) * share)


def _padded(factors: Sequence[float], count: int) -> list[float]:
    return [*factors[:count], *[1.0] * (count - len(factors))]
