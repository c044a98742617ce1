"""The chaos game as one endless, seeded sequence of points.

The sequence is cut into batches that each start afresh from their own random stream. Any core
can so play any part of it, and the histogram, a sum of integers, is the same however it was
shared out.

A point's *address* is the list of the maps last applied to it. Two numbers ride along with the
point and sum the address up: its tone, which each map draws towards a tone of its own, and how far
it is from being stem. A map keeps as much of them as of the point's place, so they vary smoothly
over the attractor and repeat in each of its parts.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.native.arrays import Bytes, Matrix, MatrixOut, Vector
from visualiser.core.native.hits import Cells, add_solid_hit, cell_at, front_of, hit_of, level_of
from visualiser.core.native.kernels import Kernel, inline, random_next, random_stream
from visualiser.core.native.quads import Quad, at_least, pairs_swapped, put_quad, quad_at
from visualiser.core.runtime.caches import cached
from visualiser.fractals.ifs import systems
from visualiser.fractals.shared.golden_ratio import GOLDEN_FRACTION

ColourBy = Literal["address", "map", "density"]

BATCH = 2**16
WARM_UP = 256  # hops that bring a point onto the attractor before it counts
OPENING = 40_000  # the first points, which are also kept as a list
RUN = 64  # points in a row that go through the same piece
STEM = 0.3  # the part of the palette that a system with a stem keeps for it

# The columns of a game's table. A map sends (x, y) to (A x + B y + E, C x + D y + F).
A, B, C, D, E, F = range(6)
# It keeps a share of a point's tone and adds to it, and likewise of its being leaf and not stem.
KEEP_TONE, ADD_TONE, KEEP_LEAF, ADD_LEAF = range(6, 10)
# A map in space has these too.
X_FROM_Z, Y_FROM_Z, Z_FROM_X, Z_FROM_Y, Z_FROM_Z, ADD_Z = range(10, 16)
# A piece of a flat attractor is a row like a map's, with these in their place.
LEAST_TONE, WEIGHT = range(10, 12)

# A row of quads holds, for x, y, tone and leaf at once: the factors of themselves, what is added,
# and the factors of their neighbours.
_QUAD_COLUMNS = (A, D, KEEP_TONE, KEEP_LEAF, E, F, ADD_TONE, ADD_LEAF, B, C)
_OWN, _ADDED, _CROSSED, _QUAD_ROW = 0, 4, 8, 16  # where each quad begins, and the row's length
_QUAD_X, _QUAD_Y, _QUAD_TONE, _QUAD_LEAF = range(4)
_FIRST_POINT = np.array([0.0, 0.0, 0.5, 1.0])
_LEAST_POINT = np.array([-np.inf, -np.inf, 0.0, -np.inf])

_X, _Y, _Z, _TONE = range(4)  # the columns of a list of points
_PICKS = 2**16  # the top 16 bits of a random state pick a map
# Points spread evenly over a disc of diameter 1.
_DISC = np.sqrt(np.arange(RUN) / RUN) / 2 * np.exp(2j * np.pi * GOLDEN_FRACTION * np.arange(RUN))
_DISC_X, _DISC_Y = _DISC.real.copy(), _DISC.imag.copy()


@dataclass(frozen=True)
class ChaosGame:
    maps: systems.Maps
    tones: tuple[float, ...]
    colour_by: ColourBy
    seed: int

    @cached_property
    def opening(self) -> NDArray[np.float64]:
        """The first points, as rows of x, y, in space z, and tone."""
        # Interpreting them takes half as long as loading numba, which the next frame needs anyway.
        return self.first(OPENING, small=not _list_points.is_at_hand())

    def first(self, count: int, small: bool = False) -> NDArray[np.float64]:
        points = np.empty((count, 4))
        _list_points.soonest(small)(self.table, self.picks, self.seed, self.stem, points)
        tame = np.abs(points) < 1e15
        points = points if self.in_space else points[:, [_X, _Y, _TONE]]
        return points if tame.all() else points[tame.all(axis=1)]

    @property
    def in_space(self) -> bool:
        return systems.is_in_space(self.maps)

    @cached_property
    def contracts(self) -> bool:
        """Whether every map shrinks every direction."""
        return bool((systems.stretches_of(self.maps) < 1).all())

    @cached_property
    def bounds(self) -> Bounds:
        points = self.opening[:, :-1]
        if not len(points):
            return Bounds.around(points)
        if not self.contracts:  # a map that stretches flings a few points arbitrarily far
            return Bounds.around(np.clip(points, *np.quantile(points, [0.001, 0.999], axis=0)))
        # A fern's tip is a fixed point, which the game nears only slowly.
        used = systems.affine_of(self.maps)[systems.weights_of(self.maps) > 0]
        fixed = np.linalg.solve(np.eye(used.shape[1]) - used[..., :-1], used[..., -1:])[..., 0]
        return Bounds.around(np.vstack([points, fixed]))

    @cached_property
    def stem(self) -> float:
        return STEM if self.colour_by == "address" and systems.stems_of(self.maps).any() else 0.0

    @cached_property
    def table(self) -> NDArray[np.float64]:
        """A row for each map, with the columns that are named above."""
        areas = systems.areas_of(self.maps)
        stems = systems.stems_of(self.maps)
        aims = np.linspace(0, 1, len(areas))
        aims[: len(self.tones)] = np.clip(self.tones[: len(areas)], 0, 1)
        keep = np.minimum(areas**0.24, 0.97) * (self.colour_by != "map")
        add = aims * (1 - keep)
        if self.stem and not self.tones:
            # A run of the largest map leads to a tip. Any other starts a new run, but passes on
            # the tone of what already is a tip.
            onward = areas == areas.max()
            keep = np.where(onward, np.minimum(areas**0.28, 0.98), 1.25)
            add = np.where(onward, 1 - keep, -0.33)
        keep_leaf = np.where(stems, 0, np.minimum(areas**0.09, 0.99))
        affine = systems.affine_of(self.maps)
        table = np.zeros((len(areas), ADD_Z + 1))
        table[:, [A, B, C, D]] = affine[:, :2, :2].reshape(-1, 4)
        table[:, [E, F]] = affine[:, :2, -1]
        table[:, KEEP_TONE] = keep
        table[:, ADD_TONE] = add
        table[:, KEEP_LEAF] = keep_leaf
        table[:, ADD_LEAF] = ~stems * (1 - keep_leaf)
        if self.in_space:
            table[:, [X_FROM_Z, Y_FROM_Z]] = affine[:, :2, 2]
            table[:, [Z_FROM_X, Z_FROM_Y, Z_FROM_Z, ADD_Z]] = affine[:, 2]
        return table

    @cached_property
    def picks(self) -> NDArray[np.uint8]:
        """Each map's number, repeated in proportion to its weight."""
        weights = systems.weights_of(self.maps)
        edges = np.rint(np.cumsum(weights / weights.sum()) * _PICKS).astype(int)
        return np.repeat(np.arange(len(edges), dtype=np.uint8), np.diff(edges, prepend=0))


game_of = cached(keep=4)(ChaosGame)

Walker = tuple[np.uint64, float, float, float, float, float]  # random state, x, y, z, tone, leaf


@inline
def _hop(table: Matrix, picks: Bytes, walker: Walker) -> Walker:
    """Sends a walker in space through a map picked at random."""
    state, x, y, z, tone, leaf = walker
    state = random_next(state)
    m = picks[state >> np.uint64(48)]
    return (
        state,
        table[m, A] * x + (table[m, B] * y + table[m, E]) + table[m, X_FROM_Z] * z,
        table[m, C] * x + (table[m, D] * y + table[m, F]) + table[m, Y_FROM_Z] * z,
        table[m, Z_FROM_X] * x
        + table[m, Z_FROM_Y] * y
        + (table[m, Z_FROM_Z] * z + table[m, ADD_Z]),
        max(table[m, KEEP_TONE] * tone + table[m, ADD_TONE], 0.0),
        table[m, KEEP_LEAF] * leaf + table[m, ADD_LEAF],
    )


@inline
def _hop_flat(maps: Vector, picks: Bytes, walker: tuple[np.uint64, Quad]) -> tuple[np.uint64, Quad]:
    """The same in the plane, and faster: x, y, tone and leaf are one vector."""
    state, point = walker
    state = random_next(state)
    row = _QUAD_ROW * int(picks[state >> np.uint64(48)])
    own = quad_at(maps, row + _OWN) * point + quad_at(maps, row + _ADDED)
    crossed = quad_at(maps, row + _CROSSED) * pairs_swapped(point)
    return state, at_least(own + crossed, quad_at(_LEAST_POINT, 0))


@inline
def _shown(tone: float, leaf: float, stem: float) -> float:
    return (stem + (1.0 - stem) * tone * tone) * leaf if stem > 0.0 else tone


@inline
def _girth(leaf: float, stem_width: float) -> float:
    """How far to spread a point out: a stem is a line of no width, and a twig gets less."""
    squared = (1.0 - leaf) * (1.0 - leaf)
    return stem_width * squared * squared


@Kernel
def _list_points(table: Matrix, picks: Bytes, seed: int, stem: float, points: MatrixOut) -> None:
    walker = (random_stream(seed, 0), 0.0, 0.0, 0.0, 0.5, 1.0)
    for n in range(-WARM_UP, len(points)):
        walker = _hop(table, picks, walker)
        if n >= 0:
            _, x, y, z, tone, leaf = walker
            points[n, _X], points[n, _Y], points[n, _Z] = x, y, z
            points[n, _TONE] = _shown(tone, leaf, stem)


@Kernel
def scatter(
    table: Matrix,
    picks: Bytes,
    seed: int,
    stem: float,
    stem_width: float,
    pieces: Matrix,
    shares: Vector,
    start: int,
    stop: int,
    histogram: Cells,
) -> None:
    """Adds points `start` to `stop` to the histogram. Each goes through one of the pieces, which
    lead to its cells; `shares` are the running total of their weights.

    Fast because no loop has a branch to mispredict. Two walkers hop side by side, each with all
    its numbers at once, while the last run's hits wait for memory. Then the points are placed
    several at a time.
    """
    maps = np.zeros(_QUAD_ROW * len(table))
    for m in range(len(table)):
        for k in range(len(_QUAD_COLUMNS)):
            maps[_QUAD_ROW * m + k] = table[m, _QUAD_COLUMNS[k]]
    points = np.empty(4 * RUN)
    cells = np.empty(RUN, np.int32)
    levels = np.empty(RUN, np.int32)
    places = np.zeros(RUN, np.uint32)
    hits = np.zeros(RUN, np.uint64)
    for batch in range(start // BATCH, (stop + BATCH - 1) // BATCH):
        first, last = max(start, batch * BATCH), min(stop, (batch + 1) * BATCH)
        even = random_stream(seed, 2 * batch), quad_at(_FIRST_POINT, 0)
        odd = random_stream(seed, 2 * batch + 1), quad_at(_FIRST_POINT, 0)
        for _ in range(WARM_UP + first % BATCH // RUN * (RUN // 2)):
            even, odd = _hop_flat(maps, picks, even), _hop_flat(maps, picks, odd)
        for run in range(first // RUN, (last + RUN - 1) // RUN):
            for n in range(RUN // 2):
                even, odd = _hop_flat(maps, picks, even), _hop_flat(maps, picks, odd)
                put_quad(points, 8 * n, even[1])
                put_quad(points, 8 * n + 4, odd[1])
                histogram.flat[places[2 * n]] += hits[2 * n]
                histogram.flat[places[2 * n + 1]] += hits[2 * n + 1]

            chance = run * GOLDEN_FRACTION - np.floor(run * GOLDEN_FRACTION)
            p = min(int(np.searchsorted(shares, chance)), len(shares) - 1)
            a, b, c, d = pieces[p, A], pieces[p, B], pieces[p, C], pieces[p, D]
            e, f = pieces[p, E], pieces[p, F]
            least = pieces[p, LEAST_TONE]
            keep = pieces[p, KEEP_TONE]
            add = pieces[p, ADD_TONE]
            keep_leaf = pieces[p, KEEP_LEAF]
            add_leaf = pieces[p, ADD_LEAF]
            for n in range(RUN):
                x, y = points[4 * n + _QUAD_X], points[4 * n + _QUAD_Y]
                tone = max(keep * points[4 * n + _QUAD_TONE] + add, least)
                leaf = keep_leaf * points[4 * n + _QUAD_LEAF] + add_leaf
                girth = _girth(leaf, stem_width)
                u, v = a * x + b * y + e, c * x + d * y + f
                cells[n] = cell_at(histogram, u + girth * _DISC_X[n], v + girth * _DISC_Y[n])
                levels[n] = level_of(_shown(tone, leaf, stem))
            for n in range(first - run * RUN):
                cells[n] = -1
            for n in range(last - run * RUN, RUN):
                cells[n] = -1
            for n in range(RUN):  # a point outside adds nothing to the first cell
                hits[n] = hit_of(levels[n]) if cells[n] >= 0 else np.uint64(0)
                places[n] = max(cells[n], np.int32(0))
    for n in range(RUN):
        histogram.flat[places[n]] += hits[n]


@Kernel
def scatter_in_space(
    table: Matrix,
    picks: Bytes,
    seed: int,
    stem: float,
    stem_width: float,
    projection: Matrix,
    start: int,
    stop: int,
    histogram: Cells,
) -> None:
    """The rows of `projection` take (x, y, z, 1) to a cell's u w and v w, to w, and to nearness.

    A run is hopped, placed and added in three loops, each with no branch to mispredict."""
    xs = np.empty(RUN)
    ys = np.empty(RUN)
    zs = np.empty(RUN)
    tones = np.empty(RUN)
    leaves = np.empty(RUN)
    cells = np.empty(RUN, np.int32)
    fronts = np.empty(RUN, np.int32)
    across, up = _row(projection, 0), _row(projection, 1)
    apart, near = _row(projection, 2), _row(projection, 3)
    for batch in range(start // BATCH, (stop + BATCH - 1) // BATCH):
        first, last = max(start, batch * BATCH), min(stop, (batch + 1) * BATCH)
        walker = (random_stream(seed, batch), 0.0, 0.0, 0.0, 0.5, 1.0)
        for _ in range(WARM_UP + first % BATCH // RUN * RUN):
            walker = _hop(table, picks, walker)
        for run in range(first // RUN, (last + RUN - 1) // RUN):
            for n in range(RUN):
                walker = _hop(table, picks, walker)
                _, xs[n], ys[n], zs[n], tones[n], leaves[n] = walker

            for n in range(RUN):
                point = (xs[n], ys[n], zs[n])
                girth = _girth(leaves[n], stem_width)
                w = _dot(apart, point)
                u, v = _dot(across, point) * (1.0 / w), _dot(up, point) * (1.0 / w)
                cell = cell_at(histogram, u + girth * _DISC_X[n], v + girth * _DISC_Y[n])
                cells[n] = cell if (first <= run * RUN + n < last) & (w > 0.05) else -1
                fronts[n] = front_of(_dot(near, point), _shown(tones[n], leaves[n], stem))

            for n in range(RUN):
                add_solid_hit(histogram, cells[n], fronts[n])


@inline
def _row(projection: Matrix, row: int) -> tuple[float, float, float, float]:
    return projection[row, 0], projection[row, 1], projection[row, 2], projection[row, 3]


@inline
def _dot(row: tuple[float, float, float, float], point: tuple[float, float, float]) -> float:
    return row[0] * point[0] + row[1] * point[1] + (row[2] * point[2] + row[3])
