"""One generation of a system: its word, its trail and how it is seen, each worked out once."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Each
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.runtime.caches import cached
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.lsystem.grammar import Grammar, Word
from visualiser.fractals.lsystem.pose import Pose, Style, pose_of
from visualiser.fractals.lsystem.turtle import Trail, Turtle, follow
from visualiser.fractals.lsystem.unfolding import Unfolding, sprout, unfold


class Generation(NamedTuple):
    grammar: Grammar
    number: int
    seed: int
    turtle: Turtle
    style: Style


class Appearance(NamedTuple):
    pose: Pose
    trail: Trail
    light: Each = 1.0
    fill_opacity: Each = 1.0


def traced(generation: Generation, growth: float) -> Appearance:
    """A generation as far as the turtle has traced it. It starts slowly enough to be followed."""
    pose = pose_in(generation)
    trail = trail_in(generation)
    if growth == 1:
        return Appearance(pose._replace(steps=pose.steps.part(trail.drawn)), trail)
    taken = len(trail.drawn) * growth**2
    steps = pose.steps.part(slice(math.ceil(taken)))
    ages = taken - np.arange(len(steps.ink), dtype=np.float64)
    segments = steps.segments.copy()
    segments[-1:, 1] += (segments[-1:, 0] - segments[-1:, 1]) * (1 - ages[-1:, None])
    flare = flare_of(ages, taken, growth)
    steps = steps._replace(segments=segments, widths=steps.widths * (1 + 0.6 * flare[:, None]))
    closed = taken - trail.corners[trail.polygons[1:] - 1]
    opacity = np.clip(closed / 3 + 1, 0, 1)
    return Appearance(pose._replace(steps=steps), trail, 1 + 2.5 * flare, opacity)


def flare_of(ages: NDArray[np.float64], taken: float, growth: float) -> NDArray[np.float64]:
    """How much the steps that were traced so many steps ago still shine, from 1 to 0."""
    return np.exp(-ages / (1 + 0.02 * taken)) * min(30 * (1 - growth), 1)


@lru_cache(maxsize=8)
def width_unit(grammar: Grammar, number: int, turtle: Turtle) -> float:
    """The unit of the rules' widths, in steps. A book's tree may have 10 for a trunk of 1."""
    trail = follow(grammar.word(number, 1), grammar.alphabet, turtle, 1)
    widest = trail.widths[1:][trail.drawn].max(initial=0)
    longest = (trail.distances[1:] - trail.distances[trail.parents[1:]]).max(initial=0)
    span = Bounds.around(trail.nodes).span
    return 0.035 * span / widest if widest > max(longest, 0.12 * span) else 1.0


@cached(keep=3)
def _word(grammar: Grammar, number: int, seed: int) -> Word:
    return grammar.word(number, seed)


@cached(keep=3)
def trail_in(generation: Generation) -> Trail:
    grammar, number, seed, turtle, _ = generation
    word = _word(grammar, number, seed)
    checkpoint()
    return follow(word, grammar.alphabet, turtle, seed)


@cached(keep=3)
def pose_in(generation: Generation) -> Pose:
    trail = trail_in(generation)
    checkpoint()
    return pose_of(trail, generation.style)


@cached(keep=2)
def unfolding_of(generation: Generation) -> Unfolding:
    grammar, number, seed, *_ = generation
    if number <= 1:
        return sprout(pose_in(generation))
    elder = generation._replace(number=number - 1)
    _, heirs = grammar.rewrite(_word(grammar, number - 1, seed), number - 1, seed)
    return unfold(trail_in(elder), pose_in(elder), trail_in(generation), pose_in(generation), heirs)
