"""Iterated function systems, drawn by the chaos game.

A map [a, b, c, d, e, f, weight] sends (x, y) to (ax + by + e, cx + dy + f). A point that keeps
hopping through maps picked by their weights fills in the attractor. In space a map has 13
numbers: its matrix by rows, its translation and its weight.
"""

from decimal import Decimal
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator

from visualiser.core import limits
from visualiser.core.drawables import Arrays, Density, Figure
from visualiser.core.errors import excerpt, suggest
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import Number, parameter
from visualiser.fractals.ifs import systems
from visualiser.fractals.ifs.game import ChaosGame, ColourBy, game_of
from visualiser.fractals.ifs.pieces import game_in_view, is_ready
from visualiser.fractals.shared.chaos_game import PlottedPoints, filled_by, points_at, sparks_of
from visualiser.fractals.shared.dimension import Dimension, box_dimension
from visualiser.fractals.shared.kind import Moment

Share = Annotated[float, Field(ge=0, le=1)]

_STAND_INS = 6000  # sparks, while numba compiles


class IteratedFunctions(PlottedPoints):
    """The attractor of a set of affine maps."""

    kind = "ifs"
    shaped_by_seed = False
    palette = "fern"
    family = "Ferns and chaos games"
    leading = ("maps", "colour_by", "brightness")

    maps: tuple[tuple[Number, ...], ...] = parameter(
        systems.NAMED["barnsley"],
        "Each sends (x, y) to (ax + by + e, cx + dy + f). Without a weight, its area decides.",
        form="a list of maps [a, b, c, d, e, f, weight] (13 numbers in space), or one of "
        + ", ".join(systems.NAMED),
    )
    points: int = parameter(
        30_000_000, "How many points the game plays.", 1, limits.POINTS, steady=True
    )
    colour_by: ColourBy = parameter(
        "address", "Where in the figure a point lies, the last map alone, or how thickly they fall."
    )
    tones: tuple[Number, ...] = parameter(
        (),
        "The place in the palette, 0 to 1, that each map draws a point towards.",
        form="a list of numbers",
    )
    brightness: float = parameter(1.0, "How bright the thinly covered parts are.", 0.01, 100)

    opacity: tuple[Share, Share, Share] = parameter(
        (1.0, 1.0, 1.0),
        "At the palette's start, middle and end: in a fern the stem, the pinnae and the tips.",
        form="three numbers from 0 to 1",
        steady=True,
    )

    @field_validator("maps", mode="before")
    @classmethod
    def _look_up(cls, maps: Any) -> Any:
        if isinstance(maps, str) and maps.lower() not in systems.NAMED:
            raise ValueError(f"there is no system {excerpt(maps)}. {suggest(maps, systems.NAMED)}")
        return systems.NAMED[maps.lower()] if isinstance(maps, str) else maps

    @field_validator("maps")
    @classmethod
    def _check_maps(cls, maps: systems.Maps) -> systems.Maps:
        if not 1 <= len(maps) <= limits.MAPS:
            raise ValueError(f"needs from 1 to {limits.MAPS} maps, not {len(maps)}.")
        for number, row in enumerate(maps, 1):
            if len(row) not in ((12, 13) if systems.is_in_space(maps) else (6, 7)):
                raise ValueError(
                    f"map {number} has {len(row)} numbers. It needs [a, b, c, d, e, f, weight],"
                    " unless all maps are in space, with 13 numbers each."
                )
            if len(row) % 2 and row[-1] < 0:
                raise ValueError(f"map {number} has the weight {row[-1]:g}. It must be 0 or more.")
        weights = systems.weights_of(maps)
        if not weights.any():
            raise ValueError("every weight is 0. At least one must be above 0.")
        areas = np.maximum(systems.areas_of(maps), 1e-12)
        if weights @ np.log(areas) >= 0:
            raise ValueError(
                f"these maps do not contract, so they have no attractor: map {areas.argmax() + 1}"
                f" multiplies areas by {areas.max():g}. On average they must shrink them."
            )
        return maps

    def idle(self) -> set[str]:
        return {"tones"} if self.colour_by == "density" else set()

    def response(self) -> dict[str, str]:
        """A fern sways and is gusted; any other figure lights up, and its colours run.

        The window can move a fern's picture without plotting it again, while its colours stay."""
        has_stem = systems.areas_of(self.maps).min() < 0.01  # from a map that flattens the figure
        swell = {"view.radius": "value / (1 + 0.04 bass)"}
        if has_stem and not systems.is_in_space(self.maps):
            return swell | {"view.skew": "value + 4 sin(pi beat / 4) + 1.5 sin(flow)"}
        return swell | {
            "fractal.brightness": "value (1 + 0.6 bass)",
            "colour.glow": "value + 0.25 bass",
            "colour.shift": "value + 0.08 treble" if has_stem else "value - 0.05 stride",
        }

    def bounds(self, moment: Moment) -> Bounds:
        return self._game(moment).bounds

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        game = self._game(moment)
        count = points_at(moment.growth, self.points)
        filled = filled_by(count)
        if moment.hurried and not is_ready(game, camera):  # sparks stand in while numba compiles
            span = min(game.bounds.span, 4 * float(camera.radius))  # or one could fill a close view
            stand_ins = sparks_of(game.opening, min(count, _STAND_INS), span, 1.0)
            return Figure((stand_ins,), complete=False)
        seen = game_in_view(game, camera)
        density = Density(
            sequence=seen,
            count=round(count),
            scatter=seen.scatter,
            brightness=self.brightness,
            opacity=filled * np.array(self.opacity),
            toned_by_density=self.colour_by == "density",
            in_space=game.in_space,
        )
        if filled >= 1:
            return Figure((density,))
        return Figure((sparks_of(game.opening, count, game.bounds.span, 1 - filled), density))

    def dimension(self, moment: Moment) -> Dimension:
        points = self._game(moment).first(2_000_000)[:, :-1]
        return Dimension(box_dimension(points), systems.similarity_dimension(self.maps))

    def data(self, moment: Moment) -> Arrays:
        """A picture cannot tell where points in space are, so the first million are listed."""
        game = self._game(moment)
        count = min(round(points_at(moment.growth, self.points)), 10**6)
        return {"points": game.first(count)[:, :3]} if game.in_space else {}

    def editable_maps(self) -> NDArray[np.float64]:
        return (
            np.empty((0, 2, 3)) if systems.is_in_space(self.maps) else systems.affine_of(self.maps)
        )

    def with_map(self, index: int, moved: NDArray[np.float64]) -> dict[str, Any]:
        (a, b, e), (c, d, f) = moved.tolist()
        weight = self.maps[index][moved.size :]  # none, if its area decides
        row = (a, b, c, d, e, f, *weight)
        return {"maps": (*self.maps[:index], row, *self.maps[index + 1 :])}

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        farthest = max(bounds.span, *map(abs, bounds.reaches))
        game = self._game(Moment())
        return Decimal(farthest * (3e-13 if game.contracts and not game.in_space else 3e-3))

    def _game(self, moment: Moment) -> ChaosGame:
        return game_of(self.maps, self.tones, self.colour_by, moment.seed)
