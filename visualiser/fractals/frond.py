"""The recursive frond: every stem bears a row of smaller stems, to the left and right in turn.

A stem of length L has `places` places, at t = i / places. The child there has the length
`ratio` L w(t), where the outline w(t) = t^a (1 - t)^b is scaled to a peak of 1. A child that is
not longer than the cut-off is dropped.
"""

import cmath
import math
from functools import partial
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from visualiser.core import limits
from visualiser.core.drawables import Arrays, Figure, Strokes
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import parameter
from visualiser.core.runtime.caches import cached
from visualiser.fractals.shared.branching import Branching, all_parts, parts_in_view
from visualiser.fractals.shared.close_up import CloseUp, Numbers, Points, chosen, refine
from visualiser.fractals.shared.growth import glow, grown, pairs
from visualiser.fractals.shared.kind import Moment

_JOINTS = 48  # along the main stem, so that it can curl


class Stems(NamedTuple):
    bases: Points
    runs: Points  # from the base to the tip
    generations: Numbers  # in a close view, since the forebear of the view's size
    heights: Numbers  # how far up the main stem each one's ancestor stands, 0 to 1
    steps: Numbers  # how much of a generation it counts as


class Frond(Branching):
    """A fern leaf, built stem by stem."""

    kind = "frond"
    palette = "fern"
    family = "Ferns and chaos games"
    leading = ("angle", "ratio", "curl", "generations")

    generations: int = parameter(
        4, "How often stems sprout from stems.", 0, 30, steady=True, costly="regrows"
    )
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
    refine: bool = refine()

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        fits = len(_lengths(self))
        if fits <= self.generations:
            raise ValueError(
                f"generations: {self.generations} would pass the limit of {limits.STEMS:,} stems."
                f" The last generation that fits is {fits - 1}."
            )
        return self

    def idle(self) -> set[str]:
        return {"seed"}

    def response(self) -> dict[str, str]:
        """It bows by the bar, and its pinnae spread on the kick."""
        return {
            "fractal.curl": "value + 10 sin(pi beat / 4) + 5 sin(flow / 2)",
            "fractal.angle": "value (1 + 0.08 bass)",
            "view.radius": "value / (1 + 0.02 bass)",
            "colour.glow": "value + 0.4 bass",
            "colour.shift": "value + 0.1 treble",
        }

    def bounds(self, moment: Moment) -> Bounds:
        outline = self.model_copy(update={"generations": min(self.generations, 2), "curl": 0.0})
        stems = _stems(outline)
        return Bounds.around(pairs(self._curled(np.append(stems.bases + stems.runs, 0))))

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        close_up = self._close_up(moment, camera)
        if close_up:
            stems, shares, opacities = self._in_view(moment, close_up)
        else:
            stems, shares = self._grown(moment)
            opacities = np.ones(len(shares))
        runs = stems.runs * shares
        stem, along = self._joints(stems, runs, close_up)
        size = self.length / (close_up.zoom if close_up else 1)
        girths = 0.012 * size * np.minimum(np.abs(stems.runs) / size, 1) ** 0.4 * np.sqrt(shares)
        depth = stems.generations / max(self.generations, 3)
        starts, ends = (stems.bases[stem] + runs[stem] * share for share in along.T)
        strokes = Strokes(
            segments=pairs(self._curled(np.column_stack([starts, ends]))),
            widths=np.column_stack([girths[stem] * (1 - 0.75 * share) for share in along.T]),
            tones=(0.5 * depth**0.6 + 0.45 * stems.heights**2)[stem] + 0.12 * along[:, 0],
            light=glow(shares)[stem],
            opacity=opacities[stem],
            gloss=0.6,
        )
        return Figure((strokes,))

    def data(self, moment: Moment) -> Arrays:
        stems, shares = self._grown(moment)
        ends = np.column_stack([stems.bases, stems.bases + stems.runs * shares])
        return {"segments": pairs(self._curled(ends))}

    def children(self) -> tuple[Numbers, Numbers]:
        """Each place's t, and its child's length as a share of the stem's."""
        t = np.arange(self.places) / self.places
        a = self.base_taper
        b = self.tip_taper
        peak = (a / (a + b)) ** a * (b / (a + b)) ** b
        outline = np.sin(np.pi * t) if self.outline == "sine" else t**a * (1 - t) ** b / peak
        return t, self.ratio * outline

    def _grown(self, moment: Moment) -> tuple[Stems, Numbers]:
        stems = _stems(self.model_copy(update={"curl": 0.0}))
        age = round(moment.growth * self.stages, 9)
        shares = grown(age, stems.generations, 0.55 * stems.heights)
        return chosen(stems, shares > 0), shares[shares > 0]

    def _in_view(self, moment: Moment, close_up: CloseUp) -> tuple[Stems, Numbers, Numbers]:
        """The stems, how far each has grown, and its opacity."""
        age = round(moment.growth * self.stages, 9)
        whole, _ = self._grown(Moment())
        most = max(2 * len(whole.runs), 2000)
        children = partial(_children, self, close_up)
        stems, opacities = parts_in_view(_main_stem(self), children, self._circles, close_up, most)
        shares = grown(age, stems.generations, 0.55 * stems.heights)
        if self.cutoff:  # a stem grows out as the zoom lifts it over the cut-off
            rise = math.log(min(close_up.zoom, 1 / self.ratio, 2))
            shares *= np.minimum(np.log(np.abs(stems.runs) * close_up.zoom / self.cutoff) / rise, 1)
        return chosen(stems, shares > 0), shares[shares > 0], opacities[shares > 0]

    def _circles(self, stems: Stems) -> tuple[Points, Numbers]:
        places, shares = self.children()
        ways = places - 0.5 + shares / 2 * cmath.rect(1, math.radians(self.angle))
        reach = max((np.abs(ways) / (1 - shares)).max(), 0.5)
        return self._curled_circles(stems.bases + stems.runs / 2, reach * np.abs(stems.runs))

    def _joints(
        self, stems: Stems, runs: Points, close_up: CloseUp | None
    ) -> tuple[NDArray[np.int64], Numbers]:
        """Splits the stems that are long enough to bend. Gives each piece's stem and ends."""
        lengths = np.abs(stems.runs)
        whole = np.broadcast_to([0.0, 1.0], (len(lengths), 2))
        joints = np.ceil(lengths / self.length * _JOINTS).astype(int)
        if close_up is None:
            return _split(np.arange(len(joints)), whole, joints)
        # Those that are long for this view are split again and again, and only near it.
        longest = self.length / close_up.zoom / _JOINTS
        short, long = np.flatnonzero(lengths <= longest), np.flatnonzero(lengths > longest)
        done = [(short, whole[: len(short)])]
        stem, along = _split(long, whole[: len(long)], joints[long])
        while len(stem):
            sizes = lengths[stem] * (along[:, 1] - along[:, 0])
            fine = sizes <= 4 * longest
            done.append((stem[fine], along[fine]))
            stem, along, sizes = stem[~fine], along[~fine], sizes[~fine]
            middles = stems.bases[stem] + runs[stem] * along.mean(axis=1)
            centers, radii = self._curled_circles(middles, sizes / 2)
            near = close_up.gaps(centers) < radii
            stem, along = _split(stem[near], along[near], np.full(near.sum(), 4))
        stem, along = map(np.concatenate, zip(*done[::-1], strict=True))
        order = np.argsort(stem, kind="stable")
        return stem[order], along.take(order, axis=0)

    def _curled_circles(self, centers: Points, radii: Numbers) -> tuple[Points, Numbers]:
        bend = math.radians(self.curl) / self.length
        if not bend:
            return centers, radii
        return self._curled(centers), radii * np.exp(bend * centers.real + abs(bend) * radii)

    def _curled(self, points: Points) -> Points:
        """Bend the plane so that the main stem becomes an arc, and angles stay as they are."""
        bend = math.radians(self.curl) / self.length
        return points if abs(self.curl) < 1e-6 else np.divide(np.expm1(bend * points), bend)


def _lengths(frond: Frond) -> list[Numbers]:
    """The stems' lengths in each generation, for as many generations as fit the limit."""
    _, shares = frond.children()
    shares = np.sort(shares)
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
    return all_parts(_main_stem(frond), partial(_children, frond, None), frond.generations)


def _main_stem(frond: Frond) -> Stems:
    return Stems(np.zeros(1, complex), np.array([frond.length * 1j]), *np.zeros((3, 1)))


def _children(
    frond: Frond, close_up: CloseUp | None, stems: Stems, generation: int
) -> tuple[NDArray[np.int64], Stems]:
    places, shares = frond.children()
    turn = cmath.rect(1, math.radians(frond.angle))
    lengths = np.abs(stems.runs) * (stems.generations < frond.generations)
    cutoff = frond.cutoff / (close_up.zoom if close_up else 1)
    rows = np.flatnonzero(lengths * shares.max() > cutoff)
    bears = np.column_stack([lengths[rows] * share > cutoff for share in shares])
    parent, place = np.divmod(np.flatnonzero(bears), len(shares))
    parent = rows[parent]
    runs = stems.runs[parent]
    steps = np.ones(len(parent))
    if close_up:
        sizes = lengths[parent] / frond.length
        steps = close_up.generation_shares(sizes, sizes * shares[place])
    return parent, Stems(
        stems.bases[parent] + runs * places[place],
        runs * (shares * np.resize([turn, 1 / turn], len(shares)))[place],
        stems.generations[parent] + steps,
        stems.heights[parent] + (steps - stems.steps[parent]) * places[place],
        steps,
    )


def _split(
    stem: NDArray[np.int64], along: Numbers, counts: NDArray[np.int64]
) -> tuple[NDArray[np.int64], Numbers]:
    """Splits each piece into its count of equal ones."""
    old = np.repeat(np.arange(len(counts)), counts)
    piece = np.arange(len(old)) - (np.cumsum(counts) - counts)[old]
    shares = np.column_stack([piece, piece + 1]) / counts[old, None]
    starts, ends = along[old, :1], along[old, 1:]
    return stem[old], starts + (ends - starts) * shares
