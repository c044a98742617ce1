"""What a walker asks of a cluster: how far it may surely jump, and what a short step touches.

A pyramid of grids answers the first, and the finest grid's lists of particles the second.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout, MatrixOut, VectorOut
from visualiser.core.native.kernels import inline

# Each finest cell has a list of the particles in it and in the eight round it, so particle n has
# entries 9n + 1 to 9n + 9. These are each cell's newest entry, or each entry's next; 0 is none.
Links = Annotated[NDArray[np.int32], Layout("int32", 1, writable=True)]
# All levels' cells, row by row: by how much the nearest particle is within sight of the middle.
Nearness = Annotated[NDArray[np.uint8], Layout("uint8", 1, writable=True)]
# For each level of the pyramid: its HALF_SIDE in cells, and its FIRST_CELL in the nearness array.
Pyramid = Annotated[NDArray[np.int64], Layout("int64", 2)]
CellNumbers = Annotated[NDArray[np.int32], Layout("int32", 2, writable=True)]

CELL_SIDES = (2.0, 8.0, 32.0, 128.0, 512.0)  # the side of a cell, on each level
HORIZON = 8  # cells round a particle that learn of it
NEIGHBOURS = 9
OUTER, INNER, TOP = range(3)  # the fronts: the greatest and least radius, and the greatest y
HALF_SIDE, FIRST_CELL = range(2)  # the columns of a pyramid's layout
X, Y, CLEARANCE = range(3)  # the rows of the walkers
_SIGHT = HORIZON - 0.5  # cells
_FINENESS = 32
_PARTS = 8  # along a cell's side


def _halos() -> NDArray[np.uint8]:
    """The nearness that a particle in each part of a cell gives to the cells round it."""
    parts = (np.arange(_PARTS) + 0.5) / _PARTS - 0.5
    gaps = np.maximum(np.abs(np.arange(-HORIZON, HORIZON) - parts[:, None]) - 0.5 / _PARTS, 0)
    distances = np.sqrt(gaps[:, None, :, None] ** 2 + gaps[None, :, None, :] ** 2)
    return np.ceil(np.maximum(_SIGHT - distances, 0) * _FINENESS).astype(np.uint8)


_HALOS = _halos()


@inline
def _cell(x: float, y: float, level: int, levels: Pyramid) -> int:
    half = levels[level, HALF_SIDE]
    per_unit = 1.0 / CELL_SIDES[level]
    column, row = math.floor(x * per_unit) + half, math.floor(y * per_unit) + half
    return levels[level, FIRST_CELL] + row * 2 * half + column


@inline
def clearances(
    walkers: MatrixOut,
    walking: int,
    reach: float,
    nearness: Nearness,
    levels: Pyramid,
    cells: CellNumbers,
    sights: MatrixOut,
) -> None:
    """Fill in each walker's CLEARANCE: a distance within which no particle's centre lies.

    The first loop takes four walkers in an instruction. The second is so short that the processor
    asks the memory for all their cells at once."""
    lanes = (walking + 3) & -4 if walking > 2 else walking
    for level in range(len(levels)):
        half = float(levels[level, HALF_SIDE])
        middle = levels[level, FIRST_CELL] + half * 2.0 * half + half
        per_unit = 1.0 / CELL_SIDES[level]
        for k in range(lanes):  # a stray is outside the grids, and has no use for them
            u = -larger(-larger(walkers[X, k], -reach), -reach) * per_unit
            v = -larger(-larger(walkers[Y, k], -reach), -reach) * per_unit
            cells[level, k] = np.int32(middle + np.floor(v) * 2.0 * half + np.floor(u))
            sights[level, k] = math.sqrt(
                (u - np.floor(u) - 0.5) ** 2 + (v - np.floor(v) - 0.5) ** 2
            )
    for level in range(len(levels)):
        for k in range(walking):
            cells[level, k] = nearness[np.uint32(cells[level, k])]
    for k in range(lanes):
        clear = 0.0
        for level in range(len(CELL_SIDES)):
            seen = (_SIGHT - cells[level, k] * (1.0 / _FINENESS) - sights[level, k]) * CELL_SIDES[
                level
            ]
            clear = larger(seen, clear)
        walkers[CLEARANCE, k] = clear


@inline
def larger(one: float, other: float) -> float:
    """Like `max`, which takes numba longer to compile, and whose rule for NaN is not vectorised."""
    return one if one > other else other


@inline
def free_path(
    x: float,
    y: float,
    dx: float,
    dy: float,
    points: MatrixOut,
    earlier: Links,
    newest: Links,
    levels: Pyramid,
) -> tuple[float, np.int64]:
    """How far a walker gets along a unit step before it touches a particle, and which."""
    path = 1.0
    touched = np.int64(0)
    entry = np.uint64(newest[np.uint64(_cell(x, y, 0, levels))])
    while entry:
        other = (entry - np.uint64(1)) // np.uint64(NEIGHBOURS)
        to_x, to_y = points[other, 0] - x, points[other, 1] - y
        along = to_x * dx + to_y * dy
        slack = along * along - (to_x * to_x + to_y * to_y - 1.0)
        way = along - math.sqrt(abs(slack))
        sooner = (slack > 0.0) & (along > 0.0) & (way < path)
        path, touched = (way, np.int64(other)) if sooner else (path, touched)
        entry = np.uint64(earlier[entry])
    return path, touched


@inline
def settle(
    n: int,
    fronts: VectorOut,
    points: MatrixOut,
    earlier: Links,
    newest: Links,
    nearness: Nearness,
    levels: Pyramid,
) -> None:
    """Enters particle n into the grids."""
    x, y = points[n, 0], points[n, 1]
    radius = math.sqrt(x * x + y * y)
    fronts[OUTER] = larger(fronts[OUTER], radius)
    fronts[INNER] = radius if radius < fronts[INNER] else fronts[INNER]
    fronts[TOP] = larger(fronts[TOP], y)
    middle = _cell(x, y, 0, levels)
    side = 2 * levels[0, HALF_SIDE]
    for k in range(NEIGHBOURS):
        cell = middle + (k // 3 - 1) * side + k % 3 - 1
        entry = n * NEIGHBOURS + k + 1
        earlier[entry] = newest[cell]
        newest[cell] = entry
    for level in range(len(levels)):
        cell = _cell(x, y, level, levels)
        side = 2 * levels[level, HALF_SIDE]
        u, v = x * (_PARTS / CELL_SIDES[level]), y * (_PARTS / CELL_SIDES[level])
        across, up = math.floor(u) & (_PARTS - 1), math.floor(v) & (_PARTS - 1)
        # No side is shorter. Lengths that are not constants get vector instructions.
        span = side if side < 2 * HORIZON else 2 * HORIZON
        for row in range(span):
            start = cell + (row - HORIZON) * side - HORIZON
            for column in range(span):
                place = np.uint64(start + column)
                near = _HALOS[up, across, row, column]
                nearness[place] = near if near > nearness[place] else nearness[place]
