"""Locations from Kalles Fraktaler (.kfr) and Fraktaler 3 (.f3.toml).

In both, half the view's height is 2 / zoom.
"""

import cmath
import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from visualiser.core.errors import InputError, excerpt
from visualiser.core.geometry.camera import ROUGH
from visualiser.core.parameters.toml import flattened, parse_toml
from visualiser.formats.item import (
    Document,
    Item,
    Warn,
    decimal_of,
    flight_to,
    iterations_of,
    number_of,
    shape_of,
    warn_of_ignored,
)
from visualiser.formats.palette_files import kalles_colours, kalles_fields

_TYPES = {0: "mandelbrot", 1: "burning-ship", 4: "tricorn"}
_OTHER_TYPES = {2: " (Buffalo)", 3: " (Celtic)"}
# By Fraktaler's flags abs_x, abs_y, neg_x and neg_y.
_FOLDS = {(0, 0, 0, 0): "mandelbrot", (1, 1, 0, 0): "burning-ship", (0, 0, 0, 1): "tricorn"}
# Settings that we do not follow, and the values at which they change nothing.
_KALLES_IGNORED = {
    "ratio": 360,
    "seedr": 0,
    "seedi": 0,
    "exponentialmap": 0,
    "textureenabled": 0,
    "multicolor": 0,
    "useopengl": 0,
}
_FRAKTALER_IGNORED = ("transform.exponential_map",)
_SLOTS = 1024


def kalles_items(text: str, path: Path) -> Iterator[Item]:
    yield Item(path.stem, "escape", partial(_kalles_scene, kalles_fields(text)))


def fraktaler_items(text: str, path: Path) -> Iterator[Item]:
    yield Item(path.name[: -len(".f3.toml")], "escape", partial(_fraktaler_scene, text))


def _kalles_scene(fields: dict[str, str], warn: Warn) -> Document:
    def number(key: str, default: float = 0) -> float:
        return number_of(fields.get(key) or default, key)

    if not fields.keys() & {"re", "im", "zoom", "fractaltype", "power"}:
        raise InputError("holds no location: it has no line such as 'Re: -0.75'.")
    type_ = int(number("fractaltype"))
    power = int(number("power", 2))
    if type_ not in _TYPES:
        raise InputError(
            f"FractalType {type_}{_OTHER_TYPES.get(type_, '')} cannot be drawn. Those that can"
            " are 0 (Mandelbrot), 1 (Burning Ship) and 4 (Mandelbar)."
        )
    if number("usehybridformula"):
        fold = next(flags for flags, name in _FOLDS.items() if name == _TYPES[type_])
        hybrid = fields.get("hybridformula", "")
        if hybrid != "0/1|{},{},{},{},{},1,0;0,0,0,0,0,0,0;0".format(*fold, power):
            raise InputError(f"its HybridFormula {excerpt(hybrid)} cannot be drawn.")
    ignored = [key for key, idle in _KALLES_IGNORED.items() if number(key, idle) != idle]
    warn_of_ignored(ignored, warn)
    fractal = {"formula": _TYPES[type_], "power": power}
    if "iterations" in fields:
        fractal["max_iterations"] = iterations_of(fields["iterations"], "Iterations", warn)
    turn = number("rotateangle", math.degrees(number("rotate")))
    view = _axes(turn, number("stretchamount"), number("stretchangle"), not number("imagpointsup"))
    x, y = fields.get("re", 0), fields.get("im", 0)
    document = _scene(x, y, fields.get("zoom", 1), fractal, view)
    if fields.get("colors"):
        document["colour"] = {"palette": kalles_colours(fields), "background": "black"}
        if number("colormethod") == 0 and number("iterdiv", 1) > 0:
            document["fractal"]["period"] = min(max(_SLOTS * number("iterdiv", 1), 0.01), 1e9)
            document["colour"]["shift"] = number("coloroffset") / _SLOTS % 1
        else:
            warn("its ColorMethod is ignored: the palette follows the counts in view")
    return document


def _fraktaler_scene(text: str, warn: Warn) -> Document:
    keys = dict(flattened(parse_toml(text)))
    formulas = keys.get("formula") or [{}]
    if (
        not isinstance(formulas, list)
        or not isinstance(formulas[0], dict)
        or any(key.startswith("formula.") for key in keys)
    ):
        raise InputError("formula: each must be a table, headed [[formula]].")
    if any(formula != formulas[0] for formula in formulas) or "opcodes" in formulas[0]:
        raise InputError("a hybrid of several formulas, or one made of opcodes, cannot be drawn.")
    names = ("abs_x", "abs_y", "neg_x", "neg_y")
    a, b, c, d = (int(bool(formulas[0].get(name))) for name in names)
    if (a, b, c, d) not in _FOLDS:
        used = ", ".join(filter(formulas[0].get, names))
        raise InputError(f"a formula with {used} cannot be drawn.")
    warn_of_ignored([key for key in _FRAKTALER_IGNORED if keys.get(key)], warn)
    fractal = {
        "formula": _FOLDS[a, b, c, d],
        "power": int(number_of(formulas[0].get("power", 2), "power")),
        "max_iterations": iterations_of(
            keys.get("bailout.iterations", 1024), "bailout.iterations", warn
        ),
        "bailout": number_of(keys.get("bailout.escape_radius", 625), "bailout.escape_radius"),
    }
    turn, amount, angle = (
        number_of(keys.get(f"transform.{name}", 0), f"transform.{name}")
        for name in ("rotate", "stretch_amount", "stretch_angle")
    )
    mirror = bool(keys.get("transform.reflect"))
    view = _axes(turn, amount / 100, -angle if mirror else angle, mirror)
    x, y = keys.get("location.real", 0), keys.get("location.imag", 0)
    return _scene(x, y, keys.get("location.zoom", 1), fractal, view)


def _axes(turn: float, doublings: float, angle: float, mirror: bool) -> list[complex]:
    """The view's right and up. It takes in more along the `angle`, and less across it."""
    if abs(doublings) > 14:
        raise InputError("its stretch is more than the limit of 14 doublings.")
    axis, rotor = (cmath.rect(1, math.radians(each)) for each in (angle, turn))
    ways = (way / axis for way in (1, 1j))
    axes = [complex(a.real * 2**doublings, a.imag / 2**doublings) * axis * rotor for a in ways]
    return [each.conjugate() for each in axes] if mirror else axes


def _scene(x: object, y: object, zoom: object, fractal: Document, axes: list[complex]) -> Document:
    magnification = decimal_of(zoom, "the zoom")
    if magnification <= 0:
        raise InputError(f"the zoom must be above 0, not {excerpt(zoom)}.")
    if not 2 <= fractal["power"] <= 32:
        raise InputError(f"the power must be from 2 to 32, not {fractal['power']}.")
    view = shape_of(axes[0], axes[1], ROUGH.divide(2, magnification))
    center = [decimal_of(part, "the centre") for part in (x, y)]
    return {
        "fractal": {"kind": "escape", **fractal},
        "view": {"center": center, **view},
        **flight_to(view["radius"]),
    }
