"""Reading a show: a TOML file, a built-in one, or a folder of scenes."""

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from visualiser import formats
from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import note_read, read_text
from visualiser.core.parameters.durations import Metre, beats_in, counting_in
from visualiser.core.parameters.toml import flattened, parse_toml
from visualiser.core.resources import built_in_scenes, resource_folder
from visualiser.scene.dotted_keys import within
from visualiser.scene.files.building import build_scene, check_version, overridden
from visualiser.scene.files.drive_tables import sound_from, taken_from
from visualiser.scene.files.embedded import can_embed_scene
from visualiser.scene.files.loading import Source, file_of, included
from visualiser.scene.files.validation import validated, values_of
from visualiser.scene.layer_keys import split_key
from visualiser.scene.model import Scene
from visualiser.scene.shows.hours import opening_of
from visualiser.scene.shows.scene_reader import SceneReader, SceneRequest, SceneTexts
from visualiser.scene.shows.show import (
    SHOW_VERSION,
    Act,
    ActOptions,
    Show,
    ShowOptions,
    is_show,
    without_flashing,
)
from visualiser.scene.shows.show_drives import ShowDrives

Settings = Mapping[str, Any]

_SCENE_KEYS = ("fractal", "view", "colour", "color", "seed", "duration", "growth", "drive")
_TABLES = ("set", "layers", "drive", "controls", "sound")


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


class Listing(NamedTuple):
    """What lists a show's scenes: its file's text or, for a folder or one scene, their names."""

    path: Path
    is_folder: bool
    text: str = ""
    names: tuple[str, ...] = ()

    @property
    def folder(self) -> Path:
        return self.path if self.is_folder else self.path.parent


def load_show(source: str | os.PathLike[str], settings: Settings | None = None) -> Show:
    """Read a show. A scene that cannot be read is left out and listed in `faults`, unless all are.

    Of the `settings`, the show's own keys go to the show and the others to every scene."""
    listing = listing_of(source)
    with _errors_naming(source, listing.path):
        return _show_of(listing, settings or {}, SceneReader(listing.folder, {}))


def listing_of(source: str | os.PathLike[str]) -> Listing:
    path = _path_of(source)
    with _errors_naming(source, path):
        if path.is_dir():
            names = [file.name for file in _scene_files(path)]
        elif names_a_show(source):
            return Listing(path.absolute(), False, read_text(path))
        else:
            if path.suffix.lower() == ".toml":
                parse_toml(read_text(path))  # a show with a slip in it is not a broken scene
            names = [os.fspath(source) if source in built_in_scenes() else str(path.resolve())]
        return Listing(path.absolute(), path.is_dir(), names=tuple(names))


def show_of(listing: Listing, settings: Settings, fallbacks: SceneTexts) -> tuple[Show, SceneTexts]:
    """As `load_show`, but a scene that cannot be read is taken from the `fallbacks` if possible.

    It also gives the texts of the scenes, to be the next reading's fallbacks."""
    reader = SceneReader(listing.folder, fallbacks)
    with _errors_naming(listing.path, listing.path):
        return _show_of(listing, settings, reader), reader.texts()


@contextmanager
def _errors_naming(source: str | os.PathLike[str], path: Path) -> Iterator[None]:
    try:
        yield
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


def _show_of(listing: Listing, settings: Settings, reader: SceneReader) -> Show:
    settings = dict(flattened(settings))
    own = {key: settings.pop(key) for key in list(settings) if key in ShowOptions.model_fields}
    document = parse_toml(listing.text) if listing.text else {"scenes": list(listing.names)}
    document = _lowered(document | own)
    check_version(document.pop("version", SHOW_VERSION), SHOW_VERSION, "show")
    folder = Path() if "sound.file" in settings else listing.folder
    sounds, drives, controls = (
        _table_of(name, document, settings) for name in ("sound", "drive", "controls")
    )
    sound = sound_from(sounds, folder)
    with counting_in(Metre(*sound.metre[:2])):  # its scenes begin at any moment of the music
        return _show_with(document, listing, settings, reader, ShowDrives(drives, controls, sound))


def _table_of(name: str, document: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    """Takes one of the show's own tables out of its document and of the settings."""
    values = values_of({key: document.pop(key) for key in list(document) if within(key, name)})
    return taken_from(values, name) | taken_from(settings, name)


def _show_with(
    document: dict[str, Any],
    listing: Listing,
    settings: dict[str, Any],
    reader: SceneReader,
    drives: ShowDrives,
) -> Show:
    entries = document.pop("scenes")
    shared: Any = document.pop("set", {})
    layers = _layers_of(document.pop("layers", []), settings, listing.folder, drives.controls)
    layers = layers and drives.over_all(layers)
    if not isinstance(entries, list) or not 1 <= len(entries) <= limits.SHOW_SCENES:
        raise InputError(
            f"scenes: needs from 1 to {limits.SHOW_SCENES:,} scenes, as a list of names or as"
            " [[scenes]] tables."
        )
    if not isinstance(shared, Mapping):
        raise InputError("set: must be a table, headed [set].")
    _check_names(document, [*ShowOptions.model_fields, "version", "scenes", *_TABLES])
    show_options = validated(ShowOptions, document)
    options = {name: getattr(show_options, name) for name in ActOptions.model_fields}
    shared = drives.controls | dict(flattened(shared))
    acts: list[Act] = []
    for number, entry in enumerate(entries, 1):
        where = "" if listing.is_folder else f"scene {number}: "
        try:
            request, own_options = _request_of(entry, options, shared)
        except InputError as error:
            reader.leave_out(excerpt(entry), f"{where}{error}")
            continue
        for name, scene in reader.scenes(request, settings, where):
            driven = drives.given_to(scene, show_options.react)
            time = _lowered(entry).get("time") if isinstance(entry, Mapping) else None
            beats = beats_in(time or document.get("time"))
            acts.append(Act.of(name, driven, own_options, beats)._replace(number=len(acts)))
    if not acts:
        raise InputError(reader.faults[0])
    if not reader.faults:
        drives.check_all_used()
    font = listing.folder / show_options.font.replace("\\", "/") if show_options.font else None
    if font:
        note_read(font)
    return Show(
        tuple(acts),
        shuffle=show_options.shuffle,
        idle=show_options.idle,
        caption_seconds=show_options.caption_time,
        font=font,
        layers=layers,
        sound=drives.sound,
        hours=tuple(map(opening_of, show_options.hours)),
        granted=frozenset(show_options.visitors),
        faults=tuple(reader.faults),
        left_out=frozenset(reader.left_out),
        replaced=tuple(reader.replaced),
    )


def _layers_of(
    tables: Any, settings: dict[str, Any], folder: Path, controls: Settings
) -> Scene | None:
    """The show's own layers, as a scene. It takes the `settings` that name one of them."""
    if tables == []:
        return None
    scene = build_scene({"layers": tables, **controls}, {}, folder, included)
    own = {key: settings.pop(key) for key in list(settings) if split_key(key)[0] in scene.layers}
    scene = build_scene({"layers": tables, **controls}, own, folder, included) if own else scene
    return without_flashing(scene, 1.0)


def _request_of(entry: Any, options: Settings, shared: Settings) -> tuple[SceneRequest, ActOptions]:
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
    changes = reduce(overridden, (dict(flattened(each)) for each in (shared, own, words)))
    request = SceneRequest(name, None if item is None else str(item), changes)
    return request, validated(ActOptions, {**options, **table})


def _lowered(table: Settings) -> dict[str, Any]:
    return {name.strip().lower().replace("-", "_"): value for name, value in table.items()}


def _check_names(table: Settings, known: list[str]) -> None:
    for name in table.keys() - set(known):
        in_scene = name.partition(".")[0] in _SCENE_KEYS
        hint = f"To change a scene, write set.{name}." if in_scene else suggest(name, known)
        if name in ShowOptions.model_fields:
            raise InputError(f"{name}: is the whole show's. Move it above the first [[scenes]].")
        raise InputError(f"there is no key {excerpt(name)}. {hint}")
