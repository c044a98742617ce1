"""Naming the four numbers that a field gives for each pixel."""

import numpy as np
from numpy.typing import NDArray


def channels_of(results: NDArray[np.floating]) -> NDArray[np.floating]:
    """A view with the four channels as its first axis, to be unpacked into names."""
    return np.moveaxis(results, -1, 0)
