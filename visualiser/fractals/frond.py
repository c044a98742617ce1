"""The recursive frond: every stem bears a row of smaller stems, to the left and right in turn.

A stem of length L has `places` places, at t = i / places. The child there has the length
`ratio` L w(t), where the outline w(t) = t^a (1 - t)^b is scaled to a peak of 1. A child that is
not longer than the cut-off is dropped.
"""

import cmath
import math
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from visualiser.core import limits
from visualiser.core.bounds import Bounds
from visualiser.core.caches import cached
from visualiser.core.camera import Camera
from visualiser.core.drawables import Arrays, Figure, Strokes
from visualiser.core.parameters import parameter
from visualiser.core.tasks import checkpoint
from visualiser.fractals.shared.dimension import Dimension, segment_dimension
from visualiser.fractals.shared.growth import glow, grown, pairs
from visualiser.fractals.shared.kind import Fractal, Moment

_JOINTS = 48  # along the main stem, so that it can curl


class Stems(NamedTuple):
    bases: NDArray[np.complex128]
    runs: NDArray[np.complex128]  # from the base to the tip
    generations: NDArray[np.float64]
    heights: NDArray[np.float64]  # how far up the main stem each one's ancestor stands, 0 to 1


class Frond(Fractal):
    """A fern leaf, built stem by stem."""

    kind = "frond"
    palette = "fern"

    generations: int = parameter(4, "How often stems sprout from stems.", 0, 30, steady=True)
    outline: Literal["fern", "sine"] = parameter("fern", "How the children's lengths run.")
    base_taper: float = parameter(0.2, "The fern outline's a, in t^a (1 - t)^b.", 0.01, 10)
    tip_taper: float = parameter(1.4, "The fern outline's b.", 0.01, 10)
    angle: float = parameter(
        60.0, "Degrees at which a child leaves its stem.", -180, 180, unit="degrees"
    )
    places: int = parameter(16, "Evenly spaced places along a stem.", 2, 200)
    ratio: float = parameter(
        0.3, "The longest child's length, as a share of its stem's.", 0.01, 0.9
    )
    length: float = parameter(600.0, "The main stem's length.", 1e-6, 1e9, steady=True)
    cutoff: float = parameter(
        1.0, "A stem this short, or shorter, is dropped.", 0, 1e9, steady=True
    )
    curl: float = parameter(
        0.0, "Degrees through which the main stem bends.", -360, 360, unit="degrees"
    )

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        fits = len(_lengths(self))
        if fits <= self.generations:
            raise ValueError(
                f"generations = {self.generations} would pass the limit of {limits.STEMS:,} stems."
                f" The last generation that fits is {fits - 1}."
            )
        return self

    @property
    def stages(self) -> int:
        return self.generations + 1

    def bounds(self, moment: Moment) -> Bounds:
        stems = _stems(
            self.model_copy(update={"generations": min(self.generations, 2), "curl": 0.0})
        )
        return Bounds.around(pairs(self._curled(np.append(stems.bases + stems.runs, 0))))

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        stems, shares = self._grown(moment)
        lengths = np.abs(stems.runs)
        # The stems that are long enough to bend are drawn in short pieces.
        joints = np.ceil(lengths / self.length * _JOINTS).astype(int)
        stem = np.repeat(np.arange(len(joints)), joints)
        piece = np.arange(len(stem)) - (np.cumsum(joints) - joints)[stem]
        along = np.column_stack([piece, piece + 1]) / joints[stem, None]
        points = stems.bases[stem, None] + (stems.runs * shares)[stem, None] * along
        girths = 0.012 * self.length * (lengths / self.length) ** 0.4 * np.sqrt(shares)
        depth = stems.generations / max(self.generations, 3)
        strokes = Strokes(
            segments=pairs(self._curled(points)),
            widths=girths[stem, None] * (1 - 0.75 * along),
            tones=(0.5 * depth**0.6 + 0.45 * stems.heights**2)[stem] + 0.12 * along[:, 0],
            light=glow(shares)[stem],
            gloss=0.6,
        )
        return Figure((strokes,))

    def data(self, moment: Moment) -> Arrays:
        stems, shares = self._grown(moment)
        ends = np.column_stack([stems.bases, stems.bases + stems.runs * shares])
        return {"segments": pairs(self._curled(ends))}

    def dimension(self, moment: Moment) -> Dimension:
        return Dimension(segment_dimension(self.data(moment)["segments"]))

    def children(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Each place's t, and its child's length as a share of the stem's."""
        t = np.arange(self.places) / self.places
        a = self.base_taper
        b = self.tip_taper
        peak = (a / (a + b)) ** a * (b / (a + b)) ** b
        outline = np.sin(np.pi * t) if self.outline == "sine" else t**a * (1 - t) ** b / peak
        return t, self.ratio * outline

    def _grown(self, moment: Moment) -> tuple[Stems, NDArray[np.float64]]:
        stems = _stems(self.model_copy(update={"curl": 0.0}))
        age = round(moment.growth * self.stages, 9)
        shares = grown(age, stems.generations, 0.55 * stems.heights)
        return Stems(*(part[shares > 0] for part in stems)), shares[shares > 0]  # type: ignore[arg-type]

    def _curled(self, points: NDArray[np.complex128]) -> NDArray[np.complex128]:
        """Bend the plane so that the main stem becomes an arc, and angles stay as they are."""
        bend = math.radians(self.curl) / self.length
        return points if abs(self.curl) < 1e-6 else (np.exp(bend * points) - 1) / bend


def _lengths(frond: Frond) -> list[NDArray[np.float64]]:
    """The stems of as many generations as fit the limit."""
    shares = np.sort(frond.children()[1])
    lengths = [np.array([frond.length])]
    total = 1
    for _ in range(frond.generations):
        total += (len(shares) - np.searchsorted(shares, frond.cutoff / lengths[-1], "right")).sum()
        if total > limits.STEMS:
            break
        broods = [lengths[-1] * share for share in shares]
        lengths.append(np.concatenate([brood[brood > frond.cutoff] for brood in broods]))
    return lengths


@cached(keep=3)
def _stems(frond: Frond) -> Stems:
    places, shares = frond.children()
    turn = cmath.rect(1, math.radians(frond.angle))
    levels = [Stems(np.zeros(1, complex), np.array([frond.length * 1j]), np.zeros(1), np.zeros(1))]
    for generation in range(1, frond.generations + 1):
        checkpoint()
        bases, runs, _, heights = levels[-1]
        lengths = np.abs(runs)
        parent, place = np.nonzero(np.column_stack([lengths * s > frond.cutoff for s in shares]))
        levels.append(
            Stems(
                bases[parent] + runs[parent] * places[place],
                runs[parent] * shares[place] * np.where(place % 2, 1 / turn, turn),
                np.full(len(parent), float(generation)),
                places[place] if generation == 1 else heights[parent],
            )
        )
    return Stems(*map(np.concatenate, zip(*levels, strict=True)))
