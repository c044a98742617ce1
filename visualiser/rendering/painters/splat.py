"""Drawing marks on the CPU, as `marks.frag` does.

A software GL spends far longer setting up a tiny quad than filling it, so crowds of small marks
are drawn here instead. Each core takes every mark, and draws it only into its own rows.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.kernels import Kernel, Layout, Matrix, Values, inline

Pairs = Annotated[NDArray[np.float64], Layout("float64", 2, order="A")]
Light = Annotated[NDArray[np.float32], Layout("float32", 3, writable=True)]
# How near the nearest thing in each pixel is. It has no rows if the figure is flat.
Fronts = Annotated[NDArray[np.float32], Layout("float32", 2, writable=True)]

LAMP = (-0.40, 0.50, 0.768)


@Kernel
def splat(
    starts: Pairs,
    ends: Pairs,
    radii: Pairs,
    tones: Values,
    lights: Values,
    opacities: Values,
    gloss: float,
    nearness: Pairs,
    to_pixels: Matrix,
    palette: Matrix,
    frequency: float,
    shift: float,
    canvas: Light,
    fronts: Fronts,
    bottom: int,
    top: int,
) -> None:
    """Lay the marks, in order, over rows `bottom` to `top` of the canvas."""
    width = canvas.shape[1]
    xx, xy, x0 = to_pixels[0, 0], to_pixels[0, 1], to_pixels[0, 2]
    yx, yy, y0 = to_pixels[1, 0], to_pixels[1, 1], to_pixels[1, 2]
    scale = math.sqrt(xx * xx + xy * xy)
    for n in range(len(starts)):
        ay, by = yx * starts[n, 0] + yy * starts[n, 1] + y0, yx * ends[n, 0] + yy * ends[n, 1] + y0
        first, last = radii[n, 0] * scale, radii[n, 1] * scale
        reach = max(first, last)
        low, high = max(min(ay, by) - reach, bottom), min(max(ay, by) + reach, top)
        if not low < high:
            continue
        ax, bx = xx * starts[n, 0] + xy * starts[n, 1] + x0, xx * ends[n, 0] + xy * ends[n, 1] + x0
        left, right = max(min(ax, bx) - reach, 0.0), min(max(ax, bx) + reach, width)
        if not left < right:
            continue
        span = math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
        ux, uy = ((bx - ax) / span, (by - ay) / span) if span > 1e-4 else (1.0, 0.0)
        taper = (last - first) / max(span, 1e-4)
        entry = entry_of(palette, tones[n] * frequency + shift)
        light = lights[n]
        opacity = opacities[n]
        red, green, blue = palette[entry, 0], palette[entry, 1], palette[entry, 2]
        for row in range(int(low), math.ceil(high)):
            for column in range(int(left), math.ceil(right)):
                dx, dy = column + 0.5 - ax, row + 0.5 - ay
                along, across = dx * ux + dy * uy, dy * ux - dx * uy
                nearest = min(max(along, 0.0), span)
                radius = first + taper * nearest
                cover = _cover(along, across, nearest, span, radius) * opacity
                if cover <= 0.0:
                    continue
                if len(fronts):
                    axis = nearness[n, 0] + (nearness[n, 1] - nearness[n, 0]) * nearest / max(
                        span, 1e-4
                    )
                    bulge = math.sqrt(max(radius**2 - across**2 - (along - nearest) ** 2, 0.0))
                    if is_hidden(fronts, row, column, axis + bulge / scale, cover, 1.0 / scale):
                        continue
                shine = light * cover
                if radius > 0.75 and gloss > 0.0:
                    shade = _shade(along if span <= 1e-4 else 0.0, across, radius, ux, uy)
                    shine *= 1.0 + (shade - 1.0) * gloss * min(radius - 0.75, 1.0)
                lay(canvas, row, column, red * shine, green * shine, blue * shine, cover)


@inline
def is_hidden(
    fronts: Fronts, row: int, column: int, nearness: float, cover: float, pixel: float
) -> bool:
    """The depth test. What covers only part of a pixel hides nothing."""
    if nearness < fronts[row, column] - pixel:
        return True
    if cover > 0.9:
        fronts[row, column] = nearness
    return False


@inline
def entry_of(palette: Matrix, tone: float) -> int:
    return math.floor(tone * len(palette) / 2 + 0.5) & (len(palette) - 1)


@inline
def lay(
    canvas: Light, row: int, column: int, red: float, green: float, blue: float, cover: float
) -> None:
    y = np.uint64(row)
    x = np.uint64(column)
    kept = 1.0 - cover
    canvas[y, x, 0] = canvas[y, x, 0] * kept + red
    canvas[y, x, 1] = canvas[y, x, 1] * kept + green
    canvas[y, x, 2] = canvas[y, x, 2] * kept + blue
    canvas[y, x, 3] = canvas[y, x, 3] * kept + cover


@inline
def _overlap(x: float, low: float, high: float) -> float:
    return max(min(x + 0.5, high) - max(x - 0.5, low), 0.0)


@inline
def _cover(along: float, across: float, nearest: float, span: float, radius: float) -> float:
    cap = 0.7854 * radius
    thin = _overlap(across, -radius, radius) * _overlap(along, -cap, span + cap)
    if radius <= 0.5:
        return thin
    distance = math.sqrt((along - nearest) ** 2 + across**2)
    thick = min(max(radius + 0.5 - distance, 0.0), 1.0)
    return thin + (thick - thin) * min(2.0 * radius - 1.0, 1.0)


@inline
def _shade(along: float, across: float, radius: float, ux: float, uy: float) -> float:
    x, y = along / radius, across / radius
    lit = x * (LAMP[0] * ux + LAMP[1] * uy) + y * (LAMP[1] * ux - LAMP[0] * uy)
    lit = max(lit + LAMP[2] * math.sqrt(max(1.0 - x * x - y * y, 0.0)), 0.0)
    return 0.18 + 1.35 * lit * lit
