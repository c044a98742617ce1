"""The scenes that a session can open."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from visualiser.core.errors import InputError
from visualiser.core.files import read_text
from visualiser.live.state import Entry
from visualiser.scene.loading import Source, built_in_scenes, file_of, load_scene
from visualiser.scene.model import Scene

Settings = Mapping[str, Any] | None

_MOST_FROM_A_FOLDER = 500


def built_in_entries(settings: Settings = None) -> list[Entry]:
    return [
        Entry(name, partial(load_scene, name, settings), path)
        for name, path in built_in_scenes().items()
    ]


def entries_of(source: Source, settings: Settings = None) -> list[Entry]:
    if isinstance(source, Scene | Mapping):
        return [Entry.of(load_scene(source, settings))]
    path = file_of(source)
    return [Entry(path.stem, partial(load_scene, source, settings), path)]


def playlist_round(
    source: Source, settings: Settings, entry: str | None = None
) -> tuple[tuple[Entry, ...], int]:
    """The chosen scene among the built-in ones, so that there is always a next."""
    built_in = built_in_entries()
    index = next((n for n, entry in enumerate(built_in) if entry.name == source), 0)
    others = [entry for entry in built_in if entry.name != source]
    return (*others[:index], *entries_of(source, settings), *others[index:]), index


def users_entries(folders: Iterable[Path], known: Iterable[Entry]) -> list[Entry]:
    """The files in these folders that look like scenes, and are not known already."""
    seen, entries = {entry.path.resolve() for entry in known if entry.path}, []
    for folder in folders:
        with suppress(OSError):
            for path in sorted(folder.glob("*.toml"))[:_MOST_FROM_A_FOLDER]:
                with suppress(InputError):
                    if (
                        path.resolve() not in seen
                        and "fractal" in (text := read_text(path))
                        and "kind" in text
                    ):
                        seen.add(path.resolve())
                        entries += entries_of(path)
    return entries
