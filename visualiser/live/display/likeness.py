"""Judging thumbnails: whether one shows anything, and how far two differ to the eye."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from visualiser.core.colour.colours import Colours, to_linear, to_oklab

_CELLS = (48, 27)
_EDGE = 0.03  # in Oklab, from one cell to the next


def look_of(pixels: NDArray[np.uint8]) -> Colours:
    small = Image.fromarray(np.ascontiguousarray(pixels[..., :3])).resize(
        _CELLS, Image.Resampling.BOX
    )
    return to_oklab(to_linear(np.asarray(small) / 255))


def fullness(look: Colours) -> float:
    """How much a thumbnail shows. Below 1 it is blank: few of its cells lie on an edge."""
    return float((_edges(look) > _EDGE).mean() / 0.12)


def difference(one: Colours, other: Colours) -> float:
    """How far two thumbnails differ; below 1 they look alike.

    It goes by the third of the cells that differ most, since much of a
    picture may be background, and a change of shape counts for more than one of colour."""
    gaps = np.sort(np.linalg.norm(one - other, axis=2), axis=None)
    first, second = (_edges(each).ravel() + 1e-9 for each in (one, other))
    alike = first @ second / np.linalg.norm(first) / np.linalg.norm(second)
    return float(gaps[-len(gaps) // 3 :].mean() / 0.2 * min(0.45 + 2.5 * (1 - alike), 1.3))


def _edges(look: Colours) -> Colours:
    return np.linalg.norm(np.concatenate(np.gradient(look, axis=(0, 1)), axis=2), axis=2)
