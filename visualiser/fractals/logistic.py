"""The bifurcation diagram: for each rate r along x, the values that x -> r x (1 - x) settles on.

The period doubles at r = 3, 3.4495 and 3.5441, and so on into chaos.
"""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from visualiser.core import limits
from visualiser.core.drawables import Density, Discs, Figure
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.arrays import Matrix
from visualiser.core.native.hits import Cells, add_hit, cell_at, level_of
from visualiser.core.native.kernels import Kernel, inline
from visualiser.core.parameters.declaring import parameter
from visualiser.fractals.shared.chaos_game import PlottedPoints
from visualiser.fractals.shared.golden_ratio import GOLDEN_FRACTION
from visualiser.fractals.shared.kind import Moment

_KEPT = 128  # points of each orbit
_LANES = 64  # orbits that are iterated side by side, so that the compiler can use vectors


class Logistic(PlottedPoints):
    """The logistic map's bifurcation diagram, swept from left to right."""

    kind = "logistic"
    palette = "aurora"
    family = "Order and chaos"
    leading = ("first_rate", "brightness")

    first_rate: float = parameter(2.4, "The r at which the diagram starts.", 0, 4)
    warm_up: int = parameter(
        1500, "Steps of each orbit before its points are drawn.", 0, 100_000, steady=True
    )
    points: int = parameter(
        20_000_000, "How many points are drawn in view.", 1, limits.POINTS, steady=True
    )
    brightness: float = parameter(1.0, "How bright the thinly covered parts are.", 0.01, 100)

    def idle(self) -> set[str]:
        return {"seed"}

    def response(self) -> dict[str, str]:
        """Only light and colour move, so that the points which have been plotted are kept."""
        return {
            "fractal.brightness": "value (1 + 0.3 bass)",
            "colour.shift": "value - 0.04 stride",
        }

    def bounds(self, moment: Moment) -> Bounds:
        return Bounds.box(self.first_rate, 0, 4, 1)

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return Decimal("1e-5")

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"{self.points:,} points"

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        front = self.first_rate + (4 - self.first_rate) * moment.growth
        corner = camera.corner
        corners = (complex(x * corner.real, y * corner.imag) for x in (-1, 1) for y in (-1, 1))
        seen = [float(x) for x, _ in map(camera.world_of, corners)]
        sweep = _Sweep(max(min(seen), self.first_rate), min(max(seen), front), self.warm_up)
        pens = (self._pens(front, camera),) if moment.growth < 1 else ()
        if sweep.low >= sweep.high or (moment.hurried and not _scatter.ready()):
            return Figure(pens or (self._pens(front, camera),), complete=sweep.low >= sweep.high)
        return Figure((Density(sweep, self.points, sweep.scatter, self.brightness), *pens))

    def _pens(self, rate: float, camera: Camera) -> Discs:
        """The orbit at the front of the sweep."""
        orbit = [0.5]
        for _ in range(min(self.warm_up, 2000) + 48):
            orbit.append(rate * orbit[-1] * (1 - orbit[-1]))
        centers = np.column_stack([np.full(48, rate), orbit[-48:]])
        return Discs(centers, float(camera.radius) * 0.007, 1.0, light=1.5, opacity=0.6)


@dataclass(frozen=True)
class _Sweep:
    low: float
    high: float
    warm_up: int

    def scatter(self, camera: Camera, start: int, stop: int, histogram: Cells) -> None:
        to_cells = np.ascontiguousarray(camera.world_to_pixels())
        _scatter(self.low, self.high, self.warm_up, start, stop, to_cells, histogram)


@Kernel
def _scatter(
    low: float,
    high: float,
    warm_up: int,
    start: int,
    stop: int,
    to_cells: Matrix,
    histogram: Cells,
) -> None:
    """Adds points `start` to `stop`. A point's tone is the x before it, to tell folds apart."""
    rates = np.empty(_LANES)
    xs = np.empty(_LANES)
    cells = np.empty(_LANES, np.int32)
    levels = np.empty(_LANES, np.int32)
    (a, b, e), (c, d, f) = to_cells[0], to_cells[1]
    for group in range(start // (_KEPT * _LANES), (stop - 1) // (_KEPT * _LANES) + 1):
        for lane in range(_LANES):
            share = _fraction((group * _LANES + lane) * GOLDEN_FRACTION)
            rates[lane] = low + (high - low) * share
            xs[lane] = 0.3 + 0.3 * _fraction(share * 977.0)
        for _ in range(warm_up // 2):  # two steps for each trip to memory
            for lane in range(_LANES):
                xs[lane] = _step(rates[lane], _step(rates[lane], xs[lane]))
        for lane in range(_LANES * (warm_up % 2)):
            xs[lane] = _step(rates[lane], xs[lane])
        for first in range(group * _KEPT * _LANES, (group + 1) * _KEPT * _LANES, _LANES):
            for lane in range(_LANES):
                rate = rates[lane]
                levels[lane] = level_of(xs[lane])
                x = xs[lane] = _step(rate, xs[lane])
                cells[lane] = cell_at(histogram, a * rate + b * x + e, c * rate + d * x + f)
            for lane in range(max(start - first, 0), min(stop - first, _LANES)):
                add_hit(histogram, cells[lane], levels[lane])


@inline
def _step(rate: float, x: float) -> float:
    return rate * x * (1.0 - x)


@inline
def _fraction(value: float) -> float:
    return value - np.floor(value)
