"""Reading the scenes that a show lists, where one that fails need not end the rest."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from visualiser import formats
from visualiser.core import limits
from visualiser.core.errors import InputError
from visualiser.core.files import note_read
from visualiser.core.parameters.toml import parse_toml
from visualiser.core.resources import built_in_scenes
from visualiser.scene.files.building import build_scene, overridden, with_files
from visualiser.scene.files.loading import imported, load_scene
from visualiser.scene.files.saving import scene_text
from visualiser.scene.model import Scene

Named = tuple[str, Scene]
# For each request, by its `key`: the names and the texts of its scenes, which need no other file.
SceneTexts = Mapping[str, list[tuple[str, str]]]


class SceneRequest(NamedTuple):
    """What one entry of a show asks for."""

    name: str  # of a built-in scene, or a file
    item: str | None  # in another program's file; with none, all are meant
    changes: dict[str, Any]

    @property
    def key(self) -> str:
        return ascii(tuple(self))


class SceneReader:
    def __init__(self, folder: Path, fallbacks: SceneTexts) -> None:
        """The `fallbacks` stand in for scenes that cannot be read."""
        self._folder = folder
        self._fallbacks = fallbacks
        self._read: dict[str, list[Named]] = {}  # those that may come from the user's files
        self.faults: list[str] = []  # of what is left out
        self.left_out: set[str] = set()
        self.replaced: list[str] = []  # the faults of what a fallback stands in for

    def scenes(self, request: SceneRequest, settings: Mapping[str, Any], where: str) -> list[Named]:
        """The scenes that a request names. `where` begins the message of any fault."""
        try:
            scenes = self._from_files(request, settings)
        except InputError as error:
            scenes = self._fall_back(request, None, f"{where}{error}")
        if request.changes or request.name not in built_in_scenes():
            self._read[request.key] = scenes
        return scenes

    def leave_out(self, name: str, fault: str) -> None:
        self.left_out.add(name)
        self.faults.append(fault)

    def texts(self) -> SceneTexts:
        return {
            key: [(name, scene_text(scene)) for name, scene in scenes]
            for key, scenes in self._read.items()
        }

    def _from_files(self, request: SceneRequest, settings: Mapping[str, Any]) -> list[Named]:
        name, item, changes = request
        path = self._file_named(name)
        changes = overridden(with_files(changes, self._folder), dict(settings))
        if not (path and item is None and formats.is_foreign(path)):
            return [(name, load_scene(path or name, changes, item))]
        items = formats.items_in(path)[: limits.SHOW_SCENES]
        outcomes = [(each.name, _imported_or_fault(path, each, changes)) for each in items]
        faults = [outcome for _, outcome in outcomes if isinstance(outcome, str)]
        if len(faults) == len(items) and self._fallbacks.get(request.key):
            raise InputError(faults[0])
        scenes = []
        for own, outcome in outcomes:
            if isinstance(outcome, str):
                scenes += self._fall_back(request, own, outcome)
            else:
                scenes.append((own, outcome))
        return scenes

    def _fall_back(self, request: SceneRequest, only: str | None, fault: str) -> list[Named]:
        """The request's fallbacks, or `only` the one of that name. The fault is noted."""
        scenes = []
        for name, text in self._fallbacks.get(request.key, ()):
            with suppress(InputError):
                scenes += [(name, build_scene(parse_toml(text)))] if only in (None, name) else []
        if scenes:
            self.replaced.append(fault)
        else:
            self.leave_out(only or request.name, fault)
        return scenes

    def _file_named(self, name: str) -> Path | None:
        if name in built_in_scenes():
            return None
        path = self._folder / name.replace("\\", "/")
        note_read(path)
        return path if "." in name or os.path.lexists(path) else None


def _imported_or_fault(path: Path, item: formats.Item, changes: dict[str, Any]) -> Scene | str:
    try:
        return imported(path, item, changes)
    except InputError as error:
        return str(error)
