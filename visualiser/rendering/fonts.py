"""Finding a font that has the letters of a text."""

import os
import unicodedata
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import font_source_sans_pro
from PIL import ImageFont

from visualiser.core.errors import InputError

Font = ImageFont.FreeTypeFont

_SYSTEM_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "$WINDIR/Fonts",
)
_STYLED = ("bold", "italic", "oblique", "mono", "condensed", "emoji")
_NO_LETTER = "\U0010fffd"


def font_for(text: str, weight: str, size: int, own: Path | None = None) -> Font:
    """The user's own if one is given. Else ours, unless one of the system's lacks fewer letters."""
    ours = font_source_sans_pro.font_files_ttf["SourceSansPro" + weight.removesuffix("Regular")]
    return _loaded(str(own or _best_file(ours, _rare_letters(text))), size)


def check_font(own: Path | None) -> None:
    try:
        font_for("", "Regular", 12, own)
    except OSError:
        raise InputError(f"font: {own} cannot be read as a TrueType or OpenType font.") from None


def missing_letters(text: str, own: Path | None) -> str:
    return _lacking(str(font_for(text, "Regular", 12, own).path), _rare_letters(text))


def is_right_to_left(text: str) -> bool:
    directions = (unicodedata.bidirectional(letter) for letter in text)
    return next((each for each in directions if each in ("L", "R", "AL")), "L") != "L"


def _rare_letters(text: str) -> str:
    return "".join(
        sorted({c for c in text[:1000] if not c.isascii() and c.isprintable() and not c.isspace()})
    )


@lru_cache(maxsize=256)
def _best_file(ours: str, letters: str) -> str:
    best, fewest = ours, len(_lacking(ours, letters))
    for file in _system_files() if fewest else ():
        with suppress(OSError):
            if (lacks := len(_lacking(file, letters))) < fewest:
                best, fewest = file, lacks
        if not fewest:
            break
    return best


def _lacking(file: str, letters: str) -> str:
    if not letters:
        return ""
    font = ImageFont.truetype(file, 12, layout_engine=ImageFont.Layout.BASIC)
    blank = bytes(font.getmask(_NO_LETTER))
    return "".join(letter for letter in letters if bytes(font.getmask(letter)) == blank)


@lru_cache(maxsize=1)
def _system_files() -> list[str]:
    """Plain sans-serif ones first."""
    folders = (Path(os.path.expandvars(os.path.expanduser(name))) for name in _SYSTEM_FOLDERS)  # noqa: PTH111
    files = [str(path) for folder in folders for path in folder.rglob("*.[ot]t[fc]")]
    plain = [
        file for file in files if not any(style in Path(file).name.lower() for style in _STYLED)
    ]
    return sorted(plain, key=lambda file: ("sans" not in file.lower(), file))


@lru_cache(maxsize=16)
def _loaded(file: str, size: int) -> Font:
    return ImageFont.truetype(file, size)
