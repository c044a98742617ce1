"""A video's frames of marks and densities, finished on the CPU with all their samples and points.

A software GL takes four times as long to shrink and encode them. They differ from its frames by
rounding, far less than a video's compression does.
"""

import numpy as np

from visualiser.core.drawables import Density, Field, Figure
from visualiser.core.geometry.camera import Camera
from visualiser.rendering.canvas import PaletteLookup
from visualiser.rendering.densities.painter import DensityPainter
from visualiser.rendering.finish import cpu_finish
from visualiser.rendering.finish.readback import Pixels
from visualiser.rendering.marks.crowds import Marks, fills_of, lay_fine_marks
from visualiser.scene.sections import Colour


class CpuFrames:
    def __init__(self, densities: DensityPainter) -> None:
        self._densities = densities
        self._light = np.empty((0, 0, 4), np.float32)

    @staticmethod
    def can_draw(figure: Figure) -> bool:
        return not any(
            isinstance(layer, Field) or (isinstance(layer, Density) and layer.true_colour)
            for layer in figure.drawables
        )

    def draw(
        self, figure: Figure, camera: Camera, colour: Colour, palette: PaletteLookup, fineness: int
    ) -> Pixels:
        width, height = camera.size
        if self._light.shape != (height, width, 4):
            self._light = np.zeros((height, width, 4), np.float32)
        light = self._light
        for layer in figure.drawables:
            assert not isinstance(layer, Field)
            if not isinstance(layer, Density):
                lay_fine_marks(Marks.of(layer), fills_of(layer), camera, palette, fineness, light)
            elif np.any(layer.opacity):
                self._densities.lay(layer, camera, palette, fineness, light)
        bgra = np.empty((height, width, 4), np.uint8)
        cpu_finish.encode(light, colour, camera.size, bgra.view(np.uint32)[..., 0])
        return bgra[..., 2::-1]
