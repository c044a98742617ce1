"""The window's own texts as images: a notice, a fault, and the table of keys."""

from collections.abc import Sequence

from PIL import Image, ImageDraw

from visualiser.core.camera import Size
from visualiser.rendering.fonts import Face
from visualiser.rendering.typesetting import BRIGHT, QUIET, em_of, shadowed, wrapped

_PANEL = (10, 12, 18, 226)
_ALARM = (255, 150, 135, 255)


def fault_image(message: str, screen: Size) -> Image.Image:
    """An error on a dark panel. A line of only a caret points into the line above it."""
    em = em_of(screen)
    font = Face("Regular", em)
    first, *rest = message.split("\n")
    lines = [*wrapped(first, font, screen[0] - 6 * em)[:5], *(line.strip() for line in rest[:1])]
    width = max(map(font.length, lines), default=0) + 2 * em
    image = Image.new(
        "RGBA", (round(width), round(1.3 * em * (len(lines) + len(rest) // 2) + 1.4 * em)), _PANEL
    )
    pen = ImageDraw.Draw(image)
    for row, line in enumerate(lines):
        font.write(pen, em, (1.7 + 1.3 * row) * em, line, _ALARM)
    if len(rest) == 2:
        place = font.length(rest[0][: len(rest[1]) - 1].lstrip())
        font.write(pen, em + place, (1.7 + 1.3 * len(lines)) * em, "^", BRIGHT)
    return image


def line_image(text: str, screen: Size) -> Image.Image:
    em = em_of(screen)
    font = Face("Regular", em)
    lines = wrapped(text, font, screen[0] - 4 * em)[:4]
    return shadowed([(line, font, BRIGHT) for line in lines], em)


def table_image(rows: Sequence[tuple[str, str]], screen: Size) -> Image.Image:
    """Keys and their meanings on a dark panel: two tables side by side, if the screen is wide."""
    length = -(-len(rows) // 2) if screen[0] > screen[1] and len(rows) > 16 else len(rows)
    em = max(min(em_of(screen), int(screen[1] / (1.5 * length + 5))), 6)
    left = Face("Semibold", em)
    right = Face("Regular", em)
    tables = []
    edge = 0.0
    for start in range(0, len(rows), length):
        table = rows[start : start + length]
        gutter = edge + 2 * em + max(left.length(name) for name, _ in table)
        edge = gutter + 1.2 * em + max(right.length(text) for _, text in table)
        tables.append((gutter, table))
    image = Image.new(
        "RGBA", (round(edge + 2 * em), round((1.5 * length + 2.2) * em)), (*_PANEL[:3], 0)
    )
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, image.width - 1, image.height - 1), em / 2, _PANEL)
    for gutter, table in tables:
        for row, (name, text) in enumerate(table):
            baseline = (2.2 + 1.5 * row) * em
            left.write(pen, gutter - left.length(name), baseline, name, BRIGHT)
            right.write(pen, gutter + 1.2 * em, baseline, text, QUIET)
    return image
