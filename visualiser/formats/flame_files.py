"""The XML of flam3, Apophysis and their kin: .flame and .flam3.

Each flame is cut out and parsed alone, so one that is broken spoils no other. The parser never sees
a document type, so there is no entity for it to expand or fetch.
"""

import cmath
import math
import re
from collections.abc import Iterator, Mapping
from functools import partial
from html import unescape
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.colour.colours import hexes_of
from visualiser.core.errors import InputError, excerpt
from visualiser.core.parameters.declaring import range_of
from visualiser.formats.item import Document, Item, Warn, number_of
from visualiser.fractals.flame import Flame
from visualiser.fractals.flame.transforms import KEYS, affine_from
from visualiser.fractals.flame.variations import VARIATIONS

LOOP = 40  # seconds
# A flame's own numbers that have the same names here, and flam3's defaults.
LOOKS = {
    "brightness": 4,
    "gamma": 4,
    "gamma_threshold": 0.01,
    "vibrancy": 1,
    "highlight_power": -1,
    "estimator_radius": 9,
    "estimator_minimum": 0,
    "estimator_curve": 0.4,
    "supersample": 1,
    "filter": 0.5,
}
_POINTS = (20_000_000, 1_000_000_000)  # the fewest and the most that a file's quality gives
_FLAT = {"linear3d": "linear", "spherical3d": "spherical"}
# What is no variation, or does nothing in the plane.
_IDLE = re.compile(
    r"name|var_color|flatten|pre_flatten|post_flatten|zcone|zscale|ztranslate|zblur|pre_z\w+"
    r"|motion_\w+|material\w*|mod_\w+|color_type|\w+_fx_priority|wfield_\w+"
)
_PLAIN = ("coefs", "post", "weight", "chaos", "color", "color_speed", "symmetry", "animate")
_UNUSED = {"cam_pitch": "its tilt", "cam_yaw": "its tilt", "cam_dof": "its depth of field"}


def items_of(text: str, path: Path) -> Iterator[Item]:
    text = re.sub(r"(?s)<!--.*?(?:-->|$)", "", text)
    starts = [match.start() for match in re.finditer(r"<flame[\s>/]", text)]
    if not starts:
        raise InputError(f"{path}: holds no flame. One begins with <flame.")
    if len(starts) > limits.SHOW_SCENES:
        raise InputError(f"{path}: has more than the limit of {limits.SHOW_SCENES:,} flames.")
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], None], strict=True), 1):
        own = "".join(text[start:end].partition("</flame>")[:2])
        named = re.match(r"""[^>]*?\sname\s*=\s*(["'])([^<]{0,400}?)\1""", own[:20_000])
        name = " ".join(unescape(named[2]).split())[:80] if named else ""
        fallback = f"{path.stem} {number}" if starts[1:] else path.stem
        line = text.count("\n", 0, start)
        yield Item(name or fallback, "flame", partial(_scene_of, own, line))


def _scene_of(text: str, line: int, warn: Warn) -> Document:
    flame = _parsed(text, line)
    if "oversample" in flame.attrib:
        flame.attrib.setdefault("supersample", flame.attrib["oversample"])
    width, height = _numbers(flame, "size", 100, 100)
    zoom, scale = _number(flame, "zoom", 0), _number(flame, "scale", 50)
    if min(width, height, scale) <= 0 or abs(zoom) > 40:
        raise InputError("its size and its scale must be above 0, and its zoom at most 40.")
    x, y = _numbers(flame, "center", 0, 0)
    points = _number(flame, "quality", 1) * 4**zoom * width * height
    fractal: dict[str, Any] = {
        "kind": "flame",
        "transforms": _transforms(flame, warn),
        "points": round(min(max(points, _POINTS[0]), _POINTS[1])),
        "palette_mode": "linear" if flame.get("palette_mode") == "linear" else "step",
    }
    for name, default in LOOKS.items():
        value = _number(flame, name, default)
        fractal[name] = _within(value, range_of(Flame.model_fields[name]), name, warn)
    fractal["supersample"] = round(fractal["supersample"])
    for name in _UNUSED.keys() & flame.attrib.keys():
        if _number(flame, name, 0):
            warn(f"{_UNUSED[name]} is ignored")
    background = np.array([_numbers(flame, "background", 0, 0, 0)])
    colour = {"background": hexes_of(background * (255 if background.max() <= 1 else 1))[0]}
    palette = _palette(flame)
    if palette is None:
        warn("it holds no palette of its own, so a stand-in is used")
    return {
        "duration": LOOP,
        "loop": True,
        "growth": 1,
        "fractal": fractal,
        "view": {
            "center": (x, -y),
            "radius": min(width, height) / 2 / (scale * 2**zoom),
            "rotation": math.remainder(_number(flame, "rotate", 0), 360),
        },
        "colour": colour | ({} if palette is None else {"palette": hexes_of(palette)}),
        "keyframes": [{"time": LOOP, "fractal.turn": 360}],
    }


def _parsed(text: str, line: int) -> Element:
    text = re.sub(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});)", "&amp;", text)
    text = re.sub(r"(?s)<edit\b.*</edit>", lambda match: "\n" * match[0].count("\n"), text, count=1)
    try:
        return fromstring(text.replace("\xa0", " "))
    except ParseError as error:
        reason = "it is cut short" if "</flame>" not in text else str(error).partition(":")[0]
        raise InputError(f"line {line + error.position[0]} is not valid XML: {reason}.") from None


def _numbers(element: Element, name: str, *defaults: float) -> list[float]:
    """An attribute's numbers: as many as there are defaults or, with no defaults, all of them."""
    words = element.get(name, "").split()
    if not words:
        return list(defaults)
    if len(words) < len(defaults) or len(words) > limits.MAPS * 2:
        raise InputError(f"{name} needs {len(defaults) or 'fewer'} numbers, not {len(words)}.")
    return [number_of(word, name) for word in words[: len(defaults) or None]]


def _number(element: Element, name: str, default: float) -> float:
    return _numbers(element, name, default)[0]


def _within(value: float, ends: tuple[float, ...], name: str, warn: Warn) -> float:
    kept = min(max(value, ends[0]), ends[1])
    if abs(kept - value) > 1e-3:
        warn(f"{name} = {value:g} is taken as {kept:g}")
    return kept


def _transforms(flame: Element, warn: Warn) -> list[dict[str, Any]]:
    xforms = flame.findall("xform")
    if not xforms:
        raise InputError("has no xform.")
    symmetries = [round(_number(each, "kind", 1)) for each in flame.findall("symmetry")]
    if len(xforms) + sum(map(abs, symmetries)) > limits.MAPS:
        raise InputError(f"has more than the limit of {limits.MAPS} xforms.")
    missing: list[str] = []
    transforms = []
    for number, xform in enumerate([*xforms, *flame.findall("finalxform")[:1]]):
        try:
            transforms.append(_transform(xform, number, warn) | _variations(xform.attrib, missing))
        except InputError as error:
            raise InputError(f"xform {number + 1}: {error}") from None
    if missing := list(dict.fromkeys(missing)):
        names = ", ".join(name[:30] for name in missing[:20])
        warn(
            f"the variation{'s' * len(missing[1:2])} {names} cannot be drawn, so it looks different"
        )
    for order in symmetries:
        turns = [cmath.rect(1, math.tau * k / abs(order)) for k in range(1, abs(order))]
        maps = [affine_from(turn, 1j * turn, 0j) for turn in turns]
        maps += [affine_from(-1, 1j, 0j)] * (order < 0)
        transforms += [{"map": each, "colour_speed": 0, "turns": 0} for each in maps]
    return transforms


def _transform(xform: Element, number: int, warn: Warn) -> dict[str, Any]:
    final = xform.tag == "finalxform"
    values: dict[str, Any] = {
        "weight": 1 if final else _number(xform, "weight", 0),
        "colour": _number(xform, "color", number % 2),
        "colour_speed": 0.5,
        "opacity": 0 if xform.get("plotmode") == "off" else _number(xform, "opacity", 1),
        "turns": 1,
    }
    for name in xform.attrib:  # the one that is written later wins
        if name == "symmetry":
            symmetry = _number(xform, name, 0)
            values |= {"colour_speed": (1 - symmetry) / 2, "turns": symmetry <= 0}
        elif name in ("color_speed", "animate"):
            values["turns" if name == "animate" else "colour_speed"] = _number(xform, name, 0)
    values["turns"] = float(values["turns"] != 0 and not final)
    values = {k: _within(v, range_of(KEYS[k].declared), k, warn) for k, v in values.items()}
    for ours, theirs in (("map", "coefs"), ("post", "post")):
        a, c, b, d, e, f = _numbers(xform, theirs, 1, 0, 0, 1, 0, 0)
        values[ours] = (a, b, c, d, e, f)
    xaos = _numbers(xform, "chaos")
    return values | {"final": final, "xaos": xaos if set(xaos) - {1} and not final else ()}


def _variations(attributes: Mapping[str, str], missing: list[str]) -> dict[str, float]:
    given: dict[str, list[str]] = {}
    for typed, text in attributes.items():
        name = _FLAT.get(typed.lower(), typed.lower())
        name = f"mobius_{name}" if re.fullmatch("(re|im)_[a-d]", name) else name
        if name not in (*_PLAIN, "opacity", "plotmode") and not _IDLE.fullmatch(name):
            given.setdefault(name, []).append(text)
    found = {"linear": 0.0}  # with no variation, a point goes to the origin
    for name, texts in given.items():
        if name in VARIATIONS:
            found[name] = sum(number_of(text, name) for text in texts)
            for own in VARIATIONS[name].defaults.keys() & given.keys():
                found[own] = number_of(given[own][-1], own)
        elif not any(name.startswith(f"{other}_") for other in (*given, *VARIATIONS)):
            missing += [name] * (texts[0].strip("0. ") != "")
    return {
        name: value for name, value in found.items() if value or name != "linear" or len(found) == 1
    }


def _palette(flame: Element) -> NDArray[np.float64] | None:
    """The flame's palette as 256 rows of sRGB; None if it has none."""
    entries = {
        round(_number(each, "index", 0)): _numbers(
            each, "rgb" if "rgb" in each.attrib else "rgba", 0, 0, 0
        )
        for each in flame.findall("color")
    }
    if entries:
        places = sorted(entries)
        channels = np.array([entries[place] for place in places]).T
        return np.array([np.interp(range(256), places, own, period=256) for own in channels]).T
    for element in (*flame.findall("palette"), *flame.findall("colors")):
        digits = "".join(element.get("data", element.text or "").split())
        size = 4 if element.tag == "colors" or element.get("format") == "RGBA" else 3
        if not re.fullmatch("[0-9a-fA-F]*", digits) or len(digits) % (2 * size):
            raise InputError(f"its palette must be colours in hex, not {excerpt(digits)}.")
        if digits:
            levels = np.frombuffer(bytes.fromhex(digits), np.uint8).reshape(-1, size)[:, -3:]
            return levels[np.arange(256) * len(levels) // 256].astype(float)
    return None
