"""The final pass on the CPU: halo, background, sRGB and dither, as `finish.glsl` has them.

A software GL takes five times as long over it. The loops are in float32, with choices in place of
branches, so that the compiler can take eight pixels at a time.
"""

import math
from functools import partial
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colours import light_of
from visualiser.core.kernels import Kernel, Layout, Vector, in_parallel, inline, shares_of
from visualiser.rendering.halos import halo_size, halo_taps
from visualiser.rendering.painters.splat import Light
from visualiser.scene.sections import Colour

# Red is the lowest byte, and the cover the highest.
Encoded = Annotated[NDArray[np.uint32], Layout("uint32", 2, writable=True)]

f32 = np.float32
_BLUR = np.exp(-(np.arange(-6, 7) ** 2) / 8)
_BLUR = (_BLUR / _BLUR.sum()).astype(f32)


def is_ready() -> bool:
    return all([_gather.ready(), _spread.ready(), _encode.ready()])


def encode(light: Light, colour: Colour, pixels: Encoded) -> None:
    height, width = pixels.shape
    columns, rows = halo_size((width, height))
    halo = np.zeros((rows, 3, width), f32)
    if colour.glow > 0:
        cells = np.zeros((rows, columns, 4), f32)
        _gather(light, halo_taps((width, height)), cells)
        _spread(cells, np.zeros_like(cells), colour.glow, halo)
    background = np.array(light_of(colour.background))
    in_parallel(
        partial(_encode, light, halo, background, colour.vignette, pixels, *part)
        for part in shares_of(height)
    )


@inline
def _between(place: float, count: int) -> tuple[int, int, np.float32]:
    """The two cells whose middles lie round a place, and how far it is on the way."""
    place = min(max(place - 0.5, 0.0), count - 1.0)
    first = int(place)
    return first, min(first + 1, count - 1), f32(place - first)


@Kernel
def _gather(light: Light, taps: int, cells: Light) -> None:
    """Each cell's mean light, from `taps` rows of it and all of their pixels."""
    height, width, _ = light.shape
    rows, columns, _ = cells.shape
    sums = np.empty(4 * width, np.float32)
    for row in range(rows):
        sums[:] = 0
        for tap in range(taps):
            low, high, share = _between((row + (tap + 0.5) / taps) * height / rows, height)
            below = light[low].reshape(-1)
            above = light[high].reshape(-1)
            for n in range(len(sums)):
                sums[n] += below[n] + (above[n] - below[n]) * share
        for column in range(columns):
            left = column * width // columns
            right = max((column + 1) * width // columns, left + 1)
            for channel in range(3):
                total = f32(0)
                for x in range(left, right):
                    total += sums[np.uint64(4 * x + channel)]
                cells[row, column, channel] = total / (taps * (right - left))


@Kernel
def _spread(cells: Light, scratch: Light, glow: float, halo: Light) -> None:
    """Blur the cells, and stretch each row of them to the picture's width."""
    rows, columns, _ = cells.shape
    for row in range(rows):
        line = scratch[row].reshape(-1)
        for tap in range(len(_BLUR)):
            source = cells[min(max(row + tap - 6, 0), rows - 1)].reshape(-1)
            for n in range(len(line)):
                line[n] += _BLUR[tap] * source[n]
    for row in range(rows):
        for column in range(columns):
            for channel in range(3):
                total = f32(0)
                for tap in range(len(_BLUR)):
                    beside = np.uint64(min(max(column + tap - 6, 0), columns - 1))
                    total += _BLUR[tap] * scratch[row, beside, channel]
                cells[row, column, channel] = total * glow
    width = halo.shape[2]
    lefts = np.empty(width, np.uint32)
    rights = np.empty(width, np.uint32)
    shares = np.empty(width, np.float32)
    for x in range(width):
        lefts[x], rights[x], shares[x] = _between((x + 0.5) * columns / width, columns)
    for row in range(rows):
        for channel in range(3):
            for x in range(width):
                left = cells[row, lefts[x], channel]
                halo[row, channel, x] = left + (cells[row, rights[x], channel] - left) * shares[x]


@Kernel
def _encode(
    light: Light,
    halo: Light,
    background: Vector,
    vignette: float,
    pixels: Encoded,
    bottom: int,
    top: int,
) -> None:
    height, width = pixels.shape
    backs = f32(background[0]), f32(background[1]), f32(background[2])
    for row in range(bottom, top):
        low, high, share = _between((row + 0.5) * len(halo) / height, len(halo))
        below = halo[low]
        above = halo[high]
        source = light[row].reshape(-1)
        target = pixels[row]
        up = f32((2 * row + 1 - height) / height / 1.3)
        row_noise = f32(row % 1024 * 0.5698402910 % 1.0)
        for x in range(width):
            across = (f32(np.int32(x)) + f32(0.5 - width / 2)) * f32(2 / width / 1.3)
            out = _least(f32(math.sqrt(across * across + up * up)), f32(1))
            cover = source[4 * x + 3]
            dimming = f32(1) - f32(vignette) * out * out * (f32(3) - f32(2) * out)
            behind = dimming * (f32(1) - cover)
            glow = f32(1) - f32(0.6) * cover
            red = source[4 * x] + backs[0] * behind
            green = source[4 * x + 1] + backs[1] * behind
            blue = source[4 * x + 2] + backs[2] * behind
            red += glow * (below[0, x] + (above[0, x] - below[0, x]) * share)
            green += glow * (below[1, x] + (above[1, x] - below[1, x]) * share)
            blue += glow * (below[2, x] + (above[2, x] - below[2, x]) * share)
            spill = f32(0.25) * (_most(_most(red, green), _most(blue, f32(1))) - f32(1))
            noise = f32(np.int32(x & 1023)) * f32(0.7548776662) + row_noise
            rounding = (noise - np.floor(noise)) * f32(0.9) + f32(0.05)
            target[x] = (
                _level(red + spill, rounding)
                | _level(green + spill, rounding) << np.uint32(8)
                | _level(blue + spill, rounding) << np.uint32(16)
                | np.uint32(np.int32(cover * f32(255))) << np.uint32(24)
            )


@inline
def _level(light: np.float32, rounding: np.float32) -> np.uint32:
    """In sRGB, from 0 to 255."""
    light = _least(_most(light, f32(0)), f32(1))
    root = f32(math.sqrt(light))
    curve = f32(206.8152) * root + f32(80.71056) * f32(math.sqrt(root))
    curve -= f32(11.94216) * light + f32(20.5836)
    level = f32(3294.6) * light if light < f32(0.0031308) else curve
    return np.uint32(np.int32(level + rounding))


@inline
def _least(one: np.float32, other: np.float32) -> np.float32:
    return one if one < other else other


@inline
def _most(one: np.float32, other: np.float32) -> np.float32:
    return one if one > other else other
