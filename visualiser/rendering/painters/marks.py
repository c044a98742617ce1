"""The painter of strokes and of discs, which are strokes of no length."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, starmap
from threading import Lock
from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from visualiser.core.camera import Camera
from visualiser.core.drawables import Discs, Each, Fills, Strokes
from visualiser.core.kernels import CORES, Values, in_parallel
from visualiser.core.tasks import checkpoint, holding
from visualiser.rendering.canvas import Canvas, PaletteLookup, clear
from visualiser.rendering.gpu import Gpu, Surface, whole
from visualiser.rendering.jobs import Job
from visualiser.rendering.painters.fill import fill
from visualiser.rendering.painters.splat import splat

# Above so many marks the CPU is faster than quads, in a software GL and on a GPU.
_CROWD = {True: 1500, False: 300_000}
_QUADS_PER_SLICE = {True: 4000, False: 300_000}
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


class MarkPainter:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self.crowd = _CROWD[gpu.software]
        self._buffer = gpu.context.buffer(reserve=36 * _QUADS_PER_SLICE[gpu.software], dynamic=True)
        self._quads = gpu.context.vertex_array(
            gpu.program("marks.vert", "marks.frag"),
            [(self._buffer, "4f 2f 3f/i", "ends", "radii", "ink")],
            mode=moderngl.TRIANGLE_STRIP,
        )
        self._quads.vertices = 4
        self._band: Surface | None = None
        self._light = np.empty(0, np.float32)
        self._lock = Lock()  # a task that was cancelled may still be drawing into that

    def paint(self, drawable: Strokes | Discs, canvas: Canvas) -> Job[bool]:
        """Gives whether the picture is exact. If not, painting it again refines it."""
        marks = Marks.of(drawable)
        fineness = canvas.fineness
        fills = drawable.fills if isinstance(drawable, Strokes) else None
        in_space = canvas.camera.solid is not None
        crowded = len(marks.starts) > self.crowd or fills is not None or in_space
        ready = splat.ready() and (fills is None or fill.ready()) if canvas.hurried else True
        on_cpu = ready and crowded
        if crowded and not ready:
            marks = marks.part(slice(0, None, len(marks.starts) // (10 * self.crowd + 1) + 1))

        def draw(camera: Camera, surface: Surface, blank: bool) -> Job[None]:
            if on_cpu:
                light = yield partial(self._splat, marks, fills, camera, canvas.palette)
                surface.texture.write(light, viewport=(0, 0, *camera.size))
                return
            if blank:
                clear(surface, camera.size)
            yield from self._draw_quads(marks, camera, canvas.palette, surface)

        if fineness == 1 and (canvas.blank or not on_cpu):
            yield from draw(canvas.camera, canvas.surface, canvas.blank)
            canvas.blank = False
            return on_cpu == crowded
        bands = canvas.bands(fineness)
        size = (bands[0][2] * fineness, bands[0][3] * fineness)
        self._band = self._gpu.surface(size, reuse=self._band)
        shrink = self._gpu.screen_pass("shrink.frag", FINENESS=fineness)
        for band in bands:
            camera = canvas.camera.cropped(band[:2], band[2:]).finer(fineness)
            yield from draw(camera, self._band, blank=True)
            canvas.cover(shrink, {"source": self._band.texture}, "over", band)
        return on_cpu == crowded

    def _draw_quads(
        self, marks: Marks, camera: Camera, palette: PaletteLookup, surface: Surface
    ) -> Job[None]:
        quads = yield partial(_visible_quads, marks, camera)
        uniforms = {**palette.uniforms, "size": camera.size, "gloss": marks.gloss}
        step = _QUADS_PER_SLICE[self._gpu.software]
        for start in range(0, len(quads), step):
            self._buffer.orphan()
            self._buffer.write(quads[start : start + step])
            self._quads.instances = min(step, len(quads) - start)
            self._gpu.draw(self._quads, surface.target, whole(camera.size), uniforms, "over")
            self._gpu.context.finish()
            yield None

    def _splat(
        self, marks: Marks, fills: Fills | None, camera: Camera, palette: PaletteLookup
    ) -> NDArray[np.float32]:
        in_space = camera.solid is not None
        width, height = camera.size
        to_pixels = np.ascontiguousarray(camera.world_to_pixels())
        fronts = np.full((height, width) if in_space else (0, 0), -np.inf, np.float32)
        calls = list(_calls(marks, fills, in_space))

        def draw(bottom: int, top: int) -> None:
            light[bottom:top] = 0
            for call in calls:
                checkpoint()
                lookup = (palette.table, palette.frequency, palette.shift)
                call(to_pixels, *lookup, light, fronts, bottom, top)

        with holding(self._lock):
            if self._light.size < 4 * width * height:
                self._light = np.empty(4 * width * height, np.float32)
            light = self._light[: 4 * width * height].reshape(height, width, 4)
            in_parallel(partial(draw, *rows) for rows in pairwise(_cuts(marks, to_pixels, height)))
        return light


def _cuts(marks: Marks, to_pixels: NDArray[np.float64], height: int) -> list[int]:
    """Rows that give each core about as many marks, to judge by a few of them."""
    rows = marks.starts[:: len(marks.starts) // 500 + 1] @ to_pixels[1, :2] + to_pixels[1, 2]
    rows = np.sort(np.append(rows[(rows > 0) & (rows < height)], np.linspace(0, height, 100)))
    return rows[np.linspace(0, len(rows) - 1, min(CORES, 8) + 1).astype(int)].astype(int).tolist()


def _calls(marks: Marks, fills: Fills | None, in_space: bool) -> Iterator[Callable[..., None]]:
    """The kernels in the order of drawing, with the arguments that say what to draw."""
    if fills is None:
        for first in range(0, len(marks.starts), _MARKS_PER_CALL):
            yield partial(splat, *marks.part(slice(first, first + _MARKS_PER_CALL)))
        return
    colours = colours_of(fills, len(fills.starts) - 1)
    planes = np.zeros((0, 3)) if fills.planes is None else fills.planes
    for some, outlines in _slabs(marks, fills, in_space):
        yield partial(splat, *marks.part(some))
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


def _visible_quads(marks: Marks, camera: Camera) -> NDArray[np.float32]:
    """What `marks.vert` takes. The camera is applied here, where there are 64 bits to do it in."""
    matrix = camera.world_to_pixels()
    starts, ends = (points @ matrix[:, :2].T + matrix[:, 2] for points in marks[:2])
    radii = marks.radii * np.hypot(*matrix[0, :2])
    reach = np.maximum(radii[:, :1], radii[:, 1:]) + 1
    inside = (np.maximum(starts, ends) > -reach) & (np.minimum(starts, ends) < camera.size + reach)
    quads = np.column_stack([starts, ends, radii, marks.tones, marks.lights, marks.opacities])
    return np.clip(quads[inside[:, 0] & inside[:, 1]], -1e9, 1e9).astype(np.float32)
