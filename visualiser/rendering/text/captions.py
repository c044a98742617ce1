"""A scene's title and caption, as the window and a film show them."""

import unicodedata
from pathlib import Path

from PIL import Image

from visualiser.core.geometry.camera import Size
from visualiser.core.geometry.easing import smooth
from visualiser.rendering.text.fonts import Face, is_right_to_left
from visualiser.rendering.text.typesetting import (
    BRIGHT,
    INK,
    NIGHT,
    PAPER,
    QUIET,
    em_of,
    on_plate,
    wrapped,
)

FADE = 0.7  # seconds, in or out

_PENCIL = (70, 66, 62, 255)


def caption_opacity(age: float, transition: float, seconds: float) -> float:
    """A caption comes as its scene's transition ends, and stays for `seconds`."""
    shown = age - 0.6 * transition
    return smooth(min(shown, seconds - shown) / FADE)


def caption_image(
    title: str, caption: str, font: Path | None, on_paper: bool, screen: Size
) -> Image.Image:
    em = em_of(screen)
    width = min(screen[0] - 4 * em, 44 * em)
    heading, body = _faces(font, em)
    strong, weak = (INK, _PENCIL) if on_paper else (BRIGHT, QUIET)
    lines = [(line, heading, strong) for line in wrapped(title, heading, width)[:3]]
    lines += [(line, body, weak) for line in wrapped(caption, body, width)[:8]]
    return on_plate(lines, em, is_right_to_left(title or caption), PAPER if on_paper else NIGHT)


def caption_fonts(title: str, caption: str, font: Path | None) -> set[Path]:
    """The font files that a caption's letters come from."""
    heading, body = _faces(font, 12)
    title, caption = (unicodedata.normalize("NFC", text) for text in (title, caption))
    return heading.files_for(title) | body.files_for(caption)


def _faces(font: Path | None, em: int) -> tuple[Face, Face]:
    return Face("Light", 2 * em, font), Face("Regular", em, font)
