"""Pascal's triangle, in which each number is the sum of the two above it, modulo n.

Modulo 2 the odd entries form Sierpinski's triangle. The shallow diagonals sum to the Fibonacci
numbers.
"""

import math

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Arrays, Discs, Figure, Strokes
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import parameter
from visualiser.core.runtime.caches import cached
from visualiser.fractals.shared.dimension import Dimension, box_dimension
from visualiser.fractals.shared.growth import glow, grown, pairs
from visualiser.fractals.shared.kind import Fractal, Moment

_DOWN = complex(-0.5, -math.sqrt(0.75))  # from a row's first entry to the next row's


class Pascal(Fractal):
    """Pascal's triangle as beads, coloured by their remainders."""

    kind = "pascal"
    palette = "aurora"
    family = "Spirals and numbers"
    leading = ("modulus", "rows")

    rows: int = parameter(128, "How many rows it has at last.", 1, 1000)
    modulus: int = parameter(
        2, "Multiples of it are left out; 0 shows the numbers by size.", 0, 10**9
    )
    diagonals: float = parameter(
        0.0, "How plainly the shallow diagonals and their sums show.", 0, 1
    )

    def idle(self) -> set[str]:
        return {"seed"}

    def response(self) -> dict[str, str]:
        """The remainders hand their colours on at each beat, and the beads shine on the kick."""
        return {
            "colour.shift": "value + 0.0625 stride",
            "colour.glow": "value + 0.4 bass",
            "view.radius": "value / (1 + 0.03 bass)",
        }

    def bounds(self, moment: Moment) -> Bounds:
        rows = 0.97 * self._born(moment) + 0.03 * self.rows + 0.5
        corners = np.array([0, _DOWN * (rows - 1), (_DOWN + 1) * (rows - 1)])
        sums = _sum_places(np.array([0.0, rows - 1])) * self.diagonals
        return Bounds.around(pairs(np.append(corners, sums))).widened(0.5 + 0.8 * self.diagonals)

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"{self._born(moment):,.0f} rows"

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        born = self._born(moment)
        row, place, values = self._entries(moment)
        shown = values > 0
        row, place, values = row[shown], place[shown], values[shown]
        shares = grown(born, row.astype(float))
        tones, radii = self._look(values, row)
        tones = tones + self.diagonals * ((row + place) / 6 % 2 - tones)
        beads = Discs(pairs(row * _DOWN + place), radii * shares, tones, glow(shares), gloss=0.8)
        if not self.diagonals:
            return Figure((beads,))
        numbers = np.arange(math.ceil(born), dtype=float)
        shares = grown(born, numbers)
        sums = self.data(moment)["sums"]
        starts, ends = numbers * _DOWN, _sum_places(numbers)
        tips = starts + (ends - starts) * shares
        segments = pairs(np.column_stack([starts, tips]))
        lines = Strokes(segments, 0.06, numbers / 6, opacity=0.7 * self.diagonals)
        _, radii = self._look(sums, numbers)
        radii = radii * shares * (sums > 0)
        totals = Discs(
            pairs(tips), radii, numbers / 6, light=1.3, opacity=self.diagonals, gloss=0.8
        )
        return Figure((lines, beads, totals))

    def data(self, moment: Moment) -> Arrays:
        row, place, values = self._entries(moment)
        sums = np.bincount(row + place, values)[: math.ceil(self._born(moment))]
        sums = sums % self.modulus if self.modulus else sums
        return {"points": pairs(row * _DOWN + place), "values": values, "sums": sums}

    def dimension(self, moment: Moment) -> Dimension:
        data = self.data(moment)
        n = self.modulus
        prime = n > 1 and all(n % k for k in range(2, math.isqrt(n) + 1))
        exact = math.log(n * (n + 1) / 2, n) if prime else None
        return Dimension(box_dimension(data["points"][data["values"] > 0], 1.5), exact)

    def _born(self, moment: Moment) -> float:
        """How many rows there are at a moment. They come one by one at first."""
        return (self.rows / 4 + 1) ** moment.growth * 4 - 4 if moment.growth < 1 else self.rows

    def _entries(
        self, moment: Moment
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
        row, place = np.tril_indices(math.ceil(self._born(moment)))
        return row, place, _triangle(self.rows, self.modulus)[row, place]

    def _look(
        self, values: NDArray[np.float64], rows: NDArray[np.generic]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The tones and the radii of the beads for these values."""
        if not self.modulus:
            sizes = np.log2(values) / self.rows
            return sizes, 0.14 + 0.5 * sizes
        tones = rows.astype(float) / self.rows
        if self.modulus != 2:
            tones = 0.8 * (values - 1) / max(self.modulus - 2, 1) + 0.2 * tones
        return tones, np.full(len(values), 0.5 - 0.15 * self.diagonals)


def _sum_places(diagonals: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Where each diagonal's sum is shown: a little beyond where it leaves the triangle."""
    return diagonals * _DOWN + (diagonals / 2 + 1.1) * (1 - _DOWN)


@cached(keep=2)
def _triangle(rows: int, modulus: int) -> NDArray[np.float64]:
    table = np.zeros((rows, rows))
    table[:, 0] = 1 % modulus if modulus else 1
    for row in range(1, rows):
        sums = table[row - 1, 1:] + table[row - 1, :-1]
        table[row, 1:] = sums % modulus if modulus else sums
    return table
