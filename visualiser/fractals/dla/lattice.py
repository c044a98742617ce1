"""The classic walk: on a square lattice that wraps round, with eight neighbours to a cell.

A walker starts on a random edge cell and sticks beside an occupied one. Near the cluster it takes
single steps. Far from it, it jumps to the rim of an empty circle, where a long walk would take it.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout, MatrixOut, VectorOut
from visualiser.core.native.kernels import Kernel, inline, random_next, random_stream
from visualiser.fractals.dla.conditions import LINE
from visualiser.fractals.dla.grids import OUTER, Links
from visualiser.fractals.dla.walk import chance_of, drifting_heading

# For each cell, HORIZON minus the steps to the nearest particle; and that particle's number.
Nearness = Annotated[NDArray[np.uint8], Layout("uint8", 2, writable=True)]
Owners = Annotated[NDArray[np.int32], Layout("int32", 2, writable=True)]

HORIZON = 14

_STEPS_X, _STEPS_Y = np.array([1, 1, 0, -1, -1, -1, 0, 1]), np.array([0, 1, 1, 1, 0, -1, -1, -1])
_MOST_TRIES = 10_000  # occupied edge cells in a row, after which the lattice counts as full


@Kernel
def aggregate(
    seed: int,
    count: int,
    goal: int,
    settings: VectorOut,
    fronts: VectorOut,
    points: MatrixOut,
    parents: Links,
    nearness: Nearness,
    owners: Owners,
) -> int:
    """Add particles up to `goal`, or until the lattice is full. Gives their count."""
    side = len(nearness)
    origin, _, stickiness, drift_x, drift_y = settings
    half = side // 2
    speed = math.hypot(drift_x, drift_y)
    while count < goal:
        state = random_stream(seed, count)
        x = half
        y = half
        for tries in range(_MOST_TRIES + 1):
            if tries == _MOST_TRIES:
                return count
            state = random_next(state)
            along = int(chance_of(state) * side)
            edge = _top_bits(state, 2)
            x, y = (along, edge * (side - 1)) if edge < 2 else ((edge - 2) * (side - 1), along)
            if nearness[y, x] < HORIZON and (edge < 2 or origin != LINE):  # a line spans the sides
                break
        while True:
            state = random_next(state)
            gap = HORIZON - int(nearness[y, x])
            if gap == 1 and chance_of(state) < stickiness:
                break
            room = max(gap, math.hypot(x - half, y - half) - fronts[OUTER]) - 2.5
            room = min(room, 1.5 / speed) if speed else room
            state, dx, dy = drifting_heading(state, drift_x, drift_y, max(room, 1.0))
            if room >= 3:
                to_x, to_y = x + round(room * dx), y + round(room * dy)
            else:
                eighths = (
                    round(math.atan2(dy, dx) * (4 / math.pi)) if speed else _top_bits(state, 3)
                )
                to_x, to_y = x + _STEPS_X[eighths % 8], y + _STEPS_Y[eighths % 8]
            if nearness[to_y % side, to_x % side] < HORIZON:
                x, y = to_x % side, to_y % side
        points[count, 0] = x - half
        points[count, 1] = y - half
        parents[count] = owners[y, x]
        _settle(count, fronts, points, nearness, owners)
        count += 1
    return count


@Kernel
def register(
    count: int, fronts: VectorOut, points: MatrixOut, nearness: Nearness, owners: Owners
) -> None:
    for n in range(count):
        _settle(n, fronts, points, nearness, owners)


@inline
def _top_bits(state: np.uint64, count: int) -> int:
    return int(np.int64(state >> np.uint64(64 - count)))


@inline
def _settle(
    n: int, fronts: VectorOut, points: MatrixOut, nearness: Nearness, owners: Owners
) -> None:
    side = len(nearness)
    x, y = int(points[n, 0]) + side // 2, int(points[n, 1]) + side // 2
    fronts[OUTER] = max(fronts[OUTER], math.hypot(points[n, 0], points[n, 1]))
    for dy in range(1 - HORIZON, HORIZON):
        row = (y + dy) % side
        for dx in range(1 - HORIZON, HORIZON):
            column = (x + dx) % side
            near = HORIZON - max(abs(dx), abs(dy))
            if near > nearness[row, column]:
                nearness[row, column] = near
                owners[row, column] = n
