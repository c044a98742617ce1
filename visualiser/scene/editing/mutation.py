"""Breeding, after Dawkins's biomorphs: variations of a scene, from its declarations alone."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

from visualiser.core.colour.gradients import random_palette
from visualiser.core.errors import InputError
from visualiser.fractals.shared.capabilities import Breeds
from visualiser.fractals.shared.kind import Moment
from visualiser.scene.dotted_keys import within
from visualiser.scene.editing.editables import Editable, editables_of
from visualiser.scene.files.loading import load_scene
from visualiser.scene.model import Scene
from visualiser.scene.sections import View

_STEPS = 7  # of `Editable.step`, in a typical change
_TRIES = 12
_KEPT = ("rotation", "mirror", "yaw", "pitch", "perspective")


def mutant(
    scene: Scene, time: float, seed: int, shape_too: bool = True, strength: float = 1
) -> Scene:
    """A valid variation of the scene as it is at `time`. Without `shape_too`, only colours vary.

    A close view of a field would be empty with another shape, so it is given up for the whole."""
    fractal = scene.at(time).fractal
    random = np.random.default_rng(seed)
    if shape_too and isinstance(fractal, Breeds) and strength > 0.6:
        for generation in range(max(round(strength / 1.3), 1)):
            scene = child(scene, time, seed + generation)
        return scene
    close = not fractal.grows and _is_close(scene, time)
    shape_too = shape_too and not (close and random.random() > 0.6 * strength)
    free = [
        each
        for each in editables_of(scene, time)
        if not each.traits.steady and each.key.removeprefix("fractal.") not in fractal.idle()
    ]
    colouring = {f"fractal.{name}" for name in ("colour_by", *(fractal.colouring or ()))}
    shape = [d for d in free if d.key.startswith("fractal.") and (shape_too or d.key in colouring)]
    colour = [each for each in free if each.key.startswith("colour.")]
    start = _whole_view(scene, time) if shape_too and (close or fractal.grows) else scene
    for _ in range(_TRIES):
        changes: dict[str, Any] = {"seed": int(random.integers(10**6))} if fractal.grows else {}
        for group, chance in ((shape, max(0.45, 1.5 / max(len(shape), 1))), (colour, 0.3)):
            for each in group:
                rare = each.choices or isinstance(each.value, bool) or each.value == 0
                if random.random() < chance * (0.45 * strength if rare else 1):
                    each = each._replace(key_value=changes.get(each.key, each.key_value))
                    changes[each.key] = _varied(each, random, strength)
        if random.random() < 0.35 * strength and not scene.colour.is_light:
            changes["colour.palette"] = random_palette(random, scene.at(time).colour.palette or "")
        variation = fractal.variation(random) if shape_too and random.random() < strength else {}
        if variation:  # a change of rules or formula, which other changes of shape would only muddy
            changes = {
                k: v for k, v in changes.items() if k in colouring or not within(k, "fractal")
            }
        changes |= {f"fractal.{name}": value for name, value in variation.items()}
        unchanged = {each.key: each.key_value for each in free}
        changes = {key: value for key, value in changes.items() if value != unchanged.get(key)}
        with suppress(InputError):
            if changes.keys() - {"seed"}:
                return load_scene(_whole_view(scene, time) if variation else start, changes)
    return load_scene(scene, {"colour.shift": float(random.random())})


def _is_close(scene: Scene, time: float) -> bool:
    bounds = scene.at(time).fractal.bounds(Moment())
    return float(scene.camera(time, (4, 3), bounds).radius) < 0.15 * bounds.span


def _whole_view(scene: Scene, time: float) -> Scene:
    turn = {name: scene.value(f"view.{name}", time) for name in _KEPT}
    return scene.pinned("view", View(**turn))


def child(scene: Scene, time: float, seed: int, mate: Scene | None = None) -> Scene:
    """A child of a kind that `Breeds`. Its view is fitted afresh, and half get new colours."""
    random = np.random.default_rng(seed)
    now = scene.at(time)
    other = mate and mate.at(mate.still_time)
    assert isinstance(now.fractal, Breeds)
    values = now.fractal.child(random, seed, other and other.fractal)
    new = other.colour.palette if other else now.fractal.palette_for(seed)
    changes = {f"fractal.{name}": value for name, value in values.items()}
    changes["colour.palette"] = new if random.random() < 0.5 else now.colour.palette
    view = View(rotation=scene.value("view.rotation", time))
    return load_scene(scene.pinned("view", view), changes)


def _varied(editable: Editable, random: np.random.Generator, strength: float) -> Any:
    if editable.choices:
        return str(random.choice(editable.choices))
    value = editable.value
    if isinstance(value, tuple):
        return _jittered(value, random, strength)
    steps = random.normal() * (1.5 if type(value) is int and value < 30 else _STEPS)
    return editable.nudged(steps * strength)


def _jittered(value: Any, random: np.random.Generator, strength: float) -> Any:
    """Nested tuples with noise on their numbers. Zeros stay: they often give the character."""
    if isinstance(value, tuple):
        return tuple(_jittered(part, random, strength) for part in value)
    if type(value) not in (float, Decimal) or not value or random.random() < 0.4:
        return value
    size = abs(float(value))
    moved = size + random.normal() * strength * (0.02 + 0.06 * size if size > 0.1 else 0.6 * size)
    return round(float(np.sign(float(value)) * (min(abs(moved), 1) if size <= 1 else moved)), 4)
