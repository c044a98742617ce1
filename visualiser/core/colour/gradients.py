"""A palette as stops that can be edited, and good palettes by chance."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from visualiser.core.colour.colours import from_oklab, hex_of, light_of, to_oklab
from visualiser.core.colour.palette import BUILT_IN, STEPS, Palette, run_of, stops_in

MOST_STOPS = 32
_CLOSE = 0.02  # in Oklab


class ColourStop(NamedTuple):
    place: float  # from 0 to 1
    colour: str  # as #rrggbb


@lru_cache(maxsize=4)
def stops_of(palette: Palette) -> tuple[ColourStop, ...]:
    """The palette's own stops or, if it has very many, a few that give much the same colours."""
    listed = tuple(BUILT_IN.get(palette, "").split()) if isinstance(palette, str) else palette
    if 1 < len(listed) <= MOST_STOPS:
        places, colours = stops_in(listed)
        codes = (hex_of(np.array(light_of(colour))) for colour in colours)
        return tuple(map(ColourStop, places.tolist(), codes))
    run = run_of(palette)
    wanted = to_oklab(run)
    chosen = [0, STEPS]
    while len(chosen) < MOST_STOPS - 8:
        found = np.transpose([np.interp(range(STEPS + 1), chosen, x) for x in wanted[chosen].T])
        errors = np.abs(found - wanted).max(axis=1)
        if errors.max() < _CLOSE:
            break
        chosen = sorted([*chosen, int(errors.argmax())])
    return tuple(ColourStop(each / STEPS, hex_of(run[each])) for each in chosen)


def palette_of(stops: Iterable[ColourStop]) -> tuple[str, ...]:
    return tuple(f"{colour} {round(100 * place, 2):g}%" for place, colour in stops)


def colour_at(palette: Palette, place: float) -> str:
    return hex_of(run_of(palette)[round(place * STEPS)])


def adjusted(colour: str, lighter: float = 0, richer: float = 0, turns: float = 0) -> str:
    """The colour with its lightness, its chroma and its hue changed by these amounts."""
    lightness, a, b = to_oklab(np.array(light_of(colour)))
    chroma = max(abs(complex(a, b)) + richer, 0)
    return _within_gamut(lightness + lighter, chroma, np.arctan2(b, a) + 2 * np.pi * turns)


def random_palette(random: np.random.Generator, like: Palette) -> tuple[str, ...]:
    """A palette by chance. If `like` reaches black, the new one rises from black to near white and
    returns through other hues. Otherwise it only rises, and is light enough for a dark ground."""
    closed = to_oklab(run_of(like))[:, 0].min() < 0.22
    hue = random.uniform(0, 2 * np.pi)
    colours: list[str] = []
    for start in (hue, hue + random.uniform(1.9, 4.4))[: 1 + closed]:
        # Light colours are richest round yellow, so the hue leans that way as it rises.
        lean = (1.8 - start + np.pi) % (2 * np.pi) - np.pi
        drift = np.sign(lean) * min(abs(lean), random.uniform(0.8, 2.0)) * (1 if closed else 1.4)
        lightness = np.linspace(0.17 if closed else 0.45, 0.96, 5)
        chromas = np.array([0.4 if closed else 0.8, 0.85, 1, 0.8, 0.2]) * random.uniform(0.12, 0.2)
        ramp = list(map(_within_gamut, lightness, chromas, start + np.linspace(0, drift, 5)))
        colours += [*ramp[3:0:-1], colours[0]] if colours else ramp
    return tuple(colours)


def _within_gamut(lightness: float, chroma: float, hue: float) -> str:
    """The colour of this lightness and hue, with as much of the chroma as a screen can show."""
    chromas = chroma * np.linspace(1, 0, 30)
    level = np.full_like(chromas, min(max(lightness, 0), 1))
    wanted = np.column_stack([level, chromas * np.cos(hue), chromas * np.sin(hue)])
    lights = from_oklab(wanted)
    return hex_of(lights[(np.abs(to_oklab(lights) - wanted).max(axis=1) < 0.01).argmax()])
