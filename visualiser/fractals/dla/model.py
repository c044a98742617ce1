"""What decides a cluster, and how large it will be."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Origin = Literal["point", "line", "ring"]

POINT, LINE, RING = range(3)  # the same, for kernels


class Model(NamedTuple):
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
        turns = np.arange(count) * (math.tau / count)
        ring = np.column_stack([np.cos(turns), np.sin(turns)]) * (self.extent / 2)
        return np.unique(np.rint(ring), axis=0) if self.lattice else ring


def expected_radius(count: float) -> float:
    """About where the tips of a cluster of `count` particles are; fitted to twelve clusters."""
    return 1.13 * count**0.558 + 1
