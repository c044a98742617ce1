"""What the renderer gives: a painted surface, with all that the final pass needs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.rendering.gl.gpu import Surface
from visualiser.rendering.sample_grid import IterationBuffer
from visualiser.scene.sections import Colour


class Halo(NamedTuple):
    surface: Surface
    camera: Camera  # whose view it fills


@dataclass(frozen=True, eq=False)
class Picture:
    surface: Surface
    camera: Camera  # it fills `camera.size` pixels of the surface
    bounds: Bounds  # of the fractal
    colour: Colour
    halo: Halo | None
    exact: bool  # False for an approximation
    share: float = 1.0  # of the pixels or the points that a picture with one sample has
    encoded: bool = False  # it has been through the final pass already; its alpha is the cover
    dense: bool = False  # it is made of points, of which a draft takes as many as it has time for
    has_alpha: bool = False  # its cover is meant for mixing in sRGB, as a flame's is
    thickness: float = math.inf  # new points a pixel, where fewer pixels would leave time for more
    buffer: IterationBuffer | None = (
        None  # the numbers that it was coloured from, if it is one field
    )

    @property
    def grainy(self) -> bool:
        """It is points that it lacks, not pixels."""
        return self.dense and self.share < 1
