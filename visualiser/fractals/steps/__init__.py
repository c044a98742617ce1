"""Formulas with steps: statements for the start and for each step, and a test of escape.

They can keep what one expression cannot, such as the z before last of the Phoenix set, or how
near an orbit came to a trap.
"""

from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import field_validator, model_validator

from visualiser.core import limits
from visualiser.core.drawables import Arrays, Field, Figure
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Point
from visualiser.core.parameters.declaring import Pair, parameter
from visualiser.fractals.shared.channels import channels_of
from visualiser.fractals.shared.counts import meter_counts, regions_of_counts
from visualiser.fractals.shared.extra_terms import small_term
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.fractals.shared.named_numbers import NamedNumbers, named_numbers, values_of
from visualiser.fractals.shared.precision import Precision, computed, precise_floor, precision_in
from visualiser.fractals.steps.arithmetic import Arithmetic
from visualiser.fractals.steps.checked_formula import (
    OF_THE_SCREEN,
    CheckedFormula,
    checked_formula_of,
)
from visualiser.fractals.steps.pixel_routine import StepsRoutine

_STATEMENTS = "lines such as z = z^2 + c, with if, elif, else and end"
_MOST_IN_A_SHADER = 4096  # steps; its variables cannot be carried from draw to draw
_WORTH_SEEKING_CYCLES = 200  # steps


class Steps(Fractal):
    """A formula of several statements, with variables, branches and its own test of escape."""

    kind = "steps"
    palette = "nocturne"
    family = "Escape time"
    leading = ("step", "parameters", "julia")
    grows = False

    parameters: NamedNumbers = named_numbers()
    start: tuple[str, ...] = parameter((), "What is done first.", form=_STATEMENTS, unit="code")
    step: tuple[str, ...] = parameter(
        ("z = z^2 + c",), "What is repeated.", form=_STATEMENTS, unit="code"
    )
    escape: str = parameter(
        "|z| > 100", "The test after each step that ends an orbit.", unit="code"
    )
    finish: tuple[str, ...] = parameter(
        (), "What is done last. It may set tone, light or slot.", form=_STATEMENTS, unit="code"
    )
    julia: Pair | None = parameter(None, "The constant c of a Julia set.", form="[re, im]")
    max_iterations: int = parameter(
        500, "Steps before a point is inside.", 1, limits.ITERATIONS, steady=True
    )
    arithmetic: Arithmetic = parameter(
        "plain", "Whose rules hold for overflow, cuts and dividing by 0.", steady=True
    )

    @field_validator("start", "step", "finish", mode="before")
    @classmethod
    def _in_lines(cls, lines: object) -> object:
        return tuple(lines.splitlines()) if isinstance(lines, str) else lines

    @model_validator(mode="after")
    def _check_statements(self) -> Self:
        _ = self._formula
        return self

    @property
    def colouring(self) -> tuple[str, ...] | None:
        return () if self._formula.reads.isdisjoint(OF_THE_SCREEN) else None

    def idle(self) -> set[str]:
        return set() if self.dual((Decimal(0), Decimal(0))) else {"julia"}

    def response(self) -> dict[str, str]:
        """Only the colours and the camera move: nothing is known of what the parameters do."""
        return {
            "colour.shift": "value + 0.12 sin(pi stride / 8) + 0.012 bass",
            "view.radius": "value / (1 + 0.04 bass)",
            "view.rotation": "value + 4 sin(flow / 4)",
        }

    def bounds(self, moment: Moment) -> Bounds:
        sides = (-1.65, -1.15, 1.65, 1.15) if self.julia else (-2, -1.4, 1.4, 1.4)
        return Bounds.box(*sides)

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return 10 * precise_floor(camera)

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"up to {self.max_iterations:,} iterations"

    def regions(self, data: Arrays) -> NDArray[np.bool_]:
        return regions_of_counts(data.get("slots", data["iterations"]))

    def variation(self, random: np.random.Generator) -> dict[str, Any]:
        return {"step": (*self.step, f"z += {small_term(random)}")}

    def dual(self, point: Point) -> dict[str, Any]:
        if self._formula.reads.isdisjoint(("c", "ismand")):
            return {}
        return {"julia": None if self.julia else tuple(map(float, point))}

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        formula = self._formula
        values = {f"parameter.{name}": value for name, value in values_of(self.parameters).items()}
        own = self._view_values(camera, moment.any_view)
        field = Field(
            "fields/steps.glsl",
            {},
            self.max_iterations,
            partial(_decode, formula.colours_by),
            {f"BY_{formula.colours_by.upper()}": 1},
            meter=meter_counts if formula.colours_by == "count" else None,
        )
        short = self.max_iterations <= _MOST_IN_A_SHADER
        # Fractint's rules are those of doubles.
        if self.arithmetic == "plain" and short and precision_in(camera, False) == Precision.SINGLE:
            uniforms: dict[str, Any] = {name: (z.real, z.imag) for name, z in own.items()}
            uniforms |= {"center": tuple(map(float, camera.center)), "radius": float(camera.radius)}
            defines = {**field.defines, **formula.code.defines, "JULIA": int(bool(self.julia))}
            uniforms |= formula.code.uniforms(values)
            return Figure((replace(field, uniforms=uniforms, defines=defines),))
        values |= {f"steps.{name}": value for name, value in own.items()}
        cycles = formula.ends_in_cycles and self.max_iterations > _WORTH_SEEKING_CYCLES
        routine = StepsRoutine(formula, self.arithmetic, bool(self.julia), cycles)
        return Figure((computed(replace(field, uniforms=values), routine, camera, values),))

    @property
    def _formula(self) -> CheckedFormula:
        return checked_formula_of(
            self.start, self.step, self.escape, self.finish, tuple(self.parameters)
        )

    def _view_values(self, camera: Camera, any_view: bool) -> dict[str, complex]:
        """What the statements know of the view. An offset's dot product with "to_x" gives its x."""
        width, height = camera.whole.size
        x, y = camera.across(1), camera.across(1j)
        wider = taller = 1.0
        if self.arithmetic != "plain" and height > 1 and not any_view:
            # Fractint's corners are the middles of the corner pixels, on a screen of 4 by 3.
            wider, taller = height / (height - 0.75), height / (height - 1)
        x_to, y_to = (camera.orient(complex(a.real * wider, a.imag * taller)) for a in (x, y))
        pixel = camera.pixel * float(camera.radius)
        return {
            "to_x": complex(x_to.real, y_to.real),
            "to_y": complex(x_to.imag, y_to.imag),
            "to_column": complex(x.real, y.real) / camera.pixel,
            "to_row": -complex(x.imag, y.imag) / camera.pixel,
            "screen": complex(width, height),
            "spacing": complex(wider / camera.stretch, taller) * pixel,
            "julia": complex(*self.julia or (0, 0)),
            "limit": complex(self.max_iterations),
        }


def _decode(colours_by: str, results: NDArray[np.float32]) -> Arrays:
    counts, _, slots, _ = channels_of(results)
    arrays: Arrays = {"iterations": counts.astype(np.int32)}
    if colours_by == "slot":
        arrays["slots"] = np.clip(np.nan_to_num(slots), 0, 255).astype(np.uint8)
    return arrays
