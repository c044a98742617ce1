"""The random walk of off-lattice aggregation, for particles of diameter 1.

Three things make it fast, and none changes its statistics:
- A Brownian walker leaves any empty circle round it at a uniformly random point, so it jumps
  straight there. A pyramid of grids tells how large a circle is surely empty.
- A walker that strays outside the launch circle is put back on it in one step, at a point
  drawn from the exact distribution of its first return.
- Beside the cluster it takes unit steps, and stops at the exact point of first contact.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.kernels import (
    Kernel,
    Layout,
    MatrixOut,
    VectorOut,
    inline,
    random_next,
    random_stream,
)
from visualiser.fractals.dla.model import LINE, RING

# Particle numbers, plus one so that 0 is none: each finest cell's newest, and each particle's
# predecessor in its cell.
Links = Annotated[NDArray[np.int32], Layout("int32", 1, writable=True)]
# All levels' cells, row by row: by how much the nearest particle is within sight of the middle.
Nearness = Annotated[NDArray[np.uint8], Layout("uint8", 1, writable=True)]
# Per level: half its side in cells, and where it starts in the nearness array.
Levels = Annotated[NDArray[np.int64], Layout("int64", 2)]

CELLS = (2.0, 8.0, 32.0, 128.0, 512.0)
HORIZON = 8
OUTER, INNER, TOP = range(3)  # the fronts: the greatest and least radius, and the greatest y
_SIGHT = HORIZON - 0.5  # cells
_FINENESS = 32
_PARTS = 8  # along a cell's side

_TURNS = np.arange(4096) * (2 * math.pi / 4096)
_COS, _SIN = np.cos(_TURNS), np.sin(_TURNS)


def _halos() -> NDArray[np.uint8]:
    """The nearness that a particle in each part of a cell gives to the cells round it."""
    parts = (np.arange(_PARTS) + 0.5) / _PARTS - 0.5
    gaps = np.maximum(np.abs(np.arange(-HORIZON, HORIZON) - parts[:, None]) - 0.5 / _PARTS, 0)
    distances = np.hypot(gaps[:, None, :, None], gaps[None, :, None, :])
    return np.ceil(np.maximum(_SIGHT - distances, 0) * _FINENESS).astype(np.uint8)


_HALOS = _halos()


@Kernel
def aggregate(
    seed: int,
    count: int,
    goal: int,
    reach: float,
    habits: VectorOut,
    fronts: VectorOut,
    points: MatrixOut,
    parents: Links,
    earlier: Links,
    newest: Links,
    nearness: Nearness,
    levels: Levels,
) -> int:
    """Add particles up to `goal`, or until the grids' reach is too short. Gives their count.

    `habits` are the model's origin, extent, stickiness and drift. A line has walls at its ends.
    """
    origin, wall, stickiness = habits[0], habits[1] / 2, habits[2]
    drift_x, drift_y = habits[3], habits[4]
    speed = math.hypot(drift_x, drift_y)
    while count < goal and fronts[TOP if origin == LINE else OUTER] + 8.0 < reach:
        inward = origin == RING and fronts[INNER] > 4.0
        launch = fronts[INNER] - 2.0 if inward else fronts[TOP if origin == LINE else OUTER] + 2.0
        state = random_stream(seed, count)
        x, y = _launched(state, origin, launch, wall)
        while True:
            state, dx, dy = drifting_heading(random_next(state), 0.0, 0.0, 0.0)
            if origin == LINE:
                x = abs((x - wall) % (4.0 * wall) - 2.0 * wall) - wall
                if y > launch + 1.0:  # it comes back down by Cauchy's distribution
                    spread = (y - launch) * dx / (dy + 1e-4)
                    x, y = x + (spread if drift_y == 0.0 else 0.0), launch
                    continue
            squared = x * x + y * y
            strayed = squared < (launch - 1.0) ** 2 if inward else squared > (launch + 1.0) ** 2
            if strayed and origin != LINE:
                if speed == 0.0:
                    x, y = _return_to_circle(x, y, dx, dy, launch)
                    continue
                if squared > (1.5 * launch + 8.0) ** 2:  # blown away
                    x, y = _launched(state, origin, launch, wall)
                    continue
                step = abs(math.sqrt(squared) - launch)
            else:
                step = _clearance(x, y, nearness, levels) - 1.0
            if speed > 0.0:
                step = min(step, 1.5 / speed)
                state, dx, dy = drifting_heading(state, drift_x, drift_y, max(step, 1.0))
            if step >= 1.0:
                x, y = x + step * dx, y + step * dy
            elif origin != LINE or abs(x + dx) <= wall:
                step, touched = _free_path(x, y, dx, dy, points, earlier, newest, levels)
                x, y = x + step * dx, y + step * dy
                if step < 1.0 and chance_of(state) < stickiness:
                    parents[count] = touched
                    break
        points[count, 0], points[count, 1] = x, y
        _settle(count, fronts, points, earlier, newest, nearness, levels)
        count += 1
    return count


@Kernel
def register(
    count: int,
    fronts: VectorOut,
    points: MatrixOut,
    earlier: Links,
    newest: Links,
    nearness: Nearness,
    levels: Levels,
) -> None:
    """Enter the first particles into empty grids."""
    for n in range(count):
        _settle(n, fronts, points, earlier, newest, nearness, levels)


@inline
def chance_of(state: np.uint64) -> float:
    """From 0 to 1, out of the bits below those of a heading."""
    return float(state >> np.uint64(28) & np.uint64(0xFFFFFF)) / 2.0**24


@inline
def drifting_heading(
    state: np.uint64, drift_x: float, drift_y: float, radius: float
) -> tuple[np.uint64, float, float]:
    """Where a drifting walker leaves a circle round it: von Mises's distribution, by rejection."""
    dx, dy = _COS[state >> np.uint64(52)], _SIN[state >> np.uint64(52)]
    if drift_x != 0.0 or drift_y != 0.0:
        speed = math.hypot(drift_x, drift_y)
        while True:
            state = random_next(state)
            dx, dy = _COS[state >> np.uint64(52)], _SIN[state >> np.uint64(52)]
            if chance_of(state) < math.exp(2.0 * radius * (dx * drift_x + dy * drift_y - speed)):
                return random_next(state), dx, dy
    return state, dx, dy


@inline
def _launched(state: np.uint64, origin: float, launch: float, wall: float) -> tuple[float, float]:
    if origin == LINE:
        return (2.0 * chance_of(state) - 1.0) * wall, launch
    turn = 2.0 * math.pi * chance_of(state)
    return launch * math.cos(turn), launch * math.sin(turn)


@inline
def _return_to_circle(
    x: float, y: float, dx: float, dy: float, launch: float
) -> tuple[float, float]:
    """Where a walker first hits a circle, given a uniformly random direction d.

    That is the harmonic measure seen from w, the walker or else its mirror image within the unit
    circle, and the Möbius map (d + w) / (1 + conj(w) d) carries the uniform measure onto it.
    """
    inverse = launch / max(x * x + y * y, launch * launch)
    wx, wy = x * inverse, y * inverse
    top_x, top_y = dx + wx, dy + wy
    bottom_x, bottom_y = 1.0 + wx * dx + wy * dy, wx * dy - wy * dx
    scale = launch / (bottom_x * bottom_x + bottom_y * bottom_y)
    return (
        (top_x * bottom_x + top_y * bottom_y) * scale,
        (top_y * bottom_x - top_x * bottom_y) * scale,
    )


@inline
def _cell(x: float, y: float, level: int, levels: Levels) -> int:
    half, per_unit = levels[level, 0], 1.0 / CELLS[level]
    column, row = math.floor(x * per_unit) + half, math.floor(y * per_unit) + half
    return levels[level, 1] + row * 2 * half + column


@inline
def _clearance(x: float, y: float, nearness: Nearness, levels: Levels) -> float:
    """A distance within which no particle's centre lies."""
    # The coarse levels are small enough to stay in the cache, and asking all four needs no branch.
    clear = max(
        max(_seen(x, y, 1, nearness, levels), _seen(x, y, 2, nearness, levels)),
        max(_seen(x, y, 3, nearness, levels), _seen(x, y, 4, nearness, levels)),
    )
    return clear if clear > 6.0 else max(clear, _seen(x, y, 0, nearness, levels))


@inline
def _seen(x: float, y: float, level: int, nearness: Nearness, levels: Levels) -> float:
    near = nearness[np.uint64(_cell(x, y, level, levels))]
    u, v = x * (1.0 / CELLS[level]), y * (1.0 / CELLS[level])
    off_middle = math.sqrt((u - np.floor(u) - 0.5) ** 2 + (v - np.floor(v) - 0.5) ** 2)
    return (_SIGHT - near * (1.0 / _FINENESS) - off_middle) * CELLS[level]


@inline
def _free_path(
    x: float,
    y: float,
    dx: float,
    dy: float,
    points: MatrixOut,
    earlier: Links,
    newest: Links,
    levels: Levels,
) -> tuple[float, int]:
    """How far a walker gets along a unit step before it touches a particle, and which."""
    touched = 0
    path, side, middle = 1.0, 2 * levels[0, 0], _cell(x, y, 0, levels)
    for row in range(-1, 2):
        for column in range(-1, 2):
            n = newest[np.uint64(middle + row * side + column)]
            while n:
                other = np.uint64(n - 1)
                to_x, to_y = points[other, 0] - x, points[other, 1] - y
                along = to_x * dx + to_y * dy
                slack = along * along - (to_x * to_x + to_y * to_y - 1.0)
                if slack > 0.0 and along > 0.0 and along - math.sqrt(slack) < path:
                    path, touched = along - math.sqrt(slack), n - 1
                n = earlier[other]
    return path, touched


@inline
def _settle(
    n: int,
    fronts: VectorOut,
    points: MatrixOut,
    earlier: Links,
    newest: Links,
    nearness: Nearness,
    levels: Levels,
) -> None:
    x, y = points[n, 0], points[n, 1]
    radius = math.sqrt(x * x + y * y)
    fronts[OUTER], fronts[INNER] = max(fronts[OUTER], radius), min(fronts[INNER], radius)
    fronts[TOP] = max(fronts[TOP], y)
    cell = _cell(x, y, 0, levels)
    earlier[n] = newest[cell]
    newest[cell] = n + 1
    for level in range(len(CELLS)):
        cell, side = _cell(x, y, level, levels), 2 * levels[level, 0]
        u, v = x * (_PARTS / CELLS[level]), y * (_PARTS / CELLS[level])
        across, up = math.floor(u) & (_PARTS - 1), math.floor(v) & (_PARTS - 1)
        for row in range(2 * HORIZON):
            start = cell + (row - HORIZON) * side - HORIZON
            for column in range(2 * HORIZON):
                place = np.uint64(start + column)
                nearness[place] = max(nearness[place], _HALOS[up, across, row, column])
