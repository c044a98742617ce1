"""Filling a density's histogram on all cores, and only with the points that it lacks."""

import math
from functools import partial
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core import clock, limits
from visualiser.core.drawables import Density
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.native.arrays import Layout
from visualiser.core.runtime import memory
from visualiser.core.runtime.cores import CORES, in_parallel
from visualiser.core.runtime.tasks import checkpoint

Parts = Annotated[NDArray[np.uint64], Layout("uint64", 3, writable=True)]  # one for each core

FEWEST_DRAFTED = 2**18  # points

_WORD_BYTES = 8
_ROUND = 2**18  # points a part, between looks at the clock
_PATIENT_ROUND = 2**25  # with no deadline; Ctrl+C is heard only between rounds
_LARGEST_PLAIN = 4096 * 2304  # pixels
_MOST_EXTRA = 16


class Histogram:
    """Each core adds to a part of its own. Their sum does not depend on which core drew a point."""

    def __init__(
        self, size: Size, cores: int = CORES, budget: int = memory.MAIN.samples, words: int = 1
    ) -> None:
        """It has one part, and as many more as there are cores and fit the `budget` of bytes.

        A flame's pixel has two `words`."""
        parts = max(min(cores, 8, budget // (_WORD_BYTES * words * math.prod(size))), 1)
        self.size = size
        self.count = 0
        self.crowding: float | None = None  # as `tone_mapping` has it, if the cells cannot tell
        self._in_space = False
        self.parts = np.zeros((parts, size[1], size[0] * words), np.uint64)
        self._subject: tuple[object, Camera] | None = None

    def holds_start_of(self, density: Density, camera: Camera) -> bool:
        return self._subject == (density.sequence, camera) and self.count <= density.count

    def fill(
        self, density: Density, camera: Camera, deadline: float = math.inf, batch: int = 1
    ) -> None:
        """Bring it up to the density's count, or as near as the deadline allows.

        The cores' shares begin at multiples of the `batch`."""
        if not self.holds_start_of(density, camera):
            if self.count:
                in_parallel(partial(part.fill, 0) for part in self.parts)
            self._subject = (density.sequence, camera)
            self.count = 0
        self._in_space = density.in_space
        share = _ROUND if deadline < math.inf else _PATIENT_ROUND
        share = batch * (1 if deadline < math.inf else 4) if batch > 1 else share
        while self.count < density.count:
            checkpoint()
            stop = min(density.count, self.count + share * len(self.parts))
            cuts = np.linspace(self.count, stop, len(self.parts) + 1)
            cuts = np.clip(np.ceil(cuts / batch) * batch, self.count, stop).astype(int).tolist()
            cuts[0] = self.count
            self._subject = None  # a round that fails or is cancelled leaves a part of its points
            self.count = stop
            in_parallel(
                partial(density.scatter, camera, start, end, part)
                for start, end, part in zip(cuts, cuts[1:], self.parts, strict=False)
            )
            self._subject = (density.sequence, camera)
            if clock.now() > deadline:
                break

    def cells(self) -> NDArray[np.uint32]:
        """Rows from the bottom up, columns, and then hits and summed tones; good until the next
        fill. The parts are poured into the first, since fresh memory costs more than the sums."""
        first, *others = self.parts.view(np.uint32).reshape(*self.parts.shape, 2)
        for other in others:
            if self._in_space:
                first[..., 0] += other[..., 0]
                np.maximum(first[..., 1], other[..., 1], out=first[..., 1])
            else:
                first += other
            other.fill(0)
        return first


def points_for(count: int, camera: Camera) -> int:
    """A poster gets more points than the scene asks for, or its pixels would outnumber them."""
    extra = min(max(math.prod(camera.whole.size) / _LARGEST_PLAIN, 1), _MOST_EXTRA)
    return min(round(count * extra), limits.POINTS)
