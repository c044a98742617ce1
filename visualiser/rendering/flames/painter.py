"""The painter of flames, whose cells sum colours."""

import math
from collections.abc import Callable
from functools import partial
from threading import Lock

import numpy as np

from visualiser.core import clock
from visualiser.core.drawables import Arrays, Density, Discs, FlameDensity
from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime.cores import CORES
from visualiser.core.runtime.process import give_memory_back
from visualiser.core.runtime.tasks import holding
from visualiser.rendering.canvas import BandTexture, Canvas, CpuCanvas
from visualiser.rendering.densities.histogram import Histogram
from visualiser.rendering.flames import pyramid
from visualiser.rendering.flames.drafts import FlameDrafter
from visualiser.rendering.flames.tone_mapping import (
    BLOCK,
    ToneMapper,
    aligned_zeros,
    coloured,
    in_blocks,
    settings_for,
)
from visualiser.rendering.gl.gpu import Gpu, screen_pass
from visualiser.rendering.jobs import Job
from visualiser.rendering.light import Light
from visualiser.rendering.painter import Painter

_MARGIN = 2 * BLOCK  # pixels, from which light can reach into a finished frame
_MOST_CELLS = 6_000_000
_WHITE = np.full((256, 3), 255.0)


class FlamePainter(Painter[FlameDensity]):
    has_points = drafts_on_cpu = True
    blends_in_srgb = True
    # More would take much memory, and no draft could find the points to fill them.
    most_draft_rows = 720 * math.sqrt(max(CORES / 2, 1))

    def __init__(self, gpu: Gpu, budget: int) -> None:
        self._budget = budget  # bytes
        self._lock = Lock()  # a task that was cancelled may still be filling a histogram
        self._finished: tuple[Histogram, ToneMapper] | None = None
        self._drafter = FlameDrafter()
        self._band = BandTexture(gpu, "f4")

    def paint(self, flame: FlameDensity, canvas: Canvas) -> Job[bool]:
        if not flame.opacity:
            return True
        light_of_rows, exact = yield partial(self._tone_mapped, flame, canvas)
        for band in canvas.bands(2):  # thin ones, for their floats are large
            _, bottom, _, rows = band
            texture = self._band.holding((yield partial(light_of_rows, bottom, rows)))
            canvas.run_shader(
                screen_pass("shrink.frag", FINENESS=1), {"source": texture}, "over", band
            )
        return bool(exact)

    def can_lay(self, flame: FlameDensity) -> bool:
        return pyramid.is_ready()

    def can_encode(self, flame: FlameDensity) -> bool:
        return flame.opacity == 1

    def lay(self, flame: FlameDensity, canvas: CpuCanvas) -> None:
        if flame.opacity:
            with holding(self._lock):
                self._finished = None
                self._drafter.draw(flame, canvas)

    def stand_in(self, flame: FlameDensity) -> Discs | None:
        return None if all([flame.is_ready(), pyramid.is_ready()]) else flame.stand_in()

    def data(self, flame: FlameDensity, camera: Camera) -> Job[Arrays]:
        histogram = Histogram(camera.size, budget=self._budget, words=2)
        white = Density(flame.sequence, flame.count, partial(flame.scatter, _WHITE))
        yield partial(histogram.fill, white, camera, batch=flame.batch)
        return {"hits": histogram.cells()[::-1, ::2, 0].astype(np.int64)}

    def release(self) -> None:
        self._finished = None
        self._drafter.release()
        self._band.release()

    def _tone_mapped(
        self, flame: FlameDensity, canvas: Canvas
    ) -> tuple[Callable[[int, int], Light], bool]:
        """Gives a function for the light of some rows, and whether that has all the points."""
        camera = canvas.camera
        # Every tile of a poster has the same cells, and its blocks lie on the same grid.
        fineness = math.isqrt(_MOST_CELLS // math.prod(camera.whole.size))
        fineness = min(max(fineness, 1), flame.exposure.supersample)
        left, below = (_MARGIN + side % BLOCK for side in camera.origin)
        size = in_blocks(np.add(camera.size, (left, below)) + _MARGIN)
        cells = camera.cropped((-left, -below), size).finer(fineness)
        density = coloured(flame, camera, canvas.palette)
        with holding(self._lock):
            self._drafter.release()
            if self._finished and [each.size for each in self._finished] != [cells.size, size]:
                self._finished = None
            if self._finished is None:
                give_memory_back()
            histogram, tone_mapper = self._finished = self._finished or (
                Histogram(cells.size, CORES, self._budget, words=2),
                ToneMapper(size, remembers=False),
            )
            histogram.fill(density, cells, clock.now() + canvas.allowance, flame.batch)
            points = max(histogram.count, 1)
            settings = settings_for(flame, camera, canvas.palette, fineness, points)
            tone_mapper.spread(histogram, settings)

        def light_of_rows(bottom: int, count: int) -> Light:
            light = aligned_zeros((count, camera.size[0], 4))
            tone_mapper.finish(settings, (left, below + bottom), light)
            return light

        return light_of_rows, histogram.count == density.count
