"""Drawing marks on the CPU, as `marks.frag` does.

A software GL spends far longer setting up a tiny quad than filling it, so crowds of small marks
are drawn here instead. Each core takes every mark, and draws it only into its own rows.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout, Matrix, Values
from visualiser.core.native.kernels import Kernel, inline
from visualiser.rendering.light import LAMP, Light, Rgb, lay

Pairs = Annotated[NDArray[np.float64], Layout("float64", 2, order="A")]
# How near the nearest thing in each pixel is. It has no rows if the figure is flat.
Fronts = Annotated[NDArray[np.float32], Layout("float32", 2, writable=True)]


f32 = np.float32
CAP = 0.7854  # radii; a square end so long has the area of a round one
_LONG = 6  # pixels
_SPAN = 64  # pixels that are passed over together, if all are empty
_OPAQUE = f32(0.99999)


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
    behind: bool,
    to_pixels: Matrix,
    palette: Matrix,
    frequency: float,
    shift: float,
    canvas: Light,
    fronts: Fronts,
    bottom: int,
    top: int,
) -> None:
    """Lay the marks, in order, over rows `bottom` to `top` of the canvas.

    Or lay each `behind` what is there, which saves all the work for pixels that are covered."""
    width = canvas.shape[1]
    xx, xy, x0 = to_pixels[0, 0], to_pixels[0, 1], to_pixels[0, 2]
    yx, yy, y0 = to_pixels[1, 0], to_pixels[1, 1], to_pixels[1, 2]
    scale = math.sqrt(xx * xx + xy * xy)
    pixel = 1.0 / scale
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
        colour = colour_of(palette, tones[n] * frequency + shift)
        light = lights[n]
        opacity = opacities[n]
        if ax == bx and ay == by and not len(fronts):
            box = int(left), math.ceil(right), int(low), math.ceil(high)
            _lay_disc(canvas, box, (ax, ay, first), colour, (light, opacity, gloss), behind)
            continue
        span = math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
        ux, uy = ((bx - ax) / span, (by - ay) / span) if span > 1e-4 else (1.0, 0.0)
        taper = (last - first) / max(span, 1e-4)
        climb = (nearness[n, 1] - nearness[n, 0]) / max(span, 1e-4)
        slanted = span > _LONG and abs(uy) > 1e-3
        slope, half = (ux / uy, (reach + 0.5) / abs(uy)) if slanted else (0.0, 0.0)
        for row in range(int(low), math.ceil(high)):
            dy = row + 0.5 - ay
            start, stop = left, right
            if slanted:  # most of its box is empty
                start = min(max(ax + dy * slope - half + 0.5, left), right)
                stop = max(min(ax + dy * slope + half - 0.5, right), left)
            for column in range(int(start), math.ceil(stop)):
                covered = canvas[np.uint64(row), np.uint64(column), 3]
                if behind and covered > _OPAQUE:
                    continue
                dx = column + 0.5 - ax
                along, across = dx * ux + dy * uy, dy * ux - dx * uy
                nearest = min(max(along, 0.0), span)
                radius = first + taper * nearest
                squared = (along - nearest) ** 2 + across**2  # the distance from its axis
                cover = _cover(along, across, squared, span, radius) * opacity
                cover *= 1.0 - covered if behind else 1.0
                if cover <= 0.0:
                    continue
                if len(fronts):
                    bulge = math.sqrt(max(radius**2 - squared, 0.0))
                    near = nearness[n, 0] + climb * nearest + bulge * pixel
                    if is_hidden(fronts, row, column, near, cover, pixel):
                        continue
                shine = light * cover
                if radius > 0.75 and gloss > 0.0:
                    shade = _shade(along if span <= 1e-4 else 0.0, across, radius, ux, uy)
                    shine *= 1.0 + (shade - 1.0) * gloss * min(radius - 0.75, 1.0)
                kept = 1.0 if behind else 1.0 - cover
                lay(canvas, row, column, colour, shine, cover, kept)


@Kernel
def shrink(fine: Light, light: Light, left: int, right: int) -> None:
    """Lay the mean of each block over a pixel, and leave the blocks at zero."""
    height, width, _ = light.shape
    fineness = fine.shape[1] // width
    share = f32(1 / fineness**2)
    for row in range(height):
        for first in range(left, right, _SPAN):
            last = min(first + _SPAN, right)
            seen = np.uint32(0)
            for y in range(row * fineness, (row + 1) * fineness):
                bits = fine[y].reshape(-1).view(np.uint32)
                for n in range(np.uint64(4 * fineness * first), np.uint64(4 * fineness * last)):
                    seen |= bits[n]
            for column in range(first, last if seen else first):
                red = green = blue = cover = f32(0)
                for y in range(np.uint64(row * fineness), np.uint64((row + 1) * fineness)):
                    for x in range(
                        np.uint64(column * fineness), np.uint64((column + 1) * fineness)
                    ):
                        red += fine[y, x, 0]
                        green += fine[y, x, 1]
                        blue += fine[y, x, 2]
                        cover += fine[y, x, 3]
                        fine[y, x, 0] = fine[y, x, 1] = fine[y, x, 2] = fine[y, x, 3] = 0
                cover *= share
                sums = red, green, blue
                lay(light, row, column, sums, float(share), float(cover), 1.0 - float(cover))


@inline
def _lay_disc(
    canvas: Light,
    box: tuple[int, int, int, int],
    circle: tuple[float, float, float],
    colour: Rgb,
    ink: tuple[float, float, float],
    behind: bool,
) -> None:
    """A stroke of no length in a flat figure, which needs half the work and no branches."""
    left, right, low, high = box
    x, y, radius = circle
    light, opacity, gloss = ink
    cap = CAP * radius
    thickness = min(max(2.0 * radius - 1.0, 0.0), 1.0)
    gloss *= min(radius - 0.75, 1.0)
    for row in range(low, high):
        dy = row + 0.5 - y
        thin = _overlap(dy, -radius, radius) * (1.0 - thickness) * opacity
        for column in range(left, right):
            dx = column + 0.5 - x
            thick = min(max(radius + 0.5 - math.sqrt(dx * dx + dy * dy), 0.0), 1.0)
            cover = thick * (thickness * opacity)
            if thickness < 1.0:
                cover += thin * _overlap(dx, -cap, cap)
            if behind:
                cover *= f32(1) - canvas[np.uint64(row), np.uint64(column), 3]
            shine = light * cover
            if gloss > 0.0:
                shine *= 1.0 + (_shade(dx, dy, radius, 1.0, 0.0) - 1.0) * gloss
            lay(canvas, row, column, colour, shine, cover, 1.0 if behind else 1.0 - cover)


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
def colour_of(palette: Matrix, tone: float) -> Rgb:
    entry = np.uint64(math.floor(tone * len(palette) / 2 + 0.5) & (len(palette) - 1))
    return f32(palette[entry, 0]), f32(palette[entry, 1]), f32(palette[entry, 2])


@inline
def _overlap(x: float, low: float, high: float) -> float:
    return max(min(x + 0.5, high) - max(x - 0.5, low), 0.0)


@inline
def _cover(along: float, across: float, squared: float, span: float, radius: float) -> float:
    if radius >= 1.0:
        return min(radius + 0.5 - math.sqrt(squared), 1.0)
    cap = CAP * radius
    thin = _overlap(across, -radius, radius) * _overlap(along, -cap, span + cap)
    if radius <= 0.5:
        return thin
    thick = min(max(radius + 0.5 - math.sqrt(squared), 0.0), 1.0)
    return thin + (thick - thin) * (2.0 * radius - 1.0)


@inline
def _shade(along: float, across: float, radius: float, ux: float, uy: float) -> float:
    x, y = along * (1.0 / radius), across * (1.0 / radius)
    lit = x * (LAMP[0] * ux + LAMP[1] * uy) + y * (LAMP[1] * ux - LAMP[0] * uy)
    lit = max(lit + LAMP[2] * math.sqrt(max(1.0 - x * x - y * y, 0.0)), 0.0)
    return 0.18 + 1.35 * lit * lit
