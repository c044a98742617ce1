"""How far a figure reaches in every direction, so that it can be fitted at any rotation."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from visualiser.core.geometry.space import Solid

_DIRECTIONS = 32
_STEP = 2 * math.pi / _DIRECTIONS
_AXES = np.array([[math.cos(k * _STEP), math.sin(k * _STEP)] for k in range(_DIRECTIONS // 2)])
_CHUNK = 2**13  # points whose projections stay in the cache


@dataclass(frozen=True)
class Bounds:
    """A convex polygon round the figure, given by its support in evenly spread directions."""

    reaches: tuple[float, ...]
    solid: Solid | None = None  # of a figure in space

    @classmethod
    def around(cls, places: ArrayLike) -> Self:
        """The bounds of an array of points, whose last axis is x, y, and in space z."""
        points = np.asarray(places, float)
        if points.shape[-1] == 3:
            solid = Solid.around(points.reshape(-1, 3)) if points.size else Solid.ball(1)
            return cls.of_solid(solid)
        points = points.reshape(-1, 2)
        if not len(points):
            return cls.circle(1.0)
        chunks = (_AXES @ points[n : n + _CHUNK].T for n in range(0, len(points), _CHUNK))
        reaches = [np.concatenate([along.max(axis=1), -along.min(axis=1)]) for along in chunks]
        return cls(tuple(np.max(reaches, axis=0).tolist()))

    @classmethod
    def of_solid(cls, solid: Solid) -> Self:
        return cls(cls.around(solid.rings()[..., :2]).reaches, solid)

    @classmethod
    def box(cls, left: float, bottom: float, right: float, top: float) -> Self:
        return cls.around(np.array([[left, bottom], [right, bottom], [left, top], [right, top]]))

    @classmethod
    def circle(cls, radius: float, center: complex = 0j) -> Self:
        along = _AXES @ [center.real, center.imag]
        return cls(tuple((radius + np.concatenate([along, -along])).tolist()))

    @property
    def span(self) -> float:
        """The figure's diameter; a single point counts as one unit wide."""
        return max(self._widths()) or 1.0

    @property
    def narrowest(self) -> float:
        return min(self._widths())

    @property
    def sides(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        (left, right), (bottom, top) = self.extent(1), self.extent(1j)
        return min(left, right), min(bottom, top), right, top

    def extent(self, direction: complex) -> tuple[float, float]:
        """The least and the greatest distance along a unit direction."""
        return -self._reach(-direction), self._reach(direction)

    def widened(self, margin: float) -> "Bounds":
        return Bounds(tuple(reach + margin for reach in self.reaches))

    def corners(self) -> NDArray[np.float64]:
        """Where each side meets the next."""
        reaches = np.array(self.reaches)
        normals = np.vstack([_AXES, -_AXES])
        slides = (np.roll(reaches, -1) - reaches * math.cos(_STEP)) / math.sin(_STEP)
        return normals * reaches[:, None] + normals[:, ::-1] * [-1, 1] * slides[:, None]

    def towards(self, other: "Bounds", share: float) -> "Bounds":
        pairs = zip(self.reaches, other.reaches, strict=True)
        solid = self.solid.towards(other.solid, share) if self.solid and other.solid else None
        return Bounds(tuple(start + (end - start) * share for start, end in pairs), solid)

    def _widths(self) -> list[float]:
        half = _DIRECTIONS // 2
        return [a + b for a, b in zip(self.reaches[:half], self.reaches[half:], strict=True)]

    def _reach(self, direction: complex) -> float:
        whole, part = divmod(math.atan2(direction.imag, direction.real) / _STEP, 1)
        before, after = (self.reaches[(int(whole) + k) % _DIRECTIONS] for k in (0, 1))
        mixed = before * math.sin((1 - part) * _STEP) + after * math.sin(part * _STEP)
        return mixed / math.sin(_STEP)
