"""The names in braces that a text layer shows the values of. Any other braces stay text."""

import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from visualiser.core.geometry.camera import ROUGH, Camera
from visualiser.core.parameters.toml import flattened
from visualiser.scene.layer_keys import split_key
from visualiser.scene.layers.stack import first_fractal
from visualiser.scene.model import Scene

# After the colon: a sign, zeros to a width, commas between thousands, decimals and a style.
_PLACEHOLDER = re.compile(r"\{([\w.-]{1,100})(?::(\+?[0-9]{0,2},?(?:\.[0-9]{1,2})?[defg%]?))?\}")
_OF_A_FRACTAL = ("generation", "growth", "count", "depth", "zoom")
_USUAL_FORMS = {"time": ".1f", "depth": ".1f"}


class Seen(NamedTuple):
    """What only drawing a fractal tells."""

    camera: Camera
    parts: int  # as `Figure.count` has them


Seeing = Callable[[str], Seen | None]  # by a layer's name, or "" for the scene's own fractal


def filled_in(text: str, scene: Scene, time: float, seen: Seeing) -> str:
    def shown(match: re.Match[str]) -> str:
        [(key, _)] = flattened({match[1]: None})
        try:
            value = _value_of(key, scene, time, seen)
            if key.endswith("generation") and "." not in (match[2] or ""):
                value = math.floor(value + 1e-6)
            if key.rpartition(".")[2] == "zoom" and not match[2]:
                value = Decimal(f"{value:.3g}")
            return _spelled(value, match[2] or _USUAL_FORMS.get(key.rpartition(".")[2], ""))
        except (LookupError, ValueError):
            return match[0]

    return _PLACEHOLDER.sub(shown, text)


def unknown_in(text: str, scene: Scene) -> Iterator[str]:
    """The placeholders that name nothing, though a dot or a known word shows them to be meant."""
    for match in _PLACEHOLDER.finditer(text):
        is_meant = "." in match[1] or match[1] in _OF_A_FRACTAL
        if is_meant and filled_in(match[0], scene, 0, lambda name: None) == match[0]:
            yield match[0]


def _value_of(key: str, scene: Scene, time: float, seen: Seeing) -> Any:
    """Raises LookupError unless the key is a measure, or a declared one."""
    stem, _, part = key.rpartition(".")
    if part.isdigit():
        whole = _value_of(stem, scene, time, seen)
        return dict(enumerate(whole if isinstance(whole, tuple) else [whole], 1))[int(part)]
    name, rest = split_key(key)
    if not name and (rest in _OF_A_FRACTAL or rest.startswith(("fractal.", "view."))):
        name = first_fractal(scene)
        if not (name or scene.fractal.kind):
            raise LookupError
    if name:
        layer = scene.layers[name]
        if rest in layer.own_keys() and rest != "font":
            return scene.value(f"layers.{name}.{rest}", time)
        if not isinstance(layer, Scene):
            raise LookupError
        own = scene.played(name, time), scene.layer_time(name, time)
        return _value_of(rest, *own, partial(_seen_within, seen, name))
    return _own_value(key, scene, time, seen)


def _seen_within(seen: Seeing, name: str, inner: str) -> Seen | None:
    if inner:  # only the layer that it lies in draws it
        raise LookupError
    return seen(name)


def _own_value(key: str, scene: Scene, time: float, seen: Seeing) -> Any:
    if key == "time":
        return time
    if key in ("count", "depth", "zoom", "view.center", "view.radius"):
        if (found := seen("")) is None:
            return 0
        camera = found.camera
        zoom = ROUGH.divide(1, camera.radius)
        values = {"count": found.parts, "depth": camera.depth, "zoom": zoom}
        return {**values, "view.center": camera.center, "view.radius": camera.radius}[key]
    if key in ("growth", "generation"):
        now = scene.at(time)
        return now.growth * (1 if key == "growth" else now.fractal.stages)
    if key == "colour.palette":
        return scene.at(time).colour.palette
    table, _, rest = key.partition(".")
    if table == "fractal":
        fractal = scene.at(time).fractal
        return dict(flattened({"kind": fractal.kind, **dict(fractal)}))[rest]
    declared = {"view": scene.view, "colour": scene.colour}[table] if rest else scene
    if not type(declared).model_fields[rest or key].description:
        raise LookupError
    return scene.value(key, time)


def _spelled(value: Any, form: str) -> str:
    if isinstance(value, tuple):
        return ", ".join(_spelled(part, form) for part in value[:20])
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, int | float | Decimal):
        return "" if value is None else str(value)
    if form.endswith("d") or (isinstance(value, int) and re.fullmatch(r"[+0-9,]*", form)):
        return format(round(value), form)
    if not re.search("[.efg%]", form):
        form = f"{form}.6g"
        value = float(value) if 1e-300 < abs(float(value)) < 1e300 else value  # 100, not 1e+2
    sign = "+" * form.startswith("+")
    return format(value + 0.0 if isinstance(value, int) else value, f"{sign}z{form.lstrip('+')}")
