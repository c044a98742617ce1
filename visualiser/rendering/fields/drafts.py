"""Drafts of a field that changes from frame to frame, whose numbers are of no further use.

One pass iterates, colours and encodes. If there is no time for every pixel, the corners of blocks
are done first. Where those are smooth they are blended, and only the other blocks are iterated.
"""

import math
from dataclasses import replace

import numpy as np

from visualiser.core.drawables import Field, Uniforms
from visualiser.core.geometry.camera import Camera, Size
from visualiser.rendering.canvas import Canvas
from visualiser.rendering.fields.iteration import FieldIterator, TableTextures
from visualiser.rendering.finish.halos import Halos
from visualiser.rendering.finish.uniforms import Finish, finish_for
from visualiser.rendering.gl.gpu import Gpu, Surface, screen_pass, whole
from visualiser.rendering.jobs import Job
from visualiser.rendering.sample_grid import SampleGrid
from visualiser.scene.sections import Colour

_BLOCK = 4  # pixels; llvmpipe shades so many by so many together
_SLICE = 0.012  # seconds


class FieldDrafter:
    def __init__(self, gpu: Gpu, tables: TableTextures) -> None:
        self._gpu = gpu
        self._fine = FieldIterator(gpu, tables, _SLICE)
        self._coarse = FieldIterator(gpu, tables, _SLICE)
        self._halos = Halos(gpu)
        self._corners: Surface | None = None
        self._marked: Surface | None = None
        self._unmarked: Surface | None = None
        self._masked: list[Surface] = []  # the canvases' textures, each with a depth buffer

    def paint(
        self, source: Field, colouring: Uniforms, canvas: Canvas, colour: Colour, detail: float
    ) -> Job[None]:
        """`detail` is the share of the pixels along a side that there is time for."""
        view = canvas.camera
        canvas.camera = view.scaled(min(detail, 1))
        # The screen's last pixels are blended with those beyond the draft's.
        width, height = np.minimum(np.add(canvas.camera.size, 1), canvas.surface.size).tolist()
        camera = canvas.camera.cropped((0, 0), (width, height))
        source = replace(source, uniforms={**source.uniforms, **colouring})
        surface = self._with_depth(canvas.surface)
        halo = None
        if detail < 2 or colour.glow > 0:
            corners = yield from self._iterated_corners(source, camera, surface.size)
            if colour.glow > 0:
                coarse = replace(canvas, surface=corners.surface, camera=_camera_of(corners))
                halo = self._halos.spread(coarse, view)
            to_view = camera.pixels_to_pixels(view) @ corners.to_pixels
            self._blend(corners, finish_for(colour, view, to_view, halo), surface)
        else:  # every pixel is iterated, since a cleared depth masks nothing
            surface.target.clear(depth=1.0)
        finish = finish_for(colour, view, camera.pixels_to_pixels(view), halo)
        yield from self._fine.advance(
            replace(source, uniforms={**source.uniforms, **finish.uniforms}),
            SampleGrid(camera, 0j, surface),
            math.inf,
            True,
            {"COLOURED": 1, "ENCODED": 1, **finish.defines},
            "masked",
        )

    def release(self) -> None:
        self._corners = self._marked = self._unmarked = None
        self._masked = []

    def _iterated_corners(self, source: Field, camera: Camera, room: Size) -> Job[SampleGrid]:
        width, height = (side // _BLOCK + 2 for side in room)
        self._corners = self._gpu.surface((width, height), reuse=self._corners, smooth=True)
        grid = SampleGrid(camera, -0.5 - 0.5j, self._corners, step=_BLOCK)
        yield from self._coarse.advance(source, grid, math.inf, True, {"COLOURED": 1})
        return grid

    def _blend(self, corners: SampleGrid, finish: Finish, onto: Surface) -> None:
        """Blend the smooth blocks from their corners, and mask those off from the fine pass."""
        gpu = self._gpu
        size = corners.size
        width, height = corners.surface.size
        self._marked = gpu.encoded_surface((width, height), self._marked)
        bends = {"source": corners.surface.texture, "last": (size[0] - 1, size[1] - 1)}
        shader = screen_pass("bends.frag", **finish.defines)
        gpu.draw(shader, self._marked.target, whole(size), {**finish.uniforms, **bends})
        placing = (1 / _BLOCK / width, 1 / _BLOCK / height, 0.5 / width, 0.5 / height)
        blend = {"source": self._marked.texture, "to_source": placing}
        clear = {"CLEAR": 1} if "CLEAR" in finish.defines else {}
        if clear:
            self._unmarked = gpu.encoded_surface((width, height), self._unmarked)
            shader = screen_pass("bends.frag", UNMARKED=1, **finish.defines)
            gpu.draw(shader, self._unmarked.target, whole(size), {**finish.uniforms, **bends})
            blend["unmarked"] = self._unmarked.texture
        gpu.draw(
            screen_pass("blend.frag", **clear),
            onto.target,
            whole(corners.camera.size),
            blend,
            "mask",
        )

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


def _camera_of(corners: SampleGrid) -> Camera:
    """The camera whose pixels have those samples at their middles."""
    width, height = corners.size
    first = -_BLOCK // 2
    around = corners.camera.whole.part((first, first), (width * _BLOCK, height * _BLOCK))
    return replace(around, size=corners.size)
