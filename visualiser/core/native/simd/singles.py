"""The elementary functions in 32 bits, good to a few millionths: each is one short polynomial."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from visualiser.core.native.simd.complexes import Complex
from visualiser.core.native.simd.reals import Number, Real
from visualiser.core.native.simd.wide import clamped, least, most, where

Curve = Callable[[Any], Any]


def sin(angle: Real) -> Real:
    return _sin_of_turns(angle * (1 / math.tau))


def cos(angle: Real) -> Real:
    return _sin_of_turns(angle.fused(1 / math.tau, 0.25))


def cis(angle: Real) -> Complex:
    """The point at this angle on the unit circle."""
    return Complex(cos(angle), sin(angle))


def atan2(y: Real, x: Real) -> Real:
    slope = least(abs(x), abs(y)) / most(most(abs(x), abs(y)), 1e-37)
    angle = slope * _fitted(_atan_over_root, 0, 1, 5, slope * slope)
    angle = where(abs(y) > abs(x), math.pi / 2 - angle, angle)
    angle = where(x < 0, math.pi - angle, angle)
    return (y < 0).choose(-angle, angle)


def log2(x: Real) -> Real:
    """The logarithm to base 2, for x above 0."""
    doublings = clamped((x * math.sqrt(2)).exponent(), -126.0, 126.0)
    rest = x * (-doublings).power_of_two() - 1
    return Real.fused(rest, _fitted(_log2_over_rest, -0.3, 0.42, 6, rest), doublings)


def exp2(x: Real) -> Real:
    x = clamped(x, -126.0, 126.0)
    value: Real = _fitted(np.exp2, 0, 1, 4, x - x.floor()) * x.floor().power_of_two()
    return value


def log(x: Real) -> Number:
    return log2(x) * math.log(2)


def exp(x: Real) -> Real:
    return exp2(x * (1 / math.log(2)))


def raised(base: Real, exponent: Number) -> Real:
    return exp2(log2(base) * exponent)


def roughly_raised(base: Real, exponent: Number) -> Real:
    """A power, to a part in 2,000 and in half the time. Base and result must be normal numbers."""
    doublings = base.exponent()
    mantissa = base.bitwise("and", 2**23 - 1).bitwise("or", 127 << 23)
    x = most((_fitted(np.log2, 1, 2, 4, mantissa) + doublings) * exponent, -126.0)
    value: Real = _fitted(np.exp2, 0, 1, 3, x - x.floor()) * x.floor().power_of_two()
    return value


def rounded(x: Real) -> Real:
    return Real.floor(x + 0.5)


def _sin_of_turns(turns: Real) -> Real:
    rest = turns - rounded(turns)
    rest = most(least(rest, 0.5 - rest), -0.5 - rest)  # folded into a quarter turn either way
    value: Real = rest * _fitted(_sin_over_root, 0, 1 / 16, 3, rest * rest)
    return value


def _sin_over_root(square: Any) -> Any:
    return np.sin(math.tau * np.sqrt(square)) / np.sqrt(square)


def _atan_over_root(square: Any) -> Any:
    return np.arctan(np.sqrt(square)) / np.sqrt(square)


def _log2_over_rest(rest: Any) -> Any:
    return np.log2(1 + rest) / rest


def _fitted(function: Curve, low: float, high: float, degree: int, x: Real) -> Real:
    highest, *lower = _coefficients(function, low, high, degree)
    total = x.like(highest)
    for coefficient in lower:
        total = total.fused(x, coefficient)
    return total


@cache
def _coefficients(function: Curve, low: float, high: float, degree: int) -> list[float]:
    """The polynomial that meets a function at Chebyshev's points, from the highest power down."""
    fit = Chebyshev.interpolate(function, degree, [low, high]).convert(kind=Polynomial)
    return [float(each) for each in fit.coef[::-1]]
