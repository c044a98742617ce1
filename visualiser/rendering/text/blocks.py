"""A user's text as an image: wrapped, aligned, and on a plate if it has one.

The layout is worked out in ems, so it is the same at every size.
"""

import math
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from visualiser.core.errors import InputError
from visualiser.core.limits import PICTURE_PIXELS
from visualiser.rendering.text.directions import Line, paragraphs, resolved_lines
from visualiser.rendering.text.fonts import Face
from visualiser.rendering.text.outlines import Box, Shaped, enclosing
from visualiser.rendering.text.typesetting import Rgba, broken

LONGEST_TEXT = 2000  # characters; the rest is left out

# In ems. A line has 0.3 to spare above its capitals and below its baseline, so a plate shows the
# same padding on every side.
_PITCH = 1.3
_BASELINE = 0.98
_PADDING_X = 0.58
_PADDING_Y = 0.3
_RADIUS = 0.4  # less than the padding at the sides, so that no letter reaches a corner

_LARGEST_CACHED_RADIUS = 128  # pixels
_INDENTS = {"left": 0.0, "center": 0.5, "right": 1.0}  # shares of a line's spare room


class TextStyle(NamedTuple):
    em: float  # pixels
    colour: Rgba
    font: Path | None
    weight: str  # "Light", "Regular", "Semibold" or "Bold"
    align: str  # "left", "center", "right", or "start": the side where each paragraph begins
    plate: Rgba | None


class _Row(NamedTuple):
    """A line, shaped. Its box holds both its advance and its ink."""

    runs: list[tuple[float, Shaped]]  # each with its x
    box: Box
    right_to_left: bool

    @property
    def width(self) -> float:
        return self.box.right - self.box.left


def block_image(text: str, style: TextStyle, width: float) -> Image.Image:
    """A text in RGBA with straight alpha, as wide as its longest line and at most `width` pixels.

    Where not even one letter fits into the width, the letters are made smaller.
    """
    if not 0 < style.em <= PICTURE_PIXELS:
        raise InputError(f"A text cannot be {style.em:g} pixels high.")
    padding_x, padding_y = (_PADDING_X, _PADDING_Y) if style.plate else (0, 0)
    rows = _rows(text, _face(style), width / style.em - 2 * padding_x)
    if not any(row.runs for row in rows):
        return Image.new("RGBA", (1, 1))
    longest = max(row.width for row in rows)
    ems_wide = longest + 2 * padding_x
    columns = max(math.floor(min(math.ceil(ems_wide * style.em), width)), 1)
    em = min(style.em, columns / ems_wide) if ems_wide else style.em
    baselines, height = _baselines(rows, em, round(padding_y * em))
    if columns * height > PICTURE_PIXELS:
        raise InputError(
            f"A text would take {columns:,} by {height:,} pixels, and the most is"
            f" {PICTURE_PIXELS:,} in all. Make it smaller or shorter."
        )
    cover = Image.new("L", (columns, height))
    pen = ImageDraw.Draw(cover)
    margin = (columns - longest * em) / 2
    for row, baseline in zip(rows, baselines, strict=True):
        indent = row.right_to_left if style.align == "start" else _INDENTS[style.align]
        start = indent * (longest - row.width) - row.box.left
        for x, run in row.runs:
            run.write(pen, margin + (start + x) * em, baseline, em, 255)
    cover.putpalette(_palette(style.colour, style.plate), "RGBA")
    image = cover.convert("RGBA")
    if style.plate:
        _round_corners(image, _RADIUS * em, style.plate)
    return image


def block_fonts(text: str, style: TextStyle) -> set[Path]:
    """The font files that a text's letters come from."""
    return _face(style).files_for("".join(_lines(text)))


def _face(style: TextStyle) -> Face:
    return Face(style.weight, 1, style.font)


def _lines(text: str) -> list[Line]:
    text = unicodedata.normalize("NFC", text[:LONGEST_TEXT]).expandtabs(4)
    return [line for paragraph in paragraphs(text) for line in resolved_lines(paragraph)]


def _rows(text: str, face: Face, room: float) -> list[_Row]:
    def fits(line: Line) -> bool:
        return _row(line, face).width <= room

    rows = []
    for line in _lines(text):
        whole = _row(line, face)
        rows += [whole] if whole.width <= room else [_row(p, face) for p in broken(line, fits)]
    return rows


def _row(line: Line, face: Face) -> _Row:
    runs = []
    x = 0.0
    for run in face.shaped(line):
        runs.append((x, run))
        x += run.advance
    box = enclosing([Box(0, 0, x, 0), *(run.ink.moved(at, 0) for at, run in runs)])
    return _Row(runs, box, line.right_to_left)


def _baselines(rows: list[_Row], em: float, padding: int) -> tuple[list[int], int]:
    """Each line's baseline and the whole height, in pixels. Baselines lie between rows of pixels,
    which keeps small letters sharp. Tall letters get the room that they need."""
    baselines = [round((_BASELINE + _PITCH * n) * em) for n in range(len(rows))]
    inks = [
        (math.floor(baseline + row.box.top * em), math.ceil(baseline + row.box.bottom * em))
        for row, baseline in zip(rows, baselines, strict=True)
    ]
    top = min(0, *(first for first, _ in inks))
    bottom = max(1, round(_PITCH * len(rows) * em), *(last for _, last in inks))
    return [baseline - top + padding for baseline in baselines], bottom - top + 2 * padding


@lru_cache(maxsize=64)
def _palette(colour: Rgba, plate: Rgba | None) -> bytes:
    """The RGBA of a pixel, for each of the 256 shares of it that letters may cover."""
    letters = np.full((1, 256, 4), colour, np.uint8)
    letters[..., 3] = np.rint(np.linspace(0, colour[3], 256))
    if not plate:
        return letters.tobytes()
    ground = Image.new("RGBA", (256, 1), plate)
    return Image.alpha_composite(ground, Image.fromarray(letters)).tobytes()


def _round_corners(image: Image.Image, radius: float, plate: Rgba) -> None:
    radius = min(radius, image.width // 2, image.height // 2)
    if radius < 1:
        return
    corners = _corners if radius <= _LARGEST_CACHED_RADIUS else _corners.__wrapped__
    side = math.ceil(radius)
    places = [(x, y) for y in (0, image.height - side) for x in (0, image.width - side)]
    for corner, place in zip(corners(radius, plate), places, strict=True):
        image.paste(corner, place)


@lru_cache(maxsize=32)
def _corners(radius: float, plate: Rgba) -> list[Image.Image]:
    """A plate's top left, top right, bottom left and bottom right corners."""
    side = math.ceil(radius)
    offsets = np.maximum(radius - 0.5 - np.arange(side, dtype=np.float32), 0)
    cover = np.clip(radius + 0.5 - np.hypot(offsets, offsets[:, None]), 0, 1)
    pixels = np.full((side, side, 4), plate, np.uint8)
    pixels[..., 3] = np.rint(cover * plate[3])
    return [Image.fromarray(pixels[::y, ::x].copy()) for y in (1, -1) for x in (1, -1)]
