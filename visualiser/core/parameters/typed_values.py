"""Values as people give them: numbers in quotes, fractions, and Python's and numpy's own types."""

import cmath
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

import numpy as np

from visualiser.core.errors import excerpt
from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.syntax import evaluate
from visualiser.core.expressions.tokens import DASHES

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,9})?"


def as_plain_python(value: object) -> object:
    """The value in Python's own types, with a complex number as a pair."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return type(value)(map(as_plain_python, value)) if type(value) in (list, tuple) else value
    if isinstance(value, Mapping):
        return {name: as_plain_python(part) for name, part in value.items()}
    if isinstance(value, complex):
        return value.real, value.imag
    return float(value) if isinstance(value, Fraction) else value


def as_text(value: object) -> object:
    """Spells out a number, or a pair that is a complex one, for a parameter that is text."""
    match value:
        case int() | float() | Decimal():
            return str(value)
        case [int() | float() | Decimal() as real, int() | float() | Decimal() as imaginary]:
            return f"{real}{imaginary:+}i"
    return value


def numbers_in(value: object, whole: bool = False, exact: bool = False) -> object:
    """Reads text as numbers, also within lists. With `whole`, 1e6 is fit for a count.

    Text may be a sum such as "1/3", unless the number must be `exact` to all its digits."""
    if isinstance(value, list | tuple):
        return tuple(numbers_in(part, whole, exact) for part in value)
    if isinstance(value, str):
        value = _number_in(value, exact)
    if isinstance(value, Decimal) and value.is_finite():
        decades = abs(value.adjusted()) if whole else value.adjusted()
        if decades > 30:  # it is far out of range, and would take long to make whole
            return float(value)
    return value


def holds_truth(value: object) -> bool:
    """Whether the value is true or false, or holds such a value at any depth."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return any(map(holds_truth, value))
    return isinstance(value, bool)


def _number_in(typed: str, exact: bool) -> object:
    text = re.sub(f"[{DASHES}]", "-", typed.strip())
    text = re.sub(r"\s*\n\s*", "", text)  # long digits may be wrapped
    text = re.sub(rf"^({_NUMBER}) ?%$", r"\1 / 100", text)
    text = re.sub(rf"^([-+]?{_NUMBER}) ?°$", r"\1", text)
    if re.fullmatch(r"[-+]?[0-9]+(,[0-9]+)+", text):
        raise ValueError(
            f"{excerpt(typed)} has a decimal comma, or one between thousands. Write 0.5 or 1000."
        )
    if re.fullmatch(f"[-+]?{_NUMBER}", text):
        return Decimal(text)
    if parts := re.fullmatch(rf"\(?([-+]?{_NUMBER}) *([-+]) *({_NUMBER}) *\*? *[ij]\)?", text):
        return Decimal(parts[1]), Decimal(parts[2] + parts[3])
    try:
        number = complex(evaluate(parse(text, ()), {}))
    except ValueError:
        return typed
    if exact or not cmath.isfinite(number):
        return typed
    return (number.real, number.imag) if number.imag else number.real
