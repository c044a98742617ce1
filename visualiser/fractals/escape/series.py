"""The opening that all pixels of a deep view share, as one polynomial in their offset.

A pixel's difference from the reference is a power series in its offset u, with |u| <= 1. The
coefficients are iterated once for the whole view, for as long as the series stays exact and
nearly linear. That leaves the shader only the last steps, in which the pixels part ways.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.kernels import Integers, Kernel, Layout, inline

Points = Annotated[NDArray[np.complex128], Layout("complex128", 1)]
Series = Annotated[NDArray[np.complex128], Layout("complex128", 1, writable=True)]

TERMS = 12

_BEND = 0.3  # all the higher terms, as a share of the first


@Kernel
def advance_series(
    points: Points,
    exponents: Integers,
    power: int,
    limit: float,
    julia: bool,
    tolerance: float,
    series: Series,
    exponent: int,
) -> tuple[int, int]:
    """Follow the points with `series` * 2^`exponent`, which starts as the offset itself.

    The last terms stay below `tolerance` times the first. Gives the steps taken and the new
    exponent.
    """
    offset = series[0]
    offset_exponent = exponent
    z = np.zeros(TERMS + 1, np.complex128)
    chord = np.zeros(TERMS + 1, np.complex128)
    after = np.zeros(TERMS, np.complex128)
    for step in range(len(points) - 1):
        scale = max(exponents[step], exponent)
        shrink = _two_to(exponent - scale)
        order = TERMS if shrink > 1e-18 else 0
        z[0] = points[step] * _two_to(exponents[step] - scale)
        for k in range(order):
            z[k + 1] = series[k] * shrink
        # z^p - Z^p = (z - Z) chord, as in the shader.
        for k in range(order + 1):
            chord[k] = z[k]
        chord[0] += z[0]
        raised = z[0]
        for _ in range(power - 2):
            raised *= z[0]
            for k in range(order, -1, -1):
                chord[k] = _product_term(chord, z, k, order)
            chord[0] += raised
        for k in range(TERMS):
            after[k] = _product_term(series, chord, k, order)

        grown = exponent + (power - 1) * scale
        common = grown if julia else max(grown, offset_exponent)
        first = after[0] * _two_to(grown - common)
        if not julia:
            first += offset * _two_to(offset_exponent - common)
        higher = 0.0
        for k in range(1, TERMS):
            after[k] *= _two_to(grown - common)
            higher += _size(after[k])
        tail = _size(after[TERMS - 1]) + 0.1 * _size(after[TERMS - 2])
        reach = abs(points[step + 1]) * _two_to(exponents[step + 1]) + 2 * _size(first) * _two_to(
            common
        )
        if not (
            higher < _BEND * _size(first) and tail < tolerance * _size(first) and reach < limit
        ):
            return step, exponent
        after[0] = first
        shift = math.frexp(_size(first))[1]
        for k in range(TERMS):
            series[k] = after[k] * _two_to(-shift)
        exponent = common + shift
    return max(len(points) - 1, 0), exponent


@inline
def _two_to(exponent: int) -> float:
    return math.ldexp(1.0, int(min(max(exponent, -1000), 1000)))


@inline
def _size(value: complex) -> float:
    return abs(value.real) + abs(value.imag)


@inline
def _product_term(first: Series, second: Series, k: int, second_order: int) -> complex:
    total = 0j
    for j in range(min(k, second_order) + 1):
        total += first[k - j] * second[j]
    return total
