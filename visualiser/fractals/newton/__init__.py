"""Newton's method: z -> z - R f(z) / f'(z) + C, until a step is below a millionth.

Plain Newton has R = 1 and C = 0, and paints each starting point by the root that it finds. Other
values give the Nova fractals, whose Mandelbrot form takes C from the pixel and starts at z = 1.
"""

import math
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationInfo, field_validator

from visualiser.core import limits
from visualiser.core.drawables import Arrays, Field, Figure, Uniforms
from visualiser.core.expressions.calculus import differential
from visualiser.core.expressions.equations import parse_function
from visualiser.core.expressions.statements import text_of
from visualiser.core.expressions.syntax import Tree, call, names_in
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Point
from visualiser.core.parameters.declaring import Pair, parameter
from visualiser.fractals.newton.method import Method, demands_of, method_of
from visualiser.fractals.newton.root_routine import NewtonRoutine
from visualiser.fractals.shared.channels import channels_of
from visualiser.fractals.shared.extra_terms import small_term
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.fractals.shared.named_numbers import NamedNumbers, named_numbers, values_of
from visualiser.fractals.shared.orbits import orbit_of
from visualiser.fractals.shared.precision import Precision, computed, precise_floor, precision_in
from visualiser.fractals.shared.shading import lamp_of

ColourBy = Literal["both", "root", "steps"]


class Newton(Fractal):
    """Where Newton's method leads from each point, and the Nova fractals."""

    kind = "newton"
    palette = "jewel"
    family = "Order and chaos"
    leading = ("function", "parameters", "relaxation")
    grows = False

    parameters: NamedNumbers = named_numbers()
    function: str = parameter(
        "z^5 - 1",
        "The function whose roots are sought.",
        form="an expression or an equation in z",
        unit="code",
    )
    relaxation: Pair = parameter((1.0, 0.0), "R, which scales each step.", form="[re, im]")
    constant: Pair | Literal["pixel"] = parameter(
        (0.0, 0.0), "C, which is added to each step.", form='[re, im] or "pixel"'
    )
    start: Pair = parameter((1.0, 0.0), 'The first z, if C is "pixel".', form="[re, im]")
    max_iterations: int | None = parameter(
        None,
        "Steps before giving up; left out, 200 and more with depth.",
        1,
        limits.ITERATIONS,
        steady=True,
    )
    colour_by: ColourBy = parameter("both", "The root that is found, the steps to it, or both.")
    relief: float = parameter(0.4, "How strongly slopes are lit from the side.", 0, 1)

    @field_validator("function")
    @classmethod
    def _check_function(cls, text: str, info: ValidationInfo) -> str:
        if "z" not in names_in(parse_function(text, tuple(info.data.get("parameters", ())))):
            raise ValueError('must depend on z, as "z^3 - 1" does.')
        return text

    @property
    def colouring(self) -> tuple[str, ...]:
        return ("relief",)

    def idle(self) -> set[str]:
        return set() if self.constant == "pixel" else {"start"}

    def response(self) -> dict[str, str]:
        """The basins hand their colours on, and twist. Nova's sets would not bear the twist."""
        drives = {
            "colour.shift": "value + 0.025 stride + 0.01 bass",
            "view.radius": "value / (1 + 0.04 bass)",
        }
        if self.constant == (0, 0):
            drives["fractal.relaxation.2"] = "value + 0.08 bass sin(flow / 3)"
        return drives

    def bounds(self, moment: Moment) -> Bounds:
        if self.constant == "pixel":
            return Bounds.box(-1.3, -0.85, 0.7, 0.85)
        return Bounds.box(-1.4, -1.4, 1.4, 1.4)

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return precise_floor(camera)

    def orbit(self, point: Point) -> NDArray[np.complex128]:
        pixel = complex(*map(float, point))
        value = self._function
        if self.constant == "pixel":
            z, c = complex(*self.start), pixel
        else:
            z, c = pixel, complex(*self.constant)
        slope = differential(value, {"z": 1})
        ratio = call("*", complex(*self.relaxation), call("/", value, slope))
        return orbit_of(call("+", call("-", "z", ratio), c), z, values_of(self.parameters), 1e6)

    def dual(self, point: Point) -> dict[str, Any]:
        return {"constant": tuple(map(float, point)) if self.constant == "pixel" else "pixel"}

    def regions(self, data: Arrays) -> NDArray[Any]:
        if self.constant == "pixel":
            return ~np.isnan(data["root"])
        return np.round(np.nan_to_num(data["root"]) + 0.0123, 2)

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"up to {self._most(self._method, camera):,} iterations"

    def variation(self, random: np.random.Generator) -> dict[str, Any]:
        """A function with other roots."""
        if random.random() < 0.5:
            return {"function": f"{text_of(self._function)} + 3 {small_term(random, 1)}"}
        return {"function": f"z^{random.integers(3, 9)} - 1 + 3 {small_term(random, 1)}"}

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        method = self._method
        values = values_of(self.parameters)
        field = self._field(method, camera, moment)
        demands = demands_of(self._function, tuple(values.items()))
        # Beside a critical point, one step throws z this many decades out.
        thrown = (method.degree - 1) * (camera.depth - math.log10(camera.pixel))
        least = Precision.DOUBLE if demands.doubles or thrown > 34 else Precision.SINGLE
        precision = max(precision_in(camera, moment.draft), least)
        if precision > Precision.SINGLE:
            routine = NewtonRoutine(
                ratio=method.ratio,
                magnification=method.magnification,
                shrinks=method.degree > 0,
                precision=precision,
                nova=self.constant == "pixel",
                any_view=moment.any_view,
            )
            values |= {
                "newton.fixed": complex(*field.uniforms["fixed_value"]),
                "newton.relaxation": complex(*self.relaxation),
                "newton.settled_squared": demands.settled**2,
                "newton.most": field.passes,
                "newton.relief": self.relief,
            }
            field = computed(field, routine, camera, values)
        return Figure((field,), not moment.draft)

    @property
    def _function(self) -> Tree:
        return _function_of(self.function, tuple(self.parameters))

    @property
    def _method(self) -> Method:
        return method_of(self._function, values_of(self.parameters))

    def _most(self, method: Method, camera: Camera) -> int:
        """The most iterations. A decade nearer to a critical point throws z out by degree - 1
        decades, and each step back takes only a share of 1 / degree."""
        depth = max(camera.depth, 0)
        returning = math.log(10) * method.degree**2 * depth
        wanted = round(200 * (1 + depth) ** 1.2 + returning)
        return self.max_iterations or min(wanted, limits.ITERATIONS)

    def _field(self, method: Method, camera: Camera, moment: Moment) -> Field:
        from_pixel = self.constant == "pixel"
        most = self._most(method, camera)
        uniforms = {
            **method.code.uniforms(values_of(self.parameters)),
            "center": tuple(map(float, camera.center)),
            "radius": float(camera.radius),
            "relaxation": self.relaxation,
            "fixed_value": self.start if from_pixel else self.constant,
            "max_iterations": most,
            "foresight": most if moment.draft else 0,
            "relief": self.relief,
            "lamp": lamp_of(camera),
        }
        defines = {
            **method.code.defines,
            "NOVA": int(from_pixel),
            "SHRINKS": int(method.degree > 0),
            "COLOUR_BY": get_args(ColourBy).index(self.colour_by),
            **({"ANY_VIEW": 1} if moment.any_view else {}),
        }
        colouring = {"relief": self.relief, "lamp_angle": math.atan2(*lamp_of(camera)[::-1])}
        return Field("fields/newton.glsl", uniforms, most, _decode, defines, colouring, _meter)


_function_of = lru_cache(maxsize=16)(parse_function)


def _decode(results: NDArray[np.float32]) -> Arrays:
    counts, _, x, y = channels_of(results)
    iterations = np.floor(counts).astype(np.int32)
    roots = np.where(iterations < 0, complex(np.nan, np.nan), x + 1j * y.astype(float))
    return {"root": roots, "iterations": iterations}


def _meter(results: NDArray[np.float32]) -> Uniforms:
    counts, smooth_counts, _, _ = channels_of(results)
    steps = np.sort(smooth_counts[counts >= 0].astype(float))
    if not len(steps):
        return {"lowest": 0.0, "spread": 1.0}
    lowest = steps[: len(steps) // 20 + 1].mean()
    return {"lowest": lowest, "spread": np.exp(np.log(np.abs(steps - lowest) + 1).mean())}
