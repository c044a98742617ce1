"""What decides a cluster, and how large it will be."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Origin = Literal["point", "line", "ring"]

POINT, LINE, RING = range(3)  # the same, for kernels


class Conditions(NamedTuple):
    """All that decides how a cluster grows."""

    seed: int
    lattice: bool = False
    origin: Origin = "point"
    extent: int = 0  # the line's length, or the ring's diameter
    side: int = 0  # of the lattice's torus
    stickiness: float = 1.0
    drift: tuple[float, float] = (0.0, 0.0)

    def first_particles(self) -> NDArray[np.float64]:
        if self.origin == "point":
            return np.zeros((1, 2))
        if self.origin == "line":
            middle = self.extent // 2 if self.lattice else (self.extent - 1) / 2
            return np.column_stack([np.arange(self.extent) - middle, np.zeros(self.extent)])
        count = math.ceil(math.pi / math.asin(1 / self.extent)) * (2 if self.lattice else 1)
        ring = directions(count) * (self.extent / 2)
        return np.unique(np.rint(ring), axis=0) if self.lattice else ring


def directions(count: int) -> NDArray[np.float64]:
    """Evenly spread unit vectors, with the same bits on every machine.

    Libraries differ in the last bit of a sine, and within a thousand particles that would grow
    another cluster. So the sines are rounded, and the walk uses only arithmetic and square roots.
    """
    turns = np.arange(count) * (math.tau / count)
    x, y = np.round([np.cos(turns), np.sin(turns)], 9)
    return np.column_stack([x, y]) / np.sqrt(x * x + y * y)[:, None]


def expected_radius(count: float) -> float:
    """About where the tips of a cluster of `count` particles are; fitted to twelve clusters."""
    return 1.13 * count**0.558 + 1
