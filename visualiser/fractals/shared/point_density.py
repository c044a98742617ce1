"""A density from a kind's own points, which it gives as arrays, a batch at a time."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from visualiser.core import limits
from visualiser.core.drawables import Density, Discs, Figure
from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.arrays import Matrix
from visualiser.core.native.hits import Cells, add_hit, cell_at, level_of
from visualiser.core.native.kernels import Kernel
from visualiser.core.native.simd.stages import Singles
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.shared.chaos_game import filled_by, points_at, sparks_of
from visualiser.fractals.shared.kind import Moment
from visualiser.fractals.shared.plugins import blaming, plugin_of

Points = tuple[ArrayLike, ArrayLike]  # places, whose last axis is x, y and perhaps z; and tones
Sample = Callable[[np.random.Generator], Points]
Columns = list[NDArray[np.float32]]  # x, y, perhaps z, and tones

_MOST_SPARKS = 30_000
_STAND_INS = 6000  # sparks, while the kernel compiles
_RUN = 1024  # points that are projected with vector instructions before they are added


def density(
    points: Points | Sample, moment: Moment, count: int | None = None, brightness: float = 1.0
) -> Figure:
    """Points, shown by how thickly they fall. With growth they begin as single sparks.

    `points` is a pair of places and tones. Or it is a function that makes such a pair from a numpy
    random generator, and is called, on any thread, until there are `count` points. It must give
    the same number each time; some tens of thousands are best. Points that are NaN are skipped."""
    sample = points if callable(points) else lambda random: points
    first = _sampled(sample, moment.seed, 0) if callable(points) else _columns(points)
    checksums = tuple(zlib.crc32(column.data) for column in first)
    batches = _Batches(getattr(sample, "__self__", None), checksums, moment.seed, sample, first)
    shown = points_at(moment.growth, min(len(first[0]) if count is None else count, limits.POINTS))
    filled = filled_by(shown)
    cloud = Density(batches, round(shown), batches.scatter, brightness, filled)
    cloud = replace(cloud, batch=len(first[0])) if callable(points) else cloud
    if moment.hurried and not _scatter.ready():
        return Figure((_sparks(first, _STAND_INS, shown, 1.0),), complete=False)
    if filled >= 1:
        return Figure((cloud,))
    return Figure((_sparks(first, _MOST_SPARKS, shown, 1 - filled), cloud))


@dataclass(frozen=True)
class _Batches:
    """An endless sequence of points. Batch n has its own random numbers, so any core can make it.

    Two sequences count as equal if they are from equal fractals and begin alike."""

    fractal: object
    checksums: tuple[int, ...]
    seed: int
    sample: Sample = field(compare=False)
    first: Columns = field(compare=False)

    def __hash__(self) -> int:
        return hash(self.checksums)

    def scatter(self, camera: Camera, start: int, stop: int, histogram: Cells) -> None:
        to_plane = camera.viewpoint.matrix()[:3] if camera.viewpoint else np.eye(4)[[0, 1, 3]]
        if len(self.first) == 3:
            to_plane[:, 2] = 0
        to_cells = np.vstack([camera.world_to_pixels() @ to_plane, to_plane[2]])
        size = len(self.first[0])
        for number in range(start // size, math.ceil(stop / size)):
            checkpoint()
            columns = _sampled(self.sample, self.seed, number) if number else self.first
            part = slice(max(start - number * size, 0), min(stop - number * size, size))
            *axes, tones = (column[part] for column in columns)
            _scatter(axes[0], axes[1], axes[-1], tones, to_cells, histogram)


def _sampled(sample: Sample, seed: int, number: int) -> Columns:
    # Orbits may overflow. What comes of that is not finite, and is skipped.
    with blaming(plugin_of(sample.__module__)), np.errstate(all="ignore"):
        return _columns(sample(np.random.default_rng([seed, number])))


def _columns(points: Points) -> Columns:
    if not (isinstance(points, tuple | list) and len(points) == 2):
        raise InputError("a density needs a pair: places and tones.")
    places, tones = (np.asarray(part, np.float32) for part in points)
    if places.shape[-1:] not in ((2,), (3,)) or not places.size:
        raise InputError(f"a density's places must be N x 2 or N x 3, not {places.shape}.")
    if tones.ndim and tones.shape != places.shape[:-1]:
        raise InputError(f"a density needs one tone, or one for each place, not {tones.shape}.")
    columns = [*np.moveaxis(places, -1, 0), np.broadcast_to(tones, places.shape[:-1])]
    return [column.ravel() for column in columns]


def _sparks(first: Columns, most: int, shown: float, opacity: float) -> Discs:
    rows = np.column_stack([column[:most] for column in first]).astype(float)
    rows = rows[(np.abs(rows) < limits.COORDINATE).all(axis=1)]
    spread = np.quantile(rows[::8, :-1], [0.02, 0.98], axis=0) if len(rows) else np.zeros((2, 1))
    return sparks_of(rows, shown, math.dist(*spread) or 1.0, opacity)


@Kernel
def _scatter(
    xs: Singles, ys: Singles, zs: Singles, tones: Singles, to_cells: Matrix, histogram: Cells
) -> None:
    """`to_cells` takes (x, y, z, 1) to a cell's column and row, each times w, and to w."""
    cells = np.empty(_RUN, np.int32)
    levels = np.empty(_RUN, np.int32)
    (ux, uy, uz, u1), (vx, vy, vz, v1), (wx, wy, wz, w1) = to_cells[0], to_cells[1], to_cells[2]
    for first in range(0, len(xs), _RUN):
        length = min(len(xs) - first, _RUN)
        for k in range(length):
            index = np.uint64(first + k)
            x, y, z = xs[index], ys[index], zs[index]
            w = wx * x + wy * y + wz * z + w1
            scale = 1.0 / w if w > 0.05 else math.nan  # else it is behind the eye
            u = (ux * x + uy * y + uz * z + u1) * scale
            v = (vx * x + vy * y + vz * z + v1) * scale
            cells[k] = cell_at(histogram, u, v)
            levels[k] = level_of(min(tones[index], 1.0) if tones[index] > 0.0 else 0.0)
        for k in range(length):
            add_hit(histogram, cells[k], levels[k])
