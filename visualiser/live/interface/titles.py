"""Scenes' titles as textures, since ImGui has only one font and cannot shape other scripts."""

from functools import lru_cache
from pathlib import Path

import moderngl
from PIL import Image, ImageDraw

from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.text.fonts import Face
from visualiser.rendering.text.typesetting import wrapped

_WHITE = (255, 255, 255)


class Titles:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self.texture = lru_cache(maxsize=256)(self._texture)

    def _texture(self, title: str, font: Path | None, em: int, width: int) -> moderngl.Texture:
        return self._gpu.image(title_image(title, Face("Regular", em, font), width))


def title_image(title: str, face: Face, width: int) -> Image.Image:
    """A title as one white line, cut short with an ellipsis if it is too wide."""
    line = " ".join(title[:200].split())
    if face.length(line) > width:
        line = wrapped(line, face, width - face.size)[0] + "…"
    image = Image.new("RGBA", (round(face.length(line)) + 1, round(1.4 * face.size)), (*_WHITE, 0))
    face.write(ImageDraw.Draw(image), 0, face.size, line, _WHITE)
    return image
