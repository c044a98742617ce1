from pathlib import Path

import pytest
from font_source_sans_pro import font_files_ttf

from visualiser.core.errors import InputError
from visualiser.rendering.text.blocks import TextStyle, block_fonts, block_image
from visualiser.rendering.text.captions import caption_fonts, caption_image
from visualiser.rendering.text.fonts import Face, adopt_fonts, check_font

STYLE = TextStyle(30, (255, 255, 255, 255), None, "Regular", "start", None)
TEXT = "Julia مرحبا 36 ∮"


def contents(name):
    return Path(font_files_ttf[f"SourceSansPro{name}"]).read_bytes()


def drawn(text, font):
    caption = caption_image(text, text, font, False, (900, 900))
    return caption, block_image(text, STYLE._replace(font=font), 900)


def test_adopted_fonts_give_the_senders_pixels(arabic, tmp_path, monkeypatch):
    own = tmp_path / "own.ttf"
    own.write_bytes(contents("It"))
    senders = drawn(TEXT, own)
    used = caption_fonts(TEXT, TEXT, own) | block_fonts(TEXT, STYLE._replace(font=own))
    files = {str(path): path.read_bytes() for path in used}
    own.unlink()
    monkeypatch.setattr("visualiser.rendering.text.fonts._SYSTEM_FOLDERS", ())
    adopt_fonts(files)
    check_font(own)
    assert drawn(TEXT, own) == senders


def test_the_systems_fonts_are_not_used_beside_adopted_ones(arabic):
    adopt_fonts({})
    assert Face("Regular", 12).missing("aب") == "ب"


def test_a_second_call_replaces_the_first(tmp_path):
    own = tmp_path / "own.ttf"
    for name in ("Bold", "It"):
        adopt_fonts({str(own): contents(name)})
        assert drawn("Ab", own) == drawn("Ab", Path(font_files_ttf[f"SourceSansPro{name}"]))
    adopt_fonts({})
    with pytest.raises(InputError, match="no file"):
        check_font(own)


def test_adopted_bytes_that_are_no_font_are_refused(tmp_path):
    adopt_fonts({str(tmp_path / "own.ttf"): b"not a font"})
    with pytest.raises(InputError, match="cannot be read"):
        check_font(tmp_path / "own.ttf")


@pytest.mark.parametrize(
    ("preferred", "other"),
    [
        ("/usr/share/fonts/z/Sans.ttf", "/usr/share/fonts/a/Serif.ttf"),
        ("/usr/share/fonts/a.ttf", "/usr/share/fonts/b.ttf"),
        ("/usr/share/fonts/z.ttf", "/home/ann/OwnSans.ttf"),
        ("/usr/share/fonts/z.ttf", "/usr/share/fonts/Sans-Bold.ttf"),
        ("/home/ann/.local/share/fonts/z.otf", "/home/ann/OwnSans.ttf"),
        ("C:\\Windows\\Fonts\\z.TTF", "C:\\Art\\OwnSans.ttf"),
    ],
)
def test_adopted_fonts_keep_the_senders_order_of_preference(arabic, preferred, other):
    (file,) = block_fonts("ب", STYLE)
    adopt_fonts(dict.fromkeys([other, preferred], file.read_bytes()))
    assert block_fonts("ب", STYLE) == {Path(preferred)}
