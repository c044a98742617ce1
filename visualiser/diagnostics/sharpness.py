"""How good a picture from a moving screen is, beside the finished frame of the same moment.

Their difference has a broad part, which is a wrong colour, and a fine part, which is blur or grain.
The fine part is told as the rows of a plain picture that would differ as much once enlarged.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from visualiser.core.camera import Size

Rgb = NDArray[np.uint8]

_TILES = (16, 5)  # over the middle half of the rows, which no caption or notice reaches
_STEP = 0.75  # from one plain picture's rows to the next one's
_FEWEST_ROWS = 16
_FINISHED_SAMPLES = 3


class Sharpness(NamedTuple):
    rows: int
    tint: float  # in levels of 255


def sharpness_of(moving: Rgb, draw: Callable[[Size, int], Rgb]) -> Sharpness:
    """`draw` gives that moment at any size and number of samples."""
    height, width, _ = moving.shape
    finished = draw((width, height), _FINISHED_SAMPLES)
    tint, fault = _differences(moving, finished)
    rows = height
    _, least = _differences(draw((width, height), 1), finished)
    while least < fault and (fewer := round(rows * _STEP)) >= _FEWEST_ROWS:
        plain = Image.fromarray(draw((max(round(width * fewer / height), 1), fewer), 1))
        enlarged = np.asarray(plain.resize((width, height), Image.Resampling.BILINEAR))
        _, most = _differences(enlarged, finished)
        if most >= fault:
            return Sharpness(round(np.interp(fault, (least, most), (rows, fewer))), tint)
        rows, least = fewer, max(least, most)
    return Sharpness(rows, tint)


def _differences(picture: Rgb, finished: Rgb) -> tuple[float, float]:
    """The mean size of the broad part, and the mean square of the fine part."""
    height, width, _ = picture.shape
    middle = slice(height // 4, height - height // 4)
    difference = picture[middle].astype(np.float32) - finished[middle]
    tiles = [
        tile.reshape(-1, 3)
        for band in np.array_split(difference, min(_TILES[1], len(difference)))
        for tile in np.array_split(band, min(_TILES[0], width), axis=1)
    ]
    broad = np.mean([np.abs(tile.mean(axis=0)) for tile in tiles])
    return round(float(broad), 1), float(np.mean([tile.var(axis=0) for tile in tiles]))
