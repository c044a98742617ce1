"""A zoom's frames from rings round its pole, each of which is iterated only once.

Ring k holds a field's numbers from the radius 2^-k to half of that, by angle and by the logarithm
of the radius. A frame needs ever fewer samples of a ring, the nearer that is to its middle. So
rings come in bands of several widths, and the narrow ones serve until the zoom brings a ring near.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial

import numpy as np

from visualiser.core.drawables import Field
from visualiser.core.geometry.camera import ROUGH, Camera, Point, log10
from visualiser.rendering.canvas import Canvas, clear
from visualiser.rendering.fields.painter import FieldPainter
from visualiser.rendering.gl.gpu import Box, Gpu, Surface, screen_pass
from visualiser.rendering.jobs import Job
from visualiser.rendering.sample_grid import SampleGrid
from visualiser.rendering.shot import Zoom

WIDEST = 16_384  # samples round a ring
# From the outside in: how many rings, and how many times narrower they are than the first.
_BANDS = ((3, 1), (2, 2), (3, 8), (6, 64))
# Above so many columns, other bands save memory at a small loss of smoothness.
LARGE = 8400
_LEAN_BANDS = ((2, 1), (2, 2), (2, 4), (2, 16), (6, 64))


@dataclass(eq=False)
class _Band:
    surface: Surface
    size: tuple[int, int]  # of one ring
    count: int  # of rings
    held: dict[int, int] = field(default_factory=dict)  # the ring in each slot


class RingPainter:
    def __init__(self, gpu: Gpu, fields: FieldPainter) -> None:
        self._gpu = gpu
        self._fields = fields
        self._zoom: Zoom | None = None
        self._bands: list[_Band] = []

    def release(self) -> None:
        self._zoom = None
        self._bands = []

    def paint(
        self, source: Field, zoom: Zoom, field_for: Callable[[Camera], Field], canvas: Canvas
    ) -> Job[None]:
        """`source` is the frame's own, for its colouring, and `field_for` gives a ring's."""
        self._prepare(zoom)
        camera = canvas.camera
        uniforms = {**canvas.palette.uniforms, **source.colouring}
        uniforms |= yield from self._fields.metered(source, canvas)
        depth = -math.log2(10) * log10(camera.radius) - math.log2(zoom.reach)
        first = math.floor(depth)
        pole = camera.radii_to(zoom.pole)
        clear(canvas.surface, camera.size)
        canvas.blank = False
        for band in self._bands:
            count = band.count
            for ring in range(first, first + count):
                if band.held.get(ring % count) != ring:
                    yield from self._iterate(band, ring, zoom, field_for, camera)
            radius = 2 ** (first - depth) / zoom.reach  # the frame's, in the first ring's
            to_offset = camera.pixels_to_radii()[:2] - [[0, 0, pole.real], [0, 0, pole.imag]]
            own = {
                "rings": band.surface.texture,
                "to_offset": to_offset * radius,
                "ring_size": band.size,
                "count": float(count),
                "first_slot": float(first % count),
                "first_view_radius": radius * abs(camera.corner),
                "least_radius": 0.5 * camera.finest * radius,
            }
            defines = {"TAPS": canvas.samples + 1, "INNERMOST": int(band is self._bands[-1])}
            shader = screen_pass("rings.frag", FIELD=source.shader, **defines, **source.defines)
            if box := _box_round(camera, zoom.pole, 1 / radius):
                canvas.run_shader(shader, uniforms | own, "add", box)
            first += count
            yield None

    def _prepare(self, zoom: Zoom) -> None:
        if self._zoom is None or self._zoom.columns != zoom.columns:
            self.release()
            self._gpu.context.gc()
            for count, narrower in _LEAN_BANDS if zoom.columns > LARGE else _BANDS:
                columns = max(zoom.columns // narrower, 32)
                rows = math.ceil(columns * math.log(2) / math.tau / 4) * 4
                self._bands.append(
                    _Band(self._gpu.surface((columns, rows * count)), (columns, rows), count)
                )
        elif self._zoom != zoom:
            for band in self._bands:
                band.held.clear()
        self._zoom = zoom

    def _iterate(
        self,
        band: _Band,
        ring: int,
        zoom: Zoom,
        field_for: Callable[[Camera], Field],
        like: Camera,
    ) -> Job[None]:
        """Iterate one ring, with the field of the view whose corners it passes through."""
        reach = abs(like.corner)
        radius = ROUGH.divide(ROUGH.power(2, -ring), Decimal(reach))
        camera = replace(like, center=zoom.pole, radius=radius, rotation=0.0)
        camera = replace(camera, mirror=False, stretch=1.0, skew=0.0)
        source = yield partial(field_for, camera)
        columns, rows = band.size
        slot = ring % band.count
        inwards = -math.log(2) / rows
        polar = np.array([[math.tau / columns, 0, 0], [0, inwards, math.log(reach * 2**slot)]])
        grid = SampleGrid(camera, 0j, band.surface, [(0, slot * rows, columns, rows)], polar=polar)
        band.held.pop(slot, None)
        yield from self._fields.iterator.advance(source, grid, math.inf, live=False)
        band.held[slot] = ring


def _box_round(camera: Camera, pole: Point, radii: float) -> Box | None:
    middle = (camera.view_of(pole) + camera.corner) / camera.pixel
    reach = radii / camera.finest + 2
    corners = np.add([middle.real, middle.imag], [[-reach], [reach]])
    low, high = np.clip(np.floor(corners), 0, camera.size).astype(int)
    left, bottom, width, height = np.append(low, high - low).tolist()
    return (left, bottom, width, height) if width and height else None
