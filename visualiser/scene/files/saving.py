"""A scene as the text of a scene file."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from visualiser.core.colour.colours import light_of, to_srgb
from visualiser.core.colour.palette import table_of, tone_levels
from visualiser.core.errors import InputError
from visualiser.core.parameters.toml import flattened
from visualiser.formats.flame_writing import flame_text
from visualiser.scene.files.documents import document_of
from visualiser.scene.layers.image_layer import ImageFile
from visualiser.scene.model import Scene

_WIDEST = 90
_FLAME_SIZE = (1280, 720)


def scene_text(scene: Scene, image_folder: str | None = None) -> str:
    """Text that loads as the same scene, to the last digit. Default values are left out.

    It holds its images, unless it is to name them as files in a folder."""
    document = document_of(scene)
    tables = list(document["layers"])
    for table in tables:
        tables += table.get("layers", [])
        if image_folder and "image" in table:
            table["image"] = f"{image_folder}/{table['image'].file_name}"
    return toml_text(document)


def flame_file_text(scene: Scene) -> str:
    """A flame's still as the text of a .flam3 file."""
    if scene.layers:
        raise InputError("a .flame file cannot hold layers. Save a .toml.")
    now = scene.at(scene.still_time)
    bounds = now.fractal.bounds(now.moment)
    camera = scene.camera(scene.still_time, _FLAME_SIZE, bounds)
    colour = now.colour
    palette = tone_levels(table_of(colour.palette or ""), colour.frequency, colour.shift)
    background = 255 * to_srgb(np.array(light_of(colour.background)))
    return flame_text(scene.title, now.fractal, now.seed, camera, palette, background)


def toml_text(document: Mapping[str, Any], within: str = "") -> str:
    """A document as TOML: plain values first, and then tables and lists of tables.

    A table `within` a list has its own tables as dotted keys."""
    top = {}
    sections = []
    for name, value in document.items():
        if isinstance(value, Mapping) and not within:
            sections += [f"[{name}]\n{_lines(value)}"] if value else []
        elif isinstance(value, list) and all(isinstance(each, Mapping) for each in value):
            sections += [
                f"[[{within}{name}]]\n{toml_text(each, f'{within}{name}.')}" for each in value
            ]
        else:
            top[name] = value
    return "\n".join([_lines(top), *sections])


def value_text(value: Any, widest: int = _WIDEST) -> str:
    """A value as TOML. A list that would be wider than `widest` has one part on each line."""
    import tomlkit  # slow to import, and only saving needs it

    if isinstance(value, ImageFile):  # in single quotes, which are read a hundred times as fast
        return f"'{value.address}'"
    if isinstance(value, tuple | list):
        parts = [value_text(part, 10**9) for part in value]
        line = f"[{', '.join(parts)}]"
        tall = len(line) > widest and any(
            isinstance(part, tuple | list | str | Decimal | Mapping) for part in value
        )
        return "[\n" + "".join(f"    {part},\n" for part in parts) + "]" if tall else line
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{k} = {value_text(v, 10**9)}" for k, v in value.items()) + " }"
    if isinstance(value, Decimal):  # in quotes, so that other programs do not round it either
        return str(value) if Decimal(str(float(value))) == value else f'"{value}"'
    if isinstance(value, str):  # the library would write an escape that TOML 1.0 lacks
        plain = value.encode("utf-8", "replace").decode()
        pieces = (tomlkit.item(piece).as_string()[1:-1] for piece in plain.split("\x1b"))
        return '"' + "\\u001b".join(pieces) + '"'
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return tomlkit.item(int(value) if whole else value).as_string()


def _lines(table: Mapping[str, Any]) -> str:
    return "".join(f"{_quoted(key)} = {value_text(value)}\n" for key, value in flattened(table))


def _quoted(key: str) -> str:
    return ".".join(part if part.isascii() else f'"{part}"' for part in key.split("."))
