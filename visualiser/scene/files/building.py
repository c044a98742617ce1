"""From a scene's tables to a valid scene, and back."""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.geometry.easing import Ease
from visualiser.core.parameters.declaring import Parameters, is_table, parameter
from visualiser.core.parameters.toml import flattened
from visualiser.core.parameters.typed_values import numbers_in
from visualiser.formats import palette_in
from visualiser.fractals import kinds
from visualiser.fractals.shared import plugins
from visualiser.fractals.shared.kind import Fractal, NoFractal
from visualiser.scene.dotted_keys import nested, value_at, within
from visualiser.scene.files.layer_tables import (
    by_layer,
    check_together,
    layer_named,
    layers_from,
    naming_layer,
)
from visualiser.scene.files.tables import Values, changed_in, check_keys, validated, values_of
from visualiser.scene.layer_keys import Layer, split_key
from visualiser.scene.layers.image_layer import ImageLayer
from visualiser.scene.layers.scene_layer import EACH_COPY, SceneLayer
from visualiser.scene.model import FORMAT_VERSION, Scene
from visualiser.scene.sections import Colour, View
from visualiser.scene.timeline import Keyframe, Keyframes

# Reads the scene that a layer names: its name, the folder that it is sought in, and its entry.
Include = Callable[[Any, Path, Any], Scene]

_TABLES = ("fractal", "view", "colour")
_TOP = [name for name, declared in Scene.model_fields.items() if declared.description]
_FIXED = ("version", "title", "caption", "duration", "loop", "bookmark", "drift_period")
_FIXED_PARTS = ("keyframes", "layers", "fractal.kind")


class Timing(Parameters):
    """The keys that belong to a keyframe itself."""

    time: float = parameter(
        ..., "When its values are reached, in seconds.", 0, limits.DURATION, unit="seconds"
    )
    ease: Ease = parameter("linear", "How they are approached.")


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
    changes = with_palette(dict(flattened(settings or {})), Path())
    values = with_palette(overridden(values_of(document), changes), folder)
    version = check_version(values.pop("version", FORMAT_VERSION), FORMAT_VERSION, "scene")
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
    for name in ("keyframes", "layers"):
        if any(within(key, name) for key in values):
            raise InputError(f"{name}: each one is headed [[{name}]], with double brackets.")
    if version == 1:
        values = _from_version_1(values, frames) | values
    if (tables or in_layers) and not any(within(key, "fractal") for key in values):
        values["fractal.kind"] = NoFractal
    scene = _still_scene(values)
    scene_layer = partial(_scene_layer, scene, folder, include)
    scene = scene.model_copy(update={"layers": layers_from(tables, in_layers, folder, scene_layer)})
    keyframes = [
        _keyframe(number, with_palette(values_of(frame), folder), values, scene)
        for number, frame in enumerate(frames, 1)
    ]
    scene = scene.model_copy(update={"keyframes": Keyframes.of(keyframes)})
    _check_along_timeline(scene)
    check_together(scene)
    return scene


def overridden(values: Values, changes: Values) -> Values:
    """The values with the changes made, and with the changed keys taken out of their keyframes."""
    kept = _without(values, changes)
    if changes and isinstance(frames := kept.get("keyframes"), list | tuple):
        kept["keyframes"] = [
            _without(values_of(frame), changes) if isinstance(frame, Mapping) else frame
            for frame in frames[: limits.KEYFRAMES + 1]
        ]
    return kept | changes


def with_palette(values: Values, folder: Path) -> Values:
    """With a palette's colours in the place of its file's name, so that a scene stands alone."""
    for key, name in values.items():
        if f".{key}".endswith(".colour.palette") and isinstance(name, str):
            try:
                colours = palette_in(name, folder)
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
            values = values | {key: colours} if colours else values
    return values


def document_of(scene: Scene, classes: bool = False) -> dict[str, Any]:
    """The tables that `build_scene` would turn into this scene.

    With `classes`, a kind is given as its class, which it keeps even if that is since redefined."""
    document = {"version": FORMAT_VERSION, **changed_in(scene, _TOP)}
    document |= {name: changed_in(getattr(scene, name)) for name in _TABLES}
    if kind := type(scene.fractal) if classes else scene.fractal.kind:
        document["fractal"] = {"kind": kind, **document["fractal"]}
    document["layers"] = [table_of(layer, classes) for layer in scene.layers.values()]
    document["keyframes"] = [
        {"time": frame.time, "ease": frame.ease, **frame.values} for frame in scene.keyframes
    ]
    return document


def table_of(layer: Layer, classes: bool = False) -> dict[str, Any]:
    """A layer holds all of its scene or its image, and names no file but a font."""
    table = changed_in(layer, layer.own_keys())
    if isinstance(layer, SceneLayer):
        table |= {"transparent": layer.transparent, "duration": layer.duration}
        return table | {k: v for k, v in document_of(layer, classes).items() if k != "version"}
    content = "image" if isinstance(layer, ImageLayer) else "text"
    return table | {content: getattr(layer, content)}


def rebuilt(
    scene: Scene, settings: Mapping[str, Any] | None = None, include: Include | None = None
) -> Scene:
    """With the settings, and checked again."""
    return build_scene(document_of(scene, classes=True), settings, include=include)


def as_layer(scene: Scene, layer: Layer) -> SceneLayer:
    """The scene as a layer, with the own keys of another."""
    own = {name: getattr(layer, name) for name in layer.own_keys()}
    return SceneLayer.model_construct(**{**dict(scene), "bookmark": None, **own})


def _scene_layer(
    outer: Scene, folder: Path, include: Include | None, values: Values, changes: Values
) -> SceneLayer:
    if "scene" in changes and "scene" not in values:  # it replaces one that is written out
        values = {key: v for key, v in values.items() if _is_own(SceneLayer, key)}
    if "colour.background" in changes:
        values = values | {"transparent": False}
    both = values | changes
    own = {key: value for key, value in both.items() if _is_own(SceneLayer, key)}
    own.setdefault("transparent", "colour.background" not in both)
    values, changes = (_without(each, own | {"scene": 0, "entry": 0}) for each in (values, changes))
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
        check_keys(
            both, [*SceneLayer.own_keys(), *_known_keys(NoFractal), "scene", "text", "image"]
        )
        if "colour.background" not in both:
            raise InputError("needs a scene, a fractal, a text, an image or a background.")
        base["fractal.kind"] = NoFractal
    for key in values | changes:
        if "." not in key and key not in (*Scene.model_fields, "version"):
            check_keys({key: None}, [*SceneLayer.own_keys(), *_TOP, "scene", "entry"])
    scene = build_scene(overridden(base, values), changes, folder, include)
    if "vary" in own and own["vary"] != {}:
        raise InputError("vary: must be a table of ranges, such as vary.size = [0.5, 1].")
    ranges = {key[5:]: own.pop(key) for key in list(own) if key.startswith("vary.")}
    own["vary"] = nested({key: _range(scene, key, ends) for key, ends in ranges.items()})
    return as_layer(scene, _layer_with(SceneLayer, own))


def _is_own(sort: type[Layer], key: str) -> bool:
    return key.partition(".")[0] in sort.own_keys()


def _layer_with(sort: type[Layer], own: Values) -> Layer:
    """Checks a layer's own keys, apart from what it shows."""
    rest = {SceneLayer: {"fractal": None}, ImageLayer: {"image": None}}.get(sort, {})
    checked = validated(sort, rest | {key: value for key, value in own.items() if key != "vary"})
    return checked.model_copy(update={"vary": own["vary"]}) if "vary" in own else checked


def _range(scene: Scene, key: str, ends: object) -> tuple[Any, ...]:
    """The two ends of one of a crowd's ranges, checked."""
    if not (isinstance(ends, list | tuple) and len(ends) == 2):
        raise InputError(f"vary.{key}: must be a range, [least, most], not {excerpt(ends)}.")
    try:
        if key not in EACH_COPY:
            return tuple(_checked({key: end}, _still_values(scene), scene)[key] for end in ends)
        low, high = EACH_COPY[key]
        numbers: Any = numbers_in(ends)
        if not all(type(n) in (int, float, Decimal) and low <= float(n) <= high for n in numbers):
            raise InputError(f"{key}: must be two numbers from {low:g} to {high:,.0f}.")
    except ValueError as error:
        raise InputError(
            f"vary.{error}" if isinstance(error, InputError) else f"vary.{key}: {error}"
        ) from None
    return tuple(map(float, numbers))


def _still_values(scene: Scene) -> Values:
    tables = {name: changed_in(getattr(scene, name)) for name in _TABLES}
    return values_of({**changed_in(scene, _TOP), **tables, "fractal.kind": type(scene.fractal)})


def _without(values: Values, changes: Values) -> Values:
    return {k: v for k, v in values.items() if not any(within(k, key) for key in changes)}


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


def _from_version_1(values: Values, frames: Sequence[Mapping[str, Any]]) -> Values:
    """The values that keep an old scene's picture, now that some keys have other defaults."""
    kind = _kind(values.get("fractal.kind"), values)
    own = {
        key: v for key, v in values.items() if key.startswith("fractal.") and key != "fractal.kind"
    }
    kept = kind.from_version_1(nested(own).get("fractal", {}))
    if "refine" in kind.model_fields and any(
        "view.radius" in keys for keys in (values, *map(values_of, frames))
    ):
        kept["refine"] = False
    return {f"fractal.{name}": value for name, value in kept.items()}


def _still_scene(values: Values) -> Scene:
    for name in _TABLES:
        if name in values:
            raise InputError(f"{name}: must be a table, headed [{name}], not a single value.")
    kind = _kind(values.get("fractal.kind"), values)
    open_tables = (f"fractal.{name}" for name, own in kind.model_fields.items() if is_table(own))
    check_keys(values, _known_keys(kind), tuple(open_tables))
    document = nested({key: value for key, value in values.items() if key != "fractal.kind"})
    for name, table in _tables(kind).items():
        document[name] = validated(table, document.get(name, {}), name)
    return validated(Scene, document)


def _tables(kind: type[Fractal]) -> dict[str, type[Parameters]]:
    return dict(zip(_TABLES, (kind, View, Colour), strict=True))


def _kind(name: object, values: Values) -> type[Fractal]:
    if isinstance(name, type) and issubclass(name, Fractal):
        return name
    if name is None:
        stray = next((key for key in values if key.lower().endswith("kind")), None)
        found = f" Did you mean that by '{stray}'?" if stray else ""
        raise InputError(f"fractal.kind: is missing.{found} The kinds are {', '.join(kinds())}.")
    name = name.strip().lower() if isinstance(name, str) else name
    if isinstance(name, str) and name not in kinds():
        plugins.load_installed()
    if not isinstance(name, str) or name not in kinds():
        hint = f"{suggest(str(name), kinds())} If it is a plugin's, add --plugin FILE.py."
        hint += "".join(f"\nLeft out: {fault}" for fault in plugins.FAULTS.values())
        raise InputError(f"fractal.kind: there is no kind {excerpt(name)}. {hint}")
    return kinds()[name]


def _known_keys(kind: type[Fractal]) -> list[str]:
    known = [name for name in Scene.model_fields if name not in _TABLES]
    known += ["version", "fractal.kind"]
    for name, table in _tables(kind).items():
        known += [f"{name}.{field}" for field in table.model_fields]
    return known


def _keyframe(number: int, frame: Values, base: Values, scene: Scene) -> Keyframe:
    try:
        own = {name: frame.pop(name) for name in Timing.model_fields if name in frame}
        timing = validated(Timing, own)
        return Keyframe(timing.time, timing.ease, _checked(frame, base, scene))
    except InputError as error:
        raise InputError(f"keyframe {number}: {error}") from None


def _checked(frame: Values, base: Values, scene: Scene) -> Values:
    """A keyframe's values, as the scene holds them. `base` has the scene's own."""
    if any(value is None for value in frame.values()):
        raise InputError("every key in it needs a value.")
    own = {key: value for key, value in frame.items() if not split_key(key)[0]}
    for key in own:
        if key in (*_FIXED, *_FIXED_PARTS):
            raise InputError(f"{key}: cannot change along the timeline.")
        if key.count(".") == 2 and key not in base:  # a named number
            hint = suggest(key, [k for k in base if k.count(".") == 2])
            hint = hint if hint.startswith("Did") else "Give it a first value under [fractal]."
            raise InputError(f"{key}: is not among the scene's parameters. {hint}")
    still = _still_scene(base | own) if own else scene
    checked = {key: value_at(still, key) for key in own}
    for name, values in by_layer(frame).items():
        layer = layer_named(scene.layers, name)
        with naming_layer(name):
            checked |= {f"layers.{name}.{k}": v for k, v in _checked_in(layer, values).items()}
    return checked


def _checked_in(layer: Layer, frame: Values) -> Values:
    sort = type(layer)
    own = {key: value for key, value in frame.items() if _is_own(sort, key)}
    for key in frame:
        if key.partition(".")[0] in (*sort.FIXED, "scene"):
            raise InputError(f"{key}: cannot change along the timeline.")
    check_keys(own if isinstance(layer, Scene) else frame, sort.own_keys())
    changed = _layer_with(sort, own)
    checked = {key: getattr(changed, key) for key in own}
    if isinstance(layer, Scene) and (rest := _without(frame, own)):
        checked |= _checked(rest, _still_values(layer), layer)
    return checked


def _check_along_timeline(scene: Scene) -> None:
    """Values from different keyframes must also be valid together."""
    moving = {key for key in scene.keyframes.stops if within(key, "fractal")}
    for frame in scene.keyframes:
        if not moving.isdisjoint(frame.values) and not moving <= frame.values.keys():
            fractal = scene.at(frame.time).fractal
            try:
                validated(type(fractal), fractal.model_dump(), "fractal")
            except InputError as error:
                raise InputError(f"at time {frame.time:g}: {error}") from None
    for name, layer in scene.layers.items():
        if isinstance(layer, Scene) and (played := scene.played(name)) is not layer:
            with naming_layer(name):
                _check_along_timeline(played)
