"""Laying crowds of marks over light on the CPU, with every core at work on rows of its own."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.camera import Camera
from visualiser.core.drawables import Discs, Each, Fills, Strokes
from visualiser.core.kernels import CORES, Values, in_parallel
from visualiser.core.tasks import checkpoint
from visualiser.rendering.canvas import PaletteLookup
from visualiser.rendering.painters.fill import fill
from visualiser.rendering.painters.splat import Light, splat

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
    """`blank` says that the light is all zero."""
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
    cuts = np.searchsorted(marks.nearness.mean(axis=1), fills.planes[ends[:-1], 3])
    cuts = [0, *cuts[1:], len(marks.starts)]
    yield from zip(
        starmap(slice, pairwise(cuts)), starmap(slice, pairwise(ends.tolist())), strict=True
    )


def colours_of(drawable: Strokes | Discs | Fills, count: int) -> tuple[Values, Values, Values]:
    def spread(each: Each) -> Values:
        return np.broadcast_to(np.asarray(each, float), count)

    return spread(drawable.tones), spread(drawable.light), spread(drawable.opacity)
