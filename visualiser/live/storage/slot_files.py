"""The files behind the number keys: nine scenes and nine palettes."""

from contextlib import suppress
from pathlib import Path

from visualiser.core.errors import InputError
from visualiser.core.files import read_text, writing
from visualiser.core.home import Home, is_file
from visualiser.core.parameters.toml import parse_toml
from visualiser.live.state_parts import Slots
from visualiser.scene.files.loading import load_scene
from visualiser.scene.files.saving import scene_text, toml_text
from visualiser.scene.sections import Colour

_PALETTE_VERSION = 1
_NUMBERS = range(1, 10)


def read_slots(home: Home) -> tuple[Slots, list[str]]:
    """The slots, and what is wrong with any that cannot be read. Their files are left alone."""
    scenes = {}
    palettes = {}
    faults = []
    for number in _NUMBERS:
        try:
            if is_file(path := _path(home, "slots", number)):
                scenes[number] = load_scene(path)
            if is_file(path := _path(home, "palettes", number)):
                colour = Colour(palette=parse_toml(read_text(path))["palette"])
                palettes[number] = colour.palette or ""
        except InputError as error:
            faults.append(str(error))
        except (ValueError, KeyError):
            faults.append(f"{path}: holds no palette.")
    return Slots(scenes, palettes), faults


def write_slots(home: Home, old: Slots, new: Slots) -> None:
    """Write the slots that have changed."""
    for number in _NUMBERS:
        scene = new.scenes.get(number)
        if scene != old.scenes.get(number):
            _write(_path(home, "slots", number), scene_text(scene) if scene else None)
        palette = new.palettes.get(number)
        if palette != old.palettes.get(number):
            text = toml_text({"version": _PALETTE_VERSION, "palette": palette}) if palette else None
            _write(_path(home, "palettes", number), text)


def _path(home: Home, folder: str, number: int) -> Path:
    return home.data / folder / f"{number}.toml"


def _write(path: Path, text: str | None) -> None:
    if text is None:
        with suppress(OSError):
            path.unlink()
        return
    with writing(path) as file:
        file.write(text.encode())
