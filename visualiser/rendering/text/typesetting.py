"""Laying out lines of text, sized to the picture that they will lie on."""

import re
import unicodedata
from bisect import bisect
from collections.abc import Callable, Sequence

from PIL import Image, ImageDraw

from visualiser.core.geometry.camera import Size
from visualiser.rendering.text.directions import Line, paragraphs, resolved_lines
from visualiser.rendering.text.fonts import Face

Rgba = tuple[int, int, int, int]

NIGHT = (6, 8, 14, 185)
BRIGHT = (244, 242, 236, 255)
QUIET = (205, 208, 214, 255)
INK = (34, 30, 28, 255)
PAPER = (250, 247, 240, 205)

_SPACES = re.compile("[ \u2000-\u2006\u2008-\u200b\u3000]+")  # at which a line may break


def em_of(screen: Size) -> int:
    """The size of a caption's text, in pixels."""
    return max(round(min(screen[1] / 40, screen[0] / 42)), 9)


def interface_em_of(screen: Size) -> int:
    """The size of the controls' text, in pixels. It stays legible in a small window."""
    return max(em_of(screen), min(screen[0] // 36, screen[1] // 22, 14))


def corner_of(image: Size, anchor: complex, screen: Size) -> Size:
    """Where an image's bottom left corner goes; anchor 0 is bottom left, and 1 + 1j top right."""
    margin = em_of(screen)
    x = margin + anchor.real * (screen[0] - image[0] - 2 * margin)
    return round(x), round(margin + anchor.imag * (screen[1] - image[1] - 2 * margin))


def on_plate(
    lines: Sequence[tuple[str, Face, Rgba]],
    em: int,
    to_the_right: bool = False,
    plate: Rgba = NIGHT,
) -> Image.Image:
    """Lines on a translucent plate, which keeps them legible on any picture."""
    width = max((font.length(line) for line, font, _ in lines), default=0)
    height = sum(1.3 * font.size for _, font, _ in lines)
    size = (round(width) + 2 * em, round(height) + 2 * em)
    ink = next((colour for _, _, colour in lines), BRIGHT)
    text = Image.new("RGBA", size, (*ink[:3], 0))
    pen = ImageDraw.Draw(text)
    top = float(em)
    for line, font, colour in lines:
        indent = width - font.length(line) if to_the_right else 0
        font.write(pen, em + indent, top + font.size, line, colour)
        top += 1.3 * font.size
    cover = Image.new("L", (2 * size[0], 2 * size[1]))  # twice as fine, for smooth corners
    box = (0.4 * em, 1.2 * em, cover.width - 0.4 * em, cover.height - 0.8 * em)
    *_, alpha = plate
    ImageDraw.Draw(cover).rounded_rectangle(box, 0.7 * em, alpha)
    ground = Image.new("RGBA", size, plate)
    ground.putalpha(cover.reduce(2))
    return Image.alpha_composite(ground, text)


def wrapped(text: str, font: Face, width: float) -> list[str]:
    """A text's own lines, broken further to fit a width. Runs of spaces become one space.

    Each is a `Line`, so `Face` sets it in the directions that it has in its paragraph.
    """
    lines: list[str] = []
    for paragraph in paragraphs(unicodedata.normalize("NFC", text[:1000]).rstrip()):
        for line in resolved_lines([" ".join(typed.split()) for typed in paragraph]):
            fits = font.length(line) <= width
            lines += [line] if fits else broken(line, lambda part: font.length(part) <= width)
    return lines


def broken(line: Line, fits: Callable[[Line], bool]) -> list[Line]:
    """A line in parts that fit. It breaks at spaces, which are dropped there; and where there are
    none, as in Chinese, between any two letters."""
    parts = []
    while line:
        end = _first_break(line, fits)
        parts.append(line.part(0, end))
        spaces = _SPACES.match(line, end)
        line = line.part(spaces.end() if spaces else end, len(line))
    return parts


def _first_break(line: Line, fits: Callable[[Line], bool]) -> int:
    """How many of a line's characters go into its first part; at least one."""
    reach = 8  # doubled until it is too much, so that little more than one part is ever measured
    while reach < len(line) and fits(line.part(0, reach)):
        reach *= 2
    counts = range(1, min(reach, len(line)) + 1)
    most = bisect(counts, False, key=lambda count: not fits(line.part(0, count)))
    # A whole Arabic word may be narrower than its beginning, so look a little further.
    ends = [spaces.start() for spaces in _SPACES.finditer(f"{line} ", 0, most + 4)]
    for end in reversed(ends):
        if end and fits(line.part(0, end)):
            return end
    letters = [n for n in counts if n == len(line) or not _is_mark(line[n])] or [len(counts)]
    return letters[max(bisect(letters, most) - 1, 0)]


def _is_mark(letter: str) -> bool:
    """Whether a character belongs to the one before it, as an accent does."""
    return unicodedata.category(letter).startswith("M")
