"""Quaternion Julia sets: q -> q^2 + c over the quaternions, ray-marched by distance estimate.

Space holds the points x + y i + z j + `slice` k. With a complex c, the plane z = 0 is the plain
Julia set.
"""

import math
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Arrays, Field, Figure
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.geometry.space import Solid
from visualiser.core.parameters.declaring import Number, parameter
from visualiser.fractals.shared.channels import channels_of
from visualiser.fractals.shared.kind import Fractal, Moment


class QuaternionJulia(Fractal):
    """A three-dimensional slice of a Julia set in four dimensions."""

    kind = "quaternion-julia"
    palette = "orchid"
    family = "Order and chaos"
    leading = ("constant", "slice", "cut")
    grows = False

    constant: tuple[Number, Number, Number, Number] = parameter(
        (-0.2, 0.75, 0.0, 0.0), "The constant c.", form="[re, i, j, k]"
    )
    slice: float = parameter(0.0, "The k part of every point in view.", -2, 2)
    cut: float = parameter(2.0, "What has a greater j than this is cut away.", -2, 2)
    max_iterations: int = parameter(
        9, "Steps before a point is inside; more give finer folds.", 1, 200, steady=True
    )
    occlusion: float = parameter(1.0, "How dark the hollows are.", 0, 2)

    def response(self) -> dict[str, str]:
        """The solid turns with the music and swells, and the slice through it wavers."""
        return {
            "view.yaw": "value + 30 sin(pi stride / 16)",
            "view.radius": "value / (1 + 0.05 bass)",
            "fractal.slice": "value + 0.1 mid",
            "colour.shift": "value + 0.08 sin(flow / 3) + 0.02 treble",
        }

    def bounds(self, moment: Moment) -> Bounds:
        return Bounds.of_solid(Solid.ball(1.25))

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return Decimal("0.002")

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"{self.max_iterations} iterations"

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        viewpoint = camera.viewpoint
        assert viewpoint is not None
        uniforms = {
            "center": tuple(map(float, camera.center)),
            "radius": float(camera.radius),
            "axes": tuple(viewpoint.axes().ravel().tolist()),
            "convergence": viewpoint.convergence,
            "constant": self.constant,
            "slice": self.slice,
            "cut": self.cut,
            # Nothing outside this ball stays bounded.
            "reach": 0.52 + math.sqrt(0.25 + min(math.hypot(*self.constant), 100)),
            "max_iterations": self.max_iterations,
            "occlusion": self.occlusion,
        }
        return Figure((Field("fields/quaternion.glsl", uniforms, 1, _decode),))


def _decode(results: NDArray[np.float32]) -> Arrays:
    depths, _, _, highlights = channels_of(results)
    hit = depths < 1e9
    return {"depth": np.where(hit, depths, np.nan), "on_cut": hit & (highlights < 0)}
