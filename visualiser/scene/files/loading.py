"""Finding and reading scenes: a built-in name or a path, and `key=value` settings."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from visualiser import formats
from visualiser.core.errors import InputError, InputWarning, excerpt, suggest
from visualiser.core.files import note_read, read_text
from visualiser.core.parameters.toml import flattened, line_of, parse_toml
from visualiser.core.resources import built_in_scenes
from visualiser.scene.files.building import build_scene, rebuilt
from visualiser.scene.files.drive_tables import MissingSound
from visualiser.scene.files.embedded import can_embed_scene, carries_scene, embedded_scene, tags_of
from visualiser.scene.files.layer_tables import scene_file
from visualiser.scene.model import Scene

Source = Scene | Mapping[str, Any] | str | os.PathLike[str]

_MOST_TRIED = 200
_being_read: ContextVar[tuple[Path, ...]] = ContextVar("being_read", default=())


def load_scene(
    source: Source, settings: Mapping[str, Any] | None = None, entry: str | None = None
) -> Scene:
    """Read and check a scene. Another program's file gives `entry`, or its first that loads."""
    if not isinstance(settings or {}, Mapping):
        raise InputError('set: must map keys to values, as {"fractal.angle": 30} does.')
    if isinstance(source, Scene):
        return rebuilt(source, settings, included) if settings else source
    if isinstance(source, Mapping):
        return build_scene(source, settings, include=included)
    path = file_of(source)
    if formats.is_foreign(path):
        items = [formats.item_named(path, entry)] if entry else formats.items_in(path)
        return _first_scene(path, items, settings)
    if entry and entry.lower() != path.stem.lower():
        raise InputError(f"{os.fspath(source)}: holds one scene, and no entry {excerpt(entry)}.")
    text = embedded_scene(path) if can_embed_scene(path) else read_text(path)
    if path.resolve() in _being_read.get():
        raise InputError(f"{os.fspath(source)} includes itself.")
    token = _being_read.set((*_being_read.get(), *[path.resolve()] * (not _adds_layers(settings))))
    try:
        return build_scene(parse_toml(text), settings, path.parent, included)
    except InputError as error:
        if isinstance(error, MissingSound) and can_embed_scene(path) and not _has_sound(settings):
            warnings.warn(f"{path}: {error} It opens without.", InputWarning, stacklevel=2)
            silent = {**(settings or {}), "sound.file": ""}
            return build_scene(parse_toml(text), silent, path.parent, included)
        key = str(error).partition(":")[0]
        in_file = not can_embed_scene(path) and key not in dict(flattened(settings or {}))
        line = line_of(text, key) if in_file else None
        where = f"{os.fspath(source)}: line {line}" if line else os.fspath(source)
        raise InputError(f"{where}: {error}") from None
    finally:
        _being_read.reset(token)


def included(name: object, folder: Path, entry: object = None) -> Scene:
    """The scene that a layer names: a built-in one, or a file in `folder`."""
    if isinstance(name, Scene):
        return name
    if not isinstance(name, str | os.PathLike) or not name:
        raise InputError('must be a built-in name or a file, such as "fern" or "mine.toml".')
    if path := scene_file(os.fspath(name), folder):
        note_read(path)
        is_image = path.suffix.lower() in (".png", ".jpg", ".jpeg", ".webp") and path.is_file()
        if is_image and (path.suffix.lower() == ".webp" or not carries_scene(tags_of(path))):
            raise InputError(f'{path}: carries no scene. To show it, write image = "{name}".')
    return load_scene(path or name, entry=None if entry is None else str(entry))


def _has_sound(settings: Mapping[str, Any] | None) -> bool:
    return "sound.file" in dict(flattened(settings or {}))


def _adds_layers(settings: Mapping[str, Any] | None) -> bool:
    """A setting may lay a scene over itself, since that ends."""
    return any(key.partition(".")[0] == "layers" for key, _ in flattened(settings or {}))


def imported(path: Path, item: formats.Item, settings: Mapping[str, Any] | None = None) -> Scene:
    """A scene from another program's file. What is lost is warned of, and noted in the caption."""
    notes: list[str] = []
    where = str(path) if path.name.startswith(f"{item.name}.") else f"{path}: {item.name}"
    try:
        document = item.read(notes.append)
        notes = list(dict.fromkeys(notes))
        caption = f"From {path.name}{': ' * bool(notes)}{'; '.join(notes)}."
        scene = build_scene(
            {"title": item.name, "caption": caption, **document}, settings, include=included
        )
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    for note in notes:
        warnings.warn(f"{where}: {note}.", InputWarning, stacklevel=2)
    return scene


def _first_scene(
    path: Path, items: list[formats.Item], settings: Mapping[str, Any] | None
) -> Scene:
    errors = []
    for item in items[:_MOST_TRIED]:
        try:
            return imported(path, item, settings)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Each `key=value` has a dotted key and a TOML value; a bare word is text."""
    parsed = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not key or not equals:
            raise InputError(f"--set {excerpt(setting)}: write key=value, as in --set seed=2.")
        parsed[key] = parse_value(key, text)
    return parsed


def parse_value(key: str, text: str) -> Any:
    try:
        document = parse_toml(f"value = {text.replace('−', '-') if text[:1] in '[−' else text}")
    except InputError:
        opens = re.match(r'\[\s*["\'\d\[.-]|\{|"', text) and text[-1] not in "]}"
        if opens and not key.lower().endswith(".text"):  # which may begin with a placeholder
            raise InputError(f"--set {key}: {excerpt(text)} is never closed.") from None
        return text
    return document["value"] if len(document) == 1 else text


def file_of(source: str | os.PathLike[str], other_names: Iterable[str] = ()) -> Path:
    """A scene's file. A built-in name wins over a file of that name; ./name means the file."""
    built_in = built_in_scenes()
    if isinstance(source, str) and source in built_in:
        return built_in[source]
    path = Path(source).expanduser() if str(source).startswith("~/") else Path(source)
    try:
        if path.exists():
            return path
        if isinstance(source, str) and (name := source.strip().lower()) in built_in:
            return built_in[name]
        neighbours = [str(path.with_name(file.name)) for file in path.parent.glob("*.toml")]
    except (OSError, ValueError):
        neighbours = []
    hint = suggest(str(source), [*built_in, *other_names, *neighbours])
    raise InputError(f"there is no built-in scene or file {excerpt(str(source), 200)}. {hint}")
