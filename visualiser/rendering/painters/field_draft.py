"""Drafts of a field that changes from frame to frame, whose numbers are of no further use.

One pass iterates and colours. If there is no time for every pixel, the corners of blocks are done
first. Where those are smooth they are blended, and only the other blocks are iterated.
"""

import math
from dataclasses import replace

from visualiser.core import clock
from visualiser.core.drawables import Field, Uniforms
from visualiser.rendering.canvas import Canvas
from visualiser.rendering.gpu import Gpu, Surface, whole
from visualiser.rendering.jobs import Job
from visualiser.rendering.painters.iteration import FieldIterator, SampleGrid, TableTextures

COARSEST = 1 / 12  # of the pixels along a side

_BLOCK = 4  # pixels; llvmpipe shades so many by so many together
_STEADY = 0.025  # the scale changes only by more than this share, so that edges do not crawl
_MOSTLY_BENT = 0.55  # of the corners; then the coarse pass costs more than it saves
_PLAIN_FRAMES = 45  # before it is tried again
_SLICE = 0.007  # seconds


class FieldDrafter:
    def __init__(self, gpu: Gpu, tables: TableTextures) -> None:
        self._gpu = gpu
        self._fine = FieldIterator(gpu, tables, _SLICE)
        self._coarse = FieldIterator(gpu, tables, _SLICE)
        self._cost: float | None = None  # seconds a pixel, with all passes
        self._scale = 1.0
        self._plain_frames = 0  # still to come
        self._corners: Surface | None = None
        self._marked: Surface | None = None
        self._masked: list[Surface] = []  # the canvases' textures, each with a depth buffer

    def paint(self, source: Field, colouring: Uniforms, canvas: Canvas, guess: float) -> Job[None]:
        """As finely as the allowance buys. `guess` is a pixel's cost until that is known."""
        cost = self._cost or guess
        affordable = math.sqrt(canvas.allowance / cost / math.prod(canvas.camera.size))
        if not 1 - 2 * _STEADY < self._scale / affordable < 1 + _STEADY / 2:
            self._scale = min(max(affordable * (1 - _STEADY), COARSEST), 1)
        canvas.camera = camera = canvas.camera.scaled(self._scale)
        canvas.blank = False
        started = clock.now()
        if affordable > 2 or self._plain_frames:
            self._plain_frames = max(self._plain_frames - 1, 0)
            grid = SampleGrid(camera, 0j, canvas.surface)
            yield from self._fine.advance(source, grid, math.inf, True, colouring)
        else:
            yield from self._by_blocks(source, colouring, canvas)
        latest = (clock.now() - started) / math.prod(camera.size)
        # One slow frame is more often the machine's doing than the field's.
        self._cost = (
            cost + 0.12 * (min(latest, 2 * cost) - cost) if 0.5 < latest / cost < 4 else latest
        )

    def release(self) -> None:
        self._cost = self._corners = self._marked = None
        self._masked = []

    def _by_blocks(self, source: Field, colouring: Uniforms, canvas: Canvas) -> Job[None]:
        gpu = self._gpu
        camera = canvas.camera
        width, height = (side // _BLOCK + 2 for side in canvas.surface.size)
        self._corners = gpu.surface((width, height), reuse=self._corners)
        self._marked = gpu.surface((width, height), reuse=self._marked, smooth=True)
        grid = SampleGrid(camera, -0.5 - 0.5j, self._corners, step=_BLOCK)
        size = grid.size
        yield from self._coarse.advance(source, grid, math.inf, True, colouring)
        bends = {"source": self._corners.texture, "last": (size[0] - 1, size[1] - 1)}
        gpu.draw(gpu.screen_pass("bends.frag"), self._marked.target, whole(size), bends)
        if (self._marked.read(size)[..., 3] > 2).mean() > _MOSTLY_BENT:
            self._plain_frames = _PLAIN_FRAMES
        masked = self._with_depth(canvas.surface)
        placing = (1 / _BLOCK / width, 1 / _BLOCK / height, 0.5 / width, 0.5 / height)
        blend = {"source": self._marked.texture, "to_source": placing}
        gpu.draw(gpu.screen_pass("blend.frag"), masked.target, whole(camera.size), blend, "mask")
        grid = SampleGrid(camera, 0j, masked)
        yield from self._fine.advance(source, grid, math.inf, True, colouring, "masked")

    def _with_depth(self, surface: Surface) -> Surface:
        known = [each for each in self._masked if each.size == surface.size]
        for each in known:
            if each.texture is surface.texture:
                return each
        context = self._gpu.context
        depth = known[0].target.depth_attachment if known else None
        depth = depth or context.depth_renderbuffer(surface.size)
        masked = replace(surface, target=context.framebuffer([surface.texture], depth))
        self._masked = [*known[-2:], masked]
        return masked
