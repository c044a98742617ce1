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

from visualiser.core.kernels import Kernel, Layout, MatrixOut, inline, random_next, random_stream

# Particle numbers, plus one so that 0 is none: each finest cell's newest, and each particle's
# predecessor in its cell.
Links = Annotated[NDArray[np.int32], Layout("int32", 1, writable=True)]
# All levels' cells, row by row: HORIZON minus the whole cells to the nearest occupied one.
Nearness = Annotated[NDArray[np.uint8], Layout("uint8", 1, writable=True)]
# Per level: half its side in cells, and where it starts in the nearness array.
Levels = Annotated[NDArray[np.int64], Layout("int64", 2)]

CELLS = (2.0, 8.0, 32.0, 128.0, 512.0)
HORIZON = 8
_OCCUPIED = HORIZON + 1

_TURNS = np.arange(4096) * (2 * math.pi / 4096)
_COS, _SIN = np.cos(_TURNS), np.sin(_TURNS)

_GAPS = np.maximum(np.abs(np.arange(-HORIZON, HORIZON + 1)) - 1, 0)
_HALO = np.maximum(HORIZON - np.hypot(*np.meshgrid(_GAPS, _GAPS)).astype(int), 0).astype(np.uint8)
_HALO[HORIZON, HORIZON] = _OCCUPIED


@Kernel
def aggregate(
    seed: int,
    count: int,
    goal: int,
    radius: float,
    reach: float,
    points: MatrixOut,
    earlier: Links,
    newest: Links,
    nearness: Nearness,
    levels: Levels,
) -> tuple[int, float]:
    """Add particles up to `goal`, or until the grids' reach is too short. Gives count, radius."""
    while count < goal and radius + 8.0 < reach:
        launch = radius + 2.0
        state = random_stream(seed, count)
        heading = state >> np.uint64(52)
        x, y = launch * _COS[heading], launch * _SIN[heading]
        step = 1.0
        while step >= 1.0:
            state = random_next(state)
            heading = state >> np.uint64(52)
            dx, dy = _COS[heading], _SIN[heading]
            if x * x + y * y > (launch + 1.0) * (launch + 1.0):
                x, y = _return_to_circle(x, y, dx, dy, launch)
                continue
            step = _clearance(x, y, nearness, levels) - 1.0
            if step < 1.0:
                step = _free_path(x, y, dx, dy, points, earlier, newest, levels)
            x, y = x + step * dx, y + step * dy
        points[count, 0], points[count, 1] = x, y
        _settle(count, points, earlier, newest, nearness, levels)
        radius = max(radius, math.sqrt(x * x + y * y))
        count += 1
    return count, radius


@Kernel
def register(
    count: int, points: MatrixOut, earlier: Links, newest: Links, nearness: Nearness, levels: Levels
) -> float:
    """Enter the first particles into empty grids. Gives their radius."""
    radius = 0.0
    for n in range(count):
        _settle(n, points, earlier, newest, nearness, levels)
        radius = max(radius, math.sqrt(points[n, 0] * points[n, 0] + points[n, 1] * points[n, 1]))
    return radius


@inline
def _return_to_circle(
    x: float, y: float, dx: float, dy: float, launch: float
) -> tuple[float, float]:
    """Where a walker outside a circle first hits it, given a uniformly random direction d.

    That is the harmonic measure seen from the walker's mirror image w in the unit circle, and
    the Möbius map (d + w) / (1 + conj(w) d) carries the uniform measure onto it.
    """
    inverse = launch / (x * x + y * y)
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
    clear = 0.0
    for level in range(len(CELLS)):
        near = int(nearness[np.uint64(_cell(x, y, level, levels))])
        clear = max(clear, (HORIZON - near) * CELLS[level])
        if near > 0:
            break
    return clear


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
) -> float:
    """How far a walker gets along a unit step before it touches a particle."""
    path, side, middle = 1.0, 2 * levels[0, 0], _cell(x, y, 0, levels)
    for row in range(-1, 2):
        for column in range(-1, 2):
            n = newest[np.uint64(middle + row * side + column)]
            while n:
                other = np.uint64(n - 1)
                to_x, to_y = points[other, 0] - x, points[other, 1] - y
                along = to_x * dx + to_y * dy
                slack = along * along - (to_x * to_x + to_y * to_y - 1.0)
                if slack > 0.0 and along > 0.0:
                    path = min(path, along - math.sqrt(slack))
                n = earlier[other]
    return path


@inline
def _settle(
    n: int, points: MatrixOut, earlier: Links, newest: Links, nearness: Nearness, levels: Levels
) -> None:
    x, y = points[n, 0], points[n, 1]
    cell = _cell(x, y, 0, levels)
    earlier[n] = newest[cell]
    newest[cell] = n + 1
    for level in range(len(CELLS)):
        cell, side = _cell(x, y, level, levels), 2 * levels[level, 0]
        if nearness[cell] == _OCCUPIED:
            break
        for row in range(2 * HORIZON + 1):
            start = cell + (row - HORIZON) * side - HORIZON
            for column in range(2 * HORIZON + 1):
                place = np.uint64(start + column)
                nearness[place] = max(nearness[place], _HALO[row, column])
