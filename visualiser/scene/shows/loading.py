"""Reading a show: a TOML file, a built-in one, or a folder of scenes."""

import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

from visualiser import formats
from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import read_text
from visualiser.core.resources import built_in_scenes, resource_folder
from visualiser.core.toml import flattened, parse_toml
from visualiser.scene.building import check_version, overridden, validated, with_palette
from visualiser.scene.embedded import can_embed_scene
from visualiser.scene.loading import Source, file_of, imported, load_scene
from visualiser.scene.model import Scene
from visualiser.scene.shows.hours import opening_of
from visualiser.scene.shows.show import SHOW_VERSION, Act, ActOptions, Show, ShowOptions, is_show

Settings = Mapping[str, Any]


def built_in_shows() -> dict[str, Path]:
    return {
        path.stem: path for path in sorted((resource_folder("scenes") / "shows").glob("*.toml"))
    }


def names_a_show(source: Source) -> bool:
    if isinstance(source, Scene | Mapping) or source in built_in_scenes():
        return False
    path = _path_of(source)
    if path.is_dir() or can_embed_scene(path) or formats.is_foreign(path):
        return path.is_dir()
    try:
        with warnings.catch_warnings(action="ignore"):
            return is_show(parse_toml(read_text(path)))
    except InputError:
        return False


def load_show(
    source: str | os.PathLike[str], settings: Settings | None = None, text: str = ""
) -> Show:
    """A scene that cannot be read is left out and listed among the faults, unless all are.

    Of the `settings`, the show's own keys go to the show and the others to every scene.
    A `text` stands in for what the show's file holds now.
    """
    path = _path_of(source)
    given = dict(flattened(settings or {}))
    own = {key: given.pop(key) for key in list(given) if key in ShowOptions.model_fields}
    try:
        if path.is_dir():
            document: dict[str, Any] = {"scenes": [file.name for file in _scene_files(path)]}
        elif text or names_a_show(source):
            text = text or read_text(path)
            document = parse_toml(text)
        else:
            if path.suffix.lower() == ".toml":
                parse_toml(read_text(path))  # a show with a slip in it is not a broken scene
            document = {
                "scenes": [
                    os.fspath(source) if source in built_in_scenes() else str(path.resolve())
                ]
            }
        return replace(_show_of(document | own, given, path), text=text)
    except InputError as error:
        named = str(error).startswith(str(path.resolve()))
        raise InputError(str(error) if named else f"{os.fspath(source)}: {error}") from None


def _path_of(source: str | os.PathLike[str]) -> Path:
    return built_in_shows().get(source) or file_of(source, list(built_in_shows()))  # type: ignore[arg-type]


def _scene_files(folder: Path) -> list[Path]:
    files = sorted(file for file in folder.iterdir() if not file.name.startswith("."))
    return [file for file in files if is_scene_file(file) and not names_a_show(file)]


def is_scene_file(path: Path) -> bool:
    known = path.suffix.lower() in (".toml", ".png") or (
        formats.is_foreign(path) and not formats.is_palette(path)
    )
    return known and path.is_file()


def _show_of(document: dict[str, Any], settings: Settings, path: Path) -> Show:
    folder = path if path.is_dir() else path.parent
    document = _lowered(document)
    check_version(document.pop("version", SHOW_VERSION), SHOW_VERSION, "show")
    entries = document.pop("scenes")
    shared = document.pop("set", {})
    if not isinstance(entries, list) or not 1 <= len(entries) <= limits.SHOW_SCENES:
        raise InputError(
            f"scenes: needs from 1 to {limits.SHOW_SCENES:,} scenes, as a list of names or as"
            " [[scenes]]"
            " tables."
        )
    if not isinstance(shared, Mapping):
        raise InputError("set: must be a table, headed [set].")
    _check_names(document, [*ShowOptions.model_fields, "version", "scenes", "set"])
    show_options = validated(ShowOptions, document)
    options = {name: getattr(show_options, name) for name in ActOptions.model_fields}
    acts: list[Act] = []
    faults: list[str] = []
    files = [_file_named(entry, folder) for entry in entries]
    for number, entry in enumerate(entries, 1):
        try:
            acts += _acts_of(entry, options, shared, settings, folder, faults)
        except InputError as error:
            faults.append(str(error) if path.is_dir() else f"scene {number}: {error}")
    if not acts:
        raise InputError(faults[0])
    font = folder / show_options.font.replace("\\", "/") if show_options.font else None
    return Show(
        tuple(acts),
        show_options.shuffle,
        show_options.idle,
        show_options.caption_time,
        font,
        tuple(faults),
        (path, *filter(None, files)),
        tuple(map(opening_of, show_options.hours)),
        frozenset(show_options.visitors),
    )


def _acts_of(
    entry: Any,
    options: Settings,
    shared: Settings,
    settings: Settings,
    folder: Path,
    faults: list[str],
) -> Iterator[Act]:
    """Another program's file gives all its entries, unless one is named."""
    table = _lowered(entry) if isinstance(entry, Mapping) else {"scene": entry}
    _check_names(table, [*ActOptions.model_fields, "scene", "entry", "set", "title", "caption"])
    name = table.pop("scene", None)
    item = table.pop("entry", None)
    own = table.pop("set", {})
    if not isinstance(name, str):
        raise InputError('scene: must be a built-in name or a file, such as "fern" or "mine.toml".')
    if not isinstance(own, Mapping):
        raise InputError("set: must be a table, as in set.fractal.angle = 30.")
    words: Settings = {key: table.pop(key) for key in ("title", "caption") if key in table}
    changes = with_palette(
        reduce(overridden, (dict(flattened(s)) for s in (shared, own, words))), folder
    )
    changes = overridden(changes, dict(settings))
    path = _file_named(name, folder)
    own_options = validated(ActOptions, {**options, **table})
    if path and item is None and formats.is_foreign(path):
        for each in formats.items_in(path)[: limits.SHOW_SCENES]:
            try:
                yield Act.of(each.name, imported(path, each, changes), own_options)
            except InputError as error:
                faults.append(str(error))
    else:
        yield Act.of(
            name,
            load_scene(path or name, changes, None if item is None else str(item)),
            own_options,
        )


def _lowered(table: Settings) -> dict[str, Any]:
    return {name.strip().lower().replace("-", "_"): value for name, value in table.items()}


def _file_named(entry: Any, folder: Path) -> Path | None:
    name = _lowered(entry).get("scene") if isinstance(entry, Mapping) else entry
    if not isinstance(name, str) or name in built_in_scenes():
        return None
    path = folder / name.replace("\\", "/")
    return path if "." in name or os.path.lexists(path) else None


def _check_names(table: Settings, known: list[str]) -> None:
    for name in table.keys() - set(known):
        in_scene = name.partition(".")[0] in (
            "fractal",
            "view",
            "colour",
            "color",
            "seed",
            "duration",
            "growth",
        )
        hint = f"To change a scene, write set.{name}." if in_scene else suggest(name, known)
        if name in ShowOptions.model_fields:
            raise InputError(f"{name}: is the whole show's. Move it above the first [[scenes]].")
        raise InputError(f"there is no key {excerpt(name)}. {hint}")
