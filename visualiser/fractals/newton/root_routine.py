"""Newton's method on the CPU, where 32 bits are too few. It follows `newton.glsl` step by step."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from visualiser.core.expressions.syntax import Tree
from visualiser.core.native.simd.complexes import Complex, either, evaluate_trees
from visualiser.core.native.simd.functions import angle, log
from visualiser.core.native.simd.program import ConstantOf, Loop
from visualiser.core.native.simd.reals import Number, Truth
from visualiser.core.native.simd.wide import clamped, least, most, where
from visualiser.fractals.newton.method import SCALE, SHRUNK
from visualiser.fractals.shared.precision import Precision, pixel_at

_GOING, _SETTLED, _LOST = 0.0, 1.0, 2.0
_NEAR = 1e-4  # a step, squared, at which the smooth count is taken


class Step(NamedTuple):
    way: Complex
    change: Complex  # its derivative, per radius


class Pixel(NamedTuple):
    c: Complex
    z: Complex
    dz: Complex
    n: Number
    stage: Number
    far: Step  # the last one above _NEAR
    near: Step  # and the one after it
    far_n: Number
    saved: Complex  # an earlier z, to notice a cycle by
    saved_until: Number


@dataclass(frozen=True)
class NewtonRoutine:
    ratio: Tree
    magnification: Tree
    shrinks: bool
    precision: Precision
    nova: bool
    any_view: bool

    @property
    def loops(self) -> tuple[Loop, ...]:
        return (self._step,)

    def start(self, offset: Complex, constant: ConstantOf) -> Pixel:
        pixel = pixel_at(offset, constant, self.precision)
        other = constant("newton.fixed").filled(pixel)
        c, z = (pixel, other) if self.nova else (other, pixel)
        dz = Complex(0.0 if self.nova else constant("view.radius").x)
        first = Step(Complex(1.0), Complex(0.0))
        return Pixel(c, z, dz, 0.0, _GOING, first, first, 0.0, Complex(1e9).filled(z), 0.0)

    def _step(self, pixel: Pixel, constant: ConstantOf) -> tuple[Pixel, Truth]:
        z = pixel.z
        scale = least(z.shrinking(), 1.0) if self.shrinks else 1.0
        shrunk = {SHRUNK: z * scale, SCALE: Complex(scale)}
        [ratio] = evaluate_trees([self.ratio], shrunk, constant)
        roughly = {**shrunk, SHRUNK: z.rough() * scale}
        [magnification] = evaluate_trees([self.magnification], roughly, constant)
        relaxation = constant("newton.relaxation")
        way = pixel.c - relaxation * ratio * (1 / scale)
        change = relaxation * (magnification - 1.0) * pixel.dz
        change += constant("view.radius").x if self.nova else 0.0
        z += way
        step = Step(way.rough(), change)
        n = pixel.n + 1

        far = ~(step.way.norm() <= _NEAR)
        finite = abs(z.rough().x) + abs(z.rough().y) <= 1e306
        reach = clamped(z.rough().norm(), 1.0, 1e36)
        settled = finite & (step.way.norm() <= constant("newton.settled_squared").x * reach)
        cycles = (z - pixel.saved).rough().norm() <= constant("view.same").x
        lost = ~finite | (n >= constant("newton.most").x) | cycles
        saves = n > pixel.saved_until  # Brent's method
        new = Pixel(
            c=pixel.c,
            z=z,
            dz=pixel.dz + change,
            n=n,
            stage=where(settled, _SETTLED, where(lost, _LOST, _GOING)),
            far=either(far, step, pixel.far),
            near=either(pixel.n.equals(pixel.far_n), step, pixel.near),
            far_n=where(far, n, pixel.far_n),
            saved=either(saves, z, pixel.saved),
            saved_until=where(saves, n * 1.5, pixel.saved_until),
        )
        new = either(pixel.stage.equals(_GOING), new, pixel)
        return new, new.stage.equals(_GOING)

    def finish(self, pixel: Pixel, constant: ConstantOf) -> list[Number]:
        far, near = pixel.far, pixel.near
        # Steps that shrink by squaring pass _NEAR evenly in the logarithm of their logarithm.
        high = log(most(1 - log(far.way.norm()), 0.1))
        low = log(most(1 - log(near.way.norm() + 1e-30), 0.2))
        share = most(least((math.log(1 - math.log(_NEAR)) - high) / (low - high), 1.0), 0.0)
        slope, later = ((step.change / step.way).conj() for step in (far, near))
        slope = either(later.norm() <= 1e30, slope + (later - slope) * share, slope)
        lit = slope.dot(constant("view.lamp")) / (slope.norm().sqrt() + 0.3)
        lit = where(slope.norm() <= 1e30, lit, 0.0)
        light = 0.495 * (1 + constant("newton.relief").x * lit)
        light = where(pixel.n < 4096, light, where(pixel.n < 2**20, 0.45, 0.0))
        settled = pixel.stage.equals(_SETTLED)
        rest = (pixel.far_n + share, pixel.z.x, pixel.z.y)
        first = _packed(slope) if self.any_view else pixel.n + light
        return [where(settled, first, -1.0), *(where(settled, r, 0.0) for r in rest)]


def _packed(slope: Complex) -> Number:
    """The slope as one number: its logarithm and its bearing, in 12 bits each."""
    steepness = clamped(log(slope.norm() + 1e-60) * (16 / math.log(2)) + 1024, 0.0, 2047.0)
    bearing = (angle(slope.x, slope.y) * (1 / math.pi) + 1) * 2047
    both = (steepness + 0.5).floor() * 4096 + (bearing + 0.5).floor()
    return where(slope.norm() <= 1e30, both, 0.0)
