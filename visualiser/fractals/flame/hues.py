"""A palette from a seed: two or three hues that suit each other, each from deep to pale."""

from functools import lru_cache

import numpy as np

from visualiser.core.colour.colours import from_oklab, hex_of

# Hues in Oklab, in degrees. A deep yellow would be mud, so the warm runs darken towards red.
_RUNS = {
    "fire": (20, 45, 85),
    "gold": (45, 70, 95),
    "rose": (345, 5, 40),
    "orchid": (295, 320, 350),
    "night": (280, 262, 230),
    "ice": (258, 232, 200),
    "lagoon": (215, 190, 165),
    "leaf": (170, 145, 115),
}
_MATCHES = (
    ("fire", "ice"),
    ("fire", "lagoon"),
    ("fire", "night"),
    ("fire", "orchid"),
    ("gold", "night"),
    ("gold", "lagoon"),
    ("gold", "orchid"),
    ("gold", "leaf"),
    ("rose", "ice"),
    ("rose", "lagoon"),
    ("orchid", "ice"),
    ("leaf", "night"),
    ("fire", "orchid", "ice"),
    ("gold", "rose", "night"),
    ("gold", "lagoon", "night"),
)
_LIGHTNESS = (0.52, 0.7, 0.92)
_CHROMA = (0.19, 0.18, 0.1)


@lru_cache(maxsize=8)
def palette_from(seed: int) -> tuple[str, ...]:
    random = np.random.default_rng([seed, 1])
    names = _MATCHES[random.integers(len(_MATCHES))]
    stops = []
    for number, name in enumerate(names):
        hues = np.radians(np.add(_RUNS[name], random.normal(0, 5)))
        run = np.column_stack([_LIGHTNESS, _CHROMA * np.cos(hues), _CHROMA * np.sin(hues)])
        stops += list(run[::-1] if (number + len(names)) % 2 else run)
    return tuple(map(hex_of, from_oklab(np.array(stops[:: random.choice([1, -1])]))))
