"""Bilinear approximation: tables with which a pixel skips many steps at once.

While a pixel's difference d from the reference Z is tiny, a step is linear: d -> A d + B e, where
e is its difference in c. Two such maps make one, so runs of 4, 8, 16... steps are joined into a
heap. The maps are real 2 x 2 matrices, which also serves the formulas that fold the plane.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.escape.formula import Family
from visualiser.fractals.escape.perturbation.reference import (
    EXPONENTS,
    MANTISSAS,
    log2_sizes,
    scaled_points,
)

SHORTEST = 4  # steps

# What is left out of a step, as a share of what is kept. Drafts loosen it: see `deep._DRAFT`.
_TOLERANCE = 2.0**-24
_NEVER = -1e9


class Skips(NamedTuple):
    """Linear maps that each skip a run of steps. Matrices are 2 x 2 x N mantissas; sizes log2."""

    a: NDArray[np.float64]
    a_exponent: NDArray[np.float64]
    b: NDArray[np.float64]
    b_exponent: NDArray[np.float64]
    largest_d: NDArray[np.float64]
    largest_e: NDArray[np.float64]


def skip_tables(
    rows: NDArray[np.float64], family: Family, ends: list[int]
) -> tuple[int, dict[str, NDArray[np.float32]]]:
    """The heap's number of leaves, and its tables. Runs are counted from the orbit's point 1."""
    leaves = 2 ** math.ceil(math.log2(max(len(rows) / SHORTEST, 1)))
    bounds, a, b = np.zeros((3, 2 * leaves, 4), np.float32)
    bounds[:, :2] = _NEVER
    skips = _single_steps(rows, family)
    skips.largest_d[ends] = _NEVER
    skips = Skips(*(part[..., 1:] for part in skips))
    length = 1
    while count := len(skips.largest_d) // 2:
        checkpoint()
        halves = (Skips(*(part[..., k : 2 * count : 2] for part in skips)) for k in (0, 1))
        skips = _joined(*halves)
        length = 2 * length
        if length >= SHORTEST:
            level = slice(leaves * SHORTEST // length, leaves * SHORTEST // length + count)
            sizes = [skips.largest_d, skips.largest_e, skips.a_exponent, skips.b_exponent]
            bounds[level] = np.column_stack(sizes)
            a[level], b[level] = (matrix.T.reshape(-1, 4) for matrix in (skips.a, skips.b))
    return leaves, {"skip_bounds": bounds, "skip_a": a, "skip_b": b}


def _single_steps(rows: NDArray[np.float64], family: Family) -> Skips:
    points, exponents = scaled_points(rows)
    count = len(rows)
    largest = log2_sizes(rows) + math.log2(2 * _TOLERANCE / (family.power - 1))
    flips = np.ones((2, count))
    if family.fold == "conjugate":
        flips[1] = -1
    elif family.fold == "absolute":  # linear only as long as no part changes its sign
        flips = np.where(rows[:, MANTISSAS].T < 0, -1.0, 1.0)
        largest = np.minimum(largest, rows[:, EXPONENTS].min(axis=1) - 2)
    folded = points.real * flips[0] + 1j * points.imag * flips[1]
    slope = family.power * folded ** (family.power - 1)
    a = np.array([[slope.real, -slope.imag], [slope.imag, slope.real]]) * flips
    b = np.broadcast_to(np.eye(2)[..., None], a.shape)
    a_exponent = exponents.astype(float) * (family.power - 1)
    return Skips(*_normalised(a, a_exponent), b, np.zeros(count), largest, np.full(count, -_NEVER))


def _joined(first: Skips, second: Skips) -> Skips:
    """Two runs as one. The second must hold for what the first makes of d, and of e."""
    a, carried = (np.einsum("ijn,jkn->ikn", second.a, matrix) for matrix in (first.a, first.b))
    carried_exponent = second.a_exponent + first.b_exponent
    common = np.maximum(carried_exponent, second.b_exponent)
    b = carried * np.exp2(carried_exponent - common)
    b += second.b * np.exp2(second.b_exponent - common)
    largest_e = np.minimum(first.largest_e, second.largest_e)
    return Skips(
        *_normalised(a, first.a_exponent + second.a_exponent),
        *_normalised(b, common),
        np.minimum(first.largest_d, np.minimum(second.largest_d - first.a_exponent, _cap(second))),
        np.minimum(largest_e, second.largest_d - first.b_exponent),
    )


def _cap(skips: Skips) -> NDArray[np.float64]:
    """A bound on d that keeps a run invalid if any of its steps is, however much d shrinks."""
    return np.where(skips.largest_d <= _NEVER / 2, _NEVER, 0.0)


def _normalised(
    matrices: NDArray[np.float64], exponents: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    _, shifts = np.frexp(np.abs(matrices).max(axis=(0, 1)))
    return np.ldexp(matrices, -shifts), exponents + shifts
