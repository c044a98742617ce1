"""Escape time on the CPU, where 32 bits are too few. It follows `field.glsl` step by step."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from visualiser.core.expressions.syntax import Tree
from visualiser.core.native.simd.complexes import Complex, either, values_of
from visualiser.core.native.simd.functions import angle, log
from visualiser.core.native.simd.program import ConstantOf, Loop
from visualiser.core.native.simd.reals import Number, Truth
from visualiser.core.native.simd.wide import clamped, least, most, where
from visualiser.fractals.escape.formula import Formula
from visualiser.fractals.shared.precision import Precision, pixel_at

_STRIDING, _ENDING, _ENDED = 0.0, 1.0, 2.0
_STRIDE = 8  # steps
_FOLLOWED = 8  # steps at most, from the bailout to the horizon


class Orbit(NamedTuple):
    z: Complex
    dx: Complex  # how z changes along the view's axes, per radius
    dy: Complex
    n: Number
    pattern: Number


class Pixel(NamedTuple):
    c: Complex
    orbit: Orbit
    before: Orbit  # a step earlier, once it is ending
    stage: Number
    count: Number
    closest: Number  # the least |z|^2
    saved: Complex  # an earlier z, to notice a cycle by
    saved_until: Number


@dataclass(frozen=True)
class EscapeRoutine:
    formula: Formula
    precision: Precision
    julia: bool
    colour_by: str
    stripes: int
    any_view: bool

    @property
    def loops(self) -> tuple[Loop, ...]:
        return self._stride_on, self._end

    def start(self, offset: Complex, given: ConstantOf) -> Pixel:
        pixel = pixel_at(offset, given, self.precision)
        if self.julia:
            c = given("escape.julia").filled(pixel) + given("escape.julia_rest")
            radius = given("view.radius").x
            z, dx, dy = pixel, Complex(radius), Complex(0.0, radius)
        else:
            c = pixel
            z, dx, dy = self._worked_out(self.formula.starts, {"c": c}, {}, given)
        pattern = 4.0 if self.colour_by.endswith("trap") else 0.0
        orbit = Orbit(z.filled(pixel), dx, dy, 0.0, pattern)
        return Pixel(c, orbit, orbit, _STRIDING, -1.0, 1e30, Complex(1e9).filled(pixel), 0.0)

    def _stride_on(self, pixel: Pixel, given: ConstantOf) -> tuple[Pixel, Truth]:
        """Several steps at a time, since a test costs more than a step. It stops short of the
        stride in which z escapes."""
        orbit = pixel.orbit
        bailout = given("escape.bailout_squared").x
        going = pixel.stage.equals(_STRIDING) & (orbit.z.rough().norm() <= bailout)
        closest = pixel.closest
        for _ in range(
            _STRIDE if self.formula.code.cheap and self.precision < Precision.WIDE else 1
        ):
            orbit = self._advanced(orbit, pixel.c, given)
            size = orbit.z.rough().norm()
            going &= size <= bailout
            closest = least(size, closest)
        going &= orbit.n <= given("escape.most").x
        caught = going & ((orbit.z - pixel.saved).rough().norm() <= given("view.same").x)
        saves = orbit.n > pixel.saved_until  # Brent's method
        return pixel._replace(
            orbit=either(going, orbit, pixel.orbit),
            stage=where(caught, _ENDED, where(going, _STRIDING, most(pixel.stage, _ENDING))),
            closest=where(going, closest, pixel.closest),
            saved=either(saves, orbit.z, pixel.saved),
            saved_until=where(saves, orbit.n * 1.5, pixel.saved_until),
        ), going & ~caught

    def _end(self, pixel: Pixel, given: ConstantOf) -> tuple[Pixel, Truth]:
        """Step by step past the bailout, and on to the horizon."""
        orbit = pixel.orbit
        size = orbit.z.rough().norm()
        live = pixel.stage.equals(_ENDING)
        escapes = live & (pixel.count < 0) & ~(size <= given("escape.bailout_squared").x)
        count = where(escapes, orbit.n, pixel.count)
        followed = (size <= given("escape.horizon_squared").x) & (orbit.n < count + _FOLLOWED)
        going = live & (followed | (count < 0) & (orbit.n < given("escape.most").x))
        return pixel._replace(
            orbit=either(going, self._advanced(orbit, pixel.c, given), orbit),
            before=either(going, orbit, pixel.before),
            count=count,
        ), going

    def finish(self, pixel: Pixel, given: ConstantOf) -> list[Number]:
        orbit, before = (each._replace(z=each.z.rough()) for each in (pixel.orbit, pixel.before))
        finite = abs(orbit.z.x) + abs(orbit.z.y) <= 1e30
        log_z = where(finite, 0.5 * log(orbit.z.norm()), 88.0)
        stepped = (before.n + 1).equals(orbit.n)
        earlier = where(stepped, 0.5 * log(before.z.norm()), log_z / given("escape.degree").x)
        horizon = given("escape.log_log_horizon").x
        last = _log_log(earlier)
        share = clamped((horizon - last) / most(_log_log(log_z) - last, 1e-6), 0.0, 1.0)
        before = either(stepped, before, orbit)
        pattern = before.pattern + where(finite, (orbit.pattern - before.pattern) * share, 0.0)
        distance, lit = self._distance_and_light(either(finite, orbit, before), given)
        pattern = log(distance) if self.colour_by == "distance" else pattern
        inside = pixel.count < 0
        return [
            pixel.count,
            where(inside, 0.0, orbit.n - pixel.count - 1 + share),
            where(inside, log(pixel.closest + 1e-37) * 0.7213475, pattern),  # log2 of |z|
            where(inside, 0.0, _packed(distance, lit)),
        ]

    def _distance_and_light(self, orbit: Orbit, given: ConstantOf) -> tuple[Number, Number]:
        size = most(orbit.z.norm(), 1e-18)
        dy = orbit.dx.turned() if self.formula.conformal else orbit.dy
        slope = Complex(orbit.z.dot(orbit.dx), orbit.z.dot(dy)) * (1 / size)
        gentle = slope.norm() <= 1e30
        steepness = where(gentle, slope.norm().sqrt() + 1e-20, 1e15)
        lit = where(gentle, slope.dot(given("view.lamp")) / steepness, 0.0)
        if self.any_view:
            lit = where(gentle, angle(slope.x, slope.y) * (1 / math.pi), -1.0)
        return most(0.5 * log(size), 1.0) / steepness, lit

    def _advanced(self, orbit: Orbit, c: Complex, given: ConstantOf) -> Orbit:
        slopes = {"dx": orbit.dx, "dy": orbit.dy}
        z, dx, dy = self._worked_out(self.formula.steps, {"z": orbit.z, "c": c}, slopes, given)
        z = z.filled(c)
        dy = orbit.dy if self.formula.conformal else dy
        return Orbit(z, dx, dy, orbit.n + 1, self._noted(orbit.pattern, z.rough(), given))

    def _worked_out(
        self,
        trees: tuple[Tree, ...],
        points: Mapping[str, Complex],
        slopes: Mapping[str, Complex],
        given: ConstantOf,
    ) -> list[Complex]:
        """A point and its two slopes. These only shade, so doubles do for them."""
        radius = given("view.radius").x
        roughly = {name: point.rough() for name, point in points.items()}
        changes = {**roughly, **slopes, "cx": Complex(radius), "cy": Complex(0.0, radius)}
        return [*values_of([trees[0]], points, given), *values_of(list(trees[1:]), changes, given)]

    def _noted(self, pattern: Number, z: Complex, given: ConstantOf) -> Number:
        if self.colour_by == "stripes":
            wave = unit = z * (1 / (z.norm() + 1e-30).sqrt())
            for _ in range(1, self.stripes):
                wave *= unit
            return pattern + (wave.y - pattern) * 0.09
        if not self.colour_by.endswith("trap"):
            return pattern
        way = z - given("escape.trap")
        gap = least(abs(way.x), abs(way.y)) if self.colour_by == "cross-trap" else way.norm().sqrt()
        return least(
            abs(gap - 0.5) if self.colour_by == "ring-trap" else gap, pattern * 1.02 + 0.002
        )


def _log_log(log_z: Number) -> Number:
    return log(clamped(log_z, 0.05, 88.0))


def _packed(distance: Number, lit: Number) -> Number:
    """As a 32-bit float, the distance's last 12 bits then hold the light."""
    unit = (distance.exponent() - 23).power_of_two()
    return ((distance / unit * 2.0**-12).floor() * 2.0**12 + (lit * 2047 + 2047.5).floor()) * unit
