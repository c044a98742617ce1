"""Escape time: iterate z -> z^2 + c, and colour a point by how soon z runs away.

For the Mandelbrot set z starts at 0 and c is the pixel. For a Julia set z starts at the pixel and
c is fixed.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera
from visualiser.core.drawables import Arrays, Field, Figure, Uniforms
from visualiser.core.parameters import Pair, parameter
from visualiser.fractals.kind import Fractal, Moment


class EscapeTime(Fractal):
    """The Mandelbrot set and its Julia sets."""

    kind = "escape"
    palette = "nocturne"
    grows = False

    formula: Literal["mandelbrot"] = parameter("mandelbrot", "What is iterated.")
    julia: Pair | None = parameter(None, "The constant c of a Julia set.", form="[re, im]")
    max_iterations: int = parameter(500, "Steps before a point is inside.", 1, limits.ITERATIONS)
    bailout: float = parameter(256.0, "The radius beyond which z has escaped.", 0.001, 1e9)
    relief: float = parameter(0.4, "How strongly slopes are lit from the side.", 0, 1)
    outline: float = parameter(1.0, "The width of the dark line along the set's edge.", 0, 100)

    def bounds(self, moment: Moment) -> Bounds:
        return (
            Bounds.box(-1.6, -1.1, 1.6, 1.1) if self.julia else Bounds.box(-2.05, -1.15, 0.6, 1.15)
        )

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        lamp = camera.orient(-0.6 + 0.8j)
        uniforms = {
            "center": tuple(map(float, camera.center)),
            "radius": float(camera.radius),
            "julia": self.julia or (0, 0),
            "bailout_squared": self.bailout**2,
            "max_iterations": self.max_iterations,
            "relief": self.relief,
            "outline": self.outline * 0.0005,
            "lamp": (lamp.real, lamp.imag),
        }
        defines = {"JULIA": int(self.julia is not None)}
        shader = "fields/escape.glsl"
        return Figure(
            (Field(shader, uniforms, self.max_iterations, _decode, defines, meter=_meter),)
        )


def _decode(results: NDArray[np.float32]) -> Arrays:
    return {"iterations": results[..., 0].astype(np.int32)}


def _meter(results: NDArray[np.float32]) -> Uniforms:
    escaped = results[results[..., 0] >= 0].astype(float)
    counts = np.sort(escaped[:, 0] + escaped[:, 1])
    if not len(counts):
        return {"lowest": 0.0, "spread": 1.0}
    lowest = counts[: len(counts) // 20 + 1].mean()
    return {"lowest": lowest, "spread": np.exp(np.log(np.abs(counts - lowest) + 0.5).mean())}
