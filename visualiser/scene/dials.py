"""A scene's parameters as dials, derived from their declarations: to show, nudge and type into."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple, get_args

from pydantic.fields import FieldInfo

from visualiser.core.geometry.camera import EXACT, ROUGH, Camera
from visualiser.core.parameters.declaring import (
    Parameters,
    Traits,
    choices_of,
    is_table,
    range_of,
    traits_of,
)
from visualiser.core.parameters.records import Knob, Records
from visualiser.scene.loading import parse_value
from visualiser.scene.model import Scene
from visualiser.scene.saving import value_text
from visualiser.scene.sections import View

_TOP = ("seed", "growth", "duration", "loop", "title", "caption")
_DIGITS = 12  # of a nudged number, so that tenths do not turn into 0.30000000000000004


class Dial(NamedTuple):
    key: str
    whole: Any  # the key's value
    declared: FieldInfo
    part: int | None = None  # the place in a short list of numbers, which has a dial for each
    knob: Knob | None = None  # what that part is, in a list of records

    @property
    def name(self) -> str:
        if self.knob:
            return self.knob.label
        name = self.key.rpartition(".")[2].replace("_", " ").replace("center", "centre")
        return name if self.part is None else f"{name} {self.part + 1}"

    @property
    def value(self) -> Any:
        if self.knob:
            return self.knob.value
        return self.whole if self.part is None else self.whole[self.part]

    @property
    def traits(self) -> Traits:
        return traits_of(self.declared)

    @property
    def choices(self) -> tuple[str, ...]:
        if self.traits.suggestions and isinstance(self.whole, str):
            return tuple(dict.fromkeys([*self.traits.suggestions, self.whole]))
        return choices_of(self.declared)

    @property
    def is_number(self) -> bool:
        return type(self.value) in (int, float, Decimal)

    @property
    def takes_whole_numbers(self) -> bool:
        return int in (self.declared.annotation, *get_args(self.declared.annotation))

    @property
    def limits(self) -> tuple[float, ...]:
        if self.knob or self.part is None:
            return range_of(self.knob.declared if self.knob else self.declared)
        # A list's type names that of its parts, which may be annotated with a range.
        part = next(iter(get_args(self.declared.annotation)), None)
        return next((range_of(note) for note in get_args(part) if isinstance(note, FieldInfo)), ())

    @property
    def step(self) -> float:
        """A change that is just seen. A label counts by ones, and a length by its own size."""
        low, high = self.limits or (-math.inf, math.inf)
        if type(self.value) is int:
            return 1 if self.traits.unit == "label" else max(round(self.value * 0.05), 1)
        if low > 0 and high / low > 500:
            return self.value * 0.05
        if self.traits.unit == "degrees":
            return 0.5
        return 0.01 if high - low <= 2 or high - low > 200 else 0.05

    @property
    def text(self) -> str:
        """With every digit. Empty for a value that is left out."""
        value = self.value
        if value is None or isinstance(value, str | Decimal):
            return "" if value is None else str(value)
        if isinstance(value, dict):
            return value_text(value) if value else ""
        return "\n".join(value) if self.is_lines else value_text(value, widest=30)

    def read(self, text: str) -> Any:
        """The key's value, if this dial's text were as typed."""
        if not text.strip() and self.part is None and self.declared.annotation is not str:
            return () if self.is_lines else self.declared.default
        types = get_args(self.declared.annotation) or (self.declared.annotation,)
        as_typed = self.is_lines or set(types) <= {str, type(None)}
        return self.holding(text if as_typed else parse_value(self.key, text.strip()))

    def holding(self, value: Any) -> Any:
        if knob := self.knob:
            rows = list(self.whole)
            rows[knob.row] = {**rows[knob.row], knob.name: value}
            return tuple(rows)
        return (
            value
            if self.part is None
            else (*self.whole[: self.part], value, *self.whole[self.part + 1 :])
        )

    def nudged(self, steps: float) -> Any:
        value = self.value
        if isinstance(value, bool):
            return not value
        if self.choices:
            return self.choices[
                (self.choices.index(value) + int(math.copysign(1, steps))) % len(self.choices)
            ]
        if self.traits.unit == "length":
            return ROUGH.multiply(value, Decimal(f"{0.95**steps:.3g}"))
        if not self.is_number:
            return self.whole
        if isinstance(value, Decimal):
            return self.holding(EXACT.add(value, Decimal(f"{steps * self.step:.3g}")))
        low, high = self.limits or (-math.inf, math.inf)
        if isinstance(value, int):
            return int(min(max(value + round(steps * self.step), low), high))
        moved = value + float(f"{steps * self.step:.3g}")
        return self.holding(min(max(float(f"{round(moved, _DIGITS):.{_DIGITS}g}"), low), high))

    @property
    def is_lines(self) -> bool:
        return self.declared.annotation == tuple[str, ...]


def dials_of(scene: Scene, time: float, camera: Camera | None = None) -> list[Dial]:
    """With their values at a time. The view's are there only if a camera is given."""
    colour = scene.colour.model_copy(
        update={
            name: scene.value(f"colour.{name}", time) for name in type(scene.colour).model_fields
        }
    )
    colour = colour.model_copy(update={"palette": colour.palette or scene.at(time).colour.palette})
    tables: dict[str, Parameters] = {"fractal": scene.at(time).fractal, "colour": colour}
    tables |= {"view": View.of(camera)} if camera else {}
    dials = [
        dial
        for table, values in tables.items()
        for name, declared in type(values).model_fields.items()
        if (table, name) != ("view", "follows")  # it is the window's to set
        for dial in _dials(f"{table}.{name}", getattr(values, name), declared)
    ]
    dials.sort(key=lambda dial: (list(tables).index(dial.key.partition(".")[0]), dial.whole == {}))
    dials += [Dial(name, scene.value(name, time), Scene.model_fields[name]) for name in _TOP]
    has = {None: True, "space": camera and camera.solid, "growth": scene.fractal.grows}
    return [dial for dial in dials if has[dial.traits.needs]]


def _dials(key: str, value: Any, declared: FieldInfo) -> Iterator[Dial]:
    if is_table(declared):
        for name, each in value.items():
            yield from _dials(
                f"{key}.{name}", each, FieldInfo(default=0.0, description="A named number.")
            )
    if isinstance(value, Records):
        yield from (Dial(key, value, declared, *numbered) for numbered in enumerate(value.knobs()))
    short = isinstance(value, tuple) and 2 <= len(value) <= 4
    if short and all(type(part) in (float, Decimal) for part in value):
        yield from (Dial(key, value, declared, part) for part in range(len(value)))
    else:
        yield Dial(key, value, declared)
