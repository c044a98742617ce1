"""Palettes: a name or a list of colours, turned into a table of linear light."""

import logging
import re
import warnings
from functools import lru_cache

import numpy as np

from visualiser.core.colour.colours import (
    Colours,
    from_oklab,
    hexes_of,
    lights_of,
    to_linear,
    to_oklab,
    to_srgb,
)
from visualiser.core.errors import excerpt, suggest

Palette = str | tuple[str, ...]

STEPS = 4096  # entries from tone 0 to tone 1; so many that none need be blended
_PLACED = re.compile(r"(.*\S)\s+([0-9]+\.?[0-9]*)\s*%\s*")

# A palette that ends on its first colour is a closed loop.
BUILT_IN: dict[str, str] = {
    "nocturne": "#040720 #10306e #2b83b8 #b5e6ea #fff6dc #f7b13c #c0441f #4a0f33 #040720",
    "ember": "#090410 #3a0d3f #9b1c45 #ee5d2c #ffc15a #fff7dd #58b6b4 #14466b #090410",
    "orchid": "#070618 #2a1a6b #7a35b4 #e560ae #ffc9b0 #fffaf0 #5fd4d6 #125b8c #070618",
    "verdigris": "#03100f #0a4347 #23998a #b4ecd0 #fdf6d8 #dba24a #8a3d1c #2b1210 #03100f",
    "jewel": "#f0b429 #ee6a3c #d8336f #8a3fc8 #3568dd #19aec4 #3fc67e #b5d141 #f0b429",
    "zircon": "#02030c #07143a #1a4a9a #2a7fd0 #06040a #3c1408 #96400c #e08e1c #ffd05a #fff8dc",
    "aurora": "#6a3cf0 #2b7cf2 #19c8d8 #5cf0a0 #e8f07a #ffa25c #ff5c8a",
    "fern": "#b47a30 #7a9228 #22a03a #3cc84c #9ae870 #dcfad4 #f0fdff",
    "meadow": "#6b4429 #7d6a2e #3f8a38 #58b544 #b9de5a #ffd9a8 #ff8fb0",
    "blossom": "#5c4034 #6d4a3a #7d5a48 #b0567a #f08cb0 #ffc4d6 #fff4f2",
    "coral": "#3a2a9c #8a34b8 #e2458f #ff7d55 #ffc766 #fff6d8",
    "sunflower": "#e4f08a #86a832 #5a3a14 #8a3f10 #d9730d #ffb114 #ffe066",
    "frost": "#27408f #2f7fd0 #4fc8e0 #b8f3ee #ffffff",
}


@lru_cache(maxsize=32)
def table_of(palette: Palette) -> Colours:
    """Linear light for tones 0 to 2, after which the table repeats.

    Tones 0 to 1 run through the palette. Then a closed palette goes round again and an open
    one comes back the way it went, so that cycling shows no seam in either.
    """
    run = run_of(palette)
    closed = np.abs(to_oklab(run[0]) - to_oklab(run[-1])).max() < 0.02
    return np.concatenate([run[:-1], run[:-1] if closed else run[:0:-1]])


def tone_levels(table: Colours, frequency: float, shift: float) -> Colours:
    """Red, green and blue in sRGB, from 0 to 255, for 256 tones from 0 to 1."""
    entries = np.rint((np.linspace(0, 1 - 1 / STEPS, 256) * frequency + shift) * STEPS).astype(int)
    return 255 * to_srgb(table.take(entries, axis=0, mode="wrap"))


def spelled(name: str) -> str:
    """A palette's name in lower case, unless that would name another palette."""
    name = name.strip()
    lower = name.lower()
    same = name == lower or lower in BUILT_IN or np.array_equal(run_of(name), run_of(lower))
    return lower if same else name


def flashes_of(palette: Palette) -> float:
    """How often the luminance rises and falls again by a tenth of white, from tone 0 to tone 1."""
    luminance = table_of(palette) @ [0.2126, 0.7152, 0.0722]
    swings = 0
    extreme = luminance.min()
    rising = True
    for level in np.roll(luminance, -luminance.argmin() - 1).tolist():
        if (level > extreme) == rising:
            extreme = level
        elif abs(level - extreme) >= 0.1:
            swings = swings + rising
            extreme = level
            rising = not rising
    return swings / 2


@lru_cache(maxsize=4)  # a live frame asks several times
def blend(first: Palette, second: Palette, share: float) -> Palette:
    """The palette that lies `share` of the way from the first to the second."""
    stride = 32 if max(len(first), len(second)) <= 128 else 16
    start, end = (to_oklab(run_of(palette)[::stride]) for palette in (first, second))
    return hexes_of(255 * to_srgb(from_oklab(start + (end - start) * share)))


@lru_cache(maxsize=32)
def run_of(palette: Palette) -> Colours:
    """Linear light for tones 0 to 1, with both ends."""
    if isinstance(palette, str):
        if palette.lower() not in BUILT_IN:
            return _from_catalogue(palette)
        palette = tuple(BUILT_IN[palette.lower()].split())
    places, colours = stops_in(palette)
    return from_oklab(_through(places, to_oklab(lights_of(colours))))


def stops_in(colours: tuple[str, ...]) -> tuple[Colours, tuple[str, ...]]:
    """The colours' places from 0 to 1, and the bare colours. A colour may say its place, as "gold
    30%" does, and the others are spread evenly between."""
    given = {0: 0.0, len(colours) - 1: 1.0}
    bare = list(colours)
    for number, text in enumerate(colours):
        if text.rstrip().endswith("%") and (match := _PLACED.fullmatch(text)):
            bare[number] = match[1]
            given[number] = float(match[2]) / 100
    numbers = sorted(given)
    places = [given[number] for number in numbers]
    if places != sorted(places) or places[-1] > 1:
        raise ValueError("the places of its colours must rise from 0% to 100%.")
    return np.interp(np.arange(len(colours)), numbers, places), tuple(bare)


def _through(places: Colours, stops: Colours) -> Colours:
    """A monotone cubic through the stops: no crease at a stop, and no overshoot between two."""
    if len(stops) == 1:
        return np.repeat(stops, STEPS + 1, axis=0)
    widths = np.maximum(np.diff(places), 1e-9)[:, None]
    chords = np.diff(stops, axis=0) / widths
    before, after = np.vstack([chords[:1], chords]), np.vstack([chords, chords[-1:]])
    steady = before * after > 0
    slopes = np.where(steady, 2 * before * after / np.where(steady, before + after, 1), 0)
    along = np.interp(np.linspace(0, 1, STEPS + 1), places, np.arange(len(stops)))
    index = np.minimum(along.astype(int), len(chords) - 1)
    t = (along - index)[:, None]
    chord = chords[index]
    bend = (slopes[index] - chord) * (1 - t) - (slopes[index + 1] - chord) * t
    return stops[index] + (chord + (1 - t) * bend) * t * widths[index]


def _from_catalogue(name: str) -> Colours:
    import cmap  # slow to import, and the built-in palettes do without it

    catalogue = cmap.Colormap.catalog()
    logging.getLogger("cmap").addFilter(_is_worth_logging)
    with warnings.catch_warnings(action="ignore"):
        keys = catalogue.short_keys()
        exact = {key.lower(): key for key in keys} | {key: key for key in keys}
        stem = name.removesuffix("_r").removesuffix("_R")
        try:
            entry = catalogue[exact.get(stem) or exact.get(stem.lower(), stem)]
            colours = cmap.Colormap(entry.qualified_name)
        except (KeyError, ValueError):
            hint = suggest(name, [*BUILT_IN, *sorted(keys)])
            raise ValueError(f"there is no palette {excerpt(name)}. {hint}") from None
        srgb = np.asarray(colours(np.linspace(0, 1, STEPS + 1), N=STEPS + 1))
        srgb = srgb[::-1] if name != stem else srgb
    return to_linear(srgb[:, :3])


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """False for cmap's notice that several of its collections share a name."""
    return "namespaced" not in record.getMessage()
