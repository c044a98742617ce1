"""The Pythagoras tree: each square carries a right triangle, and a square on either of its legs.

By Pythagoras' theorem every generation has the same area.
"""

import cmath
import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Arrays, Figure, Fills, Strokes
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import parameter
from visualiser.core.runtime.caches import cached
from visualiser.fractals.shared.branching import Branching, all_parts, parts_in_view
from visualiser.fractals.shared.close_up import CloseUp, Numbers, Points, chosen, refine
from visualiser.fractals.shared.growth import glow, grown, pairs
from visualiser.fractals.shared.kind import Moment


class Squares(NamedTuple):
    lefts: Points  # where their bases begin
    runs: Points  # along their bases
    generations: Numbers  # in a close view, since the forebear of the view's size

    def corners(self, shares: Numbers | float = 1.0) -> Points:
        """Each square's corners, anticlockwise. A new square rises out of its base."""
        rights, ups = self.lefts + self.runs, 1j * self.runs * shares
        return np.column_stack([self.lefts, rights, rights + ups, self.lefts + ups])


_FIRST = Squares(np.array([-0.5 + 0j]), np.array([1 + 0j]), np.zeros(1))


class Pythagoras(Branching):
    """Squares on the sides of right triangles."""

    kind = "pythagoras"
    palette = "meadow"
    family = "Plants and curves"
    leading = ("angle", "generations")

    generations: int = parameter(
        12, "How often squares sprout from squares.", 0, 19, steady=True, costly="regrows"
    )
    angle: float = parameter(45.0, "Degrees of the triangle's left corner.", 1, 89, unit="degrees")
    refine: bool = refine()

    def idle(self) -> set[str]:
        return {"seed"}

    def response(self) -> dict[str, str]:
        """It rocks from side to side by the bar, and the colours climb it."""
        reach = min(self.angle, 90 - self.angle) / 10
        return {
            "fractal.angle": f"value + {reach:.2f} sin(pi beat / 4)",
            "view.radius": "value / (1 + 0.03 bass)",
            "colour.glow": "value + 0.3 bass",
            "colour.shift": "value + 0.06 treble",
        }

    def bounds(self, moment: Moment) -> Bounds:
        return Bounds.around(pairs(_squares(self.angle, min(self.generations, 11)).corners()))

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        close_up = self._close_up(moment, camera)
        squares, shares, opacities = self._grown(moment, close_up)
        sides = np.abs(squares.runs)
        smallness = np.log(sides * (close_up.zoom if close_up else 1)) / math.log(0.5**0.5)
        fills = Fills(
            corners=pairs(squares.corners(shares)).reshape(-1, 2),
            starts=np.arange(len(sides) + 1) * 4,
            tones=np.clip(0.8 * smallness / max(self.generations, 1), 0, 1),
            light=glow(shares) * (0.85 + 0.25 * squares.runs.imag / sides),
            opacity=0.85 * opacities,
        )
        return Figure((Strokes(np.empty((0, 2, 2)), 0.0, 0.0, fills=fills),))

    def data(self, moment: Moment) -> Arrays:
        squares, shares, _ = self._grown(moment, None)
        corners = squares.corners(shares)
        edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2)
        return {"squares": pairs(corners), "segments": pairs(edges.reshape(-1, 2))}

    def _grown(self, moment: Moment, close_up: CloseUp | None) -> tuple[Squares, Numbers, Numbers]:
        """The squares so far, how far each has grown, and its opacity."""
        age = round(moment.growth * self.stages, 9)
        last = max(math.ceil(age) - 1, 0)
        if close_up:
            children = partial(_children, self.angle, age - 1, close_up)
            most = max(2 ** (self.generations + 2), 2000)
            squares, opacities = parts_in_view(_FIRST, children, self._circles, close_up, most)
        else:
            squares = _squares(self.angle, last)
            opacities = np.ones(len(squares.runs))
        return squares, grown(age, squares.generations), opacities

    def _circles(self, squares: Squares) -> tuple[Points, Numbers]:
        """The smallest circle about its place that holds a square and its children's circles."""
        place = 0.5 + 1.3j
        _, first = _children(self.angle, 1, None, _FIRST._replace(lefts=np.zeros(1, complex)), 1)
        radii = np.abs(first.lefts + first.runs * place - place) / (1 - np.abs(first.runs))
        reach = max(radii.max(), abs(place))
        return squares.lefts + squares.runs * place, reach * np.abs(squares.runs)


@cached(keep=4)
def _squares(angle: float, generations: int) -> Squares:
    return all_parts(_FIRST, partial(_children, angle, generations, None), generations)


def _children(
    angle: float, oldest: float, close_up: CloseUp | None, squares: Squares, generation: int
) -> tuple[NDArray[np.int64], Squares]:
    """The children of the squares whose generation is below `oldest`: left ones, then right."""
    apex = cmath.rect(math.cos(math.radians(angle)), math.radians(angle))
    rows = np.tile(np.flatnonzero(squares.generations < oldest), 2)
    lefts, runs, generations = chosen(squares, rows)
    starts, legs = np.repeat([[1j, 1j + apex], [apex, 1 - apex]], len(rows) // 2, axis=1)
    steps = close_up.generation_shares(np.abs(runs), np.abs(runs * legs)) if close_up else 1
    return rows, Squares(lefts + runs * starts, runs * legs, generations + steps)
