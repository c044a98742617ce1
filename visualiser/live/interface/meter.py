"""The status's meter: a bar for each of the sound's levels, and a dot for each beat of the bar."""

from PIL import Image, ImageDraw

from visualiser.core.geometry.camera import Size
from visualiser.rendering.text.typesetting import BRIGHT, interface_em_of
from visualiser.scene.drives.music import Sound
from visualiser.sound.heard import Heard

_STEPS = 12
_MOST_DOTS = 8
_PLATE = (10, 12, 18, 200)
_UNLIT = (58, 62, 74, 255)
_LEVEL = (255, 199, 92, 255)


def meter_of(heard: Heard, sound: Sound) -> tuple[tuple[int, ...], int, int]:
    """The steps of bass, mid, treble and hit; the beat within the bar; and the bar's beats."""
    levels = (heard.bass, heard.mid, heard.treble, heard.hit)
    dots = min(sound.beats_per_bar, _MOST_DOTS)
    beat = int(heard.beat % sound.beats_per_bar) % dots
    return tuple(round(level * _STEPS) for level in levels), beat, dots


def meter_image(levels: tuple[int, ...], beat: int, dots: int, screen: Size) -> Image.Image:
    em = interface_em_of(screen)
    image = Image.new("RGBA", (4 * em, round(3.6 * em)), (*_PLATE[:3], 0))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, image.width - 1, image.height - 1), em / 3, _PLATE)
    top, foot = 0.5 * em, 2.5 * em
    for place, level in enumerate(levels):
        left = (0.5 + 0.8 * place) * em
        pen.rectangle((left, top, left + 0.55 * em, foot), _UNLIT)
        if level:
            height = (foot - top) * level / _STEPS
            pen.rectangle((left, foot - height, left + 0.55 * em, foot), _LEVEL)
    width = 3.2 * em / dots
    for dot in range(dots):
        left = 0.5 * em + dot * width
        box = (left, 2.85 * em, left + 0.7 * width, 3.1 * em)
        pen.rectangle(box, BRIGHT if dot == beat else _UNLIT)
    return image
