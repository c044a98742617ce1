"""Finding a small copy of the set: its period, then its nucleus by Newton's method, and its size.

A fold makes a derivative any linear map of the plane. That is held as two complex numbers, a and b,
which send w to a w + b conj(w). With no fold b stays 0.
"""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from visualiser.core.geometry.camera import Camera, Point, precision_for
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.escape.formula import Family

Big = Any  # one of gmpy2's numbers
Report = Callable[[str], object]

FRAME = 2.2  # the radius of a view that holds a copy, as a multiple of the copy's size
_STARTS = 60  # points of the view whose orbits are tried
_TRIED = 5  # periods for each
_MOST_STEPS = 40  # of Newton's method
_ISOLATED = 4.5  # an atom domain is more than so many sizes wide round a copy, less round a bulb


class Minibrot(NamedTuple):
    nucleus: Point
    period: int
    size: Decimal  # the whole set's is 1


class _Slope(NamedTuple):
    a: Big
    b: Big

    @property
    def determinant(self) -> Big:
        return abs(self.a) ** 2 - abs(self.b) ** 2

    def undone(self, w: Big) -> Big:
        return (self.a.conjugate() * w - self.b * w.conjugate()) / self.determinant


def nearest_minibrot(family: Family, camera: Camera, most: int, report: Report) -> Minibrot | None:
    """The minibrot of the lowest period, and so the largest, round the view's middle.

    It passes over bulbs, and a copy that the view already holds whole. `most` limits the period."""
    import gmpy2  # only a deep view needs it

    bits = round(2.2 * max(camera.depth, 0) * math.log2(10)) + 160
    with gmpy2.context(precision=bits):
        radius = gmpy2.mpfr(str(camera.radius))
        tried = set()
        for number in range(_STARTS):  # on a spiral, from the middle out
            place = math.sqrt(number / _STARTS) * 1j ** (1.528 * number)
            view = complex(place.real * camera.corner.real, place.imag * camera.corner.imag)
            start = gmpy2.mpc(*(gmpy2.mpfr(str(part)) for part in camera.world_of(view)))
            reach = radius * abs(camera.reach)
            report("Seeking its period")
            for period, guess in islice(_periods(family, start, reach, most), _TRIED):
                mark = period, *(round(x) for x in _parts(8 * (guess - start) / radius + 8 * view))
                if mark in tried:
                    continue
                tried.add(mark)
                found = _refined(family, guess, period, reach, report)
                if found and _is_wanted(found, camera):
                    return found
    return None


def _parts(number: Big) -> tuple[float, float]:
    return float(number.real), float(number.imag)


def _is_wanted(found: Minibrot, camera: Camera) -> bool:
    place = camera.view_of(found.nucleus)
    in_view = abs(place.real) <= camera.corner.real and abs(place.imag) <= camera.corner.imag
    return in_view and found.size * Decimal(FRAME) < camera.radius * Decimal("0.8")


def _stepped(family: Family, z: Big, slope: _Slope) -> tuple[Big, _Slope]:
    """The next z and its slope, before c is added."""
    a, b = slope
    if family.fold == "absolute" and z.real < 0:
        z, a, b = -z, -a, -b
    if family.fold == "conjugate" or (family.fold == "absolute" and z.imag < 0):
        z, a, b = z.conjugate(), b.conjugate(), a.conjugate()
    lower = z if family.power == 2 else z ** (family.power - 1)
    gain = lower * family.power
    return lower * z, _Slope(gain * a, gain * b if b else b)


def _orbit(family: Family, c: Big) -> Iterator[tuple[Big, _Slope]]:
    """The orbit from z = c until it escapes, with the slope of each z by c."""
    z, slope = c, _Slope(c * 0 + 1, c * 0)
    while abs(z.real) + abs(z.imag) < 1e4:
        checkpoint()
        yield z, slope
        z, (a, b) = _stepped(family, z, slope)
        z, slope = z + c, _Slope(a + 1, b)


def _periods(family: Family, c: Big, reach: Big, most: int) -> Iterator[tuple[int, Big]]:
    """The steps at which z is nearer to 0 than ever, each with a c within reach that hits 0."""
    import gmpy2

    least = math.inf
    for period, (z, slope) in enumerate(islice(_orbit(family, c), most), 1):
        if (size := gmpy2.norm(z)) < least:
            least = size
            if slope.determinant and abs(way := slope.undone(z)) < reach:
                yield period, c - way


def _refined(
    family: Family, guess: Big, period: int, reach: Big, report: Report
) -> Minibrot | None:
    import gmpy2

    c = guess
    for step in range(_MOST_STEPS):
        report(f"Period {period:,}: step {step + 1} of Newton's method")
        z, slope = next(islice(_orbit(family, c), period - 1, None), (None, None))
        if slope is None or not slope.determinant:
            return None
        way = slope.undone(z)
        c -= way
        if abs(c - guess) > 4 * reach:
            return None
        # A copy is about as small as the slope is steep, squared.
        steepness = abs(slope.a) + abs(slope.b)
        needed = round(2 * float(gmpy2.log2(steepness + 1))) + 100
        if needed > gmpy2.get_context().precision:
            gmpy2.get_context().precision = needed + 60
        elif abs(way) * steepness**2 < 1e-18:
            report(f"Period {period:,}: measuring it")
            return _measured(family, c, period, slope)
    return None


def _measured(family: Family, c: Big, period: int, by_c: _Slope) -> Minibrot | None:
    """The minibrot at this nucleus; None for a bulb, and for a nucleus of a shorter period."""
    z, by_z = c, _Slope(c * 0 + 1, c * 0)
    least = math.inf
    for _ in range(period - 1):
        checkpoint()
        least = min(least, abs(z))
        z, by_z = _stepped(family, z, by_z)
        z += c
    gain, steepness = (abs(each.determinant) ** 0.5 for each in (by_z, by_c))
    if period == 1 or not gain:
        return None
    size = 1 / (steepness * gain ** (1 / (family.power - 1)))
    if least / steepness < _ISOLATED ** (1 / (family.power - 1)) * size:
        return None
    rough = Decimal(format(size, ".6e"))
    exact = precision_for(rough)
    x, y = (exact.create_decimal(str(part)) for part in (c.real, c.imag))
    return Minibrot((x, y), period, rough)
