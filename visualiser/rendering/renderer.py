"""From a scene, a time and a size to a picture. It knows four drawables, and no kind."""

import math
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera, Size
from visualiser.core.drawables import Arrays, Density, Drawable, Field, Figure
from visualiser.core.errors import InputError
from visualiser.fractals.kind import Moment
from visualiser.rendering.canvas import Canvas, Inkwell, clear
from visualiser.rendering.density import DensityPainter
from visualiser.rendering.field import FieldPainter
from visualiser.rendering.gpu import Gpu, Surface
from visualiser.rendering.jobs import Job, finish
from visualiser.rendering.marks import MarkPainter
from visualiser.rendering.picture import Picture, halo_size, present, spread_halo
from visualiser.scene.model import Instant, Scene


@dataclass(frozen=True)
class Shot:
    """A frame to be drawn. The last four fields are for the live window's approximations."""

    scene: Scene
    time: float
    size: Size
    samples: int = 1
    allowance: float = math.inf  # seconds
    detail: float = 1.0  # the share of the pixels along each side that is drawn
    widen: Callable[[Camera], Camera] | None = None  # to take in where the view is heading
    draft: bool = False


class Renderer:
    """Owns the painters and their caches, which only ever make a frame faster."""

    def __init__(self, gpu: Gpu) -> None:
        self.gpu = gpu
        self.fields = FieldPainter(gpu)
        self.densities = DensityPainter(gpu)
        self.marks = MarkPainter(gpu)
        self._inkwell = Inkwell(gpu)
        self._slots: list[tuple[Surface, Surface]] = []  # for a picture and its halo
        self._halo_scratch: Surface | None = None
        self._screen: Surface | None = None

    def develop(self, shot: Shot, keep: Collection[Picture] = ()) -> Job[Picture]:
        """Earlier pictures are painted over, except for those in `keep`."""
        if max(shot.size) > self.gpu.longest_side:
            raise InputError(f"size: this OpenGL draws at most {self.gpu.longest_side:,} a side.")
        instant = shot.scene.at(shot.time)
        bounds, camera, figure = yield partial(_compose, shot, instant)
        while keep and not (figure.layers or figure.complete):  # the last picture says more
            bounds, camera, figure = yield partial(_compose, shot, instant)
        surface, halo = self._slot(shot.size, keep)
        inks = self._inkwell.inks(instant.colour)
        canvas = Canvas(self.gpu, surface, camera, inks, shot.samples, shot.allowance)
        exact = figure.complete and shot.detail == 1
        for layer in figure.layers:
            exact &= yield from self._paint(layer, canvas)
        if canvas.blank:
            clear(surface)
        glows = instant.colour.glow > 0
        if glows:
            self._halo_scratch = self.gpu.surface(halo.size, reuse=self._halo_scratch, smooth=True)
            spread_halo(canvas, halo, self._halo_scratch)
        self.gpu.context.gc()
        return Picture(
            surface, canvas.camera, bounds, instant.colour, halo if glows else None, exact
        )

    def pixels(self, shot: Shot) -> NDArray[np.uint8]:
        """The exact frame as rows from the top down, of sRGB."""
        picture = finish(self.develop(shot))
        self._screen = self.gpu.surface(shot.size, "f1", reuse=self._screen)
        present(self.gpu, self._screen.target, picture.camera, picture)
        return self.gpu.read_pixels(self._screen.target, shot.size)

    def data(self, shot: Shot) -> Arrays:
        """The numbers that the frame is drawn from."""
        instant = shot.scene.at(shot.time)
        _, camera, figure = _compose(shot, instant)
        arrays = instant.fractal.data(Moment(instant.growth, instant.seed))
        for layer in figure.layers:
            if isinstance(layer, Field):
                arrays |= finish(self.fields.data(layer, camera))
            elif isinstance(layer, Density):
                arrays |= finish(self.densities.data(layer, camera))
        return arrays

    def _paint(self, layer: Drawable, canvas: Canvas) -> Job[bool]:
        if isinstance(layer, Field):
            return self.fields.paint(layer, canvas)
        if isinstance(layer, Density):
            return self.densities.paint(layer, canvas)
        return self.marks.paint(layer, canvas)

    def _slot(self, size: Size, keep: Collection[Picture]) -> tuple[Surface, Surface]:
        self._slots = [slot for slot in self._slots if slot[0].size == size]
        for slot in self._slots:
            if all(slot[0] is not picture.surface for picture in keep):
                return slot
        surface, halo = (self.gpu.surface(each, smooth=True) for each in (size, halo_size(size)))
        self._slots.append((surface, halo))
        return surface, halo


def _compose(shot: Shot, instant: Instant) -> tuple[Bounds, Camera, Figure]:
    moment = Moment(instant.growth, instant.seed, time.perf_counter() + shot.allowance, shot.draft)
    bounds = instant.fractal.bounds(moment)
    camera = shot.scene.camera(shot.time, shot.size, bounds)
    if shot.widen:
        camera = shot.widen(camera)
    camera = camera.scaled(shot.detail)
    return bounds, camera, instant.fractal.figure(moment, camera)
