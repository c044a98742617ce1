"""Fractal flames (Scott Draves): the chaos game with curved maps, summed colours and a logarithm.

As in flam3, a flame's y points down.
"""

from decimal import Decimal
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from visualiser.core import limits
from visualiser.core.colour.palette import Palette
from visualiser.core.drawables import Discs, Exposure, Figure, FlameDensity
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import parameter
from visualiser.fractals.flame import offspring
from visualiser.fractals.flame.hues import palette_from
from visualiser.fractals.flame.queues import BATCH, Game, game_of, is_ready
from visualiser.fractals.flame.survey import bounds_of, brightness_of
from visualiser.fractals.flame.transforms import Transforms
from visualiser.fractals.shared.chaos_game import PlottedPoints, filled_by, points_at, sparks_of
from visualiser.fractals.shared.dimension import Dimension, box_dimension
from visualiser.fractals.shared.kind import Moment

_STAND_INS = 12_000  # sparks, while numba compiles
_FLIP = np.array([[1, -1, 1], [-1, 1, -1]])  # between a map of the flame's plane and one of ours
_TransformList = Annotated[
    Transforms,
    PlainValidator(Transforms.read),
    PlainSerializer(lambda transforms: [dict(each) for each in transforms]),
    WithJsonSchema({"type": "array", "items": {"type": "object"}}),
]


class Flame(PlottedPoints):
    """A fractal flame."""

    kind = "flame"
    palette = "ember"
    family = "Flames"
    leading = ("turn", "brightness", "gamma")
    thumbnail_points = 8_000_000

    transforms: _TransformList = parameter(
        Transforms(),
        "What the points hop through; left out, the seed breeds some.",
        form="a list of tables such as { weight = 2, julia = 1 }",
        steady=True,
    )
    turn: float = parameter(
        0.0, "Degrees that each map is turned; 360 closes a loop.", -1e6, 1e6, unit="degrees"
    )
    points: int = parameter(
        100_000_000, "How many points the game plays.", 1, limits.POINTS, steady=True
    )
    brightness: float | None = parameter(
        None, "Light for each e-fold of density; left out, it is metered.", 1e-4, 1e6
    )
    gamma: float = parameter(2.6, "How much the faint parts are lifted.", 0.1, 100)
    gamma_threshold: float = parameter(0.02, "Fainter light than this is lifted less.", 0, 10)
    vibrancy: float = parameter(1.0, "1 lifts colours whole, and 0 each channel alone.", 0, 30)
    highlight_power: float = parameter(
        0.7, "How soon what is too bright turns white; -1 only clips it.", -100, 100
    )
    estimator_radius: float = parameter(
        7.0, "Pixels over which a lone hit is spread.", 0, 25, steady=True
    )
    estimator_minimum: float = parameter(0.0, "And the least for any hits.", 0, 25, steady=True)
    estimator_curve: float = parameter(
        0.45, "The power of the hits that the radius falls by.", 0, 10, steady=True
    )
    supersample: int = parameter(
        1, "Cells along a pixel, each with a logarithm of its own.", 1, 16, steady=True
    )
    filter: float = parameter(0.5, "Twice the pixels' blur, as a deviation.", 0, 10, steady=True)
    palette_mode: Literal["linear", "step"] = parameter(
        "linear", "Whether the palette's 256 colours are blended.", steady=True
    )

    def drawn_from(self, seed: int) -> Self:
        if self.transforms:
            return self
        return self.model_copy(update={"transforms": offspring.bred_from(seed)})

    def palette_for(self, seed: int) -> Palette:
        return palette_from(seed)

    def response(self) -> dict[str, str]:
        """It turns with the music's clock, and flares on the kick."""
        return {
            "fractal.turn": "value + 2 flow + 2 stride",
            "fractal.gamma": "value (1 + 0.14 bass)",  # the brightness may be metered
            "view.radius": "value / (1 + 0.02 bass)",
        }

    def bounds(self, moment: Moment) -> Bounds:
        """The bounds before any turn, so that the camera holds still."""
        return bounds_of(self.drawn_from(moment.seed).transforms)

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        game = self._game(moment)
        count = points_at(moment.growth, self.points)
        filled = filled_by(count)
        exposure = Exposure._make(getattr(self, name) for name in Exposure._fields)
        sparks = partial(self._sparks, moment, camera)
        density = FlameDensity(
            sequence=game,
            count=round(count),
            scatter=game.scatter,
            batch=BATCH,
            roam=game.roam,
            tracers=game.tracers,
            exposure=exposure,
            brightness=self._brightness(moment.seed),
            opacity=filled,
            is_ready=is_ready,
            stand_in=partial(sparks, min(count, _STAND_INS), 1),
        )
        return Figure((sparks(count, 1 - filled), density) if filled < 1 else (density,))

    def dimension(self, moment: Moment) -> Dimension:
        points = self._game(moment).first(2_000_000)[:, :2]
        left, bottom, right, top = self.bounds(moment).sides
        within = ((points >= (left, bottom)) & (points <= (right, top))).all(axis=1)
        return Dimension(box_dimension(points[within]))

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return Decimal(bounds.span * 1e-3)

    def editable_maps(self) -> NDArray[np.float64]:
        maps = (each.value("map") for each in self.transforms.turned(self.turn))
        return np.reshape([(a, b, e, c, d, f) for a, b, c, d, e, f in maps], (-1, 2, 3)) * _FLIP

    def with_map(self, index: int, moved: NDArray[np.float64]) -> dict[str, Any]:
        (a, b, e), (c, d, f) = (moved * _FLIP).tolist()
        transforms = list(self.transforms)
        transforms[index] = transforms[index].changed(map=(a, b, c, d, e, f)).turned(-self.turn)
        return {"transforms": Transforms(transforms)}

    def pose(self, seed: int, like: "Flame") -> dict[str, Any]:
        transforms = self.transforms.turned(self.turn)
        own = {
            "transforms": transforms.turned(-like.turn),
            "brightness": self._brightness(seed),
            "turn": like.turn,
        }
        return dict(self) | own

    def child(self, random: np.random.Generator, way: int, mate: "Flame | None") -> dict[str, Any]:
        other = mate.transforms if mate else None
        transforms = offspring.child(self.transforms, random, way, other)
        metered = ("brightness", "gamma", "gamma_threshold", "vibrancy", "highlight_power")
        looks = {name: Flame.model_fields[name].default for name in metered}
        return {"transforms": transforms, **looks}

    def _sparks(self, moment: Moment, camera: Camera, count: float, opacity: float) -> Discs:
        return sparks_of(self._game(moment).opening, count, 3 * float(camera.radius), opacity)

    def _game(self, moment: Moment) -> Game:
        transforms = self.drawn_from(moment.seed).transforms.turned(self.turn)
        return game_of(transforms, moment.seed, self.palette_mode == "step")

    def _brightness(self, seed: int) -> float:
        return self.brightness or brightness_of(self.drawn_from(seed).transforms)
