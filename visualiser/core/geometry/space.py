"""The third dimension: a figure is turned about its middle and projected onto the plane z = 0.

The camera then looks at that plane as it does at any flat figure. z points at the viewer.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

_RINGS = 12
_HEIGHTS = np.linspace(-1, 1, _RINGS)  # of the rings, in half heights
_TURNS = np.arange(24) * (math.tau / 24)


@dataclass(frozen=True)
class Solid:
    """The room that a figure sweeps out as it turns about the upright through its middle."""

    middle: tuple[float, float, float]
    half_height: float
    radii: tuple[float, ...]  # of evenly spaced rings, from the bottom up

    @classmethod
    def around(cls, points: NDArray[np.float64]) -> Self:
        low, high = points.min(axis=0), points.max(axis=0)
        middle = (low + high) / 2
        heights = (points[:, 1] - low[1]) / (high[1] - low[1] or 1)
        slices = (heights * (_RINGS - 1)).round().astype(int)
        radii = np.zeros(_RINGS)
        np.maximum.at(radii, slices, np.hypot(points[:, 0] - middle[0], points[:, 2] - middle[2]))
        return cls(tuple(middle.tolist()), float(high[1] - middle[1]), tuple(radii.tolist()))

    @classmethod
    def ball(cls, radius: float) -> Self:
        return cls((0.0, 0.0, 0.0), radius, tuple((radius * np.sqrt(1 - _HEIGHTS**2)).tolist()))

    @property
    def radius(self) -> float:
        return float(np.hypot(self.radii, _HEIGHTS * self.half_height).max()) or 1.0

    def rings(self) -> NDArray[np.float64]:
        radii = np.array(self.radii)[:, None]
        heights = _HEIGHTS[:, None] * self.half_height + 0 * _TURNS
        points = np.stack([radii * np.cos(_TURNS), heights, radii * np.sin(_TURNS)], axis=-1)
        return points + self.middle

    def towards(self, other: "Solid", share: float) -> "Solid":
        own, theirs = (np.array([*s.middle, s.half_height, *s.radii]) for s in (self, other))
        x, y, z, half_height, *radii = (own + (theirs - own) * share).tolist()
        return Solid((x, y, z), half_height, tuple(radii))


class Viewpoint(NamedTuple):
    """The direction and the distance from which a solid is seen."""

    solid: Solid
    yaw: float  # degrees to the right, round the upright
    pitch: float  # degrees above
    perspective: float  # 0 is from infinitely far, and 1 from half the solid's radius outside it

    def axes(self) -> NDArray[np.float64]:
        """The directions right, up, and towards the viewer, as rows."""
        yaw, pitch = math.radians(self.yaw), math.radians(self.pitch)
        right = [math.cos(yaw), 0, -math.sin(yaw)]
        up = [-math.sin(yaw) * math.sin(pitch), math.cos(pitch), -math.cos(yaw) * math.sin(pitch)]
        near = [math.sin(yaw) * math.cos(pitch), math.sin(pitch), math.cos(yaw) * math.cos(pitch)]
        return np.array([right, up, near])

    @property
    def convergence(self) -> float:
        """One over the eye's distance from the middle."""
        return self.perspective / (1.5 * self.solid.radius)

    def matrix(self) -> NDArray[np.float64]:
        """Takes (x, y, z, 1) to the plane's x w and y w, to w, and to a nearness from 0 to 1."""
        axes = self.axes()
        middle = self.solid.middle
        right, up, near = np.column_stack([axes, -axes @ middle])
        one = np.array([0, 0, 0, 1])
        w = one - near * self.convergence
        return np.array(
            [right + middle[0] * w, up + middle[1] * w, w, (near / self.solid.radius + one) / 2]
        )

    def project(
        self, points: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
        """The points' places on the plane, how near they are, and how much that magnifies them."""
        # A row for each axis: numpy is slow over a last axis of two or three.
        middle = np.array(self.solid.middle)[:, None]
        x, y, nearness = self.axes() @ np.subtract(points.reshape(-1, 3).T, middle, order="C")
        scales = 1 / np.maximum(1 - nearness * self.convergence, 0.05)
        places = np.column_stack([x * scales + middle[0], y * scales + middle[1]])
        shape = points.shape[:-1]
        return places.reshape(*shape, 2), nearness.reshape(shape), scales.reshape(shape)
