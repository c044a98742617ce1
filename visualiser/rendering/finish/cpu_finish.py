"""The final pass on the CPU: halo, background, sRGB and dither, as `finish.glsl` has them.

A software GL takes five times as long over it. The loops are in float32, with choices in place of
branches, so that the compiler can take eight pixels at a time. Where there is only halo and
background, which change slowly, levels are worked out for few rows and interpolated.
"""

import math
from functools import partial
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colour.colours import light_of
from visualiser.core.geometry.camera import Size
from visualiser.core.native.arrays import Layout, Vector
from visualiser.core.native.kernels import Kernel, inline
from visualiser.core.runtime.cores import in_parallel, shares_of
from visualiser.rendering.finish.halos import halo_size
from visualiser.rendering.light import Encoded, Light, Rgb
from visualiser.scene.sections import Colour

# For each row of the halo's cells and each span of pixels along it, whether any light is there.
Lit = Annotated[NDArray[np.uint8], Layout("uint8", 2, writable=True)]
Floats = NDArray[np.float32]

f32 = np.float32
_SPAN = 32
_REACH = 6  # cells
_BLUR = np.exp(-(np.arange(-_REACH, _REACH + 1) ** 2) / 8)
_BLUR = (_BLUR / _BLUR.sum()).astype(f32)


def is_ready() -> bool:
    return all([_gather.ready(), _blur.ready(), _encode.ready()])


def encode(light: Light, colour: Colour, frame: Size, pixels: Encoded) -> None:
    """Turn light into pixels. The halo and the vignette are scaled to a central `frame`.

    The pixels' rows go from the top down, as a window's do. The light is left at zero."""
    height, width = pixels.shape
    oversize = np.divide((width, height), frame)
    columns, rows = np.rint(oversize * halo_size(frame)).astype(int).tolist()
    halo = np.empty((3, rows, columns), f32)
    lit = np.empty((rows, -(-width // _SPAN)), np.uint8)
    in_parallel(partial(_gather, light, halo, lit, *part) for part in shares_of(rows))
    _blur(halo, colour.glow)
    background = np.array(light_of(colour.background))
    in_parallel(
        partial(_encode, light, lit, halo, background, colour.vignette, oversize, pixels, *part)
        for part in shares_of(height)
    )


@Kernel
def _gather(light: Light, halo: Light, lit: Lit, bottom: int, top: int) -> None:
    """The mean light of each cell in these rows of the halo."""
    height, width, _ = light.shape
    _, rows, columns = halo.shape
    sums = np.empty(4 * width, np.float32)
    for row in range(bottom, top):
        low, high = _pixels_of(row, rows, height)
        sums[:] = 0
        for y in range(low, high):
            line = light[y].reshape(-1)
            for n in range(len(sums)):
                sums[n] += line[n]
        lit[row] = 0
        for column in range(columns):
            left, right = _pixels_of(column, columns, width)
            red = green = blue = f32(0)
            for x in range(np.uint64(left), np.uint64(right)):
                at = np.int64(4 * x)
                red += sums[at]
                green += sums[at + 1]
                blue += sums[at + 2]
                if sums[at + 3] != 0:
                    lit[row, x // _SPAN] = 1
            area = (high - low) * (right - left)
            halo[0, row, column] = red / area
            halo[1, row, column] = green / area
            halo[2, row, column] = blue / area


@inline
def _pixels_of(cell: int, cells: int, pixels: int) -> tuple[int, int]:
    first = min((cell * pixels + cells // 2) // cells, pixels - 1)
    return first, max(((cell + 1) * pixels + cells // 2) // cells, first + 1)


@Kernel
def _blur(halo: Light, glow: float) -> None:
    """Along the rows and then across them. The edge's cells go on beyond it."""
    _, rows, columns = halo.shape
    line = np.empty(columns + 2 * _REACH, np.float32)
    scratch = np.empty((rows, columns), np.float32)
    for cells in halo:
        for row in range(rows):
            for n in range(len(line)):
                line[n] = cells[row, min(max(n - _REACH, 0), columns - 1)] * glow
            scratch[row] = 0
            for tap in range(len(_BLUR)):
                _add(scratch[row], line[tap:], _BLUR[tap])
        for row in range(rows):
            cells[row] = 0
            for tap in range(len(_BLUR)):
                _add(cells[row], scratch[min(max(row + tap - _REACH, 0), rows - 1)], _BLUR[tap])


@inline
def _add(sums: Floats, values: Floats, weight: np.float32) -> None:
    for n in range(len(sums)):
        sums[n] += weight * values[n]


@Kernel
def _encode(
    light: Light,
    lit: Lit,
    halo: Light,
    background: Vector,
    vignette: float,
    oversize: Vector,
    pixels: Encoded,
    bottom: int,
    top: int,
) -> None:
    height, width = pixels.shape
    _, rows, columns = halo.shape
    backs = f32(background[0]), f32(background[1]), f32(background[2])
    # For the halo's rows below and above: its light at each x, and then the levels of bare pixels.
    knots = np.empty((2, 6, width), np.float32)
    noise = np.empty(width, np.float32)
    across = np.empty(width, np.float32)
    lefts = np.empty(width, np.uint32)
    shares = np.empty(width, np.float32)
    for x in range(width):
        noise[x] = x * 0.7548776662 - math.floor(x * 0.7548776662)
        across[x] = _off_centre(x + 0.5, width, oversize[0])
        lefts[x], shares[x] = _between((x + 0.5) * columns / width, columns)
    known = -1
    for y in range(bottom, top):
        low, share = _between((y + 0.5) * rows / height, rows)
        for row in range(max(low, known + 1), low + 2):
            knot = knots[row % 2]
            for channel in range(3):
                cells = halo[channel, row]
                for x in range(width):
                    left = cells[lefts[x]]
                    knot[channel, x] = left + (cells[lefts[x] + np.uint32(1)] - left) * shares[x]
            _bare_levels(
                knot, across, _off_centre(row + 0.5, rows, oversize[1]), backs, f32(vignette)
            )
            known = row
        below = knots[low % 2]
        above = knots[(low + 1) % 2]
        spans = lit[((y + 1) * rows - rows // 2 - 1) // height]
        row_noise = f32(y * 0.5698402910 % 1.0)
        up = _off_centre(y + 0.5, height, oversize[1])
        source = light[y].reshape(-1)
        target = pixels[height - 1 - y]
        first = 0
        for last in range(1, len(spans) + 1):
            if last < len(spans) and spans[last] == spans[first]:
                continue
            start = np.uint64(first * _SPAN)
            stop = np.uint64(min(last * _SPAN, width))
            if spans[first]:
                for x in range(start, stop):
                    at = np.uint64(4) * x
                    cover = source[at + np.uint64(3)]
                    behind = _dimming(across[x], up, f32(vignette)) * (f32(1) - cover)
                    glow = f32(1) - f32(0.6) * cover
                    red, green, blue = _levels(
                        source[at] + backs[0] * behind + glow * _mixed(below, above, 0, x, share),
                        source[at + np.uint64(1)]
                        + backs[1] * behind
                        + glow * _mixed(below, above, 1, x, share),
                        source[at + np.uint64(2)]
                        + backs[2] * behind
                        + glow * _mixed(below, above, 2, x, share),
                    )
                    target[x] = _packed(red, green, blue, cover, noise[x] + row_noise)
                for n in range(np.uint64(4) * start, np.uint64(4) * stop):
                    source[n] = 0
            else:
                for x in range(start, stop):
                    red = _mixed(below, above, 3, x, share)
                    green = _mixed(below, above, 4, x, share)
                    blue = _mixed(below, above, 5, x, share)
                    target[x] = _packed(red, green, blue, f32(0), noise[x] + row_noise)
            first = last


@inline
def _between(place: float, count: int) -> tuple[int, np.float32]:
    """The first of the two cells whose middles lie round a place, and how far it is on the way."""
    place = min(max(place - 0.5, 0.0), count - 1.0)
    first = min(int(place), count - 2)
    return first, f32(place - first)


@inline
def _mixed(below: Floats, above: Floats, plane: int, x: int, share: np.float32) -> np.float32:
    return below[plane, x] + (above[plane, x] - below[plane, x]) * share


@inline
def _off_centre(place: float, count: int, oversize: float) -> np.float32:
    """Squared, in the vignette's radii."""
    return f32(((2 * place / count - 1) * oversize / 1.3) ** 2)


@inline
def _dimming(across: np.float32, up: np.float32, vignette: np.float32) -> np.float32:
    out = _least(f32(math.sqrt(across + up)), f32(1))
    return f32(1) - vignette * out * out * (f32(3) - f32(2) * out)


@inline
def _bare_levels(
    knot: Floats, across: Floats, up: np.float32, backs: Rgb, vignette: np.float32
) -> None:
    for x in range(len(across)):
        behind = _dimming(across[x], up, vignette)
        knot[3, x], knot[4, x], knot[5, x] = _levels(
            knot[0, x] + backs[0] * behind,
            knot[1, x] + backs[1] * behind,
            knot[2, x] + backs[2] * behind,
        )


@inline
def _levels(red: np.float32, green: np.float32, blue: np.float32) -> Rgb:
    spill = f32(0.25) * (_most(_most(red, green), _most(blue, f32(1))) - f32(1))
    return _level(red + spill), _level(green + spill), _level(blue + spill)


@inline
def _packed(
    red: np.float32, green: np.float32, blue: np.float32, cover: np.float32, noise: np.float32
) -> np.uint32:
    rounding = (noise - np.floor(noise)) * f32(0.9) + f32(0.05)
    return np.uint32(
        np.uint32(np.int32(blue + rounding))
        | np.uint32(np.int32(green + rounding)) << np.uint32(8)
        | np.uint32(np.int32(red + rounding)) << np.uint32(16)
        | np.uint32(np.int32(cover * f32(255))) << np.uint32(24)
    )


@inline
def _level(light: np.float32) -> np.float32:
    """In sRGB, from 0 to 255."""
    light = _least(_most(light, f32(0)), f32(1))
    root = f32(math.sqrt(light))
    curve = f32(206.8152) * root + f32(80.71056) * f32(math.sqrt(root))
    curve -= f32(11.94216) * light + f32(20.5836)
    return f32(3294.6) * light if light < f32(0.0031308) else curve


@inline
def _least(one: np.float32, other: np.float32) -> np.float32:
    return one if one < other else other


@inline
def _most(one: np.float32, other: np.float32) -> np.float32:
    return one if one > other else other
