"""Drafts of densities and marks that never leave the CPU until they are ready for the screen."""

from threading import Lock

import numpy as np

from visualiser.core.drawables import Density, Field, Figure, Strokes
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime.tasks import holding
from visualiser.rendering.canvas import PaletteLookup
from visualiser.rendering.densities import tone_mapping
from visualiser.rendering.densities.painter import DensityPainter
from visualiser.rendering.finish import cpu_finish
from visualiser.rendering.flames import pyramid
from visualiser.rendering.light import Encoded
from visualiser.rendering.marks.crowds import Marks, are_ready, fills_of, lay_marks
from visualiser.rendering.marks.fill import fill
from visualiser.scene.sections import Colour

_USUAL_FINENESS = 2.4


class CpuDrafts:
    def __init__(self, densities: DensityPainter) -> None:
        self._densities = densities
        self._light = np.empty((0, 0, 4), np.float32)
        self._pixels = np.empty((0, 0), np.uint32)
        self._dark = True  # the light is all zero, unless a draft was given up half way
        self._lock = Lock()  # a task that was cancelled may still be drawing into those

    @staticmethod
    def can_draw(figure: Figure, colour: Colour) -> bool:
        """Asking sets the compiler going."""
        for layer in figure.drawables:
            if isinstance(layer, Field):
                return False
            if not isinstance(layer, Density):
                ready = are_ready(fills_of(layer))
            else:
                ready = (pyramid if layer.true_colour else tone_mapping).is_ready()
            if not ready:
                return False
        ready = bool(figure.drawables) and (_is_bare(figure, colour) or cpu_finish.is_ready())
        if ready and any(isinstance(layer, Strokes) for layer in figure.drawables):
            fill.ready()  # leaves may come
        return ready

    def draw(
        self,
        figure: Figure,
        camera: Camera,
        frame: Size,
        colour: Colour,
        palette: PaletteLookup,
        samples: int,
        allowance: float,
    ) -> tuple[Encoded, float]:
        """Gives pixels that are good until the next call, and the share of all points in them.

        The screen will show a `frame` of them, from about the middle."""
        # A density dims as its cells get finer. The usual window's is the brightest of the stills
        # that people compare, so its drafts aim between that and the others.
        fineness = _USUAL_FINENESS if samples == 2 else samples
        share = 1.0
        with holding(self._lock):
            if self._pixels.shape != camera.size[::-1]:
                self._light = np.zeros((*camera.size[::-1], 4), np.float32)
                self._pixels = np.empty(camera.size[::-1], np.uint32)
            elif not self._dark:
                self._light[:] = 0
            if _is_bare(figure, colour):
                [layer] = figure.drawables
                assert isinstance(layer, Density)
                self._dark = True
                share = self._densities.draft(layer, camera, palette, 1, allowance, self._pixels)
                return self._pixels, share
            light = self._light
            self._dark = False
            for layer in figure.drawables:
                assert not isinstance(layer, Field)
                if not isinstance(layer, Density):
                    blank = layer is figure.drawables[0]
                    lay_marks(Marks.of(layer), fills_of(layer), camera, palette, light, blank)
                elif np.any(layer.opacity):
                    draft = self._densities.draft
                    share = draft(layer, camera, palette, fineness, allowance, light)
            cpu_finish.encode(light, colour, frame, self._pixels)
            self._dark = True
            return self._pixels, share


def _is_bare(figure: Figure, colour: Colour) -> bool:
    """Whether it is true colour alone, which needs no final pass."""
    layer, *others = figure.drawables
    whole = isinstance(layer, Density) and layer.true_colour and np.all(layer.opacity == 1)
    return bool(whole) and not (others or colour.glow or colour.vignette)
