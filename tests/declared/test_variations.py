"""Every variation of a flame, point by point, against its formula in flam3.

The formulas are in the terms of Draves and Reckase's paper, "The Fractal Flame Algorithm".
`tests/formats/test_flame_files.py` compares whole pictures with those of flam3 itself.
"""

import cmath
from functools import partial
from math import (
    acos,
    atan2,
    cos,
    cosh,
    exp,
    floor,
    fmod,
    hypot,
    log,
    pi,
    sin,
    sinh,
    sqrt,
    tan,
    trunc,
)
from types import SimpleNamespace

import numpy as np
import pytest

from visualiser.core.native.simd.stages import Stages, run_stage
from visualiser.fractals.flame.variations import VARIATIONS, Point

WEIGHT = 1.1
B, C, E, F = 0.4, 0.6, 1.1, 0.8  # the map is (ax + by + c, dx + ey + f)
MAP = (0.9, B, -0.3, E, C, F)
PARAMETERS = (3, 0.7, 0.4, 1.2, 0.3, -0.6, 0.9, 0.2)


def polar(radius, angle):
    return radius * cos(angle), radius * sin(angle)


def scaled(factor, x, y):
    return factor * x, factor * y


def parts(z):
    return z.real, z.imag


def fanned(p, width, shift):
    t = pi * width**2
    return p.theta - t / 2 if fmod(p.theta + shift, t) > t / 2 else p.theta + t / 2


def ex(p):
    first, second = sin(p.theta + p.r) ** 3, cos(p.theta - p.r) ** 3
    return scaled(p.r, first + second, first - second)


def root(p, power, dist, sign):
    branch = trunc(abs(power) * p.psi)
    return polar(p.r ** (dist / power), (sign**branch * p.phi + 2 * pi * branch) / power)


def rings2(p, val):
    t = p.r - 2 * val**2 * trunc((p.r + val**2) / (2 * val**2)) + p.r * (1 - val**2)
    return scaled(t, sin(p.theta), cos(p.theta))


def radial_blur(p, angle):
    t = WEIGHT * (4 * p.psi - 2)
    spun = cmath.rect(p.r, p.phi + t * sin(angle * pi / 2))
    return parts((spun + (t * cos(angle * pi / 2) - 1) * p.z) / WEIGHT)


def ngon(p, sides, power, circle, corners):
    side = 2 * pi / sides
    t = p.phi % side
    t -= side * (t > side / 2)
    return scaled((corners * (1 / cos(t) - 1) + circle) / p.r**power, p.x, p.y)


def mobius(p, *numbers):
    a, b, c, d = np.reshape(numbers, (4, 2)) @ [1, 1j]
    return parts((a * p.z + b) / (c * p.z + d))


def bipolar(p, shift):
    angle = (atan2(2 * p.y, p.r**2 - 1) / 2 - pi / 2 * shift + pi / 2) % pi - pi / 2
    return log((p.r**2 + 1 + 2 * p.x) / (p.r**2 + 1 - 2 * p.x)) / (2 * pi), 2 / pi * angle


def ellipse(p):
    """The half axis of the one through it whose foci are -1 and 1, and flam3's measure of that."""
    axis = (hypot(p.x + 1, p.y) + hypot(p.x - 1, p.y)) / 2
    return axis, log(axis + sqrt(axis - 1))


def elliptic(p):
    axis, out = ellipse(p)
    return scaled(2 / pi, pi / 2 - acos(p.x / axis), out if p.y > 0 else -out)


def edisc(p):
    axis, out = ellipse(p)
    u = -acos(p.x / axis)
    return scaled(1 / 11.57034632, cosh(u) * cos(out), sinh(u) * sin(-out if p.y > 0 else out))


def lazysusan(p, x, y, spin, twist, space):
    way = p.z - complex(x, -y)
    if abs(way) < WEIGHT:
        way = cmath.rect(abs(way), cmath.phase(way) + spin + twist * (WEIGHT - abs(way)))
    else:
        way *= 1 + space / abs(way)
    return parts(way + complex(x, -y) / WEIGHT)


# Each takes a point, with r, its angles theta from y and phi from x, and psi for any random number.
FORMULAS = {
    "linear": lambda p: (p.x, p.y),
    "sinusoidal": lambda p: (sin(p.x), sin(p.y)),
    "spherical": lambda p: scaled(p.r**-2, p.x, p.y),
    "swirl": lambda p: (
        p.x * sin(p.r**2) - p.y * cos(p.r**2),
        p.x * cos(p.r**2) + p.y * sin(p.r**2),
    ),
    "horseshoe": lambda p: scaled(1 / p.r, (p.x - p.y) * (p.x + p.y), 2 * p.x * p.y),
    "polar": lambda p: (p.theta / pi, p.r - 1),
    "polar2": lambda p: (p.theta / pi, log(p.r) / pi),
    "handkerchief": lambda p: scaled(p.r, sin(p.theta + p.r), cos(p.theta - p.r)),
    "heart": lambda p: scaled(p.r, sin(p.theta * p.r), -cos(p.theta * p.r)),
    "disc": lambda p: scaled(p.theta / pi, sin(pi * p.r), cos(pi * p.r)),
    "spiral": lambda p: scaled(1 / p.r, cos(p.theta) + sin(p.r), sin(p.theta) - cos(p.r)),
    "hyperbolic": lambda p: (sin(p.theta) / p.r, p.r * cos(p.theta)),
    "diamond": lambda p: (sin(p.theta) * cos(p.r), cos(p.theta) * sin(p.r)),
    "ex": ex,
    "julia": lambda p: polar(sqrt(p.r), p.theta / 2 + pi * (p.psi < 0.5)),
    "bent": lambda p: (min(p.x, 2 * p.x), max(p.y, p.y / 2)),
    "waves": lambda p: (p.x + B * sin(p.y / C**2), p.y + E * sin(p.x / F**2)),
    "waves2": lambda p, a, b, c, d: (p.x + a * sin(c * p.y), p.y + b * sin(d * p.x)),
    "fisheye": lambda p: scaled(2 / (p.r + 1), p.y, p.x),
    "eyefish": lambda p: scaled(2 / (p.r + 1), p.x, p.y),
    "popcorn": lambda p: (p.x + C * sin(tan(3 * p.y)), p.y + F * sin(tan(3 * p.x))),
    "exponential": lambda p: polar(exp(p.x - 1), pi * p.y),
    "power": lambda p: polar(p.r ** sin(p.theta), p.theta),
    "fan": lambda p: polar(p.r, fanned(p, C, F)),
    "fan2": lambda p, x, y: polar(p.r, fanned(p, x, y))[::-1],
    "rings": lambda p: polar((p.r + C**2) % (2 * C**2) - C**2 + p.r * (1 - C**2), p.theta),
    "rings2": rings2,
    "pdj": lambda p, a, b, c, d: (sin(a * p.y) - cos(b * p.x), sin(c * p.x) - cos(d * p.y)),
    "bubble": lambda p: scaled(4 / (p.r**2 + 4), p.x, p.y),
    "cylinder": lambda p: (sin(p.x), p.y),
    "cross": lambda p: scaled(sqrt(1 / (p.x**2 - p.y**2) ** 2), p.x, p.y),
    "noise": lambda p: scaled(p.psi, p.x * cos(2 * pi * p.psi), p.y * sin(2 * pi * p.psi)),
    "blur": lambda p: polar(p.psi, 2 * pi * p.psi),
    "gaussian_blur": lambda p: polar(4 * p.psi - 2, 2 * pi * p.psi),
    "pre_blur": lambda p: polar(4 * p.psi - 2, 2 * pi * p.psi),
    "radial_blur": radial_blur,
    "julian": partial(root, sign=1),
    "juliascope": partial(root, sign=-1),
    "ngon": ngon,
    "curl": lambda p, c1, c2: parts(p.z / (1 + c1 * p.z + c2 * p.z**2)),
    "mobius": mobius,
    "rectangles": lambda p, x, y: (
        (2 * floor(p.x / x) + 1) * x - p.x,
        (2 * floor(p.y / y) + 1) * y - p.y,
    ),
    "splits": lambda p, x, y: (p.x + x * np.sign(p.x), p.y + y * np.sign(p.y)),
    "loonie": lambda p: scaled(sqrt((WEIGHT / p.r) ** 2 - 1) if p.r < WEIGHT else 1, p.x, p.y),
    "bipolar": bipolar,
    "elliptic": elliptic,
    "edisc": edisc,
    "lazysusan": lazysusan,
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_a_variation_sends_each_point_where_its_formula_does(name):
    assert name in FORMULAS, f"Give the formula of {name} in tests/declared/test_variations.py."
    function, defaults = VARIATIONS[name]

    def stage(planes, _, given):
        point = Point(
            planes[0], planes[1], given[6], tuple(given[k] for k in range(6)), lambda: planes[2]
        )
        found = function(point, *(given[7 + k] for k in range(len(defaults))))
        planes[3], planes[4] = found.x, found.y

    stages = Stages([stage])
    for numbers in (PARAMETERS, PARAMETERS[1:] + PARAMETERS[:1]):
        planes = np.random.default_rng(1).random((5, 256), np.float32)
        planes[:2] = 4 * planes[:2] - 2
        given = np.array([*MAP, WEIGHT, *numbers], np.float32)
        run_stage(stages[stage], planes.ctypes.data, 0, 256, given.ctypes.data, 256)
        wanted = []
        for x, y, psi in planes[:3].T.tolist():
            angles = {"theta": atan2(x, y), "phi": atan2(y, x)}
            point = SimpleNamespace(x=x, y=y, z=complex(x, y), r=hypot(x, y), psi=psi, **angles)
            wanted.append(FORMULAS[name](point, *numbers[: len(defaults)]))
        # Beside a pole, 32 bits are too few.
        assert np.isclose(planes[3:].T, wanted, rtol=1e-3, atol=1e-4).mean() > 0.98
