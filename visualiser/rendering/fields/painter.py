"""The painter of fields. Colouring is a pass of its own, so a new palette iterates nothing."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from visualiser.core import clock
from visualiser.core.drawables import Arrays, Field, Uniforms
from visualiser.core.geometry.camera import Camera
from visualiser.rendering.canvas import Canvas
from visualiser.rendering.fields.drafts import FieldDrafter
from visualiser.rendering.fields.iteration import FieldIterator, TableTextures
from visualiser.rendering.gl.gpu import Gpu, ScreenPass, Surface, screen_pass
from visualiser.rendering.jobs import Job
from visualiser.rendering.painter import Painter
from visualiser.rendering.sample_grid import IterationBuffer, SampleGrid
from visualiser.rendering.shot import COARSEST
from visualiser.scene.sections import Colour

_METER_SIZE = (64, 64)
_SAMPLE_BYTES = 16


@dataclass(eq=False)
class _Total:
    """The light of the first grids, added up, when there are too many to keep their numbers."""

    surface: Surface
    colours: object  # that they were coloured with
    count: int = 0


@dataclass(eq=False)
class _Iterated:
    """All that has been iterated of one field through one camera."""

    source: Field
    camera: Camera
    metered: Uniforms | None = None
    draft: SampleGrid | None = None
    grids: dict[complex, SampleGrid] = field(default_factory=dict)  # by their shifts
    total: _Total | None = None

    @property
    def plainest(self) -> SampleGrid | None:
        """The finished grid that is nearest to the pixels' centres, or else the draft."""
        done = (grid for grid in self.grids.values() if grid.done)
        return min(done, key=lambda grid: abs(grid.shift), default=self.draft)

    def shows(self, source: Field, camera: Camera) -> bool:
        old = self.source
        return (
            (old.shader, old.defines, old.uniforms)
            == (source.shader, source.defines, source.uniforms)
            and self.camera == camera
            and all(table is source.tables[name] for name, table in old.tables.items())
        )


class FieldPainter(Painter[Field]):
    def __init__(self, gpu: Gpu, budget: int) -> None:
        self._gpu = gpu
        self._budget = budget  # bytes
        tables = TableTextures(gpu)
        self.iterator = FieldIterator(gpu, tables)
        self.tables = tables
        self._meter_iterator = FieldIterator(gpu, tables)  # small draws have a cost of their own
        self._drafter = FieldDrafter(gpu, tables)
        self._meter_surface = gpu.surface((2 * _METER_SIZE[0], 2 * _METER_SIZE[1]))
        self._iterated: _Iterated | None = None
        self._spare: list[Surface] = []

    def paint(self, source: Field, canvas: Canvas) -> Job[bool]:
        iterated = self._iterated_for(source, canvas.camera)
        if iterated.metered is None:
            iterated.metered = yield from self.metered(source, canvas)
        deadline = clock.now() + canvas.allowance
        shifts = _shifts(canvas.samples)
        if (
            len(shifts) * math.prod(canvas.camera.size) * self.iterator.cost.seconds
            > canvas.allowance
        ):
            if iterated.draft is None:
                iterated.draft = yield from self._draft(iterated, canvas.allowance)
                deadline = -math.inf  # the draft has had the allowance
            yield from self._grid(iterated, 0j, deadline, live=True)
        elif len(shifts) == 1:  # half a picture is no use
            deadline = math.inf
        size = len({0j, *shifts}) * math.prod(canvas.camera.size) * _SAMPLE_BYTES
        paint_all = (
            self._paint_kept if size <= self._budget or len(shifts) == 1 else self._paint_sum
        )
        if (yield from paint_all(source, iterated, shifts, canvas, deadline)):
            return True
        best = iterated.plainest or (yield from self._draft(iterated, canvas.allowance / 2))
        iterated.draft = best
        canvas.camera = best.camera
        self._colour(source, iterated, best, canvas, 1.0)
        return False

    def draft(self, source: Field, canvas: Canvas, colour: Colour, detail: float) -> Job[float]:
        """Draw it in one pass, straight to sRGB, keeping nothing. It must not be carried.

        Gives the seconds that its pixels took."""
        self._iterated_for(source, canvas.camera)
        colouring = {**canvas.palette.uniforms, **source.colouring}
        colouring |= yield from self.metered(source, canvas)
        started = clock.now()
        yield from self._drafter.paint(source, colouring, canvas, colour, detail)
        return clock.now() - started

    @property
    def buffer(self) -> IterationBuffer | None:
        """The numbers of the field that was painted last."""
        grid = self._iterated and self._iterated.plainest
        return IterationBuffer(self._iterated.source, grid) if self._iterated and grid else None

    def release(self) -> None:
        self._iterated = None
        self._spare = []
        self._drafter.release()

    def data(self, source: Field, camera: Camera) -> Job[Arrays]:
        grid = yield from self._grid(self._iterated_for(source, camera), 0j, math.inf, live=False)
        return source.decode(grid.surface.read(camera.size)[::-1])

    def _paint_kept(
        self,
        source: Field,
        iterated: _Iterated,
        shifts: list[complex],
        canvas: Canvas,
        deadline: float,
    ) -> Job[bool]:
        """Iterate all the samples and colour them. Paints nothing if the deadline comes first."""
        for shift in shifts:
            if not (yield from self._grid(iterated, shift, deadline, canvas.hurried)).done:
                return False
        for shift in shifts:
            self._colour(source, iterated, iterated.grids[shift], canvas, 1 / len(shifts))
            yield None
        return True

    def _paint_sum(
        self,
        source: Field,
        iterated: _Iterated,
        shifts: list[complex],
        canvas: Canvas,
        deadline: float,
    ) -> Job[bool]:
        """As `_paint_kept`, but with one grid in memory at a time: new colours mean iterating."""
        palette = canvas.palette
        colours = (palette.name, palette.frequency, palette.shift, source.colouring, shifts)
        if iterated.total is None or iterated.total.colours != colours:
            surface = iterated.total.surface if iterated.total else self._surface(canvas.camera)
            iterated.total = _Total(surface, colours)
        total = iterated.total
        for shift in shifts[total.count :]:
            grid = yield from self._grid(iterated, shift, deadline, canvas.hurried)
            if not grid.done:
                return False
            onto = replace(canvas, surface=total.surface, blank=not total.count)
            self._colour(source, iterated, grid, onto, 1 / len(shifts))
            total.count += 1
            if shift:  # the one in the middle stands in while the sum is unfinished
                self._recycle(iterated.grids.pop(shift))
        copy = screen_pass("shrink.frag", FINENESS=1)
        canvas.run_shader(copy, {"source": total.surface.texture}, "add")
        return True

    def _iterated_for(self, source: Field, camera: Camera) -> _Iterated:
        old = self._iterated
        if old is not None and old.shows(source, camera):
            return old
        if old is not None:
            grids = {*old.grids.values(), *([old.draft] if old.draft else [])}
            for grid in grids:
                self._recycle(grid)
        self._spare = [surface for surface in self._spare if surface.size == camera.size]
        self._iterated = _Iterated(source, camera)
        return self._iterated

    def _recycle(self, grid: SampleGrid) -> None:
        grid.recycled = True
        self._spare.append(grid.surface)

    def _surface(self, camera: Camera) -> Surface:
        return self._spare.pop() if self._spare else self._gpu.surface(camera.size)

    def _grid(
        self, iterated: _Iterated, shift: complex, deadline: float, live: bool
    ) -> Job[SampleGrid]:
        if shift not in iterated.grids:
            iterated.grids[shift] = SampleGrid(
                iterated.camera, shift, self._surface(iterated.camera)
            )
        grid = iterated.grids[shift]
        if clock.now() <= deadline:
            yield from self.iterator.advance(iterated.source, grid, deadline, live)
        return grid

    def _draft(self, iterated: _Iterated, allowance: float) -> Job[SampleGrid]:
        """The finest picture that the allowance buys."""
        camera = iterated.camera
        scale = self.iterator.cost.scale_within(allowance, camera.size)
        if scale > 0.97:
            return (yield from self._grid(iterated, 0j, math.inf, live=True))
        grid = SampleGrid(camera.scaled(max(scale, COARSEST)), 0j, self._surface(camera))
        yield from self.iterator.advance(iterated.source, grid, math.inf, live=True)
        return grid

    def metered(self, source: Field, canvas: Canvas) -> Job[Uniforms]:
        """The colouring uniforms that the field works out from a small sample of the view."""
        if source.meter is None:
            return {}
        # llvmpipe gives each core tiles of 64 by 64, so the samples are laid across four of them.
        width, height = _METER_SIZE
        box = (width // 2, height // 2, width, height)
        camera = replace(canvas.camera.whole, size=_METER_SIZE)
        camera = camera.cropped((-box[0], -box[1]), self._meter_surface.size)
        grid = SampleGrid(camera, 0j, self._meter_surface, [box])
        yield from self._meter_iterator.advance(source, grid, math.inf, canvas.hurried)
        return source.meter(grid.surface.read(_METER_SIZE, box[:2]))

    def _colour(
        self, source: Field, iterated: _Iterated, grid: SampleGrid, canvas: Canvas, weight: float
    ) -> None:
        shader = colouring_pass(source)
        uniforms = {**canvas.palette.uniforms, **source.colouring, **(iterated.metered or {})}
        numbers = {"results": grid.surface.texture, "first": (0, 0), "view_radius": 1.0}
        canvas.run_shader(shader, uniforms | numbers | {"weight": weight}, "add")


def colouring_pass(source: Field, **defines: int) -> ScreenPass:
    return screen_pass("colour.frag", FIELD=source.shader, **defines, **source.defines)


def _shifts(samples: int) -> list[complex]:
    """An even grid of samples within a pixel, measured from its centre."""
    steps = (np.arange(samples) - (samples - 1) / 2) / samples
    return [complex(x, y) for y in steps for x in steps]
