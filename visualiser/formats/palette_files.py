"""Palettes: Fractint's .map and packed colours, Ultra Fractal's .ugr, GIMP's .ggr and .gpl, and
Kalles Fraktaler's .kfp. A palette that its program cycles ends on its first colour."""

import colorsys
import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.colour.colours import hexes_of
from visualiser.core.errors import InputError, excerpt
from visualiser.formats.item import Document, Item, Warn, blocks_of, number_of

Levels = NDArray[np.float64]  # rows of red, green and blue, from 0 to 255
HexColours = tuple[str, ...]
Named = Iterator[tuple[str, Callable[[], HexColours]]]

_TRIPLE = re.compile(r"\s*([0-9]{1,9})[\s,]+([0-9]{1,9})[\s,]+([0-9]{1,9})")
_SIXTY_FOUR = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_`abcdefghijklmnopqrstuvwxyz"
_PACKED = re.compile(r"<([0-9]{1,3})>|#([0-9a-fA-F]{6})|([0-9A-Z_`a-z]{3})")
_HEADING = 3  # lines of a .map that may be a title, with no sign of a comment
_UGR_CYCLE = 400
_BLENDS: list[Callable[[float], float]] = [
    lambda level: level,
    lambda level: level,  # the curved one, whose middle is placed in another way
    lambda level: (1 - math.cos(math.pi * level)) / 2,
    lambda level: math.sqrt(1 - (1 - level) ** 2),
    lambda level: 1 - math.sqrt(1 - level**2),
    lambda level: float(level >= 0.5),
]


def items_of(text: str, path: Path) -> Iterator[Item]:
    """Each palette of a file, as a scene that shows it on the Mandelbrot set."""

    def scene_of(colours: Callable[[], HexColours], warn: Warn) -> Document:
        view = {"center": [-0.7757, 0.1365], "radius": 0.0011}
        return {"fractal": {"kind": "escape"}, "view": view, "colour": {"palette": colours()}}

    for name, colours in READERS[path.suffix.lower()](text, path.stem):
        yield Item(name, "palette", partial(scene_of, colours))


def cycle_of(levels: Levels) -> HexColours:
    """A closed palette of Fractint's slots. Slot 0 is left out, unless the palette is short."""
    cycle = levels[1:] if len(levels) > 16 else levels
    return hexes_of(np.vstack([cycle, cycle[:1]]))


def map_levels(text: str) -> Levels:
    rows: list[list[int]] = []
    for number, line in enumerate(filter(str.strip, text.split("\n"))):
        match = _TRIPLE.match(line)
        if not match and (re.match(r"\s*(;|#|//)", line) or (not rows and number < _HEADING)):
            continue
        if not match or len(rows) == 256:
            break
        rows.append([int(level) % 256 for level in match.groups()])
    if not rows:
        raise InputError("it is no palette: it does not begin with lines of three whole numbers.")
    return np.array(rows, float)


def packed_levels(text: str, warn: Warn) -> Levels:
    """Unpacks `colors=`: three characters to a colour, and <n> for n colours in between."""
    rows: list[Levels] = []
    place = gap = 0
    while place < len(text) and len(rows) < 256 and (match := _PACKED.match(text, place)):
        place = match.end()
        if match[1]:
            gap = int(match[1])
            continue
        sixes = np.array([_SIXTY_FOUR.index(letter) for letter in match[3] or ""])
        levels = list(bytes.fromhex(match[2])) if match[2] else 4 * sixes + sixes // 16
        colour = np.array(levels, float)
        rows += [*np.linspace(rows[-1], colour, gap + 2)[1:]] if rows else [colour]
        gap = 0
    if not rows:
        raise InputError(f"colors={excerpt(text, 20)} holds no colour.")
    if len(rows) < 256 and (gap or place < len(text)):
        warn(f"its palette breaks off after {len(rows)} colours")
    return np.array(rows[:256])


def kalles_fields(text: str) -> dict[str, str]:
    """A file's "key: value" lines. A line of digits continues a number that mail has wrapped."""
    fields: dict[str, list[str]] = {}
    parts: list[str] = []
    for line in text.split("\n"):
        line = line.strip().rstrip("\\=").lstrip("> ")
        key, colon, value = line.partition(":")
        if colon:
            parts = fields[key.strip().lower()] = [value.strip()]
        elif re.fullmatch(r"[-−+0-9.,eE\s]*", line):
            parts.append(line)
        elif re.match("[0-9]{6}", line):
            raise InputError(f"the line {excerpt(line, 30)} goes on from a number, but is none.")
    return {key: "".join(parts) for key, parts in fields.items()}


def kalles_colours(fields: dict[str, str]) -> HexColours:
    """The closed palette of the Colors field, which lists blue, green and red."""
    words = [word for word in fields.get("colors", "").split(",") if word.strip()]
    if not words or len(words) % 3 or len(words) > 3 * 1024:
        raise InputError("Colors must be from 1 to 1,024 triples of blue, green and red.")
    levels = np.array([number_of(word, "each of the Colors") for word in words])
    keys = levels.reshape(-1, 3)[:, ::-1]
    return hexes_of(np.vstack([keys, keys[:1]]))


def _ugr(text: str, stem: str) -> Named:
    def colours(body: str) -> HexColours:
        gradient = body.partition("opacity:")[0]
        stops = re.findall(r"index=(-?[0-9]{1,9})\s+color=([0-9]{1,10})", gradient)
        if not stops:
            raise InputError("it has no stop such as: index=0 color=255")
        places, values = np.array(stops, np.int64).T
        steps = np.arange(_UGR_CYCLE + 1)
        channels = (values >> shift & 255 for shift in (0, 8, 16))
        levels = [np.interp(steps, places, each, period=_UGR_CYCLE) for each in channels]
        return hexes_of(np.column_stack(levels))

    for block in blocks_of(text):
        yield block.name, partial(colours, " ".join(block.lines))


class _Segment(NamedTuple):
    """A line of a GIMP gradient."""

    left: float
    middle: float
    right: float
    start: Levels  # red, green and blue, from 0 to 1
    end: Levels
    blend: int  # its place in _BLENDS
    mode: int  # 0 blends in RGB; 1 and 2 go either way round the hues


def _ggr(text: str) -> HexColours:
    kept = (line for line in text.split("\n") if line.strip() and not line.startswith("Name:"))
    lines = [line.split() for line in kept]
    if not lines or lines[0] != ["GIMP", "Gradient"]:
        raise InputError("its first line must be: GIMP Gradient")
    rows = lines[2:]
    if not 1 <= len(rows) <= limits.PALETTE_COLOURS or any(len(row) < 13 for row in rows):
        raise InputError("it needs a count, and then segments of at least 13 numbers each.")
    segments = [_segment_of(row[:13]) for row in rows]
    places = np.linspace(0, 1, 256 if len(segments) < 32 else 1024)
    chosen = np.searchsorted([each.right for each in segments], places).clip(max=len(rows) - 1)
    return hexes_of(255 * np.array([*map(_gimp_colour, (segments[n] for n in chosen), places)]))


def _segment_of(words: list[str]) -> _Segment:
    *shares, blend, mode = (number_of(word, "each value of a segment") for word in words)
    left, middle, right, *rgba = np.clip(shares, 0, 1).tolist()
    start, end = np.reshape(rgba, (2, 4))[:, :-1]
    return _Segment(left, middle, right, start, end, int(blend), int(mode))


def _gimp_colour(segment: _Segment, place: float) -> tuple[float, ...]:
    left, middle, right, start, end, blend, mode = segment
    if blend not in range(len(_BLENDS)) or mode not in range(3):
        raise InputError(f"a segment has the unknown blend {blend} or colour mode {mode}.")
    t, m = (min(max((each - left) / max(right - left, 1e-9), 0), 1) for each in (place, middle))
    m = min(max(m, 1e-6), 1 - 1e-6)
    if blend == 1:
        share = t ** (math.log(0.5) / math.log(m))
    else:
        share = _BLENDS[blend](float(np.interp(t, [0, m, 1], [0, 0.5, 1])))
    if not mode:
        return tuple(start + (end - start) * share)
    start, end = (np.array(colorsys.rgb_to_hsv(*each)) for each in (start, end))
    way = 1 if mode == 1 else -1
    end[0] = start[0] + way * ((way * (end[0] - start[0])) % 1 or 1)  # equal hues go right round
    hue, saturation, value = start + (end - start) * share
    return colorsys.hsv_to_rgb(hue % 1, saturation, value)


def _gpl(text: str) -> HexColours:
    if not text.lstrip().startswith("GIMP Palette"):
        raise InputError("its first line must be: GIMP Palette")
    rows = [match.groups() for line in text.split("\n") if (match := _TRIPLE.match(line))]
    if not 1 <= len(rows) <= limits.PALETTE_COLOURS:
        raise InputError(
            f"it needs from 1 to {limits.PALETTE_COLOURS:,} lines of red, green and blue."
        )
    return hexes_of(np.array(rows, float))


def _single(read: Callable[[str], HexColours]) -> Callable[[str, str], Named]:
    return lambda text, stem: iter([(stem, partial(read, text))])


READERS: dict[str, Callable[[str, str], Named]] = {
    ".map": _single(lambda text: cycle_of(map_levels(text))),
    ".ugr": _ugr,
    ".ggr": _single(_ggr),
    ".gpl": _single(_gpl),
    ".kfp": _single(lambda text: kalles_colours(kalles_fields(text))),
}
