"""Lines of text that may mix directions, by Unicode's bidirectional algorithm (UAX #9).

python-bidi resolves a paragraph's levels. Rules L1 and L2 need the ends of the lines, so they are
applied here. Mirroring, rule L4, is left to whatever shapes the letters.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import Self, TypeVar

import bidi

_Kind = TypeVar("_Kind")

_PARAGRAPH_END = re.compile("\r\n|[\n\r\x1c-\x1e\x85\u2029]")
_LINE_END = re.compile("[\v\f\u2028]")  # within a paragraph
_REVERSING = {"R", "AL", "AN", "RLE", "RLO", "RLI"}
_CONTROLS = frozenset("\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


class Line(str):
    """A stretch of a paragraph. It keeps the paragraph's direction and each letter's level, which
    is odd where the letter runs from right to left."""

    right_to_left: bool
    levels: bytes

    @classmethod
    def of(cls, text: str) -> Self:
        """A text as a paragraph of its own, unless it is a `Line` already."""
        if isinstance(text, cls):
            return text
        line = cls(text)
        line.right_to_left, line.levels = _resolved(text)
        return line

    def part(self, start: int, end: int) -> "Line":
        line = Line(self[start:end])
        line.right_to_left = self.right_to_left
        line.levels = self.levels[start:end]
        return line

    def runs(self, kinds: Sequence[_Kind]) -> list[tuple[_Kind, str, bool]]:
        """The line from left to right, in pieces of one kind and one direction: the kind, the
        letters in reading order, and whether they run leftwards. Each letter is given a kind."""
        visible = len(self.rstrip())
        levels = self.levels[:visible].ljust(len(self), bytes([self.right_to_left]))  # rule L1
        letters = (
            each for each in zip(levels, kinds, self, strict=True) if each[2] not in _CONTROLS
        )
        runs = [
            (level, kind, "".join([letter for _, _, letter in run]))
            for (level, kind), run in groupby(letters, lambda each: each[:2])
        ]
        for lowest in range(max(levels, default=0), 0, -1):
            runs = _reversed_from(lowest, runs)
        return [(kind, text, level % 2 == 1) for level, kind, text in runs]


def paragraphs(text: str) -> list[list[str]]:
    """Each paragraph of a text, as the lines that it was typed in. A final break is ignored."""
    found = [_LINE_END.split(paragraph) for paragraph in _PARAGRAPH_END.split(text)]
    if not found[-1][-1]:
        found[-1].pop()
    return [lines for lines in found if lines]


def resolved_lines(paragraph: Sequence[str]) -> list[Line]:
    """The lines of one paragraph, with the directions that they have as a part of it."""
    whole = Line.of("\u2028".join(paragraph))
    starts = accumulate((len(line) + 1 for line in paragraph), initial=0)
    return [whole.part(at, at + len(line)) for at, line in zip(starts, paragraph, strict=False)]


def _reversed_from(lowest: int, runs: list[tuple[int, _Kind, str]]) -> list[tuple[int, _Kind, str]]:
    """A step of rule L2: every stretch of runs at the level `lowest` or higher is reversed."""
    stretches = groupby(runs, lambda run: run[0] >= lowest)
    return [run for high, stretch in stretches for run in list(stretch)[:: -1 if high else 1]]


def _resolved(text: str) -> tuple[bool, bytes]:
    """Whether a paragraph runs from right to left, and the level of each of its letters."""
    if text.isascii() or _REVERSING.isdisjoint(map(unicodedata.bidirectional, text)):
        return False, bytes(len(text))
    text = re.sub("[\ud800-\udfff]", "\ufffd", text)  # half a surrogate pair has no UTF-8
    # The library gives levels only in this report, one for each byte of UTF-8.
    report = str(bidi.get_display(text, debug=True))
    listed = report.rpartition("levels: [")[2].partition("]")[0]
    of_bytes = zip(text.encode(), re.findall(r"\d+", listed), strict=True)
    levels = bytes(int(level) for byte, level in of_bytes if not 0x80 <= byte < 0xC0)
    return bidi.get_base_level(text) == 1, levels
