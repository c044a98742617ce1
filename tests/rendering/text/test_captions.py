import tomllib
from pathlib import Path

import pytest
from PIL import Image, ImageDraw, ImageFont, features

from visualiser.rendering.text.captions import caption_image
from visualiser.rendering.text.fonts import Face
from visualiser.rendering.text.typesetting import wrapped


def test_a_caption_without_spaces_is_wrapped_to_an_upright_screen():
    image = caption_image("x" * 60, "y" * 300, None, False, (360, 640))
    assert image.width <= 360 and image.height > 80


def test_a_caption_has_a_plain_plate_that_is_light_on_paper():
    for on_paper, levels in ((False, range(20)), (True, range(235, 256))):
        image = caption_image("A title", "", None, on_paper, (1280, 720))
        *colour, cover = image.getpixel((10, image.height // 2))
        assert colour[1] in levels and cover > 170 and image.getpixel((1, 1))[3] == 0


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\u2028", "\u2029"])
def test_line_breaks_and_blank_lines_are_kept_but_not_a_last_one(end):
    text = f"one  two{end}{end}three{end}"
    assert wrapped(text, Face("Regular", 20), 500) == ["one two", "", "three"]


def test_a_title_and_a_caption_have_two_lines_each():
    path = Path(__file__).parents[2] / "cases/two-line-caption.toml"
    case = tomllib.loads(path.read_text("utf-8"))
    image = caption_image(case["title"], case["caption"], None, False, (1280, 800))
    assert image.height == 20 * (2 + 2 * 2.6 + 2 * 1.3)


def test_a_long_word_is_not_broken_before_an_accent():
    assert wrapped("q\u0301\u0302" * 3, Face("Regular", 20), 1) == ["q\u0301\u0302"] * 3


@pytest.mark.parametrize("text", ["AVATAR waffle, 3.5 (x)", "مرحبا، (بكم)."])
def test_a_line_in_one_direction_has_the_pixels_that_pillow_gives_it(arabic, text):
    if not features.check_feature("raqm"):
        pytest.skip("needs FriBiDi")
    face = Face("Regular", 20)
    (file,) = face.files_for(text[0])
    ours, pillows = Image.new("L", (300, 40)), Image.new("L", (300, 40))
    face.write(ImageDraw.Draw(ours), 3.3, 25, text, 255)
    ImageDraw.Draw(pillows).text((3.3, 25), text, 255, ImageFont.truetype(file, 20), anchor="ls")
    assert ours == pillows
