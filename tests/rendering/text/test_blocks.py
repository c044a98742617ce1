from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from font_source_sans_pro import font_files_ttf
from PIL import Image, ImageFont

from visualiser.core.errors import InputError
from visualiser.rendering.text.blocks import TextStyle, block_fonts, block_image

PLAIN = TextStyle(40, (250, 120, 10, 255), None, "Regular", "start", None)
PLATE = (0, 0, 60, 128)
ITALIC = Path(font_files_ttf["SourceSansProBlackIt"])
SENTENCE = "Wandering particles stick where they first touch, 36 at a time."


def image(text, width=1e6, **changes):
    return block_image(text, PLAIN._replace(**changes), width)


def alpha(text, width=1e6, **changes):
    return np.asarray(image(text, width, **changes))[..., 3]


def span(pixels):
    columns = np.flatnonzero(pixels.max(0))
    return columns[0], columns[-1] + 1


@pytest.mark.parametrize("text", ["", "\n"])
def test_an_empty_text_is_one_clear_pixel(text):
    assert alpha(text, plate=PLATE).tolist() == [[0]]


def test_alpha_is_straight():
    pixels = np.asarray(image("Ho", colour=(250, 120, 10, 100)))
    assert (pixels[..., :3] == (250, 120, 10)).all() and pixels[..., 3].max() == 100


@pytest.mark.parametrize("width", [1, 9.5, 60, 200.7, 500])
@pytest.mark.parametrize("plate", [None, PLATE])
def test_an_image_is_never_wider_than_it_may_be(width, plate):
    assert image(f"{SENTENCE} {'W' * 30}", width, plate=plate).width <= width


def test_a_wrapped_text_is_its_lines_and_no_wider():
    assert image("one three   seventeen", 230) == image("one three\nseventeen")
    assert image("one three\nseventeen").width == image("seventeen").width


def test_a_letter_that_cannot_fit_is_made_smaller_and_not_cut():
    pixels = alpha("H", 13)
    assert pixels.shape[0] < 30 and not pixels[:, [0, -1]].any()


def test_runs_of_spaces_and_blank_lines_are_kept():
    assert image("  a    b").width - image("a b").width == 5 * 8
    assert image("a\r\n\r\nb\n").height == 3 * 52


@pytest.mark.parametrize(
    ("align", "text", "share"),
    [
        ("left", "H", 0),
        ("center", "H", 0.5),
        ("right", "H", 1),
        ("start", "H", 0),
        ("start", "\u200fH", 1),
    ],
)
def test_a_short_line_is_aligned_within_the_longest(align, text, share):
    pixels = alpha(f"{SENTENCE}\n{text}", align=align)[52:]
    left, right = span(pixels)
    assert left / (pixels.shape[1] - right + left) == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize("text", ["j", "f", "Ǻ"])
def test_overhangs_are_not_cut(text):
    alone, amid = (alpha(each, em=200, font=ITALIC).sum() for each in (text, f"\n  {text}  \n\n"))
    assert alone == pytest.approx(amid, rel=0.002)


def test_a_letter_has_the_shape_that_freetype_gives_it():
    ours = image("R", em=400).getchannel("A")
    ours = ours.crop(ours.getbbox())
    mask = ImageFont.truetype(font_files_ttf["SourceSansPro"], 400).getmask("R")
    theirs = Image.frombytes("L", mask.size, bytes(mask))
    theirs = theirs.crop(theirs.getbbox()).resize(ours.size)
    assert np.abs(np.asarray(ours, int) - np.asarray(theirs)).mean() < 6


@pytest.mark.parametrize("em", [6, 17.3, 300])
def test_a_text_looks_the_same_at_any_size(em):
    small, large = (image(SENTENCE, 11 * size, em=size).getchannel("A") for size in (em, 100))
    assert np.allclose(small.size, np.multiply(large.size, em / 100), atol=1, rtol=0.001)
    coarse = [
        np.asarray(each.resize((20, 3), Image.Resampling.BOX), int) for each in (small, large)
    ]
    assert np.abs(coarse[0] - coarse[1]).mean() < 4


def test_a_letter_may_be_thousands_of_pixels_wide():
    assert 4096 < np.ptp(span(alpha("—", em=6000))) < 6000


@pytest.mark.parametrize("em", [3000, 0, float("nan"), float("inf")])
def test_an_impossible_size_is_refused_before_anything_is_drawn(em, monkeypatch):
    image(SENTENCE)
    monkeypatch.delattr(Image, "new")
    with pytest.raises(InputError, match="pixels"):
        image(SENTENCE, em=em)


def test_a_plate_has_smooth_corners_and_even_padding():
    pixels = np.asarray(image("HH", em=100, plate=PLATE))
    assert tuple(pixels[3, 100]) == PLATE and pixels[0, 0, 3] == 0
    corner = pixels[:40, :40, 3]
    assert len(np.unique(corner)) > 20 and (corner == pixels[:-41:-1, :-41:-1, 3]).all()
    ink = pixels[..., 0] > 128
    (left, right), (top, bottom) = span(ink), span(ink.T)
    assert np.ptp([left, top, ink.shape[1] - right, ink.shape[0] - bottom]) <= 6


@pytest.mark.parametrize("font", [None, ITALIC])
def test_a_counter_does_not_move_what_is_around_it(font):
    frames = [alpha(f"{n}{n}.{n} wide", font=font, align="center") for n in range(10)]
    assert all(np.array_equal(frame[:, 80:], frames[0][:, 80:]) for frame in frames)
    assert len({frame.tobytes() for frame in frames}) == 10
    assert len({image(f"{n}", font=font).size for n in range(10)}) == 1


def test_arabic_is_joined_and_in_order(arabic):
    inked = alpha("i سسس 1 ا").max(0) > 40
    widths = np.diff(np.flatnonzero(np.diff(inked, prepend=False, append=False)))[::2]
    assert len(widths) == 4 and widths[1] < 8 and widths[3] > 80  # i, alef, 1, three joined seens


def test_threads_draw_what_one_thread_does():
    texts = [f"angle {n * 0.37:.2f}°" for n in range(200)]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(image, texts)) == list(map(image, texts))


def test_a_texts_fonts_are_those_that_its_letters_come_from(arabic):
    bold = PLAIN._replace(weight="Bold")
    assert block_fonts("a b", bold) == {Path(font_files_ttf["SourceSansProBold"])}
    assert block_fonts("a", bold._replace(font=ITALIC)) == {ITALIC}
    assert len(block_fonts("a ب", bold)) == 2


def test_a_missing_font_is_named(tmp_path):
    with pytest.raises(InputError, match="absent"):
        image(" a", font=tmp_path / "absent.ttf")
