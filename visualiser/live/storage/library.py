"""The scenes that a session can open."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from visualiser import formats
from visualiser.core.errors import InputError
from visualiser.core.files import read_text
from visualiser.core.resources import built_in_scenes
from visualiser.fractals import kinds
from visualiser.fractals.shared.kind import NoFractal
from visualiser.live.state_parts import Entry
from visualiser.scene.files.loading import Source, file_of, load_scene
from visualiser.scene.model import Scene

Settings = Mapping[str, Any] | None

_MOST_FROM_A_FOLDER = 500
_LABEL_LINE = re.compile(r"""^(title|caption|kind) *= *["'](.*)["']""", re.MULTILINE)
_FRACTAL_TABLE = re.compile(r"""^[\s\["']*fractal["'\s]*[].=]""", re.IGNORECASE | re.MULTILINE)
_LAYER_TABLE = re.compile(r"^\s*(\[\[\s*layers\s*]]|layers\s*=\s*\[\s*\{)", re.I | re.MULTILINE)
_SHOWS_SCENES = re.compile(r"^\s*(\[\[\s*scenes\s*]]|scenes\s*=)", re.IGNORECASE | re.MULTILINE)


def built_in_entries(settings: Settings = None) -> list[Entry]:
    return [
        Entry(name, partial(load_scene, name, settings), path)
        for name, path in built_in_scenes().items()
    ]


def entries_of(source: Source, settings: Settings = None) -> list[Entry]:
    """The entries that a source holds: one scene, or all those of another program's file."""
    if isinstance(source, Scene | Mapping):
        return [Entry.of(load_scene(source, settings))]
    path = file_of(source)
    if formats.is_foreign(path):
        return [
            Entry(item.name, partial(load_scene, path, settings, item.name), path)
            for item in formats.items_in(path)
        ]
    return [Entry(path.stem, partial(load_scene, source, settings), path)]


def playlist_around(
    source: Source, settings: Settings, entry: str | None = None
) -> tuple[tuple[Entry, ...], int]:
    """A playlist and where it starts: a file's entries, or one scene among the built-in ones."""
    own = entries_of(source, settings)
    if entry or len(own) > 1:
        load_scene(source, settings, entry)  # for its error
    if len(own) > 1:
        names = [each.name.lower() for each in own]
        return tuple(own), names.index(entry.strip().lower()) if entry else first_readable(own)
    built_in = built_in_entries()
    index = next((n for n, each in enumerate(built_in) if each.name == source), 0)
    others = [each for each in built_in if each.name != source]
    return (*others[:index], *own, *others[index:]), index


def first_readable(entries: list[Entry]) -> int:
    for index, entry in enumerate(entries[:200]):
        with suppress(InputError):
            entry.load()
            return index
    return 0


def users_entries(folders: Iterable[Path], known: Iterable[Entry]) -> list[Entry]:
    """The files in these folders that look like scenes, and are not known already."""
    seen = {entry.path.resolve() for entry in known if entry.path}
    entries = []
    for folder in folders:
        with suppress(OSError):
            for path in sorted(folder.glob("*.toml"))[:_MOST_FROM_A_FOLDER]:
                with suppress(InputError):
                    if path.resolve() not in seen and _is_a_scene(read_text(path)):
                        seen.add(path.resolve())
                        entries += entries_of(path)
    return entries


def _is_a_scene(text: str) -> bool:
    """A show can have layers too, and another program's settings a key of that name."""
    if _LAYER_TABLE.search(text):
        return not _SHOWS_SCENES.search(text)
    return bool(_FRACTAL_TABLE.search(text))


def label_of(entry: Entry, group: str = "") -> tuple[str, str]:
    """An entry's group in the gallery, and the words that find it. A file is only skimmed."""
    path = entry.path
    text = ""
    if path and formats.is_foreign(path):
        group = group or path.name
    elif path and path.suffix.lower() == ".toml":
        with suppress(InputError):
            text = read_text(path)
    text, layers, _ = text.partition("[[layers]]")
    labels = dict(_LABEL_LINE.findall(text))
    group = group or NoFractal.family * bool(layers)
    if path is None:  # it is built already, as a show's are
        scene = entry.load()
        labels = {"title": scene.title, "caption": scene.caption, "kind": scene.fractal.kind}
    kind = kinds().get(labels.get("kind", ""))
    group = group or (kind.family if kind else "Scenes")
    return group, " ".join([entry.name, group, *labels.values()]).casefold()
