"""From a scene's tables to a valid scene."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt
from visualiser.core.parameters.durations import Metre, counting_in, present_metre
from visualiser.core.parameters.toml import flattened
from visualiser.core.parameters.typed_values import numbers_in
from visualiser.formats import palette_in
from visualiser.fractals.shared.kind import NoFractal
from visualiser.scene.dotted_keys import nested, within, without
from visualiser.scene.drives.inputs import Inputs
from visualiser.scene.files.documents import TOP_KEYS, document_of, still_values
from visualiser.scene.files.drive_tables import (
    check_signals,
    controls_from,
    signals_from,
    sound_from,
    taken_from,
    with_drives,
)
from visualiser.scene.files.keyframe_tables import (
    check_along_timeline,
    checked_values,
    keyframe_from,
)
from visualiser.scene.files.layer_tables import (
    check_together,
    is_inside_a_layer,
    is_own,
    layer_with,
    layers_from,
    with_full_paths,
)
from visualiser.scene.files.still_scenes import from_version_1, known_keys, still_scene
from visualiser.scene.files.validation import DRIVE_TABLES, Values, check_keys, values_of
from visualiser.scene.layer_keys import Layer, split_key
from visualiser.scene.layers.scene_layer import EACH_COPY, SceneLayer
from visualiser.scene.model import FORMAT_VERSION, Scene
from visualiser.scene.timeline import Keyframes

# Reads the scene that a layer names: its name, the folder that it is sought in, and its entry.
Include = Callable[[Any, Path, Any], Scene]


def build_scene(
    document: Mapping[str, Any],
    settings: Mapping[str, Any] | None = None,
    folder: Path = Path(),
    include: Include | None = None,
) -> Scene:
    """Each of the `settings` replaces the document's value, and removes that key's keyframes.

    Keyframes that are among the settings stay. A file is sought in `folder` if the document names
    it. Without `include`, no layer can name another scene.
    """
    changes = with_files(dict(flattened(settings or {})), Path())
    values = with_files(overridden(values_of(document), changes), folder)
    version = check_version(values.pop("version", FORMAT_VERSION), FORMAT_VERSION, "scene")
    drives, controls, signals, own = (taken_from(values, table) for table in DRIVE_TABLES)
    sound = sound_from(own, Path() if "sound.file" in changes else folder)
    home = Path() if "layers" in changes else folder
    with counting_in(sound.metre if own else present_metre()):
        scene, of_layers = _without_drives(values, version, folder, home, include)
    parts = {"sound": sound, "controls": controls_from(controls), "signals": signals_from(signals)}
    scene = with_drives(scene.model_copy(update=parts), of_layers | drives)
    if not is_inside_a_layer():
        check_signals(scene)
    return scene


def _without_drives(
    values: Values, version: int, folder: Path, home: Path, include: Include | None
) -> tuple[Scene, Values]:
    """And the drives that its layers have for their own keys. Their files are sought at `home`."""
    frames = values.pop("keyframes", [])
    in_layers = {key: values.pop(key) for key in list(values) if split_key(key)[0]}
    tables = values.pop("layers", [])
    if not isinstance(frames, list | tuple) or not all(isinstance(f, Mapping) for f in frames):
        raise InputError("keyframes: must be a list of tables, each headed [[keyframes]].")
    if len(frames) > limits.KEYFRAMES:
        raise InputError(f"keyframes: there are more than the limit of {limits.KEYFRAMES:,}.")
    if "scenes" in values and "fractal.kind" not in values:
        raise InputError("this is a show, not a scene. Play it with 'visualiser show'.")
    if isinstance(values.get("scene"), list) and "fractal.kind" not in values:
        raise InputError("scene: in a show, each is headed [[scenes]], with an s.")
    if any(within(key, "layer") for key in values):
        raise InputError("layer: each one is headed [[layers]], with an s.")
    for name in ("keyframes", "layers"):
        if any(within(key, name) for key in values):
            raise InputError(f"{name}: each one is headed [[{name}]], with double brackets.")
    if version == 1:
        values = from_version_1(values, frames) | values
    if (tables or in_layers) and values.get("fractal.kind", NoFractal) is NoFractal:
        values["fractal.kind"] = NoFractal
    scene = still_scene(values)
    layers, drives = layers_from(
        tables, in_layers, home, partial(_scene_layer, scene, home, include)
    )
    scene = scene.model_copy(update={"layers": layers})
    keyframes = [
        keyframe_from(number, with_files(values_of(frame), folder), values, scene)
        for number, frame in enumerate(frames, 1)
    ]
    scene = scene.model_copy(update={"keyframes": Keyframes.of(keyframes)})
    check_along_timeline(scene.undriven)
    check_together(scene.undriven)
    return scene, drives


def overridden(values: Values, changes: Values) -> Values:
    """The values with the changes made, and with the changed keys taken out of their keyframes."""
    kept = without(values, changes)
    if changes and isinstance(frames := kept.get("keyframes"), list | tuple):
        kept["keyframes"] = [
            without(values_of(frame), changes) if isinstance(frame, Mapping) else frame
            for frame in frames[: limits.KEYFRAMES + 1]
        ]
    return kept | changes


def with_files(values: Values, folder: Path) -> Values:
    """With a palette's colours in the place of its file's name, and other files by their paths."""
    values = with_full_paths(values, folder)
    for key, name in values.items():
        if f".{key}".endswith(".colour.palette") and isinstance(name, str):
            try:
                colours = palette_in(name, folder)
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
            values = values | {key: colours} if colours else values
    return values


def rebuilt(
    scene: Scene, settings: Mapping[str, Any] | None = None, include: Include | None = None
) -> Scene:
    """With the settings, and checked again."""
    return build_scene(document_of(scene, classes=True), settings, include=include)


def as_layer(scene: Scene, layer: Layer) -> SceneLayer:
    """The scene as a layer, with the own keys of another."""
    own = {name: getattr(layer, name) for name in layer.own_keys()}
    return SceneLayer.model_construct(
        **{**dict(scene), "bookmark": None, "inputs": Inputs(), **own}
    )


def _scene_layer(
    outer: Scene, folder: Path, include: Include | None, values: Values, changes: Values
) -> SceneLayer:
    if "scene" in changes and "scene" not in values:  # it replaces one that is written out
        values = {key: v for key, v in values.items() if is_own(SceneLayer, key)}
    if "scene" in changes:
        values = without(values, ["entry"])
    if "colour.background" in changes:
        values = values | {"transparent": False}
    both = values | changes
    own = {key: value for key, value in both.items() if is_own(SceneLayer, key)}
    own.setdefault("transparent", "colour.background" not in both)
    values, changes = (without(each, own | {"scene": 0, "entry": 0}) for each in (values, changes))
    base: Values = {"duration": outer.duration}
    if "scene" in both:
        try:
            if include is None:
                raise InputError("cannot be read here.")
            named = include(both["scene"], folder, both.get("entry"))
        except InputError as error:
            raise InputError(f"scene: {error}") from None
        base = values_of(document_of(named, classes=True))
    elif not any(within(key, "fractal") or within(key, "layers") for key in both):
        check_keys(both, [*SceneLayer.own_keys(), *known_keys(NoFractal), "scene", "text", "image"])
        if "colour.background" not in both:
            raise InputError("needs a scene, a fractal, a text, an image or a background.")
        base["fractal.kind"] = NoFractal
    elif not any(within(key, "fractal") for key in both):  # its texts and crowds must suit that
        base["colour.background"] = outer.colour.background
    for key in values | changes:
        if "." not in key and key not in (*Scene.model_fields, "version"):
            check_keys({key: None}, [*SceneLayer.own_keys(), *TOP_KEYS, "scene", "entry"])
    metre = present_metre()  # the beats of a layer that starts late are counted from its start
    with counting_in(Metre(*metre[:2]) if "start" in own else metre):
        scene = build_scene(overridden(base, values), changes, folder, include)
    if "vary" in own and own["vary"] != {}:
        raise InputError("vary: must be a table of ranges, such as vary.size = [0.5, 1].")
    ranges = {key[5:]: own.pop(key) for key in list(own) if key.startswith("vary.")}
    own["vary"] = nested({key: _range(scene, key, ends) for key, ends in ranges.items()})
    return as_layer(scene, layer_with(SceneLayer, own))


def _range(scene: Scene, key: str, ends: object) -> tuple[Any, ...]:
    """The two ends of one of a crowd's ranges, checked."""
    if not (isinstance(ends, list | tuple) and len(ends) == 2):
        raise InputError(f"vary.{key}: must be a range, [least, most], not {excerpt(ends)}.")
    try:
        if key not in EACH_COPY:
            if "." not in key:
                check_keys({key: None}, [*EACH_COPY, "seed", "growth"])
            return tuple(
                checked_values({key: end}, still_values(scene), scene)[key] for end in ends
            )
        low, high = EACH_COPY[key]
        numbers: Any = numbers_in(ends)
        if not all(type(n) in (int, float, Decimal) and low <= float(n) <= high for n in numbers):
            raise InputError(f"{key}: must be two numbers from {low:g} to {high:,.0f}.")
    except ValueError as error:
        raise InputError(
            f"vary.{error}" if isinstance(error, InputError) else f"vary.{key}: {error}"
        ) from None
    return tuple(map(float, numbers))


def check_version(version: object, newest: int, what: str) -> int:
    if isinstance(version, str | Decimal) and re.fullmatch(
        r"[0-9]{1,9}(\.0)?", str(version).strip()
    ):
        version = int(Decimal(version))
    if type(version) is not int or version < 1:
        raise InputError(f"version: must be a whole number from 1 up, not {excerpt(version)}.")
    if version > newest:
        raise InputError(
            f"version: this {what} has version {version}, but this visualiser reads only up to"
            f" version {newest}. Install a newer visualiser."
        )
    return version
