"""Laying out lines of text, sized to the picture that they will lie on."""

import unicodedata
from bisect import bisect
from collections.abc import Sequence

from PIL import Image, ImageDraw, ImageFilter

from visualiser.core.camera import Size
from visualiser.rendering.fonts import Face

BRIGHT = (244, 242, 236, 255)
QUIET = (205, 208, 214, 255)


def em_of(screen: Size) -> int:
    """The size of ordinary text, in pixels."""
    return max(round(min(screen[1] / 40, screen[0] / 42)), 9)


def corner_of(image: Size, anchor: complex, screen: Size) -> Size:
    """Where an image's bottom left corner goes; anchor 0 is bottom left, and 1 + 1j top right."""
    margin = em_of(screen)
    x = margin + anchor.real * (screen[0] - image[0] - 2 * margin)
    return round(x), round(margin + anchor.imag * (screen[1] - image[1] - 2 * margin))


def shadowed(
    lines: Sequence[tuple[str, Face, tuple[int, int, int, int]]],
    em: int,
    to_the_right: bool = False,
) -> Image.Image:
    """Lines over a soft shadow, which keeps them legible on any picture. The margin is one em."""
    width = max((font.length(line) for line, font, _ in lines), default=0)
    height = sum(1.3 * font.size for _, font, _ in lines)
    text = Image.new("RGBA", (round(width) + 2 * em, round(height) + 2 * em), (*BRIGHT[:3], 0))
    pen = ImageDraw.Draw(text)
    top = float(em)
    boxes = []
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


def wrapped(text: str, font: Face, width: float) -> list[str]:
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
