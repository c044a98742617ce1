"""Which visualiser this is, exactly enough to tell whether it draws the same pixels as another.

A plugin's code is not covered: each of its kinds has a `code_version`.
"""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

from visualiser.core.resources import resource_folder

_DRAWING = ("core", "fractals", "scene", "rendering", "export")


def release() -> str:
    return version("fractal-visualiser")


@cache
def drawing_version() -> str:
    """The release, and a digest of the code that draws: a clone changes between releases."""
    package = Path(__file__).parent.parent
    files = [file for name in _DRAWING for file in (package / name).rglob("*.py")]
    for suffix in ("frag", "vert", "glsl"):
        files += resource_folder("shaders").rglob(f"*.{suffix}")
    # Neither the order of the files nor their line ends are the same on every system.
    texts = sorted(file.read_text("utf-8") for file in files)
    return f"{release()}+{hashlib.sha256(''.join(texts).encode()).hexdigest()[:8]}"
