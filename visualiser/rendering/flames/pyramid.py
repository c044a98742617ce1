"""Spreading light by a different amount at every pixel, in a time that does not depend on how far.

On the way down, each level hands what must be spread further to one of half its size. On the way
up, each is enlarged and added to the last. A level is rows of planes, as `exposure.py` names them.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout
from visualiser.core.native.kernels import Kernel, inline
from visualiser.core.native.simd.reals import SINGLE
from visualiser.core.native.simd.stages import Singles, run_stage
from visualiser.rendering.flames.exposure import BLUE, GREEN, HITS, LIGHT, RED, SPREAD
from visualiser.rendering.light import Encoded, Light

Level = Annotated[NDArray[np.float32], Layout("float32", 3, writable=True)]
Cells = Annotated[NDArray[np.uint32], Layout("uint32", 3, writable=True)]  # cores, rows, words
Row = NDArray[np.float32]
Words = NDArray[np.uint32]

f32 = np.float32
PLANES = HITS + 1
# Spare columns of a level. With this many, planes do not share lines of the cache.
ROOM = SINGLE.lanes


def is_ready() -> bool:
    return all([descend_from_cells.ready(), descend.ready(), ascend.ready(), finish.ready()])


@Kernel
def descend_from_cells(
    cells: Cells,
    clears: bool,
    each_cell: int,
    each_pixel: int,
    settings: Singles,
    level: Level,
    coarser: Level,
    bottom: int,
    top: int,
) -> None:
    """Expose the cells, and share their light between the finest level and the next.

    `bottom` and `top` are rows of the `coarser`. `each_cell` and `each_pixel` are stages."""
    stride = level.shape[2]
    width = stride - ROOM
    fineness = cells.shape[1] // len(level)
    pixels = np.zeros((PLANES, stride), np.float32)
    fine = np.zeros((PLANES, width * fineness + ROOM), np.float32) if fineness > 1 else pixels
    words = np.zeros(cells.shape[2], np.uint32)
    for y in range(2 * bottom, 2 * top):
        kept = level[y].ctypes.data
        for row in range(y * fineness, (y + 1) * fineness):
            for part in range(len(cells)):
                _take(cells[part, row], words, part > 0, clears)
            _unpack(words, fine[HITS], fine[RED], fine[GREEN], fine[BLUE])
            if each_cell:
                count = width * fineness
                run_stage(
                    each_cell, 0, fine.ctypes.data, fine.shape[1], settings.ctypes.data, count
                )
            for plane in range(PLANES if fineness > 1 else 0):
                weight = f32(1 if plane == HITS else 1 / fineness**2)
                _shrink(fine[plane], pixels[plane], width, fineness, weight, row % fineness > 0)
        run_stage(each_pixel, kept, pixels.ctypes.data, stride, settings.ctypes.data, width)
        for plane in range(PLANES):
            _halve(pixels[plane], coarser[y // 2, plane], width // 2, y % 2 > 0)


@Kernel
def descend(
    stage: int, settings: Singles, level: Level, coarser: Level, bottom: int, top: int
) -> None:
    stride = level.shape[2]
    width = stride - ROOM
    work = np.zeros((PLANES, stride), np.float32)
    for y in range(2 * bottom, 2 * top):
        run_stage(
            stage, level[y].ctypes.data, work.ctypes.data, stride, settings.ctypes.data, width
        )
        for plane in range(PLANES):
            _halve(work[plane], coarser[y // 2, plane], width // 2, y % 2 > 0)


@Kernel
def ascend(level: Level, coarser: Level, bottom: int, top: int) -> None:
    width = level.shape[2] - ROOM
    between = np.empty(width // 2 + 2, np.float32)
    line = np.empty(width, np.float32)
    for y in range(bottom, top):
        for plane in range(SPREAD):
            _enlarge(coarser, y, plane, between, line)
            own = level[y, plane]
            for x in range(width):
                own[x] += line[x]


@Kernel
def finish(
    soften: int,
    ending: int,
    settings: Singles,
    level: Level,
    coarser: Level,
    left: int,
    lowest: int,
    light: Light,
    pixels: Encoded,
    bottom: int,
    top: int,
) -> None:
    """Add the coarser level to the finest, blur by 1, 2, 1, and run the `ending` stage.

    The result goes over the `light` if that has any rows, and otherwise into the `pixels`. Either
    begins at the level's column `left` and row `lowest`."""
    stride = level.shape[2]
    width = stride - ROOM
    between = np.empty(width // 2 + 2, np.float32)
    work = np.zeros((PLANES, stride), np.float32)
    blurred = np.zeros((3, SPREAD, width), np.float32)  # along the last three rows
    for y in range(lowest + bottom - 1, lowest + top + 1):
        row = min(max(y, 0), len(level) - 1)
        for plane in range(SPREAD):
            _enlarge(coarser, row, plane, between, work[plane])
        run_stage(soften, level[row].ctypes.data, work.ctypes.data, stride, 0, width)
        for plane in range(SPREAD):
            _blur_along(work[plane], blurred[y % 3, plane])
        if y <= lowest + bottom:
            continue
        for plane in range(SPREAD):
            below, own, above = blurred[(y - 2) % 3], blurred[(y - 1) % 3], blurred[y % 3]
            _blur(below[plane], own[plane], above[plane], work[plane], width)
        kept = level[y - 1].ctypes.data
        run_stage(ending, kept, work.ctypes.data, stride, settings.ctypes.data, width)
        if len(light):
            _lay(work[:, left:], light[y - 1 - lowest])
        else:
            packed, target = work[RED].view(np.uint32), pixels[len(pixels) - y + lowest]
            for x in range(len(target)):
                target[x] = packed[x]


@inline
def _take(words: Words, sums: Words, adds: bool, clears: bool) -> None:
    for x in range(len(words)):
        sums[x] = words[x] + (sums[x] if adds else np.uint32(0))
    for x in range(len(words) if clears else 0):
        words[x] = 0


@inline
def _unpack(words: Words, hits: Row, red: Row, green: Row, blue: Row) -> None:
    for x in range(len(words) // 4):
        hits[x] = words[4 * x]
        red[x] = words[4 * x + 1]
        green[x] = words[4 * x + 2]
        blue[x] = words[4 * x + 3]


@inline
def _shrink(fine: Row, row: Row, width: int, by: int, weight: np.float32, adds: bool) -> None:
    for x in range(np.uint64(width)):
        total = f32(0)
        for k in range(np.uint64(by)):
            total += fine[np.uint64(by) * x + k]
        row[x] = row[x] * f32(adds) + total * weight


@inline
def _halve(fine: Row, row: Row, width: int, adds: bool) -> None:
    for x in range(width):
        row[x] = row[x] * f32(adds) + (fine[2 * x] + fine[2 * x + 1]) * f32(0.25)


@inline
def _enlarge(coarser: Level, y: int, plane: int, between: Row, row: Row) -> None:
    near = coarser[y // 2, plane]
    far = coarser[min(max(y // 2 + 2 * (y % 2) - 1, 0), len(coarser) - 1), plane]
    width = len(between) - 2
    for x in range(width):
        between[x + 1] = f32(0.75) * near[x] + f32(0.25) * far[x]
    between[0], between[-1] = between[1], between[-2]
    for x in range(width):
        own = f32(0.75) * between[x + 1]
        row[2 * x] = own + f32(0.25) * between[x]
        row[2 * x + 1] = own + f32(0.25) * between[x + 2]


@inline
def _blur_along(line: Row, row: Row) -> None:
    last = len(row) - 1
    _blur(line, line[1:], line[2:], row[1:], last - 1)
    row[0], row[last] = line[0], line[last]


@inline
def _blur(before: Row, own: Row, after: Row, row: Row, width: int) -> None:
    for x in range(width):
        row[x] = (before[x] + after[x]) * f32(0.25) + own[x] * f32(0.5)


@inline
def _lay(work: Row, light: Row) -> None:
    for x in range(len(light)):
        through = f32(1) - work[LIGHT, x]
        for channel in range(4):
            light[x, channel] = light[x, channel] * through + work[channel, x]
