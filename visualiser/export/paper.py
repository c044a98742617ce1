"""Sizes on paper, such as 60x40cm."""

import re
from typing import NamedTuple

from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Size
from visualiser.core.parameters.checks import checked_number, checked_size

INCH = 25.4  # millimetres
_UNITS = {"mm": 1, "cm": 10, "m": 1000, "in": INCH, "inch": INCH, "inches": INCH, '"': INCH}
_SIDE = rf"([0-9]{{1,6}}(?:\.[0-9]{{1,6}})?) *({'|'.join(_UNITS)})?"  # a number and its unit
_A_SERIES = (1189, 841, 594, 420, 297, 210, 148, 105)  # millimetres; A0 has the first two
_USUAL_DPI = 300
_USUAL_MARGIN = 10  # millimetres


class Paper(NamedTuple):
    width: float  # millimetres
    height: float
    dpi: float
    margin: float  # of an SVG


def size_and_paper(size: object, dpi: object, margin: object) -> tuple[Size, Paper | None]:
    """A size in pixels, and its paper if the size has a unit or a `dpi` is given."""
    sides = _millimetres_of(str(size).lower())
    if sides is None and dpi is None:
        if margin is not None:
            raise InputError("margin: needs a size on paper, such as 297x210mm.")
        return checked_size(size, poster=True), None
    density = checked_number("dpi", _USUAL_DPI if dpi is None else dpi, 1, 60_000)
    if sides:
        size = tuple(round(side / INCH * density) for side in sides)
    pixels = checked_size(size, poster=True)
    width, height = sides or (side * INCH / density for side in pixels)
    shorter = min(width, height)
    margin = min(_USUAL_MARGIN, shorter / 10) if margin is None else margin
    border = checked_number("margin", margin, 0, 0.45 * shorter)
    return pixels, Paper(width, height, density, border)


def _millimetres_of(size: str) -> tuple[float, float] | None:
    """The width and height of a size such as "a4" or "60x40cm"; None if it has no unit."""
    if sheet := re.fullmatch(r" *a([0-6]) *", size):
        size = "{1}x{0}mm".format(*_A_SERIES[int(sheet[1]) :])
    match = re.fullmatch(rf" *{_SIDE} *[x×*] *{_SIDE} *", size.replace(",", "."))
    if match is None:
        return None
    width, first, height, second = match.groups()
    if not (first or second):
        return None
    return float(width) * _UNITS[first or second], float(height) * _UNITS[second or first]
