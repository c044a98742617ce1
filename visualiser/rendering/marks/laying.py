"""Laying many marks over light on the CPU, with every core at work on rows of its own."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Discs, Each, Fills, Strokes
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.arrays import Values
from visualiser.core.runtime.cores import CORES, in_parallel
from visualiser.core.runtime.tasks import checkpoint
from visualiser.rendering.canvas import PaletteLookup
from visualiser.rendering.light import Light
from visualiser.rendering.marks.fill import fill
from visualiser.rendering.marks.splat import shrink, splat
from visualiser.rendering.projection import MIDDLE

_MARKS_PER_CALL = 100_000  # between looks at whether the work is still wanted
_SLABS = 24


class Marks(NamedTuple):
    """Strokes or discs, with a value of everything for each."""

    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    radii: NDArray[np.float64]
    tones: NDArray[np.float64]
    lights: NDArray[np.float64]
    opacities: NDArray[np.float64]
    gloss: float
    nearness: NDArray[np.float64]

    @classmethod
    def of(cls, drawable: Strokes | Discs) -> "Marks":
        if isinstance(drawable, Strokes):
            starts, ends = drawable.segments[:, 0], drawable.segments[:, 1]
            radii = np.asarray(drawable.widths) / 2
        else:
            starts = ends = drawable.centers
            radii = np.asarray(drawable.radii, float)[..., None]
        tones, lights, opacities = colours_of(drawable, len(starts))
        radii = np.broadcast_to(radii, starts.shape)
        nearness = getattr(drawable, "nearness", None)
        nearness = np.broadcast_to(0.0, starts.shape) if nearness is None else nearness
        return cls(starts, ends, radii, tones, lights, opacities, drawable.gloss, nearness)

    def part(self, some: slice) -> "Marks":
        return Marks._make(each[some] if isinstance(each, np.ndarray) else each for each in self)


def fills_of(drawable: Strokes | Discs) -> Fills | None:
    return drawable.fills if isinstance(drawable, Strokes) else None


def are_ready(fills: Fills | None) -> bool:
    """Whether the kernels have been compiled."""
    return splat.ready() and (fills is None or fill.ready())


def lay_marks(
    marks: Marks,
    fills: Fills | None,
    camera: Camera,
    palette: PaletteLookup,
    light: Light,
    blank: bool,
) -> None:
    """With one sample a pixel. `blank` says that the light is all zero, which saves work."""
    in_space = camera.solid is not None
    width, height = camera.size
    to_pixels = np.ascontiguousarray(camera.world_to_pixels())
    fronts = np.empty((height, width) if in_space else (0, 0), np.float32)
    calls = list(_calls(marks, fills, in_space, blank and not in_space))
    lookup = (palette.table, palette.frequency, palette.shift)

    def draw(bottom: int, top: int) -> None:
        fronts[bottom:top] = -np.inf
        for call in calls:
            checkpoint()
            call(to_pixels, *lookup, light, fronts, bottom, top)

    in_parallel(partial(draw, *rows) for rows in pairwise(_cuts(marks, to_pixels, height)))


def lay_fine_marks(
    marks: Marks,
    fills: Fills | None,
    to_pixels: NDArray[np.float64],
    in_space: bool,
    palette: PaletteLookup,
    fineness: int,
    light: Light,
) -> None:
    """With several samples a pixel, in bands that stay in a core's cache if the marks are few."""
    height, width, _ = light.shape
    to_pixels = to_pixels * fineness
    calls = list(_calls(marks, fills, in_space, not in_space))
    lookup = (palette.table, palette.frequency, palette.shift)
    samples = min(max(8 * len(marks.starts), 2**16), 2**20)
    rows = max(samples // (width * fineness**2), 1)
    bottoms = iter(range(0, height, rows))
    reach = _reach(marks, fills, to_pixels) / fineness
    left, low, right, high = np.clip(reach, 0, (width, height) * 2).astype(int).tolist()

    def draw() -> None:
        band = np.zeros((rows * fineness, width * fineness, 4), np.float32)
        fronts = np.empty(band.shape[:2] if in_space else (0, 0), np.float32)
        for bottom in bottoms:
            if bottom > high or bottom + rows < low:
                continue
            fronts[:] = -np.inf
            part = light[bottom : bottom + rows]
            shifted = to_pixels - [[0, 0, 0], [0, 0, bottom * fineness]]
            for call in calls:
                call(shifted, *lookup, band, fronts, 0, len(part) * fineness)
            shrink(band, part, left, right)

    in_parallel([draw] * min(CORES, 8))


def _reach(
    marks: Marks, fills: Fills | None, to_pixels: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The least x and y that are touched, and the greatest. For many it is not worth finding."""
    if len(marks.starts) > _MARKS_PER_CALL // 4:
        return np.array([-np.inf, -np.inf, np.inf, np.inf])
    corners = [fills.corners] if fills else []
    points = to_pixels[:, :2] @ np.vstack([marks.starts, marks.ends, *corners]).T + to_pixels[:, 2:]
    margin = np.nanmax(marks.radii, initial=0) * np.hypot(*to_pixels[0, :2]) + 32
    least, most = np.nanmin(points, 1, initial=1e9), np.nanmax(points, 1, initial=-1e9)
    return np.append(least - margin, most + margin)


def _cuts(marks: Marks, to_pixels: NDArray[np.float64], height: int) -> list[int]:
    """Rows that give each core about as many marks, to judge by a few of them."""
    rows = marks.starts[:: len(marks.starts) // 500 + 1] @ to_pixels[1, :2] + to_pixels[1, 2]
    rows = np.sort(np.append(rows[(rows > 0) & (rows < height)], np.linspace(0, height, 100)))
    return rows[np.linspace(0, len(rows) - 1, min(CORES, 8) + 1).astype(int)].astype(int).tolist()


def _calls(
    marks: Marks, fills: Fills | None, in_space: bool, behind: bool
) -> Iterator[Callable[..., None]]:
    """The kernels in the order of drawing, with the arguments that say what to draw."""
    marks = marks.part(slice(None, None, -1)) if behind else marks
    if fills is None:
        for first in range(0, len(marks.starts), _MARKS_PER_CALL):
            yield partial(splat, *marks.part(slice(first, first + _MARKS_PER_CALL)), behind)
        return
    colours = colours_of(fills, len(fills.starts) - 1)
    planes = np.zeros((0, 3)) if fills.planes is None else fills.planes
    for some, outlines in _slabs(marks, fills, in_space):
        yield partial(splat, *marks.part(some), behind)
        starts = fills.starts[outlines.start : outlines.stop + 1]
        tones, lights, opacities = (each[outlines] for each in colours)
        yield partial(fill, fills.corners, starts, tones, lights, opacities, planes[outlines])


def _slabs(marks: Marks, fills: Fills, in_space: bool) -> Iterator[tuple[slice, slice]]:
    """Marks and outlines in the order of drawing: in space, slab by slab from the back."""
    count = len(fills.starts) - 1
    if fills.planes is None or not in_space:
        yield slice(None), slice(0, count)
        return
    ends = np.unique(np.linspace(0, count, _SLABS + 1).astype(int))
    cuts = np.searchsorted(marks.nearness.mean(axis=1), fills.planes[ends[:-1], MIDDLE])
    cuts = [0, *cuts[1:], len(marks.starts)]
    yield from zip(
        starmap(slice, pairwise(cuts)), starmap(slice, pairwise(ends.tolist())), strict=True
    )


def colours_of(drawable: Strokes | Discs | Fills, count: int) -> tuple[Values, Values, Values]:
    def spread(each: Each) -> Values:
        return np.broadcast_to(np.asarray(each, float), count)

    return spread(drawable.tones), spread(drawable.light), spread(drawable.opacity)
