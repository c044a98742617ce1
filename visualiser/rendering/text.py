"""Setting text into images, sized to the picture that they will lie on."""

from collections.abc import Sequence
from functools import lru_cache

import font_source_sans_pro
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from visualiser.core.camera import Size

_BRIGHT, _QUIET, _PANEL = (244, 242, 236, 255), (205, 208, 214, 255), (10, 12, 18, 226)


def em_of(screen: Size) -> int:
    """The size of ordinary text, in pixels."""
    return max(round(min(screen[1] / 40, screen[0] / 42)), 9)


def caption_image(title: str, caption: str, screen: Size) -> Image.Image:
    em = em_of(screen)
    width = min(screen[0] - 4 * em, 44 * em)
    heading, body = _font("Light", 2 * em), _font("Regular", em)
    lines = [(line, heading, _BRIGHT) for line in _wrapped(title, heading, width)[:2]]
    lines += [(line, body, _QUIET) for line in _wrapped(caption, body, width)[:5]]
    return _shadowed(lines, em)


def line_image(text: str, screen: Size) -> Image.Image:
    em = em_of(screen)
    font = _font("Regular", em)
    lines = _wrapped(text, font, screen[0] - 4 * em)[:4]
    return _shadowed([(line, font, _BRIGHT) for line in lines], em)


def table_image(rows: Sequence[tuple[str, str]], screen: Size) -> Image.Image:
    """Two columns on a dark panel, made as small as it must be to fit."""
    em = max(min(em_of(screen), int(screen[1] / (1.5 * len(rows) + 4))), 6)
    left, right = _font("Semibold", em), _font("Regular", em)
    gutter = 2 * em + max(left.getlength(name) for name, _ in rows)
    width = round(gutter + max(right.getlength(text) for _, text in rows) + 3.2 * em)
    image = Image.new("RGBA", (width, round((1.5 * len(rows) + 2.2) * em)), (*_PANEL[:3], 0))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, image.width - 1, image.height - 1), em / 2, _PANEL)
    for row, (name, text) in enumerate(rows):
        baseline = (2.2 + 1.5 * row) * em
        pen.text((gutter, baseline), name, _BRIGHT, left, anchor="rs")
        pen.text((gutter + 1.2 * em, baseline), text, _QUIET, right, anchor="ls")
    return image


def _shadowed(
    lines: Sequence[tuple[str, ImageFont.FreeTypeFont, tuple[int, int, int, int]]], em: int
) -> Image.Image:
    """Lines over a soft shadow, which keeps them legible on any picture. The margin is one em."""
    width = max((font.getlength(line) for line, font, _ in lines), default=0)
    height = sum(1.3 * font.size for _, font, _ in lines)
    text = Image.new("RGBA", (round(width) + 2 * em, round(height) + 2 * em), (*_BRIGHT[:3], 0))
    pen, top = ImageDraw.Draw(text), float(em)
    for line, font, colour in lines:
        pen.text((em, top), line, colour, font)
        top += 1.3 * font.size
    blurred = text.getchannel("A").filter(ImageFilter.GaussianBlur(em / 3.5))
    shadow = Image.new("RGBA", text.size)
    shadow.putalpha(blurred.point(lambda level: min(5 * level, 190)))
    return Image.alpha_composite(shadow, text)


def _wrapped(text: str, font: ImageFont.FreeTypeFont, width: float) -> list[str]:
    lines: list[str] = []
    for word in text[:1000].split():
        if lines and font.getlength(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word[:120])
    return lines


@lru_cache(maxsize=16)
def _font(weight: str, size: int) -> ImageFont.FreeTypeFont:
    name = "SourceSansPro" + weight.removesuffix("Regular")
    return ImageFont.truetype(font_source_sans_pro.font_files_ttf[name], size)
