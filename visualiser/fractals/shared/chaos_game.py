"""What the kinds that plot points share.

The first few points of a chaos game are drawn as *sparks*: discs that are large enough to see.
As more come, these give way to a density.
"""

import math
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Discs
from visualiser.core.geometry.camera import Camera
from visualiser.fractals.shared.kind import Fractal, Moment

# Between these counts the picture passes from single sparks to a density.
_FEW = 15_000
_MANY = 400_000


class PlottedPoints(Fractal):
    """The base of kinds that plot as many points as their parameter `points` says."""

    thumbnail_points: ClassVar[int] = 4_000_000
    if TYPE_CHECKING:
        points: int

    def for_thumbnail(self) -> Self:
        return self.model_copy(update={"points": min(self.points, self.thumbnail_points)})

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"{points_at(moment.growth, self.points):,.0f} points"


def points_at(growth: float, points: int) -> float:
    """How many points are plotted by now: a few a second at first, and then whole decades."""
    return points if growth == 1 else (points + 1) ** (growth**0.7) - 1


def filled_by(count: float) -> float:
    """How far sparks have given way to the density, from 0 to 1."""
    return float(np.interp(math.log1p(count), np.log([_FEW, _MANY]), [0, 1]))


def sparks_of(opening: NDArray[np.float64], count: float, span: float, opacity: float) -> Discs:
    """The first points as discs that flare as they land. `opening` has rows of place and tone."""
    points = opening[: math.ceil(count)]
    ages = count - np.arange(len(points))
    flare = np.exp(-ages / (1 + 0.12 * count))
    radius = span * 0.011 / (1 + min(count, 4 * _FEW)) ** 0.235
    return Discs(
        centers=points[:, :-1],
        radii=radius * np.minimum(ages, 1) * (1 + 0.5 * flare),
        tones=points[:, -1],
        light=1 + 2 * flare,
        opacity=opacity,
    )
