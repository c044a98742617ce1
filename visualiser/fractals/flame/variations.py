"""The variations: the curved maps that a transform adds up, each times its weight.

A new one is a function here. Its arguments after the point are its parameters, which a transform
names after it, as `julian_power`.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from math import pi, tau
from typing import NamedTuple

from visualiser.core.native.simd.complexes import Complex, either
from visualiser.core.native.simd.reals import Number
from visualiser.core.native.simd.singles import atan2, cis, cos, exp, log, raised, rounded, sin
from visualiser.core.native.simd.wide import clamped, most, where

_TINY = 1e-10  # added to squares that divide


@dataclass(frozen=True)
class Point:
    """What a variation may use. Asking twice for the same property costs nothing more."""

    x: Number
    y: Number
    weight: Number  # the variation's own
    map: tuple[Number, ...]  # the transform's: (x, y) came from (ax + by + e, cx + dy + f)
    random: Callable[[], Number]  # from 0 to 1, afresh at each call

    @property
    def z(self) -> Complex:
        return Complex(self.x, self.y)

    @property
    def r2(self) -> Number:
        return self.z.norm() + _TINY

    @property
    def r(self) -> Number:
        return self.r2.sqrt()

    @property
    def phi(self) -> Number:
        """The angle from the x axis."""
        return atan2(self.y, self.x)

    @property
    def theta(self) -> Number:
        """The angle from the y axis."""
        return atan2(self.x, self.y)

    def bell(self) -> Number:
        """A random number from -2 to 2, distributed nearly normally."""
        return self.random() + self.random() + self.random() + self.random() - 2


class Variation(NamedTuple):
    function: Callable[..., Complex]
    defaults: dict[str, float]  # of its parameters, by their full names


VARIATIONS: dict[str, Variation] = {}


def variation(function: Callable[..., Complex]) -> Callable[..., Complex]:
    _, *parameters = inspect.signature(function).parameters.values()
    defaults = {f"{function.__name__}_{each.name}": float(each.default) for each in parameters}
    VARIATIONS[function.__name__] = Variation(function, defaults)
    return function


@variation
def pre_blur(p: Point) -> Complex:
    """The only variation that is added to the point itself, before the others see that."""
    return gaussian_blur(p)


@variation
def linear(p: Point) -> Complex:
    return p.z


@variation
def sinusoidal(p: Point) -> Complex:
    return Complex(sin(p.x), sin(p.y))


@variation
def spherical(p: Point) -> Complex:
    return p.z * (1 / p.r2)


@variation
def swirl(p: Point) -> Complex:
    return p.z * Complex(sin(p.r2), cos(p.r2))


@variation
def horseshoe(p: Point) -> Complex:
    return p.z * p.z * (1 / p.r)


@variation
def polar(p: Point) -> Complex:
    return Complex(p.theta * (1 / pi), p.r - 1)


@variation
def polar2(p: Point) -> Complex:
    return Complex(p.theta, log(p.r2) * 0.5) * (1 / pi)


@variation
def handkerchief(p: Point) -> Complex:
    return Complex(sin(p.theta + p.r), cos(p.theta - p.r)) * p.r


@variation
def heart(p: Point) -> Complex:
    return Complex(sin(p.theta * p.r), -cos(p.theta * p.r)) * p.r


@variation
def disc(p: Point) -> Complex:
    return Complex(sin(pi * p.r), cos(pi * p.r)) * (p.theta * (1 / pi))


@variation
def spiral(p: Point) -> Complex:
    inverse = 1 / p.r
    return Complex(p.y * inverse + sin(p.r), p.x * inverse - cos(p.r)) * inverse


@variation
def hyperbolic(p: Point) -> Complex:
    return Complex(p.x / p.r2, p.y)


@variation
def diamond(p: Point) -> Complex:
    return Complex(p.x * cos(p.r), p.y * sin(p.r)) * (1 / p.r)


@variation
def ex(p: Point) -> Complex:
    first, second = (wave * wave * wave for wave in (sin(p.theta + p.r), cos(p.theta - p.r)))
    return Complex(first + second, first - second) * p.r


@variation
def julia(p: Point) -> Complex:
    return cis(p.theta * 0.5) * (p.r.sqrt() * where(p.random() < 0.5, -1.0, 1.0))


@variation
def bent(p: Point) -> Complex:
    return Complex(where(p.x < 0, 2 * p.x, p.x), where(p.y < 0, 0.5 * p.y, p.y))


@variation
def waves(p: Point) -> Complex:
    _, b, _, d, e, f = p.map
    return p.z + Complex(b * sin(p.y / (e * e + _TINY)), d * sin(p.x / (f * f + _TINY)))


@variation
def waves2(
    p: Point, scalex: Number = 0, scaley: Number = 0, freqx: Number = 0, freqy: Number = 0
) -> Complex:
    return p.z + Complex(scalex * sin(freqx * p.y), scaley * sin(freqy * p.x))


@variation
def fisheye(p: Point) -> Complex:
    return Complex(p.y, p.x) * (2 / (p.r + 1))


@variation
def eyefish(p: Point) -> Complex:
    return p.z * (2 / (p.r + 1))


@variation
def popcorn(p: Point) -> Complex:
    *_, e, f = p.map
    across, up = (sin(sin(3 * part) / cos(3 * part)) for part in (p.y, p.x))
    return p.z + Complex(e * across, f * up)


@variation
def exponential(p: Point) -> Complex:
    return cis(pi * p.y) * exp(p.x - 1)


@variation
def power(p: Point) -> Complex:
    return Complex(p.y, p.x) * raised(p.r, p.x / p.r - 1)


def _fan_angle(p: Point, width: Number, shift: Number) -> Number:
    blade = pi * (width * width + _TINY)
    blades = (p.theta + shift) / blade
    late = (blades > 0) & (blades - blades.floor() > 0.5)
    return p.theta + blade * where(late, -0.5, 0.5)


@variation
def fan(p: Point) -> Complex:
    *_, e, f = p.map
    return cis(_fan_angle(p, e, f)) * p.r


@variation
def fan2(p: Point, x: Number = 0, y: Number = 0) -> Complex:
    angle = _fan_angle(p, x, y)
    return Complex(sin(angle), cos(angle)) * p.r


@variation
def rings(p: Point) -> Complex:
    *_, e, _ = p.map
    ring = e * e + _TINY
    radius = p.r * (2 - ring) - 2 * ring * rounded(p.r / (2 * ring))
    return Complex(p.y, p.x) * (radius / p.r)


@variation
def rings2(p: Point, val: Number = 0) -> Complex:
    ring = val * val + _TINY
    return p.z * (2 - ring - 2 * ring * rounded(p.r / (2 * ring)) / p.r)


@variation
def pdj(p: Point, a: Number = 0, b: Number = 0, c: Number = 0, d: Number = 0) -> Complex:
    return Complex(sin(a * p.y) - cos(b * p.x), sin(c * p.x) - cos(d * p.y))


@variation
def bubble(p: Point) -> Complex:
    return p.z * (4 / (p.r2 + 4))


@variation
def cylinder(p: Point) -> Complex:
    return Complex(sin(p.x), p.y)


@variation
def cross(p: Point) -> Complex:
    return p.z * (1 / (abs(p.x * p.x - p.y * p.y) + _TINY))


@variation
def noise(p: Point) -> Complex:
    spot = blur(p)
    return Complex(p.x * spot.x, p.y * spot.y)


@variation
def blur(p: Point) -> Complex:
    return cis(tau * p.random()) * p.random()


@variation
def gaussian_blur(p: Point) -> Complex:
    return cis(tau * p.random()) * p.bell()


@variation
def radial_blur(p: Point, angle: Number = 0) -> Complex:
    smear = p.bell() * p.weight
    way = cis(angle * (pi / 2))
    return p.z * (cis(smear * way.y) + (smear * way.x - 1)) * (1 / p.weight)


def _root(p: Point, angle: Number, branch: Number, order: Number, dist: Number) -> Complex:
    return cis((angle + tau * branch) / order) * raised(p.r2, dist / order * 0.5)


@variation
def julian(p: Point, power: Number = 1, dist: Number = 1) -> Complex:
    return _root(p, p.phi, (p.random() * abs(power)).floor(), power, dist)


@variation
def juliascope(p: Point, power: Number = 1, dist: Number = 1) -> Complex:
    branch = (p.random() * abs(power)).floor()
    odd = branch - 2 * (branch * 0.5).floor() > 0.5
    return _root(p, where(odd, -p.phi, p.phi), branch, power, dist)


@variation
def ngon(
    p: Point, sides: Number = 5, power: Number = 3, circle: Number = 1, corners: Number = 2
) -> Complex:
    side = tau / sides
    bulge = corners * (1 / cos(p.phi - side * rounded(p.phi / side)) - 1) + circle
    return p.z * (bulge * raised(p.r2, power * -0.5))


def _ratio(top: Complex, bottom: Complex) -> Complex:
    return top * bottom.conj() * (1 / (bottom.norm() + _TINY))


@variation
def curl(p: Point, c1: Number = 1, c2: Number = 0) -> Complex:
    return _ratio(p.z, (p.z * c2 + c1) * p.z + 1)


@variation
def mobius(
    p: Point,
    re_a: Number = 0,
    im_a: Number = 0,
    re_b: Number = 0,
    im_b: Number = 0,
    re_c: Number = 0,
    im_c: Number = 0,
    re_d: Number = 0,
    im_d: Number = 0,
) -> Complex:
    top = Complex(re_a, im_a) * p.z + Complex(re_b, im_b)
    return _ratio(top, Complex(re_c, im_c) * p.z + Complex(re_d, im_d))


@variation
def rectangles(p: Point, x: Number = 1, y: Number = 1) -> Complex:
    def flipped(part: Number, side: Number) -> Number:
        return where(side.equals(0), part, (2 * (part / side).floor() + 1) * side - part)

    return Complex(flipped(p.x, x), flipped(p.y, y))


@variation
def splits(p: Point, x: Number = 0, y: Number = 0) -> Complex:
    return p.z + Complex(where(p.x < 0, -x, x), where(p.y < 0, -y, y))


@variation
def loonie(p: Point) -> Complex:
    share = p.weight * p.weight / p.r2
    return p.z * where(share > 1, (share - 1).sqrt(), 1.0)


@variation
def bipolar(p: Point, shift: Number = 0) -> Complex:
    apart = log(((p.z + 1).norm() + _TINY) / ((p.z - 1).norm() + _TINY)) * 0.5
    angle = atan2(2 * p.y, p.r2 - 1) - pi * shift
    return Complex(apart, angle - tau * rounded(angle * (1 / tau))) * (1 / pi)


def _elliptic(p: Point) -> tuple[Number, Number]:
    """The point's angle round the ellipse whose foci are -1 and 1, and that ellipse's size."""
    size = ((p.z + 1).norm().sqrt() + (p.z - 1).norm().sqrt()) * 0.5
    along = clamped(p.x / size, -1.0, 1.0)
    out = log(size + most(size - 1, 0.0).sqrt())
    return atan2(along, (1 - along * along).sqrt()), where(p.y > 0, out, -out)


@variation
def elliptic(p: Point) -> Complex:
    return Complex(*_elliptic(p)) * (2 / pi)


@variation
def edisc(p: Point) -> Complex:
    angle, out = _elliptic(p)
    up = exp(pi / 2 - angle)
    return Complex((up + 1 / up) * cos(out), (up - 1 / up) * sin(out)) * (0.5 / 11.57034632)


@variation
def lazysusan(
    p: Point, x: Number = 0, y: Number = 0, spin: Number = 0, twist: Number = 0, space: Number = 0
) -> Complex:
    middle = Complex(x, -y)
    way = p.z - middle
    radius = (way.norm() + _TINY).sqrt()
    spun = way * cis(spin + twist * (p.weight - radius))
    moved: Complex = either(radius < p.weight, spun, way * (1 + space / radius))
    return moved + middle * (1 / p.weight)
