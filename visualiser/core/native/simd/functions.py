"""The elementary functions in either precision: each brings its argument near 0, and sums a series.

The C library's would take the lanes one by one.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import wraps
from itertools import count, takewhile

from visualiser.core.native.simd.reals import REALS, Block, Number, Real, operand
from visualiser.core.native.simd.wide import Wide, clamped, least, most, rough, where

Subroutine = Callable[..., tuple[Number, ...]]


PI = Fraction("3.14159265358979323846264338327950288419")
_LOG_2 = Fraction("0.69314718055994530941723212145817656807")
_SLOPE = 0.4375  # about half way to the diagonal
_SLOPES_ANGLE = Fraction("0.41241044159738730689979128966712693704")


def _subroutine(results: int) -> Callable[[Subroutine], Subroutine]:
    """Decorates a function that is compiled once and then called, however often a formula has it.

    Its arguments and results all have one precision."""

    def decorate(function: Subroutine) -> Subroutine:
        @wraps(function)
        def call(*arguments: Number) -> tuple[Number, ...]:
            wide = isinstance(arguments[0], Wide)
            block = rough(arguments[0]).block
            name = f"{function.__name__}_{'wide' if wide else 'real'}"
            passed = _flattened(arguments)
            returned = f"{{{', '.join([REALS] * results * (1 + wide))}}}"
            if name not in block.module.functions:
                body = Block(block.module)
                own = [Real(body, f"%a{k}") for k in range(len(passed))]
                record = "undef"
                for k, part in enumerate(_flattened(function(*_grouped(own, wide)))):
                    record = body.value(f"insertvalue {returned} {record}, {_typed([part])}, {k}")
                lines = "\n".join([*body.lines, f"ret {returned} {record}"])
                head = f"define internal fastcc {returned} @{name}({_typed(own)})"
                block.module.functions[name] = f"{head} nounwind {{\n{lines}\n}}"
            record = block.value(f"call fastcc {returned} @{name}({_typed(passed)})")
            places = range(results * (1 + wide))
            parts = [block.real(f"extractvalue {returned} {record}, {k}") for k in places]
            return _grouped(parts, wide)

        return call

    return decorate


def _flattened(numbers: tuple[Number, ...]) -> list[Number]:
    parts = ((each.high, each.low) if isinstance(each, Wide) else (each,) for each in numbers)
    return [part for pair in parts for part in pair]


def _grouped(parts: list[Real], wide: bool) -> tuple[Number, ...]:
    return tuple(map(Wide, parts[::2], parts[1::2]) if wide else parts)


def _typed(parts: list[Number]) -> str:
    return ", ".join(f"{REALS} {operand(part)}" for part in parts)


def _series(x: Number, largest: float, coefficient: Callable[[int], Fraction]) -> Number:
    """A power series in x, with as many terms as matter while |x| is at most `largest`."""
    powers = takewhile(lambda k: abs(coefficient(k)) * largest**k > x.EPSILON, count())
    terms = [x.like(coefficient(k)) for k in powers]
    square = x * x
    total: Number = 0.0
    for k in reversed(range(0, len(terms), 2)):  # in pairs, which halves the chain of waiting
        pair = terms[k] + terms[k + 1] * x if k + 1 < len(terms) else terms[k]
        total = total * square + pair
    return total


def _reduced(x: Number, period: Fraction) -> tuple[Real, Number]:
    """The nearest whole number of periods, and the rest. The period is taken away in pieces that
    are short enough for their multiples to be exact."""
    whole = (rough(x) * float(1 / period) + 0.5).floor()
    for bits in (28, 56, 110):
        piece = float(Fraction(round(period * 2**bits), 2**bits))
        x = x - whole * piece
        period -= Fraction(piece)
    return whole, x


@_subroutine(results=2)
def _exponential(x: Number) -> tuple[Number, Number]:
    """e^x, and e^x - 1."""
    doublings, rest = _reduced(clamped(x, -750.0, 720.0), _LOG_2)
    gain = rest * _series(rest, 0.35, lambda k: Fraction(1, math.factorial(k + 1)))
    half = (doublings * 0.5).floor()
    value = (gain + 1) * half.power_of_two() * (doublings - half).power_of_two()
    return value, where(doublings.equals(0), gain, value - 1)


def exp(x: Number) -> Number:
    return _exponential(x)[0]


def hyperbolic(x: Number) -> tuple[Number, Number]:
    """cosh and sinh."""
    up, gain = _exponential(least(709.0, abs(x)))
    down = 1 / up
    sinh = (gain + gain * down) * 0.5
    return (up + down) * 0.5, where(rough(x) < 0, -sinh, sinh)


@_subroutine(results=2)
def circular(x: Number) -> tuple[Number, Number]:
    """cos and sin."""
    quarters, rest = _reduced(x, PI / 2)
    rest = clamped(rest, -1.0, 1.0)  # a huge angle has no digits left, but stays an angle
    square = rest * rest
    cos = _series(square, 0.62, lambda k: Fraction((-1) ** k, math.factorial(2 * k)))
    sin = rest * _series(square, 0.62, lambda k: Fraction((-1) ** k, math.factorial(2 * k + 1)))
    quarter = quarters - 4 * (quarters * 0.25).floor()
    odd = quarter.equals(1) | quarter.equals(3)
    cos, sin = where(odd, -sin, cos), where(odd, cos, sin)
    return where(quarter > 1.5, -cos, cos), where(quarter > 1.5, -sin, sin)


@_subroutine(results=1)
def _logarithm(x: Number) -> tuple[Number]:
    doublings = clamped((rough(x) * math.sqrt(2)).exponent(), -1022.0, 1022.0)
    mantissa = x * (-doublings).power_of_two()
    t = (mantissa - 1) / (mantissa + 1)
    value = t * _series(t * t, 0.03, lambda k: Fraction(2, 2 * k + 1)) + x.like(_LOG_2) * doublings
    return (where(rough(x).equals(0), -math.inf, where(rough(x) < math.inf, value, x)),)


def log(x: Number) -> Number:
    """The natural logarithm, for x from 0 up."""
    return _logarithm(x)[0]


@_subroutine(results=1)
def _angle(x: Number, y: Number) -> tuple[Number]:
    steep = rough(abs(y)) > rough(abs(x))
    long, short = where(steep, abs(y), abs(x)), where(steep, abs(x), abs(y))
    # It is measured from the nearest of three slopes.
    low, high = rough(short) <= 0.2 * rough(long), rough(short) > 0.68 * rough(long)
    slope = where(low, 0.0, where(high, 1.0, _SLOPE))
    t = (short - long * slope) / most(1e-300, long + short * slope)
    turn = where(low, 0.0, where(high, x.like(PI / 4), x.like(_SLOPES_ANGLE)))
    turn += t * _series(t * t, 0.049, lambda k: Fraction((-1) ** k, 2 * k + 1))
    turn = where(steep, x.like(PI / 2) - turn, turn)
    turn = where(rough(x) < 0, x.like(PI) - turn, turn)
    return (where(rough(y) < 0, -turn, turn),)


def angle(x: Number, y: Number) -> Number:
    """The angle of (x, y), from -pi to pi; pi on the negative x axis."""
    return _angle(x, y)[0]
