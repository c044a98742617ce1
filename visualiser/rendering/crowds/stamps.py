"""Laying a whole crowd in one pass, from the front to the back, so that what is hidden is skipped.

A copy is stamped from two poses of its form, between which it lies in time. A pose is a list of
marks, or a sprite, in a plane where the form's foot is at 0 and its height is 1.
"""

import math
from enum import IntEnum
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout, Matrix, Vector
from visualiser.core.native.kernels import Kernel, inline
from visualiser.rendering.light import LAMP, Light, f32

MarkRows = Annotated[NDArray[np.int16], Layout("int16", 1)]
# Premultiplied linear red, green, blue and cover, from 0 to FULL, each in 16 bits of its own.
Texels = Annotated[NDArray[np.uint64], Layout("uint64", 1)]
Floats = NDArray[np.float32]

# Marks are ten rows of 16 bits: two ends, two radii, a colour and an opacity. Their units:
UNITS = np.array([2**-13] * 4 + [2**-16] * 2 + [2**-12] * 4, f32)
_AX, _AY, _BX, _BY, _FIRST, _LAST, _RED, _GREEN, _BLUE, _OPACITY = range(len(UNITS))
FULL = 2047

_RUN = 256  # marks that are moved with vector instructions, before they are drawn
_TINY = f32(1.0)  # pixels of length or width, below which a mark is drawn as a point
_OPAQUE = f32(0.995)
_LANES = np.uint64(0x07FF_07FF_07FF_07FF)
_HALVES = np.uint64(0x0010_0010_0010_0010)


class Column(IntEnum):
    """Of a stamp. From XX to Y0 is the matrix from a pose's plane, or its texels, to pixels."""

    XX = 0
    XY = 1
    X0 = 2
    YX = 3
    YY = 4
    Y0 = 5
    FIRST = 6  # where the earlier pose begins in its array
    SECOND = 7  # and the later one, if they are marks
    SHARE = 8  # of the way to that one; a sprite's weight
    COUNT = 9  # of marks; a sprite's width
    ROWS = 10  # a sprite's height; 0 for marks
    OPACITY = 11
    HAZE = 12
    GLOSS = 13
    LEFT = 14  # of the pixels that it can reach
    RIGHT = 15
    PAIRED = 16  # 1 if the next stamp is the sprite that this one is fading into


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
    run = np.empty((len(UNITS), _RUN), np.float32)
    line = np.empty(light.shape[1], np.uint64)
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
            for k in range(length):
                _lay_mark(run, k, f32(stamp[Column.GLOSS.value]), light, left, right)


@inline
def _move(
    stamp: Vector, marks: MarkRows, first: int, length: int, haze: Vector, run: Floats
) -> None:
    """Fill the run with marks between the two poses, in pixels and in the haze."""
    count = int(stamp[Column.COUNT.value])
    share = f32(stamp[Column.SHARE.value])
    for row in range(len(UNITS)):
        before = marks[int(stamp[Column.FIRST.value]) + row * count + first :]
        after = marks[int(stamp[Column.SECOND.value]) + row * count + first :]
        values, unit = run[row], UNITS[row]
        for k in range(length):
            values[k] = (f32(before[k]) + (f32(after[k]) - f32(before[k])) * share) * unit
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
            values[k] = values[k] * factor + added


@inline
def _lay_mark(run: Floats, k: int, gloss: np.float32, light: Light, left: int, right: int) -> None:
    ax, ay, bx, by = run[_AX, k], run[_AY, k], run[_BX, k], run[_BY, k]
    first, last = run[_FIRST, k], run[_LAST, k]
    reach = max(first, last)
    half = f32(0.5)
    west, east = min(ax, bx) - reach, max(ax, bx) + reach
    south, north = min(ay, by) - reach, max(ay, by) + reach
    if east <= f32(left - 1) or west >= f32(right + 1) or north <= 0 or south >= len(light):
        return
    span = np.sqrt((bx - ax) * (bx - ax) + (by - ay) * (by - ay))
    opacity = run[_OPACITY, k]
    if reach <= half * _TINY and span < f32(6) * _TINY:
        # A thin mark is a few points, each shared out among four pixels.
        points = int(span / _TINY * f32(0.75)) + 1
        area = (first + last) * (span + f32(0.785) * (first + last)) * opacity / f32(points)
        for point in range(points):
            along = (f32(point) + half) / f32(points)
            _lay_point(
                run, k, ax + (bx - ax) * along, ay + (by - ay) * along, area, light, left, right
            )
        return
    inverse = f32(1) / max(span, f32(1e-4))
    ux, uy = ((bx - ax) * inverse, (by - ay) * inverse) if span > f32(1e-4) else (f32(1), f32(0))
    taper = (last - first) * inverse
    slanted = span > f32(6) and abs(uy) > f32(1e-3)
    slope, wide = (ux / uy, (reach + half) / abs(uy)) if slanted else (f32(0), f32(0))
    west, east = max(west, f32(left)), min(east, f32(right))
    for row in range(int(max(south, f32(0))), min(int(north) + 1, len(light))):
        dy = f32(row) + half - ay
        start, stop = west, east
        if slanted:  # most of its box is empty
            start = min(max(ax + dy * slope - wide + half, west), east)
            stop = max(min(ax + dy * slope + wide - half, east), west)
        for column in range(int(start), min(int(stop) + 1, right)):
            room = f32(1) - light[np.uint64(row), np.uint64(column), 3]
            if room < f32(1) - _OPAQUE:
                continue
            dx = f32(column) + half - ax
            along, across = dx * ux + dy * uy, dy * ux - dx * uy
            nearest = min(max(along, f32(0)), span)
            radius = first + taper * nearest
            gap = np.sqrt((along - nearest) * (along - nearest) + across * across)
            cover = min(max(radius + half - gap, f32(0)), min(radius + radius, f32(1)))
            cover *= opacity * room
            shine = cover
            if radius > f32(0.75) and gloss > 0:
                x = (along if span <= f32(1e-4) else f32(0)) / radius
                y = across / radius
                lit = x * (f32(LAMP[0]) * ux + f32(LAMP[1]) * uy)
                lit += y * (f32(LAMP[1]) * ux - f32(LAMP[0]) * uy)
                lit = max(lit + f32(LAMP[2]) * np.sqrt(max(f32(1) - x * x - y * y, f32(0))), f32(0))
                shade = f32(1.35) * lit * lit - f32(0.82)
                shine *= f32(1) + shade * gloss * min(radius - f32(0.75), f32(1))
            _add(run, k, shine, cover, light, row, column)


@inline
def _lay_point(
    run: Floats,
    k: int,
    x: np.float32,
    y: np.float32,
    area: np.float32,
    light: Light,
    left: int,
    right: int,
) -> None:
    x, y = x - f32(0.5), y - f32(0.5)
    column, row = int(np.floor(x)), int(np.floor(y))
    across, up = x - f32(column), y - f32(row)
    for j in range(2):
        for i in range(2):
            if left <= column + i < right and 0 <= row + j < len(light):
                share = (across if i else f32(1) - across) * (up if j else f32(1) - up)
                room = f32(1) - light[np.uint64(row + j), np.uint64(column + i), 3]
                cover = min(area * share, f32(1)) * room
                _add(run, k, cover, cover, light, row + j, column + i)


@inline
def _add(
    run: Floats, k: int, shine: np.float32, cover: np.float32, light: Light, row: int, column: int
) -> None:
    y, x = np.uint64(row), np.uint64(column)
    light[y, x, 0] += run[_RED, k] * shine
    light[y, x, 1] += run[_GREEN, k] * shine
    light[y, x, 2] += run[_BLUE, k] * shine
    light[y, x, 3] += cover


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
    """Two sprites, mixed by the second's share, or one. Each has a rim of empty texels."""
    paired = one[Column.PAIRED.value] > 0
    low, high = _rows_of(one)
    other_low, other_high = _rows_of(other)
    opacity = f32(one[Column.OPACITY.value] / FULL)
    hazy = f32(one[Column.HAZE.value])
    haze_red, haze_green, haze_blue = f32(haze[0]) * hazy, f32(haze[1]) * hazy, f32(haze[2]) * hazy
    weight = np.uint64(int(other[Column.SHARE.value] * 32 + 0.5) if paired else 0)
    first = max(int(min(one[Column.LEFT.value], other[Column.LEFT.value])), left)
    last = min(int(max(one[Column.RIGHT.value], other[Column.RIGHT.value])) + 1, right)
    for row in range(max(min(low, other_low), 0), min(max(high, other_high), len(light))):
        pixels = light[row]
        line[first:last] = 0
        _sample(one, texels, row, first, last, np.uint64(32) - weight, pixels, line)
        if weight:
            _sample(other, texels, row, first, last, weight, pixels, line)
        for column in range(np.uint64(first), np.uint64(max(last, first))):
            if line[column]:
                texel = (line[column] + _HALVES) >> np.uint64(5) & _LANES
                room = (f32(1) - pixels[column, 3]) * opacity
                cover = _lane(texel, 3) * room
                room *= f32(1) - hazy
                pixels[column, 0] += _lane(texel, 0) * room + haze_red * cover
                pixels[column, 1] += _lane(texel, 1) * room + haze_green * cover
                pixels[column, 2] += _lane(texel, 2) * room + haze_blue * cover
                pixels[column, 3] += cover


@inline
def _rows_of(stamp: Vector) -> tuple[int, int]:
    across, up = stamp[3] * stamp[Column.COUNT.value], stamp[4] * stamp[Column.ROWS.value]
    low = stamp[5] + min(across, 0.0) + min(up, 0.0)
    return math.floor(low), math.ceil(low + abs(across) + abs(up))


@inline
def _sample(
    stamp: Vector,
    texels: Texels,
    row: int,
    first: int,
    last: int,
    weight: np.uint64,
    pixels: Floats,
    line: Texels,
) -> None:
    """Add a row of a sprite to the line. All four channels are blended in one whole number."""
    width, height = int(stamp[Column.COUNT.value]), int(stamp[Column.ROWS.value])
    inverse = 1 / (stamp[0] * stamp[4] - stamp[1] * stamp[3])
    dx, dy = first + 0.5 - stamp[2], row + 0.5 - stamp[5]
    # Places among the texels' middles, in 65,536ths.
    u = int(((stamp[4] * dx - stamp[1] * dy) * inverse - 0.5) * 65536) + 1024
    v = int(((stamp[0] * dy - stamp[3] * dx) * inverse - 0.5) * 65536) + 1024
    du, dv = int(stamp[4] * inverse * 65536), int(-stamp[3] * inverse * 65536)
    start = int(stamp[Column.FIRST.value])
    for step in range(last - first):
        x, y = u + step * du, v + step * dv
        column = np.uint64(first + step)
        inside = 0 <= x < (width - 1) << 16 and 0 <= y < (height - 1) << 16
        if not inside or pixels[column, 3] > _OPAQUE:
            continue
        at = np.uint64(start + (y >> 16) * width + (x >> 16))
        above = at + np.uint64(width)
        a, b, c, d = (
            texels[at],
            texels[at + np.uint64(1)],
            texels[above],
            texels[above + np.uint64(1)],
        )
        if a | b | c | d:
            across, up = np.uint64(x >> 11 & 31), np.uint64(y >> 11 & 31)
            line[column] += _mixed(_mixed(a, b, across), _mixed(c, d, across), up) * weight


@inline
def _mixed(one: np.uint64, other: np.uint64, share: np.uint64) -> np.uint64:
    """By 32nds."""
    return (one * (np.uint64(32) - share) + other * share + _HALVES) >> np.uint64(5) & _LANES


@inline
def _lane(texel: np.uint64, number: int) -> np.float32:
    return f32(np.int32(texel >> np.uint64(16 * number) & np.uint64(FULL)))
