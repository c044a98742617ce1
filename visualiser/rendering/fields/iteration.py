"""Iterating a field into a float texture, in slices that are short whatever the field costs."""

import math
from collections.abc import Mapping
from functools import partial
from itertools import accumulate
from types import MappingProxyType

import moderngl
import numpy as np
from numpy.typing import NDArray

from visualiser.core import clock
from visualiser.core.drawables import Field, Tables, Uniforms
from visualiser.core.runtime.cost import Cost
from visualiser.rendering.gl.gpu import Blend, Box, Gpu, ScreenPass, screen_pass, whole
from visualiser.rendering.jobs import Job
from visualiser.rendering.sample_grid import CARRIED_PATCH, SampleGrid
from visualiser.rendering.shot import FIRST_PIXEL_COST

PASSES_PER_DRAW = 4096  # so a pass may hold inner loops of 15 under llvmpipe's limit of 65,535
_UNFINISHED = -1e38  # iterate.frag marks an unfinished pixel with less than this
_PATIENT_SLICE = 0.05  # seconds
_COMPUTED_SLICE = 0.012
_MOST_COMPUTED = 2**17  # pixels in one slice
_TABLE_WIDTH = 4096
_CARRIED = ("last_result", "carried_0", "carried_1", "carried_2")
# Pixels times passes in one slice, by whether GL is in software. That is a quarter of a second
# for llvmpipe or a weak card, however wrong the last slice's cost has turned out to be.
MOST_WORK = {True: 5e7, False: 1e9}


class TableTextures:
    """The textures of the tables that were last asked for."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._kept: dict[str, tuple[NDArray[np.float32], moderngl.Texture]] = {}

    def textures(self, tables: Tables) -> dict[str, moderngl.Texture]:
        self._kept = {k: kept for k, kept in self._kept.items() if kept[0] is tables.get(k)}
        for name in tables.keys() - self._kept.keys():
            rows = tables[name]
            size = (_TABLE_WIDTH, len(rows) // _TABLE_WIDTH + 1)
            texture = self._gpu.texture(size, 4, "f4", smooth=False)
            texture.write(np.pad(rows, ((0, math.prod(size) - len(rows)), (0, 0))))
            self._kept[name] = rows, texture
        return {name: texture for name, (_, texture) in self._kept.items()}


class FieldIterator:
    def __init__(self, gpu: Gpu, tables: TableTextures, live_slice: float = 0.003) -> None:
        self._gpu = gpu
        self._tables = tables
        self._most_work = MOST_WORK[gpu.software]
        self._first_passes = 64.0  # what a patch that is carried usually needs
        self._carriers: list[tuple[list[moderngl.Texture], moderngl.Framebuffer]] = []
        self._last_shader: ScreenPass | None = None
        self.live_slice = live_slice  # seconds
        self.cost = Cost(FIRST_PIXEL_COST)

    def advance(
        self,
        source: Field,
        grid: SampleGrid,
        deadline: float,
        live: bool,
        defines: Mapping[str, int] = MappingProxyType({}),
        blend: Blend = "replace",
    ) -> Job[None]:
        """Iterate until the grid is done, or the deadline has passed.

        `defines` are those of `iterate.frag`."""
        if source.compute:
            yield from self._compute(source, grid, deadline, live)
            return
        carried = is_carried(source)
        defines = {**defines, "POLAR": 1} if grid.polar is not None else defines
        defines = {"CARRIED": int(carried), **defines}
        shader = screen_pass("iterate.frag", FIELD=source.shader, **defines, **source.defines)
        uniforms = {
            **source.uniforms,
            **self._tables.textures(source.tables),
            "to_offset": grid.to_offset,
            "origin": grid.camera.origin,
            "most_passes": PASSES_PER_DRAW,
        }
        span = self.live_slice if live else _PATIENT_SLICE
        most_pixels = math.inf if carried else self._most_work / max(source.passes, 1)
        if not grid.begun:
            grid.begin(
                min(self.cost.units_within(span) / (1.3 if carried else 5), most_pixels), carried
            )
        while grid.pending:
            span = self.live_slice if live else _PATIENT_SLICE
            _, _, width, height = grid.pending[-1]
            count = 1 if carried else math.ceil(self.cost.units_within(span) / (width * height))
            boxes = _last_within(grid.pending[-count:], most_pixels)
            if carried:
                spent = yield from self._carry(shader, grid, boxes[0], uniforms, span)
            else:
                started = clock.now()
                self._gpu.draw(shader, grid.surface.target, boxes, uniforms, blend)
                self._gpu.finish()
                spent = clock.now() - started
            del grid.pending[-len(boxes) :]
            self._learn(shader, spent, sum(box[2] * box[3] for box in boxes))
            yield None
            if clock.now() > deadline:
                return

    def _compute(self, source: Field, grid: SampleGrid, deadline: float, live: bool) -> Job[None]:
        """Iterate on the CPU. That holds up no frame, so its slices can be longer."""
        span = _COMPUTED_SLICE if live else _PATIENT_SLICE
        if not grid.begun:
            grid.begin(min(self.cost.units_within(span) / 3, _MOST_COMPUTED), False)
        while grid.pending:
            boxes = _last_within(
                grid.pending[-64:], min(self.cost.units_within(span), _MOST_COMPUTED)
            )
            patches, spent = yield partial(_computed, source, grid, boxes)
            for box, patch in zip(boxes, patches, strict=True):
                grid.surface.texture.write(patch, viewport=box)
            del grid.pending[-len(boxes) :]
            self._learn(None, spent, sum(map(len, patches)))
            if clock.now() > deadline:
                return

    def _carry(
        self,
        shader: ScreenPass,
        grid: SampleGrid,
        box: Box,
        uniforms: Uniforms,
        span: float,
    ) -> Job[float]:
        """Iterate one patch over as many draws as its slowest pixel needs, each of about `span`
        seconds. Gives the time spent."""
        size = box[2:]
        while len(self._carriers) < 2:
            textures = [self._gpu.texture(CARRIED_PATCH, 4, "f4", smooth=False) for _ in _CARRIED]
            self._carriers.append((textures, self._gpu.context.framebuffer(textures)))
        spent = 0.0
        resumed = False
        passes = self._bounded(self._first_passes, box)
        while True:
            started = clock.now()
            (textures, _), (_, target) = self._carriers
            state = {
                "resumed": resumed,
                "origin": tuple(np.add(box[:2], grid.camera.origin)),
                "most_passes": round(passes),
            }
            carried = dict(zip(_CARRIED, textures, strict=True))
            self._gpu.draw(shader, target, whole(size), {**uniforms, **carried, **state})
            self._gpu.finish()
            results = target.read((0, 0, *size), components=4, dtype="f4")
            self._carriers.reverse()
            took = clock.now() - started
            unfinished = (np.frombuffer(results, np.float32)[::4] < _UNFINISHED).any()
            if not resumed and (unfinished or took > 2 * span):
                self._first_passes = passes * (0.7 if took > 2 * span else 1.5)
            spent += took
            resumed = True
            passes = self._bounded(passes * min(span / max(took, 1e-9), 4), box)
            if not unfinished:
                grid.surface.texture.write(results, viewport=box)
                return spent
            yield None

    def _bounded(self, passes: float, box: Box) -> float:
        return max(min(passes, PASSES_PER_DRAW, self._most_work / (box[2] * box[3])), 16)

    def _learn(self, shader: ScreenPass | None, seconds: float, pixels: int) -> None:
        if shader != self._last_shader:  # a driver may have compiled it, which tells us nothing
            self._last_shader = shader
            return
        self.cost.learn(seconds, pixels)


def is_carried(source: Field) -> bool:
    """Whether a pixel may need several draws, with its state carried from each to the next."""
    return source.passes > PASSES_PER_DRAW or source.compute is not None


def _computed(
    source: Field, grid: SampleGrid, boxes: list[Box]
) -> tuple[list[NDArray[np.float32]], float]:
    """The results in each box, row by row, and the seconds that they took."""
    assert source.compute
    started = clock.now()
    across, up, corner = [1, 1j] @ grid.to_offset
    offsets = []
    for box in boxes:
        left, bottom = np.add(box[:2], grid.camera.origin) + 0.5
        rows = corner + up * (bottom + np.arange(box[3]))
        columns = across * (left + np.arange(box[2]))
        if grid.polar is None:
            offsets.append(np.add.outer(rows, columns).ravel())
        else:
            offsets.append(np.outer(np.exp(1j * rows.conj()), np.exp(1j * columns)).ravel())
    results = source.compute(np.concatenate(offsets))
    return np.split(results, np.cumsum(list(map(len, offsets)))[:-1]), clock.now() - started


def _last_within(boxes: list[Box], pixels: float) -> list[Box]:
    """The last boxes that have no more than so many pixels together; at least one."""
    areas = accumulate(width * height for _, _, width, height in reversed(boxes))
    return boxes[-max(sum(area <= pixels for area in areas), 1) :]
