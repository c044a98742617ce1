"""A tree: every branch forks into shorter ones, each at its own angle.

Widths follow Leonardo's rule: the squares of the children's widths sum to the square of their
parent's, as if the same sap flowed through them.
"""

import math
from typing import Annotated, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from visualiser.core import limits
from visualiser.core.bounds import Bounds
from visualiser.core.caches import cached
from visualiser.core.camera import Camera
from visualiser.core.drawables import Arrays, Figure, Strokes
from visualiser.core.parameters import Number, parameter
from visualiser.core.tasks import checkpoint
from visualiser.fractals.shared.dimension import Dimension, segment_dimension
from visualiser.fractals.shared.growth import glow, grown, pairs
from visualiser.fractals.shared.kind import Fractal, Moment

Ratio = Annotated[float, Field(ge=0.05, le=1)]


class Level(NamedTuple):
    """The branches of one generation; branch i is a child of branch i // forks of the last."""

    turns: NDArray[np.float64]  # radians from the parent's direction
    lengths: NDArray[np.float64]
    widths: NDArray[np.float64]
    whims: NDArray[np.float64]  # 0 to 1 at random


class Tree(Fractal):
    """A forking tree that sways in the wind."""

    kind = "tree"
    palette = "blossom"

    generations: int = parameter(11, "How often the branches fork.", 0, 40, steady=True)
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

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if not 1 <= len(self.angles) <= 8 or not self.ratios:
            raise ValueError("needs from 1 to 8 angles, and at least one ratio.")
        counts = np.cumsum(float(len(self.angles)) ** np.arange(self.generations + 1))
        if counts[-1] > limits.STEMS:
            raise ValueError(
                f"generations = {self.generations} would pass the limit of {limits.STEMS:,}"
                f" branches. The last generation that fits is {(counts <= limits.STEMS).sum() - 1}."
            )
        return self

    @property
    def stages(self) -> int:
        return self.generations + 1

    def bounds(self, moment: Moment) -> Bounds:
        """Those of the full tree in calm air, which the camera need not follow."""
        return _calm_bounds(self._calm, moment.seed)

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        segments, shares, branches, depths = self._grown(moment)
        age = moment.growth * self.stages
        # A young tree is slender, and thickens with all that it comes to carry.
        widths = (
            branches.widths * np.sqrt(shares) * ((age - depths) / (self.stages - depths)) ** 0.8
        )
        ends = np.column_stack([widths, widths * 0.8])
        tones = 0.42 * (depths / max(self.generations, 1)) ** 2
        light = glow(shares)
        twigs = (depths >= max(self.generations - 1, 1)) & (self.leaves > 0)
        whims = branches.whims[twigs]
        tips = segments[twigs, 1:]
        sizes = (
            self.leaves * self.bounds(moment).span * 0.007 * shares[twigs] * (0.4 + whims * 7 % 1)
        )
        strokes = Strokes(
            segments=np.concatenate([segments, np.repeat(tips, 2, axis=1)]),
            widths=np.concatenate([ends, np.repeat(sizes[:, None], 2, axis=1)]),
            tones=np.concatenate([tones, 0.55 + 0.45 * whims]),
            light=np.concatenate([light, np.ones(len(tips))]),
            opacity=np.concatenate([np.ones(len(tones)), np.full(len(tips), 0.7)]),
            gloss=0.6,
        )
        return Figure((strokes,))

    def data(self, moment: Moment) -> Arrays:
        segments, _, branches, _ = self._grown(moment)
        return {"segments": segments, "widths": branches.widths}

    def dimension(self, moment: Moment) -> Dimension:
        return Dimension(segment_dimension(self.data(moment)["segments"]))

    @property
    def _calm(self) -> "Tree":
        return self.model_copy(update={"wind": 0.0, "wind_phase": 0.0})

    def _grown(
        self, moment: Moment
    ) -> tuple[NDArray[np.float64], NDArray[np.float64], Level, NDArray[np.float64]]:
        """The branches so far: their segments, how far each has grown, and its generation."""
        age = round(moment.growth * self.stages, 9)
        forks = len(self.angles)
        levels = _levels(self._calm, moment.seed)[: max(math.ceil(age), 1)]
        tips = np.zeros(1, complex)
        headings = np.full(1, math.pi / 2)
        segments = []
        shares = []
        for depth, level in enumerate(levels):
            checkpoint()
            bases, headings = (np.repeat(each, forks if depth else 1) for each in (tips, headings))
            headings = headings + level.turns
            if self.wind:  # gusts run through the crown, and thin branches give way the most
                phases = math.tau * self.wind_phase - 0.5 * bases.real
                gusts = 0.4 + np.sin(phases) + 0.5 * np.sin(3 * phases + 2 * level.whims)
                give = 0.004 + 0.03 * (1 - level.widths / self.width) ** 2
                headings = headings - self.wind * gusts * give * np.sin(headings)
            shares.append(grown(age, depth, 0.35 * level.whims))
            tips = bases + level.lengths * shares[-1] * np.exp(1j * headings)
            segments.append(np.column_stack([bases, tips]))
        share = np.concatenate(shares)
        depths = np.repeat(np.arange(len(levels), dtype=float), list(map(len, shares)))
        branches = Level(*(np.concatenate(parts)[share > 0] for parts in zip(*levels, strict=True)))
        return (
            pairs(np.concatenate(segments)[share > 0]),
            share[share > 0],
            branches,
            depths[share > 0],
        )


@cached(keep=2)
def _levels(tree: Tree, seed: int) -> list[Level]:
    random = np.random.default_rng(seed)
    forks = len(tree.angles)
    levels = [Level(np.zeros(1), np.ones(1), np.array([tree.width]), np.zeros(1))]
    for _ in range(tree.generations):
        checkpoint()
        last = levels[-1]
        turns, sizes, whims = random.random((3, len(last.lengths), forks))
        # Every other fork is mirrored by chance, or the tree would lean.
        sides = np.where(whims[:, :1] * 31 % 1 < min(2 * tree.jitter, 0.5), -1, 1)
        turns = np.radians(tree.angles) * sides * (1 + tree.jitter * (2 * turns - 1))
        ratios = np.resize(tree.ratios, forks) * (1 + tree.jitter * (sizes - 0.5))
        widths = last.widths[:, None] * ratios / np.linalg.norm(ratios, axis=1, keepdims=True)
        levels.append(Level(*map(np.ravel, (turns, last.lengths[:, None] * ratios, widths, whims))))
    return levels


@cached(keep=2)
def _calm_bounds(tree: Tree, seed: int) -> Bounds:
    return Bounds.around(tree.data(Moment(1, seed))["segments"])
