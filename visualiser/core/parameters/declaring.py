"""Declaring a parameter once: its type, range, default and one line of help."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from visualiser.core.parameters.durations import seconds_in
from visualiser.core.parameters.records import Records
from visualiser.core.parameters.typed_values import (
    as_plain_python,
    as_text,
    holds_truth,
    numbers_in,
)

# A part of a compound value. The bound keeps it, and its square, finite in a shader.
Number = Annotated[float, Field(ge=-1e9, le=1e9)]
Pair = tuple[Number, Number]

_MOMENTS = ("time", "start", "end", "bookmark", "duration", "clock")  # other times are lengths


class Parameters(BaseModel):
    """An immutable table of declared parameters."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _as_meant(cls, value: object, info: ValidationInfo) -> object:
        declared = cls.model_fields[info.field_name or ""]
        if declared.annotation is bool or isinstance(declared.default, Records):
            return value
        value = as_plain_python(value)
        if holds_truth(value):
            raise ValueError(f"must be {expectation(declared)}, not true or false.")
        if isinstance(value, str) and (word := value.strip().lower()) in _words_of(
            declared.annotation
        ):
            return word
        if traits_of(declared).unit == "seconds" and isinstance(value, str):
            seconds = seconds_in(value, is_moment=info.field_name in _MOMENTS)
            value = value if seconds is None else seconds
        types = {declared.annotation, *get_args(declared.annotation)}
        if types <= {str, str | None, type(None)}:
            return as_text(value)
        if declared.annotation == tuple[str, ...] or (str in types and isinstance(value, str)):
            return value
        if is_table(declared) and isinstance(value, Mapping):
            return {name: numbers_in(part) for name, part in value.items()}
        value = numbers_in(value, whole=int in types, exact="Decimal" in str(declared.annotation))
        is_complex = (traits_of(declared).form or "").startswith("[re, im]")
        return (value, 0) if is_complex and isinstance(value, int | float | Decimal) else value


class Traits(NamedTuple):
    """What a declaration says of a parameter, besides its type, range, default and help."""

    form: str | None = None  # how a compound value is written, such as "[re, im]"
    steady: bool = False  # mutation leaves it alone: it sets the work done, or shows nothing
    unit: (
        Literal["degrees", "seconds", "length", "label", "colour", "code", "file", "lines"] | None
    ) = None
    needs: Literal["space", "growth", "layers"] | None = (
        None  # a scene without it has no use for this
    )
    costly: Literal["regrows", "compiles"] | None = None  # what a new value does to the figure
    key: str | None = None  # its name in a file, if Python cannot have that name
    suggestions: tuple[str, ...] = ()  # values to offer, though others are valid too


def parameter(
    default: Any, help: str, low: float | None = None, high: float | None = None, **traits: Any
) -> Any:
    """Declare a parameter: its default, a line of help, a number's range, and any `Traits`."""
    extra = Traits(**traits)._asdict()
    return Field(
        default, alias=extra["key"], description=help, ge=low, le=high, json_schema_extra=extra
    )


def traits_of(declared: FieldInfo) -> Traits:
    extra: Any = declared.json_schema_extra or {}
    return Traits(**extra)


def expectation(declared: FieldInfo) -> str:
    """What a parameter accepts, in words: "a whole number from 1 to 1,000"."""
    if form := traits_of(declared).form:
        return form
    if choices := choices_of(declared):
        return "one of " + ", ".join(choices)
    types = get_args(declared.annotation) or (declared.annotation,)
    if bool in types:
        return "true or false"
    if str in types:
        return "text"
    noun = "a whole number" if int in types else "a number"
    ends = range_of(declared)
    return f"{noun} from {_spelled(ends[0])} to {_spelled(ends[1])}" if ends else noun


def range_of(declared: FieldInfo) -> tuple[float, ...]:
    """The least and the greatest value of a number; empty for anything else."""
    return tuple(
        getattr(m, end) for end in ("ge", "le") for m in declared.metadata if hasattr(m, end)
    )


def choices_of(declared: FieldInfo) -> tuple[str, ...]:
    """The words that a parameter may be, if it is a choice."""
    return get_args(declared.annotation) if get_origin(declared.annotation) is Literal else ()


def is_table(declared: FieldInfo) -> bool:
    return get_origin(declared.annotation) is dict


def _spelled(number: float) -> str:
    return f"{int(number):,}" if number == int(number) else f"{number:g}"


def _words_of(annotation: object) -> tuple[object, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(word for part in get_args(annotation) for word in _words_of(part))
