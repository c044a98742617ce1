import math
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest

import visualiser
from tests.making import lists_of, scene_of

WIDE, SQUARE = [[1, 0.5, 0.25], [0.75, 0, 0.9]], [[0.9, 0.6], [1, 0.8]]


def values_of(center, radius, size, **fractal):
    scene = scene_of("kronecker", {"center": center, "radius": radius}, **fractal)
    return visualiser.render(scene, size=size, samples=1).data["values"]


@pytest.mark.parametrize(("first", "second"), [(SQUARE, None), (WIDE, SQUARE), (WIDE, None)])
def test_the_picture_is_repeated_numpy_kron(opengl, first, second):
    expected = reduce(np.kron, map(np.array, [first, second or first] * 2))
    side = math.lcm(*expected.shape)
    found = values_of([0.5, 0.5], 0.5, (side, side), matrix=first, second=second, power=4)
    enlarged = np.kron(expected, np.ones([side // each for each in expected.shape]))
    assert np.allclose(found, enlarged, rtol=1e-4, atol=0)


@pytest.mark.parametrize(
    ("matrix", "power"), [(SQUARE, 104), ([[0.9, 1, 0.8], [1, 0.7, 0.95]], 68)]
)
@pytest.mark.parametrize("center", [["0.31", "0.77"], ["0.5", "1"]])
def test_a_deep_view_has_the_product_of_its_digits(opengl, matrix, power, center):
    found = values_of(center, "1e-30", (12, 10), matrix=matrix, power=power)
    for row, column in np.ndindex(found.shape):
        x = Fraction(center[0]) + Fraction(2 * column - 11, 10**31)
        y = 1 - Fraction(center[1]) + Fraction(2 * row - 9, 10**31)
        value = float(y >= 0)
        for _ in range(power):
            (across, x), (down, y) = divmod(x * len(matrix[0]), 1), divmod(y % 1 * 2, 1)
            value *= matrix[down][across]
        assert found[row, column] == pytest.approx(value, rel=1e-3, abs=0)


@pytest.mark.parametrize("modulus", [2, 6])
def test_pascals_triangle_holds_the_binomials_and_its_diagonals_sum_to_fibonacci(modulus):
    binomials = [math.comb(n, k) % modulus for n in range(90) for k in range(n + 1)]
    assert lists_of("pascal", rows=90, modulus=modulus)["values"].tolist() == binomials
    assert lists_of("pascal", rows=9, modulus=0)["sums"].tolist() == [1, 1, 2, 3, 5, 8, 13, 21, 34]
