"""Kronecker powers: every cell of a matrix is replaced by the whole matrix times that cell.

A cell's value is the product of the entries that the digits of its row and its column pick. The
digits that a whole view shares are worked out here, exactly; the shader finds the rest. So the
power is never built, and any zoom is sharp.
"""

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field as Bounded
from pydantic import field_validator

from visualiser.core.drawables import Arrays, Field, Figure, Uniforms
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, log10
from visualiser.core.parameters.declaring import parameter
from visualiser.fractals.shared.channels import channels_of
from visualiser.fractals.shared.dimension import Dimension, box_dimension
from visualiser.fractals.shared.growth import grown
from visualiser.fractals.shared.kind import Fractal, Moment

Rows = tuple[tuple[Annotated[float, Bounded(ge=0, le=1)], ...], ...]

_FORM = "a list of rows of numbers from 0 to 1"
_LONGEST_SIDE = 64
_ZERO = -1e6  # stands for the logarithm of 0


class Kronecker(Fractal):
    """A matrix, multiplied into itself again and again. It fills the unit square."""

    kind = "kronecker"
    palette = "coral"
    family = "Spirals and numbers"
    leading = ("matrix", "power")

    matrix: Rows = parameter(
        ((1.0, 0.6, 1.0), (0.6, 0.0, 0.6), (1.0, 0.6, 1.0)), "Its first row is on top.", form=_FORM
    )
    second: Rows | None = parameter(None, "Another matrix, to take turns with it.", form=_FORM)
    power: int = parameter(6, "How many matrices are multiplied.", 1, 1000, steady=True)

    @field_validator("matrix", "second")
    @classmethod
    def _check_rows(cls, rows: Rows | None) -> Rows | None:
        if rows is not None:
            if len(set(map(len, rows))) > 1:
                raise ValueError("every row needs the same number of values.")
            if not rows or not 1 <= min(np.shape(rows)) <= max(np.shape(rows)) <= _LONGEST_SIDE:
                raise ValueError(f"needs from 1 to {_LONGEST_SIDE} rows, and as many columns.")
        return rows

    @property
    def stages(self) -> int:
        return self.power

    def idle(self) -> set[str]:
        return {"seed"}

    def response(self) -> dict[str, str]:
        """Colours climb through the cells' values beat by beat, and the carpet swells."""
        return {
            "colour.shift": "value + 0.2 sin(pi stride / 8) + 0.006 bass",
            "view.radius": "value / (1 + 0.02 bass)",
        }

    def bounds(self, moment: Moment) -> Bounds:
        return Bounds.box(0, 0, 1, 1)

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return Decimal(1) / max(math.prod(max(np.shape(m)) for m in self._factors(self.power)), 10)

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        age = round(moment.growth * self.power, 9)
        factors = self._factors(math.ceil(age))
        reach = Fraction(camera.radius) * Fraction(1.1 * abs(camera.reach))
        settled = factors[: math.floor(age)]  # a level that is still growing is left to the shader
        x, y = (
            _axis(Fraction(middle), reach, [np.shape(m)[side] for m in settled], camera.radius)
            for middle, side in zip(camera.center, (1, 0), strict=True)
        )
        shared = min(len(x.digits), len(y.digits))
        pair = self._factors(2)
        logs = [_logarithms(matrix) for matrix in pair]
        known = np.zeros((2, 2))  # for each of the two by two cells that the view may touch
        for level in range(shared):
            known += logs[level % 2][np.ix_(y.digits[level], x.digits[level])]
        digits = np.zeros((max(len(x.digits), len(y.digits)) + 1, 4), np.float32)
        digits[: len(x.digits), :2] = x.digits.reshape(-1, 2)
        digits[: len(y.digits), 2:] = y.digits.reshape(-1, 2)
        uniforms = {
            "placing": (x.middle, y.middle, x.scale, y.scale),
            "within": (*x.within, *y.within),
            "levels": (len(x.digits), len(y.digits), shared, len(factors)),
            "shapes": (*np.shape(pair[0])[::-1], *np.shape(pair[1])[::-1]),
            "shared_values": tuple(known.ravel()),
            "last_share": float(grown(age, len(factors) - 1)),
            "shared_size": self._cell_size(shared, camera),
            "pixel": camera.pixel,
        }
        tables = {"entries": _entries(pair[0], pair[1]), "digits": _interned(digits.tobytes())}
        field = Field("fields/kronecker.glsl", uniforms, 1, _decode, meter=_meter, tables=tables)
        return Figure((field,))

    def dimension(self, moment: Moment) -> Dimension:
        """The dimension of the cells that are not 0."""
        cells = np.ones((1, 1), bool)
        for matrix in self._factors(self.power):
            if cells.size * np.size(matrix) <= 2**22:
                cells = np.kron(cells, np.array(matrix) > 0)
        pair = np.kron(*(np.array(matrix) > 0 for matrix in self._factors(2)))
        square = pair.shape[0] == pair.shape[1] > 1 and pair.any()
        exact = math.log(pair.sum(), len(pair)) if square else None
        measured = box_dimension(np.argwhere(cells) / cells.shape, 1 / min(cells.shape))
        return Dimension(measured, exact)

    def _factors(self, count: int) -> list[Rows]:
        pair = self.matrix, self.second or self.matrix
        return [pair[level % 2] for level in range(count)]

    def _cell_size(self, level: int, camera: Camera) -> float:
        """The longer side of a cell of this level, in view units."""
        shapes = [(1, 1), *(np.shape(matrix) for matrix in self._factors(level))]
        counts = np.log10(shapes).sum(axis=0)
        return float(10 ** min(-counts.min() - log10(camera.radius), 30))


class _Axis(NamedTuple):
    """The two neighbouring cells that a view lies in, at the last level with cells that large."""

    digits: NDArray[np.int64]  # for each level up to that one, those of both cells
    within: tuple[float, float]  # 1 if a cell lies within the unit square
    middle: float  # the view's, in cells from the border between the two
    scale: float  # cells in a radius


def _axis(middle: Fraction, reach: Fraction, bases: list[int], radius: Decimal) -> _Axis:
    cells = 1
    levels = 0
    most = int(1 / (2 * reach))
    while levels < len(bases) and cells * bases[levels] <= most:
        cells *= bases[levels]
        levels += 1
    first = math.floor((middle - reach) * cells) if levels else 0
    digits = []
    rests = [first, first + 1]
    for base in reversed(bases[:levels]):
        digits.append([rest % base for rest in rests])
        rests = [rest // base for rest in rests]
    within = float(0 <= first < cells), float(0 <= first + 1 < cells)
    place = float(middle * cells - first - 1)
    scale = float(Fraction(radius) * cells)
    return _Axis(np.array(digits[::-1], int).reshape(-1, 2), within, place, scale)


def _logarithms(matrix: Rows) -> NDArray[np.float64]:
    """The entries' logarithms, with the first row at the bottom, where y starts."""
    values = np.array(matrix)[::-1]
    return np.where(values > 0, np.log(np.maximum(values, 1e-300)), _ZERO)


@lru_cache(maxsize=4)
def _entries(first: Rows, second: Rows) -> NDArray[np.float32]:
    table = np.zeros((2, _LONGEST_SIDE, _LONGEST_SIDE, 4), np.float32)
    for layer, logs in zip(table, map(_logarithms, (first, second)), strict=True):
        own, mean, _, _ = channels_of(layer)
        own[: len(logs), : logs.shape[1]] = logs
        mean[:] = logs[logs > _ZERO].mean() if (logs > _ZERO).any() else 0
    return table.reshape(-1, 4)


@lru_cache(maxsize=4)
def _interned(table: bytes) -> NDArray[np.float32]:
    """The same array for the same numbers, so that the renderer knows it again."""
    return np.frombuffer(table, np.float32).reshape(-1, 4)


def _decode(results: NDArray[np.float32]) -> Arrays:
    logarithms, *_ = channels_of(results)
    return {"values": np.exp(logarithms.astype(float))}


def _meter(results: NDArray[np.float32]) -> Uniforms:
    _, looks, covers, _ = channels_of(results)
    looks, covers = looks.astype(float), covers + 1e-12
    mean = np.average(looks, weights=covers)
    deviation = math.sqrt(np.average((looks - mean) ** 2, weights=covers))
    return {"typical": mean, "spread": deviation + 0.1}
