"""The Markus-Lyapunov plane: x -> r x (1 - x), with r following a repeated word of A and B.

A is the point's x and B its y. After a warm-up, the exponent is the mean of ln|r (1 - 2x)|. It is
negative where the orbit is stable, and positive where it is chaotic.
"""

import math
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import field_validator

from visualiser.core import limits
from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera
from visualiser.core.drawables import Arrays, Field, Figure
from visualiser.core.errors import excerpt
from visualiser.core.parameters import parameter
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.fractals.shared.shading import float32_floor

_RUN = 8  # slopes that are multiplied before a logarithm is taken


class Lyapunov(Fractal):
    """Order and chaos in the logistic map, when its rate keeps switching between two values."""

    kind = "lyapunov"
    palette = "zircon"
    grows = False

    sequence: str = parameter("AB", "The order in which the rates A (x) and B (y) take turns.")
    iterations: int = parameter(
        400,
        "Steps that are averaged, rounded up to whole words.",
        1,
        limits.ITERATIONS,
        steady=True,
    )
    warm_up: int = parameter(
        100, "Steps before the averaging starts.", 0, limits.ITERATIONS, steady=True
    )
    start: float = parameter(0.5, "The first x.", 0, 1)

    @field_validator("sequence")
    @classmethod
    def _check_sequence(cls, sequence: str) -> str:
        word = "".join(sequence.split()).upper()
        if not 1 <= len(word) <= limits.LYAPUNOV_LETTERS or word.strip("AB"):
            raise ValueError(
                f'must be from 1 to {limits.LYAPUNOV_LETTERS} letters A and B, such as "AABAB",'
                f" not {excerpt(sequence)}."
            )
        return word

    def bounds(self, moment: Moment) -> Bounds:
        return Bounds.box(2.1, 2.1, 3.9, 3.9)

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return float32_floor(camera)

    def variation(self, random: np.random.Generator) -> dict[str, Any]:
        place = random.integers(len(self.sequence))
        cut = random.integers(2)
        letters = "".join(random.choice(["A", "B"], random.integers(1, 3)))
        return {"sequence": self.sequence[:place] + letters + self.sequence[place + cut :]}

    def regions(self, data: Arrays) -> NDArray[np.bool_]:
        return data["exponent"] < 0

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"{self.iterations:,} iterations"

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        word = self.sequence * math.ceil(_RUN / len(self.sequence))
        steps = [{"A": "STEP(rates.x)", "B": "STEP(rates.y)"}[letter] for letter in word]
        runs = [" ".join(steps[first : first + _RUN]) for first in range(0, len(word), _RUN)]
        warm_up, measured = (math.ceil(n / len(word)) for n in (self.warm_up, self.iterations))
        uniforms = {
            "center": tuple(map(float, camera.center)),
            "radius": float(camera.radius),
            "start": self.start,
            "warm_up": warm_up,
            "words": warm_up + measured,
        }
        defines: dict[str, str | int] = {"WORD": " TALLY ".join([*runs, ""]), "LETTERS": len(word)}
        return Figure(
            (Field("fields/lyapunov.glsl", uniforms, warm_up + measured, _decode, defines),)
        )


def _decode(results: NDArray[np.float32]) -> Arrays:
    return {"exponent": np.where(results[..., 1] > 0, np.inf, results[..., 0].astype(float))}
