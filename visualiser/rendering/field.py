"""The painter of fields. It iterates and colours apart, so a new palette iterates nothing."""

import math
import time
from dataclasses import dataclass, field, replace

import numpy as np

from visualiser.core.camera import Camera
from visualiser.core.drawables import Arrays, Field, Uniforms
from visualiser.rendering.canvas import Canvas
from visualiser.rendering.gpu import Gpu, Surface
from visualiser.rendering.iteration import FieldIterator, Sheet, TableShelf
from visualiser.rendering.jobs import Job

_METER_SIZE = (64, 64)
_COARSEST = 1 / 12
_MOST_KEPT_SAMPLES = 24 * 2**20  # 16 bytes each


@dataclass(eq=False)
class _Exposure:
    """All that has been iterated of one field through one camera."""

    source: Field
    camera: Camera
    metered: Uniforms | None = None
    draft: Sheet | None = None
    sheets: dict[complex, Sheet] = field(default_factory=dict)

    def shows(self, source: Field, camera: Camera) -> bool:
        old = self.source
        return (
            (old.shader, old.defines, old.uniforms)
            == (source.shader, source.defines, source.uniforms)
            and self.camera == camera
            and all(table is source.tables[name] for name, table in old.tables.items())
        )


class FieldPainter:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        shelf = TableShelf(gpu)
        self._iterator = FieldIterator(gpu, shelf)
        self._meter_iterator = FieldIterator(gpu, shelf)  # its small draws have a cost of their own
        self._meter_surface = gpu.surface(_METER_SIZE)
        self._exposure: _Exposure | None = None
        self._spare: list[Surface] = []

    def paint(self, source: Field, canvas: Canvas) -> Job[bool]:
        """Gives whether the picture is exact. If not, painting it again refines it."""
        deadline = time.perf_counter() + canvas.allowance
        exposure = self._expose(source, canvas.camera)
        if exposure.metered is None:
            exposure.metered = yield from self._meter(source, canvas)
        shifts = _shifts(canvas.samples)
        if not canvas.hurried:
            for shift in shifts:
                sheet = yield from self._sheet(exposure, shift, math.inf, live=False)
                self._colour(source, exposure, sheet, canvas, 1 / len(shifts))
                if len(shifts) * math.prod(canvas.camera.size) > _MOST_KEPT_SAMPLES:
                    self._spare.append(exposure.sheets.pop(shift).surface)
            return True

        if exposure.draft is None:
            exposure.draft = yield from self._draft(exposure, canvas.allowance)
        else:
            for shift in [0j, *shifts]:
                if not (yield from self._sheet(exposure, shift, deadline, live=True)).done:
                    break
        done = {shift: sheet for shift, sheet in exposure.sheets.items() if sheet.done}
        exact = all(shift in done for shift in shifts)
        best = [done[shift] for shift in shifts] if exact else [done.get(0j, exposure.draft)]
        canvas.camera = best[0].camera
        for sheet in best:
            self._colour(source, exposure, sheet, canvas, 1 / len(best))
            yield None
        return exact

    def data(self, source: Field, camera: Camera) -> Job[Arrays]:
        sheet = yield from self._sheet(self._expose(source, camera), 0j, math.inf, live=False)
        return source.decode(sheet.surface.read(camera.size)[::-1])

    def _expose(self, source: Field, camera: Camera) -> _Exposure:
        old = self._exposure
        if old is not None and old.shows(source, camera):
            return old
        if old is not None:
            sheets = {*old.sheets.values(), *([old.draft] if old.draft else [])}
            self._spare += [sheet.surface for sheet in sheets]
        self._spare = [surface for surface in self._spare if surface.size == camera.size]
        self._exposure = _Exposure(source, camera)
        return self._exposure

    def _surface(self, camera: Camera) -> Surface:
        return self._spare.pop() if self._spare else self._gpu.surface(camera.size)

    def _sheet(
        self, exposure: _Exposure, shift: complex, deadline: float, live: bool
    ) -> Job[Sheet]:
        if shift not in exposure.sheets:
            exposure.sheets[shift] = Sheet(exposure.camera, shift, self._surface(exposure.camera))
        sheet = exposure.sheets[shift]
        yield from self._iterator.advance(exposure.source, sheet, deadline, live)
        return sheet

    def _draft(self, exposure: _Exposure, allowance: float) -> Job[Sheet]:
        """The finest picture that the allowance buys."""
        camera = exposure.camera
        scale = math.sqrt(allowance / self._iterator.cost / math.prod(camera.size))
        if scale > 0.93:
            return (yield from self._sheet(exposure, 0j, math.inf, live=True))
        sheet = Sheet(camera.scaled(max(scale, _COARSEST)), 0j, self._surface(camera))
        yield from self._iterator.advance(exposure.source, sheet, math.inf, live=True)
        return sheet

    def _meter(self, source: Field, canvas: Canvas) -> Job[Uniforms]:
        if source.meter is None:
            return {}
        sheet = Sheet(replace(canvas.camera.whole, size=_METER_SIZE), 0j, self._meter_surface)
        yield from self._meter_iterator.advance(source, sheet, math.inf, canvas.hurried)
        return source.meter(sheet.surface.read(_METER_SIZE))

    def _colour(
        self, source: Field, exposure: _Exposure, sheet: Sheet, canvas: Canvas, weight: float
    ) -> None:
        shader = self._gpu.screen_pass("colour.frag", FIELD=source.shader, **source.defines)
        uniforms = {**canvas.inks.uniforms, **source.colouring, **(exposure.metered or {})}
        canvas.cover(shader, uniforms | {"results": sheet.surface.texture, "weight": weight}, "add")


def _shifts(samples: int) -> list[complex]:
    """An even grid of samples within a pixel, measured from its centre."""
    steps = (np.arange(samples) - (samples - 1) / 2) / samples
    return [complex(x, y) for y in steps for x in steps]
