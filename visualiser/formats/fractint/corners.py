"""Fractint's two ways to give a view, `corners` and `center-mag`, on its screen of 4 by 3."""

import cmath
import math
from decimal import Decimal

from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import EXACT, ROUGH
from visualiser.formats.item import Document, decimal_of, number_of, shape_of


def view_of(words: dict[str, str], home: tuple[float, float] = (-2, 2)) -> Document:
    """An entry's view. `home` is the range of x, for an entry that gives none."""
    tall = (home[1] - home[0]) * 0.375
    keys = (key for key in reversed(words) if key in ("corners", "center-mag") and words[key])
    key = next(keys, None)
    text = words[key] if key else f"{home[0]}/{home[1]}/{-tall}/{tall}"
    numbers = [decimal_of(each, str(key)) for each in text.split("/")[:6]]
    if len(numbers) not in ((3, 4, 5, 6) if key == "center-mag" else (4, 6)):
        raise InputError(f"{key} has {len(numbers)} numbers, which is too few or an odd count.")
    if key == "center-mag":
        x, y, magnification, *rest = numbers
        wide, turn, skew = (number_of(each, key) for each in [*rest, 0, 0, 0][:3])
        scale = ROUGH.divide(1, magnification.copy_abs()) if magnification else Decimal(0)
        rotor = cmath.rect(-1 if magnification < 0 else 1, -math.radians(turn))
        right, up = rotor / (0.75 * (wide or 1)), rotor * complex(math.tan(math.radians(skew)), 1)
    else:
        left, far, bottom, top, *third = numbers
        corner_x, corner_y = third or (left, bottom)
        x, y = (EXACT.divide(EXACT.add(a, b), 2) for a, b in ((left, far), (bottom, top)))
        sides = [
            ROUGH.subtract(a, b)
            for a, b in ((far, corner_x), (bottom, corner_y), (left, corner_x), (top, corner_y))
        ]
        scale = max(side.copy_abs() for side in sides)
        parts = [float(ROUGH.divide(side, scale or 1)) / 2 for side in sides]
        right, up = complex(*parts[:2]), complex(*parts[2:])
    if not scale or abs((right.conjugate() * up).imag) <= 1e-6 * abs(right * up):
        raise InputError(f"{key} gives a view with no area.")
    view = shape_of(right * 0.75, up, scale)
    if abs(view["stretch"] - 1) <= 0.02:  # as Fractint takes it
        view["stretch"] = 1.0
    return {"center": [x, y], **view}
