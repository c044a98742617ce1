"""From a shot to a picture. It hands each drawable to its painter, and knows no kind."""

import math
import weakref
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from visualiser.core.drawables import Arrays, Density, Discs, Field, Figure, FlameDensity, Strokes
from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime import memory
from visualiser.core.runtime.caches import Caches
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.rendering.canvas import Canvas, CpuCanvas, PaletteTexture, clear, fineness_for
from visualiser.rendering.cpu_renderer import CpuRenderer, Painted
from visualiser.rendering.crowds.painter import CrowdPainter
from visualiser.rendering.densities.painter import DensityPainter
from visualiser.rendering.fields.buffer_colouring import BufferColourer
from visualiser.rendering.fields.buffers import BufferPainter
from visualiser.rendering.fields.iteration import is_carried
from visualiser.rendering.fields.painter import FieldPainter
from visualiser.rendering.fields.rings import RingPainter
from visualiser.rendering.finish.halos import Halos
from visualiser.rendering.finish.readback import PLAIN, OutputFormat, Pixels, Readback
from visualiser.rendering.flames.painter import FlamePainter
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.direct_calls import write_bgra
from visualiser.rendering.gl.gpu import Box, Gpu, Surface, SurfacePool
from visualiser.rendering.gl.precompiler import NotCompiled, when_compiled
from visualiser.rendering.jobs import Job, finish
from visualiser.rendering.layers.finished_stack import FinishedStack
from visualiser.rendering.marks.painter import MarkPainter
from visualiser.rendering.painter import Painter
from visualiser.rendering.picture import Halo, Picture
from visualiser.rendering.shot import Composition, Mode, Shot, compose
from visualiser.scene.layers.copies import Copies

_FEWEST_CPU_ROWS = 360  # a video's smaller frames are not worth compiling the CPU's kernels for
_HALO_SOURCE = 1024  # pixels along the longer side of the picture that a poster's halo comes from


class Renderer:
    """Owns the painters and their caches, which only ever make a frame faster."""

    def __init__(self, gpu: Gpu, share: memory.Share = memory.MAIN) -> None:
        self.gpu = gpu
        self.caches = Caches(share.figures)
        self.fields = FieldPainter(gpu, share.samples)
        self.marks = MarkPainter(gpu)
        self._painters: dict[type, Painter[Any]] = {
            Field: self.fields,
            Density: DensityPainter(gpu, share.samples),
            FlameDensity: FlamePainter(gpu, share.samples),
            Strokes: self.marks,
            Discs: self.marks,
        }
        self._painters[Copies] = CrowdPainter(gpu, share.samples, partial(Renderer, gpu))
        self._palette = PaletteTexture(gpu)
        self._rings = RingPainter(gpu, self.fields)
        self.buffers = BufferPainter(gpu, self.fields, share.buffers)
        self.buffer_colourer = BufferColourer(gpu, self._palette)
        self._cpu = CpuRenderer()
        self._halos = Halos(gpu)
        self._surfaces = SurfacePool(gpu)
        self.readback = Readback(gpu)
        self.stack = FinishedStack(gpu, weakref.proxy(self), partial(Renderer, gpu))
        self.show_stack = FinishedStack(
            gpu, weakref.proxy(self), partial(Renderer, gpu)
        )  # a film's, over all
        self._poster: tuple[Shot, Composition, Halo | None] | None = None  # for all its tiles

    def draw(self, shot: Shot, keep: Collection[Picture] = ()) -> Job[Picture]:
        """The scene's own fractal. Earlier pictures are painted over, but for those in `keep`."""
        composition = yield partial(self.compose, shot)
        while keep and not (composition.figure.drawables or composition.figure.complete):
            composition = yield partial(self.compose, shot)  # rather than show an empty picture
        return (yield from when_compiled(self.gpu, partial(self.paint, shot, composition, keep)))

    def compose(self, shot: Shot) -> Composition:
        """With this renderer's caches, and with stand-ins for what a window cannot wait for."""
        with self.caches.in_use():
            composition = compose(shot)
            if shot.quality.allowance < math.inf:
                for painter, drawable in self._with_painters(composition.figure):
                    if stand_in := painter.stand_in(drawable):
                        return composition._replace(figure=Figure((stand_in,), complete=False))
            return composition

    def paint(
        self, shot: Shot, composition: Composition, keep: Collection[Picture] = ()
    ) -> Job[Picture]:
        """By the quickest way that the shot's mode allows and its figure suits."""
        camera = composition.camera
        size = camera.size if camera.tile else shot.size
        if max(size) > self.gpu.longest_side:
            raise InputError(f"size: this OpenGL draws at most {self.gpu.longest_side:,} a side.")
        figure = self._with_painters(composition.figure)
        self._release_unused(figure)
        for painter, drawable in figure if shot.mode.is_draft else ():
            yield from painter.prepare(drawable, camera, shot.quality.allowance)
        suits_cpu = self.gpu.software or any(each.drafts_on_cpu for each, _ in figure)
        if shot.mode.is_draft and suits_cpu and self._cpu.is_ready(figure, composition.colour):
            return (yield from self._draft_on_cpu(shot, composition, keep))
        if shot.mode is Mode.MORPH_DRAFT and (field := _one_quick_field(composition.figure)):
            with suppress(NotCompiled):  # the painters serve meanwhile
                return (yield from self._draft_field(field, shot, composition, keep))
        room = (max(size[0], camera.size[0]), max(size[1], camera.size[1]))
        return (yield from self._paint_each(shot, composition, room, keep))

    def pixels(self, shot: Shot, output_format: OutputFormat = PLAIN) -> Pixels:
        """A finished frame, with its layers."""
        if not shot.scene.layers and not shot.tile:
            composition = self.compose(shot)
            if canvas := self._video_frame(shot, composition, output_format):
                return canvas.pixels[..., None].view(np.uint8).copy()[..., 2::-1]
            return self.readback.read(self._painted(shot, composition), output_format)
        return self.readback.read(self.picture(shot, output_format), output_format)

    def picture(self, shot: Shot, output_format: OutputFormat = PLAIN) -> Picture:
        """As `pixels`, before they are read. It is good until the next."""
        if shot.tile:
            picture = self._tile(replace(shot, tile=None), shot.tile)
        elif canvas := self._video_frame(shot, composition := self.compose(shot), output_format):
            picture = self._uploaded(canvas, composition, shot.size, ())
        else:
            picture = self._painted(shot, composition)
        if not shot.scene.layers:
            return picture
        return self.stack.over(picture, self.stack.images(shot), output_format._replace(depth=16))

    def _painted(self, shot: Shot, composition: Composition) -> Picture:
        return finish(when_compiled(self.gpu, partial(self.paint, shot, composition)))

    def _tile(self, shot: Shot, tile: Box) -> Picture:
        """Its figure, exposure and halo are those of the whole picture, so no seam shows."""
        if self._poster is None or self._poster[0] != shot:
            composition = self.compose(shot)
            halo = None
            if composition.colour.glow:
                scale = min(_HALO_SOURCE / max(shot.size), 1)
                small = (math.ceil(shot.size[0] * scale), math.ceil(shot.size[1] * scale))
                halo = finish(Renderer(self.gpu).draw(replace(shot, size=small))).halo
            self._poster = shot, composition, halo and halo._replace(camera=composition.camera)
        _, composition, halo = self._poster
        camera = composition.camera.cropped(tile[:2], tile[2:])
        return replace(self._painted(shot, composition._replace(camera=camera)), halo=halo)

    def _video_frame(
        self, shot: Shot, composition: Composition, output_format: OutputFormat
    ) -> CpuCanvas | None:
        """Drawn on the CPU, if that is allowed and is quicker."""
        figure = self._with_painters(composition.figure)
        plain = shot.mode is Mode.VIDEO and output_format == PLAIN and self.gpu.software
        suits = figure and all(painter.lays_exactly for painter, _ in figure)
        if not (plain and suits and min(shot.size) >= _FEWEST_CPU_ROWS):
            return None
        self._release_unused(figure)
        colour = composition.colour
        palette = self._palette.lookup(colour)
        samples = fineness_for(self.gpu, shot.size, shot.samples)
        camera = composition.camera
        return self._cpu.draw(figure, camera, shot.size, colour, palette, samples, math.inf)

    def data(self, shot: Shot) -> Arrays:
        """The numbers that the frame is drawn from."""
        with self.caches.in_use():
            instant, _, camera, figure = compose(shot)
            arrays = instant.fractal.data(Moment(instant.growth, instant.seed))
        for painter, drawable in self._with_painters(figure):
            arrays |= finish(painter.data(drawable, camera))
        return arrays

    def release(self, surfaces: bool = True) -> None:
        """Let go of all that is kept for later frames. The `surfaces` would suit any scene."""
        self.caches.clear()
        self._release_unused([])
        self.stack.release()
        self._poster = None
        if surfaces:
            self._surfaces.release()
            self._cpu.release()

    def _paint_each(
        self, shot: Shot, composition: Composition, room: Size, keep: Collection[Picture]
    ) -> Job[Picture]:
        """In linear light, each drawable by its painter."""
        figure = self._with_painters(composition.figure)
        camera = composition.camera
        colour = composition.colour
        surface = self._surface(room, "f4", keep)
        samples = 1 if shot.mode.is_draft else shot.samples
        palette = self._palette.lookup(colour)
        canvas = Canvas(self.gpu, surface, camera, palette, samples, shot.quality.allowance)
        canvas.is_draft = shot.mode.is_draft
        exact = composition.figure.complete and shot.quality.detail == 1
        for painter, drawable in figure:
            if shot.zoom and isinstance(drawable, Field):
                field_for = partial(self._field_of, shot.zoom.fractal)
                yield from self._rings.paint(drawable, shot.zoom, field_for, canvas)
            else:
                exact &= yield from painter.paint(drawable, canvas)
        if canvas.blank:
            clear(surface, camera.size)
        glows = colour.glow > 0 and not camera.tile
        kept = [picture.halo for picture in keep]
        halo = self._halos.spread(canvas, canvas.camera, kept) if glows else None
        self.gpu.context.gc()
        return Picture(
            surface,
            canvas.camera,
            composition.bounds,
            colour,
            halo,
            exact,
            share=math.prod(canvas.camera.size) / math.prod(camera.size),
            has_points=any(painter.has_points for painter, _ in figure),
            blends_in_srgb=any(painter.blends_in_srgb for painter, _ in figure),
            parts=composition.figure.count,
            buffer=self.fields.buffer if len(figure) == 1 else None,
        )

    def _draft_on_cpu(
        self, shot: Shot, composition: Composition, keep: Collection[Picture]
    ) -> Job[Picture]:
        figure = self._with_painters(composition.figure)
        colour = composition.colour
        rows = min(painter.most_draft_rows for painter, _ in figure)
        camera = composition.camera.scaled(min(rows / min(composition.camera.size), 1))
        screen = shot.size if shot.camera else camera.size
        draw = partial(self._cpu.draw, figure, camera, screen, colour, self._palette.lookup(colour))
        canvas = yield partial(draw, shot.samples, shot.quality.allowance)
        return self._uploaded(canvas, composition, camera.size if shot.camera else shot.size, keep)

    def _uploaded(
        self, canvas: CpuCanvas, composition: Composition, room: Size, keep: Collection[Picture]
    ) -> Picture:
        figure = self._with_painters(composition.figure)
        surface = self._surface(room, "f1", keep)
        write_bgra(surface.texture, canvas.pixels)
        return Picture(
            surface,
            canvas.camera.upside_down(),
            composition.bounds,
            composition.colour,
            parts=composition.figure.count,
            share=canvas.share,
            encoded=True,
            has_points=any(painter.has_points for painter, _ in figure),
            sampled=canvas.sampled,
            fullness=canvas.fullness,
            extra_seconds=canvas.extra_seconds,
        )

    def _draft_field(
        self, field: Field, shot: Shot, composition: Composition, keep: Collection[Picture]
    ) -> Job[Picture]:
        colour = composition.colour
        surface = self._surface(shot.size, "f1", keep)
        palette = self._palette.lookup(colour)
        canvas = Canvas(self.gpu, surface, composition.camera, palette, 1, shot.quality.allowance)
        seconds = yield from self.fields.draft(field, canvas, colour, shot.quality.field_detail)
        share = math.prod(canvas.camera.size) / math.prod(composition.camera.size)
        picture = Picture(surface, canvas.camera, composition.bounds, colour, share=share)
        return replace(picture, encoded=True, pass_seconds=seconds)

    def _field_of(self, fractal: Fractal, camera: Camera) -> Field:
        with self.caches.in_use():
            [field] = fractal.figure(Moment(any_view=True), camera).drawables
        assert isinstance(field, Field)
        return field

    def _with_painters(self, figure: Figure) -> Painted:
        return [(self._painters[type(each)], each) for each in figure.drawables]

    def _release_unused(self, figure: Painted) -> None:
        """The painters have one share of memory between them."""
        unused = set(self._painters.values()) - {painter for painter, _ in figure}
        for painter in unused:
            painter.release()
        if self.fields in unused:
            for helper in (self._rings, self.buffers, self.buffer_colourer):
                helper.release()

    def _surface(self, size: Size, dtype: str, keep: Collection[Picture]) -> Surface:
        return self._surfaces.unused(size, dtype, [picture.surface for picture in keep])


@contextmanager
def screenless_renderer() -> Iterator[Renderer]:
    """A renderer with an OpenGL context of its own, which needs no display."""
    with screenless_context() as context:
        yield Renderer(Gpu(context))


def _one_quick_field(figure: Figure) -> Field | None:
    """The figure's only drawable, if that is a field which one draw can finish."""
    match figure.drawables:
        case [Field() as field] if not is_carried(field):
            return field
    return None
