"""The random walk of off-lattice aggregation, for particles of diameter 1.

Four things make it fast:
- A Brownian walker leaves any empty circle round it at a uniformly random point, so it jumps
  straight there.
- A walker that strays outside the launch circle is put back on it in one step, at a point
  drawn from the exact distribution of its first return.
- Beside the cluster it takes unit steps, and stops at the exact point of first contact.
- Round a large cluster several walkers take turns, so that the processor can look up one's
  surroundings while it waits for another's. Each sees every particle that has stuck. A thicker
  vapour would pack the cluster tighter: one walker to 2,000 particles takes 0.4% off its radius.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout, MatrixOut, VectorOut
from visualiser.core.native.kernels import Kernel, inline, random_next, random_stream
from visualiser.fractals.dla import grids
from visualiser.fractals.dla.conditions import LINE, RING, directions
from visualiser.fractals.dla.grids import CLEARANCE, INNER, OUTER, TOP, Links, X, Y, larger

# Each walker's random state, or 0 while it is still to be launched.
States = Annotated[NDArray[np.uint64], Layout("uint64", 1, writable=True)]

MOST_WALKERS = 16
MARGIN = 8.0  # between the cluster and the reach of the grids
_PARTICLES_A_WALKER = 10_000

_HEADINGS = 4096
_COS, _SIN = np.ascontiguousarray(directions(_HEADINGS).T)


@Kernel
def aggregate(
    seed: int,
    count: int,
    goal: int,
    rounds: int,
    entered: int,
    reach: float,
    states: States,
    walkers: MatrixOut,
    cells: grids.CellNumbers,
    sights: MatrixOut,
    settings: VectorOut,
    fronts: VectorOut,
    points: MatrixOut,
    parents: Links,
    earlier: Links,
    newest: Links,
    nearness: grids.Nearness,
    levels: grids.Pyramid,
) -> int:
    """Add particles up to `goal`, or until the grids' reach is too short, or the walkers have had
    so many `rounds` of steps. Gives their count.

    Only the first `entered` particles are in the grids so far. `walkers` last from call to call.
    A line has walls at its ends.
    """
    origin, extent, stickiness, drift_x, drift_y = settings
    wall = extent / 2
    speed = math.sqrt(drift_x * drift_x + drift_y * drift_y)
    while True:
        while entered < count:
            grids.settle(entered, fronts, points, earlier, newest, nearness, levels)
            entered += 1
        if not (count < goal and fronts[TOP if origin == LINE else OUTER] + MARGIN < reach):
            return count
        inward = origin == RING and fronts[INNER] > 4.0
        launch = fronts[INNER] - 2.0 if inward else fronts[TOP if origin == LINE else OUTER] + 2.0
        walking = 1 + count // _PARTICLES_A_WALKER
        walking = walking if walking < len(states) else len(states)
        for k in range(walking):
            if not states[k]:
                states[k] = random_stream(seed, count + (k << 32))
                walkers[X, k], walkers[Y, k] = _launched(states[k], origin, launch, wall)
        stuck = False
        while not stuck:
            rounds -= 1
            if rounds < 0:
                return count
            grids.clearances(walkers, walking, reach, nearness, levels, cells, sights)
            for k in range(walking):
                x, y = walkers[X, k], walkers[Y, k]
                step = walkers[CLEARANCE, k] - 1.0
                state = random_next(states[k])
                dx, dy = _COS[state >> np.uint64(52)], _SIN[state >> np.uint64(52)]
                squared = x * x + y * y
                strayed = squared < (launch - 1.0) ** 2 if inward else squared > (launch + 1.0) ** 2
                strayed &= origin != LINE
                if origin == LINE and y > launch + 1.0:  # it comes down by Cauchy's distribution
                    x, y = x + (0.0 if drift_y else (y - launch) * dx / (dy + 1e-4)), launch
                elif strayed and speed == 0.0:
                    x, y = _return_to_circle(x, y, dx, dy, launch)
                elif strayed and squared > (1.5 * launch + 8.0) ** 2:  # blown away
                    x, y = _launched(state, origin, launch, wall)
                else:
                    if speed > 0.0:
                        step = abs(math.sqrt(squared) - launch) if strayed else step
                        step = step if step < 1.5 / speed else 1.5 / speed
                        state, dx, dy = drifting_heading(state, drift_x, drift_y, larger(step, 1.0))
                    if step >= 1.0:
                        x, y = x + step * dx, y + step * dy
                    elif origin != LINE or abs(x + dx) <= wall:
                        step, parents[count] = grids.free_path(
                            x, y, dx, dy, points, earlier, newest, levels
                        )
                        x, y = x + step * dx, y + step * dy
                        stuck = step < 1.0 and chance_of(state) < stickiness
                if origin == LINE:
                    x = abs((x - wall) % (4.0 * wall) - 2.0 * wall) - wall
                states[k] = state
                walkers[X, k], walkers[Y, k] = x, y
                if stuck:
                    break
        points[count, 0], points[count, 1] = x, y
        count += 1
        for k in range(walking):  # the one that stuck starts again, as does any that it covers
            if (walkers[X, k] - x) ** 2 + (walkers[Y, k] - y) ** 2 < 1.0:
                states[k] = 0


@inline
def chance_of(state: np.uint64) -> float:
    """A random number from 0 to 1, out of the state's bits below those that pick a heading."""
    return float(state >> np.uint64(28) & np.uint64(0xFFFFFF)) / 2.0**24


@inline
def drifting_heading(
    state: np.uint64, drift_x: float, drift_y: float, radius: float
) -> tuple[np.uint64, float, float]:
    """Where a drifting walker leaves a circle round it: von Mises's distribution, by rejection."""
    dx, dy = _COS[state >> np.uint64(52)], _SIN[state >> np.uint64(52)]
    if drift_x != 0.0 or drift_y != 0.0:
        speed = math.sqrt(drift_x * drift_x + drift_y * drift_y)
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
    heading = chance_of(state) * _HEADINGS
    whole = math.floor(heading)
    dx, dy = _COS[whole], _SIN[whole]
    onward = (heading - whole) * (math.tau / _HEADINGS)  # towards the next one
    return launch * (dx - onward * dy), launch * (dy + onward * dx)


@inline
def _return_to_circle(
    x: float, y: float, dx: float, dy: float, launch: float
) -> tuple[float, float]:
    """Where a walker first hits a circle, given a uniformly random direction d.

    That is the harmonic measure seen from w, the walker or else its mirror image within the unit
    circle, and the Möbius map (d + w) / (1 + conj(w) d) carries the uniform measure onto it.
    """
    inverse = launch / larger(x * x + y * y, launch * launch)
    wx, wy = x * inverse, y * inverse
    top_x, top_y = dx + wx, dy + wy
    bottom_x, bottom_y = 1.0 + wx * dx + wy * dy, wx * dy - wy * dx
    scale = launch / (bottom_x * bottom_x + bottom_y * bottom_y)
    return (
        (top_x * bottom_x + top_y * bottom_y) * scale,
        (top_y * bottom_x - top_x * bottom_y) * scale,
    )
