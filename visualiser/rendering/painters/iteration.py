"""Iterating a field into a float texture, in slices that are short whatever the field costs."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from visualiser.core import clock
from visualiser.core.camera import Camera, Size
from visualiser.core.drawables import Field, Tables, Uniforms
from visualiser.rendering.gpu import Blend, Box, Gpu, Surface, whole
from visualiser.rendering.jobs import Job

PASSES_PER_DRAW = 4096  # so a pass may hold inner loops of 15 under llvmpipe's limit of 65,535
_UNFINISHED = -1e38  # iterate.frag marks an unfinished pixel with less than this
_PATIENT_SLICE = 0.05  # seconds
_CARRIED_PATCH = (1024, 128)  # the largest patch whose state is carried between draws
_TABLE_WIDTH = 4096
_CARRIED = ("last_result", "carried_0", "carried_1", "carried_2", "carried_3")
_ROW = 4  # llvmpipe shades blocks of 4 x 4 pixels


@dataclass(eq=False)
class SampleGrid:
    """One sample of every pixel of a camera, and the patches that are still to be iterated."""

    camera: Camera
    shift: complex  # of the sample from the pixel's centre
    surface: Surface
    pending: list[Box] = field(default_factory=list)  # before it is begun, none means all
    step: int = 1  # pixels from one sample to the next
    begun: bool = False
    recycled: bool = False  # its surface has gone to another

    @property
    def size(self) -> Size:
        """With a step, it reaches to the far edges too."""
        width, height = (math.ceil(side / self.step) + (self.step > 1) for side in self.camera.size)
        return width, height

    @property
    def to_pixels(self) -> NDArray[np.float64]:
        """From the middles of its own cells."""
        x, y = np.array([self.shift.real, self.shift.imag]) + (1 - self.step) / 2
        return np.array([[self.step, 0, x], [0, self.step, y], [0, 0, 1]])

    @property
    def done(self) -> bool:
        return self.begun and not self.pending


class Sheet(NamedTuple):
    """A field's numbers through one camera. They can be coloured for any view near that one."""

    source: Field
    grid: SampleGrid

    @property
    def camera(self) -> Camera:
        return self.grid.camera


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
        self._first_passes = 64.0  # what a patch that is carried usually needs
        self._carriers: list[tuple[list[moderngl.Texture], moderngl.Framebuffer]] = []
        self.live_slice = live_slice  # seconds
        self.cost = 1e-7  # seconds a pixel, of late

    def advance(
        self,
        source: Field,
        grid: SampleGrid,
        deadline: float,
        live: bool,
        colouring: Uniforms | None = None,
        blend: Blend = "replace",
    ) -> Job[None]:
        """Iterate until the grid is done, or the deadline has passed.

        With `colouring`, a field that is not carried gives its light in place of its numbers."""
        carried = is_carried(source)
        options = {"CARRIED": int(carried), "COLOURED": int(colouring is not None)}
        shader = self._gpu.screen_pass(
            "iterate.frag", FIELD=source.shader, **options, **source.defines
        )
        uniforms = {
            **source.uniforms,
            **(colouring or {}),
            **self._tables.textures(source.tables),
            "to_offset": (grid.camera.whole.pixels_to_radii() @ grid.to_pixels)[:2],
            "origin": grid.camera.origin,
            "most_passes": PASSES_PER_DRAW,
        }
        span = self.live_slice if live else _PATIENT_SLICE
        if not grid.begun:
            area = span / self.cost / (1.3 if carried else 5)
            grid.pending = [
                patch
                for box in grid.pending or whole(grid.size)
                for patch in _patches(box, _patch_size(box[2:], area, carried))
            ]
            grid.begun = True
        while grid.pending:
            _, _, width, height = grid.pending[-1]
            count = 1 if carried else math.ceil(span / self.cost / (width * height))
            boxes = grid.pending[-count:]
            if carried:
                spent = yield from self._carry(shader, grid, boxes[0], uniforms, span)
            else:
                started = clock.now()
                self._gpu.draw(shader, grid.surface.target, boxes, uniforms, blend)
                self._gpu.context.finish()
                spent = clock.now() - started
            del grid.pending[-count:]
            self._learn(shader, spent, sum(box[2] * box[3] for box in boxes))
            yield None
            if clock.now() > deadline:
                return

    def _carry(
        self,
        shader: moderngl.VertexArray,
        grid: SampleGrid,
        box: Box,
        uniforms: Uniforms,
        span: float,
    ) -> Job[float]:
        """Iterate one patch over as many draws as its slowest pixel needs, each of about `span`
        seconds. Gives the time spent."""
        size = box[2:]
        while len(self._carriers) < 2:
            textures = [self._gpu.texture(_CARRIED_PATCH, 4, "f4", smooth=False) for _ in _CARRIED]
            self._carriers.append((textures, self._gpu.context.framebuffer(textures)))
        spent = 0.0
        passes = self._first_passes
        while True:
            started = clock.now()
            (textures, _), (_, target) = self._carriers
            state = {
                "resumed": spent > 0,
                "origin": tuple(np.add(box[:2], grid.camera.origin)),
                "most_passes": round(passes),
            }
            carried = dict(zip(_CARRIED, textures, strict=True))
            self._gpu.draw(shader, target, whole(size), {**uniforms, **carried, **state})
            results = target.read((0, 0, *size), components=4, dtype="f4")
            self._carriers.reverse()
            took = clock.now() - started
            unfinished = (np.frombuffer(results, np.float32)[::4] < _UNFINISHED).any()
            if not spent and (unfinished or took > 2 * span):
                self._first_passes = _bounded(passes * (0.7 if took > 2 * span else 1.5))
            spent = spent + took
            passes = _bounded(passes * min(span / took, 4))
            if not unfinished:
                grid.surface.texture.write(results, viewport=box)
                return spent
            yield None

    def _learn(self, shader: moderngl.VertexArray, seconds: float, pixels: int) -> None:
        if not shader.extra:  # a driver compiles during the first draw, which tells us nothing
            shader.extra = "compiled"
            return
        weight = min(0.5, 0.1 + seconds / 0.03)
        self.cost += weight * (seconds / pixels - self.cost)


def is_carried(source: Field) -> bool:
    """Whether a pixel may need more than one draw."""
    return source.passes > PASSES_PER_DRAW


def _bounded(passes: float) -> float:
    return min(max(passes, 16), PASSES_PER_DRAW)


def _patch_size(size: Size, area: float, carried: bool) -> Size:
    widest, tallest = _CARRIED_PATCH if carried else size
    area = max(area, 256)
    columns = math.ceil(size[0] / min(widest, area / _ROW))
    width = math.ceil(size[0] / columns / _ROW) * _ROW
    return width, min(max(int(area / width / _ROW), 1) * _ROW, tallest)


@lru_cache(maxsize=16)
def _patches(box: Box, patch: Size) -> tuple[Box, ...]:
    """Patches in a scattered order, so that any few of them cost about the picture's mean."""
    left, bottom, width, height = box
    boxes = [
        (left + x, bottom + y, min(patch[0], width - x), min(patch[1], height - y))
        for y in range(0, height, patch[1])
        for x in range(0, width, patch[0])
    ]
    order = np.argsort(np.arange(len(boxes)) * 0.6180339887 % 1)
    return tuple(boxes[index] for index in order)
