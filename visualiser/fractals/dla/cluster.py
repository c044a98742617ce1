"""A cluster that is grown once, in order, so that any moment of it is a prefix."""

import math
from threading import Lock
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from visualiser.core.runtime.caches import cached
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.dla import grids, lattice, walk
from visualiser.fractals.dla.conditions import Conditions, Origin, expected_radius
from visualiser.fractals.shared.kind import Moment

_FOUNDERS = 40  # round a point, each of so many first particles starts a branch
_LEAST_ROOM = 4000  # particles; the interpreter would be slow to enter them into new grids
_INTERPRETED_ROUNDS = 50  # of steps, in one frame


class Cluster:
    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions
        self._lock = Lock()
        self._branching = Lock()
        self._points = conditions.first_particles()
        self.founders = self._count = len(self._points)
        self._parents = np.zeros(self._count, np.int32)
        self._branches = np.arange(self._count, dtype=np.int32)
        origin = get_args(Origin).index(conditions.origin)
        self._settings = np.array(
            [origin, conditions.extent, conditions.stickiness, *conditions.drift], float
        )
        self._fronts = np.array([0.0, math.inf, 0.0])
        self._grids: tuple[Any, ...] = ()
        self._entered = 0  # particles that have been entered into the grids
        self._reach = 0.0  # of the grids, from the origin
        lanes = max(walk.MOST_WALKERS, 4)
        self._walkers = (
            np.zeros(walk.MOST_WALKERS, np.uint64),
            np.zeros((grids.CLEARANCE + 1, lanes)),
            np.zeros((len(grids.CELL_SIDES), lanes), np.int32),
            np.zeros((len(grids.CELL_SIDES), lanes)),
        )
        self.full = False  # a lattice has no room for more

    def first(self, count: int, moment: Moment) -> NDArray[np.float64]:
        """The first `count` particles, or as many as there are by the moment's deadline."""
        kernel = lattice.aggregate if self._conditions.lattice else walk.aggregate
        while self._count < count and not self.full:
            compiled = not moment.hurried or kernel.ready()
            if not compiled and (self._conditions.lattice or self.founders > 1):
                break  # these would crawl
            checkpoint()
            if self._lock.acquire(timeout=0.002):  # or another task is growing it for us
                try:
                    self._grow(min(count, self._count + (500 if compiled else 2)), count, compiled)
                finally:
                    self._lock.release()
            if moment.overdue or not compiled:  # the compiler wants the GIL too
                break
        return self._points[: min(count, self._count)]

    def parents(self, count: int) -> NDArray[np.int64]:
        """The particle that each of the first ones stuck to; -1 for those of the origin."""
        parents = self._parents[:count].astype(np.int64)
        return np.where(np.arange(count) < self.founders, -1, parents)

    def branches(self, count: int) -> NDArray[np.int32]:
        """For each particle that has been grown, the founder that it descends from."""
        with self._branching:
            known = len(self._branches)
            if known < count:
                own = np.arange(known, count, dtype=np.int32)
                founds = own < (_FOUNDERS if self.founders == 1 else 0)
                line = np.append(self._branches, np.where(founds, own, self._parents[known:count]))
                while ((further := line[line[known:]]) != line[known:]).any():
                    line[known:] = further
                self._branches = line
            return self._branches[:count]

    def _grow(self, goal: int, wanted: int, compiled: bool) -> None:
        if goal <= self._count:  # another thread got there first
            return
        if goal > len(self._points):
            room = max(4 * goal, wanted, _LEAST_ROOM)
            self._make_room(room, max(self._reach, 1.25 * expected_radius(room)))
        kernel: Any = lattice.aggregate if self._conditions.lattice else walk.aggregate
        rounds = 2**62 if compiled else _INTERPRETED_ROUNDS
        off_lattice = (rounds, self._entered, self._reach, *self._walkers)
        self._count = self._entered = (kernel if compiled else kernel.interpreted)(
            self._conditions.seed,
            self._count,
            goal,
            *(() if self._conditions.lattice else off_lattice),
            self._settings,
            self._fronts,
            self._points,
            self._parents,
            *self._grids,
        )
        front = self._fronts[grids.TOP if self._conditions.origin == "line" else grids.OUTER]
        if self._count < goal and self._conditions.lattice:
            self.full = True
        elif self._count < goal and front + walk.MARGIN >= self._reach:
            self._make_room(len(self._points), 1.5 * self._reach)

    def _make_room(self, capacity: int, reach: float) -> None:
        """Lay the grids out anew. They only speed the walk up; their size never changes it."""
        if self._conditions.lattice:
            lattice.register.wait()  # before anything changes, since a task may be cancelled here
        self._points = np.pad(self._points, ((0, capacity - len(self._points)), (0, 0)))
        self._parents = np.pad(self._parents, (0, capacity - len(self._parents)))
        if self._conditions.lattice:
            if not self._grids:
                shape = (self._conditions.side,) * 2
                self._grids = np.zeros(shape, np.uint8), np.zeros(shape, np.int32)
                lattice.register(self._count, self._fronts, self._points, *self._grids)
            return
        self._reach = max(reach, self._conditions.extent / 2 + 16)
        halves = [math.ceil(self._reach / cell) + grids.HORIZON + 1 for cell in grids.CELL_SIDES]
        starts = np.cumsum([0] + [(2 * half) ** 2 for half in halves])
        self._grids = (
            np.zeros(capacity * grids.NEIGHBOURS + 1, np.int32),
            np.zeros(starts[1], np.int32),
            np.zeros(starts[-1], np.uint8),
            np.column_stack([halves, starts[:-1]]).astype(np.int64),
        )
        self._entered = 0


cluster_of = cached(keep=2)(Cluster)
