"""From the tables [drive], [controls], [signals] and [sound] to a scene's valid drives."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import named_path, note_read
from visualiser.core.parameters.records import Record, Records
from visualiser.core.parameters.toml import flattened
from visualiser.core.parameters.typed_values import as_plain_python, numbers_in
from visualiser.core.runtime.tasks import attempt
from visualiser.scene.dotted_keys import within
from visualiser.scene.drives.controls import Control
from visualiser.scene.drives.drive import BUILT_IN_SIGNALS, FUNCTION_NAMES, Drive, Drives
from visualiser.scene.drives.music import Sound
from visualiser.scene.drives.targets import part_of
from visualiser.scene.files.validation import DRIVE_TABLES, Values, check_keys, validated
from visualiser.scene.layer_keys import split_key
from visualiser.scene.model import Scene

_FIXED = ("duration", "bookmark", "drift_period", "view.follows")
_FITTED = ("view.center", "view.radius")


class MissingSound(InputError):
    """A scene names a file of sound that is not there."""


class NoSuchNumber(InputError):
    """A drive is for a key, or a part of one, that the scene does not have."""


def taken_from(values: Values, table: str) -> Values:
    """Takes a table's values out, and gives them by the rest of their keys."""
    if table in values:
        raise InputError(f"{table}: must be a table, headed [{table}], not a single value.")
    keys = [key for key in values if within(key, table)]
    return {key.partition(".")[2]: values.pop(key) for key in keys}


def sound_from(values: Values, folder: Path) -> Sound:
    """Its file is analysed. One that was named on another machine is found beside the scene."""
    known = [f"sound.{name}" for name, own in Sound.model_fields.items() if own.description]
    check_keys({f"sound.{key}": None for key in values}, known)
    if isinstance(name := values.get("file"), str | Path) and name:
        values = values | {"file": str(sound_file(str(name), folder))}
    sound = validated(Sound, values, "sound")
    try:
        return sound.analysed()
    except InputError as error:
        raise InputError(f"sound.file: {error}") from None


def sound_file(name: str, folder: Path) -> Path:
    named = named_path(name, folder)
    for path in (named, folder / named.name):
        note_read(path)
        if os.path.exists(path):  # noqa: PTH110 - `Path.exists` raises for some names
            return path.absolute()
    hint = " For live sound, give --audio input to run or show." * name.startswith("input")
    raise MissingSound(f"sound.file: there is no file {named}.{hint}")


def controls_from(values: Values) -> Record:
    tables: dict[str, Values] = {}
    for key, value in values.items():
        name, _, own = key.partition(".")
        tables.setdefault(name, {})[own or "from"] = value
    if len(tables) > limits.CONTROLS:
        raise InputError(f"controls: there are more than the limit of {limits.CONTROLS}.")
    for name, table in tables.items():
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
            raise InputError(f"controls.{name}: a name has up to 40 letters, digits and _.")
        if name in ("value", "tempo", *BUILT_IN_SIGNALS) or not _stands_alone(name):
            raise InputError(f"controls.{name}: already has a meaning. Choose another name.")
        known = [f"controls.{name}.{key}" for key in ("from", "smooth", "range")]
        check_keys({f"controls.{name}.{key}": None for key in table}, known)
    return Record({n: validated(Control, table, f"controls.{n}") for n, table in tables.items()})


def _stands_alone(name: str) -> bool:
    """Whether an expression would read it as a signal, and not as `ln` or `pi`."""
    return name not in FUNCTION_NAMES and Drive.of("", f"{name}(1)").signals == {name}


def signals_from(values: Values) -> Record:
    signals = {}
    for name, value in values.items():
        try:
            number = numbers_in(as_plain_python(value))
        except ValueError as error:
            raise InputError(f"signals.{name}: {error}") from None
        is_number = isinstance(number, int | float | Decimal) and not isinstance(number, bool)
        if not (is_number and abs(float(number)) <= 1e9):  # type: ignore[arg-type]
            raise InputError(f"signals.{name}: must be a number up to 1e9, not {excerpt(value)}.")
        signals[name] = float(number)  # type: ignore[arg-type]
    return Record(signals)


def with_drives(scene: Scene, values: Mapping[str, Any]) -> Scene:
    """With more drives, by their keys. An empty text takes a key's drives away."""
    if len(values) > limits.DRIVES:
        raise InputError(f"drive: there are more than the limit of {limits.DRIVES}.")
    drives = list(scene.drive)
    for name, given in values.items():
        drives = [drive for drive in drives if not within(drive.name, name)]
        drives += _drives_of(scene, name, as_plain_python(given))
        if len(drives) > limits.DRIVES:
            raise InputError(f"drive.{name}: its numbers pass the limit of {limits.DRIVES} drives.")
    return scene.model_copy(update={"drive": Drives.of(drives)})


def _drives_of(scene: Scene, name: str, given: object) -> Iterator[Drive]:
    """A list's drive is one for each of its numbers."""
    if isinstance(given, list | tuple):
        for place, part in enumerate(given[: limits.DRIVES + 1], 1):
            yield from _drives_of(scene, f"{name}.{place}", part)
        return
    if isinstance(given, bool) or not isinstance(given, str | int | float | Decimal):
        raise InputError(
            f'drive.{name}: must be an expression, such as "value + bass", not {excerpt(given)}.'
        )
    if not (text := " ".join(str(given).split())):
        return
    try:
        drive = Drive.of(name, text)
    except ValueError as error:
        raise InputError(f"drive.{name}: {error}") from None
    value = _value_of(scene, drive)
    if isinstance(value, tuple) and not isinstance(value, Records) and value:
        yield from _drives_of(scene, name, [text] * len(value))
    else:
        check_target(scene, drive)
        yield drive


def check_target(scene: Scene, drive: Drive) -> None:
    """Raises InputError unless the drive has a number to move."""
    value = _value_of(scene, drive)
    owner, own = _owner_of(scene, drive)
    name, rest = split_key(own.key)
    if own.key in _FIXED or (name and rest in owner.layers[name].FIXED):
        raise InputError(f"drive.{drive.name}: cannot change while the scene plays.")
    if owner.target_of(own, _whole_of(owner, own.key)) is None:
        hint = " Name one, as in transforms.1.weight." * isinstance(value, Records)
        raise NoSuchNumber(f"drive.{drive.name}: is not a number, so it cannot be driven.{hint}")
    if value is None and drive.reads_value:
        raise NoSuchNumber(
            f"drive.{drive.name}: has no value, as the scene leaves it out. Give it one."
        )


def working_drives(scene: Scene) -> Drives:
    """Without those whose layer or number has gone in an edit."""

    def works(drive: Drive) -> bool:
        return attempt(check_target, scene, drive) is None

    return scene.drive.only(works)


def _owner_of(scene: Scene, drive: Drive) -> tuple[Scene, Drive]:
    """The scene that has the drive's key, and the drive as that would know it."""
    name, rest = split_key(drive.key)
    if name and name not in scene.layers:
        hint = suggest(name, scene.layers) if scene.layers else "The scene has none."
        raise NoSuchNumber(f"there is no layer {excerpt(name)}. {hint}")
    if scene.holds(drive.key):
        return scene, drive
    return _owner_of(scene.played(name), replace(drive, key=rest))


def _whole_of(scene: Scene, key: str) -> Any:
    name, _ = split_key(key)
    if key.partition(".")[0] in DRIVE_TABLES:
        raise InputError("cannot change while the scene plays.")
    if name:
        known = [f"layers.{name}.{own}" for own in scene.layers[name].own_keys()]
    else:
        tables = {"fractal": scene.undriven.at(0).fractal, "view": scene.view}
        known = [key for key, _ in flattened({n: dict(each) for n, each in tables.items()})]
        known += [f"colour.{own}" for own in type(scene.colour).model_fields]
        known += [own for own, declared in Scene.model_fields.items() if declared.description]
    check_keys({key: None}, known)
    whole = scene.before_drives(key, 0.0)
    if whole is None and key in _FITTED:
        return (Decimal(0), Decimal(0)) if key == "view.center" else Decimal(1)
    return whole


def _value_of(scene: Scene, drive: Drive) -> Any:
    """The drive's part of its key, at the start."""
    try:
        owner, own = _owner_of(scene, drive)
        whole = _whole_of(owner, own.key)
    except InputError as error:
        cause = str(error).rpartition(": ")[2]
        raise NoSuchNumber(f"drive.{drive.name}: {cause}") from None
    try:
        return part_of(whole, drive.part) if drive.part else whole
    except LookupError:
        raise NoSuchNumber(
            f"drive.{drive.name}: there is no such part of {drive.key}, which is"
            f" {'left out' if whole is None else excerpt(whole)}. Parts are counted from 1."
        ) from None


def check_signals(scene: Scene, outer: Collection[str] = (), prefix: str = "") -> None:
    """Checks the names that drives read. A layer knows the controls of the scenes round it."""
    known = [*BUILT_IN_SIGNALS, *outer, *scene.controls]
    for drive in scene.drive:
        try:
            drive.check_names(known)
        except ValueError as error:
            raise InputError(f"{prefix}drive.{drive.name}: {error}") from None
    keyed = (key.partition(".")[2] for key in scene.keyframes.stops if within(key, "signals"))
    inner = [name for each in scene.scenes() for name in each.controls]
    for name in (*scene.signals, *keyed):
        if name not in (*known, *inner):
            raise InputError(
                f"{prefix}signals.{name}: there is no such signal. {suggest(name, known)}"
            )
    for name, layer in scene.layers.items():
        if isinstance(layer, Scene):
            check_signals(layer, [*outer, *scene.controls], f"{prefix}layers.{name}.")
