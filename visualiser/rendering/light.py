"""Pictures as the CPU holds them."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout
from visualiser.core.native.kernels import inline

# Rows from the bottom up, columns, and premultiplied linear red, green, blue and cover.
Light = Annotated[NDArray[np.float32], Layout("float32", 3, writable=True)]
# Rows from the top down, in sRGB. From a pixel's lowest byte: blue, green, red and the cover.
Encoded = Annotated[NDArray[np.uint32], Layout("uint32", 2, writable=True)]
Rgb = tuple[np.float32, np.float32, np.float32]

f32 = np.float32
LAMP = (-0.40, 0.50, 0.768)  # the way to the light that shades marks


@inline
def lay(
    canvas: Light, row: int, column: int, colour: Rgb, shine: float, cover: float, kept: float
) -> None:
    """Keep a share of a pixel's light, and add a colour times its `shine`, and some cover."""
    y = np.uint64(row)
    x = np.uint64(column)
    canvas[y, x, 0] = canvas[y, x, 0] * f32(kept) + colour[0] * f32(shine)
    canvas[y, x, 1] = canvas[y, x, 1] * f32(kept) + colour[1] * f32(shine)
    canvas[y, x, 2] = canvas[y, x, 2] * f32(kept) + colour[2] * f32(shine)
    canvas[y, x, 3] = canvas[y, x, 3] * f32(kept) + f32(cover)
