"""The sunflower: seed i lies at the angle i * `angle` and the radius i ** `exponent`.

The head grows as a real one does. Each seed is born at the centre, turned by the divergence
angle from the one before, and is pushed straight outward by those that follow. A seed's number
is thus its age.
"""

import math

import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.drawables import Arrays, Discs, Figure
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import parameter
from visualiser.fractals.shared.golden_ratio import GOLDEN_ANGLE
from visualiser.fractals.shared.kind import Fractal, Moment


class Sunflower(Fractal):
    """Seeds on a spiral, each turned by the same angle from the last."""

    kind = "sunflower"
    palette = "sunflower"
    family = "Spirals and numbers"
    leading = ("seeds", "angle", "arms")

    seeds: int = parameter(1500, "How many seeds the full head has.", 1, limits.SEEDS)
    angle: float = parameter(
        GOLDEN_ANGLE, "Degrees from one seed to the next.", -360, 360, unit="degrees"
    )
    exponent: float = parameter(0.5, "Seed i lies at radius i^exponent; 0.5 packs evenly.", 0.1, 2)
    size: float = parameter(1.0, "A seed's size; at 1 neighbours just touch.", 0.05, 4)
    swelling: float | None = parameter(
        None, "Seed i's size grows as i^swelling; left out, it follows the room that it has.", 0, 2
    )
    arms: int = parameter(0, "Colour this many spiral arms; try a Fibonacci number.", 0, 1000)

    def idle(self) -> set[str]:
        return {"seed"}

    def response(self) -> dict[str, str]:
        """The head turns and twists, the seeds swell, and rings of colour run outward."""
        twist = 25 / max(self.seeds, 100)  # so that the rim is 25 degrees from the middle, at most
        return {
            "view.rotation": "value + 4 flow",
            "fractal.angle": f"value + {twist:.8f} sin(pi beat / 8)",
            "fractal.size": "value (1 + 0.08 bass)",
            "view.radius": "value / (1 + 0.025 bass)",
            "colour.shift": "value - 0.04 stride",
        }

    def bounds(self, moment: Moment) -> Bounds:
        # The camera backs away more slowly than the head swells, so that it is seen to grow.
        held = 0.03 * self.seeds + 0.97 * self._born(moment) + 1
        return Bounds.circle(held**self.exponent + self._room(np.array(held)).item())

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"{self._born(moment):,.0f} seeds"

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        ages = self._ages(moment)[::-1]  # the young lie on top
        maturity = ages / max(self._born(moment), 0.03 * self.seeds)
        ripeness = (1 - np.exp(-ages / 1.5)) * (0.72 + 0.38 * maturity**0.5)
        tones = maturity**0.62
        light = 1 + 1.2 * np.exp(-maturity * 70)
        if self.arms:  # every other arm is dimmed
            arms = self._arms(ages, moment)
            tones = 2 * arms / self.arms
            light = light * (1 - 0.82 * (arms % 2))
        seeds = Discs(
            centers=self._places(ages, moment),
            radii=self.size * self._room(ages) * ripeness,
            tones=tones,
            light=light,
            gloss=0.9,
        )
        return Figure((seeds,))

    def data(self, moment: Moment) -> Arrays:
        return {"points": self._places(self._ages(moment), moment)}

    def _born(self, moment: Moment) -> float:
        return self.seeds * moment.growth**2

    def _ages(self, moment: Moment) -> NDArray[np.float64]:
        born = self._born(moment)
        return born - np.arange(math.ceil(born), dtype=np.float64)[::-1]

    def _numbers(self, ages: NDArray[np.float64], moment: Moment) -> NDArray[np.float64]:
        """The ages that these seeds will have in the full head."""
        return np.rint(ages + self.seeds - self._born(moment))

    def _arms(self, ages: NDArray[np.float64], moment: Moment) -> NDArray[np.float64]:
        """Each seed's arm, numbered in order round the head. Seeds i and i + arms share one."""
        arm = self._numbers(ages, moment) % self.arms
        return arm * round(self.angle / 360 * self.arms) % self.arms

    def _places(self, ages: NDArray[np.float64], moment: Moment) -> NDArray[np.float64]:
        angles = np.radians(self._numbers(ages, moment) * self.angle % 360)
        return np.column_stack([np.cos(angles), np.sin(angles)]) * (ages**self.exponent)[:, None]

    def _room(self, ages: NDArray[np.float64]) -> NDArray[np.float64]:
        """The radius at which neighbours touch: each seed owns an area of d(pi r^2)/di."""
        natural = self.exponent - 0.5
        largest = 0.47 * math.sqrt(2 * math.pi * self.exponent) * self.seeds**natural
        swelling = natural if self.swelling is None else self.swelling
        return largest * (np.maximum(ages, 1) / self.seeds) ** swelling
