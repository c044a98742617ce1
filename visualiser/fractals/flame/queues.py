"""A flame's chaos game: one endless, seeded sequence of points, in batches that each start afresh.

Fast because many walkers hop together. They are dealt into a queue for each transform, so that each
stage runs over a long row of them with no branch, 16 at a time. Every transform gets its exact
share of the walkers, and chance only decides which those are.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Levels
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.arrays import Integers, IntegersOut, Layout, Matrix, MatrixOut
from visualiser.core.native.hits import Cells
from visualiser.core.native.kernels import Kernel, inline, random_next, random_stream
from visualiser.core.native.simd.reals import SINGLE
from visualiser.core.native.simd.stages import Singles, SinglesOut, Stage, run_stage
from visualiser.core.runtime.caches import cached
from visualiser.fractals.flame import hops
from visualiser.fractals.flame.hops import (
    CELL,
    MOST_INPUTS,
    PLANES,
    SHADE,
    SHADES,
    STAGES,
    TONE,
    X,
    Y,
)
from visualiser.fractals.flame.transforms import Transform, Transforms
from visualiser.fractals.flame.variations import VARIATIONS

Hits = Annotated[NDArray[np.uint64], Layout("uint64", 1)]  # what each shade adds, in pairs

WALKERS = 512  # that hop together
LIFE = 4096  # hops that count, after which they start afresh
BATCH = WALKERS * LIFE
_WARM_UP = 15  # hops, as in flam3
_OPENING = 32_768  # the first points, which are also kept as a list
_ROOM = WALKERS + SINGLE.lanes  # columns of a plane
_QUEUE = 3 * _ROOM  # a transform's three planes
_PRIMES = np.array([n for n in range(WALKERS, 4 * WALKERS) if all(n % k for k in range(2, 46))])
_NO_CELLS = np.zeros((1, 2), np.uint64)
_NO_LIST = np.zeros((0, 3))
_SHOWN_POWER = math.log2(10)  # an opacity of a half shows a tenth of the points


@dataclass(eq=False)
class Walkers:
    planes: NDArray[np.float32]  # those of the work, and then each transform's queue
    lengths: NDArray[np.int64]  # of the queues
    seed: int
    hops: int = 0


@dataclass(frozen=True)
class Game:
    transforms: Transforms
    seed: int
    steps: bool = False  # whether the palette has 256 steps, with no blending between them

    def scatter(
        self, levels: Levels, camera: Camera, start: int, stop: int, histogram: Cells
    ) -> None:
        for batch in range(start // BATCH, -(-stop // BATCH)):
            first, last = max(start - batch * BATCH, 0), min(stop - batch * BATCH, BATCH)
            self._play(self._new_walkers(batch), first, last, levels, camera, histogram)

    def roam(
        self, levels: Levels, camera: Camera, walkers: Walkers | None, count: int, histogram: Cells
    ) -> tuple[Walkers, int]:
        """Adds about `count` points of walkers that go on from where they were, if they can. Gives
        the walkers, and how many points they added."""
        fits = walkers and len(walkers.lengths) == len(self.transforms.picked)
        if not (walkers and fits and walkers.hops < LIFE):
            walkers = self._new_walkers(int(np.random.default_rng().integers(2**62)))
        first = max(walkers.hops - _WARM_UP, 0) * WALKERS
        count = -(-count // WALKERS) * WALKERS
        self._play(walkers, first, first + count, levels, camera, histogram)
        return walkers, count

    @cached_property
    def opening(self) -> NDArray[np.float64]:
        return self.first(_OPENING)

    def first(self, count: int) -> NDArray[np.float64]:
        """Those of the first points that show, as rows of x, y and tone, in no special order."""
        points = self._listed(count)
        finite = points[np.abs(points).max(axis=1) < 1e9]
        return np.random.default_rng(self.seed).permutation(finite)

    def tracers(self) -> NDArray[np.complex128]:
        """Points that correspond from frame to frame, to measure motion by; NaN if unseen."""
        return self._listed(WALKERS)[:, :2] @ np.array([1, 1j])

    def _listed(self, count: int) -> NDArray[np.float64]:
        points = np.full((count, 3), np.nan)
        self._play(self._new_walkers(0), 0, count, np.zeros((256, 3)), None, _NO_CELLS, points)
        points[:, 1] *= -1
        return points

    def _new_walkers(self, batch: int) -> Walkers:
        count = len(self.transforms.picked)
        random = np.random.default_rng([self.seed, batch])
        work = np.zeros((PLANES, _ROOM), np.float32)
        work[hops.RANDOM] = random.integers(1, 2**32, _ROOM, np.uint32).view(np.float32)
        queues = random.uniform([[-1], [-1], [0]], 1, (count, 3, _ROOM)).astype(np.float32)
        weights = np.array([each.value("weight") for each in self.transforms.picked])
        lengths = random.multinomial(WALKERS, weights / weights.sum())
        return Walkers(np.append(work, queues), lengths, int(random.integers(2**62)))

    def _play(
        self,
        walkers: Walkers,
        start: int,
        stop: int,
        levels: Levels,
        camera: Camera | None,
        histogram: Cells,
        points: NDArray[np.float64] = _NO_LIST,
    ) -> None:
        projection = np.array([0, 0, 0, 0, 0, 0, 1, 1], np.float32)
        if camera:
            (a, b, e), (c, d, f) = np.clip(camera.world_to_pixels(), -1e30, 1e30)
            projection[:] = a, -b, c, -d, e, f, *camera.size  # a flame's y points down
        rules = (
            *self._stage_table,
            self._shares,
            STAGES[hops.place],
            projection,
            _hits_of(levels, self.steps),
        )
        end = _WARM_UP - (-stop // WALKERS)
        state = walkers.planes, walkers.lengths, walkers.seed, walkers.hops
        _hop.soonest(small=stop <= _OPENING and not _hop.is_at_hand())(
            *rules, *state, end, start, stop, histogram, points
        )
        walkers.hops = end

    @cached_property
    def _stage_table(self) -> tuple[NDArray[np.int64], NDArray[np.float32], NDArray[np.int64]]:
        """The stages' addresses, their inputs, and the first stage of each transform."""
        each = [_stages_of(transform) for transform in self.transforms]
        each += [[]] * (self.transforms.final is None)
        rows = [row for stages in each for row in stages]
        inputs = np.zeros((len(rows), MOST_INPUTS), np.float32)
        for target, (_, numbers) in zip(inputs, rows, strict=True):
            target[: len(numbers)] = numbers
        addresses = np.array([address for address, _ in rows], np.int64)
        return addresses, inputs.ravel(), np.cumsum([0, *map(len, each)])

    @cached_property
    def _shares(self) -> NDArray[np.float64]:
        """For each row of weights, their running total, which ends at 1."""
        sums = np.cumsum(self.transforms.weights(), axis=1)
        return np.divide(sums, sums[:, -1:])


game_of = cached(keep=4)(Game)


def is_ready() -> bool:
    return _hop.ready()


def _stages_of(transform: Transform) -> list[tuple[int, tuple[float, ...]]]:
    value = transform.value
    final = value("final")
    names = transform.variations
    # The first stage does `linear` as well, unless the point is still to be blurred.
    folded = "pre_blur" not in names
    begin = hops.begin_final if final else hops.begin
    stages: list[tuple[Stage, tuple[float, ...]]] = [
        (begin, (*value("map"), folded * value("linear")))
    ]
    for name in names:
        if not (folded and name == "linear"):
            numbers = map(value, (name, *VARIATIONS[name].defaults))
            stages.append((hops.VARY[name], (*value("map"), *numbers)))
    share = value("opacity") ** (1 if final else _SHOWN_POWER)
    last = (*value("post"), value("colour"), value("colour_speed"), share)
    stages.append((hops.end_final if final else hops.end, last))
    return [(STAGES[stage], numbers) for stage, numbers in stages]


def _hits_of(levels: Levels, steps: bool) -> Hits:
    """What each shade adds to a cell: one hit, and its red, green and blue.

    As in flam3, a tone times 256 is the place in a palette of that many colours."""
    between = levels if steps else (levels + np.vstack([levels[1:], levels[-1:]])) / 2
    colours = np.stack([levels, between], axis=1).reshape(SHADES, 3) + 0.5
    hits = np.zeros((SHADES + 1, 4), np.uint32)
    hits[:SHADES] = np.column_stack([np.ones(SHADES), colours])
    return hits.view(np.uint64).ravel()


@Kernel
def _hop(
    stages: Integers,
    inputs: Singles,
    starts: Integers,
    shares: Matrix,
    place: int,
    projection: Singles,
    hits: Hits,
    planes: SinglesOut,
    lengths: IntegersOut,
    seed: int,
    first_hop: int,
    last_hop: int,
    start: int,
    stop: int,
    histogram: Cells,
    points: MatrixOut,
) -> None:
    """Adds points `start` to `stop` of the walkers' life to the histogram, and to any list."""
    count = len(lengths)
    whole = planes.view(np.uint32)
    cells = histogram.reshape(-1)
    work = planes.ctypes.data
    numbers = inputs.ctypes.data
    ends = np.zeros(count + 1, np.int64)  # of each transform's walkers, in the work
    for hop in range(first_hop, last_hop):
        for k in range(count):
            queue, part = work + 4 * (PLANES * _ROOM + k * _QUEUE), work + 4 * ends[k]
            for s in range(starts[k], starts[k + 1] if lengths[k] else 0):
                run_stage(stages[s], queue, part, _ROOM, numbers + 4 * MOST_INPUTS * s, lengths[k])
            ends[k + 1] = ends[k] + lengths[k]
            lengths[k] = 0

        random = random_stream(seed, hop)
        for k in range(len(shares)):
            random = random_next(random)
            size = ends[k + 1] - ends[k] if len(shares) > 1 else WALKERS
            _deal(planes, ends[k], size, shares, k, random, lengths)
        if hop < _WARM_UP:
            continue

        for s in range(starts[count], starts[count + 1]):
            run_stage(stages[s], work, work, _ROOM, numbers + 4 * MOST_INPUTS * s, WALKERS)
        run_stage(place, work, work, _ROOM, projection.ctypes.data, WALKERS)
        number = (hop - _WARM_UP) * WALKERS
        if number + WALKERS <= start:
            continue
        for n in range(start - number):
            whole[SHADE * _ROOM + n] = SHADES
        for n in range(stop - number, WALKERS):
            whole[SHADE * _ROOM + n] = SHADES
        _add(whole, hits, cells)
        for n in range(WALKERS if len(points) else 0):
            if whole[SHADE * _ROOM + n] < SHADES:
                for plane in (X, Y, TONE):
                    points[number + n, plane] = planes[plane * _ROOM + n]


@inline
def _deal(
    planes: SinglesOut,
    first: int,
    size: int,
    shares: Matrix,
    row: int,
    random: np.uint64,
    lengths: IntegersOut,
) -> None:
    """Deals walkers from the work into the queues. They are taken from a random place on, round
    and round by a prime stride, which meets each of them once."""
    if size == 0:
        return
    count = np.uint64(size)
    prime = _PRIMES[(random >> np.uint64(24) & np.uint64(0xFFF)) % np.uint64(len(_PRIMES))]
    stride = np.uint64(prime) % count
    at = (random >> np.uint64(36) & np.uint64(0xFFFFFF)) * count >> np.uint64(24)
    rounding = float(random_next(random) >> np.uint64(40)) * 2.0**-24
    dealt = 0
    for k in range(len(lengths)):
        share = int(shares[row, k] * size + rounding) - dealt
        tail = PLANES * _ROOM + k * _QUEUE + lengths[k]
        for n in range(np.uint64(tail), np.uint64(tail + share)):
            for plane in range(np.uint64(3)):
                offset = plane * np.uint64(_ROOM)
                planes[offset + n] = planes[offset + np.uint64(first) + at]
            at = min(at + stride, at + stride - count)  # below 0 it wraps round, and is larger
        lengths[k] += share
        dealt += share


@inline
def _add(whole: NDArray[np.uint32], hits: Hits, cells: NDArray[np.uint64]) -> None:
    """Adds the hits. Four places are read before any write, or each would wait for the last."""
    for n in range(0, WALKERS, 4):
        at, shade = CELL * _ROOM + n, SHADE * _ROOM + n
        places = whole[at], whole[at + 1], whole[at + 2], whole[at + 3]
        _add_one(cells, places[0], hits, whole[shade])
        _add_one(cells, places[1], hits, whole[shade + 1])
        _add_one(cells, places[2], hits, whole[shade + 2])
        _add_one(cells, places[3], hits, whole[shade + 3])


@inline
def _add_one(cells: NDArray[np.uint64], cell: np.uint32, hits: Hits, shade: np.uint32) -> None:
    for half in range(np.uint64(2)):
        cells[np.uint64(2) * cell + half] += hits[np.uint64(2) * shade + half]
