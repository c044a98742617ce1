"""Every declared key of every kind, with the values to try it at, found from the declarations."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import get_args

import pytest
from pydantic.fields import FieldInfo

import visualiser
from tests.declared.trial_values import (
    BESIDE,
    LIGHT,
    SCENE_TYPED,
    TRANSFORM_TYPED,
    TYPED,
    UNSEEN,
    VARIANTS,
)
from visualiser.core.parameters.declaring import Number, choices_of, range_of, traits_of
from visualiser.fractals import kinds
from visualiser.fractals.flame import transforms
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.shot import Shot
from visualiser.scene.dotted_keys import value_at
from visualiser.scene.model import Scene

SIZE = (48, 36)
_WIDEST = range_of(get_args(Number)[1])


@dataclass(frozen=True, eq=False)
class Key:
    """A dotted key of one kind's scenes. "transform.NAME" is a key of a flame's first transform."""

    variant: str  # a kind, or one of VARIANTS
    name: str
    declared: FieldInfo

    def __str__(self):
        return f"{self.variant} {self.name}"

    @property
    def kind(self):
        return self.variant.partition("/")[0]

    @property
    def traits(self):
        return traits_of(self.declared)

    @property
    def is_tried_live(self):
        """That is slow, so it leaves out keys that the scene has no use for, and in a variant
        those that all scenes have."""
        if self.traits.needs:
            return bool(self.shows)
        return self.variant == self.kind or self.name.startswith(("fractal.", "transform."))

    @property
    def plain(self):
        return light_scene(self.variant)

    @cached_property
    def base(self):
        """A light scene in which the key shows."""
        beside = BESIDE.get(f"* {self.name}", {}) | BESIDE.get(f"{self.kind} {self.name}", {})
        return visualiser.load(self.plain, set=beside | VARIANTS.get(self.variant, {}))

    @property
    def value(self):
        table, _, name = self.name.partition(".")
        if table == "transform":
            return self.base.fractal.transforms[0].value(name)
        return value_at(self.base, self.name)

    def settings(self, value):
        """What gives it a value."""
        table, _, name = self.name.partition(".")
        if table == "transform":
            first, *others = self.base.fractal.transforms
            return {"fractal.transforms": [{**first, name: value}, *map(dict, others)]}
        return {self.name: value}

    def scene(self, value, base=None):
        return visualiser.load(base or self.base, set=self.settings(value))

    @property
    def trials(self):
        """Values that differ from the base's."""
        table, _, name = self.name.rpartition(".")
        typed = {"fractal": TYPED.get(self.kind, {}), "transform": TRANSFORM_TYPED}
        given = typed[table].get(name) if table in typed else SCENE_TYPED.get(self.name)
        is_new = given is not None and name != "parameters"
        return [given] if is_new else trials_of(self.declared, self.value)

    def other_than(self, trial):
        """The base's value or, if that is left out, another that a keyframe can have."""
        if self.value is not None and self.value != ():
            return self.value
        if self.name == "colour.palette":
            return self.base.at(0).colour.palette
        return next(iter(trials_of(self.declared, trial)), trial)

    @property
    def ends(self):
        return ends_of(self.declared, self.trials[0] if self.trials else None)

    @property
    def shows(self):
        """Whether a change must alter the base's picture, by the declarations. None if it may."""
        fractal = self.base.fractal
        if self.name in UNSEEN or self.traits.needs == "layers":
            return False
        if self.variant in VARIANTS and self.traits.needs != "space":
            return None
        if self.name == "seed":
            return fractal.grows and "seed" not in fractal.idle()
        if self.traits.needs == "growth" or self.name in ("duration", "bookmark"):
            return fractal.grows
        if self.traits.needs == "space":
            return fractal.bounds(Moment()).solid is not None
        return True


@cache
def light_scene(variant):
    """Its bookmark holds it still."""
    kind = variant.partition("/")[0]
    named = {name: value for name, value in TYPED.get(kind, {}).items() if name == "parameters"}
    fractal = {"kind": kind, **named, **LIGHT.get(kind, {})}
    return visualiser.load({"bookmark": 12, "fractal": fractal}, set=VARIANTS.get(variant))


def trials_of(declared, value):
    """Every other choice, or else numbers that are about a third away. Empty if there are none."""
    if isinstance(value, bool):
        return [not value]
    if choices := choices_of(declared):
        return [choice for choice in choices if choice != value]
    if not _is_numeric(value):
        return []
    high = limits_of(declared)[1]

    def nudged(number):
        if traits_of(declared).unit == "label":
            step = 100
        elif isinstance(number, int):
            step = max(round(0.3 * number), 1) if number else 3
        else:
            step = 17 if traits_of(declared).unit == "degrees" else 0.3 * abs(number) or 0.13
        return number + step if number + step <= high else number - step

    return [_mapped(nudged, value)]


def limits_of(declared):
    """Of a number, or of each number in a list, as the declaration or its form gives them."""
    words = re.search(r"from ([-+.e\d]+) to ([-+.e\d]+)", traits_of(declared).form or "")
    return range_of(declared) or (tuple(map(Decimal, words.groups())) if words else _WIDEST)


def ends_of(declared, example):
    """The lowest and the highest value, by name. Text and lists may also be empty."""
    ends = {}
    if _is_numeric(example):
        for name, limit in zip(("lowest", "highest"), limits_of(declared), strict=True):
            ends[name] = _mapped(lambda _, limit=limit: limit, example)
    if isinstance(example, str | list) and not choices_of(declared):
        ends["empty"] = type(example)()
    return ends


def _is_numeric(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return bool(value) and all(map(_is_numeric, value))
    return isinstance(value, int | float) and not isinstance(value, bool)


def _mapped(function, value):
    if isinstance(value, dict):
        return {name: _mapped(function, part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_mapped(function, part) for part in value]
    return function(value)


def _keys_of(variant):
    for name, declared in kinds()[variant.partition("/")[0]].model_fields.items():
        yield Key(variant, f"fractal.{name}", declared)
        if isinstance(declared.default, transforms.Transforms):
            for inner, (_, own) in transforms.KEYS.items():
                yield Key(variant, f"transform.{inner}", own)
    for name, declared in Scene.model_fields.items():
        if name in ("view", "colour"):
            for inner, own in type(declared.default).model_fields.items():
                yield Key(variant, f"{name}.{inner}", own)
        elif declared.description:
            yield Key(variant, name, declared)


KEYS = [key for variant in (*kinds(), *VARIANTS) for key in _keys_of(variant)]


def each_trial(keys=KEYS):
    """Gives a test a `key` and a `value` for it."""
    cases = [
        pytest.param(key, value, id=f"{key}={value}" if choices_of(key.declared) else str(key))
        for key in keys
        for value in key.trials
    ]
    return pytest.mark.parametrize(("key", "value"), cases)


def still_of(scene, samples=1):
    return Shot(scene, scene.still_time, SIZE, samples)
