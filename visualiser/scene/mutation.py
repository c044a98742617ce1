"""Breeding, after Dawkins's biomorphs: variations of a scene, from its declarations alone."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

from visualiser.core.colour.gradients import random_palette
from visualiser.core.errors import InputError
from visualiser.fractals.shared.capabilities import Breeds
from visualiser.fractals.shared.kind import Moment
from visualiser.scene.dials import Dial, dials_of
from visualiser.scene.dotted_keys import within
from visualiser.scene.loading import load_scene
from visualiser.scene.model import Scene
from visualiser.scene.sections import View

_STEPS = 7  # of a dial, in a typical change
_TRIES = 12
_KEPT = ("rotation", "mirror", "yaw", "pitch", "perspective")


def mutant(scene: Scene, time: float, seed: int, shape_too: bool = True, stray: float = 1) -> Scene:
    """A valid scene near this one as it is at that time. A deep view can only keep its shape.

    A close view of a field would be empty with another shape, so it is given up for the whole."""
    fractal = scene.at(time).fractal
    random = np.random.default_rng(seed)
    if shape_too and isinstance(fractal, Breeds) and stray > 0.6:
        for generation in range(max(round(stray / 1.3), 1)):
            scene = child(scene, time, seed + generation)
        return scene
    close = not fractal.grows and _is_close(scene, time)
    shape_too = shape_too and not (close and random.random() > 0.6 * stray)
    dials = [
        dial
        for dial in dials_of(scene, time)
        if not dial.traits.steady and dial.key.removeprefix("fractal.") not in fractal.idle()
    ]
    looks = {f"fractal.{name}" for name in ("colour_by", *(fractal.colouring or ()))}
    shape = [d for d in dials if d.key.startswith("fractal.") and (shape_too or d.key in looks)]
    colour = [dial for dial in dials if dial.key.startswith("colour.")]
    start = _whole_view(scene, time) if shape_too and (close or fractal.grows) else scene
    for _ in range(_TRIES):
        changes: dict[str, Any] = {"seed": int(random.integers(10**6))} if fractal.grows else {}
        for group, chance in ((shape, max(0.45, 1.5 / max(len(shape), 1))), (colour, 0.3)):
            for dial in group:
                rare = dial.choices or isinstance(dial.value, bool) or dial.value == 0
                if random.random() < chance * (0.45 * stray if rare else 1):
                    dial = dial._replace(whole=changes.get(dial.key, dial.whole))
                    changes[dial.key] = _varied(dial, random, stray)
        if random.random() < 0.35 * stray and not scene.colour.is_light:
            changes["colour.palette"] = random_palette(random, scene.at(time).colour.palette or "")
        variation = fractal.variation(random) if shape_too and random.random() < stray else {}
        if variation:  # it is a whole idea, which other changes of shape would only muddy
            changes = {k: v for k, v in changes.items() if k in looks or not within(k, "fractal")}
        changes |= {f"fractal.{name}": value for name, value in variation.items()}
        unchanged = {dial.key: dial.whole for dial in dials}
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
    """Of a kind that breeds. It is fitted afresh, and half the time has other colours."""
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


def _varied(dial: Dial, random: np.random.Generator, stray: float) -> Any:
    if dial.choices:
        return str(random.choice(dial.choices))
    if isinstance(dial.value, tuple):
        return _shaken(dial.value, random, stray)
    steps = random.normal() * (1.5 if type(dial.value) is int and dial.value < 30 else _STEPS)
    return dial.nudged(steps * stray)


def _shaken(value: Any, random: np.random.Generator, stray: float) -> Any:
    """A table of numbers. Its zeros stay, since they are often what gives it its character."""
    if isinstance(value, tuple):
        return tuple(_shaken(part, random, stray) for part in value)
    if type(value) not in (float, Decimal) or not value or random.random() < 0.4:
        return value
    size = abs(float(value))
    moved = size + random.normal() * stray * (0.02 + 0.06 * size if size > 0.1 else 0.6 * size)
    return round(float(np.sign(float(value)) * (min(abs(moved), 1) if size <= 1 else moved)), 4)
