"""Finding and reading scenes: a built-in name or a path, and `key=value` settings."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import read_text
from visualiser.core.resources import resource_folder
from visualiser.scene.building import build_scene, document_of
from visualiser.scene.carriers import carried_scene, is_carrier
from visualiser.scene.model import Scene

Source = Scene | Mapping[str, Any] | str | os.PathLike[str]

# What a bare `visualiser` shows first; every other built-in scene follows by name.
_OPENING = ("mandelbrot", "fern", "julia", "dla", "plant", "sunflower")


def built_in_scenes() -> dict[str, Path]:
    """The built-in scenes' files by name, in the order of the tour."""
    return dict(_built_in())


@cache
def _built_in() -> dict[str, Path]:
    files = {path.stem: path for path in sorted(resource_folder("scenes").glob("*.toml"))}
    return {name: files[name] for name in _OPENING} | files


def load_scene(
    source: Source, settings: Mapping[str, Any] | None = None, entry: str | None = None
) -> Scene:
    if isinstance(source, Scene):
        return build_scene(document_of(source), settings) if settings else source
    if isinstance(source, Mapping):
        return build_scene(source, settings)
    path = file_of(source)
    text = carried_scene(path) if is_carrier(path) else read_text(path)
    try:
        return build_scene(parse_toml(text), settings)
    except InputError as error:
        raise InputError(f"{os.fspath(source)}: {error}") from None


def parse_toml(text: str) -> dict[str, Any]:
    """Decimals keep all their digits, so a deep centre needs no quotes."""
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError("is nested too deeply.") from None
    except (ValueError, ArithmeticError) as error:
        reason = error if isinstance(error, tomllib.TOMLDecodeError) else "a number is too large"
        raise InputError(f"is not valid TOML: {reason}.") from None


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
        document = parse_toml(f"value = {text}")
    except InputError:
        if re.match(r'\[\s*["\'\d\[.-]|\{|"', text) and text[-1] not in "]}":
            raise InputError(f"--set {key}: {excerpt(text)} is never closed.") from None
        return text
    return document["value"] if len(document) == 1 else text


def file_of(source: str | os.PathLike[str], other_names: Iterable[str] = ()) -> Path:
    """A built-in name wins over a file of the same name; write ./name for the file."""
    built_in = built_in_scenes()
    if isinstance(source, str) and source in built_in:
        return built_in[source]
    path = Path(source).expanduser() if str(source).startswith("~/") else Path(source)
    try:
        if path.exists():
            return path
        neighbours = [str(path.with_name(file.name)) for file in path.parent.glob("*.toml")]
    except (OSError, ValueError):
        neighbours = []
    hint = suggest(str(source), [*built_in, *other_names, *neighbours])
    raise InputError(f"there is no built-in scene or file {excerpt(str(source), 200)}. {hint}")
