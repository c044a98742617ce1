"""What every kind of fractal provides."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from visualiser.core import clock
from visualiser.core.colour.palette import Palette
from visualiser.core.drawables import Arrays, Figure
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import Parameters
from visualiser.fractals.shared.dimension import Dimension
from visualiser.fractals.shared.plugins import register


@dataclass(frozen=True)
class Moment:
    """All that a fractal depends on besides its own parameters."""

    growth: float = 1.0
    seed: int = 1
    deadline: float = math.inf  # on the clock; only the live window sets one
    draft: bool = False  # the view is moving, so a near likeness will do
    any_view: bool = False  # a field's numbers will be coloured for views of any turn and size
    widening: float = 1.0  # how much more the camera takes in than the screen will show

    @property
    def hurried(self) -> bool:
        return self.deadline < math.inf

    @property
    def overdue(self) -> bool:
        return clock.now() > self.deadline


class Fractal(Parameters):
    """A kind is its parameters and its mathematics. The methods may run on any thread.

    Defining a subclass with a `kind` registers it. Only `bounds` and `figure` must be written.
    What only some kinds can do is in `capabilities.py`.
    """

    kind: ClassVar[str]
    palette: ClassVar[str] = "aurora"
    grows: ClassVar[bool] = True
    shaped_by_seed: ClassVar[bool] = True  # and not only its grain
    family: ClassVar[str] = "Others"  # its group in the gallery
    leading: ClassVar[tuple[str, ...]] = ()  # the parameters that matter most, in order
    plugin: ClassVar[str] = ""  # the file or module that defined it, unless it is built in
    code_version: ClassVar[str] = ""  # a digest of a plugin's code, for what is kept on disk

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        register(cls, Fractal)

    @model_validator(mode="after")
    def _run_check(self) -> Self:
        self.check()
        return self

    def check(self) -> None:
        """Raises InputError for values that their declarations allow, but that cannot be drawn."""

    @property
    def colouring(self) -> tuple[str, ...] | None:
        """The parameters that change only a field's colours, which a zoom film may vary without
        iterating again. None if the figure is not a field that can be reused in that way."""
        return None

    @property
    def shading(self) -> dict[str, float]:
        """The uniforms that those parameters give, if the window's kept samples can take them."""
        return {}

    @classmethod
    def from_version_1(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Values to add to a scene of version 1, so that new defaults leave its picture alone."""
        return {}

    def idle(self) -> set[str]:
        """The parameters, and perhaps "seed", that have no effect now. The panel hides them."""
        return set()

    def drawn_from(self, seed: int) -> Self:
        """A copy with the parameters that were left open filled in, by chance or by rule."""
        return self

    def palette_for(self, seed: int) -> Palette:
        """The palette of a scene that names none."""
        return self.palette

    def response(self) -> dict[str, str]:
        """Drives for a scene that is given music, and has none of its own; by dotted key."""
        return {"colour.glow": "value + 0.5 bass", "view.radius": "value / (1 + 0.04 bass)"}

    def at_home(self) -> dict[str, Any]:
        """Values for the start of a dive, in the place of those that suit only a deep view."""
        return {}

    def for_thumbnail(self) -> Self:
        """A copy that is quicker to draw, and looks the same in a small picture."""
        return self

    @abstractmethod
    def bounds(self, moment: Moment) -> Bounds:
        """The box that a fitted view holds. It changes smoothly with growth."""

    @abstractmethod
    def figure(self, moment: Moment, camera: Camera) -> Figure:
        """What to draw."""

    def data(self, moment: Moment) -> Arrays:
        """The lists that the figure is drawn from. Arrays of pixels come from the renderer."""
        return {}

    @property
    def stages(self) -> int:
        """How many generations its growth passes through; 0 if it grows without any."""
        return 0

    @property
    def swells(self) -> bool:
        """Whether growth magnifies it as a whole, so that even a close view should follow."""
        return False

    def warnings(self) -> list[str]:
        """What is valid in its parameters, but is probably a slip."""
        return []

    def tally(self, moment: Moment, camera: Camera) -> str:
        """How much of it there is, in a few words for the status line. It must be quick."""
        return (
            f"generation {moment.growth * self.stages:.1f} of {self.stages}" if self.stages else ""
        )

    def dimension(self, moment: Moment) -> Dimension | None:
        """Its fractal dimension; None if only a picture can tell it, or nothing can."""
        return None

    def regions(self, data: Arrays) -> NDArray[Any] | None:
        """A label for each pixel of a picture's data. The fractal is where the labels change."""
        return None

    def variation(self, random: np.random.Generator) -> dict[str, Any]:
        """A small change by chance to the parameters that are text."""
        return {}

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        """Where a live zoom stops, because numbers or detail run out."""
        return Decimal(bounds.span * 1e-5)


class NoFractal(Fractal):
    """What a scene has that consists of layers alone."""

    grows = False
    family = "Worlds"

    def bounds(self, moment: Moment) -> Bounds:
        return Bounds.circle(1.0)

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        return Figure(())


NoFractal.kind = ""  # only now, so that it is not registered


def names_of_true(**conditions: bool) -> set[str]:
    return {name for name, holds in conditions.items() if holds}
