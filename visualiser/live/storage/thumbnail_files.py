"""The gallery's thumbnails on disk, named by a digest of scene and code."""

import hashlib
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from visualiser.core.errors import VisualiserError
from visualiser.core.files import writing
from visualiser.core.geometry.camera import Size
from visualiser.core.version import drawing_version
from visualiser.scene.files.saving import scene_text
from visualiser.scene.model import Scene

_MOST_KEPT = 600


def thumbnail_path(cache: Path, scene: Scene, size: Size) -> Path:
    version = drawing_version() + "".join(each.fractal.code_version for each in scene.scenes())
    name = hashlib.sha256(f"{version} {size} {scene_text(scene)}".encode())
    return cache / "thumbnails" / f"{name.hexdigest()[:24]}.png"


def read_thumbnail(path: Path) -> Image.Image | None:
    with suppress(OSError, SyntaxError), Image.open(path) as image:
        return image.convert("RGBA")
    return None


def write_thumbnail(path: Path, pixels: NDArray[np.uint8]) -> None:
    with suppress(VisualiserError, OSError):
        with writing(path) as file:
            Image.fromarray(pixels).save(file, "PNG", compress_level=1)
        by_age = sorted(path.parent.glob("*.png"), key=lambda each: each.stat().st_mtime)
        for old in by_age[:-_MOST_KEPT]:
            old.unlink()
