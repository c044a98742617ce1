"""The generations after a system's last, each laid over that one, and the zoom that it suits."""

import math
from functools import lru_cache
from itertools import islice
from threading import Lock
from typing import NamedTuple

import numpy as np

from visualiser.core.runtime.caches import cached
from visualiser.core.runtime.tasks import checkpoint, holding
from visualiser.fractals.lsystem import effects
from visualiser.fractals.lsystem.effects import MOST_STEPS, Level, Pieces, levels_of, pieces_of
from visualiser.fractals.lsystem.generation import Generation, pose_in, trail_in
from visualiser.fractals.lsystem.grammar import Grammar
from visualiser.fractals.lsystem.pruning import landmarks
from visualiser.fractals.lsystem.turtle import Turtle
from visualiser.fractals.shared.close_up import MOST_GENERATIONS, Numbers

_USUAL_STEPS = 30_000  # in a figure of the view's size; more would not show
_LANDMARKS = 150
_MOST_DRIFT = 0.25  # of the view's size, from one generation to the next


class PlacedGeneration(NamedTuple):
    """A generation, placed so that it lies over the system's last."""

    number: int  # the generation
    zoom: float  # at which it is complete
    turn: Numbers  # from its own coordinates to the world's: a matrix, with the scale
    shift: Numbers
    scale: float
    marks: Numbers  # its landmarks, in the world
    drift: float  # how far they have moved since the generation before
    steps: float
    bud: float  # the scale of its largest part that is still to be rewritten, in its own units
    length: float  # of its way from start to end, likewise


class FurtherGenerations:
    """The generations from a system's last on, worked out only as far as a zoom asks."""

    def __init__(self, last: Generation, pieces: Pieces) -> None:
        self.pieces = pieces
        self._last = last
        self._span = pose_in(last).bounds.span
        self._axes = trail_in(last).nodes.shape[1]
        rounds = last.style.colour_by == "path" and pieces.are_even
        self._period = 2 * trail_in(last).farthest if rounds else math.inf
        self._lock = Lock()
        self._levels: list[Level] = []
        self._placed: list[PlacedGeneration] = []
        self._ended = False
        self._depth = sum(count < _LANDMARKS for count in _lengths(pieces, last.number))
        self._coming = levels_of(pieces, last.turtle, self._period)

    @property
    def first(self) -> PlacedGeneration:
        _, after = self.around_zoom(1)
        return after or self._placed[0]

    @property
    def pace(self) -> float:
        """The zoom from one generation to the next."""
        _, second = self.around_zoom(1.01 * self.first.zoom)
        return second.zoom / self.first.zoom if second else 2.0

    def levels(self, number: int) -> list[Level]:
        """The levels up to that of a generation which has been worked out."""
        return self._levels[: number + 1]

    def around_zoom(self, zoom: float) -> tuple[PlacedGeneration | None, PlacedGeneration | None]:
        """The generations before and after a zoom. The first of all is the system's own last."""
        with holding(self._lock):
            while not self._ended and (not self._placed or self._placed[-1].zoom < zoom):
                checkpoint()
                self._place_next()
            passed = sum(placed.zoom < zoom for placed in self._placed)
            before, after = [None, *self._placed, None][passed : passed + 2]
            return before, after

    def _place_next(self) -> None:
        number = self._last.number + len(self._placed)
        self._levels += islice(self._coming, number + 1 - len(self._levels))
        level, axiom = self._levels[number], slice(self.pieces.axiom)
        marks = landmarks(self.pieces, self.levels(number), self._last.turtle, self._depth)
        marks = marks[:, : self._axes]
        steps = level.loads[axiom].sum()
        bud = (level.buds * level.befores[effects.SCALE])[axiom].max()
        length = (level.befores @ level.effects)[effects.DISTANCE][axiom][-1]
        if not self._placed:
            same = np.eye(self._axes), np.zeros(self._axes), 1.0
            zoom = max(math.sqrt(steps / _USUAL_STEPS), 1.15)
            self._placed.append(
                PlacedGeneration(number, zoom, *same, marks, 0.0, steps, bud, length)
            )
            return
        first, last = self._placed[0], self._placed[-1]
        self._ended = not (np.isfinite(marks).all() and np.ptp(marks, axis=0).any() and bud > 0)
        if self._ended:
            return
        turn, shift, scale = _laid_over(marks, first.marks)
        marks = marks @ turn + shift
        drift = np.linalg.norm(marks - last.marks, axis=1).max()
        zoom = max(first.zoom * first.bud / max(bud * scale, 1e-300), 1.02 * last.zoom)
        steady = drift * last.zoom / first.zoom < _MOST_DRIFT * self._span or last is first
        self._ended = not (steady and scale and steps < MOST_STEPS and number < MOST_GENERATIONS)
        if not self._ended:
            placed = PlacedGeneration(
                number, zoom, turn, shift, scale, marks, drift, steps, bud, length
            )
            self._placed.append(placed)


@cached(keep=2)
def further_generations_of(last: Generation) -> FurtherGenerations | None:
    pieces = multiplying_pieces(last.grammar, last.turtle)
    return pieces and FurtherGenerations(last, pieces)


@lru_cache(maxsize=8)
def multiplying_pieces(grammar: Grammar, turtle: Turtle) -> Pieces | None:
    """The system's pieces; None if it has none, or if its word gains too little for fine detail."""
    pieces = pieces_of(grammar, turtle)
    lengths = _lengths(pieces, 64) if pieces else [1.0] * 64
    return pieces if lengths[-1] > 300 * lengths[31] else None


def _lengths(pieces: Pieces, generations: int) -> list[float]:
    """The lengths of the words from generation 0 on."""
    sizes = np.ones(len(pieces.commands))
    lengths = []
    for _ in range(generations):
        lengths.append(sizes[: pieces.axiom].sum())
        sums = np.append(0, np.cumsum(sizes))
        sizes = np.maximum(sums[pieces.starts + pieces.counts] - sums[pieces.starts], 1)
    return lengths


def _laid_over(points: Numbers, targets: Numbers) -> tuple[Numbers, Numbers, float]:
    """The similarity that brings the points nearest to the targets, by the Procrustes method.
    A dragon turns from each generation to the next, and an arrowhead is mirrored."""
    middle, target = points.mean(axis=0), targets.mean(axis=0)
    left, strengths, right = np.linalg.svd((points - middle).T @ (targets - target))
    if strengths[-1] < 1e-9 * strengths[0]:  # a mirror would fit no better
        left[:, -1] *= np.sign(np.linalg.det(left @ right))
    scale = strengths.sum() / np.square(points - middle).sum()
    turn = left @ right * scale
    return turn, target - middle @ turn, float(scale)
