"""The first steps, which all pixels of a deep view share, as one polynomial in their offset.

A pixel's difference from the reference is a power series in its offset u, with |u| <= 1. The
coefficients are iterated once for the whole view, for as long as the series stays exact and
nearly linear. That leaves the shader only the last steps, in which the pixels part ways.

A series that *folds* need not stay linear, so it also gets past the places where the orbit comes
near 0, as it does beside a small copy of the set. Its rounding then blurs the points at which the
view is folded, though by less than a pixel.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Integers, Layout
from visualiser.core.native.kernels import Kernel, inline

Points = Annotated[NDArray[np.complex128], Layout("complex128", 1)]
Series = Annotated[NDArray[np.complex128], Layout("complex128", 1, writable=True)]

_BEND = 0.3  # the most that all the higher terms may be, as a share of the first
_ASIDE = 8.0  # the most that the constant term may be, as a multiple of all the others


@Kernel
def advance_series(
    points: Points,
    exponents: Integers,
    power: int,
    limit: float,
    tolerance: float,
    folds: bool,
    offset: complex,
    offset_exponent: int,
    series: Series,
    exponent: int,
) -> tuple[int, int]:
    """Follow the points with `series` * 2^`exponent`. Each step adds the `offset` times u.

    What is cut off stays below `tolerance` times what is kept. Only a square can be followed
    through `folds`. Gives the steps taken and the new exponent.
    """
    terms = len(series) - 1
    z = np.zeros(terms + 1, np.complex128)
    chord = np.zeros(terms + 1, np.complex128)
    after = np.zeros(terms + 1, np.complex128)
    for step in range(len(points) - 1):
        scale = max(exponents[step], exponent)
        shrink = _two_to(exponent - scale)
        order = terms if shrink > 1e-18 else 0
        point = points[step] * _two_to(exponents[step] - scale)
        # z^p - Z^p = (z - Z) chord, as in the shader.
        for k in range(order + 1):
            chord[k] = z[k] = series[k] * shrink
        z[0] += point
        chord[0] = z[0] + point
        raised = point
        for _ in range(power - 2):
            raised *= point
            for k in range(order, -1, -1):
                chord[k] = _product_term(chord, z, k, order)
            chord[0] += raised

        grown = exponent + (power - 1) * scale
        common = max(grown, offset_exponent) if offset != 0 else grown
        factor = _two_to(grown - common)
        higher = late = cut_off = 0.0
        for k in range(terms + 1):
            after[k] = _product_term(series, chord, k, order) * factor
            higher += _size(after[k]) if k > 1 else 0.0
            cut_off += _size(chord[k]) * late * factor if k <= order else 0.0
            late += _size(series[terms - k])
        after[1] += offset * _two_to(offset_exponent - common)
        size = _size(after[1])
        if folds:
            size += higher
            holds = cut_off < tolerance * size and _size(after[0]) < _ASIDE * size
        else:
            tail = _size(after[terms]) + 0.1 * _size(after[terms - 1])
            holds = higher < _BEND * size and tail < tolerance * size
        reach = (2 * size + _size(after[0])) * _two_to(common)
        if not (holds and reach + abs(points[step + 1]) * _two_to(exponents[step + 1]) < limit):
            return step, exponent
        _, shift = math.frexp(size)
        for k in range(terms + 1):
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
