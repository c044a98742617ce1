"""How a kernel adds a point to the cells of a histogram."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout
from visualiser.core.native.kernels import inline

# Row 0 is at the bottom. A cell's low 32 bits count its hits; the high 32 sum their tones, 0..255.
Cells = Annotated[NDArray[np.uint64], Layout("uint64", 2, writable=True)]


@inline
def cell_at(histogram: Cells, u: float, v: float) -> np.int32:
    """The number of the cell that holds (u, v), counted row by row; -1 outside."""
    height, width = histogram.shape
    inside = (u >= 0.0) & (u < width) & (v >= 0.0) & (v < height)
    return np.int32(np.floor(v) * width + np.floor(u) if inside else -1.0)


@inline
def level_of(tone: float) -> np.int32:
    return np.int32(tone * 255.0 + 0.5)


@inline
def hit_of(level: np.int32) -> np.uint64:
    """What a hit adds to its cell."""
    return np.uint64(level) << np.uint64(32) | np.uint64(1)


@inline
def add_hit(histogram: Cells, cell: np.int32, level: np.int32) -> None:
    if cell >= 0:
        histogram.flat[np.uint32(cell)] += hit_of(level)


@inline
def front_of(nearness: float, tone: float) -> np.int32:
    """A hit in space: its nearness, 0 to 1, in 23 bits above the level of its tone."""
    return np.int32(np.int32(min(max(nearness, 0.0), 1.0) * 0x7FFFFF) << 8 | level_of(tone))


@inline
def add_solid_hit(histogram: Cells, cell: np.int32, front: np.int32) -> None:
    """Adds a hit in space, where a cell's high 32 bits hold only the nearest one."""
    if cell >= 0:
        held = histogram.flat[np.uint32(cell)]
        ours = np.uint64(front) << np.uint64(32) | held & np.uint64(0xFFFFFFFF)
        histogram.flat[np.uint32(cell)] = max(held, ours) + np.uint64(1)
