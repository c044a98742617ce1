"""The user's own files: settings, slots, favourite palettes, the last state, and caches."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import read_text, writing
from visualiser.core.toml import parse_toml
from visualiser.live.input.key_names import bound_keys
from visualiser.live.state import Slots
from visualiser.scene.loading import load_scene
from visualiser.scene.model import Scene
from visualiser.scene.saving import scene_text, toml_text
from visualiser.scene.sections import Colour

_SETTINGS_VERSION = 1


class Home:
    """VISUALISER_HOME puts all of it in one folder."""

    def __init__(self) -> None:
        one, system = (
            os.environ.get("VISUALISER_HOME"),
            platformdirs.PlatformDirs("visualiser", False),
        )
        self.settings = (Path(one) if one else system.user_config_path) / "settings.toml"
        self.data = Path(one) if one else system.user_data_path
        self.cache = Path(one, "cache") if one else system.user_cache_path
        self.log = (Path(one) if one else system.user_log_path) / "show.log"
        self.scenes = self.data / "scenes"

    def keys(self) -> dict[str, tuple[str, ...]]:
        if not _is_file(self.settings):
            return bound_keys({})
        text = read_text(self.settings)
        try:
            return bound_keys(_keys_table(parse_toml(text)))
        except InputError as error:
            raise InputError(f"{self.settings}: {error}") from None

    def slots(self) -> tuple[Slots, list[str]]:
        """And what is wrong with any that cannot be read. Their files are left alone."""
        scenes, palettes, faults = {}, {}, []
        for slot in range(1, 10):
            try:
                if _is_file(path := self._slot("slots", slot)):
                    scenes[slot] = load_scene(path)
                if _is_file(path := self._slot("palettes", slot)):
                    palettes[slot] = (
                        Colour(palette=parse_toml(read_text(path))["palette"]).palette or ""
                    )
            except (ValueError, KeyError) as error:
                faults.append(
                    str(error) if isinstance(error, InputError) else f"{path}: holds no palette."
                )
        return Slots(scenes, palettes), faults

    def keep(self, old: Slots, new: Slots) -> None:
        """Write what has changed."""
        for slot in range(1, 10):
            scene, palette = new.scenes.get(slot), new.palettes.get(slot)
            if scene != old.scenes.get(slot):
                _write(self._slot("slots", slot), scene_text(scene) if scene else None)
            if palette != old.palettes.get(slot):
                text = (
                    toml_text({"version": _SETTINGS_VERSION, "palette": palette})
                    if palette
                    else None
                )
                _write(self._slot("palettes", slot), text)

    def last_scene(self) -> Path:
        path = self.data / "last.toml"
        if not _is_file(path):
            raise InputError("there is nothing to resume: no session has been kept yet.")
        return path

    def keep_last(self, scene: Scene) -> None:
        _write(self.data / "last.toml", scene_text(scene))

    def _slot(self, folder: str, slot: int) -> Path:
        return self.data / folder / f"{slot}.toml"


def _keys_table(document: dict[str, Any]) -> dict[str, Any]:
    for name in document.keys() - {"version", "keys"}:
        raise InputError(
            f"there is no setting {excerpt(name)}. {suggest(name, ['version', 'keys'])}"
        )
    if document.get("version", 1) != _SETTINGS_VERSION:
        raise InputError(
            f"version: this visualiser reads only version {_SETTINGS_VERSION} of the settings."
        )
    if not isinstance(document.get("keys", {}), dict):
        raise InputError("keys: must be a table, headed [keys].")
    return document.get("keys", {})


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - `Path.is_file` raises in a folder that may not be read


def _write(path: Path, text: str | None) -> None:
    if text is None:
        with suppress(OSError):
            path.unlink()
        return
    with writing(path) as file:
        file.write(text.encode())
