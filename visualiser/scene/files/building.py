"""From tables of plain values to a valid scene, or to an error that says what would be right."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.geometry.easing import Ease
from visualiser.core.parameters.declaring import (
    Parameters,
    choices_of,
    expectation,
    is_table,
    parameter,
)
from visualiser.core.parameters.toml import flattened
from visualiser.formats import palette_in
from visualiser.fractals import kinds
from visualiser.fractals.shared import plugins
from visualiser.fractals.shared.kind import Fractal
from visualiser.scene.dotted_keys import nested, value_at, within
from visualiser.scene.model import FORMAT_VERSION, Scene
from visualiser.scene.sections import Colour, View
from visualiser.scene.timeline import Keyframe, Keyframes

P = TypeVar("P", bound=Parameters)
Values = dict[str, Any]  # by dotted key

_TABLES = ("fractal", "view", "colour")
_FIXED = (
    "version",
    "title",
    "caption",
    "duration",
    "loop",
    "bookmark",
    "keyframes",
    "fractal.kind",
)


class Timing(Parameters):
    """The keys that belong to a keyframe itself."""

    time: float = parameter(
        ..., "When its values are reached, in seconds.", 0, limits.DURATION, unit="seconds"
    )
    ease: Ease = parameter("linear", "How they are approached.")


def build_scene(
    document: Mapping[str, Any], settings: Mapping[str, Any] | None = None, folder: Path = Path()
) -> Scene:
    """Each of the `settings` replaces the document's value, and removes that key's keyframes.

    Keyframes that are among the settings stay. A palette's file is sought in `folder` if the
    document names it.
    """
    changes = with_palette(dict(flattened(settings or {})), Path())
    values = with_palette(overridden(_values_of(document), changes), folder)
    version = check_version(values.pop("version", FORMAT_VERSION), FORMAT_VERSION, "scene")
    frames = values.pop("keyframes", [])
    if not isinstance(frames, list | tuple) or not all(isinstance(f, Mapping) for f in frames):
        raise InputError("keyframes: must be a list of tables, each headed [[keyframes]].")
    if len(frames) > limits.KEYFRAMES:
        raise InputError(f"keyframes: there are more than the limit of {limits.KEYFRAMES:,}.")
    if "scenes" in values and "fractal.kind" not in values:
        raise InputError("this is a show, not a scene. Play it with 'visualiser show'.")
    if isinstance(values.get("scene"), list) and "fractal.kind" not in values:
        raise InputError("scene: in a show, each is headed [[scenes]], with an s.")
    if any(within(key, "keyframes") for key in values):
        raise InputError("keyframes: each one is headed [[keyframes]], with double brackets.")
    if version == 1:
        values = _from_version_1(values, frames) | values
    scene = _still_scene(values)
    keyframes = [
        _keyframe(number, with_palette(_values_of(frame), folder), values)
        for number, frame in enumerate(frames, 1)
    ]
    scene = scene.model_copy(update={"keyframes": Keyframes.of(keyframes)})
    _check_along_timeline(scene)
    return scene


def overridden(values: Values, changes: Values) -> Values:
    """The values with the changes made, and with the changed keys taken out of their keyframes."""
    kept = _without(values, changes)
    if changes and isinstance(frames := kept.get("keyframes"), list | tuple):
        kept["keyframes"] = [
            _without(_values_of(frame), changes) if isinstance(frame, Mapping) else frame
            for frame in frames[: limits.KEYFRAMES + 1]
        ]
    return kept | changes


def with_palette(values: Values, folder: Path) -> Values:
    """With a palette's colours in the place of its file's name, so that a scene stands alone."""
    name = values.get("colour.palette")
    try:
        colours = palette_in(name, folder) if isinstance(name, str) else None
    except InputError as error:
        raise InputError(f"colour.palette: {error}") from None
    return values | {"colour.palette": colours} if colours else values


def document_of(scene: Scene) -> dict[str, Any]:
    """The tables that `build_scene` would turn into this scene."""
    document = {"version": FORMAT_VERSION, **_changed(scene, skipped=(*_TABLES, "keyframes"))}
    document |= {name: _changed(getattr(scene, name)) for name in _TABLES}
    document["fractal"] = {"kind": scene.fractal.kind, **document["fractal"]}
    document["keyframes"] = [
        {"time": frame.time, "ease": frame.ease, **frame.values} for frame in scene.keyframes
    ]
    return document


def rebuilt(scene: Scene, settings: Mapping[str, Any] | None = None) -> Scene:
    """With the settings, and checked again. It keeps its class, even if that is since redefined."""
    document = document_of(scene)
    document["fractal"]["kind"] = type(scene.fractal)
    return build_scene(document, settings)


def _changed(table: Parameters, skipped: tuple[str, ...] = ()) -> Values:
    declared = type(table).model_fields
    return {k: v for k, v in table if k not in skipped and v != declared[k].default}


def _values_of(table: Mapping[str, Any]) -> Values:
    values: Values = {}
    for key, value in flattened(table):
        if key in values:
            raise InputError(f"{key}: is given twice. Keep one.")
        values[key] = value
    return values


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
        "view.radius" in keys for keys in (values, *map(_values_of, frames))
    ):
        kept["refine"] = False
    return {f"fractal.{name}": value for name, value in kept.items()}


def _still_scene(values: Values) -> Scene:
    for name in _TABLES:
        if name in values:
            raise InputError(f"{name}: must be a table, headed [{name}], not a single value.")
    kind = _kind(values.get("fractal.kind"), values)
    _check_keys(values, kind)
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


def _check_keys(values: Values, kind: type[Fractal]) -> None:
    known = [name for name in Scene.model_fields if name not in _TABLES]
    known += ["version", "fractal.kind"]
    for name, table in _tables(kind).items():
        known += [f"{name}.{field}" for field in table.model_fields]
    # A table such as `fractal.parameters` holds keys of the user's own naming.
    open_tables = [
        f"fractal.{name}" for name, field in kind.model_fields.items() if is_table(field)
    ]
    for key in values:
        if key not in known and key.rpartition(".")[0] not in open_tables:
            raise InputError(f"{key}: there is no such key. {_key_hint(key, known)}")


def _key_hint(key: str, known: list[str]) -> str:
    """Look for the right name in the same table first, and then for the right table."""
    table, _, name = key.rpartition(".")
    for other in known:
        if other.rpartition(".")[2] == name:
            return f"Did you mean '{other}'?"
    if table in _TABLES:
        names = [other.removeprefix(f"{table}.") for other in known if within(other, table)]
        return suggest(name, names).replace("mean '", f"mean '{table}.")
    return suggest(key, known)


def _keyframe(number: int, frame: Values, base: Values) -> Keyframe:
    try:
        own = {name: frame.pop(name) for name in Timing.model_fields if name in frame}
        timing = validated(Timing, own)
        for key in frame:
            if key in _FIXED:
                raise InputError(f"{key}: cannot change along the timeline.")
        for key in frame.keys() - base.keys():
            if key.count(".") == 2:
                hint = suggest(key, [k for k in base if k.count(".") == 2])
                hint = hint if hint.startswith("Did") else "Give it a first value under [fractal]."
                raise InputError(f"{key}: is not among the scene's parameters. {hint}")
        if any(value is None for value in frame.values()):
            raise InputError("every key in it needs a value.")
        scene = _still_scene(base | frame)
    except InputError as error:
        raise InputError(f"keyframe {number}: {error}") from None
    return Keyframe(timing.time, timing.ease, {key: value_at(scene, key) for key in frame})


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


def validated(table: type[P], values: Mapping[str, Any], name: str = "") -> P:
    try:
        return table.model_validate(values)
    except ValidationError as error:
        faults = error.errors()
        # Of a union's alternatives, the one that got as far as our own check says most.
        fault = next((f for f in faults if f["type"] == "value_error"), faults[0])
        key = ".".join(filter(None, [name, *map(str, fault["loc"][:1])]))
        explained = _explained(fault, table, values)
        own, _, rest = explained.partition(": ")
        if not fault["loc"] and own in table.model_fields:  # a check of the whole names one key
            key, explained = f"{key}.{own}", rest
        raise InputError(f"{key}: {explained}") from None


def _explained(fault: ErrorDetails, table: type[Parameters], values: Mapping[str, Any]) -> str:
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    field = str(fault["loc"][0])
    declared = table.model_fields[field]
    if field not in values:
        return f"is missing. It must be {expectation(declared)}."
    message = f"must be {expectation(declared)}, not {excerpt(values[field])}."
    if len(fault["loc"]) > 1 and fault["type"] in ("less_than_equal", "greater_than_equal"):
        return f"{message} {fault['msg'].replace('Input', 'Each number')}."
    given = values[field]
    if (
        fault["type"] == "too_long"
        and isinstance(given, list)
        and all(type(n) is int for n in given)
    ):
        return f"{message} If those are decimal commas, write points: 0.5."
    hint = suggest(str(values[field]), choices_of(declared))
    return f"{message} {hint}" if hint.startswith("Did") else message
