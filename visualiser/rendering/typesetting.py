"""Setting text into images, sized to the picture that they will lie on."""

import unicodedata
from bisect import bisect
from collections.abc import Sequence
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter

from visualiser.core.camera import Size
from visualiser.rendering.fonts import Face, is_right_to_left

_BRIGHT, _QUIET, _PANEL = (244, 242, 236, 255), (205, 208, 214, 255), (10, 12, 18, 226)
_ALARM = (255, 150, 135, 255)


def em_of(screen: Size) -> int:
    """The size of ordinary text, in pixels."""
    return max(round(min(screen[1] / 40, screen[0] / 42)), 9)


def smooth(share: float) -> float:
    share = min(max(share, 0.0), 1.0)
    return share * share * (3 - 2 * share)


def caption_opacity(age: float, transition: float, seconds: float) -> float:
    """A caption comes as its scene's transition ends, and stays for `seconds`."""
    shown = age - 0.6 * transition
    return smooth(min(shown, seconds - shown) / 0.7)


def corner_of(image: Size, anchor: complex, screen: Size) -> Size:
    """Where an image's bottom left corner goes; anchor 0 is bottom left, and 1 + 1j top right."""
    margin = em_of(screen)
    x = margin + anchor.real * (screen[0] - image[0] - 2 * margin)
    return round(x), round(margin + anchor.imag * (screen[1] - image[1] - 2 * margin))


def caption_image(title: str, caption: str, font: Path | None, screen: Size) -> Image.Image:
    em = em_of(screen)
    width = min(screen[0] - 4 * em, 44 * em)
    heading, body = Face("Light", 2 * em, font), Face("Regular", em, font)
    lines = [(line, heading, _BRIGHT) for line in _wrapped(title, heading, width)[:3]]
    lines += [(line, body, _QUIET) for line in _wrapped(caption, body, width)[:8]]
    return _shadowed(lines, em, is_right_to_left(title or caption))


def fault_image(message: str, screen: Size) -> Image.Image:
    """An error on a dark panel. A line of only a caret points into the line above it."""
    em = em_of(screen)
    font, (first, *rest) = Face("Regular", em), message.split("\n")
    lines = [*_wrapped(first, font, screen[0] - 6 * em)[:5], *(line.strip() for line in rest[:1])]
    width = max(map(font.length, lines), default=0) + 2 * em
    image = Image.new(
        "RGBA", (round(width), round(1.3 * em * (len(lines) + len(rest) // 2) + 1.4 * em)), _PANEL
    )
    pen = ImageDraw.Draw(image)
    for row, line in enumerate(lines):
        font.write(pen, em, (1.7 + 1.3 * row) * em, line, _ALARM)
    if len(rest) == 2:
        place = font.length(rest[0][: len(rest[1]) - 1].lstrip())
        font.write(pen, em + place, (1.7 + 1.3 * len(lines)) * em, "^", _BRIGHT)
    return image


def line_image(text: str, screen: Size) -> Image.Image:
    em = em_of(screen)
    font = Face("Regular", em)
    lines = _wrapped(text, font, screen[0] - 4 * em)[:4]
    return _shadowed([(line, font, _BRIGHT) for line in lines], em)


def table_image(rows: Sequence[tuple[str, str]], screen: Size) -> Image.Image:
    """Keys and their meanings on a dark panel: two tables side by side, if the screen is wide."""
    length = -(-len(rows) // 2) if screen[0] > screen[1] and len(rows) > 16 else len(rows)
    em = max(min(em_of(screen), int(screen[1] / (1.5 * length + 5))), 6)
    left, right = Face("Semibold", em), Face("Regular", em)
    tables, edge = [], 0.0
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
            left.write(pen, gutter - left.length(name), baseline, name, _BRIGHT)
            right.write(pen, gutter + 1.2 * em, baseline, text, _QUIET)
    return image


def _shadowed(
    lines: Sequence[tuple[str, Face, tuple[int, int, int, int]]],
    em: int,
    to_the_right: bool = False,
) -> Image.Image:
    """Lines over a soft shadow, which keeps them legible on any picture. The margin is one em."""
    width = max((font.length(line) for line, font, _ in lines), default=0)
    height = sum(1.3 * font.size for _, font, _ in lines)
    text = Image.new("RGBA", (round(width) + 2 * em, round(height) + 2 * em), (*_BRIGHT[:3], 0))
    pen, top, boxes = ImageDraw.Draw(text), float(em), []
    for line, font, colour in lines:
        indent = width - font.length(line) if to_the_right else 0
        font.write(pen, em + indent, top + font.size, line, colour)
        start = 0.6 * em + indent
        boxes.append(((start, top), (start + font.length(line) + 0.8 * em, top + 1.4 * font.size)))
        top += 1.3 * font.size
    shade = Image.new("L", text.size)
    for (left, top), (right, bottom) in boxes:
        ImageDraw.Draw(shade).rounded_rectangle((left, top, right, bottom), em / 2, 160)
    shadow = Image.new("RGBA", text.size)
    shadow.putalpha(shade.filter(ImageFilter.GaussianBlur(em / 3.5)))
    return Image.alpha_composite(shadow, text)


def _wrapped(text: str, font: Face, width: float) -> list[str]:
    """Lines break at spaces, and where there are none, as in Chinese, anywhere."""
    lines: list[str] = []
    for word in unicodedata.normalize("NFC", text[:1000]).split():
        if lines and font.length(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
            continue
        while word:
            fits = (
                len(word)
                if font.length(word) <= width
                else bisect(range(1, len(word)), width, key=lambda n: font.length(word[:n])) or 1
            )
            lines.append(word[:fits])
            word = word[fits:]
    return lines
