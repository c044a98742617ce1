"""Drawing on the CPU, all the way to a screen's pixels: the window's drafts and a video's frames.

A software GL takes four times as long to shrink and encode them. A video's frames differ from its
by rounding, far less than compression changes them.
"""

from collections.abc import Sequence
from threading import Lock
from typing import Any

import numpy as np

from visualiser.core.drawables import Drawable
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime.tasks import holding
from visualiser.rendering.canvas import CpuCanvas, PaletteLookup
from visualiser.rendering.finish import cpu_finish
from visualiser.rendering.painter import Painter
from visualiser.scene.sections import Colour

Painted = Sequence[tuple[Painter[Any], Drawable]]  # a figure's drawables, each with its painter


class CpuRenderer:
    def __init__(self) -> None:
        self._light = np.empty((0, 0, 4), np.float32)
        self._pixels = np.empty((0, 0), np.uint32)
        self._dark = True  # the light is all zero, unless a draft was given up half way
        self._lock = Lock()  # a task that was cancelled may still be drawing into those

    @staticmethod
    def is_ready(figure: Painted, colour: Colour) -> bool:
        """Whether it could draw the figure at once. Asking sets the compiler going."""
        can_lay = bool(figure) and all(painter.can_lay(each) for painter, each in figure)
        return can_lay and (_is_bare(figure, colour) or cpu_finish.is_ready())

    def draw(
        self,
        figure: Painted,
        camera: Camera,
        screen: Size,
        colour: Colour,
        palette: PaletteLookup,
        samples: int,
        allowance: float,
    ) -> CpuCanvas:
        """Its pixels are good until the next call. The `screen` shows so many from their middle."""
        with holding(self._lock):
            if self._pixels.shape != camera.size[::-1]:
                self._light = np.zeros((*camera.size[::-1], 4), np.float32)
                self._pixels = np.empty(camera.size[::-1], np.uint32)
            elif not self._dark:
                self._light[:] = 0
            canvas = CpuCanvas(self._light, self._pixels, camera, palette, samples, allowance)
            canvas.is_bare = self._dark = _is_bare(figure, colour)
            for painter, drawable in figure:
                painter.lay(drawable, canvas)
                canvas.blank = False
            if not canvas.is_bare:
                cpu_finish.encode(self._light, colour, screen, self._pixels)
            self._dark = True
            return canvas


def _is_bare(figure: Painted, colour: Colour) -> bool:
    """Whether it is one drawable that needs no final pass."""
    alone = len(figure) == 1 and not (colour.glow or colour.vignette)
    return alone and all(painter.can_encode(drawable) for painter, drawable in figure)
