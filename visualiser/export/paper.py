"""Sizes on paper, such as 60x40cm."""

import re
from typing import NamedTuple

from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Size
from visualiser.core.parameters.checks import checked_number, checked_size

INCH = 25.4  # millimetres
_UNITS = {"mm": 1, "cm": 10, "m": 1000, "in": INCH, "inch": INCH, "inches": INCH, '"': INCH}
_SIDE = rf"([0-9]{{1,6}}(?:[.,][0-9]{{1,6}})?) *({'|'.join(_UNITS)})?"
_A_SERIES = (1189, 841, 594, 420, 297, 210, 148, 105)  # millimetres; A0 has the first two
_USUAL_DPI = 300
_USUAL_MARGIN = 10  # millimetres


class Paper(NamedTuple):
    width: float  # millimetres
    height: float
    dpi: float
    margin: float  # of an SVG


def size_and_paper(size: object, dpi: object, margin: object) -> tuple[Size, Paper | None]:
    """There is no paper unless the size has a unit, or a density is given."""
    if sheet := re.fullmatch(r" *a([0-6]) *", str(size).lower()):
        size = "{1}x{0}mm".format(*_A_SERIES[int(sheet[1]) :])
    sides = re.fullmatch(rf" *{_SIDE} *[x×*] *{_SIDE} *", str(size).lower())
    physical = sides is not None and bool(sides[2] or sides[4])
    if not physical and dpi is None:
        if margin is not None:
            raise InputError("margin: needs a size on paper, such as 297x210mm.")
        return checked_size(size, poster=True), None
    density = checked_number("dpi", _USUAL_DPI if dpi is None else dpi, 1, 60_000)
    if sides and physical:
        width, height = (
            float(sides[k].replace(",", ".")) * _UNITS[sides[k + 1] or sides[2] or sides[4]]
            for k in (1, 3)
        )
        size = round(width / INCH * density), round(height / INCH * density)
    pixels = checked_size(size, poster=True)
    if not physical:
        width, height = (side * INCH / density for side in pixels)
    usual = min(_USUAL_MARGIN, min(width, height) / 10)
    border = checked_number(
        "margin", usual if margin is None else margin, 0, 0.45 * min(width, height)
    )
    return pixels, Paper(width, height, density, border)
