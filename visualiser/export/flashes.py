"""Counting flashes in a film's frames, after the Web Content Accessibility Guidelines.

A flash is a rise and a fall of a tenth of white's luminance, or a like change of saturated red.
More than three in a second, over a sixth of the picture, can bring on a seizure.
"""

import warnings
from collections import deque
from collections.abc import Generator, Iterable

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colour.colours import to_linear
from visualiser.core.errors import InputWarning
from visualiser.rendering.finish.readback import Pixels

MOST_FLASHES = 3  # in any second

_CELLS = 9  # along each side
_SAMPLES = 8  # along a cell's side
_STEP = 0.1  # of white's luminance
_RED_STEP = 1 / 16  # of red beyond green and blue
_AREA = 1 / 6  # more than the one row of cells that a trembling edge lies in


class FlashCounter:
    def __init__(self, fps: float) -> None:
        self._turns: deque[NDArray[np.bool_]] = deque(maxlen=max(round(fps), 1))
        self._lows = np.full((2, _CELLS, _CELLS), np.inf)  # since each cell's last turn
        self._highs = -self._lows
        self._ways = np.zeros((2, _CELLS, _CELLS))  # of those turns: 1 up, and -1 down

    def add(self, pixels: Pixels) -> float:
        """Takes the next frame, and gives the flashes in the second that ends with it."""
        steps = _steps_in(pixels)
        self._lows, self._highs = np.minimum(self._lows, steps), np.maximum(self._highs, steps)
        rises = (steps - self._lows >= 1) & (self._ways <= 0)
        falls = (self._highs - steps >= 1) & (self._ways >= 0)
        turns = rises | falls
        self._ways = np.where(rises, 1, np.where(falls, -1, self._ways))
        self._lows[turns] = self._highs[turns] = steps[turns]
        self._turns.append(turns)
        counts = np.sum(self._turns, axis=0).max(axis=0)
        return float(np.sort(counts, axis=None)[-round(_AREA * counts.size)]) / 2


def warning_of_flashes(
    frames: Iterable[Pixels], numbers: Iterable[int], fps: float
) -> Generator[Pixels, None, None]:
    """Passes the frames on, and warns at the first that flashes too often."""
    counter: FlashCounter | None = FlashCounter(fps)
    for number, pixels in zip(numbers, frames, strict=False):
        if counter and counter.add(pixels) > MOST_FLASHES:
            counter = None
            warnings.warn(
                f"At {number / fps:.1f} s this film flashes more than three times a second, which"
                " can bring on seizures. Weaken its drives, or record it as a show, which limits"
                " them.",
                InputWarning,
                stacklevel=1,
            )
        yield pixels


def _steps_in(pixels: Pixels) -> NDArray[np.float64]:
    """Each cell's luminance and its redness, in units of the change that counts."""
    side = _CELLS * _SAMPLES
    rows, columns = (((np.arange(side) + 0.5) * n / side).astype(int) for n in pixels.shape[:2])
    levels = pixels[np.ix_(rows, columns)] / np.iinfo(pixels.dtype).max
    light = to_linear(levels[..., :3]) * (levels[..., 3:] if levels.shape[2] == 4 else 1)
    red, green, blue = np.moveaxis(light, 2, 0)
    luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    redness = np.where(red >= 0.8 * (red + green + blue), red - green - blue, 0)
    planes = np.stack([luminance / _STEP, redness / _RED_STEP])
    return planes.reshape(2, _CELLS, _SAMPLES, _CELLS, _SAMPLES).mean(axis=(2, 4))
