"""Squares of side 1, 1, 2, 3, 5 and so on wind round each other, under the golden spiral.

That spiral widens by the golden ratio in each quarter turn. The quarter circles through the
squares come ever closer to it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Arrays, Figure, Fills, Strokes
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import parameter
from visualiser.fractals.shared.golden_ratio import PHI
from visualiser.fractals.shared.growth import glow, grown, pairs
from visualiser.fractals.shared.kind import Fractal, Moment

_PIECES = 48  # straight pieces in a quarter turn of the spiral
_TURN = 1j * PHI  # what a quarter turn does to the way from the eye
# The arcs begin at 0, and square n moves their end by F(n) i^n (1 + i). Binet's formula splits that
# sum into the spiral, and a part that dies away; the constant that is left is the spiral's eye.
_ARM = (1 + 1j) * PHI / math.sqrt(5) / (_TURN - 1)
_EYE = -_ARM - (1 + 1j) / PHI / math.sqrt(5) / (-1j / PHI - 1)


class Fibonacci(Fractal):
    """The golden spiral over its Fibonacci squares."""

    kind = "fibonacci"
    palette = "jewel"
    family = "Spirals and numbers"
    leading = ("squares",)

    squares: int = parameter(14, "How many squares there are at last.", 1, 60)

    @property
    def stages(self) -> int:
        return self.squares

    def idle(self) -> set[str]:
        return {"seed"}

    def response(self) -> dict[str, str]:
        """The squares hand their colours on along the spiral, which rocks and swells."""
        return {
            "colour.shift": "value - 0.125 stride",
            "view.rotation": "value + 6 sin(flow / 3)",
            "view.radius": "value / (1 + 0.03 bass)",
        }

    def bounds(self, moment: Moment) -> Bounds:
        """The camera backs away evenly, and settles on the whole at the end."""
        age = moment.growth * self.squares
        following = Bounds.circle(abs(_ARM) * PHI ** (age + 0.1) + 0.6, _EYE)
        whole = Bounds.around(pairs(_squares(self.squares)))
        return following.towards(whole, float(grown(age / 2, self.squares / 2 - 1)) ** 2)

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        age = moment.growth * self.squares
        numbers = np.arange(math.ceil(age), dtype=float)
        squares = _squares(len(numbers))
        shares = grown(age, numbers)
        middles = squares.mean(axis=1, keepdims=True)
        tiles = Fills(
            corners=pairs(middles + (squares - middles) * 0.975).reshape(-1, 2),
            starts=np.arange(len(squares) + 1) * 4,
            tones=numbers / 8 + 0.75,
            light=0.5 * glow(shares),
            opacity=np.minimum(2 * shares, 1),
        )
        spiral = self._spiral(moment)
        ends = np.column_stack([spiral[:-1], spiral[1:]])
        widths = 0.02 * np.abs(ends - _EYE) ** 0.75 * self.bounds(moment).span ** 0.25
        ground = Strokes(np.empty((0, 2, 2)), 0.0, 0.0, fills=tiles)
        return Figure((ground, Strokes(pairs(ends), widths, 0.0, light=2.2, gloss=0.5)))

    def data(self, moment: Moment) -> Arrays:
        squares = _squares(math.ceil(moment.growth * self.squares))
        return {"squares": pairs(squares), "points": pairs(self._spiral(moment))}

    def _spiral(self, moment: Moment) -> NDArray[np.complex128]:
        age = moment.growth * self.squares
        quarters = np.append(np.arange(-8, age, 1 / _PIECES), age)
        return _EYE + _ARM * _TURN**quarters


def _squares(count: int) -> NDArray[np.complex128]:
    """The corners of the first squares. A square's first and third end its quarter circle."""
    sides = np.rint(PHI ** np.arange(1.0, count + 1) / math.sqrt(5))
    runs = sides * np.array([1, 1j, -1, -1j])[np.arange(count) % 4]
    starts = (np.cumsum(runs) - runs) * (1 + 1j)
    return starts[:, None] + runs[:, None] * np.array([0, 1, 1 + 1j, 1j])
