"""The painter of densities: a histogram from the CPU, tone-mapped on the GPU."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Lock
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from visualiser.core import clock, limits
from visualiser.core.drawables import Arrays, Density, Each, Uniforms
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime.tasks import holding
from visualiser.rendering.canvas import Canvas, PaletteLookup
from visualiser.rendering.densities.histogram import Histogram
from visualiser.rendering.densities.tone_mapping import lay_density, lay_fine_density
from visualiser.rendering.flames.painter import DraftColours, FinishedColours
from visualiser.rendering.gl.gpu import Gpu, screen_pass
from visualiser.rendering.jobs import Job
from visualiser.rendering.light import Light

_METER_SIZE = (160, 160)
# A poster gets more points, or its pixels would outnumber them.
_LARGEST_PLAIN = 4096 * 2304
_MOST_EXTRA = 16
_METER_POINTS = 2**17
_FEWEST_DRAFTED = 2**18  # points
_STEADY = (
    0.15  # a draft's points change only by more than this share, so that its grain holds still
)


class DensityPainter:
    def __init__(self, gpu: Gpu, budget: int) -> None:
        self._gpu = gpu
        self._budget = budget  # bytes
        self._lock = Lock()  # a task that was cancelled may still be filling a histogram
        self._meter = Histogram(_METER_SIZE, cores=1)
        self._histograms: dict[int, Histogram] = {}  # by cells along a pixel's side
        self._pace = 5e7  # points a second, of late
        self._drafted = _FEWEST_DRAFTED  # points that a draft adds
        self._band: moderngl.Texture | None = None
        self._opacities: moderngl.Texture | None = None
        self._finished_colours = FinishedColours(budget)
        self._draft_colours = DraftColours()

    def paint(self, density: Density, canvas: Canvas) -> Job[bool]:
        """Gives whether the picture is exact. If not, painting it again refines it."""
        if not np.any(density.opacity):
            return True
        wanted = canvas.fineness
        density = _for_size(density, canvas.camera)
        if density.true_colour:
            return (yield from self._paint_colours(density, canvas))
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
            texture = self._band_of(cells[bottom : bottom + rows], "u4")
            canvas.cover(shader, uniforms | {"histogram": texture}, "over", band)
            yield None
        if cells.nbytes > self._budget and fineness > 1:
            del self._histograms[fineness]
        return fineness == wanted and count == density.count

    def draft(
        self,
        density: Density,
        camera: Camera,
        palette: PaletteLookup,
        fineness: float,
        allowance: float,
        light: Any,
    ) -> float:
        """On the CPU, as bright as it is at that `fineness`. Gives the share of points in it.

        True colour can go straight to a window's pixels, in the place of light."""
        density = _for_size(density, camera)
        if density.true_colour:
            with holding(self._lock):
                self._finished_colours.release()
                return self._draft_colours.draw(density, camera, palette, allowance, light)
        affordable = max(round(self._pace * allowance), _FEWEST_DRAFTED)
        if not 1 - _STEADY < self._drafted / affordable < 1 + _STEADY / 3:
            self._drafted = round(affordable * (1 - _STEADY / 3))
        with holding(self._lock):
            histogram = self._histogram(camera, 1)
            held = histogram.count if histogram.holds_part_of(density, camera) else 0
            count = min(density.count, held + self._drafted)
            started = clock.now()
            histogram.fill(replace(density, count=count), camera)
            if count - held >= _FEWEST_DRAFTED:
                seconds = max(clock.now() - started, 1e-6) / (count - held)
                self._pace = 1 / (0.8 / self._pace + 0.2 * seconds)
            in_typical_pixel = self._typical_density(density, camera) * camera.pixel**2
            per_hit = density.brightness / (in_typical_pixel * max(density.count, 1))
            lay_density(density, histogram.parts, count, per_hit, fineness, palette, light)
        return count / max(density.count, 1)

    def lay(
        self, density: Density, camera: Camera, palette: PaletteLookup, fineness: int, light: Light
    ) -> None:
        """What `paint` gives, on the CPU."""
        density = _for_size(density, camera)
        parts = self._filled(density, camera, fineness, math.inf).parts
        in_typical_cell = self._typical_density(density, camera) * (camera.pixel / fineness) ** 2
        per_hit = density.brightness / (in_typical_cell * max(density.count, 1))
        lay_fine_density(density, parts, per_hit, palette, light)

    @property
    def thickness(self) -> float:
        return self._draft_colours.thickness

    def release(self) -> None:
        self._histograms = {}
        self._band = None
        self._finished_colours.release()
        self._draft_colours.release()

    def data(self, density: Density, camera: Camera) -> Job[Arrays]:
        words = 2 if density.true_colour else 1
        histogram = Histogram(camera.size, budget=self._budget, words=words)
        yield partial(histogram.fill, density, camera)
        return {"hits": histogram.cells()[::-1, ::words, 0].astype(np.int64)}

    def _paint_colours(self, density: Density, canvas: Canvas) -> Job[bool]:
        def developed() -> tuple[Callable[[int, int], Light], bool]:
            with holding(self._lock):
                self._draft_colours.release()
                colours = self._finished_colours
                return colours.light(density, canvas.camera, canvas.palette, canvas.allowance)

        rows, exact = yield developed
        for band in canvas.bands(2):  # thin ones, for their floats are large
            texture = self._band_of((yield partial(rows, band[1], band[3])), "f4")
            canvas.cover(screen_pass("shrink.frag", FINENESS=1), {"source": texture}, "over", band)
        return bool(exact)

    def _band_of(self, rows: NDArray[Any], dtype: str) -> moderngl.Texture:
        height, width, components = rows.shape
        band = self._band
        if band is None or (band.width, band.dtype) != (width, dtype) or band.height < height:
            band = self._band = self._gpu.texture((width, height), components, dtype, smooth=False)
        band.write(rows, viewport=(0, 0, width, height))
        return band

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
        on the picture's size nor on how far the game has got.
        """
        meter = replace(camera.whole, size=_METER_SIZE).zoomed(1 / 1.5)
        self._meter.fill(replace(density, count=_METER_POINTS), meter)
        hits = self._meter.cells()[..., 0]
        hits = hits[hits > 0].astype(float)
        # Weighting by the root lets no single stray hit, and no single hot cell, decide.
        typical = np.exp(np.average(np.log(hits), weights=np.sqrt(hits))) if len(hits) else 1.0
        return float(typical) / _METER_POINTS / (1.5 * meter.pixel) ** 2


def _for_size(density: Density, camera: Camera) -> Density:
    extra = min(max(math.prod(camera.whole.size) / _LARGEST_PLAIN, 1), _MOST_EXTRA)
    return replace(density, count=min(round(density.count * extra), limits.POINTS))
