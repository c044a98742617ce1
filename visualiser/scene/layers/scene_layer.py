"""A layer that shows a scene, once or as a crowd."""

from dataclasses import replace
from functools import cache
from typing import Any, ClassVar, Literal

from pydantic import SkipValidation

from visualiser.core import limits
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.parameters.declaring import parameter
from visualiser.scene.layer_keys import Layer, seconds
from visualiser.scene.model import Instant, Scene
from visualiser.scene.sections import checked_colour

# What each copy can have its own value of, with the limits. The rest is shared by a form's copies.
EACH_COPY = {
    "size": (0.001, 10),
    "opacity": (0, 1),
    "lean": (-360, 360),
    "start": (0, limits.DURATION),
    "speed": (0, 1000),
    "life": (1, limits.DURATION),
}
# The keys that do nothing unless the layer is a crowd.
OF_A_CROWD = ["arrange", "life", "size", "forms", "horizon", "haze", "haze_colour", "ground_colour"]


class SceneLayer(Layer, Scene):
    """It has any keys of a scene. `scene` takes them from a built-in name or a file."""

    FIXED: ClassVar = (*Layer.FIXED, "transparent", "copies", "arrange", "vary", "life", "forms")

    transparent: bool = parameter(
        True, "Whether its background is left out. It is, unless the layer sets one."
    )
    copies: int = parameter(1, "How many stand in the crowd.", 1, limits.COPIES)
    arrange: Literal["row", "ring", "scatter", "ground"] = parameter("row", "Where they stand.")
    vary: SkipValidation[dict[str, Any]] = parameter(
        {},
        f"Ranges for {', '.join(EACH_COPY)}, or for any number of the scene.",
        form="a table of ranges, such as vary.size = [0.5, 1]",
    )
    life: float | None = seconds(None, "Seconds from one birth of a copy to its next.", 1)
    size: float = parameter(1.0, "Scales every copy.", 0.001, 10)
    forms: int | None = parameter(
        None,
        "How many figures are grown for the copies to share; left out, one each for up to 24"
        " copies, and 8 for more.",
        1,
        limits.COPIES,
    )
    horizon: float = parameter(0.62, "The ground's far edge, as a share down the box.", -1, 1)
    haze: float = parameter(0.7, "How far the furthest on the ground fade into the haze.", 0, 1)
    haze_colour: str | None = parameter(
        None, "The haze's colour; left out, the outer scene's background.", unit="colour"
    )
    ground_colour: str | None = parameter(
        None, "The colour of the ground itself; left out, none is drawn.", unit="colour"
    )
    offset: SkipValidation[complex] = 0j  # of its camera by the outer scene's drift, in view units

    _check_colour = checked_colour("haze_colour", "ground_colour")

    @classmethod
    @cache
    def own_keys(cls) -> list[str]:
        return [name for name in super().own_keys() if name not in Scene.model_fields]

    @property
    def is_crowd(self) -> bool:
        return self.copies > 1 or bool(self.life or self.vary)

    @property
    def endless(self) -> bool:
        return bool(self.life or "life" in self.vary or self.loop) or super().endless

    @property
    def rewinds(self) -> bool:
        """In a crowd each copy loops alone, while the crowd's time and its lives go on."""
        return self.loop and not self.is_crowd

    def at(self, time: float) -> Instant:
        now = super().at(time)
        return replace(now, colour=now.colour.cleared()) if self.transparent else now

    def camera(self, time: float, size: Size, bounds: Bounds) -> Camera:
        return super().camera(time, size, bounds).panned(self.offset)


def figures_in(scene: Scene) -> int:
    """How many figures it draws. Copies within copies multiply."""
    layers = (each for each in scene.layers.values() if isinstance(each, SceneLayer))
    return bool(scene.fractal.kind) + sum(each.copies * figures_in(each) for each in layers)
