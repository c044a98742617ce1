"""How good a picture from a moving screen is, beside the finished frame of the same moment.

Its tint is how far the mean colours of large tiles are off. Its sharpness is how well its slopes
agree with the finished frame's, told as the rows of a plain picture that would do as well once
enlarged. Blur and grain both lower that, and contrast does not.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from visualiser.core.geometry.camera import Size

Rgb = NDArray[np.uint8]

_TILES_ACROSS, _TILES_DOWN = 16, 5
_STEP = 0.75  # from one plain picture's rows to the next one's
_FEWEST_ROWS = 16
_FINISHED_SAMPLES = 3


class Sharpness(NamedTuple):
    rows: int
    tint: float  # in levels of 255


def sharpness_of(moving: Rgb, draw: Callable[[Size, int], Rgb]) -> Sharpness:
    """Judge a picture from a moving screen. `draw` gives its moment at any size and samples."""
    height, width, _ = moving.shape
    finished = draw((width, height), _FINISHED_SAMPLES)
    tint = _tint(moving, finished)
    error = _slope_error(moving, finished)
    rows = height
    least = _slope_error(draw((width, height), 1), finished)
    while least < error and (fewer := round(rows * _STEP)) >= _FEWEST_ROWS:
        plain = Image.fromarray(draw((max(round(width * fewer / height), 1), fewer), 1))
        enlarged = np.asarray(plain.resize((width, height), Image.Resampling.BILINEAR))
        most = _slope_error(enlarged, finished)
        if most >= error:
            return Sharpness(round(np.interp(error, (least, most), (rows, fewer))), tint)
        rows, least = fewer, max(least, most)
    return Sharpness(rows, tint)


def _middle(picture: Rgb) -> Rgb:
    """The half of the rows that no caption or notice reaches."""
    return picture[len(picture) // 4 : len(picture) - len(picture) // 4]


def _tint(picture: Rgb, finished: Rgb) -> float:
    difference = _middle(picture).astype(np.float32) - _middle(finished)
    means = [
        tile.mean(axis=(0, 1))
        for band in np.array_split(difference, min(_TILES_DOWN, len(difference)))
        for tile in np.array_split(band, min(_TILES_ACROSS, band.shape[1]), axis=1)
    ]
    return round(float(np.abs(means).mean()), 1)


def _slope_error(picture: Rgb, finished: Rgb) -> float:
    """From 0, if two pictures' slopes are in proportion everywhere, to 1, if they are unrelated."""
    own, true = _slopes(picture), _slopes(finished)
    sizes = np.linalg.norm(own) * np.linalg.norm(true)
    return float(1 - own @ true / sizes) if sizes else 0.0


def _slopes(picture: Rgb) -> NDArray[np.float64]:
    """The differences of brightness over two pixels, across and down."""
    grey = _middle(picture).sum(axis=2, dtype=float)
    return np.append(grey[:, 2:] - grey[:, :-2], grey[2:] - grey[:-2])
