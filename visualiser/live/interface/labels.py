"""The window's own texts as images: a notice, a fault, and the table of keys."""

from collections.abc import Sequence
from itertools import chain, combinations, pairwise

from PIL import Image, ImageDraw

from visualiser.core.geometry.camera import Size
from visualiser.live.interface.help import Rows
from visualiser.rendering.text.fonts import Face
from visualiser.rendering.text.typesetting import BRIGHT, QUIET, interface_em_of, on_plate, wrapped

_PANEL = (10, 12, 18, 226)
_HEADING = (255, 199, 92, 255)
_PITCH = 1.3  # ems from row to row
_ALARM = (255, 150, 135, 255)


def fault_image(message: str, screen: Size) -> Image.Image:
    """An error on a dark panel. A line of only a caret points into the line above it."""
    em = interface_em_of(screen)
    font = Face("Regular", em)
    first, *rest = message.split("\n")
    lines = [*wrapped(first, font, screen[0] - 6 * em)[:5], *(line.strip() for line in rest[:1])]
    width = max(map(font.length, lines), default=0) + 2 * em
    height = 1.3 * em * (len(lines) + len(rest) // 2) + 1.4 * em
    image = Image.new("RGBA", (round(width), round(height)), _PANEL)
    pen = ImageDraw.Draw(image)
    for row, line in enumerate(lines):
        font.write(pen, em, (1.7 + 1.3 * row) * em, line, _ALARM)
    if len(rest) == 2:
        quoted, marker = rest
        indent = font.length(quoted[: len(marker) - 1].lstrip())
        font.write(pen, em + indent, (1.7 + 1.3 * len(lines)) * em, "^", BRIGHT)
    return image


def line_image(text: str, screen: Size) -> Image.Image:
    em = interface_em_of(screen)
    font = Face("Regular", em)
    lines = wrapped(text, font, screen[0] - 4 * em)[:4]
    return on_plate([(line, font, BRIGHT) for line in lines], em)


def table_image(groups: Sequence[tuple[str, Rows]], screen: Size) -> Image.Image:
    """Keys and their meanings on a dark panel, in as many columns as give the largest letters."""
    layouts = [_in_columns(groups, count) for count in (1, 2, 3)]
    columns = max(layouts, key=lambda columns: _fitting_em(columns, screen))
    em = max(_fitting_em(columns, screen), 6)
    bold, plain = Face("Semibold", em), Face("Regular", em)
    gutters, edge = _gutters(columns, em)
    height = (_PITCH * max(map(len, columns)) + 1.8) * em
    image = Image.new("RGBA", (round(edge), round(height)), (*_PANEL[:3], 0))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, image.width - 1, image.height - 1), em / 2, _PANEL)
    for gutter, column in zip(gutters, columns, strict=True):
        for row, (keys, text) in enumerate(column):
            baseline = (1.9 + _PITCH * row) * em
            bold.write(pen, gutter - bold.length(keys), baseline, keys, BRIGHT)
            face, colour = (plain, QUIET) if keys else (bold, _HEADING)
            face.write(pen, gutter + em, baseline, text, colour)
    return image


def _in_columns(groups: Sequence[tuple[str, Rows]], count: int) -> list[Rows]:
    """Split the groups into columns as evenly as possible. A heading is a row with no keys."""
    blocks = [(("", ""), ("", heading.upper()), *rows) for heading, rows in groups]

    def split(cuts: tuple[int, ...]) -> list[Rows]:
        ends = pairwise((0, *cuts, len(blocks)))
        return [tuple(chain(*blocks[start:end]))[1:] for start, end in ends]

    ways = map(split, combinations(range(1, len(blocks)), min(count, len(blocks)) - 1))
    return min(ways, key=lambda columns: max(map(len, columns)))


def _gutters(columns: list[Rows], em: int) -> tuple[list[float], float]:
    """Where each column's keys end, and the whole width."""
    bold, plain = Face("Semibold", em), Face("Regular", em)
    gutters = []
    edge = 0.0
    for column in columns:
        gutters.append(edge + 1.5 * em + max(bold.length(keys) for keys, _ in column))
        edge = gutters[-1] + em + max(plain.length(text) for _, text in column)
    return gutters, edge + 1.5 * em


def _fitting_em(columns: list[Rows], screen: Size) -> int:
    _, pixels = _gutters(columns, 16)
    width = pixels / 16 + 2
    height = _PITCH * max(map(len, columns)) + 2.2
    return int(min(interface_em_of(screen), screen[0] / width, screen[1] / height))
