"""Iterated function systems, drawn by the chaos game.

A map [a, b, c, d, e, f, weight] sends (x, y) to (ax + by + e, cx + dy + f). A point that keeps
hopping through maps picked by their weights fills in the attractor.
"""

import math

import numpy as np
from pydantic import field_validator

from visualiser.core import limits
from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera
from visualiser.core.drawables import Density, Discs, Figure
from visualiser.core.parameters import Number, parameter
from visualiser.fractals.ifs.game import ChaosGame, Maps, game_of, weights_of
from visualiser.fractals.kind import Fractal, Moment

BARNSLEY = (
    (0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01),
    (0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85),
    (0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07),
    (-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07),
)

# Between these counts the picture passes from single sparks to a density.
_FEW, _MANY = 15_000, 400_000
_STAND_INS = 6000


class IteratedFunctions(Fractal):
    """The attractor of a set of affine maps."""

    kind = "ifs"
    palette = "fern"

    maps: tuple[tuple[Number, ...], ...] = parameter(
        BARNSLEY,
        "Each sends (x, y) to (ax + by + e, cx + dy + f). Without a weight, its area decides.",
        form="a list of maps [a, b, c, d, e, f, weight]",
    )
    points: int = parameter(30_000_000, "How many points the game plays.", 1, limits.POINTS)
    tones: tuple[Number, ...] = parameter(
        (),
        "The place in the palette, 0 to 1, that each map draws a point towards.",
        form="a list of numbers",
    )
    brightness: float = parameter(1.0, "How bright the thinly covered parts are.", 0.01, 100)

    @field_validator("maps")
    @classmethod
    def _check_maps(cls, maps: Maps) -> Maps:
        if not 1 <= len(maps) <= limits.MAPS:
            raise ValueError(f"needs from 1 to {limits.MAPS} maps, not {len(maps)}.")
        for number, row in enumerate(maps, 1):
            if len(row) not in (6, 7):
                raise ValueError(
                    f"map {number} has {len(row)} numbers. It needs [a, b, c, d, e, f, weight]."
                )
            if row[6:] and row[6] < 0:
                raise ValueError(f"map {number} has the weight {row[6]:g}. It must be 0 or more.")
        weights = weights_of(maps)
        if not weights.any():
            raise ValueError("every weight is 0. At least one must be above 0.")
        areas = np.array([max(abs(a * d - b * c), 1e-12) for a, b, c, d, *_ in maps])
        if weights @ np.log(areas) >= 0:
            raise ValueError(
                f"these maps do not contract, so they have no attractor: map {areas.argmax() + 1}"
                f" multiplies areas by {areas.max():g}. On average they must shrink them."
            )
        return maps

    def bounds(self, moment: Moment) -> Bounds:
        return self._game(moment).bounds

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        game, count = self._game(moment), self._count(moment)
        filled = float(np.interp(math.log1p(count), np.log([_FEW, _MANY]), [0, 1]))
        if moment.hurried and not game.ready():  # sparks stand in while numba compiles
            return Figure((_sparks(game, min(count, _STAND_INS), 1.0),), complete=False)
        density = Density(game, round(count), game.scatter, self.brightness, filled)
        return Figure((_sparks(game, count, 1 - filled), density) if filled < 1 else (density,))

    def _game(self, moment: Moment) -> ChaosGame:
        return game_of(self.maps, self.tones, moment.seed)

    def _count(self, moment: Moment) -> float:
        """A few points a second at first, and then more and more decades of them."""
        if moment.growth == 1:
            return self.points
        return (self.points + 1) ** (moment.growth**0.7) - 1


def _sparks(game: ChaosGame, count: float, opacity: float) -> Discs:
    """The first points, each large enough to see, and flaring as it lands."""
    points = game.opening[: math.ceil(count)]
    ages = count - np.arange(len(points))
    flare = np.exp(-ages / (1 + 0.12 * count))
    radius = game.bounds.span * 0.011 / (1 + min(count, 4 * _FEW)) ** 0.235
    return Discs(
        centers=points[:, :2],
        radii=radius * np.minimum(ages, 1) * (1 + 0.5 * flare),
        tones=points[:, 2],
        light=1 + 2 * flare,
        opacity=opacity,
    )
