"""Iterating a field into a float texture, in slices that are short whatever the field costs."""

import math
import time
from dataclasses import dataclass, field
from functools import lru_cache

import moderngl
import numpy as np

from visualiser.core.camera import Camera, Size
from visualiser.core.drawables import Field
from visualiser.rendering.gpu import Box, Gpu, Surface, whole
from visualiser.rendering.jobs import Job

PASSES_PER_DRAW = 4096  # so a pass may hold inner loops of 15 under llvmpipe's limit of 65,535
_UNFINISHED = -1e38  # iterate.frag marks an unfinished pixel with less than this
_LIVE_SLICE = 0.003  # seconds
_PATIENT_SLICE = 0.05
_CARRIED_PATCH = (1024, 128)  # the largest patch whose state is carried between draws
_ROW = 4  # llvmpipe shades blocks of 4 x 4 pixels


@dataclass(eq=False)
class Sheet:
    """One sample of every pixel of a camera, and the patches that are still to be iterated."""

    camera: Camera
    shift: complex  # of the sample from the pixel's centre
    surface: Surface
    pending: list[Box] = field(default_factory=list)
    begun: bool = False

    @property
    def done(self) -> bool:
        return self.begun and not self.pending


class FieldIterator:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._carriers: list[tuple[list[moderngl.Texture], moderngl.Framebuffer]] = []
        self.cost = 1e-7  # seconds a pixel, of late

    def advance(self, source: Field, sheet: Sheet, deadline: float, live: bool) -> Job[None]:
        """Iterate until the sheet is done, or the deadline has passed."""
        carried = source.passes > PASSES_PER_DRAW
        shader = self._gpu.screen_pass(
            "iterate.frag", FIELD=source.shader, CARRIED=int(carried), **source.defines
        )
        shift = np.array([[1, 0, sheet.shift.real], [0, 1, sheet.shift.imag], [0, 0, 1]])
        uniforms = {
            **source.uniforms,
            "to_offset": (sheet.camera.pixels_to_radii() @ shift)[:2],
            "most_passes": PASSES_PER_DRAW,
        }
        span = _LIVE_SLICE if live else _PATIENT_SLICE
        if not sheet.begun:
            patch = _patch_size(
                sheet.camera.size, span / self.cost / (2 if carried else 6), carried
            )
            sheet.pending, sheet.begun = list(_patches(sheet.camera.size, patch)), True
        while sheet.pending:
            _, _, width, height = sheet.pending[-1]
            count = 1 if carried else math.ceil(span / self.cost / (width * height))
            boxes = sheet.pending[-count:]
            if carried:
                spent = yield from self._carry(shader, sheet, boxes[0], uniforms)
            else:
                started = time.perf_counter()
                self._gpu.draw(shader, sheet.surface.target, boxes, uniforms)
                self._gpu.context.finish()
                spent = time.perf_counter() - started
            del sheet.pending[-count:]
            self._learn(shader, spent, sum(box[2] * box[3] for box in boxes))
            yield None
            if time.perf_counter() > deadline:
                return

    def _carry(
        self, shader: moderngl.VertexArray, sheet: Sheet, box: Box, uniforms: dict[str, object]
    ) -> Job[float]:
        """Iterate one patch over as many draws as its slowest pixel needs. Gives the time spent."""
        context, size = self._gpu.context, box[2:]
        while len(self._carriers) < 2:
            textures = [self._gpu.texture(_CARRIED_PATCH, 4, "f4", smooth=False) for _ in range(4)]
            self._carriers.append((textures, context.framebuffer(textures)))
        spent, resumed = 0.0, False
        while True:
            started = time.perf_counter()
            (textures, _), (_, target) = self._carriers
            names = ("last_result", "carried_0", "carried_1", "carried_2")
            state = {
                **dict(zip(names, textures, strict=True)),
                "resumed": resumed,
                "origin": box[:2],
            }
            self._gpu.draw(shader, target, whole(size), uniforms | state)
            results = target.read((0, 0, *size), components=4, dtype="f4")
            self._carriers.reverse()
            spent, resumed = spent + time.perf_counter() - started, True
            if not (np.frombuffer(results, np.float32)[::4] < _UNFINISHED).any():
                sheet.surface.texture.write(results, viewport=box)
                return spent
            yield None

    def _learn(self, shader: moderngl.VertexArray, seconds: float, pixels: int) -> None:
        if not shader.extra:  # a driver compiles during the first draw, which tells us nothing
            shader.extra = "compiled"
            return
        weight = min(0.5, 0.1 + seconds / 0.03)
        self.cost += weight * (seconds / pixels - self.cost)


def _patch_size(size: Size, area: float, carried: bool) -> Size:
    widest, tallest = _CARRIED_PATCH if carried else size
    area = max(area, 256)
    columns = math.ceil(size[0] / min(widest, area / _ROW))
    width = math.ceil(size[0] / columns / _ROW) * _ROW
    return width, min(max(int(area / width / _ROW), 1) * _ROW, tallest)


@lru_cache(maxsize=16)
def _patches(size: Size, patch: Size) -> tuple[Box, ...]:
    """Patches in a scattered order, so that any few of them cost about the picture's mean."""
    boxes = [
        (x, y, min(patch[0], size[0] - x), min(patch[1], size[1] - y))
        for y in range(0, size[1], patch[1])
        for x in range(0, size[0], patch[0])
    ]
    order = np.argsort(np.arange(len(boxes)) * 0.6180339887 % 1)
    return tuple(boxes[index] for index in order)
