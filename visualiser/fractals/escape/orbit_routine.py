"""Escape time on the CPU, where 32 bits are too few. It follows `field.glsl` step by step."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from visualiser.core.expressions.syntax import Tree
from visualiser.core.native.simd.complexes import Complex, either, evaluate_trees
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

    def start(self, offset: Complex, constant: ConstantOf) -> Pixel:
        pixel = pixel_at(offset, constant, self.precision)
        if self.julia:
            c = constant("escape.julia").filled(pixel) + constant("escape.julia_rest")
            radius = constant("view.radius").x
            z, dx, dy = pixel, Complex(radius), Complex(0.0, radius)
        else:
            c = pixel
            z, dx, dy = self._worked_out(self.formula.starts, {"c": c}, {}, constant)
        pattern = 4.0 if self.colour_by.endswith("trap") else 0.0
        orbit = Orbit(z.filled(pixel), dx, dy, 0.0, pattern)
        never = Complex(1e9).filled(pixel)
        return Pixel(
            c, orbit, orbit, _STRIDING, count=-1.0, closest=1e30, saved=never, saved_until=0.0
        )

    def _stride_on(self, pixel: Pixel, constant: ConstantOf) -> tuple[Pixel, Truth]:
        """Takes several steps, since a test costs more than a step, unless z escapes in them."""
        orbit = pixel.orbit
        bailout = constant("escape.bailout_squared").x
        going = pixel.stage.equals(_STRIDING) & (orbit.z.rough().norm() <= bailout)
        closest = pixel.closest
        quick = self.formula.code.cheap and self.precision < Precision.WIDE
        for _ in range(_STRIDE if quick else 1):
            orbit = self._advanced(orbit, pixel.c, constant)
            size = orbit.z.rough().norm()
            going &= size <= bailout
            closest = least(size, closest)
        going &= orbit.n <= constant("escape.most").x
        caught = going & ((orbit.z - pixel.saved).rough().norm() <= constant("view.same").x)
        saves = orbit.n > pixel.saved_until  # Brent's method
        return pixel._replace(
            orbit=either(going, orbit, pixel.orbit),
            stage=where(caught, _ENDED, where(going, _STRIDING, most(pixel.stage, _ENDING))),
            closest=where(going, closest, pixel.closest),
            saved=either(saves, orbit.z, pixel.saved),
            saved_until=where(saves, orbit.n * 1.5, pixel.saved_until),
        ), going & ~caught

    def _end(self, pixel: Pixel, constant: ConstantOf) -> tuple[Pixel, Truth]:
        """Takes single steps past the bailout, and on to the horizon."""
        orbit = pixel.orbit
        size = orbit.z.rough().norm()
        live = pixel.stage.equals(_ENDING)
        escapes = live & (pixel.count < 0) & ~(size <= constant("escape.bailout_squared").x)
        count = where(escapes, orbit.n, pixel.count)
        followed = (size <= constant("escape.horizon_squared").x) & (orbit.n < count + _FOLLOWED)
        going = live & (followed | (count < 0) & (orbit.n < constant("escape.most").x))
        return pixel._replace(
            orbit=either(going, self._advanced(orbit, pixel.c, constant), orbit),
            before=either(going, orbit, pixel.before),
            count=count,
        ), going

    def finish(self, pixel: Pixel, constant: ConstantOf) -> list[Number]:
        orbit, before = (each._replace(z=each.z.rough()) for each in (pixel.orbit, pixel.before))
        finite = abs(orbit.z.x) + abs(orbit.z.y) <= 1e30
        log_z = where(finite, 0.5 * log(orbit.z.norm()), 88.0)
        stepped = (before.n + 1).equals(orbit.n)
        earlier = where(stepped, 0.5 * log(before.z.norm()), log_z / constant("escape.degree").x)
        horizon = constant("escape.log_log_horizon").x
        last = _log_log(earlier)
        share = clamped((horizon - last) / most(_log_log(log_z) - last, 1e-6), 0.0, 1.0)
        before = either(stepped, before, orbit)
        pattern = before.pattern + where(finite, (orbit.pattern - before.pattern) * share, 0.0)
        distance, lit = self._distance_and_light(either(finite, orbit, before), constant)
        pattern = log(distance) if self.colour_by == "distance" else pattern
        inside = pixel.count < 0
        return [
            pixel.count,
            where(inside, 0.0, orbit.n - pixel.count - 1 + share),
            where(inside, log(pixel.closest + 1e-37) * 0.7213475, pattern),  # log2 of |z|
            where(inside, 0.0, _packed(distance, lit)),
        ]

    def _distance_and_light(self, orbit: Orbit, constant: ConstantOf) -> tuple[Number, Number]:
        size = most(orbit.z.norm(), 1e-18)
        dy = orbit.dx.turned() if self.formula.conformal else orbit.dy
        slope = Complex(orbit.z.dot(orbit.dx), orbit.z.dot(dy)) * (1 / size)
        gentle = slope.norm() <= 1e30
        steepness = where(gentle, slope.norm().sqrt() + 1e-20, 1e15)
        lit = where(gentle, slope.dot(constant("view.lamp")) / steepness, 0.0)
        if self.any_view:
            lit = where(gentle, angle(slope.x, slope.y) * (1 / math.pi), -1.0)
        return most(0.5 * log(size), 1.0) / steepness, lit

    def _advanced(self, orbit: Orbit, c: Complex, constant: ConstantOf) -> Orbit:
        slopes = {"dx": orbit.dx, "dy": orbit.dy}
        z, dx, dy = self._worked_out(self.formula.steps, {"z": orbit.z, "c": c}, slopes, constant)
        z = z.filled(c)
        dy = orbit.dy if self.formula.conformal else dy
        return Orbit(z, dx, dy, orbit.n + 1, self._noted(orbit.pattern, z.rough(), constant))

    def _worked_out(
        self,
        trees: tuple[Tree, ...],
        points: Mapping[str, Complex],
        slopes: Mapping[str, Complex],
        constant: ConstantOf,
    ) -> list[Complex]:
        """A point and its two slopes. The slopes only shade, so doubles do for them."""
        radius = constant("view.radius").x
        roughly = {name: point.rough() for name, point in points.items()}
        changes = {**roughly, **slopes, "cx": Complex(radius), "cy": Complex(0.0, radius)}
        return [
            *evaluate_trees([trees[0]], points, constant),
            *evaluate_trees(list(trees[1:]), changes, constant),
        ]

    def _noted(self, pattern: Number, z: Complex, constant: ConstantOf) -> Number:
        """The stripe average or the distance from the trap, after one more z."""
        if self.colour_by == "stripes":
            wave = unit = z * (1 / (z.norm() + 1e-30).sqrt())
            for _ in range(1, self.stripes):
                wave *= unit
            return pattern + (wave.y - pattern) * 0.09
        if not self.colour_by.endswith("trap"):
            return pattern
        way = z - constant("escape.trap")
        gap = least(abs(way.x), abs(way.y)) if self.colour_by == "cross-trap" else way.norm().sqrt()
        gap = abs(gap - 0.5) if self.colour_by == "ring-trap" else gap
        return least(gap, pattern * 1.02 + 0.002)


def _log_log(log_z: Number) -> Number:
    return log(clamped(log_z, 0.05, 88.0))


def _packed(distance: Number, lit: Number) -> Number:
    """The distance, with the light in its last 12 bits as a 32-bit float."""
    unit = (distance.exponent() - 23).power_of_two()
    return ((distance / unit * 2.0**-12).floor() * 2.0**12 + (lit * 2047 + 2047.5).floor()) * unit
