"""A cluster that is grown once, in order, so that any moment of it is a prefix."""

import math
from functools import lru_cache
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from visualiser.fractals.dla import walk
from visualiser.fractals.kind import Moment


def expected_radius(count: float) -> float:
    """About where the tips of a cluster of `count` particles are; fitted to twelve clusters."""
    return 1.13 * count**0.558 + 1


class Cluster:
    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._lock = Lock()
        self._count, self._radius = 1, 0.0
        self._points = np.zeros((1, 2))
        self._make_room(1024, 128.0)

    def first(self, count: int, moment: Moment) -> NDArray[np.float64]:
        """The first `count` particles, or as many as there are by the moment's deadline."""
        with self._lock:
            while self._count < count:
                compiled = not moment.hurried or walk.aggregate.ready()
                self._grow(min(count, self._count + (2000 if compiled else 2)), compiled)
                if moment.overdue:
                    break
            return self._points[: min(count, self._count)]

    def _grow(self, count: int, compiled: bool) -> None:
        if count > len(self._points):
            self._make_room(4 * count, max(self._reach, 1.25 * expected_radius(4 * count)))
        aggregate = walk.aggregate if compiled else walk.aggregate.interpreted
        self._count, self._radius = aggregate(
            self._seed, self._count, count, self._radius, self._reach, *self._arrays
        )
        if self._count < count:
            self._make_room(len(self._points), 1.5 * self._reach)

    def _make_room(self, capacity: int, reach: float) -> None:
        """Lay the grids out anew. They only speed the walk up; their size never changes it."""
        points = np.zeros((capacity, 2))
        points[: self._count] = self._points[: self._count]
        halves = [math.ceil(reach / cell) + walk.HORIZON + 1 for cell in walk.CELLS]
        starts = np.cumsum([0] + [(2 * half) ** 2 for half in halves])
        self._points, self._reach = points, reach
        self._arrays = (
            points,
            np.zeros(capacity, np.int32),
            np.zeros(starts[1], np.int32),
            np.zeros(starts[-1], np.uint8),
            np.column_stack([halves, starts[:-1]]).astype(np.int64),
        )
        register = walk.register.soonest(small=self._count < 2000)
        self._radius = register(self._count, *self._arrays)


cluster_of = lru_cache(maxsize=2)(Cluster)
