"""A flame's chaos game: one endless, seeded sequence of points, in batches that each start afresh.

Fast because a whole crowd of walkers hops together. They are dealt into a queue for each transform,
so that each stage runs over a long row of them with no branch, 16 at a time. Every transform
gets its exact share of the crowd, and chance only decides which walkers those are.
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
from visualiser.core.native.simd.stages import Singles, SinglesOut, run_stage
from visualiser.core.runtime.caches import cached
from visualiser.fractals.flame import hops
from visualiser.fractals.flame.hops import (
    CELL,
    MOST_GIVEN,
    PLANES,
    RANDOM,
    SHADE,
    SHADES,
    STAGES,
    TONE,
    VARY,
    X,
    Y,
)
from visualiser.fractals.flame.transforms import Transform, Transforms
from visualiser.fractals.flame.variations import VARIATIONS

Hits = Annotated[NDArray[np.uint64], Layout("uint64", 1)]  # what each shade adds, in pairs

CROWD = 512  # walkers
LIFE = 4096  # hops that count, after which they start afresh
BATCH = CROWD * LIFE
_WARM_UP = 15  # hops, as in flam3
_OPENING = 32_768  # points kept as a list
_ROOM = CROWD + SINGLE.lanes  # columns of a plane
_QUEUE = 3 * _ROOM  # a transform's three planes
_PRIMES = np.array([n for n in range(CROWD, 4 * CROWD) if all(n % k for k in range(2, 46))])
_NO_CELLS = np.zeros((1, 2), np.uint64)
_NO_LIST = np.zeros((0, 3))
_SHOWN_POWER = math.log2(10)  # an opacity of a half shows a tenth of the points


@dataclass(eq=False)
class Crowd:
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
            self._play(self._crowd(batch), first, last, levels, camera, histogram)

    def roam(
        self, levels: Levels, camera: Camera, crowd: Crowd | None, count: int, histogram: Cells
    ) -> tuple[Crowd, int]:
        """Gives the crowd, and the points that it has added."""
        fits = crowd and len(crowd.lengths) == len(self.transforms.picked)
        if not (crowd and fits and crowd.hops < LIFE):
            crowd = self._crowd(int(np.random.default_rng().integers(2**62)))
        first = max(crowd.hops - _WARM_UP, 0) * CROWD
        count = -(-count // CROWD) * CROWD
        self._play(crowd, first, first + count, levels, camera, histogram)
        return crowd, count

    @cached_property
    def opening(self) -> NDArray[np.float64]:
        return self.first(_OPENING)

    def first(self, count: int) -> NDArray[np.float64]:
        """Of the first points, those that show: as rows of x, y and tone, in no special order."""
        points = self._listed(count)
        return np.random.default_rng(self.seed).permutation(
            points[np.abs(points).max(axis=1) < 1e9]
        )

    def tracers(self) -> NDArray[np.complex128]:
        """Points that have come the same way in any flame with the same weights; NaN if unseen."""
        return self._listed(CROWD)[:, :2] @ np.array([1, 1j])

    def _listed(self, count: int) -> NDArray[np.float64]:
        points = np.full((count, 3), np.nan)
        self._play(self._crowd(0), 0, count, np.zeros((256, 3)), None, _NO_CELLS, points)
        points[:, 1] *= -1
        return points

    def _crowd(self, batch: int) -> Crowd:
        count = len(self.transforms.picked)
        random = np.random.default_rng([self.seed, batch])
        work = np.zeros((PLANES, _ROOM), np.float32)
        work[RANDOM] = random.integers(1, 2**32, _ROOM, np.uint32).view(np.float32)
        queues = random.uniform([[-1], [-1], [0]], 1, (count, 3, _ROOM)).astype(np.float32)
        weights = np.array([each.value("weight") for each in self.transforms.picked])
        lengths = random.multinomial(CROWD, weights / weights.sum())
        return Crowd(np.append(work, queues), lengths, int(random.integers(2**62)))

    def _play(
        self,
        crowd: Crowd,
        start: int,
        stop: int,
        levels: Levels,
        camera: Camera | None,
        histogram: Cells,
        points: NDArray[np.float64] = _NO_LIST,
    ) -> None:
        lens = np.array([0, 0, 0, 0, 0, 0, 1, 1], np.float32)
        if camera:
            (a, b, e), (c, d, f) = np.clip(camera.world_to_pixels(), -1e30, 1e30)
            lens[:] = a, -b, c, -d, e, f, *camera.size  # a flame's y points down
        rules = *self._recipe, self._shares, STAGES[hops.place], lens, _hits_of(levels, self.steps)
        end = _WARM_UP - (-stop // CROWD)
        state = crowd.planes, crowd.lengths, crowd.seed, crowd.hops
        _hop.soonest(small=stop <= _OPENING and not _hop.is_at_hand())(
            *rules, *state, end, start, stop, histogram, points
        )
        crowd.hops = end

    @cached_property
    def _recipe(self) -> tuple[NDArray[np.int64], NDArray[np.float32], NDArray[np.int64]]:
        """The stages' addresses, what each is given, and where each transform's begin."""
        each = [_stages_of(transform) for transform in self.transforms]
        each += [[]] * (self.transforms.final is None)
        rows = [row for stages in each for row in stages]
        given = np.zeros((len(rows), MOST_GIVEN), np.float32)
        for target, (_, numbers) in zip(given, rows, strict=True):
            target[: len(numbers)] = numbers
        addresses = np.array([address for address, _ in rows], np.int64)
        return addresses, given.ravel(), np.cumsum([0, *map(len, each)])

    @cached_property
    def _shares(self) -> NDArray[np.float64]:
        """The weights, summed up to 1."""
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
    stages = [
        (hops.begin_final if final else hops.begin, (*value("map"), folded * value("linear")))
    ]
    for name in names:
        if not (folded and name == "linear"):
            numbers = map(value, (name, *VARIATIONS[name].defaults))
            stages.append((VARY[name], (*value("map"), *numbers)))  # type: ignore[arg-type]
    share = value("opacity") ** (1 if final else _SHOWN_POWER)
    last = (*value("post"), value("colour"), value("colour_speed"), share)
    stages.append((hops.end_final if final else hops.end, last))
    return [(STAGES[stage], numbers) for stage, numbers in stages]


def _hits_of(levels: Levels, steps: bool) -> Hits:
    """As in flam3, a tone times 256 is the place in a palette of that many colours."""
    hits = np.zeros((SHADES + 1, 4), np.uint32)
    hits[:-1, 0] = 1
    hits[:-1:2, 1:] = levels + 0.5
    hits[1::2, 1:] = (
        levels if steps else (levels + np.vstack([levels[1:], levels[-1:]])) / 2
    ) + 0.5
    return hits.view(np.uint64).ravel()


@Kernel
def _hop(
    stages: Integers,
    given: Singles,
    starts: Integers,
    shares: Matrix,
    place: int,
    lens: Singles,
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
    """Points `start` to `stop` of the crowd's life go to the histogram, and to any list."""
    count = len(lengths)
    whole = planes.view(np.uint32)
    cells = histogram.reshape(-1)
    work = planes.ctypes.data
    numbers = given.ctypes.data
    ends = np.zeros(count + 1, np.int64)  # of each transform's walkers, in the work
    for hop in range(first_hop, last_hop):
        for k in range(count):
            queue, part = work + 4 * (PLANES * _ROOM + k * _QUEUE), work + 4 * ends[k]
            for s in range(starts[k], starts[k + 1] if lengths[k] else 0):
                run_stage(stages[s], queue, part, _ROOM, numbers + 4 * MOST_GIVEN * s, lengths[k])
            ends[k + 1] = ends[k] + lengths[k]
            lengths[k] = 0

        random = random_stream(seed, hop)
        for k in range(len(shares)):
            random = random_next(random)
            size = ends[k + 1] - ends[k] if len(shares) > 1 else CROWD
            _deal(planes, ends[k], size, shares, k, random, lengths)
        if hop < _WARM_UP:
            continue

        for s in range(starts[count], starts[count + 1]):
            run_stage(stages[s], work, work, _ROOM, numbers + 4 * MOST_GIVEN * s, CROWD)
        run_stage(place, work, work, _ROOM, lens.ctypes.data, CROWD)
        number = (hop - _WARM_UP) * CROWD
        if number + CROWD <= start:
            continue
        for n in range(start - number):
            whole[SHADE * _ROOM + n] = SHADES
        for n in range(stop - number, CROWD):
            whole[SHADE * _ROOM + n] = SHADES
        _add(whole, hits, cells)
        for n in range(CROWD if len(points) else 0):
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
    """Some walkers go from the work to the queues. They are taken from anywhere on, round and
    round by a prime stride, which meets each of them once."""
    if size == 0:
        return
    count = np.uint64(size)
    stride = (
        np.uint64(_PRIMES[(random >> np.uint64(24) & np.uint64(0xFFF)) % np.uint64(len(_PRIMES))])
        % count
    )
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
    """Four places are read before any is written to, or each read would wait for the last write."""
    for n in range(0, CROWD, 4):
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
