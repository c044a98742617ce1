"""Buffers of a field's numbers, iterated once and coloured for each view of a moving camera."""

import math

import numpy as np

from visualiser.core.drawables import Field
from visualiser.core.geometry.camera import Camera, Size
from visualiser.rendering.fields.iteration import FieldIterator
from visualiser.rendering.fields.painter import FieldPainter
from visualiser.rendering.gl.gpu import Box, Gpu, Surface, screen_pass, whole
from visualiser.rendering.jobs import Job
from visualiser.rendering.sample_grid import IterationBuffer, SampleGrid

MOST_BUFFERS = 5  # with the two that may be under way
_MOST_SHOWN = 3  # coloured pictures of them
_BUFFER_BYTES = 16  # a pixel
_SHOWN_BYTES = 4
_LARGEST = 1.5  # a buffer's sides, as a multiple of the screen's


class BufferPainter:
    def __init__(self, gpu: Gpu, fields: FieldPainter, budget: int) -> None:
        self._gpu = gpu
        self.iterator = fields.iterator
        self._urgent_iterator = FieldIterator(gpu, fields.tables)
        self._most_pixels = budget // (_BUFFER_BYTES * MOST_BUFFERS + _SHOWN_BYTES * _MOST_SHOWN)
        self._spare: list[Surface] = []

    def room(self, screen: Size) -> Size:
        """The largest that a buffer can be. All surfaces have this size, and so are used again."""
        scale = min(math.sqrt(self._most_pixels / math.prod(screen)), _LARGEST)
        width, height = (min(int(side * scale), self._gpu.longest_side) for side in screen)
        return max(width, 1), max(height, 1)

    def blank(self, camera: Camera, screen: Size) -> SampleGrid:
        return SampleGrid(camera, 0j, self._surface(screen))

    def iterate(
        self, source: Field, grid: SampleGrid, urgent: bool, shifted: IterationBuffer | None
    ) -> Job[IterationBuffer]:
        """Iterate a buffer. An urgent one may be iterated between the slices of another.

        What it shares with a buffer that is `shifted` from it by whole pixels is only copied."""
        if shifted and not grid.begun:
            pick(self._gpu, shifted, grid.camera, grid.surface)
            grid.pending = _not_in(shifted.camera, grid.camera)
            grid.begun = not grid.pending
        iterator = self._urgent_iterator if urgent else self.iterator
        iterator.cost.seconds = self.iterator.cost.seconds
        yield from iterator.advance(source, grid, math.inf, live=True)
        return IterationBuffer(source, grid)

    def copy(self, buffer: IterationBuffer, screen: Size) -> IterationBuffer:
        camera = buffer.camera.panned(buffer.grid.shift * buffer.camera.pixel)
        grid = SampleGrid(camera, 0j, self._surface(screen), begun=True)
        pick(self._gpu, buffer, buffer.camera, grid.surface)
        return IterationBuffer(buffer.source, grid)

    def discard(self, grid: SampleGrid) -> None:
        self._spare.append(grid.surface)

    def release(self) -> None:
        self._spare = []

    def _surface(self, screen: Size) -> Surface:
        room = self.room(screen)
        self._spare = [surface for surface in self._spare if surface.size == room]
        return self._spare.pop() if self._spare else self._gpu.surface(room)


def pick(gpu: Gpu, buffer: IterationBuffer, camera: Camera, onto: Surface) -> None:
    """For each of the camera's pixels, the buffer's numbers that lie nearest."""
    uniforms = {
        "source": buffer.grid.surface.texture,
        "to_source": camera.pixels_to_pixels(buffer.camera),
        "size": buffer.camera.size,
    }
    gpu.draw(screen_pass("pick.frag"), onto.target, whole(camera.size), uniforms)


def _not_in(old: Camera, new: Camera) -> list[Box]:
    """The columns and the rows that a shift has brought in."""
    width, height = new.size
    shift = np.clip(np.rint(new.corners_in(old)[:, 0]), (-width, -height), (width, height))
    across, up = shift.astype(int).tolist()
    columns = (width - across if across > 0 else 0, 0, abs(across), height)
    rows = (max(-across, 0), height - up if up > 0 else 0, width - abs(across), abs(up))
    return [box for box in (columns, rows) if box[2] and box[3]]
