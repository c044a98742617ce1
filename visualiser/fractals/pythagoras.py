"""The Pythagoras tree: each square carries a right triangle, and a square on either of its legs.

By Pythagoras' theorem every generation has the same area.
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from visualiser.core.bounds import Bounds
from visualiser.core.caches import cached
from visualiser.core.camera import Camera
from visualiser.core.drawables import Arrays, Figure, Fills, Strokes
from visualiser.core.parameters import parameter
from visualiser.fractals.shared.dimension import Dimension, segment_dimension
from visualiser.fractals.shared.growth import glow, grown, pairs
from visualiser.fractals.shared.kind import Fractal, Moment


class Pythagoras(Fractal):
    """Squares on the sides of right triangles."""

    kind = "pythagoras"
    palette = "meadow"

    generations: int = parameter(12, "How often squares sprout from squares.", 0, 19, steady=True)
    angle: float = parameter(45.0, "Degrees of the triangle's left corner.", 1, 89, unit="degrees")

    @property
    def stages(self) -> int:
        return self.generations + 1

    def bounds(self, moment: Moment) -> Bounds:
        return Bounds.around(pairs(_squares(self.angle, min(self.generations, 11))))

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        squares, shares = self._grown(moment)
        sides = np.abs(squares[:, 1] - squares[:, 0])
        smallness = np.log(sides) / (max(self.generations, 1) * math.log(0.5**0.5))
        facing = (squares[:, 1] - squares[:, 0]).imag / sides
        fills = Fills(
            corners=pairs(squares).reshape(-1, 2),
            starts=np.arange(len(squares) + 1) * 4,
            tones=np.clip(0.8 * smallness, 0, 1),
            light=glow(shares) * (0.85 + 0.25 * facing),
            opacity=0.85,
        )
        return Figure((Strokes(np.empty((0, 2, 2)), 0.0, 0.0, fills=fills),))

    def data(self, moment: Moment) -> Arrays:
        squares = self._grown(moment)[0]
        edges = np.stack([squares, np.roll(squares, -1, axis=1)], axis=2)
        return {"squares": pairs(squares), "segments": pairs(edges.reshape(-1, 2))}

    def dimension(self, moment: Moment) -> Dimension:
        return Dimension(segment_dimension(self.data(moment)["segments"]))

    def _grown(self, moment: Moment) -> tuple[NDArray[np.complex128], NDArray[np.float64]]:
        """A new square rises out of its base."""
        age = round(moment.growth * self.stages, 9)
        squares = _squares(self.angle, max(math.ceil(age) - 1, 0))
        shares = grown(age, np.floor(np.log2(np.arange(len(squares)) + 1)))
        bases = squares[:, [0, 1, 1, 0]]
        return bases + (squares - bases) * shares[:, None], shares


@cached(keep=4)
def _squares(angle: float, generations: int) -> NDArray[np.complex128]:
    """Their corners, anticlockwise from the left end of the base, generation by generation."""
    apex = cmath.rect(math.cos(math.radians(angle)), math.radians(angle))
    left = np.array([-0.5 + 0j])
    right = np.array([0.5 + 0j])
    levels = []
    for _ in range(generations + 1):
        up = 1j * (right - left)
        levels.append(np.column_stack([left, right, right + up, left + up]))
        peaks = left + up + (right - left) * apex
        left, right = np.append(left + up, peaks), np.append(peaks, right + up)
    return np.concatenate(levels)
