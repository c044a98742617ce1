"""A flame, or a flat system of maps, as the XML that flam3 draws."""

from collections.abc import Iterable, Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from visualiser.core.drawables import Levels
from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Camera
from visualiser.formats.flame_files import LOOKS
from visualiser.fractals.flame import Flame
from visualiser.fractals.flame.transforms import Transform
from visualiser.fractals.flame.variations import VARIATIONS
from visualiser.fractals.ifs import IteratedFunctions
from visualiser.fractals.ifs.systems import weights_of
from visualiser.fractals.shared.kind import Fractal


def flame_text(
    name: str, fractal: Fractal, seed: int, camera: Camera, palette: Levels, background: Levels
) -> str:
    """The text of a .flame file. `palette` has 256 rows."""
    flame = _as_flame(fractal)
    pose = flame.pose(seed, Flame())
    if camera.shape != (False, 1, 0):
        raise InputError("view: a .flame file cannot hold a mirrored, stretched or skewed view.")
    width, height = camera.size
    looks = {
        "name": "".join(letter for letter in name if letter.isprintable()),
        "size": camera.size,
        "center": (camera.center[0], -camera.center[1]),
        "scale": min(camera.size) / 2 / float(camera.radius),
        "rotate": camera.rotation,
        "quality": flame.points / (width * height),
        "background": background / 255,
        **{key: pose[key] for key in (*LOOKS, "palette_mode")},
        "temporal_samples": 1,
    }
    root = Element("flame", _spelled(looks))
    for transform in pose["transforms"]:
        tag = "finalxform" if transform.value("final") else "xform"
        SubElement(root, tag, _spelled(_attributes(transform)))
    for index, levels in enumerate(np.rint(palette)):
        SubElement(root, "color", _spelled({"index": index, "rgb": levels}))
    indent(root)
    return tostring(root, "us-ascii").decode() + "\n"


def _as_flame(fractal: Fractal) -> Flame:
    if isinstance(fractal, Flame):
        return fractal
    if not (isinstance(fractal, IteratedFunctions) and len(fractal.editable_maps())):
        raise InputError("a .flame file can hold only a flame, or an ifs in the plane.")
    count = len(fractal.maps)
    weights = weights_of(fractal.maps)
    tables = [
        {"map": (a, -b, -c, d, e, -f), "weight": weights[k], "colour": k / max(count - 1, 1)}
        for k, (a, b, c, d, e, f, *_) in enumerate(fractal.maps)
    ]
    return Flame.model_validate({"transforms": tables, "points": fractal.points})


def _attributes(transform: Transform) -> dict[str, Any]:
    value = transform.value
    own = {} if value("final") else {"weight": value("weight")}
    own |= {"color": value("colour"), "color_speed": value("colour_speed")}
    own |= {} if value("final") else {"animate": float(value("turns") != 0)}
    for name in sorted(transform.keys() & VARIATIONS.keys()):
        own |= {key: value(key) for key in (name, *VARIATIONS[name].defaults)}
    for ours, theirs in (("map", "coefs"), ("post", "post")):
        a, b, c, d, e, f = value(ours)
        own[theirs] = a, c, b, d, e, f
    return own | {"opacity": value("opacity")} | ({"chaos": value("xaos")} if value("xaos") else {})


def _spelled(values: Mapping[str, Any]) -> dict[str, str]:
    def text(value: Any) -> str:
        if isinstance(value, str):
            return value
        return " ".join(map(text, value)) if isinstance(value, Iterable) else f"{value + 0:.10g}"

    return {name: text(value) for name, value in values.items()}
