"""What the figures that grow a generation at a time have in common."""

import numpy as np
from numpy.typing import NDArray


def grown(
    age: float, generations: NDArray[np.float64] | float, delays: NDArray[np.float64] | float = 0.0
) -> NDArray[np.float64]:
    """How far each part has got, from 0 to 1. Generation g grows while the age goes from g to
    g + 1, after waiting for the share of that time which its delay gives."""
    t = np.clip((age - generations - delays) / (1 - np.asarray(delays)), 0, 1)
    return t + 0.6 * (t * t * (3 - 2 * t) - t)


def glow(shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """The light of parts that have grown by these shares: brightest half way."""
    return 1 + 3.6 * shares * (1 - shares)


def pairs(points: NDArray[np.complex128]) -> NDArray[np.float64]:
    """Complex numbers as a last axis of x and y."""
    return np.array(points, complex, order="C")[..., None].view(float)
