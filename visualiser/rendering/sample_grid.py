"""Where a field's numbers are kept: a grid of samples, which is iterated patch by patch."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Field
from visualiser.core.geometry.camera import Camera, Size
from visualiser.rendering.gl.gpu import Box, Surface, whole

CARRIED_PATCH = (1024, 128)  # the largest patch whose state is carried between draws
_ROW = 4  # llvmpipe shades blocks of 4 x 4 pixels


@dataclass(eq=False)
class SampleGrid:
    """One sample of every pixel of a camera, and the patches that are still to be iterated."""

    camera: Camera
    shift: complex  # of the sample from the pixel's centre
    surface: Surface
    pending: list[Box] = field(default_factory=list)  # to iterate; before `begin`, none means all
    step: int = 1  # pixels from one sample to the next
    begun: bool = False
    patches: int = 0
    recycled: bool = False  # its surface has gone to another
    # From its pixels to the angles and the logarithms of their offsets, if it is a ring.
    polar: NDArray[np.float64] | None = None

    @property
    def size(self) -> Size:
        """Its columns and rows of samples. With a step, they reach to the far edges too."""
        width, height = (math.ceil(side / self.step) + (self.step > 1) for side in self.camera.size)
        return width, height

    @property
    def to_pixels(self) -> NDArray[np.float64]:
        """The matrix from its own cells to the camera's pixels."""
        x, y = np.array([self.shift.real, self.shift.imag]) + (1 - self.step) / 2
        return np.array([[self.step, 0, x], [0, self.step, y], [0, 0, 1]])

    @property
    def to_offset(self) -> NDArray[np.float64]:
        if self.polar is not None:
            return self.polar
        return (self.camera.whole.pixels_to_radii() @ self.to_pixels)[:2]

    def begin(self, area: float, carried: bool) -> None:
        """Cut what is pending into patches of about that area."""
        boxes = self.pending or whole(self.size)
        self.pending = [
            patch for box in boxes for patch in _patches(box, _patch_size(box[2:], area, carried))
        ]
        self.patches = len(self.pending)
        self.begun = True

    @property
    def progress(self) -> float:
        return 1 - len(self.pending) / self.patches if self.patches else float(self.begun)

    @property
    def done(self) -> bool:
        return self.begun and not self.pending


class IterationBuffer(NamedTuple):
    """A field's numbers through one camera. They can be coloured for any view near that one."""

    source: Field
    grid: SampleGrid

    @property
    def camera(self) -> Camera:
        return self.grid.camera


def _patch_size(size: Size, area: float, carried: bool) -> Size:
    widest, tallest = CARRIED_PATCH if carried else size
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
