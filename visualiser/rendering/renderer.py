"""From a scene, a time and a size to a picture. It knows four drawables, and no kind."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from visualiser.core import clock
from visualiser.core.drawables import Arrays, Density, Drawable, Field, Figure, TrueColour
from visualiser.core.errors import InputError
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime import memory
from visualiser.core.runtime.caches import Caches
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.rendering.canvas import Canvas, PaletteTexture, clear, fineness_for
from visualiser.rendering.cpu_drafts import CpuDrafts
from visualiser.rendering.cpu_frames import CpuFrames
from visualiser.rendering.densities.painter import DensityPainter
from visualiser.rendering.fields.buffer_colouring import BufferColourer
from visualiser.rendering.fields.buffers import BufferPainter
from visualiser.rendering.fields.iteration import is_carried
from visualiser.rendering.fields.painter import FieldPainter
from visualiser.rendering.fields.rings import RingPainter, Zoom
from visualiser.rendering.finish.halos import Halos
from visualiser.rendering.finish.readback import PLAIN, OutputFormat, Pixels, Readback
from visualiser.rendering.flames import pyramid
from visualiser.rendering.flames.painter import drafting
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.direct_calls import write_bgra
from visualiser.rendering.gl.gpu import Gpu, Surface
from visualiser.rendering.gl.precompiler import NotCompiled, when_compiled
from visualiser.rendering.jobs import Job, finish
from visualiser.rendering.marks.painter import MarkPainter
from visualiser.rendering.marks.projection import projected
from visualiser.rendering.picture import Picture
from visualiser.scene.model import Instant, Scene
from visualiser.scene.sections import Colour

_LARGE = 360  # rows; a smaller frame is not worth the CPU's kernels


@dataclass(frozen=True)
class Shot:
    """A frame to be drawn. The fields from `allowance` on are for the live window."""

    scene: Scene
    time: float
    size: Size
    samples: int = 1
    allowance: float = math.inf  # seconds
    detail: float = 1.0  # the share of the pixels along each side that is drawn
    widen: Callable[[Camera], Camera] | None = None  # to take in where the view is heading
    draft: bool = False
    fleeting: bool = False  # the next frame will show another figure
    drafts_for: int = 0  # if it goes straight to a screen, the samples of the still to come
    zoom: Zoom | None = None  # in a film, whose rings its field is taken from


class Composition(NamedTuple):
    instant: Instant
    bounds: Bounds
    camera: Camera
    figure: Figure


class Renderer:
    """Owns the painters and their caches, which only ever make a frame faster."""

    def __init__(self, gpu: Gpu, share: memory.Share = memory.MAIN) -> None:
        self.gpu = gpu
        self.caches = Caches(share.figures)
        self.fields = FieldPainter(gpu, share.samples)
        self._rings = RingPainter(gpu, self.fields)
        self.densities = DensityPainter(gpu, share.samples)
        self.marks = MarkPainter(gpu)
        self.readback = Readback(gpu)
        self._palette = PaletteTexture(gpu)
        self.buffers = BufferPainter(gpu, self.fields, share.buffers)
        self.buffer_colourer = BufferColourer(gpu, self._palette)
        self._cpu_drafts = CpuDrafts(self.densities)
        self._cpu_frames = CpuFrames(self.densities)
        self._halos = Halos(gpu)
        self._slots: list[Surface] = []

    def draw(self, shot: Shot, keep: Collection[Picture] = ()) -> Job[Picture]:
        """Earlier pictures are painted over, except for those in `keep`."""
        composition = yield partial(self.compose, shot)
        while keep and not (composition.figure.drawables or composition.figure.complete):
            composition = yield partial(self.compose, shot)  # the last picture says more than none
        return (yield from when_compiled(self.gpu, partial(self.paint, shot, composition, keep)))

    def compose(self, shot: Shot) -> Composition:
        with self.caches.in_use():
            composition = compose(shot)
            game = _true_colour_in(composition.figure)
            if (
                game
                and shot.allowance < math.inf
                and not all([game.is_ready(), pyramid.is_ready()])
            ):
                return composition._replace(figure=Figure((game.sparks(),), complete=False))
            return composition

    def paint(
        self, shot: Shot, composition: Composition, keep: Collection[Picture] = ()
    ) -> Job[Picture]:
        instant, bounds, camera, figure = composition
        size = camera.size if camera.tile else shot.size
        if max(size) > self.gpu.longest_side:
            raise InputError(f"size: this OpenGL draws at most {self.gpu.longest_side:,} a side.")
        self._release_unused(figure)
        if shot.drafts_for and self._is_for_cpu(figure, instant.colour):
            return (yield from self._draft_on_cpu(shot, composition, keep))
        if shot.fleeting and _is_one_quick_field(figure):
            with suppress(NotCompiled):  # the longer way serves meanwhile
                return (yield from self._draft_field(shot, composition, keep))
        room = (max(size[0], camera.size[0]), max(size[1], camera.size[1]))
        # True colour takes much memory of its own, and a screen needs no more than half floats.
        halves = (
            shot.allowance < math.inf and len(figure.drawables) == 1 and _true_colour_in(figure)
        )
        surface = self._slot(room, "f2" if halves else "f4", keep)
        palette = self._palette.lookup(instant.colour)
        canvas = Canvas(self.gpu, surface, camera, palette, shot.samples, shot.allowance)
        exact = figure.complete and shot.detail == 1
        for layer in figure.drawables:
            if shot.zoom and isinstance(layer, Field):
                field_for = partial(self._field_of, shot.zoom.fractal)
                yield from self._rings.paint(layer, shot.zoom, field_for, canvas)
            else:
                exact &= yield from self._paint(layer, canvas)
        if canvas.blank:
            clear(surface, camera.size)
        glows = instant.colour.glow > 0 and not camera.tile
        kept = [picture.halo for picture in keep]
        halo = self._halos.spread(canvas, canvas.camera, kept) if glows else None
        self.gpu.context.gc()
        share = math.prod(canvas.camera.size) / math.prod(camera.size)
        buffer = self.fields.buffer if len(figure.drawables) == 1 else None
        picture = Picture(surface, canvas.camera, bounds, instant.colour, halo, exact, share)
        has_alpha = _true_colour_in(figure) is not None
        return replace(picture, dense=_is_dense(figure), has_alpha=has_alpha, buffer=buffer)

    def pixels(self, shot: Shot, output_format: OutputFormat = PLAIN) -> Pixels:
        """The exact frame."""
        return self.readback.read(finish(self.draw(shot)), output_format)

    def video_pixels(self, shot: Shot) -> Pixels:
        """The plain frame, but for rounding, by the quickest way."""
        composition = self.compose(shot)
        instant, _, camera, figure = composition
        if not (self.gpu.software and CpuFrames.can_draw(figure) and min(shot.size) >= _LARGE):
            job = when_compiled(self.gpu, partial(self.paint, shot, composition))
            return self.readback.read(finish(job), PLAIN)
        self._release_unused(figure)
        palette = self._palette.lookup(instant.colour)
        fineness = fineness_for(self.gpu, shot.size, shot.samples)
        return self._cpu_frames.draw(figure, camera, instant.colour, palette, fineness)

    def data(self, shot: Shot) -> Arrays:
        """The numbers that the frame is drawn from."""
        with self.caches.in_use():
            instant, _, camera, figure = compose(shot)
            arrays = instant.fractal.data(Moment(instant.growth, instant.seed))
        for layer in figure.drawables:
            if isinstance(layer, Field):
                arrays |= finish(self.fields.data(layer, camera))
            elif isinstance(layer, Density):
                arrays |= finish(self.densities.data(layer, camera))
        return arrays

    def release(self) -> None:
        """Let go of all that is kept for later frames."""
        self.caches.clear()
        self._release_unused(Figure(()))
        self._slots = []

    def _field_of(self, fractal: Fractal, camera: Camera) -> Field:
        with self.caches.in_use():
            [field] = fractal.figure(Moment(any_view=True), camera).drawables
        assert isinstance(field, Field)
        return field

    def _is_for_cpu(self, figure: Figure, colour: Colour) -> bool:
        return (_is_dense(figure) or self.gpu.software) and CpuDrafts.can_draw(figure, colour)

    def _draft_on_cpu(
        self, shot: Shot, composition: Composition, keep: Collection[Picture]
    ) -> Job[Picture]:
        instant, bounds, camera, figure = composition
        camera = drafting(camera) if _true_colour_in(figure) else camera
        colour = instant.colour
        palette = self._palette.lookup(colour)
        frame = shot.size if shot.widen else camera.size
        draw = partial(self._cpu_drafts.draw, figure, camera, frame, colour, palette)
        pixels, share = yield partial(draw, shot.drafts_for, shot.allowance)
        surface = self._slot(camera.size if shot.widen else shot.size, "f1", keep)
        write_bgra(surface.texture, pixels)
        camera = camera.upside_down()
        picture = Picture(surface, camera, bounds, colour, None, False, share)
        thickness = self.densities.thickness if _true_colour_in(figure) else math.inf
        return replace(picture, encoded=True, dense=_is_dense(figure), thickness=thickness)

    def _draft_field(
        self, shot: Shot, composition: Composition, keep: Collection[Picture]
    ) -> Job[Picture]:
        instant, bounds, camera, figure = composition
        colour = instant.colour
        surface = self._slot(shot.size, "f1", keep)
        canvas = Canvas(self.gpu, surface, camera, self._palette.lookup(colour), 1, shot.allowance)
        assert isinstance(figure.drawables[0], Field)
        yield from self.fields.draft(figure.drawables[0], canvas, colour)
        share = math.prod(canvas.camera.size) / math.prod(camera.size)
        return Picture(surface, canvas.camera, bounds, colour, None, False, share, encoded=True)

    def _release_unused(self, figure: Figure) -> None:
        """The painters have one share of memory between them."""
        for drawable, painter in (
            (Field, self.fields),
            (Field, self._rings),
            (Field, self.buffers),
            (Field, self.buffer_colourer),
            (Density, self.densities),
        ):
            if not any(isinstance(layer, drawable) for layer in figure.drawables):
                painter.release()

    def _paint(self, layer: Drawable, canvas: Canvas) -> Job[bool]:
        if isinstance(layer, Field):
            return self.fields.paint(layer, canvas)
        if isinstance(layer, Density):
            return self.densities.paint(layer, canvas)
        return self.marks.paint(layer, canvas)

    def _slot(self, size: Size, dtype: str, keep: Collection[Picture]) -> Surface:
        """A surface that none of the pictures is on."""
        self._slots = [slot for slot in self._slots if slot.size == size]
        taken = [picture.surface for picture in keep]
        for slot in self._slots:
            if slot.texture.dtype == dtype and slot not in taken:
                return slot
        gpu = self.gpu
        self._slots.append(
            gpu.encoded_surface(size) if dtype == "f1" else gpu.surface(size, dtype, smooth=True)
        )
        return self._slots[-1]


def _is_dense(figure: Figure) -> bool:
    return any(isinstance(layer, Density) for layer in figure.drawables)


def _true_colour_in(figure: Figure) -> TrueColour | None:
    return next((each.true_colour for each in figure.drawables if isinstance(each, Density)), None)


def _is_one_quick_field(figure: Figure) -> bool:
    layers = figure.drawables
    return len(layers) == 1 and isinstance(layers[0], Field) and not is_carried(layers[0])


@contextmanager
def screenless_renderer() -> Iterator[Renderer]:
    with screenless_context() as context:
        yield Renderer(Gpu(context))


def compose(shot: Shot) -> Composition:
    """All of a frame that needs no OpenGL."""
    instant = shot.scene.at(shot.time)
    moment = Moment(
        instant.growth, instant.seed, clock.now() + shot.allowance, shot.draft, bool(shot.zoom)
    )
    bounds = instant.fractal.bounds(moment)
    camera = shot.scene.camera(shot.time, shot.size, bounds)
    if shot.widen:
        camera = shot.widen(camera)
        moment = replace(moment, widening=min(camera.size) / min(shot.size))
    camera = camera.scaled(shot.detail)
    figure = instant.fractal.figure(moment, camera)
    if viewpoint := camera.viewpoint:
        figure = replace(
            figure, drawables=tuple(projected(layer, viewpoint) for layer in figure.drawables)
        )
    return Composition(instant, bounds, camera, figure)
