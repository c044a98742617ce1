"""Drawing on the CPU, all the way to a screen's pixels: the window's drafts and a video's frames.

A software GL is four times slower at this. A video's frames differ from OpenGL's only by rounding.
"""

from collections.abc import Sequence
from threading import Lock
from typing import Any

import numpy as np

from visualiser.core.drawables import Drawable
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime.tasks import holding
from visualiser.rendering.canvas import CpuCanvas, PaletteLookup
from visualiser.rendering.finish import clearing, cpu_finish
from visualiser.rendering.light import Encoded, Light
from visualiser.rendering.painter import Painter
from visualiser.rendering.picture import SOLIDITY_OF_POINTS
from visualiser.scene.sections import Colour

Painted = Sequence[tuple[Painter[Any], Drawable]]  # a figure's drawables, each with its painter


class CpuRenderer:
    def __init__(self) -> None:
        self._arrays: tuple[Light, Encoded] | None = None
        self._dark = True  # the light is all zero, unless a draft was given up half way
        self._background: tuple[object, Encoded] | None = None  # that a layer's draft is rid of
        self._lock = Lock()  # a task that was cancelled may still be drawing into those

    def release(self) -> None:
        self._arrays = self._background = None

    @staticmethod
    def is_ready(figure: Painted, colour: Colour) -> bool:
        """Whether it could draw the figure at once. Asking sets the compiler going."""
        can_lay = bool(figure) and all(painter.can_lay(each) for painter, each in figure)
        can_lay = can_lay and (
            not colour.is_clear or (clearing.is_ready() and cpu_finish.is_ready())
        )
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
        """The pixels are good until the next call. Their central `screen` sets the vignette."""
        with holding(self._lock):
            width, height = camera.size
            arrays = self._arrays
            if arrays is None or arrays[0].shape != (height, width, 4):
                arrays = np.zeros((height, width, 4), "f4"), np.empty((height, width), "u4")
                self._dark = True
            light, pixels = self._arrays = arrays
            if not self._dark:
                light[:] = 0
            canvas = CpuCanvas(light, pixels, camera, palette, samples, allowance)
            canvas.is_bare = self._dark = _is_bare(figure, colour)
            for painter, drawable in figure:
                painter.lay(drawable, canvas)
                canvas.blank = False
            if not canvas.is_bare:
                cpu_finish.encode(light, colour, screen, pixels)
            self._dark = True
            if colour.is_clear:
                background = self._bare_background(light, colour, screen)
                clearing.clear_background(pixels, background, _solidity_of(figure))
            return canvas

    def _bare_background(self, no_light: Light, colour: Colour, screen: Size) -> Encoded:
        key = (no_light.shape, colour.background, colour.vignette, screen)
        if self._background is None or self._background[0] != key:
            pixels = np.empty(no_light.shape[:2], "u4")
            cpu_finish.encode(no_light, colour, screen, pixels)
            self._background = key, pixels
        return self._background[1]


def _solidity_of(figure: Painted) -> float:
    """How much more opaque it is than it looks; 0 if its cover is its alpha already."""
    if any(painter.blends_in_srgb for painter, _ in figure):
        return 0
    return SOLIDITY_OF_POINTS if any(painter.has_points for painter, _ in figure) else 1


def _is_bare(figure: Painted, colour: Colour) -> bool:
    """Whether it is one drawable that needs no final pass."""
    alone = len(figure) == 1 and not (colour.glow or colour.vignette)
    return alone and all(painter.can_encode(drawable) for painter, drawable in figure)
