"""The Markus-Lyapunov plane: x -> r x (1 - x), with r following a repeated word of A and B.

A is the point's x and B its y. After a warm-up, the exponent is the mean of ln|r (1 - 2x)|. It is
negative where the orbit is stable, and positive where it is chaotic.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import field_validator

from visualiser.core import limits
from visualiser.core.drawables import Arrays, Field, Figure
from visualiser.core.errors import excerpt
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.simd.complexes import Complex
from visualiser.core.native.simd.functions import log
from visualiser.core.native.simd.program import ConstantOf, Loop
from visualiser.core.native.simd.reals import Number, Truth
from visualiser.core.native.simd.wide import most, rough, where
from visualiser.core.parameters.declaring import parameter
from visualiser.fractals.shared.channels import channels_of
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.fractals.shared.precision import (
    Precision,
    computed,
    pixel_at,
    precise_floor,
    precision_in,
)

_RUN = 8  # slopes that are multiplied before a logarithm is taken


class Lyapunov(Fractal):
    """Order and chaos in the logistic map, when its rate keeps switching between two values."""

    kind = "lyapunov"
    palette = "zircon"
    family = "Order and chaos"
    leading = ("sequence",)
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

    @property
    def colouring(self) -> tuple[str, ...]:
        return ()

    def response(self) -> dict[str, str]:
        """Light runs along the ridges. The palette only sways, as it tells order from chaos."""
        return {
            "colour.shift": "value - 0.035 (1 - cos(pi stride / 4)) - 0.012 bass",
            "view.radius": "value / (1 + 0.03 bass)",
        }

    def bounds(self, moment: Moment) -> Bounds:
        return Bounds.box(2.1, 2.1, 3.9, 3.9)

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return precise_floor(camera)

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
        field = Field("fields/lyapunov.glsl", uniforms, warm_up + measured, _decode, defines)
        precision = precision_in(camera, moment.draft)
        if precision > Precision.SINGLE:
            values = {"start": self.start, "warm_up": warm_up, "words": warm_up + measured}
            field = computed(field, _Routine(word, precision), camera, values)
        return Figure((field,), precision == precision_in(camera, False))


class _Pixel(NamedTuple):
    rates: Complex
    x: Number
    slope: Number  # the product of the slopes so far is this, times
    doublings: Number  # 2 to this power
    words: Number


@dataclass(frozen=True)
class _Routine:
    """`lyapunov.glsl` on the CPU, where 32 bits are too few."""

    word: str
    precision: Precision

    @property
    def loops(self) -> tuple[Loop, ...]:
        return (self._follow_word,)

    def start(self, offset: Complex, constant: ConstantOf) -> _Pixel:
        rates = pixel_at(offset, constant, self.precision)
        # At exactly 4, x would drop from a half onto 1, and from there onto 0 for ever.
        a, b = (where(rough(r - 4).equals(0), 4 - 1e-15, r) for r in (rates.x, rates.y))
        return _Pixel(Complex(a, b), Complex(constant("start").x).filled(rates).x, 1.0, 0.0, 0.0)

    def _follow_word(self, pixel: _Pixel, constant: ConstantOf) -> tuple[_Pixel, Truth]:
        rates, x, slope, doublings, words = pixel
        for first in range(0, len(self.word), _RUN):
            run: Number = 1.0
            for letter in self.word[first : first + _RUN]:
                rate = rates.x if letter == "A" else rates.y
                run = run * (rough(rate) * rough(1 - x * 2))
                x = (rate * x) * (1 - x)
            slope = slope * most(1e-30, abs(run))
            doublings = doublings + slope.exponent()
            slope = slope * (-slope.exponent()).power_of_two()
        measured = words >= constant("warm_up").x
        slope, doublings = where(measured, slope, 1.0), where(measured, doublings, 0.0)
        return _Pixel(rates, x, slope, doublings, words + 1), words + 1 < constant("words").x

    def finish(self, pixel: _Pixel, constant: ConstantOf) -> list[Number]:
        steps = (constant("words").x - constant("warm_up").x) * len(self.word)
        exponent = (log(pixel.slope) + pixel.doublings * math.log(2)) / steps
        kept = abs(rough(pixel.x)) <= 4
        return [where(kept, exponent, 0.0), where(kept, 0.0, 1.0), 0.0, 0.0]


def _decode(results: NDArray[np.float32]) -> Arrays:
    exponents, diverged, _, _ = channels_of(results)
    return {"exponent": np.where(diverged > 0, np.inf, exponents.astype(float))}
