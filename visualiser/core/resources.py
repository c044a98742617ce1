"""Where the shaders and the built-in scenes lie, in a checkout or in an installed wheel."""

from functools import cache
from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).resolve().parent.parent
# What a bare `visualiser` shows first; every other built-in scene follows by name.
_OPENING = ("mandelbrot", "fern", "julia", "dla", "plant", "sunflower")


def resource_folder(name: Literal["shaders", "scenes"]) -> Path:
    packed = _PACKAGE / "data" / name
    return packed if packed.is_dir() else _PACKAGE.parent / name


def built_in_scenes() -> dict[str, Path]:
    """The built-in scenes' files by name, in the order of the tour."""
    return dict(_built_in())


@cache
def _built_in() -> dict[str, Path]:
    files = {path.stem: path for path in sorted(resource_folder("scenes").glob("*.toml"))}
    return {name: files[name] for name in _OPENING} | files
