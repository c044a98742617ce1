"""Turning a density's histogram into light on the CPU, as `density.frag` does.

A draft has fewer points and coarser cells than the finished frame. The tone curve is not straight,
so it would look brighter. Each pixel is therefore given the light that its hits can be
expected to have once they are spread over those finer cells.
"""

import math
from functools import partial
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colour.palette import STEPS
from visualiser.core.drawables import Density
from visualiser.core.native.arrays import Layout
from visualiser.core.native.kernels import Kernel, inline
from visualiser.core.runtime.cores import in_parallel, shares_of
from visualiser.rendering.canvas import CpuCanvas, PaletteLookup
from visualiser.rendering.densities.histogram import Histogram, Parts
from visualiser.rendering.light import Light, lay

Table = Annotated[NDArray[np.float32], Layout("float32", 2)]
Counts = NDArray[np.uint32]

f32 = np.float32
_SPAN = 16  # pixels that are passed over together, if all are empty
_TONES = 1024
# The curve has a row for each count of hits below this, and then one for every 64.
_SINGLES = 1024
_COARSE_BITS = 6
_HITS = np.append(np.arange(_SINGLES), (np.arange(_SINGLES) + 0.5) * 2**_COARSE_BITS)
_GLOW, _COVER, _TONE = range(3)  # its columns


def is_ready() -> bool:
    return all([crowding.ready(), _lay.ready()])


def lay_density(
    density: Density, histogram: Histogram, per_hit: float, imitated: float, canvas: CpuCanvas
) -> None:
    """`per_hit` is a hit's share of the typical density, once all points are there.

    A draft is made as bright as a frame with `imitated` cells along a pixel's side."""
    parts = histogram.parts
    if canvas.hurried:
        chance = histogram.crowding or crowding(parts)
        used_cells = imitated ** -math.log2(min(max(chance, 0.25), 1))
        curve = _curve(density.count / max(histogram.count, 1), per_hit, imitated**2, used_cells)
    else:
        curve = _curve(1, per_hit, 1, 1)
    colours = _colours(density, canvas.palette)
    draw = partial(_lay, parts, curve, colours, density.in_space, density.toned_by_density)
    in_parallel(partial(draw, canvas.light, *rows) for rows in shares_of(len(canvas.light)))


def _curve(boost: float, per_hit: float, cells: float, used_cells: float) -> Table:
    """Glow, cover and tone for each number of hits, if those fall by chance on a pixel's cells."""
    hits = _HITS * boost
    filled = used_cells * (1 - (1 - 1 / used_cells) ** hits)
    level = 0.3 * np.log2(1 + 3 * hits / np.maximum(filled, 1) * per_hit * cells)
    cover = level / np.sqrt(1 + level**2)
    shown = cover * filled / cells
    tone = np.minimum(0.55 * level, 1)
    return np.column_stack([shown * (0.7 + 0.3 * cover), shown, tone]).astype(f32)


def _colours(density: Density, palette: PaletteLookup) -> Table:
    """The palette's premultiplied colours, for evenly spaced tones."""
    tones = np.linspace(0, 1, _TONES)
    entries = np.floor((tones * palette.frequency + palette.shift) * STEPS + 0.5).astype(int)
    given = np.atleast_1d(density.opacity)
    opacities = np.interp(tones, np.linspace(0, 1, len(given)), given)[:, None]
    colours = palette.table.take(entries, axis=0, mode="wrap")
    return np.hstack([colours * opacities, opacities]).astype(f32)


@Kernel
def crowding(parts: Parts) -> float:
    """The chance that two hits in a block of two by two cells are in the same cell.

    It is a quarter in a solid area and a half on a line, and holds at finer scales too."""
    _, height, width = parts.shape
    chances = 0.25
    weights = 1.0
    for row in range(0, height - 1, 2 * (height // 64 + 1)):
        for column in range(0, width - 1, 2):
            hits = 0.0
            pairs = 0.0
            for cell in range(4):
                own = 0.0
                for part in range(len(parts)):
                    own += np.uint32(parts[part, row + cell // 2, column + cell % 2])
                hits += own
                pairs += own * (own - 1)
            if hits > 1:
                weights += math.sqrt(hits - 1)
                chances += math.sqrt(hits - 1) * pairs / (hits * (hits - 1))
    return chances / weights


@Kernel
def _lay(
    parts: Parts,
    curve: Table,
    colours: Table,
    in_space: bool,
    toned_by_density: bool,
    light: Light,
    bottom: int,
    top: int,
) -> None:
    width = light.shape[1]
    fineness = parts.shape[2] // width
    share = f32(1 / fineness**2)
    hits = np.empty((fineness, width * fineness), np.uint32)
    tones = np.empty((fineness, width * fineness), np.uint32)
    for row in range(bottom, top):
        for y in range(fineness):
            _sum_lanes(parts, row * fineness + y, in_space, hits[y], tones[y])
        for first in range(0, width, _SPAN):
            last = min(first + _SPAN, width)
            seen = np.uint32(0)
            for y in range(fineness):
                for x in range(np.uint64(first * fineness), np.uint64(last * fineness)):
                    seen |= hits[y, x]
            for column in range(first, last if seen else first):
                red = green = blue = cover = f32(0)
                for y in range(np.uint64(fineness)):
                    for x in range(
                        np.uint64(column * fineness), np.uint64((column + 1) * fineness)
                    ):
                        cell = _cell_light(
                            hits[y, x], tones[y, x], curve, colours, in_space, toned_by_density
                        )
                        red += cell[0]
                        green += cell[1]
                        blue += cell[2]
                        cover += cell[3] * share
                sums = red, green, blue
                lay(light, row, column, sums, float(share), float(cover), 1.0 - float(cover))


@inline
def _sum_lanes(parts: Parts, row: int, in_space: bool, hits: Counts, tones: Counts) -> None:
    hits[:] = 0
    tones[:] = 0
    for part in range(len(parts)):
        cells = parts[part, row]
        for x in range(len(hits)):
            high = np.uint32(cells[x] >> np.uint64(32))
            hits[x] += np.uint32(cells[x])
            tones[x] = max(tones[x], high) if in_space else tones[x] + high


@inline
def _cell_light(
    hits: int, tones: int, curve: Table, colours: Table, in_space: bool, toned_by_density: bool
) -> tuple[np.float32, np.float32, np.float32, np.float32]:
    coarse = _SINGLES + min(hits >> _COARSE_BITS, _SINGLES - 1)
    entry = np.uint64(hits if hits < _SINGLES else coarse)
    glow = curve[entry, _GLOW]
    if in_space:
        tone = f32(tones & 255) / f32(255)
        glow *= _lit(f32(tones >> 8) / f32(2**23))
    else:
        tone = f32(tones) / (f32(255) * f32(max(hits, 1)))
    tone = curve[entry, _TONE] if toned_by_density else tone
    colour = np.uint64(min(int(tone * f32(_TONES - 1) + f32(0.5)), _TONES - 1))
    cover = curve[entry, _COVER] * colours[colour, 3]
    return colours[colour, 0] * glow, colours[colour, 1] * glow, colours[colour, 2] * glow, cover


@inline
def _lit(nearness: np.float32) -> np.float32:
    near = min(max((nearness - f32(0.1)) / f32(0.85), f32(0)), f32(1))
    return f32(0.06) + f32(1.35) * near * near * (f32(3) - f32(2) * near)
