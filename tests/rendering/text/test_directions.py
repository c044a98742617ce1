import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw

from visualiser.rendering.text.directions import Line
from visualiser.rendering.text.fonts import Face
from visualiser.rendering.text.typesetting import wrapped

CASE = tomllib.loads((Path(__file__).parents[2] / "cases/arabic-caption.toml").read_text("utf-8"))
FACE = Face("Regular", 40)
# As in UAX #9, capitals stand for right-to-left letters.
HEBREW = {ord("A") + n: 0x5D0 + n for n in range(26)}
CAPITALS = {hebrew: capital for capital, hebrew in HEBREW.items()}


def from_the_left(text):
    """The characters in the order in which they are shown; brackets are not yet mirrored."""
    runs = Line.of(text).runs([None] * len(text))
    return "".join(run[:: -1 if leftwards else 1] for _, run, leftwards in runs).translate(CAPITALS)


def shapes(text):
    """The stretches of columns that have ink, each as its pixels."""
    image = Image.new("L", (900, 70))
    FACE.write(ImageDraw.Draw(image), 5, 50, text, 255)
    pixels = np.asarray(image)
    edges = np.flatnonzero(np.diff(pixels.max(0) > 40)) + 1
    return [(start, end, pixels[:, start:end]) for start, end in edges.reshape(-1, 2)]


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("car means CAR.", "car means RAC."),
        ("CAR MEANS car.", ".car SNAEM RAC"),
        ("AB 36 CD", "DC 36 BA"),
        ("it is AB 36 CD.", "it is DC 36 BA."),
        ("AB 1.5% CD", "DC 1.5% BA"),  # W4, W5
        ("ب 1-2", "2-1 ب"),  # W2: after Arabic, a hyphen does not join numbers
        ("AB(CD[&ef]!)gh", "gh)!]ef&[DC(BA"),  # N0
        ("AB book(s)", "book(s) BA"),  # N0
        ("\u2067AB!\u2069 cd", "!BA cd"),  # P2 skips an isolate
        ("a \u202ebc\u202c d", "a cb d"),
        ("AB 𝐚é levels: [7]", "𝐚é levels: [7] BA"),
        ("AB \udc80", "\udc80 BA"),
    ],
)
def test_letters_are_shown_in_unicodes_order(typed, shown):
    assert from_the_left(typed.translate(HEBREW)) == shown


def test_spaces_at_the_end_of_a_line_take_the_paragraphs_direction():
    assert from_the_left(Line.of("a BC DE".translate(HEBREW)).part(0, 5)) == "a CB "


def test_a_paragraphs_direction_holds_for_its_wrapped_lines():
    lines = wrapped("AB wwwwww!".translate(HEBREW), FACE, FACE.length("wwwwww!"))
    assert [from_the_left(line) for line in lines] == ["BA", "!wwwwww"]


@pytest.mark.parametrize(("end", "second"), [("\n", "cd!"), ("\u2029", "cd!"), ("\u2028", "!cd")])
def test_only_a_new_paragraph_has_a_new_direction(end, second):
    lines = wrapped(f"AB{end}cd!".translate(HEBREW), FACE, 900)
    assert [from_the_left(line) for line in lines] == ["BA", second]


@pytest.mark.parametrize(("key", "words"), [("title", 3), ("caption", 7)])
def test_arabic_words_stand_apart_from_latin_ones_and_numbers(arabic, layout, key, words):
    found = shapes(CASE[key])
    gaps = [found[n + 1][0] - found[n][1] for n in range(len(found) - 1)]
    assert sum(gap >= 10 for gap in gaps) == words - 1


def test_arabic_after_english_is_drawn_from_the_right(arabic, layout):
    widths = [end - start for start, end, _ in shapes("i سسس 1 ا")]
    assert len(widths) == 4 and widths[1] < 8 and widths[3] > 80  # i, alef, 1, three joined seens


def test_arabic_is_joined_after_hebrew_in_the_same_font(arabic, layout):
    assert len(shapes("ו سسس")) == 2


def test_brackets_are_mirrored(arabic, layout):
    (*_, left), _, (*_, right) = shapes("[ו]")
    middle = 35
    assert left[middle].argmax() < left.shape[1] / 2 - 1 < right[middle].argmax()


def test_a_space_after_a_latin_word_in_hebrew_is_on_the_words_left(arabic, layout):
    vav, stroke, word, _ = shapes("ו H| ו")
    assert stroke[0] - vav[1] > word[0] - stroke[1] + 4
