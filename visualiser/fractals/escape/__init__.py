"""Escape time: iterate z -> f(z, c), and colour a point by how soon z runs away.

In the Mandelbrot form z starts at 0 and c is the pixel. In the Julia form z starts at the pixel
and c is fixed. The Burning Ship takes the absolute value of both parts of z before it raises z to
the power, and the Tricorn takes the conjugate.
"""

import cmath
import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Literal, get_args
from warnings import warn

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationInfo, field_validator

from visualiser.core import limits
from visualiser.core.drawables import Arrays, Field, Figure
from visualiser.core.errors import InputWarning
from visualiser.core.expressions.calculus import substituted
from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.statements import text_of
from visualiser.core.expressions.syntax import evaluate, names_in
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import ROUGH, Camera, Point, checked_point, log10
from visualiser.core.parameters.declaring import Pair, parameter
from visualiser.fractals.escape.formula import (
    FOLDS,
    Family,
    Fold,
    Formula,
    formula_of,
    read_formula,
)
from visualiser.fractals.escape.minibrots import FRAME, nearest_minibrot
from visualiser.fractals.escape.orbit_routine import EscapeRoutine
from visualiser.fractals.escape.perturbation.deep import Perturbation, perturbation_of
from visualiser.fractals.escape.perturbation.series import advance_series
from visualiser.fractals.escape.starts import box_round, moves_from_zero, start_warning
from visualiser.fractals.shared.capabilities import SmallCopy
from visualiser.fractals.shared.channels import channels_of
from visualiser.fractals.shared.counts import meter_counts, regions_of_counts
from visualiser.fractals.shared.extra_terms import small_term
from visualiser.fractals.shared.kind import Fractal, Moment, names_of_true
from visualiser.fractals.shared.named_numbers import NamedNumbers, named_numbers, values_of
from visualiser.fractals.shared.orbits import orbit_of
from visualiser.fractals.shared.precision import (
    Precision,
    computed,
    in_two_doubles,
    precise_floor,
    precision_in,
)
from visualiser.fractals.shared.shading import lamp_of

ColourBy = Literal["count", "distance", "stripes", "point-trap", "cross-trap", "ring-trap"]

_NEARING_DEEP = 0.7  # decades of zoom, from which perturbation is got ready
_STEPS_A_PERIOD = 200  # a small copy's edge needs so many times its period in iterations
_SLOW = 2000  # steps; 32 bits would miscount an orbit this long
_HOMES: dict[Family | None, tuple[float, float, float, float]] = {
    Family("none", 2): (-2.05, -1.12, 0.6, 1.12),
    Family("conjugate", 2): (-2.05, -1.6, 1.2, 1.6),
    Family("absolute", 2): (-2.05, -1.75, 1.2, 0.6),
    None: (-2.0, -1.6, 2.0, 1.6),
}


class EscapeTime(Fractal):
    """The Mandelbrot set, its relatives and their Julia sets, or a formula of your own."""

    kind = "escape"
    palette = "nocturne"
    family = "Escape time"
    leading = ("formula", "parameters", "julia", "colour_by")
    grows = False

    parameters: NamedNumbers = named_numbers()
    formula: str = parameter(
        "mandelbrot",
        "What is iterated.",
        form='mandelbrot, burning-ship, tricorn, or an expression such as "z^3 + c*sin(z)"',
        unit="code",
    )
    power: float = parameter(2.0, "The power of a named formula.", -64, 64, costly="compiles")
    julia: tuple[Decimal, Decimal] | str | None = parameter(
        None,
        "The constant c of a Julia set.",
        form="[re, im], or an expression of the named parameters",
    )
    start: str | None = parameter(
        None, "The first z, from c. Left out it is 0, or a critical point if 0 would never move."
    )
    max_iterations: int | None = parameter(
        None,
        "Steps before a point is inside; left out, it follows the depth.",
        1,
        limits.ITERATIONS,
        steady=True,
    )
    bailout: float | None = parameter(
        None,
        "The radius beyond which z has escaped; left out, 256 up to power 6.",
        0.001,
        1e15,
        steady=True,
    )
    colour_by: ColourBy = parameter(
        "count", "The smooth count, the distance to the set, a stripe average or an orbit trap."
    )
    period: float | None = parameter(
        None, "Counts in one run of the palette; left out, it follows the view.", 0.01, 1e9
    )
    bands: bool = parameter(False, "Whether each whole count has one flat colour.", steady=True)
    stripes: int = parameter(5, "Stripes in a full turn round 0.", 1, 16, costly="compiles")
    trap: Pair = parameter((0.0, 0.0), "Where the orbit trap lies.", form="[re, im]")
    relief: float = parameter(0.35, "How strongly slopes are lit from the side.", 0, 1)
    outline: float = parameter(1.0, "The width of the dark line along the set's edge.", 0, 100)
    interior: float = parameter(0.0, "How brightly the inside glows where orbits near 0.", 0, 1)

    @field_validator("formula")
    @classmethod
    def _check_formula(cls, text: str, info: ValidationInfo) -> str:
        read_formula(text, tuple(info.data.get("parameters", ())))
        return text

    @field_validator("start")
    @classmethod
    def _check_start(cls, text: str | None, info: ValidationInfo) -> str | None:
        if text is not None:
            parse(text, ("c", *info.data.get("parameters", ())))
        return text

    @field_validator("julia")
    @classmethod
    def _check_julia(cls, julia: Any, info: ValidationInfo) -> Any:
        if isinstance(julia, str):
            parse(julia, info.data.get("parameters", ()))
        elif julia is not None:
            checked_point(julia)
        return julia

    @classmethod
    def from_version_1(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Version 1 started z at c, where 0 led nowhere."""
        try:
            fractal = cls.model_validate(values)
        except ValueError:
            return {}
        formula = fractal.model_copy(update={"julia": None})._formula
        if fractal.start is not None or not fractal._starts_at_critical_point:
            return {}
        if fractal.julia is None:
            warn(str(start_warning(formula.step, "c", fractal._values)), InputWarning, stacklevel=2)
        return {"start": "c"}

    def warnings(self) -> list[str]:
        formula = self._formula
        if self.julia is not None or self.start is not None or formula.family:
            return []
        return list(filter(None, [start_warning(formula.step, formula.start, self._values)]))

    @property
    def colouring(self) -> tuple[str, ...]:
        return ("period", "bands", "relief", "outline")

    @property
    def shading(self) -> dict[str, float]:
        return {
            "smoothness": float(not self.bands),
            "period": self.period or 0.0,
            "relief": self.relief,
            "outline": self.outline * 0.0004,
        }

    def idle(self) -> set[str]:
        return names_of_true(
            stripes=self.colour_by != "stripes",
            trap=not self.colour_by.endswith("trap"),
            period=self.colour_by == "distance",
            bands=self.colour_by == "distance",
            start=self.julia is not None,
            power="power" not in names_in(read_formula(self.formula, tuple(self.parameters))),
        )

    def response(self) -> dict[str, str]:
        """Colours flow, and a Julia set breathes. Its c stays, as a nudge can turn it to dust."""
        if self.julia is None:
            return {
                "colour.shift": "value - 0.03 stride - 0.012 bass",
                "view.radius": "value / (1 + 0.03 bass)",
            }
        return {
            # They only sway, or the dark ground round the set would turn bright.
            "colour.shift": "value + 0.09 sin(pi stride / 8) + 0.012 bass",
            "view.radius": "value / (1 + 0.05 bass)",
            "view.rotation": "value + 5 sin(flow / 4)",
            "fractal.interior": "value (1 + 0.5 mid)",
        }

    def bounds(self, moment: Moment) -> Bounds:
        family = self._formula.family
        if self.julia is not None:
            return Bounds.box(-1.65, -1.15, 1.65, 1.15)
        if self._starts_at_critical_point and not self.parameters:
            formula = self._formula
            return Bounds.box(*(box_round(formula.step, formula.start, self.power) or _HOMES[None]))
        return Bounds.box(*_HOMES.get(family, (-1.4, -1.3, 1.4, 1.3)))

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return Decimal(f"1e-{limits.DIGITS}") if self._formula.family else precise_floor(camera)

    def at_home(self) -> dict[str, Any]:
        return {"period": 64.0} if self.period and self.period > 64 else {}

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"up to {self.max_iterations or iterations_at(camera.depth):,} iterations"

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        family = self._formula.family
        most = self.max_iterations or iterations_at(camera.depth)
        if family and moment.hurried and camera.depth > _NEARING_DEEP:
            advance_series.ready()  # so that it is compiled by the time it is needed
        precision = precision_in(camera, moment.draft)
        if precision == Precision.SINGLE and self._has_slow_passage(most):
            precision = Precision.DOUBLE
        elif precision == Precision.SINGLE:
            return Figure((self._field(camera, most, None, moment.any_view),))
        if family is None or precision_in(camera, False) == Precision.SINGLE:
            exact = precision >= precision_in(camera, False)
            return Figure((self._computed(camera, most, precision, moment.any_view),), exact)
        patterned = self.colour_by not in ("count", "distance")
        deep = perturbation_of(
            family, self._constant, most, self._bailout, camera, moment, patterned
        )
        if deep is None:
            return Figure((), False)
        return Figure((self._field(camera, most, deep, moment.any_view),), deep.exact)

    def orbit(self, point: Point) -> NDArray[np.complex128]:
        pixel = complex(*map(float, point))
        julia = self._constant
        values = self._values
        values["c"] = complex(*map(float, julia)) if julia else pixel
        start = pixel if julia else evaluate(self._formula.start, values)
        return orbit_of(self._formula.step, start, values, self._bailout)

    def dual(self, point: Point) -> dict[str, Any]:
        return {"julia": point if self.julia is None else None}

    def has_copies(self) -> bool:
        return self.julia is None and self._formula.family is not None

    def nearest_copy(self, camera: Camera, report: Callable[[str], object]) -> SmallCopy | None:
        family = self._formula.family
        assert family
        most = max(self.max_iterations or 0, iterations_at(camera.depth))
        found = nearest_minibrot(family, camera, most, report)
        if found is None:
            return None
        radius = ROUGH.multiply(found.size, Decimal(FRAME))
        needed = max(_STEPS_A_PERIOD * found.period, iterations_at(-log10(radius)), most)
        changes = {"max_iterations": min(needed, limits.ITERATIONS)}
        return SmallCopy(found.nucleus, radius, changes, f"A minibrot of period {found.period:,}")

    def variation(self, random: np.random.Generator) -> dict[str, Any]:
        """Another fold or power, one more term, or a Julia set from near the edge."""
        way = random.integers(4)
        if way == 0 and "power" not in self.idle():
            return {"formula": str(random.choice([*FOLDS])), "power": float(random.integers(2, 6))}
        if way <= 1:
            step = substituted(self._formula.step, {"power": self.power})
            return {"formula": f"{text_of(step)} + {small_term(random)}"}
        rotor = cmath.rect(1, random.uniform(0.9, math.tau - 0.9)) * random.uniform(1.0, 1.09)
        fixed = (rotor / self._degree) ** (1 / (self._degree - 1))  # where the slope is the rotor
        c = fixed - fixed**self._degree
        return {"julia": (Decimal(f"{c.real:.4f}"), Decimal(f"{c.imag:.4f}"))}

    def regions(self, data: Arrays) -> NDArray[np.bool_]:
        return regions_of_counts(data["iterations"])

    @property
    def _formula(self) -> Formula:
        power = int(self.power) if self.power.is_integer() else None
        names = tuple(self.parameters)
        is_julia = self.julia is not None
        return formula_of(self.formula, power, None if is_julia else self.start, names, is_julia)

    @property
    def _starts_at_critical_point(self) -> bool:
        """Whether z starts at a critical point other than 0, which was found for the formula."""
        if self.start is not None:
            return False
        formula = self._formula
        return formula.start != "c" and not moves_from_zero(formula.step, tuple(self.parameters))

    @property
    def _values(self) -> dict[str, complex]:
        return {"power": complex(self.power), **values_of(self.parameters)}

    @property
    def _constant(self) -> Point | None:
        if not isinstance(self.julia, str):
            return self.julia
        c = complex(evaluate(parse(self.julia, self.parameters), values_of(self.parameters)))
        c = c if cmath.isfinite(c) and abs(c) < limits.COORDINATE else limits.COORDINATE
        return Decimal(str(c.real)), Decimal(str(c.imag))

    @property
    def _degree(self) -> float:
        family = self._formula.family
        return family.power if family else max(abs(self.power), 2)

    @property
    def _horizon(self) -> float:
        """How far out z can go, while one more step still fits a float."""
        return 2 ** min(max(48 / self._degree, 1), 8)

    @property
    def _bailout(self) -> float:
        return self.bailout or self._horizon

    def _has_slow_passage(self, most: int) -> bool:
        """Whether this is a Julia set whose critical orbit creeps through a gap, and then escapes.

        Half its pixels do the same, in a time that the last bits of c decide."""
        if most < _SLOW or (julia := self._constant) is None:
            return False
        twin = self.model_copy(update={"julia": None, "colour_by": "count"})
        place = Camera(julia, Decimal("1e-9"), (1, 1))
        compute = twin._computed(place, most, Precision.DOUBLE, False).compute
        assert compute
        [[count, *_]] = compute(np.zeros(1, complex))
        return bool(count > _SLOW / 2)

    def _computed(self, camera: Camera, most: int, precision: Precision, any_view: bool) -> Field:
        julia = self._constant
        field = self._field(camera, most, None, any_view)
        routine = EscapeRoutine(
            self._formula, precision, bool(julia), self.colour_by, self.stripes, any_view
        )
        constant, rest = in_two_doubles(julia) if julia else (0j, 0j)
        horizon = field.uniforms["horizon_squared"]
        values = {
            "escape.julia": constant,
            "escape.julia_rest": rest,
            "escape.most": most,
            "escape.degree": round(self._degree),
            "escape.bailout_squared": self._bailout**2,
            "escape.horizon_squared": horizon,
            "escape.log_log_horizon": math.log(math.log(horizon) / 2),
            "escape.trap": complex(*self.trap),
        }
        return computed(field, routine, camera, self._values | values)

    def _field(self, camera: Camera, most: int, deep: Perturbation | None, any_view: bool) -> Field:
        formula = self._formula
        julia = self._constant
        family = formula.family
        stride = 8 if formula.code.cheap else 2
        c_size = math.hypot(*map(float, julia)) if julia else 0
        classic = family == ("none", 2) and not julia and self._bailout >= 2
        defines = {
            **formula.code.defines,
            "JULIA": int(julia is not None),
            "CONFORMAL": int(formula.conformal),
            "STRIDE": stride,
            "POWER": round(self._degree),
            # Whether an orbit that has passed the bailout can never come back.
            "ONE_WAY": int(family is not None and self._bailout >= max(c_size, 2)),
            "CARDIOID": int(classic and not deep and not self.interior),
            "INTERIOR": int(self.interior > 0),
            "COLOUR_BY": get_args(ColourBy).index(self.colour_by),
            "STRIPES": self.stripes,
            "SERIES": int(deep is not None),
            "PERTURBED": int(bool(deep and deep.tables)),
            "FOLD": get_args(Fold).index(family.fold) if family else 0,
            **({"ANY_VIEW": 1} if any_view else {}),
            "TERMS": len(deep.uniforms["series"]) - 1 if deep else 0,
        }
        uniforms = {
            **formula.code.uniforms(self._values),
            **(deep.uniforms if deep else {}),
            "center": tuple(map(float, camera.center)),
            "radius": float(camera.radius),
            "julia": tuple(map(float, julia or (0, 0))),
            "bailout_squared": self._bailout**2,
            "horizon_squared": max(self._bailout, self._horizon) ** 2,
            "max_iterations": most,
            "trap": self.trap,
            "lamp": lamp_of(camera),
        }
        lamp_angle = math.atan2(*lamp_of(camera)[::-1])
        return Field(
            "fields/escape/field.glsl",
            uniforms,
            math.inf if deep else most // stride + 1,
            _decode,
            defines,
            colouring={**self.shading, "interior": self.interior, "lamp_angle": lamp_angle},
            meter=meter_counts,
            tables=deep.tables if deep else {},
        )


def iterations_at(depth: float) -> int:
    """Enough iterations for the small copies of the set at so many decades of zoom."""
    return min(round(800 * (1 + max(depth, 0)) ** 1.7), limits.ITERATIONS)


def _decode(results: NDArray[np.float32]) -> Arrays:
    counts, *_ = channels_of(results)
    return {"iterations": counts.astype(np.int32)}
