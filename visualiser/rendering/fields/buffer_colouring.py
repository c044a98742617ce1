"""Colouring a buffer for a view, with that view's own metering, halo and vignette."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from visualiser.core.drawables import Uniforms
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import ROUGH, Camera
from visualiser.rendering.canvas import Canvas, PaletteLookup, PaletteTexture
from visualiser.rendering.fields.buffers import pick
from visualiser.rendering.fields.painter import colouring_pass
from visualiser.rendering.finish.halos import Halos
from visualiser.rendering.finish.uniforms import finish_for
from visualiser.rendering.gl.gpu import Box, Gpu, Surface, SurfacePool
from visualiser.rendering.jobs import Job, finish
from visualiser.rendering.picture import Halo, Picture
from visualiser.rendering.sample_grid import IterationBuffer
from visualiser.scene.sections import Colour

_METER_SIZE = (96, 96)
_HALO_ROWS = 160  # of the samples that a halo is made from
_BAND = 128  # rows


class BufferColourer:
    def __init__(self, gpu: Gpu, palette: PaletteTexture) -> None:
        self._gpu = gpu
        self._palette = palette
        self._halos = Halos(gpu)
        self._meter: Surface | None = None
        self._picked: Surface | None = None
        self._glowing: Surface | None = None
        self._trial_surface = gpu.encoded_surface((3, 3))
        self._surfaces = SurfacePool(gpu)

    def picture(
        self,
        buffer: IterationBuffer,
        view: Camera,
        reach: Camera,
        colour: Colour,
        bounds: Bounds,
        keep: Collection[Picture],
    ) -> Job[Picture]:
        """Colour the part of the buffer that `reach` takes in, with the `view`'s colours."""
        taken = [picture.surface for picture in keep]
        surface = self._surfaces.unused(buffer.grid.surface.size, "f1", taken)
        box = _seen_part(buffer.camera, reach)
        camera = yield from self._paint(buffer, box, view, colour, surface)
        share = min(camera.density_in(view), 1) ** 2
        return Picture(surface, camera, bounds, colour, share=share, encoded=True)

    def try_out(self, buffer: IterationBuffer, view: Camera, colour: Colour) -> None:
        """Make each draw that a picture of it needs, but of a few pixels."""
        finish(self._paint(buffer, (0, 0, 1, 1), view, colour, self._trial_surface))

    def release(self) -> None:
        self._surfaces.release()

    def _paint(
        self, buffer: IterationBuffer, box: Box, view: Camera, colour: Colour, onto: Surface
    ) -> Job[Camera]:
        left, bottom, width, height = box
        camera = buffer.camera.part((left, bottom), (width, height))
        palette = self._palette.lookup(colour)
        uniforms = {**palette.uniforms, **self._metered(buffer, view)}
        halo = self._halo(buffer, view, palette, uniforms) if colour.glow > 0 else None
        ending = finish_for(colour, view, camera.pixels_to_pixels(view), halo)
        shader = colouring_pass(buffer.source, ENCODED=1, **ending.defines)
        uniforms |= {**_colouring(buffer, view), "first": (left, bottom), **ending.uniforms}
        for row in range(0, height, _BAND):
            if row:
                yield None
            self._gpu.draw(
                shader, onto.target, [(0, row, width, min(_BAND, height - row))], uniforms
            )
            self._gpu.finish()
        return camera

    def _halo(
        self, buffer: IterationBuffer, view: Camera, palette: PaletteLookup, uniforms: Uniforms
    ) -> Halo:
        camera = view.scaled(min(_HALO_ROWS / min(view.size), 1))
        self._picked = self._gpu.surface(camera.size, reuse=self._picked)
        self._glowing = self._gpu.surface(camera.size, reuse=self._glowing, smooth=True)
        pick(self._gpu, buffer, camera, self._picked)
        canvas = Canvas(self._gpu, self._glowing, camera, palette, 1, math.inf)
        numbers = {"results": self._picked.texture, "first": (0, 0), "weight": 1.0}
        uniforms = {**uniforms, **_colouring(buffer, view), **numbers}
        canvas.run_shader(colouring_pass(buffer.source), uniforms, "replace")
        return self._halos.spread(canvas, camera)

    def _metered(self, buffer: IterationBuffer, view: Camera) -> Uniforms:
        if buffer.source.meter is None:
            return {}
        self._meter = self._gpu.surface(_METER_SIZE, reuse=self._meter)
        pick(self._gpu, buffer, replace(view, size=_METER_SIZE), self._meter)
        return buffer.source.meter(self._meter.read(_METER_SIZE))


def _colouring(buffer: IterationBuffer, view: Camera) -> Uniforms:
    view_radius = float(ROUGH.divide(view.radius, buffer.camera.radius))
    results = buffer.grid.surface.texture
    return {**buffer.source.colouring, "results": results, "view_radius": view_radius}


def _seen_part(camera: Camera, view: Camera) -> Box:
    """The camera's pixels that the view takes in, and one more all round, for blending."""
    corners = view.corners_in(camera)
    low = np.clip(np.floor(corners.min(axis=1)) - 1, 0, np.subtract(camera.size, 1))
    low -= low % 2  # so that the shader's blocks of two by two stay where they are
    high = np.clip(np.ceil(corners.max(axis=1)) + 1, low + 1, camera.size)
    left, bottom, width, height = np.append(low, high - low).astype(int).tolist()
    return left, bottom, width, height
