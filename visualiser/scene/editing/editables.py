"""A scene's values with their declarations, for the panel, OSC and mutation to show and change."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple, get_args

from pydantic.fields import FieldInfo

from visualiser.core.geometry.camera import EXACT, ROUGH, Camera
from visualiser.core.parameters.declaring import (
    Parameters,
    Traits,
    choices_of,
    is_table,
    range_of,
    traits_of,
)
from visualiser.core.parameters.records import Knob, Records
from visualiser.scene.files.loading import parse_value
from visualiser.scene.files.saving import value_text
from visualiser.scene.layer_keys import Layer, split_key
from visualiser.scene.layers.scene_layer import OF_A_CROWD, SceneLayer
from visualiser.scene.model import Scene
from visualiser.scene.sections import Colour, View

_TOP = ("seed", "growth", "duration", "loop", "title", "caption", "drift", "drift_period")
_NAMED_NUMBER = FieldInfo(default=0.0, description="A named number.")
_DIGITS = 12  # of a nudged number, so that tenths do not turn into 0.30000000000000004


class Editable(NamedTuple):
    """One value that can be edited: a whole key's, or one number in a key's list."""

    key: str
    key_value: Any  # all of it, also where this is only one part
    declared: FieldInfo
    part: int | None = None  # the index in a short list, whose numbers are edited one by one
    knob: Knob | None = None  # what that part is, in a list of records

    @property
    def own_key(self) -> str:
        """Without the layer that it is in."""
        return split_key(self.key)[1]

    @property
    def drive_name(self) -> str:
        """What `[drive]` calls it."""
        if self.knob:
            return f"{self.key}.{self.knob.row + 1}.{self.knob.name}"
        return self.key if self.part is None else f"{self.key}.{self.part + 1}"

    @property
    def name(self) -> str:
        if self.knob:
            return self.knob.label
        name = self.key.rpartition(".")[2].replace("_", " ").replace("center", "centre")
        if self.own_key == "box" and self.part is not None:
            return ("left", "top", "right", "bottom")[self.part]
        return name if self.part is None else f"{name} {self.part + 1}"

    @property
    def value(self) -> Any:
        if self.knob:
            return self.knob.value
        return self.key_value if self.part is None else self.key_value[self.part]

    @property
    def traits(self) -> Traits:
        return traits_of(self.declared)

    @property
    def choices(self) -> tuple[str, ...]:
        if self.traits.suggestions and isinstance(self.key_value, str):
            return tuple(dict.fromkeys([*self.traits.suggestions, self.key_value]))
        return choices_of(self.declared)

    @property
    def is_number(self) -> bool:
        return type(self.value) in (int, float, Decimal)

    @property
    def takes_whole_numbers(self) -> bool:
        return int in (self.declared.annotation, *get_args(self.declared.annotation))

    @property
    def limits(self) -> tuple[float, ...]:
        if self.knob or self.part is None:
            return range_of(self.knob.declared if self.knob else self.declared)
        # A list's type names that of its parts, which may be annotated with a range.
        part = next(iter(get_args(self.declared.annotation)), None)
        return next((range_of(note) for note in get_args(part) if isinstance(note, FieldInfo)), ())

    @property
    def step(self) -> float:
        """A change that is just visible. A label counts by ones, and a size by 5% of itself."""
        low, high = self.limits or (-math.inf, math.inf)
        if type(self.value) is int:
            return 1 if self.traits.unit == "label" else max(round(self.value * 0.05), 1)
        if low > 0 and high / low > 500:
            return self.value * 0.05
        if self.traits.unit == "degrees":
            return 0.5
        return 0.01 if high - low <= 2 or high - low > 200 else 0.05

    @property
    def text(self) -> str:
        """The value as text, with every digit. Empty for a value that is left out."""
        value = self.value
        if value is None or isinstance(value, str | Decimal):
            return "" if value is None else str(value)
        if isinstance(value, dict):
            return value_text(value) if value else ""
        return "\n".join(value) if self.is_lines else value_text(value, widest=30)

    def read(self, text: str) -> Any:
        """The key's value after `text` has been typed into this field."""
        if not text.strip() and self.part is None and self.declared.annotation is not str:
            return () if self.is_lines else self.declared.default
        types = get_args(self.declared.annotation) or (self.declared.annotation,)
        as_typed = self.is_lines or set(types) <= {str, type(None)}
        return self.key_value_with(text if as_typed else parse_value(self.key, text.strip()))

    def key_value_with(self, value: Any) -> Any:
        """The key's value, with this part of it set to `value`."""
        if self.part is None:
            return value
        parts = list(self.key_value)
        if knob := self.knob:
            parts[knob.row] = {**parts[knob.row], knob.name: value}
        else:
            parts[self.part] = value
        return tuple(parts)

    def nudged(self, steps: float) -> Any:
        """The key's value after this one has moved by so many steps, within its limits."""
        value = self.value
        if isinstance(value, bool):
            return not value
        if self.choices:
            index = self.choices.index(value) + int(math.copysign(1, steps))
            return self.choices[index % len(self.choices)]
        if not self.is_number:
            return self.key_value
        if self.traits.unit == "length":
            return ROUGH.multiply(value, Decimal(f"{0.95**steps:.3g}"))
        if isinstance(value, Decimal):
            return self.key_value_with(EXACT.add(value, Decimal(f"{steps * self.step:.3g}")))
        low, high = self.limits or (-math.inf, math.inf)
        if isinstance(value, int):
            return int(min(max(value + round(steps * self.step), low), high))
        moved = value + float(f"{steps * self.step:.3g}")
        return self.key_value_with(
            min(max(float(f"{round(moved, _DIGITS):.{_DIGITS}g}"), low), high)
        )

    @property
    def is_lines(self) -> bool:
        return self.declared.annotation == tuple[str, ...]


def editables_of(scene: Scene, time: float, camera: Camera | None = None) -> list[Editable]:
    """All of a scene's values at a time. The view's are included only if a camera is given."""
    now = scene.at(time)
    own = {name: scene.value(f"colour.{name}", time) for name in Colour.model_fields}
    colour = scene.colour.model_copy(update=own | {"palette": own["palette"] or now.colour.palette})
    tables: dict[str, Parameters] = {"fractal": now.fractal, "colour": colour}
    tables |= {"view": View.of(camera)} if camera else {}
    found = [
        editable
        for table, values in tables.items()
        for name, declared in type(values).model_fields.items()
        if (table, name) != ("view", "follows")  # it is the window's to set
        for editable in _editables_in(f"{table}.{name}", getattr(values, name), declared)
    ]
    order = list(tables)
    found.sort(key=lambda each: (order.index(each.key.partition(".")[0]), each.key_value == {}))
    for name in _TOP:
        found += _editables_in(name, scene.value(name, time), Scene.model_fields[name])
    has = {
        "space": camera and camera.solid,
        "growth": scene.fractal.grows or scene.layers,
        "layers": scene.layers,
    }
    return [each for each in found if each.traits.needs is None or has[each.traits.needs]]


def editables_in_layer(
    scene: Scene, name: str, time: float, camera: Camera | None = None
) -> list[Editable]:
    """A layer's own values, and its scene's; for "" the scene's own. None of them names a file.

    Without a camera, the view's are as the scene has them."""
    found: list[Editable] = []
    if name:
        layer = scene.layer_at(name, time)
        declared = type(layer).model_fields
        for key in sorted(layer.own_keys(), key=_rank_in_layer):
            idle = key in OF_A_CROWD and isinstance(layer, SceneLayer) and not layer.is_crowd
            if not (idle or key in ("name", "vary") or traits_of(declared[key]).unit == "file"):
                found += _editables_in(key, getattr(layer, key), declared[key])
        if not isinstance(layer, Scene):
            return [each._replace(key=f"layers.{name}.{each.key}") for each in found]
        scene, time = scene.played(name, time), scene.layer_time(name, time)
    own = editables_of(scene, time, camera)
    if camera is None and (name or scene.layers) and scene.fractal.kind:
        for key in (key for key in View.model_fields if key != "follows"):
            own += _editables_in(
                f"view.{key}", _view_value(scene, key, time), View.model_fields[key]
            )
    if not name:
        return own
    own = [each for each in own if each.key not in ("title", "caption")]
    return [each._replace(key=f"layers.{name}.{each.key}") for each in (*found, *own)]


def _rank_in_layer(key: str) -> tuple[bool, bool]:
    """What the layer shows comes before the keys that every layer has."""
    return key in Layer.model_fields, key == "transparent"


def _view_value(scene: Scene, key: str, time: float) -> Any:
    return (
        getattr(scene.view, key)
        if key in ("center", "radius")
        else scene.value(f"view.{key}", time)
    )


def _editables_in(key: str, value: Any, declared: FieldInfo) -> Iterator[Editable]:
    if is_table(declared):
        for name, each in value.items():
            yield from _editables_in(f"{key}.{name}", each, _NAMED_NUMBER)
    if isinstance(value, Records):
        for part, knob in enumerate(value.knobs()):
            yield Editable(key, value, declared, part, knob)
    short = isinstance(value, tuple) and 2 <= len(value) <= 4
    if short and all(type(part) in (float, Decimal) for part in value):
        yield from (Editable(key, value, declared, part) for part in range(len(value)))
    else:
        yield Editable(key, value, declared)
