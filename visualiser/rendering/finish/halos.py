"""The soft glow round a picture's bright parts."""

import math
from collections.abc import Collection

import numpy as np

from visualiser.core.geometry.camera import Camera, Size
from visualiser.rendering.canvas import Canvas
from visualiser.rendering.gl.gpu import Gpu, Surface, SurfacePool, screen_pass, whole
from visualiser.rendering.picture import Halo

_HALO_SIDE = 64  # cells along the shorter side, so a halo is as wide at any size


def halo_size(size: Size) -> Size:
    width, height = (min(round(side * _HALO_SIDE / min(size)), 1024) for side in size)
    return width, height


def halo_taps(size: Size) -> int:
    """How many samples a cell of the halo takes along each side."""
    return min(math.ceil(min(size) / _HALO_SIDE / 3), 8)


class Halos:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._surfaces = SurfacePool(gpu)
        self._scratch: Surface | None = None

    def spread(self, canvas: Canvas, camera: Camera, keep: Collection[Halo | None] = ()) -> Halo:
        """Of what the camera sees of the canvas. Only those in `keep` are not painted over."""
        size = halo_size(camera.size)
        taken = [halo.surface for halo in keep if halo]
        halo = Halo(self._surfaces.unused(size, "f4", taken), camera)
        self._scratch = self._gpu.surface(size, reuse=self._scratch, smooth=True)
        _blur(canvas, halo, self._scratch)
        return halo


def _blur(canvas: Canvas, halo: Halo, scratch: Surface) -> None:
    gpu = canvas.gpu
    size = halo.surface.size
    boxes = whole(size)
    taps = halo_taps(halo.camera.size)
    cell = np.diag([*np.divide(halo.camera.size, size), 1])
    to_canvas = halo.camera.pixels_to_pixels(canvas.camera) @ cell
    room = np.array(canvas.surface.size)
    gather = {
        "source": canvas.surface.texture,
        "to_source": to_canvas / room[:, None],
        "last": tuple((np.array(canvas.camera.size) - 0.5) / room),
    }
    gpu.draw(screen_pass("gather.frag", TAPS=taps), halo.surface.target, boxes, gather)
    for source, target, direction in (
        (halo.surface, scratch, (1, 0)),
        (scratch, halo.surface, (0, 1)),
    ):
        blur = {"source": source.texture, "size": size, "direction": direction, "sigma": 2.0}
        gpu.draw(screen_pass("blur.frag", REACH=6), target.target, boxes, blur)
