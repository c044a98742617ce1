"""A tree: every branch forks into shorter ones, each at its own angle.

Widths follow Leonardo's rule: the squares of the children's widths sum to the square of their
parent's, as if the same sap flowed through them.
"""

import math
from functools import partial
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from visualiser.core import limits
from visualiser.core.drawables import Arrays, Figure, Strokes
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.kernels import random_stream
from visualiser.core.parameters.declaring import Number, parameter
from visualiser.core.runtime.caches import cached
from visualiser.fractals.shared.branching import Branching, all_parts, parts_in_view
from visualiser.fractals.shared.close_up import CloseUp, Numbers, Points, chosen, refine
from visualiser.fractals.shared.growth import glow, grown, pairs
from visualiser.fractals.shared.kind import Moment

Ratio = Annotated[float, Field(ge=0.05, le=1)]


class Branches(NamedTuple):
    """A row for each branch, at its full length."""

    bases: Points
    headings: Numbers  # radians
    lengths: Numbers
    widths: Numbers
    randoms: Numbers  # 0 to 1 at random
    numbers: NDArray[np.uint64]  # in their generation; they pick its chances
    depths: Numbers  # generations; in a close view, since the one of the view's size
    girths: Numbers  # the widths that suit the view

    @property
    def runs(self) -> Points:
        return self.lengths * np.exp(1j * self.headings)


class Tree(Branching):
    """A forking tree that sways in the wind."""

    kind = "tree"
    palette = "blossom"
    family = "Plants and curves"
    leading = ("angles", "ratios", "generations", "wind")

    generations: int = parameter(
        11, "How often the branches fork.", 0, 40, steady=True, costly="regrows"
    )
    angles: tuple[Number, ...] = parameter(
        (24.0, -31.0),
        "Degrees to the left for each child of a fork.",
        form="a list of numbers",
        unit="degrees",
    )
    ratios: tuple[Ratio, ...] = parameter(
        (0.8, 0.72),
        "Each child's length as a share of its parent's; a short list is repeated.",
        form="a list of numbers from 0.05 to 1",
    )
    jitter: float = parameter(0.35, "How much angles and lengths vary by chance.", 0, 1)
    width: float = parameter(0.17, "The trunk's width; its length is 1.", 0.001, 2)
    leaves: float = parameter(1.0, "The size of the blossom on the last twigs.", 0, 10)
    wind: float = parameter(0.0, "How strongly the wind blows.", -4, 4)
    wind_phase: float = parameter(
        0.0, "Keyframe it to make the wind gust; it repeats after 1.", -1e6, 1e6, steady=True
    )
    refine: bool = refine()

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if not 1 <= len(self.angles) <= 8:
            raise ValueError("angles: needs from 1 to 8 angles.")
        if not self.ratios:
            raise ValueError("ratios: needs at least one ratio.")
        counts = np.cumsum(float(len(self.angles)) ** np.arange(self.generations + 1))
        if counts[-1] > limits.STEMS:
            raise ValueError(
                f"generations: {self.generations} would pass the limit of {limits.STEMS:,}"
                f" branches. The last generation that fits is {(counts <= limits.STEMS).sum() - 1}."
            )
        return self

    def idle(self) -> set[str]:
        return set() if self.wind else {"wind_phase"}

    def response(self) -> dict[str, str]:
        """The music is its wind, and the treble opens its blossom."""
        return {
            "fractal.wind": "value + 0.3 min(flow, 1) + 0.8 bass",
            "fractal.wind_phase": "value + 0.12 flow",
            "fractal.leaves": "value (1 + 0.45 treble)",
            "colour.glow": "value + 0.4 bass",
        }

    def bounds(self, moment: Moment) -> Bounds:
        """The bounds of the full tree in calm air, so that the camera need not follow the wind."""
        return _calm_bounds(self._calm, moment.seed)

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        bounds = self.bounds(moment)
        close_up = self._close_up(moment, camera)
        branches, shares, opacities = self._grown(moment, close_up)
        segments = _segments(branches, shares)
        depths = branches.depths
        age = moment.growth * self.stages
        # A young tree is slender, and thickens with all that it comes to carry.
        maturity = (age - depths) / (self.stages - depths)
        widths = branches.girths * np.sqrt(shares) * maturity**0.8
        ends = np.column_stack([widths, widths * 0.8])
        tones = 0.42 * (depths / max(self.generations, 1)) ** 2
        bloom = self.leaves * np.clip(depths - max(self.generations - 2, 0), 0, 1)
        twigs = bloom > 0
        randoms = branches.randoms[twigs]
        tips = segments[twigs, 1:]
        span = bounds.span / (close_up.zoom if close_up else 1)
        sizes = span * 0.007 * (bloom * shares)[twigs] * (0.4 + randoms * 7 % 1)
        strokes = Strokes(
            segments=np.concatenate([segments, np.repeat(tips, 2, axis=1)]),
            widths=np.concatenate([ends, np.repeat(sizes[:, None], 2, axis=1)]),
            tones=np.concatenate([tones, 0.55 + 0.45 * randoms]),
            light=np.concatenate([glow(shares), np.ones(len(tips))]),
            opacity=np.concatenate([opacities, 0.7 * opacities[twigs]]),
            gloss=0.6,
        )
        return Figure((strokes,))

    def data(self, moment: Moment) -> Arrays:
        branches, shares, _ = self._grown(moment, None)
        return {"segments": _segments(branches, shares), "widths": branches.widths}

    @property
    def _refines(self) -> bool:
        return self.refine and self._reach < math.inf

    @property
    def _calm(self) -> "Tree":
        return self.model_copy(update={"wind": 0.0, "wind_phase": 0.0})

    @property
    def _reach(self) -> float:
        """About how far a branch's offshoots can reach from its tip, in its own lengths."""
        ratio = max(self.ratios[: len(self.angles)]) * (1 + self.jitter / 6)
        return max(ratio / (1 - ratio), 1) if ratio < 0.97 else math.inf

    def _grown(self, moment: Moment, close_up: CloseUp | None) -> tuple[Branches, Numbers, Numbers]:
        """The branches so far, how far each has grown, and its opacity."""
        age = round(moment.growth * self.stages, 9)
        if close_up:
            children = partial(_children, self, moment.seed, close_up)
            most = max(2 * len(self.angles) ** self.generations, 2000)
            trunk = _trunk(self, close_up.zoom)
            branches, opacities = parts_in_view(trunk, children, self._circles, close_up, most)
        else:
            branches = _branches(self if self.wind else self._calm, moment.seed, math.ceil(age))
            opacities = np.ones(len(branches.bases))
        shares = grown(age, branches.depths, 0.35 * branches.randoms)
        return chosen(branches, shares > 0), shares[shares > 0], opacities[shares > 0]

    def _circles(self, branches: Branches) -> tuple[Points, Numbers]:
        return branches.bases + branches.runs, self._reach * branches.lengths


def _segments(branches: Branches, shares: Numbers) -> Numbers:
    return pairs(np.column_stack([branches.bases, branches.bases + branches.runs * shares]))


@cached(keep=2)
def _branches(tree: Tree, seed: int, generations: int) -> Branches:
    return all_parts(_trunk(tree, 1), partial(_children, tree, seed, None), generations - 1)


def _trunk(tree: Tree, zoom: float) -> Branches:
    zero, one = np.zeros(1), np.ones(1)
    widths = one * tree.width
    number = zero.astype(np.uint64)
    base = np.zeros(1, complex)
    trunk = Branches(base, one * math.pi / 2, one, widths, zero, number, zero, widths / zoom)
    return _blown(tree, trunk)


def _children(
    tree: Tree, seed: int, close_up: CloseUp | None, branches: Branches, generation: int
) -> tuple[NDArray[np.int64], Branches]:
    forks = len(tree.angles)
    rows = np.flatnonzero(branches.depths < tree.generations)
    last = chosen(branches, rows[:, None])
    numbers = last.numbers * np.uint64(forks) + np.arange(forks, dtype=np.uint64)
    if generation <= tree.generations:
        turns, sizes, randoms = _chances(forks, tree.generations, seed)[generation][:, numbers]
    else:  # too many to list: each number is the seed of the next
        numbers = _hashed(numbers + np.uint64(seed), generation)
        turns, sizes, randoms = (_hashed(numbers, k) / 2.0**64 for k in range(3))
    # Every other fork is mirrored by chance, or the tree would lean.
    sides = np.where(randoms[:, :1] * 31 % 1 < min(2 * tree.jitter, 0.5), -1, 1)
    turns = np.radians(tree.angles) * sides * (1 + tree.jitter * (2 * turns - 1))
    ratios = np.resize(tree.ratios, forks) * (1 + tree.jitter * (sizes - 0.5))
    thinning = ratios / np.linalg.norm(ratios, axis=1, keepdims=True)
    steps = np.ones(ratios.shape)
    if close_up:
        steps = np.where(
            last.depths > 0, 1, close_up.generation_shares(last.lengths, last.lengths * ratios)
        )
    children = Branches(
        bases=np.repeat(last.bases + last.runs, forks),
        headings=last.headings + turns,
        lengths=last.lengths * ratios,
        widths=last.widths * thinning,
        randoms=randoms,
        numbers=numbers,
        depths=last.depths + steps,
        girths=last.girths * thinning**steps,
    )
    return np.repeat(rows, forks), _blown(tree, Branches._make(map(np.ravel, children)))


def _hashed(numbers: Any, stream: int) -> Any:
    return random_stream(numbers, np.full_like(numbers, stream))


def _blown(tree: Tree, branches: Branches) -> Branches:
    """The branches bent by the wind. Gusts run through the crown, and thin ones give way most."""
    if not tree.wind:
        return branches
    phases = math.tau * tree.wind_phase - 0.5 * branches.bases.real
    gusts = 0.4 + np.sin(phases) + 0.5 * np.sin(3 * phases + 2 * branches.randoms)
    give = 0.004 + 0.03 * (1 - branches.widths / tree.width) ** 2
    bends = tree.wind * gusts * give * np.sin(branches.headings)
    return branches._replace(headings=branches.headings - bends)


@cached(keep=2)
def _chances(forks: int, generations: int, seed: int) -> dict[int, Numbers]:
    """Three random numbers for each branch of each generation."""
    random = np.random.default_rng(seed)
    return {number: random.random((3, forks**number)) for number in range(1, generations + 1)}


@cached(keep=2)
def _calm_bounds(tree: Tree, seed: int) -> Bounds:
    return Bounds.around(tree.data(Moment(1, seed))["segments"])
