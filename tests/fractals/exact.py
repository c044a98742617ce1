"""Escape time in plain arbitrary-precision arithmetic, to hold the shaders against."""

from decimal import Decimal

import gmpy2
import numpy as np
from gmpy2 import mpc, mpfr

import visualiser
from tests.making import scene_of

FOLDS = {
    "mandelbrot": lambda z: z,
    "tricorn": lambda z: mpc(z.real, -z.imag),
    "burning-ship": lambda z: mpc(abs(z.real), abs(z.imag)),
}


def digits(decades):
    return gmpy2.context(precision=int(decades * 3.33) + 100)


def text_of(point):
    return [str(point.real), str(point.imag)]


def agreement(center, radius, samples=150, size=(64, 48), stable_only=False, **fractal):
    """The share of sampled pixels within one step of the exact count, and those counts.

    `stable_only` leaves out the pixels at which rounding decides: those whose exact count changes
    within a thousandth of a pixel.
    """
    fractal = {"formula": "mandelbrot", "power": 2, "bailout": 2, **fractal}
    scene = scene_of("escape", {"center": center, "radius": radius}, **fractal)
    found = visualiser.render(scene, size=size, samples=1).data["iterations"]
    fold, julia = FOLDS[fractal["formula"]], fractal.get("julia")

    def count(x, y):
        place = mpc(x + 0.5 - size[0] / 2, size[1] / 2 - 0.5 - y)
        pixel = mpc(*map(mpfr, center)) + place * 2 * mpfr(radius) / min(size)
        z, c = (pixel, mpc(*map(mpfr, julia))) if julia else (mpc(0), pixel)
        for n in range(fractal["max_iterations"] + 1):
            if abs(complex(z)) > fractal["bailout"]:
                return n
            z = fold(z) ** fractal["power"] + c
        return -1

    pixels = np.random.default_rng(1).integers(0, size, (samples, 2)).tolist()
    with digits(-Decimal(radius).adjusted() * (2 if julia else 1)):
        counts = {(x, y): count(x, y) for x, y in pixels}
        if stable_only:
            counts = {
                (x, y): n
                for (x, y), n in counts.items()
                if count(x + 1e-3, y) == n == count(x, y + 1e-3)
            }
    return np.mean([abs(found[y, x] - n) <= 1 for (x, y), n in counts.items()]), [*counts.values()]


def misiurewicz_point(decades):
    """The point near -0.7757 + 0.1365i at which z_24 is fixed, by Newton's method."""
    with digits(decades + 20):
        c = mpc("-0.77568377+0.13646737j")
        for _ in range(12):
            z = dz = mpc(0)
            for _ in range(25):
                (last, last_dz), z, dz = (z, dz), z * z + c, 2 * z * dz + 1
            c -= (z - last) / (dz - last_dz)
        return text_of(c)


def minibrot_near(center, radius):
    """The nucleus of least period in a disc, that period, and the minibrot's size."""
    with digits(-3 * Decimal(radius).adjusted()):
        c = mpc(*map(mpfr, center))
        z, dz, period = c, mpc(1), 1
        while abs(z) > abs(dz) * mpfr(radius):
            z, dz, period = z * z + c, 2 * z * dz + 1, period + 1
        for _ in range(40):
            z, dz, gain = c, mpc(1), mpc(1)
            for _ in range(period - 1):
                z, dz, gain = z * z + c, 2 * z * dz + 1, 2 * z * gain
            c -= z / dz
        return text_of(c), period, Decimal(str(+abs(1 / (gain * dz))))


def edge_point(decades, formula, power, start):
    """A point with detail round it at every depth: each step keeps the slowest of a few."""
    fold, random = FOLDS[formula], np.random.default_rng(2)

    def count(c):
        z = mpc(0)
        for n in range(400 + 60 * decades):
            if abs(complex(z := fold(z) ** power + c)) > 1000:
                return n - np.log(np.log(abs(complex(z)))) / np.log(power)
        return -1

    with digits(decades):
        c = mpc(start)
        for step in range(2, 2 * decades + 2):
            tries = random.uniform(-1, 1, (10, 2)) @ [1, 1j]
            c = max([c, *(c + mpc(t) * mpfr(10) ** (-step / 2) for t in tries)], key=count)
        return text_of(c)
