"""Shaping and drawing a font's letters with HarfBuzz.

Outlines are not hinted and lengths are in ems, so a text has one layout at every size. Nothing
here depends on the system's libraries.
"""

import math
import unicodedata
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import uharfbuzz as hb
from PIL import Image, ImageDraw

from visualiser.core.errors import InputError

_PHASES = 4  # places within a pixel at which a glyph is drawn
_LARGEST_CACHED_EM = 128  # pixels


class Box(NamedTuple):
    """A rectangle in ems, from a point on the baseline. y points down."""

    left: float
    top: float
    right: float
    bottom: float

    def moved(self, x: float, y: float) -> "Box":
        return Box(self.left + x, self.top + y, self.right + x, self.bottom + y)


def enclosing(boxes: list[Box]) -> Box:
    """The smallest box around some others and the origin."""
    lefts, tops, rights, bottoms = zip(Box(0, 0, 0, 0), *boxes, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


class Shaped(NamedTuple):
    """Letters of one font and one direction, turned into glyphs."""

    font: "Outlines"
    glyphs: tuple[tuple[int, float, float], ...]  # each one's number, x and y
    advance: float
    ink: Box

    def write(
        self,
        pen: ImageDraw.ImageDraw,
        x: float,
        baseline: float,
        em: float,
        colour: int | tuple[int, ...],
    ) -> None:
        draw = self.font.cached_mask if em <= _LARGEST_CACHED_EM else self.font.mask
        for glyph, across, down in self.glyphs:
            column, x_phase = divmod(round((x + across * em) * _PHASES), _PHASES)
            row, y_phase = divmod(round((baseline + down * em) * _PHASES), _PHASES)
            mask, left, top = draw(glyph, em, x_phase / _PHASES, y_phase / _PHASES)
            if mask:
                pen.bitmap((column + left, row + top), mask, colour)


class Outlines:
    """A font, with caches of what has been shaped and drawn in it. Threads may share it."""

    def __init__(self, name: str, contents: bytes) -> None:
        face = hb.Face(contents)
        if not face.glyph_count:
            raise InputError(f"font: {name} cannot be read as a TrueType or OpenType font.")
        self._font = hb.Font(face)
        self._units = face.upem
        self.shaped = lru_cache(maxsize=256)(self._shaped)
        self.digit = lru_cache(maxsize=64)(self._digit)
        self.cached_mask = lru_cache(maxsize=2048)(self.mask)
        self._ink = lru_cache(maxsize=2048)(self._glyph_ink)

    def mask(
        self, glyph: int, em: float, x: float, y: float
    ) -> tuple[Image.Image | None, int, int]:
        """How much of each pixel a glyph at (x, y) covers, and the first column and row of that."""
        ink = self._ink(glyph)
        if ink.left == ink.right or ink.top == ink.bottom:
            return None, 0, 0
        left, top = math.floor(x + ink.left * em), math.floor(y + ink.top * em)
        width, height = math.ceil(x + ink.right * em) - left, math.ceil(y + ink.bottom * em) - top
        scale = em / self._units
        raster = hb.RasterDraw()
        raster.transform = (scale, 0, 0, -scale, x - left, y - top)
        raster.extents = hb.RasterExtents(0, 0, width, height, 0)
        raster.draw_glyph(self._font, glyph)
        drawn = raster.render()
        mask = Image.frombytes("L", (width, height), drawn.buffer, "raw", "L", drawn.extents.stride)
        return mask, left, top

    def _shaped(self, text: str, leftwards: bool, tabular: bool = False) -> Shaped:
        glyphs = []
        pen = 0
        for piece in _by_script(text)[:: -1 if leftwards else 1]:
            buffer = _buffer(piece)
            buffer.direction = "rtl" if leftwards else "ltr"
            hb.shape(self._font, buffer, {"tnum": tabular})
            for glyph, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
                x, y = pen + place.x_offset, -place.y_offset
                glyphs.append((glyph.codepoint, x / self._units, y / self._units))
                pen += place.x_advance
        ink = enclosing([self._ink(glyph).moved(x, y) for glyph, x, y in glyphs])
        return Shaped(self, tuple(glyphs), pen / self._units, ink)

    def _digit(self, digit: str) -> Shaped:
        """A digit with the same advance and ink box as the other nine, whatever the font."""
        value = unicodedata.decimal(digit)
        ten = [self._shaped(chr(ord(digit) - value + n), False, tabular=True) for n in range(10)]
        advance = max(each.advance for each in ten)
        ink = enclosing([each.ink.moved((advance - each.advance) / 2, 0) for each in ten])
        indent = (advance - ten[value].advance) / 2
        glyphs = tuple((glyph, x + indent, y) for glyph, x, y in ten[value].glyphs)
        return Shaped(self, glyphs, advance, ink)

    def _glyph_ink(self, glyph: int) -> Box:
        left, top, width, height = self._font.get_glyph_extents(glyph) or (0, 0, 0, 0)
        return Box(*(side / self._units for side in (left, -top, left + width, -top - height)))


def _by_script(text: str) -> list[str]:
    """HarfBuzz shapes one script at a time. Spaces and marks go with the letters around them."""
    starts = [0]
    current = None
    for index, script in enumerate(map(_script, text)):
        if script and current and script != current:
            starts.append(index)
        current = script or current
    return [text[start:end] for start, end in pairwise([*starts, len(text)])]


@lru_cache(maxsize=4096)
def _script(letter: str) -> str | None:
    return _buffer(letter).script


def _buffer(text: str) -> hb.Buffer:
    buffer = hb.Buffer()
    buffer.add_codepoints([ord(letter) for letter in text])
    buffer.language = "und"  # or else the machine's locale would choose among a letter's forms
    buffer.guess_segment_properties()
    return buffer
