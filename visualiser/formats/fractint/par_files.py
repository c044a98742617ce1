"""Fractint's .par files, which give a fractal's type, view and palette, and its .frm files."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np

from visualiser.core import limits
from visualiser.core.colour.colours import hexes_of
from visualiser.core.errors import InputError
from visualiser.core.files import read_bytes
from visualiser.formats.fractint import ifs_files, l_files
from visualiser.formats.fractint.archive import entry_named, file_named
from visualiser.formats.fractint.colour_modes import bailout_of, inside_of
from visualiser.formats.fractint.corners import view_of
from visualiser.formats.fractint.translation import built_in_types, fractal_of, params_of
from visualiser.formats.fractint.vga import vga_levels
from visualiser.formats.fractint.words import Words
from visualiser.formats.item import (
    Block,
    Document,
    Item,
    Warn,
    blocks_of,
    decimal_of,
    flight_to,
    iterations_of,
    old_text,
    warn_of_ignored,
)
from visualiser.formats.palette_files import Levels, cycle_of, map_levels, packed_levels

_OWN_KINDS = ("lyapunov", "ifs", "lsystem")
_DEEP = Decimal("3e-14")  # the radius at which doubles run out, and Fractint too changed its way
_CYCLE = 0.025  # palettes a second
_UNFILLED = 160  # the grey of the slots that a short palette leaves
# Settings that we do not follow, each with the values at which it changes nothing.
_IGNORED = {
    **dict.fromkeys(("distest", "finattract", "3d", "ranges", "truecolor"), r"0+(/.*)?|no?"),
    "initorbit": "pixel",
    "logmode": "fly|table",
    "periodicity": r"[0-9]+|no?|y(es)?",
    "passes": "[^o].*",
}
# And those that only a formula with steps follows.
_IGNORED_ELSEWHERE = {
    **dict.fromkeys(("logmap", "decomp", "invert", "potential"), r"0*(/.*)?|no?"),
    **{"outside": "iter|-1", "inside": r"[0-9]+", "bailoutest": "mod", "biomorph": "-1"},
    "symmetry": "none",
}


def items_of(text: str, path: Path) -> Iterator[Item]:
    blocks = list(blocks_of(text))
    for block in blocks:
        if not re.match(r"(frm|ifs|lsys):", block.name, re.IGNORECASE):
            words = Words.of(block)
            stepped = words.type == "formula" or words.type in built_in_types()
            kind = "steps" if stepped else words.type
            yield Item(block.name, kind, partial(_scene_of, words, blocks, path))


def formula_items(text: str, path: Path) -> Iterator[Item]:
    """The formulas of a .frm file, each as Fractint draws it when it has just been chosen."""
    words = Words(type="formula")
    for block in blocks_of(text):
        name = re.sub("(?i)^frm:", "", block.name)
        yield Item(name, "steps", partial(_with_steps, words, block, None))


def _scene_of(words: Words, blocks: list[Block], path: Path, warn: Warn) -> Document:
    if words.type not in ("formula", *_OWN_KINDS, *built_in_types()):
        raise InputError(f"type={words.type[:40]} cannot be drawn.")
    if not words.keys() & {"type", "corners", "center-mag"}:
        raise InputError("has no type and no view, so it describes no fractal.")
    _warn_of(_IGNORED, words, warn)
    if words.word("passes")[:1] in ("b", "t"):  # only these ways of drawing fill
        _warn_of({"fillcolor": "normal|-1"}, words, warn)
    levels = _levels_of(words, path, warn)

    def entry(name: str, file: str, suffix: str) -> Block:
        return entry_named(words.get(name, ""), words.get(file, "fractint"), suffix, blocks, path)

    if words.type == "formula":
        return _with_steps(words, entry("formulaname", "formulafile", ".frm"), levels, warn)
    if words.type not in _OWN_KINDS:
        return _with_steps(words, None, levels, warn)
    _warn_of(_IGNORED_ELSEWHERE, words, warn)
    if words.type == "lsystem":
        depth = words.whole("params") if words.get("params") else 2
        return l_files.scene_of(entry("lname", "lfile", ".l"), warn, depth, levels)
    if words.type == "ifs":
        return _of_maps(words, ifs_files.scene_of(entry("ifs", "ifsfile", ".ifs"), warn), levels)
    return _lyapunov(words, _filled(levels), warn)


def _warn_of(idle: dict[str, str], words: Words, warn: Warn) -> None:
    stated = [key for key in idle if words.word(key)]
    warn_of_ignored([key for key in stated if not re.fullmatch(idle[key], words.word(key))], warn)


def _with_steps(words: Words, block: Block | None, levels: Levels | None, warn: Warn) -> Document:
    view = view_of(words, built_in_types().get(words.type, {}).get("home", (-2, 2)))
    most = iterations_of(words.get("maxiter") or 150, "maxiter", warn)
    levels = _filled(levels)
    flight = flight_to(view["radius"], always=True)
    colour = {
        "palette": cycle_of(levels),
        "background": hexes_of(levels[:1])[0],
        "cycle": _CYCLE,
        "shift": -_CYCLE * flight["duration"],  # so that it arrives in its own colours
    }
    if view["radius"] <= _DEEP and (deep := _deep(words, most, warn)):
        fractal = deep
        slot = int(inside_of(words)[:4]) % 256 if inside_of(words).isdecimal() else 1
        # Count n has slot n, the palette begins at slot 1, and our z starts a step earlier.
        colour["background"] = hexes_of(levels[[slot]])[0]
        colour["shift"] -= 2 / 255
    elif view["radius"] > _DEEP / 100:
        fractal = fractal_of(words, block, most, view, warn)
    else:
        raise InputError(f"its radius of {view['radius']:.1e} is deeper than this formula can go.")
    return {"fractal": fractal, "view": view, "colour": colour, **flight}


def _deep(words: Words, most: int, warn: Warn) -> Document | None:
    """The entry as an `escape` fractal, if its type is one that we can follow to any depth."""
    start, power, *_ = params_of(words)
    power = power if "power" in words.type else 2
    is_julia = words.type in ("julia", "julzpower")
    is_mandelbrot = words.type in ("mandel", "manzpower") and not start
    if power not in range(2, 33) or not (is_julia or is_mandelbrot):
        return None
    _warn_of(_IGNORED_ELSEWHERE, words, warn)
    texts = [*(words.get("params") or "0.3/0.6").split("/"), "0"][:2]
    return {
        "kind": "escape",
        "power": power.real,
        "julia": [decimal_of(each or 0, "params") for each in texts] if is_julia else None,
        "max_iterations": most,
        "bailout": math.sqrt(abs(bailout_of(words, 4))),
        **{"period": 255, "bands": True, "relief": 0, "outline": 0},
    }


def _of_maps(words: Words, document: Document, levels: Levels | None) -> Document:
    by_map = words.whole("params")
    document["fractal"]["colour_by"] = "map" if by_map else "density"
    if levels is not None and len(levels) > 1:
        used = levels[1 : len(document["fractal"]["maps"]) + 1] if by_map else levels[1:]
        document["colour"] = {"palette": hexes_of(used), "background": hexes_of(levels[:1])[0]}
    has_view = words.keys() & {"corners", "center-mag"} and "view" not in document
    return document | ({"view": view_of(words)} if has_view else {})


def _lyapunov(words: Words, levels: Levels, warn: Warn) -> Document:
    most = iterations_of(words.get("maxiter") or 150, "maxiter", warn)
    order, start, passes = words.numbers("params", 3) if words.get("params") else (0, 0.5, 0)
    old = words.version < 1732
    digits = format(abs(int(order)) & (0xFFFF if old else 2**32 - 1), "b").lstrip("0")
    # Fractint's A is our y. Its old versions had the letters the other way round.
    sequence = f"1{digits}0".translate(str.maketrans("10", "AB" if old else "BA"))
    measured, warm_up = (
        min(max(n, 1) * len(sequence), limits.ITERATIONS)
        for n in (most // 2, int(passes) or most // 2)
    )
    fractal = {
        "kind": "lyapunov",
        "sequence": sequence,
        "iterations": measured,
        "warm_up": warm_up,
        "start": start if 0 < start < 1 else 0.5,
    }
    # Our tones up to 0.4 are chaos, and above that they are 0.4 + 0.6 exp(1.5 exponent).
    tones = np.linspace(0, 1, 256)
    order_slots = 1 + 254 * (1 - np.maximum((tones - 0.4) / 0.6, 0) ** (2 / 3))
    slots = np.where(tones < 0.35, 0, order_slots).astype(int)
    colour = {"palette": hexes_of(levels[slots]), "background": hexes_of(levels[:1])[0]}
    return {"fractal": fractal, "view": view_of(words, (-8, 8)), "colour": colour}


def _filled(levels: Levels | None) -> Levels:
    if levels is None:
        return vga_levels()
    return np.pad(levels, ((0, 256 - len(levels)), (0, 0)), constant_values=_UNFILLED)


def _levels_of(words: Words, path: Path, warn: Warn) -> Levels | None:
    colours = words.get("colors", "@" + words["map"] if "map" in words else "")
    try:
        if colours.startswith("@"):
            return map_levels(old_text(read_bytes(file_named(colours[1:], ".map", path))))
        return packed_levels(colours, warn) if colours else None
    except InputError as error:
        if colours.lower() not in ("@default", "@default.map"):
            warn(f"its palette is replaced, because {str(error).rstrip('.')}")
        return None
