"""The painter of densities: a histogram from the CPU, tone-mapped there or by `density.frag`."""

import math
from dataclasses import replace
from functools import partial
from threading import Lock

import moderngl
import numpy as np
from numpy.typing import NDArray

from visualiser.core import clock
from visualiser.core.drawables import Arrays, Density, Each, Uniforms
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime.cost import Cost
from visualiser.core.runtime.tasks import holding
from visualiser.rendering.canvas import BandTexture, Canvas, CpuCanvas
from visualiser.rendering.densities import running_mean, tone_mapping
from visualiser.rendering.densities.histogram import FEWEST_DRAFTED, Histogram, points_for
from visualiser.rendering.gl.gpu import Gpu, screen_pass
from visualiser.rendering.jobs import Job
from visualiser.rendering.painter import Painter

_METER_SIZE = (160, 160)
_METER_POINTS = 2**17
_LEAST_DRAFTING = 0.006  # seconds that points always get, before the resolution is lowered
_STEADY = 0.15  # a draft's points change only by more than this share, so its grain holds still
# Finer cells look dimmer. Drafts for 2 samples imitate a little more, to match typical stills.
_USUAL_FINENESS = 2.4


class DensityPainter(Painter[Density]):
    has_points = drafts_on_cpu = True
    lays_exactly = True

    def __init__(self, gpu: Gpu, budget: int) -> None:
        self._gpu = gpu
        self._budget = budget  # bytes
        self._lock = Lock()  # a task that was cancelled may still be filling a histogram
        self._meter = Histogram(_METER_SIZE, cores=1)
        self._histograms: dict[int, Histogram] = {}  # by cells along a pixel's side
        self._point_cost = Cost(2e-8)
        self._drafted = FEWEST_DRAFTED  # points that a draft adds
        self._mean: running_mean.RunningMean | None = None
        self._last: tuple[object, Camera] | None = None  # the sequence and camera of a draft
        self._band = BandTexture(gpu, "u4")
        self._opacities: moderngl.Texture | None = None

    def paint(self, density: Density, canvas: Canvas) -> Job[bool]:
        if not np.any(density.opacity):
            return True
        wanted = canvas.fineness
        density = replace(density, count=points_for(density.count, canvas.camera))
        fineness, count, cells, typical = yield partial(
            self._gather, density, canvas.camera, wanted, canvas.allowance
        )
        cell_area = (canvas.camera.pixel / fineness) ** 2
        uniforms = {
            **canvas.palette.uniforms,
            **self._opacity_uniforms(density.opacity),
            "per_hit": density.brightness / (typical * cell_area * max(count, 1)),
        }
        shader = screen_pass(
            "density.frag",
            FINENESS=fineness,
            BY_DENSITY=int(density.toned_by_density),
            IN_SPACE=int(density.in_space),
        )
        for band in canvas.bands(fineness):
            _, bottom, _, rows = (side * fineness for side in band)
            texture = self._band.holding(cells[bottom : bottom + rows])
            canvas.run_shader(shader, uniforms | {"histogram": texture}, "over", band)
            yield None
        if cells.nbytes > self._budget and fineness > 1:
            del self._histograms[fineness]
        return fineness == wanted and count == density.count

    def can_lay(self, density: Density) -> bool:
        return tone_mapping.is_ready()

    def lay(self, density: Density, canvas: CpuCanvas) -> None:
        if not np.any(density.opacity):
            return
        camera = canvas.camera
        density = replace(density, count=points_for(density.count, camera))
        fineness = 1 if canvas.hurried else canvas.samples
        with holding(self._lock):
            if canvas.hurried:
                histogram = self._drafted_histogram(density, canvas)
            else:
                histogram = self._filled(density, camera, fineness, math.inf)
            in_typical_cell = (
                self._typical_density(density, camera) * (camera.pixel / fineness) ** 2
            )
            per_hit = density.brightness / (in_typical_cell * max(density.count, 1))
            count = self._drafted if canvas.sampled else histogram.count
            canvas.fullness = min(count / max(density.count, 1), 1)
            canvas.share = 1 if canvas.sampled else canvas.fullness
            imitated = _USUAL_FINENESS if canvas.samples == 2 else canvas.samples
            tone_mapping.lay_density(density, histogram, per_hit, imitated, canvas)

    def data(self, density: Density, camera: Camera) -> Job[Arrays]:
        histogram = Histogram(camera.size, budget=self._budget)
        yield partial(histogram.fill, density, camera)
        return {"hits": histogram.cells()[::-1, :, 0].astype(np.int64)}

    def release(self) -> None:
        self._histograms = {}
        self._mean = None
        self._band.release()

    def _drafted_histogram(self, density: Density, canvas: CpuCanvas) -> Histogram:
        """With one cell a pixel, and as many more points as the allowance buys."""
        affordable = max(round(self._point_cost.units_within(canvas.allowance)), FEWEST_DRAFTED)
        if not 1 - _STEADY < self._drafted / affordable < 1 + _STEADY / 3:
            self._drafted = round(affordable * (1 - _STEADY / 3))
        camera = canvas.camera
        last, self._last = self._last, (density.sequence, camera)
        started = clock.now()
        starved = density.batch and density.count > 2 * self._drafted
        if starved and last != self._last and running_mean.is_ready():
            if self._mean is None or self._mean.histogram.size != camera.size:
                self._mean = running_mean.RunningMean(camera.size)
            histogram = self._mean.histogram
            added = self._mean.add(density, camera, self._drafted)
            canvas.sampled = True
        else:
            histogram = self._histogram(camera, 1)
            held = histogram.count if histogram.holds_start_of(density, camera) else 0
            added = min(density.count - held, self._drafted)
            histogram.fill(replace(density, count=held + added), camera)
        seconds = clock.now() - started
        if added >= FEWEST_DRAFTED:
            self._point_cost.learn(seconds, added)
        canvas.extra_seconds += max(seconds - _LEAST_DRAFTING, 0)
        return histogram

    def _gather(
        self, density: Density, camera: Camera, fineness: int, allowance: float
    ) -> tuple[int, int, NDArray[np.uint32], float]:
        """The best histogram that there is time for: a fine one only once it is complete."""
        deadline = clock.now() + allowance
        with holding(self._lock):
            best = self._filled(density, camera, 1 if allowance < math.inf else fineness, deadline)
            if best.count == density.count:
                fine = self._filled(density, camera, fineness, deadline)
                best = fine if fine.count == density.count else best
            typical = self._typical_density(density, camera)
            return best.size[0] // camera.size[0], best.count, best.cells(), typical

    def _filled(
        self, density: Density, camera: Camera, fineness: int, deadline: float
    ) -> Histogram:
        histogram = self._histogram(camera, fineness)
        histogram.fill(density, camera.finer(fineness), deadline)
        return histogram

    def _histogram(self, camera: Camera, fineness: int) -> Histogram:
        size: Size = (camera.size[0] * fineness, camera.size[1] * fineness)
        histogram = self._histograms.get(fineness)
        if histogram is None or histogram.size != size:
            histogram = self._histograms[fineness] = Histogram(size, budget=self._budget)
        return histogram

    def _opacity_uniforms(self, opacity: Each) -> Uniforms:
        values = np.atleast_1d(np.asarray(opacity, np.float32))
        count = len(values)
        if self._opacities is None or self._opacities.width != count:
            self._opacities = self._gpu.texture((count, 1), 1, "f4", smooth=True)
        self._opacities.write(values)
        return {"opacities": self._opacities, "opacity_lookup": (1 - 1 / count, 0.5 / count)}

    def _typical_density(self, density: Density, camera: Camera) -> float:
        """The share of all points that a unit of view area holds, where there are any.

        It is metered on a fixed grid with a fixed number of points, so exposure depends neither
        on the picture's size nor on how many points are drawn.
        """
        meter = replace(camera.whole, size=_METER_SIZE).zoomed(1 / 1.5)
        self._meter.fill(replace(density, count=_METER_POINTS), meter)
        hits = self._meter.cells()[..., 0]
        hits = hits[hits > 0].astype(float)
        # Weighting by the root lets no single stray hit, and no single hot cell, decide.
        typical = np.exp(np.average(np.log(hits), weights=np.sqrt(hits))) if len(hits) else 1.0
        return float(typical) / _METER_POINTS / (1.5 * meter.pixel) ** 2
