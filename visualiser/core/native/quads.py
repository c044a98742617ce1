"""Four floats that a kernel works on at once, where the compiler would take them one by one.

Interpreted, a quad is a small array. `numba_types` tells numba how to keep one in a register.
Quads can be added and multiplied.
"""

import numpy as np
from numpy.typing import NDArray

Quad = NDArray[np.float64]


def quad_at(values: NDArray[np.float64], first: int) -> Quad:
    return values[first : first + 4].copy()


def put_quad(values: NDArray[np.float64], first: int, quad: Quad) -> None:
    values[first : first + 4] = quad


def pairs_swapped(quad: Quad) -> Quad:
    return quad[[1, 0, 3, 2]]


def at_least(quad: Quad, least: Quad) -> Quad:
    return np.where(least > quad, least, quad)
