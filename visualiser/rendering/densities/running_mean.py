"""Drafts of a density that has far more points than a frame can afford, while it changes.

Every frame takes other batches of points, and the hits of the frames before fade away slowly.
"""

import math
from functools import partial

import numpy as np

from visualiser.core import clock
from visualiser.core.drawables import Density
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.native.kernels import Kernel
from visualiser.core.runtime.cores import in_parallel, shares_of
from visualiser.rendering.densities.histogram import Histogram, Parts
from visualiser.rendering.densities.tone_mapping import crowding

_HIT = 32  # what a new hit counts, so that a faded one is still a whole number
_MEMORY = 0.12  # seconds in which a hit fades to a third
_SMEAR = 2.0  # or pixels that the camera moves


def is_ready() -> bool:
    return _fade_and_add.ready()


class RunningMean:
    def __init__(self, size: Size) -> None:
        self.histogram = Histogram(size, cores=1)  # its count is weighted as its hits are
        self._fresh = Histogram(size).parts
        self._batches = 0  # taken so far
        self._last: tuple[Camera, float] | None = None  # and when

    def add(self, density: Density, camera: Camera, points: int) -> int:
        """Add about so many points, in whole batches. Gives the true number."""
        last, self._last = self._last, None  # if it is cancelled, the next call starts afresh
        if last is None:
            self._fresh[:] = 0
        batches = max(round(points / density.batch), len(self._fresh))
        shares = np.linspace(0, batches, len(self._fresh) + 1).astype(int)
        cuts = ((self._batches + shares) * density.batch).tolist()
        in_parallel(map(partial(partial, density.scatter, camera), cuts, cuts[1:], self._fresh))
        self._batches += batches
        self.histogram.crowding = crowding(self._fresh)
        ages = (_moved(last[0], camera) / _SMEAR, (clock.now() - last[1]) / _MEMORY) if last else ()
        kept = int(256 * math.exp(-max(ages, default=math.inf)))
        fade = partial(_fade_and_add, self.histogram.parts, kept, self._fresh)
        in_parallel(partial(fade, *rows) for rows in shares_of(camera.size[1]))
        added = batches * density.batch
        self.histogram.count = self.histogram.count * kept // 256 + _HIT * added
        self._last = camera, clock.now()
        return added


def _moved(before: Camera, after: Camera) -> float:
    """About how many pixels the picture's middle half has moved."""
    corners = np.array([[0.25, 0.25], [0.75, 0.75]]) * before.size
    moved = np.column_stack([corners, (1, 1)]) @ before.pixels_to_pixels(after)[:2].T
    turn = math.radians(math.hypot(after.yaw - before.yaw, after.pitch - before.pitch))
    return float(np.abs(moved - corners).max()) + turn * min(after.size) / 4


@Kernel
def _fade_and_add(mean: Parts, kept: int, fresh: Parts, bottom: int, top: int) -> None:
    """Keep `kept` 256ths of these rows of the mean, and move the fresh hits into them."""
    for row in range(bottom, top):
        cells = mean[0, row]
        for x in range(len(cells)):
            hits = np.uint64(np.uint32(cells[x])) * np.uint64(kept) >> np.uint64(8)
            tones = (cells[x] >> np.uint64(32)) * np.uint64(kept) >> np.uint64(8)
            cells[x] = tones << np.uint64(32) | hits if hits else np.uint64(0)
        for part in range(len(fresh)):
            new = fresh[part, row]
            for x in range(len(cells)):
                cells[x] += new[x] * np.uint64(_HIT)
                new[x] = 0
