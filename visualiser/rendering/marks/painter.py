"""The painter of strokes and of discs, which are strokes of no length."""

import math
from functools import partial
from threading import Lock

import moderngl
import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Discs, Fills, Strokes
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime.tasks import holding
from visualiser.rendering.canvas import Canvas, CpuCanvas, PaletteLookup, clear
from visualiser.rendering.finish import cpu_finish
from visualiser.rendering.gl.gpu import Gpu, Surface, screen_pass, whole
from visualiser.rendering.jobs import Job
from visualiser.rendering.marks.fill import fill
from visualiser.rendering.marks.laying import Marks, are_ready, fills_of, lay_fine_marks, lay_marks
from visualiser.rendering.painter import Painter

# Above so many marks the CPU is faster than quads, in a software GL and on a GPU.
_CROWD = {True: 1500, False: 300_000}
_QUADS_PER_SLICE = {True: 4000, False: 300_000}


class MarkPainter(Painter[Strokes | Discs]):
    lays_exactly = True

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
        marks = Marks.of(drawable)
        fineness = canvas.fineness
        fills = fills_of(drawable)
        in_space = canvas.camera.solid is not None
        crowded = len(marks.starts) > self.crowd or fills is not None or in_space
        ready = not canvas.hurried or are_ready(fills)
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
        shrink = screen_pass("shrink.frag", FINENESS=fineness)
        for band in bands:
            camera = canvas.camera.cropped(band[:2], band[2:]).finer(fineness)
            yield from draw(camera, self._band, blank=True)
            canvas.run_shader(shrink, {"source": self._band.texture}, "over", band)
        return on_cpu == crowded

    def release(self) -> None:
        self._band = None

    def can_lay(self, drawable: Strokes | Discs) -> bool:
        ready = are_ready(fills_of(drawable))
        if ready and isinstance(drawable, Strokes) and cpu_finish.is_ready():
            fill.ready()  # so that it is compiled before any outlines appear
        return ready

    def lay(self, drawable: Strokes | Discs, canvas: CpuCanvas) -> None:
        marks, fills, camera = Marks.of(drawable), fills_of(drawable), canvas.camera
        if canvas.hurried:
            lay_marks(marks, fills, camera, canvas.palette, canvas.light, canvas.blank)
        else:
            place = camera.world_to_pixels(), camera.solid is not None
            lay_fine_marks(marks, fills, *place, canvas.palette, canvas.samples, canvas.light)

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
            self._gpu.finish()
            yield None

    def _splat(
        self, marks: Marks, fills: Fills | None, camera: Camera, palette: PaletteLookup
    ) -> NDArray[np.float32]:
        width, height = camera.size
        with holding(self._lock):
            if self._light.size < 4 * width * height:
                self._light = np.empty(4 * width * height, np.float32)
            light = self._light[: 4 * width * height].reshape(height, width, 4)
            light[:] = 0
            lay_marks(marks, fills, camera, palette, light, blank=True)
        return light


def _visible_quads(marks: Marks, camera: Camera) -> NDArray[np.float32]:
    """What `marks.vert` takes. The camera is applied here, where there are 64 bits to do it in."""
    matrix = camera.world_to_pixels()
    starts, ends = (
        points @ matrix[:, :2].T + matrix[:, 2] for points in (marks.starts, marks.ends)
    )
    radii = marks.radii * np.hypot(*matrix[0, :2])
    reach = np.maximum(radii[:, :1], radii[:, 1:]) + 1
    inside = (np.maximum(starts, ends) > -reach) & (np.minimum(starts, ends) < camera.size + reach)
    seen = inside[:, 0] & inside[:, 1]
    ends = np.stack([starts[seen], ends[seen]], axis=1)
    radii = radii[seen]
    _shorten(ends, radii, camera.size)
    inks = (each[seen] for each in (marks.tones, marks.lights, marks.opacities))
    quads = np.column_stack([ends.reshape(-1, 4), radii, *inks])
    return np.clip(quads, -1e9, 1e9).astype(np.float32)


def _shorten(ends: NDArray[np.float64], radii: NDArray[np.float64], size: Size) -> None:
    """Cut off the ends of strokes that lie too far outside the picture for 32 bits."""
    runs = ends[:, 1] - ends[:, 0]
    lengths = np.hypot(*runs.T)
    reaches = math.hypot(*size) + radii.max(axis=1)
    for row in np.flatnonzero(lengths > 4 * reaches):
        start, run, (first, last) = ends[row, 0], runs[row], radii[row]
        nearest = (np.divide(size, 2) - start) @ run / lengths[row] ** 2
        shares = np.clip(nearest + np.array([-1, 1]) * reaches[row] / lengths[row], 0, 1)
        ends[row] = start + run * shares[:, None]
        radii[row] = first + (last - first) * shares
