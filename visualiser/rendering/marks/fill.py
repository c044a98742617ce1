"""Filling outlines on the CPU, with the exact share of each pixel that they cover.

Each edge notes, in the cells that it crosses, by how much the cover changes there. A running sum
along a row then gives the cover itself.
"""

import math

import numpy as np

from visualiser.core.native.arrays import Integers, Matrix, Values, VectorOut
from visualiser.core.native.kernels import Kernel, inline
from visualiser.rendering.light import Light, lay
from visualiser.rendering.marks.splat import Fronts, Pairs, colour_of, is_hidden


@Kernel
def fill(
    corners: Pairs,
    starts: Integers,
    tones: Values,
    lights: Values,
    opacities: Values,
    planes: Pairs,
    to_pixels: Matrix,
    palette: Matrix,
    frequency: float,
    shift: float,
    canvas: Light,
    fronts: Fronts,
    bottom: int,
    top: int,
) -> None:
    """Lay the outlines, in order, over rows `bottom` to `top` of the canvas."""
    width = canvas.shape[1]
    pixel = 1.0 / math.hypot(to_pixels[0, 0], to_pixels[0, 1])
    xs = np.empty(len(corners))
    ys = np.empty(len(corners))
    changes = np.zeros(width + 2)
    for n in range(len(starts) - 1):
        first, last = starts[n], starts[n + 1]
        left, right, low, high = math.inf, -math.inf, math.inf, -math.inf
        for k in range(first, last):
            x, y = corners[k, 0], corners[k, 1]
            xs[k] = to_pixels[0, 0] * x + to_pixels[0, 1] * y + to_pixels[0, 2]
            ys[k] = to_pixels[1, 0] * x + to_pixels[1, 1] * y + to_pixels[1, 2]
            left, right = min(left, xs[k]), max(right, xs[k])
            low, high = min(low, ys[k]), max(high, ys[k])
        left, right, low, high = max(left, 0.0), min(right, width), max(low, bottom), min(high, top)
        if not (left < right and low < high):
            continue
        colour = colour_of(palette, tones[n] * frequency + shift)
        for row in range(int(low), math.ceil(high)):
            for k in range(first, last):
                j = k + 1 if k + 1 < last else first
                _note_edge(changes, xs[k], ys[k] - row, xs[j], ys[j] - row, left, right)
            winding = 0.0
            for column in range(int(left), math.ceil(right)):
                winding += changes[column]
                changes[column] = 0.0
                cover = min(abs(winding), 1.0) * opacities[n]
                if cover > 1e-6 and len(fronts):
                    # The plane is known in the world, so the pixel is taken back there.
                    u, v = column + 0.5 - to_pixels[0, 2], row + 0.5 - to_pixels[1, 2]
                    x = (to_pixels[0, 0] * u + to_pixels[1, 0] * v) * pixel**2
                    y = (to_pixels[0, 1] * u + to_pixels[1, 1] * v) * pixel**2
                    nearness = planes[n, 0] * x + planes[n, 1] * y + planes[n, 2]
                    cover = 0.0 if is_hidden(fronts, row, column, nearness, cover, pixel) else cover
                if cover > 1e-6:
                    lay(canvas, row, column, colour, lights[n] * cover, cover, 1.0 - cover)
            changes[math.ceil(right)] = changes[math.ceil(right) + 1] = 0.0


@inline
def _note_edge(
    changes: VectorOut, ax: float, ay: float, bx: float, by: float, left: float, right: float
) -> None:
    """The part of an edge with y from 0 to 1."""
    enter, leave = min(max(ay, 0.0), 1.0), min(max(by, 0.0), 1.0)
    rise = leave - enter
    if rise == 0.0:
        return
    slope = (bx - ax) / (by - ay)
    one, other = ax + (enter - ay) * slope, ax + (leave - ay) * slope
    start, end = min(one, other), max(one, other) + 1e-7
    # What lies to the left of the canvas covers all of the row.
    changes[int(left)] += rise * min(max((left - start) / max(end - start, 1e-9), 0.0), 1.0)
    for column in range(int(min(max(start, left), right)), math.ceil(min(max(end, left), right))):
        near, far = max(start, column, left), min(end, column + 1.0)
        part = rise * max(far - near, 0.0) / max(end - start, 1e-9)
        behind = (near + far) / 2 - column
        changes[column] += part * (1.0 - behind)
        changes[column + 1] += part * behind
