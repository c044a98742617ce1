"""The painter of densities: a histogram from the CPU, tone-mapped on the GPU."""

import math
import time
from dataclasses import replace
from functools import partial

import moderngl
import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.camera import Camera, Size
from visualiser.core.drawables import Arrays, Density
from visualiser.rendering.canvas import Canvas
from visualiser.rendering.gpu import Gpu
from visualiser.rendering.jobs import Job
from visualiser.rendering.painters.histogram import Histogram

_METER_SIZE = (160, 160)
# A poster gets more points, or its pixels would outnumber them.
_LARGEST_PLAIN, _MOST_EXTRA = 4096 * 2304, 16
_METER_POINTS = 2**17
_LONGEST_DRAFT = 0.012  # seconds; more points would add lag sooner than they took away grain


class DensityPainter:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._meter = Histogram(_METER_SIZE, cores=1)
        self._histograms: dict[int, Histogram] = {}  # by cells along a pixel's side
        self._textures: dict[int, moderngl.Texture] = {}

    def paint(self, density: Density, canvas: Canvas) -> Job[bool]:
        """Gives whether the picture is exact. If not, painting it again refines it."""
        if not any(density.opacities):
            return True
        wanted = canvas.fineness
        extra = min(max(math.prod(canvas.camera.whole.size) / _LARGEST_PLAIN, 1), _MOST_EXTRA)
        density = replace(density, count=min(round(density.count * extra), limits.POINTS))
        allowance = canvas.allowance
        if canvas.hurried and canvas.samples == 1:
            allowance = min(allowance, _LONGEST_DRAFT)
        fineness, count, cells, typical = yield partial(
            self._gather, density, canvas.camera, wanted, allowance
        )
        size = (cells.shape[1], cells.shape[0])
        if fineness not in self._textures or self._textures[fineness].size != size:
            self._textures[fineness] = self._gpu.texture(size, 2, "u4", smooth=False)
        self._textures[fineness].write(cells)
        cell_area = (canvas.camera.pixel / fineness) ** 2
        uniforms = {
            **canvas.palette.uniforms,
            "histogram": self._textures[fineness],
            "per_hit": density.brightness / (typical * cell_area * max(count, 1)),
            "opacities": density.opacities,
        }
        canvas.cover(
            self._gpu.screen_pass(
                "density.frag",
                FINENESS=fineness,
                BY_DENSITY=int(density.toned_by_density),
                IN_SPACE=int(density.in_space),
            ),
            uniforms,
            "over",
        )
        return fineness == wanted and count == density.count

    def data(self, density: Density, camera: Camera) -> Job[Arrays]:
        histogram = yield partial(self._filled, density, camera, 1, math.inf)
        return {"hits": histogram.cells()[::-1, :, 0].astype(np.int64)}

    def _gather(
        self, density: Density, camera: Camera, fineness: int, allowance: float
    ) -> tuple[int, int, NDArray[np.uint32], float]:
        """The best histogram that there is time for: a fine one only once it is complete."""
        deadline = time.perf_counter() + allowance
        best = self._filled(density, camera, 1 if allowance < math.inf else fineness, deadline)
        if best.count == density.count:
            fine = self._filled(density, camera, fineness, deadline)
            best = fine if fine.count == density.count else best
        typical = self._typical_density(density, camera)
        return best.size[0] // camera.size[0], best.count, best.cells(), typical

    def _filled(
        self, density: Density, camera: Camera, fineness: int, deadline: float
    ) -> Histogram:
        size: Size = (camera.size[0] * fineness, camera.size[1] * fineness)
        if fineness not in self._histograms or self._histograms[fineness].size != size:
            self._histograms[fineness] = Histogram(size)
        self._histograms[fineness].fill(density, camera.finer(fineness), deadline)
        return self._histograms[fineness]

    def _typical_density(self, density: Density, camera: Camera) -> float:
        """The share of all points that a unit of view area holds, where there are any.

        It is metered on a fixed grid with a fixed number of points, so exposure depends neither
        on the picture's size nor on how far the game has got.
        """
        meter = replace(camera.whole, size=_METER_SIZE).zoomed(1 / 1.5)
        self._meter.fill(replace(density, count=_METER_POINTS), meter)
        hits = self._meter.cells()[..., 0]
        hits = hits[hits > 0].astype(float)
        # Weighting by the root lets no single stray hit, and no single hot cell, decide.
        typical = np.exp(np.average(np.log(hits), weights=np.sqrt(hits))) if len(hits) else 1.0
        return float(typical) / _METER_POINTS / (1.5 * meter.pixel) ** 2
