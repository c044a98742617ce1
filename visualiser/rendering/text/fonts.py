"""Setting text in any script, in fonts that have its letters."""

import os
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Literal, NamedTuple

import font_source_sans_pro
from PIL import ImageDraw, ImageFont, features

from visualiser.core.errors import InputError
from visualiser.rendering.text.directions import Line
from visualiser.rendering.text.outlines import Outlines, Shaped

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
_FONT_FILES = "*.[ot]t[fc]"
_NO_LETTER = "\U0010fffd"
_LEFTWARDS = "\u202e"  # overrides, so that Pillow does not reorder a run by itself
_RIGHTWARDS = "\u202d"

_adopted: dict[str, bytes] | None = None  # another machine's fonts, by their paths there


class Face(NamedTuple):
    """Sets each stretch of a text in the first font that has its letters: the user's own, ours, or
    one of the system's."""

    weight: str
    size: int
    own: Path | None = None  # the user's font file

    def length(self, text: str) -> float:
        return sum(self._length(*run) for run in self._runs(text))

    def write(
        self,
        pen: ImageDraw.ImageDraw,
        x: float,
        baseline: float,
        text: str,
        colour: tuple[int, ...],
    ) -> None:
        for file, run, leftwards in self._runs(text):
            if leftwards and not _pillow_shapes():
                _outlines(file).shaped(run, True).write(pen, x, baseline, self.size, colour)
            else:
                font = _loaded(file, self.size)
                letters, direction = _directed(run, leftwards)
                pen.text((x, baseline), letters, colour, font, anchor="ls", direction=direction)
            x += self._length(file, run, leftwards)

    def shaped(self, line: Line) -> list[Shaped]:
        """A line's glyphs from left to right, for any size. All digits are equally wide."""
        kinds = [
            (file, letter.isdecimal())
            for file, letter in zip(self._letters_files(line), line, strict=True)
        ]
        shaped: list[Shaped] = []
        for (file, digits), run, leftwards in line.runs(kinds):
            font = _outlines(file)
            if digits:
                shaped += map(font.digit, reversed(run) if leftwards else run)
            else:
                shaped.append(font.shaped(run, leftwards))
        return shaped

    def missing(self, text: str) -> str:
        return "".join(sorted({letter for letter in text if not self._file_for(letter)}))

    def files_for(self, text: str) -> set[Path]:
        return {Path(self._file_for(letter) or self._files[0]) for letter in text}

    def _length(self, file: str, run: str, leftwards: bool) -> float:
        if leftwards and not _pillow_shapes():
            return _outlines(file).shaped(run, True).advance * self.size
        letters, direction = _directed(run, leftwards)
        return _loaded(file, self.size).getlength(letters, direction=direction)

    def _runs(self, text: str) -> list[tuple[str, str, bool]]:
        """The text from left to right, in pieces of one font file and one direction."""
        return Line.of(text).runs(self._letters_files(text))

    def _letters_files(self, text: str) -> list[str]:
        """The font file of each letter. A space or a mark stays with the letter before."""
        chosen = {letter: self._file_for(letter) or self._files[0] for letter in set(text)}
        files: list[str] = []
        for letter in text:
            stays = files and not letter.isalnum() and _has(files[-1], letter)
            files.append(files[-1] if stays else chosen[letter])
        return files

    def _file_for(self, letter: str) -> str | None:
        return _first_with(letter, self._files)

    @property
    def _files(self) -> tuple[str, ...]:
        name = "SourceSansPro" + self.weight.removesuffix("Regular")
        ours = font_source_sans_pro.font_files_ttf[name]
        return (str(self.own), ours) if self.own else (ours,)


def adopt_fonts(files: Mapping[str, bytes]) -> None:
    """Use another machine's fonts, given by their paths there, in place of this system's.

    From now on these paths are read from the given bytes, and letters that our font lacks come
    from these files alone, in that machine's order of preference. A later call replaces them.
    """
    global _adopted
    if _adopted != files:
        _adopted = dict(files)
        for cache in (_loaded, _outlines, _has, _system_files, _first_with):
            cache.cache_clear()


def check_font(own: Path | None) -> None:
    try:
        if own:
            _loaded.__wrapped__(str(own), 12)  # past the cache: the file may have changed
    except OSError:
        if own and str(own) not in (_adopted or {}) and not os.path.lexists(own):
            raise InputError(f"font: there is no file {own}. Name a .ttf or .otf file.") from None
        raise InputError(f"font: {own} cannot be read as a TrueType or OpenType font.") from None


def is_right_to_left(text: str) -> bool:
    directions = (unicodedata.bidirectional(letter) for letter in text)
    return next((each for each in directions if each in ("L", "R", "AL")), "L") != "L"


@lru_cache(maxsize=1)
def _pillow_shapes() -> bool:
    """Whether Pillow can join and mirror letters, for which it needs the system's FriBiDi."""
    return bool(features.check_feature("raqm"))


def _directed(run: str, leftwards: bool) -> tuple[str, Literal["ltr", "rtl"] | None]:
    """The text and direction with which Pillow sets a run as it goes in its paragraph."""
    if leftwards:
        return _LEFTWARDS + run, "rtl"
    if _pillow_shapes() and any(Line.of(run).levels):
        return _RIGHTWARDS + run, "ltr"
    return run, None


@lru_cache(maxsize=4096)
def _first_with(letter: str, preferred: tuple[str, ...]) -> str | None:
    found = next((file for file in preferred if _has(file, letter)), None)
    return found or next((file for file in _system_files() if _has(file, letter)), None)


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
    """The system's regular fonts or the adopted ones, with the sans-serif ones first."""
    if _adopted is not None:
        # A user's own font for one text must not displace the sender's fallback in another.
        return sorted(_adopted, key=lambda file: (not _is_fallback(file), _preference(file)))
    folders = (Path(os.path.expandvars(os.path.expanduser(name))) for name in _SYSTEM_FOLDERS)  # noqa: PTH111
    files = [str(path) for folder in folders for path in folder.rglob(_FONT_FILES)]
    return sorted((file for file in files if _is_plain(Path(file).name)), key=_preference)


def _preference(file: str) -> tuple[bool, str]:
    return "sans" not in file.lower(), file


def _is_plain(name: str) -> bool:
    return not any(style in name.lower() for style in _STYLED)


def _is_fallback(file: str) -> bool:
    """Whether a path on any machine is that of one of its system's regular fonts."""
    path = PurePosixPath(file.replace("\\", "/"))
    folders = "|".join(map(re.escape, _SYSTEM_FOLDERS))
    folders = folders.replace(re.escape("~"), ".*").replace(re.escape("$WINDIR"), ".:/[^/]+")
    inside = re.match(f"({folders})/", str(path))
    return bool(inside) and PurePosixPath(file.lower()).match(_FONT_FILES) and _is_plain(path.name)


@lru_cache(maxsize=32)
def _loaded(file: str, size: int, layout: ImageFont.Layout | None = None) -> Font:
    source = BytesIO(_adopted[file]) if _adopted and file in _adopted else file
    return ImageFont.truetype(source, size, layout_engine=layout)


@lru_cache(maxsize=16)
def _outlines(file: str) -> Outlines:
    if _adopted and file in _adopted:
        return Outlines(file, _adopted[file])
    try:
        # Given a bare name such as "arial.ttf", Pillow looks for it in the system's folders.
        return Outlines(file, Path(str(_loaded(file, 12).path)).read_bytes())
    except OSError:
        raise InputError(f"font: {file} cannot be read as a TrueType or OpenType font.") from None
