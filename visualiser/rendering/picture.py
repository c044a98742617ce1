"""What the renderer gives: a painted surface, with all that the final pass needs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.rendering.gl.gpu import Surface
from visualiser.rendering.sample_grid import IterationBuffer
from visualiser.scene.sections import Colour

# However thickly points fall they never quite cover a pixel, yet at their usual density they look
# solid. This makes them opaque there, in a transparent picture.
SOLIDITY_OF_POINTS = 1.8


class Halo(NamedTuple):
    surface: Surface
    camera: Camera  # whose view it fills


@dataclass(frozen=True, eq=False)
class Picture:
    surface: Surface
    camera: Camera  # it fills `camera.size` pixels of the surface
    bounds: Bounds  # of the fractal
    colour: Colour
    halo: Halo | None = None
    exact: bool = False  # it is the finished frame, and no approximation
    share: float = 1.0  # how complete it is: its share of all the pixels, or of the points
    encoded: bool = False  # it is in sRGB already; unless it is clear, its alpha is the cover
    undithered: bool = False  # it is encoded in 16 bits, and is dithered when it goes to 8
    has_points: bool = False  # of which a draft takes as many as it has time for
    blends_in_srgb: bool = False  # its cover is meant for mixing in sRGB, as a flame's is
    pass_seconds: float = 0.0  # that its pixels took, if it is the draft of a field that morphs
    sampled: bool = False  # its points or its poses are others than the finished frame's
    fullness: float = 1.0  # the share that it has of the points that would make it sharp
    extra_seconds: float = 0.0  # spent on points beyond the minimum
    parts: int = 0  # how many points, marks or copies its figure has
    buffer: IterationBuffer | None = None  # the numbers that it was coloured from, if it is a field

    def detail_in(self, view: Camera) -> float:
        """About how sharp it looks through a camera, as a share of that one's rows."""
        return min(self.camera.density_in(view), 1) * math.cbrt(self.fullness)

    @property
    def grainy(self) -> bool:
        """Whether it lacks points, rather than pixels."""
        return self.has_points and self.share < 1
