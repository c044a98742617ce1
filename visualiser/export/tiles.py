"""Pictures of any size, as bands of rows from the top down. A large one is drawn in tiles."""

import math
from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from visualiser.core.geometry.camera import Size
from visualiser.export.png import packed_pixels
from visualiser.rendering.finish.readback import OutputFormat, Pixels
from visualiser.rendering.renderer import screenless_renderer
from visualiser.rendering.shot import Shot

BAND_STEP = 64  # every band but the last has a multiple of so many rows

_LONGEST_UNTILED = 8192  # pixels along a side
_MOST_UNTILED = 4096 * 2304  # pixels
_TILE = (4096, 512)


def is_poster(size: Size) -> bool:
    return max(size) > _LONGEST_UNTILED or math.prod(size) > _MOST_UNTILED


def bands_of(
    shot: Shot,
    output_format: OutputFormat,
    progress: Callable[[int, int], object] | None = None,
    tile: Size | None = None,
) -> Generator[Pixels, None, None]:
    with screenless_renderer() as renderer:
        if tile is None and not is_poster(shot.size):
            yield packed_pixels(renderer.pixels(shot, output_format))
            return
        width, height = shot.size
        across, down = tile or _TILE
        across = math.ceil(width / math.ceil(width / across))
        channels = 3 + output_format.transparent
        for top in range(0, height, down):
            rows = min(down, height - top)
            band = np.empty((rows, width, channels), f"u{output_format.depth // 8}")
            for left in range(0, width, across):
                part = (left, height - top - rows, across, rows)
                pixels = renderer.pixels(replace(shot, tile=part), output_format)
                band[:, left : left + across] = pixels[:, : width - left]
            yield band
            if progress:
                progress(top + rows, height)
