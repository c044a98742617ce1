"""Setting text in any script, in fonts that have its letters."""

import os
import unicodedata
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import font_source_sans_pro
from PIL import ImageDraw, ImageFont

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


class Face(NamedTuple):
    """Sets each stretch of a text in the first font that has its letters: the user's own, ours, or
    one of the system's."""

    weight: str
    size: int
    own: Path | None = None  # the user's font file

    def length(self, text: str) -> float:
        return sum(font.getlength(run) for font, run in self._runs(text))

    def write(
        self,
        pen: ImageDraw.ImageDraw,
        x: float,
        baseline: float,
        text: str,
        colour: tuple[int, ...],
    ) -> None:
        for font, run in self._runs(text)[:: -1 if is_right_to_left(text) else 1]:
            pen.text((x, baseline), run, colour, font, anchor="ls")
            x += font.getlength(run)

    def missing(self, text: str) -> str:
        return "".join(sorted({letter for letter in text if not self._file_for(letter)}))

    def files_for(self, text: str) -> set[Path]:
        return {Path(self._file_for(letter) or self._files[0]) for letter in text}

    def _runs(self, text: str) -> list[tuple[Font, str]]:
        """The text in pieces of one font each. A space or a mark stays with the letter before."""
        files: list[str] = []  # of each letter
        for letter in text:
            stays = files and not letter.isalnum() and _has(files[-1], letter)
            files.append(files[-1] if stays else self._file_for(letter) or self._files[0])
        letters = iter(text)
        return [
            (_loaded(file, self.size), "".join(next(letters) for _ in run))
            for file, run in groupby(files)
        ]

    def _file_for(self, letter: str) -> str | None:
        found = next((file for file in self._files if _has(file, letter)), None)
        return found or _system_file_for(letter)

    @property
    def _files(self) -> list[str]:
        name = "SourceSansPro" + self.weight.removesuffix("Regular")
        ours = font_source_sans_pro.font_files_ttf[name]
        return [str(self.own), ours] if self.own else [ours]


def check_font(own: Path | None) -> None:
    try:
        if own:
            _loaded.__wrapped__(str(own), 12)  # past the cache: the file may have changed
    except OSError:
        if own and not os.path.lexists(own):
            raise InputError(f"font: there is no file {own}. Name a .ttf or .otf file.") from None
        raise InputError(f"font: {own} cannot be read as a TrueType or OpenType font.") from None


def is_right_to_left(text: str) -> bool:
    directions = (unicodedata.bidirectional(letter) for letter in text)
    return next((each for each in directions if each in ("L", "R", "AL")), "L") != "L"


@lru_cache(maxsize=4096)
def _system_file_for(letter: str) -> str | None:
    return next((file for file in _system_files() if _has(file, letter)), None)


@lru_cache(maxsize=2**14)
def _has(file: str, letter: str) -> bool:
    if letter.isspace() or not letter.isprintable():
        return True
    try:
        font = _loaded(file, 12, ImageFont.Layout.BASIC)
        return bytes(font.getmask(letter)) != bytes(font.getmask(_NO_LETTER))
    except OSError:
        return False


@lru_cache(maxsize=1)
def _system_files() -> list[str]:
    """The system's regular fonts, with the sans-serif ones first."""
    folders = (Path(os.path.expandvars(os.path.expanduser(name))) for name in _SYSTEM_FOLDERS)  # noqa: PTH111
    files = [str(path) for folder in folders for path in folder.rglob("*.[ot]t[fc]")]
    plain = [
        file for file in files if not any(style in Path(file).name.lower() for style in _STYLED)
    ]
    return sorted(plain, key=lambda file: ("sans" not in file.lower(), file))


@lru_cache(maxsize=32)
def _loaded(file: str, size: int, layout: ImageFont.Layout | None = None) -> Font:
    return ImageFont.truetype(file, size, layout_engine=layout)
