"""Sixteen floats of 32 bits that a kernel works on at once: a block of four by four pixels, or the
four channels of four pixels.

Interpreted, it is a small array. `numba_types` tells numba how to keep one in a register. Two of
them can be added, subtracted, multiplied and divided.
"""

import numpy as np
from numpy.typing import NDArray

Sixteen = NDArray[np.float32]

LANES = np.arange(16)


def sixteen_of(value: np.float32) -> Sixteen:
    return np.full(16, value, np.float32)


def sixteen_at(values: NDArray[np.float32], first: int) -> Sixteen:
    """Beginning at an index of a contiguous array, counted as if that were flat."""
    return values.reshape(-1)[first : first + 16].copy()


def sixteen_shorts_at(words: NDArray[np.uint64], first: int) -> Sixteen:
    """The whole numbers of 16 bits that four words hold, the lowest first."""
    return words[first : first + 4].view(np.uint16).astype(np.float32)


def fetch_soon(values: NDArray[np.float32], first: int) -> None:
    """Have the processor begin to load these from memory. Any index is safe."""


def put_sixteen(values: NDArray[np.float32], first: int, sixteen: Sixteen) -> None:
    values.reshape(-1)[first : first + 16] = sixteen


def greater(one: Sixteen, other: Sixteen) -> Sixteen:
    return np.where(one > other, one, other)


def lesser(one: Sixteen, other: Sixteen) -> Sixteen:
    return np.where(one < other, one, other)


def root(sixteen: Sixteen) -> Sixteen:
    return np.sqrt(sixteen)


def first_four_spread(sixteen: Sixteen) -> Sixteen:
    """Each of the first four, four times: a block's first row, for every channel."""
    return sixteen[LANES // 4]


def fourths_spread(sixteen: Sixteen) -> Sixteen:
    """Every fourth, four times: each pixel's last channel, for every channel."""
    return sixteen[LANES | 3]


def moved_down(sixteen: Sixteen) -> Sixteen:
    """A block's second row becomes its first, and so on."""
    return sixteen[(LANES + 4) % 16]
