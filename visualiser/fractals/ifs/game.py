"""The chaos game as one endless, seeded sequence of points.

The sequence is cut into batches that each start afresh from their own random stream. Any core
can so play any part of it, and the histogram, a sum of integers, is the same however it was
shared out.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera
from visualiser.core.kernels import (
    Bytes,
    Kernel,
    Layout,
    Matrix,
    MatrixOut,
    inline,
    random_next,
    random_stream,
)

Maps = tuple[tuple[float, ...], ...]
Histogram = Annotated[NDArray[np.uint64], Layout("uint64", 2, writable=True)]

BATCH = 2**16
WARM_UP = 256  # hops that bring a point onto the attractor before it counts
OPENING = 40_000  # points kept as a list; no more than a batch
_LOTS = 2**16  # the top 16 bits of a random state pick a map


@dataclass(frozen=True)
class ChaosGame:
    maps: Maps
    tones: tuple[float, ...]
    seed: int

    @cached_property
    def opening(self) -> NDArray[np.float64]:
        """The first points, as rows of x, y and tone."""
        points = np.empty((OPENING, 3))
        _list_points.soonest(small=True)(self._table, self._lots, self.seed, points)
        return points[(np.abs(points) < 1e15).all(axis=1)]

    @cached_property
    def bounds(self) -> Bounds:
        points = self.opening[:, :2]
        shrinks = np.linalg.norm(self._table[:, :4].reshape(-1, 2, 2), 2, axis=(1, 2)) < 1
        if shrinks.all() or not len(points):
            return Bounds.around(points)
        # A map that stretches flings a few points arbitrarily far.
        return Bounds.box(*np.quantile(points, [0.001, 0.999], axis=0).ravel())

    def ready(self) -> bool:
        return _scatter.ready()

    def scatter(self, camera: Camera, start: int, stop: int, histogram: Histogram) -> None:
        to_cells = np.ascontiguousarray(camera.world_to_pixels())
        _scatter(self._table, self._lots, self.seed, start, stop, to_cells, histogram)

    @cached_property
    def _table(self) -> NDArray[np.float64]:
        """Per map: a to f, and then what it does to a tone, t -> keep * t + add.

        A map keeps as much of a point's tone as of its size, so a tone spells out the point's
        address with the coarsest part first, and varies smoothly over the attractor.
        """
        affine = np.array([row[:6] for row in self.maps])
        aims = np.linspace(0, 1, len(affine))
        aims[: len(self.tones)] = np.clip(self.tones[: len(affine)], 0, 1)
        keep = np.minimum(_areas(affine) ** 0.22, 0.97)
        return np.column_stack([affine, keep, aims * (1 - keep)])

    @cached_property
    def _lots(self) -> NDArray[np.uint8]:
        """Each map's number, repeated in proportion to its weight."""
        edges = np.rint(np.cumsum(weights_of(self.maps)) * _LOTS).astype(int)
        return np.repeat(np.arange(len(edges), dtype=np.uint8), np.diff(edges, prepend=0))


game_of = lru_cache(maxsize=4)(ChaosGame)


def weights_of(maps: Maps) -> NDArray[np.float64]:
    """Each map's share of the hops. One with no weight gets its area, so density is even."""
    areas = np.maximum(_areas(np.array([row[:6] for row in maps])), 0.01)
    weights = np.array([row[6] if row[6:] else area for row, area in zip(maps, areas, strict=True)])
    return weights / (weights.sum() or 1)


def _areas(affine: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.abs(affine[:, 0] * affine[:, 3] - affine[:, 1] * affine[:, 2])


@inline
def _hop(
    table: Matrix, lots: Bytes, state: np.uint64, x: float, y: float, tone: float
) -> tuple[np.uint64, float, float, float]:
    state = random_next(state)
    m = lots[state >> np.uint64(48)]
    return (
        state,
        table[m, 0] * x + (table[m, 1] * y + table[m, 4]),
        table[m, 2] * x + (table[m, 3] * y + table[m, 5]),
        table[m, 6] * tone + table[m, 7],
    )


@Kernel
def _list_points(table: Matrix, lots: Bytes, seed: int, points: MatrixOut) -> None:
    state, x, y, tone = random_stream(seed, 0), 0.0, 0.0, 0.5
    for n in range(-WARM_UP, len(points)):
        state, x, y, tone = _hop(table, lots, state, x, y, tone)
        if n >= 0:
            points[n, 0], points[n, 1], points[n, 2] = x, y, tone


@Kernel
def _scatter(
    table: Matrix,
    lots: Bytes,
    seed: int,
    start: int,
    stop: int,
    to_cells: Matrix,
    histogram: Histogram,
) -> None:
    """Fast because a hop has no branch, and a hit and its tone are a single addition."""
    rows, columns = histogram.shape
    ux, uy, u0 = to_cells[0, 0], to_cells[0, 1], to_cells[0, 2]
    vx, vy, v0 = to_cells[1, 0], to_cells[1, 1], to_cells[1, 2]
    for batch in range(start // BATCH, (stop + BATCH - 1) // BATCH):
        first, last = max(start - batch * BATCH, 0), min(stop - batch * BATCH, BATCH)
        state, x, y, tone = random_stream(seed, batch), 0.0, 0.0, 0.5
        for _ in range(WARM_UP + first):
            state, x, y, tone = _hop(table, lots, state, x, y, tone)
        for _ in range(last - first):
            state, x, y, tone = _hop(table, lots, state, x, y, tone)
            u, v = ux * x + uy * y + u0, vx * x + vy * y + v0
            if 0.0 <= u < columns and 0.0 <= v < rows:
                hit = np.uint64(int(tone * 255.0 + 0.5)) << np.uint64(32) | np.uint64(1)
                histogram[np.uint64(int(v)), np.uint64(int(u))] += hit
