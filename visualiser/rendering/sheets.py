"""Sheets: a field's numbers, iterated once and coloured afresh for each view of a moving camera."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera, Size
from visualiser.core.drawables import Field, Uniforms
from visualiser.rendering.canvas import Canvas, PaletteTexture
from visualiser.rendering.gpu import Box, Gpu, Surface, whole
from visualiser.rendering.jobs import Job
from visualiser.rendering.painters.field import colouring_pass
from visualiser.rendering.painters.iteration import FieldIterator, SampleGrid, Sheet
from visualiser.rendering.picture import Halos, Picture
from visualiser.scene.sections import Colour

MOST_SHEETS = 4  # with the one that is being iterated
_MOST_SHOWN = 2
_PIXEL_BYTES = 16
_LARGEST = 1.5  # a sheet's sides beside the screen's
_METER_SIZE = (96, 96)


class SheetPainter:
    def __init__(
        self, gpu: Gpu, iterator: FieldIterator, palette: PaletteTexture, budget: int
    ) -> None:
        self._gpu = gpu
        self.iterator = iterator
        self._palette = palette
        self._most_pixels = budget // (_PIXEL_BYTES * (MOST_SHEETS + _MOST_SHOWN))
        self._halos = Halos(gpu)
        self._meter: Surface | None = None
        self._spare: list[Surface] = []
        self._shown: list[Surface] = []

    def room(self, screen: Size) -> Size:
        """The largest that a sheet can be. All surfaces have this size, and so are used again."""
        scale = min(math.sqrt(self._most_pixels / math.prod(screen)), _LARGEST)
        width, height = (min(int(side * scale), self._gpu.longest_side) for side in screen)
        return max(width, 1), max(height, 1)

    def iterate(
        self, source: Field, camera: Camera, screen: Size, shifted: Sheet | None = None
    ) -> Job[Sheet]:
        """What it shares with a sheet that is `shifted` from it by whole pixels is only copied."""
        grid = SampleGrid(camera, 0j, self._surface(screen))
        try:
            if shifted:
                self._pick(shifted, camera, grid.surface)
                grid.pending = _not_in(shifted.camera, camera)
                grid.begun = not grid.pending
            yield from self.iterator.advance(source, grid, math.inf, live=True)
        except GeneratorExit:
            self.discard(Sheet(source, grid))
            raise
        return Sheet(source, grid)

    def copy(self, sheet: Sheet, screen: Size) -> Sheet:
        camera = sheet.camera.panned(sheet.grid.shift * sheet.camera.pixel)
        grid = SampleGrid(camera, 0j, self._surface(screen), begun=True)
        self._pick(sheet, sheet.camera, grid.surface)
        return Sheet(sheet.source, grid)

    def discard(self, sheet: Sheet) -> None:
        self._spare.append(sheet.grid.surface)

    def pictures(
        self, sheets: Sequence[Sheet], view: Camera, colour: Colour, bounds: Bounds
    ) -> list[Picture]:
        """Of as much of each sheet as the view takes in. They are painted over by the next."""
        room = self.room(view.size)
        self._shown = [surface for surface in self._shown if surface.size == room]
        while len(self._shown) < len(sheets):
            self._shown.append(self._gpu.surface(room, smooth=True))
        fullest = next((sheet for sheet in sheets if sheet.camera.covers(view)), sheets[-1])
        palette = self._palette.lookup(colour)
        uniforms = {**palette.uniforms, **self._metered(fullest, view), "weight": 1.0}
        pictures = []
        halo = None
        for sheet, surface in zip(sheets, self._shown, strict=False):
            box = _seen_part(sheet.camera, view)
            camera = sheet.camera.part(box[:2], box[2:])
            canvas = Canvas(self._gpu, surface, camera, palette, 1, math.inf)
            numbers = {"results": sheet.grid.surface.texture, "first": box[:2]}
            shader = colouring_pass(self._gpu, sheet.source)
            canvas.cover(shader, {**sheet.source.colouring, **uniforms, **numbers}, "replace")
            if colour.glow > 0 and sheet is fullest:
                halo = self._halos.spread(canvas, view, [])
            share = min(sheet.camera.density_in(view), 1) ** 2
            pictures.append(Picture(surface, camera, bounds, colour, None, False, share))
        return [replace(picture, halo=halo) for picture in pictures]

    def release(self) -> None:
        self._spare = []
        self._shown = []

    def _metered(self, sheet: Sheet, view: Camera) -> Uniforms:
        if sheet.source.meter is None:
            return {}
        self._meter = self._gpu.surface(_METER_SIZE, reuse=self._meter)
        self._pick(sheet, replace(view, size=_METER_SIZE), self._meter)
        return sheet.source.meter(self._meter.read(_METER_SIZE))

    def _pick(self, sheet: Sheet, camera: Camera, onto: Surface) -> None:
        uniforms = {
            "source": sheet.grid.surface.texture,
            "to_source": camera.pixels_to_pixels(sheet.camera),
            "size": sheet.camera.size,
        }
        shader = self._gpu.screen_pass("pick.frag")
        self._gpu.draw(shader, onto.target, whole(camera.size), uniforms)

    def _surface(self, screen: Size) -> Surface:
        room = self.room(screen)
        self._spare = [surface for surface in self._spare if surface.size == room]
        return self._spare.pop() if self._spare else self._gpu.surface(room)


def _seen_part(camera: Camera, view: Camera) -> Box:
    """With a pixel more all round, for blending."""
    corners = view.corners_in(camera)
    low = np.clip(np.floor(corners.min(axis=1)) - 1, 0, np.subtract(camera.size, 1))
    high = np.clip(np.ceil(corners.max(axis=1)) + 1, low + 1, camera.size)
    left, bottom, width, height = np.append(low, high - low).astype(int).tolist()
    return left, bottom, width, height


def _not_in(old: Camera, new: Camera) -> list[Box]:
    """The columns and the rows that a shift has brought in."""
    width, height = new.size
    shift = np.clip(np.rint(new.corners_in(old)[:, 0]), (-width, -height), (width, height))
    across, up = shift.astype(int).tolist()
    columns = (width - across if across > 0 else 0, 0, abs(across), height)
    rows = (max(-across, 0), height - up if up > 0 else 0, width - abs(across), abs(up))
    return [box for box in (columns, rows) if box[2] and box[3]]
