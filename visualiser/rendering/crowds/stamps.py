"""Laying a whole crowd in one pass, from the front to the back.

A copy is stamped from the poses of its form that lie round it in time. A pose is a list of
marks, or a sprite, in a plane where the form's foot is at 0 and its height is 1.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout, Matrix, Vector
from visualiser.core.native.kernels import Kernel, inline
from visualiser.core.native.sixteens import (
    LANES,
    Sixteen,
    fetch_soon,
    first_four_spread,
    fourths_spread,
    greater,
    lesser,
    moved_down,
    put_sixteen,
    root,
    sixteen_at,
    sixteen_of,
    sixteen_shorts_at,
)
from visualiser.rendering.light import LAMP, Light, f32
from visualiser.rendering.marks.splat import CAP

MarkRows = Annotated[NDArray[np.int16], Layout("int16", 1)]
# Premultiplied linear red, green, blue and cover, from 0 to FULL, each in 16 bits of its own.
Texels = Annotated[NDArray[np.uint64], Layout("uint64", 1)]
Floats = NDArray[np.float32]

# Marks are ten rows of 16 bits: two ends, two radii, a colour and an opacity. Their units:
UNITS = np.array([2**-13] * 4 + [2**-16] * 2 + [2**-12] * 4, f32)
_AX, _AY, _BX, _BY, _FIRST, _LAST, _RED, _GREEN, _BLUE, _OPACITY = range(len(UNITS))
FULL = 2047
BLOCK = 4  # pixels; a picture, and each core's part of it, has at least so many along a side

_RUN = 256  # marks that are moved with vector instructions, before they are drawn
_AHEAD = 10  # marks
_SPAN, _UX, _UY, _TAPER = range(len(UNITS), len(UNITS) + 4)  # further rows of a run
_NO_LENGTH = f32(1e-4)
_CAP = f32(CAP)
_MIDDLES = np.concatenate([LANES % BLOCK, LANES // BLOCK]).astype(f32) + f32(0.5)  # xs, and ys
_CHANNELS = np.tile(np.eye(4, dtype=f32), 4).ravel()
_TO_MIDDLE = 1024 - 32768  # half a texel back, and half of a 32nd on, for rounding
_ELEVEN_BITS = np.uint64(0x07FF_07FF_07FF_07FF)
_HALVES = np.uint64(0x0010_0010_0010_0010)


class Column(IntEnum):
    """Of a stamp. From XX to Y0 is the matrix from a pose's plane, or its texels, to pixels."""

    XX = 0
    XY = 1
    X0 = 2
    YX = 3
    YY = 4
    Y0 = 5
    OPACITY = 6
    HAZE = 7
    GLOSS = 8
    LEFT = 9  # of the pixels that it can reach
    RIGHT = 10
    COUNT = 11  # of marks; a sprite's width
    ROWS = 12  # a sprite's height; 0 for marks
    PAIRED = 13  # 1 if the next stamp is the sprite that this one is fading into
    FIRST = 14  # where its pose begins in the array; marks have three more of these
    SHARE = 18  # of each of those poses; the later sprite's, in a pair


STAMP_LENGTH = Column.SHARE + 4


def stamp_of(
    matrix: Sequence[float],
    looks: tuple[float, float, float],
    reach: tuple[float, float],
    shape: tuple[int, int, bool],
    poses: Sequence[tuple[int, float]],
) -> list[float]:
    """A row in the order of `Column`, from up to four poses' beginnings and shares."""
    firsts, shares = zip(*poses, *[(poses[0][0], 0.0)] * (4 - len(poses)), strict=True)
    return [*matrix, *looks, *reach, *shape, *firsts, *shares]


@Kernel
def stamp_marks_and_sprites(
    stamps: Matrix,
    marks: MarkRows,
    texels: Texels,
    haze: Vector,
    light: Light,
    left: int,
    right: int,
) -> None:
    """Lay the stamps, in order, behind what the columns from `left` to `right` hold."""
    run = np.empty((_TAPER + 1, _RUN), np.float32)
    line = np.zeros(light.shape[1], np.uint64)
    for n in range(len(stamps)):
        stamp = stamps[n]
        hidden = stamp[Column.RIGHT.value] < left or stamp[Column.LEFT.value] > right
        if hidden or (n > 0 and stamps[n - 1, Column.PAIRED.value]):
            continue
        if stamp[Column.ROWS.value]:
            other = stamps[n + 1] if stamp[Column.PAIRED.value] else stamp
            _lay_sprites(stamp, other, texels, haze, line, light, left, right)
            continue
        count = int(stamp[Column.COUNT.value])
        for first in range(0, count, _RUN):
            length = min(count - first, _RUN)
            _move(stamp, marks, first, length, haze, run)
            _measure(run, length)
            for k in range(length):
                _fetch_block(run, min(k + _AHEAD, length - 1), light)
                _lay_mark(run, k, f32(stamp[Column.GLOSS.value]), light, left, right)


@inline
def _move(
    stamp: Vector, marks: MarkRows, first: int, length: int, haze: Vector, run: Floats
) -> None:
    """Fill the run with marks mixed from four poses, in pixels and in the haze."""
    count = int(stamp[Column.COUNT.value])
    starts, shares = stamp[Column.FIRST.value :], stamp[Column.SHARE.value :]
    for row in range(len(UNITS)):
        at = row * count + first
        a, b = marks[int(starts[0]) + at :], marks[int(starts[1]) + at :]
        c, d = marks[int(starts[2]) + at :], marks[int(starts[3]) + at :]
        p, q = f32(shares[0]) * UNITS[row], f32(shares[1]) * UNITS[row]
        r, s = f32(shares[2]) * UNITS[row], f32(shares[3]) * UNITS[row]
        values = run[row]
        for k in range(length):
            values[k] = f32(a[k]) * p + f32(b[k]) * q + f32(c[k]) * r + f32(d[k]) * s
    xx, xy, x0 = f32(stamp[0]), f32(stamp[1]), f32(stamp[2])
    yx, yy, y0 = f32(stamp[3]), f32(stamp[4]), f32(stamp[5])
    for end in (_AX, _BX):
        xs, ys = run[end], run[end + 1]
        for k in range(length):
            xs[k], ys[k] = xx * xs[k] + xy * ys[k] + x0, yx * xs[k] + yy * ys[k] + y0
    scale = f32(math.sqrt(abs(xx * yy - xy * yx)))
    hazy = f32(stamp[Column.HAZE.value])
    for row in range(_FIRST, len(UNITS)):
        is_colour = _RED <= row <= _BLUE
        factor = f32(stamp[Column.OPACITY.value]) if row == _OPACITY else scale
        factor = f32(1) - hazy if is_colour else factor
        added = hazy * f32(haze[row - _RED]) if is_colour else f32(0)
        values = run[row]
        for k in range(length):
            values[k] = max(values[k], f32(0)) * factor + added


@inline
def _measure(run: Floats, length: int) -> None:
    """Each mark's length, direction and taper."""
    axs, ays, bxs, bys = run[_AX], run[_AY], run[_BX], run[_BY]
    spans, uxs, uys, tapers = run[_SPAN], run[_UX], run[_UY], run[_TAPER]
    firsts, lasts = run[_FIRST], run[_LAST]
    for k in range(length):
        spans[k] = np.sqrt(
            (bxs[k] - axs[k]) * (bxs[k] - axs[k]) + (bys[k] - ays[k]) * (bys[k] - ays[k])
        )
    for k in range(length):
        uxs[k] = (bxs[k] - axs[k] + _NO_LENGTH * f32(spans[k] == 0)) / max(spans[k], _NO_LENGTH)
    for k in range(length):
        uys[k] = (bys[k] - ays[k]) / max(spans[k], _NO_LENGTH)
    for k in range(length):
        tapers[k] = (lasts[k] - firsts[k]) / max(spans[k], _NO_LENGTH)


@inline
def _fetch_block(run: Floats, k: int, light: Light) -> None:
    """A mark's first. Waiting for those pixels would take a fifth of the time."""
    x = int(min(run[_AX, k], run[_BX, k]) - run[_FIRST, k])
    y = int(min(run[_AY, k], run[_BY, k]) - run[_FIRST, k])
    for row in range(y, y + BLOCK):
        fetch_soon(light, 4 * (row * light.shape[1] + x))
        fetch_soon(light, 4 * (row * light.shape[1] + x) + 15)


@inline
def _lay_mark(run: Floats, k: int, gloss: np.float32, light: Light, left: int, right: int) -> None:
    """In blocks of four by four pixels. Most marks need only one."""
    ax, ay, bx, by = run[_AX, k], run[_AY, k], run[_BX, k], run[_BY, k]
    reach = max(run[_FIRST, k], run[_LAST, k])
    west, east = max(min(ax, bx) - reach, f32(left)), min(max(ax, bx) + reach, f32(right))
    south, north = max(min(ay, by) - reach, f32(0)), min(max(ay, by) + reach, f32(len(light)))
    if not (west < east and south < north and reach > 0):
        return
    ux, uy = run[_UX, k], run[_UY, k]
    slanted = run[_SPAN, k] > f32(3 * BLOCK) and abs(uy) > f32(1e-3)
    row = int(south)
    while row < north:
        start, stop = west, east
        if slanted:  # most of its box is empty
            middle = ax + (f32(row + BLOCK / 2) - ay) * ux / uy
            wide = (reach + f32(0.5) + f32(BLOCK / 2) * abs(ux)) / abs(uy)
            start, stop = max(middle - wide, west), min(middle + wide, east)
        column = int(start)
        while column < stop:
            _lay_block(run, k, gloss if reach > f32(0.75) else f32(0), light, column, row, right)
            column += BLOCK
        row += BLOCK


@inline
def _lay_block(
    run: Floats, k: int, gloss: np.float32, light: Light, column: int, row: int, right: int
) -> None:
    """With the cover and the shading of `splat.py`."""
    zero, half, one = sixteen_of(f32(0)), sixteen_of(f32(0.5)), sixteen_of(f32(1))
    # At an edge the block is moved back, and leaves out the pixels that are not its own.
    x, y = min(column, right - BLOCK), min(row, len(light) - BLOCK)
    xs, ys = sixteen_at(_MIDDLES, 0), sixteen_at(_MIDDLES, 16)
    dx, dy = xs + sixteen_of(f32(x) - run[_AX, k]), ys + sixteen_of(f32(y) - run[_AY, k])
    ux, uy, span = sixteen_of(run[_UX, k]), sixteen_of(run[_UY, k]), sixteen_of(run[_SPAN, k])
    along, across = dx * ux + dy * uy, dy * ux - dx * uy
    nearest = lesser(greater(along, zero), span)
    radius = sixteen_of(run[_FIRST, k]) + sixteen_of(run[_TAPER, k]) * nearest
    cap = radius * sixteen_of(_CAP)
    cover = _overlap(across, zero - radius, radius) * _overlap(along, zero - cap, span + cap)
    if max(run[_FIRST, k], run[_LAST, k]) > f32(0.5):
        beyond = along - nearest
        thick = _share(radius + half - root(beyond * beyond + across * across))
        cover = cover + (thick - cover) * _share(radius + radius - one)
    cover = cover * sixteen_of(run[_OPACITY, k])
    if x != column or y != row:
        cover = cover * _share(xs + sixteen_of(f32(x - column + 0.5)))
        cover = cover * _share(ys + sixteen_of(f32(y - row + 0.5)))
    shine = cover
    if gloss > 0:
        inverse = one / greater(radius, half)
        u, v = (along if run[_SPAN, k] <= _NO_LENGTH else zero) * inverse, across * inverse
        lamp_x, lamp_y = sixteen_of(f32(LAMP[0])), sixteen_of(f32(LAMP[1]))
        lit = u * (lamp_x * ux + lamp_y * uy) + v * (lamp_y * ux - lamp_x * uy)
        lit = greater(
            lit + sixteen_of(f32(LAMP[2])) * root(greater(one - u * u - v * v, zero)), zero
        )
        shade = sixteen_of(f32(1.35)) * lit * lit - sixteen_of(f32(0.82))
        shine = cover * (one + shade * sixteen_of(gloss) * _share(radius - sixteen_of(f32(0.75))))
    colour = _colour(run[_RED, k], run[_GREEN, k], run[_BLUE, k])
    # All rows are read before any is written: rows may lie 4,096 bytes apart, and then look alike.
    first, stride = 4 * (y * light.shape[1] + x), 4 * light.shape[1]
    a, b = sixteen_at(light, first), sixteen_at(light, first + stride)
    c, d = sixteen_at(light, first + 2 * stride), sixteen_at(light, first + 3 * stride)
    shine, cover = _lay_row(a, shine, cover, colour, light, first)
    shine, cover = _lay_row(b, shine, cover, colour, light, first + stride)
    shine, cover = _lay_row(c, shine, cover, colour, light, first + 2 * stride)
    _lay_row(d, shine, cover, colour, light, first + 3 * stride)


@inline
def _lay_row(
    pixels: Sixteen, shine: Sixteen, cover: Sixteen, colour: Sixteen, light: Light, at: int
) -> tuple[Sixteen, Sixteen]:
    """Lay a block's first row behind four pixels. Gives the block with its next row first."""
    added = first_four_spread(shine) * colour + first_four_spread(cover) * sixteen_at(_CHANNELS, 48)
    put_sixteen(light, at, pixels + added * (sixteen_of(f32(1)) - fourths_spread(pixels)))
    return moved_down(shine), moved_down(cover)


@inline
def _overlap(x: Sixteen, low: Sixteen, high: Sixteen) -> Sixteen:
    """How much of a pixel round x lies between low and high."""
    half = sixteen_of(f32(0.5))
    return greater(lesser(x + half, high) - greater(x - half, low), sixteen_of(f32(0)))


@inline
def _share(value: Sixteen) -> Sixteen:
    return lesser(greater(value, sixteen_of(f32(0))), sixteen_of(f32(1)))


@inline
def _lay_sprites(
    one: Vector,
    other: Vector,
    texels: Texels,
    haze: Vector,
    line: Texels,
    light: Light,
    left: int,
    right: int,
) -> None:
    """Two sprites, mixed by the second's share, or one. The `line` is all zero, and is left so."""
    low, high = _rows_of(one)
    other_low, other_high = _rows_of(other)
    weight = int(other[Column.SHARE.value] * 32 + 0.5) if one[Column.PAIRED.value] else 0
    hazy = f32(one[Column.HAZE.value])
    alphas, ones = sixteen_at(_CHANNELS, 48), sixteen_of(f32(1))
    opacity = sixteen_of(f32(one[Column.OPACITY.value] / FULL / 32))
    kept = (ones - (ones - alphas) * sixteen_of(hazy)) * opacity
    added = _colour(f32(haze[0]) * hazy, f32(haze[1]) * hazy, f32(haze[2]) * hazy) * opacity
    for row in range(max(min(low, other_low), 0), min(max(high, other_high), len(light))):
        first, last = _add_row(one, texels, row, left, right, 32 - weight, line)
        if weight:
            start, stop = _add_row(other, texels, row, left, right, weight, line)
            first, last = min(first, start), max(last, stop)
        for column in range(first, last, BLOCK):
            x = min(column, right - BLOCK)
            at = 4 * (row * light.shape[1] + x)
            sums, pixels = sixteen_shorts_at(line, x), sixteen_at(light, at)
            shown = sums * kept + fourths_spread(sums) * added
            put_sixteen(light, at, pixels + shown * (ones - fourths_spread(pixels)))
            for pixel in range(BLOCK):
                line[np.uint64(x + pixel)] = 0


@inline
def _rows_of(stamp: Vector) -> tuple[int, int]:
    across, up = stamp[3] * stamp[Column.COUNT.value], stamp[4] * stamp[Column.ROWS.value]
    low = stamp[5] + min(across, 0.0) + min(up, 0.0)
    return math.floor(low), math.ceil(low + abs(across) + abs(up))


@inline
def _add_row(
    stamp: Vector, texels: Texels, row: int, left: int, right: int, weight: int, line: Texels
) -> tuple[int, int]:
    """Add 32nds of a sprite to a row's line, and give the columns that this takes.

    It has no branches, and blends all four channels in one whole number."""
    width, height = int(stamp[Column.COUNT.value]), int(stamp[Column.ROWS.value])
    # Places are in 65,536ths of a texel, from the first one's middle.
    inverse = 65536 / (stamp[0] * stamp[4] - stamp[1] * stamp[3])
    dx, dy = 0.5 - stamp[2], row + 0.5 - stamp[5]
    u0 = math.floor((stamp[4] * dx - stamp[1] * dy) * inverse) + _TO_MIDDLE
    v0 = math.floor((stamp[0] * dy - stamp[3] * dx) * inverse) + _TO_MIDDLE
    du, dv = round(stamp[4] * inverse), round(-stamp[3] * inverse)
    first, last = _within(u0, du, (width - 1) << 16, left, right)
    first, last = _within(v0, dv, (height - 1) << 16, first, last)
    start, one = int(stamp[Column.FIRST.value]), np.uint64(1)
    for column in range(first, last):
        u, v = u0 + column * du, v0 + column * dv
        at = np.uint64(start + (v >> 16) * width + (u >> 16))
        above = at + np.uint64(width)
        across, up = np.uint64(u >> 11 & 31), np.uint64(v >> 11 & 31)
        lower = _mixed(texels[at], texels[at + one], across)
        upper = _mixed(texels[above], texels[above + one], across)
        line[np.uint64(column)] += _mixed(lower, upper, up) * np.uint64(weight)
    return (first, last) if first < last else (right, left)


@inline
def _within(start: int, step: int, limit: int, first: int, last: int) -> tuple[int, int]:
    """Those columns from first to last, for which 0 <= start + column * step < limit."""
    if step == 0:
        return first, last if 0 <= start < limit else first
    low, high = (-start, limit - 1 - start) if step > 0 else (limit - 1 - start, -start)
    return max(first, math.ceil(low / step)), min(last, math.floor(high / step) + 1)


@inline
def _mixed(one: np.uint64, other: np.uint64, share: np.uint64) -> np.uint64:
    """By 32nds."""
    return (one * (np.uint64(32) - share) + other * share + _HALVES) >> np.uint64(5) & _ELEVEN_BITS


@inline
def _colour(red: np.float32, green: np.float32, blue: np.float32) -> Sixteen:
    """For four pixels, with no cover."""
    colour = sixteen_of(red) * sixteen_at(_CHANNELS, 0) + sixteen_of(green) * sixteen_at(
        _CHANNELS, 16
    )
    return colour + sixteen_of(blue) * sixteen_at(_CHANNELS, 32)
