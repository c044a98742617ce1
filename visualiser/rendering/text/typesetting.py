"""Laying out lines of text, sized to the picture that they will lie on."""

import unicodedata
from bisect import bisect
from collections.abc import Sequence

from PIL import Image, ImageDraw

from visualiser.core.geometry.camera import Size
from visualiser.rendering.text.fonts import Face

Rgba = tuple[int, int, int, int]

NIGHT = (6, 8, 14, 185)
BRIGHT = (244, 242, 236, 255)
QUIET = (205, 208, 214, 255)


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
    """Lines break at spaces, and where there are none, as in Chinese, anywhere."""
    lines: list[str] = []
    for word in unicodedata.normalize("NFC", text[:1000]).split():
        if lines and font.length(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
            continue
        while word:
            fits = len(word)
            if font.length(word) > width:
                fits = bisect(range(1, fits), width, key=lambda n: font.length(word[:n])) or 1
            lines.append(word[:fits])
            word = word[fits:]
    return lines
