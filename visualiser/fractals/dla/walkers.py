"""The walkers that are shown on their way, while a cluster is still small.

A true walk is mostly long jumps far outside the view. What is shown stands for its last stretch:
a random walk, played backwards, that ends where the particle really sticks.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Strokes
from visualiser.fractals.shared.growth import pairs

MOST = 160

_STEPS = 64
_TAIL = 7  # steps


def walkers(
    landings: NDArray[np.complex128],
    outward: NDArray[np.complex128],
    numbers: NDArray[np.int64],
    waits: NDArray[np.float64],
    distance: float,
    opacity: float,
) -> Strokes:
    """Trails. `waits` fall from 1, when a walker appears about `distance` away, to 0 on landing."""
    backs = np.minimum(
        waits[:, None] * (_STEPS - _TAIL - 1) + np.arange(_TAIL + 1) * waits[:, None] ** 0.3,
        _STEPS - 1.001,
    )
    whole, part = backs.astype(int), backs % 1
    walks = _walks()
    rows = numbers[:, None] % 1024
    ways = walks[rows, whole] * (1 - part) + walks[rows, whole + 1] * part
    places = landings[:, None] + outward[:, None] * ways * distance
    trails = np.stack([places[:, :-1], places[:, 1:]], axis=2)
    trails = np.concatenate([trails, places[:, :1, None].repeat(2, axis=2)], axis=1)
    fading = np.append(0.35 * (1 - np.arange(_TAIL) / _TAIL), 1)
    widths = np.tile(np.append(np.full(_TAIL, 0.16), 0.5), len(numbers))
    presence = np.minimum(3 * (1 - waits), 1)[:, None] * fading * opacity
    segments = pairs(trails.reshape(-1, 2))
    return Strokes(segments, widths[:, None], tones=0.9, opacity=presence.ravel(), gloss=0.6)


@lru_cache(maxsize=1)
def _walks() -> NDArray[np.complex128]:
    """Random walks that start at 0, and drift along the real axis to about 1."""
    steps = np.random.default_rng(0).normal(size=(1024, _STEPS, 2)) @ [1, 1j]
    walks = np.cumsum(steps * 0.035 + 1 / _STEPS, axis=1)
    return np.abs(walks.real - walks.real[:, :1]) + 1j * (walks.imag - walks.imag[:, :1])
