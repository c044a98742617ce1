"""Taking the background out of a layer's draft on the CPU, as `cleared` in `finish.glsl` does."""

from functools import partial

import numpy as np

from visualiser.core.native.kernels import Kernel, inline
from visualiser.core.runtime.cores import in_parallel, shares_of
from visualiser.rendering.light import Encoded, f32


def is_ready() -> bool:
    return _clear.ready()


def clear_background(pixels: Encoded, background: Encoded, solidity: float) -> None:
    """The pixels' alpha is their cover. It becomes that of a transparent picture, premultiplied."""
    clear = partial(_clear, pixels, background, solidity)
    in_parallel(partial(clear, *rows) for rows in shares_of(len(pixels)))


@Kernel
def _clear(pixels: Encoded, background: Encoded, solidity: float, top: int, bottom: int) -> None:
    """In float32 and without branches, so that the compiler can take many pixels at a time."""
    for row in range(top, bottom):
        line, behind = pixels[row], background[row]
        for x in range(len(line)):
            blue, green, red, cover = _levels(line[x])
            back_blue, back_green, back_red, _ = _levels(behind[x])
            cover *= f32(1 / 255)
            shown = (red + green + blue) * f32(1 / 3)
            back = (back_red + back_green + back_blue) * f32(1 / 3)
            own_light = back * back + (shown * shown - back * back) / max(cover, f32(1e-3))
            own = np.sqrt(min(max(own_light, f32(0)), f32(255**2)))
            alpha = cover * (own + back + f32(1)) / (shown + back + f32(1)) * f32(solidity)
            alpha = alpha if solidity else cover
            alpha = max(alpha, _least_alpha(red, back_red), _least_alpha(green, back_green))
            alpha = min(max(alpha, _least_alpha(blue, back_blue)), f32(1))
            alpha = (
                f32(1) if cover > f32(0.99) else np.floor(alpha * f32(255) + f32(0.7)) / f32(255)
            )
            line[x] = (
                _byte(blue - back_blue * (f32(1) - alpha))
                | _byte(green - back_green * (f32(1) - alpha)) << np.uint32(8)
                | _byte(red - back_red * (f32(1) - alpha)) << np.uint32(16)
                | _byte(alpha * f32(255)) << np.uint32(24)
            )


@inline
def _levels(pixel: np.uint32) -> tuple[np.float32, np.float32, np.float32, np.float32]:
    return (
        f32(np.int32(pixel & np.uint32(255))),
        f32(np.int32(pixel >> np.uint32(8) & np.uint32(255))),
        f32(np.int32(pixel >> np.uint32(16) & np.uint32(255))),
        f32(np.int32(pixel >> np.uint32(24))),
    )


@inline
def _least_alpha(level: np.float32, back: np.float32) -> np.float32:
    """With any less, the colour would have to be beyond black or white."""
    return abs(level - back) / max(f32(255) - back if level > back else back, f32(1))


@inline
def _byte(level: np.float32) -> np.uint32:
    return np.uint32(np.int32(max(level, f32(0)) + f32(0.5)))
