"""Lindenmayer systems: a word is rewritten, generation by generation, and a turtle draws it."""

import math
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from visualiser.core import limits
from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera
from visualiser.core.drawables import Arrays, Figure, Strokes
from visualiser.core.parameters import parameter
from visualiser.fractals.kind import Fractal, Moment
from visualiser.fractals.lsystem.grammar import Grammar, grammar_of, read_rules, read_word
from visualiser.fractals.lsystem.turtle import commands_of, follow
from visualiser.fractals.lsystem.unfolding import Unfolding, sprout, unfold


class LSystem(Fractal):
    """A curve or a plant, grown from an axiom by rules."""

    kind = "lsystem"
    palette = "meadow"

    axiom: str = parameter("F", "The word of generation 0.")
    rules: tuple[str, ...] = parameter(
        ("F -> F[+F]F[-F]F",),
        "What each symbol becomes in the next generation.",
        form='a list of rules such as "F -> F+F"',
    )
    angle: float = parameter(25.0, "Degrees that + turns left and - turns right.", -360, 360)
    heading: float = parameter(90.0, "The turtle's first direction; 90 is up.", -360, 360)
    ignore: str = parameter("", "Symbols that a rule's context skips.")
    generations: int = parameter(4, "How often the word is rewritten.", 0, 1000)
    width: float = parameter(1.0, "The thickness of the lines.", 0.01, 100)
    colour_by: Literal["auto", "path", "branch"] = parameter(
        "auto", "Distance from the start, or trunk to twig; auto goes by whether it branches."
    )

    @field_validator("axiom")
    @classmethod
    def _check_axiom(cls, axiom: str) -> str:
        if not read_word(axiom):
            raise ValueError("needs at least one symbol.")
        return axiom

    @field_validator("rules")
    @classmethod
    def _check_rules(cls, rules: tuple[str, ...]) -> tuple[str, ...]:
        read_rules(rules)
        return rules

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        fits = self._grammar.last_generation_within(limits.SYMBOLS, self.generations)
        if fits < self.generations:
            raise ValueError(
                f"generations = {self.generations} would pass the limit of {limits.SYMBOLS:,}"
                f" symbols. The last generation that fits is {fits}."
            )
        return self

    def bounds(self, moment: Moment) -> Bounds:
        unfolding, _, slid = self._stage(moment)
        before, after = unfolding.bounds
        return before.towards(after, slid)

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        unfolding, share, slid = self._stage(moment)
        pose, span = unfolding.at(share, slid), self.bounds(moment).span
        branches = "[" in self._grammar.alphabet
        twig = min(float(pose.girths.min(initial=0)), -3.0)
        if branches:  # Leonardo's rule, a little softened so that twigs stay in sight
            widths = np.exp(0.36 * pose.girths) * span * 0.016
        else:  # a share of the step, until that would be too fine to see
            widths = np.full_like(pose.girths, min(max(0.3, span * 0.0012), span * 0.008))
        by_branch = self.colour_by == "branch" or (self.colour_by == "auto" and branches)
        twigginess = pose.girths.mean(axis=1) / twig
        strokes = Strokes(
            segments=pose.segments,
            widths=self.width * widths * np.sqrt(pose.ink)[:, None],
            tones=0.72 * twigginess**1.5 + 0.28 * pose.places**2 if by_branch else pose.places,
            light=1 + unfolding.newborn * (1.2 * math.sin(math.pi * share) ** 2),
            gloss=0.7,
        )
        return Figure((strokes,))

    def data(self, moment: Moment) -> Arrays:
        unfolding, share, slid = self._stage(moment)
        pose = unfolding.after if share == 1 else unfolding.at(share, slid)
        return {"segments": pose.segments[pose.ink > 0]}

    @property
    def _grammar(self) -> Grammar:
        return grammar_of(self.axiom, self.rules)

    def _stage(self, moment: Moment) -> tuple[Unfolding, float, float]:
        """The generation that is unfolding, how far it has got, and how far its points have."""
        age = round(moment.growth * max(self.generations, 1), 9)
        generation = max(math.ceil(age), 1)
        unfolding = _unfolding(
            self._grammar, min(generation, self.generations), self.angle, self.heading
        )
        t = age - (generation - 1)
        share = t if t == 1 else t + 0.6 * (t * t * (3 - 2 * t) - t)
        # A generation is several times the size of the last; this keeps the zoom even.
        before, after = unfolding.bounds
        swell = math.log(after.span / before.span)
        slid = math.expm1(swell * share) / math.expm1(swell) if abs(swell) > 1e-9 else share
        return unfolding, share, slid


@lru_cache(maxsize=3)
def _unfolding(grammar: Grammar, generation: int, angle: float, heading: float) -> Unfolding:
    commands = commands_of(grammar.alphabet)
    if generation <= 1:
        return sprout(follow(commands[grammar.word(generation)], angle, heading))
    old = grammar.word(generation - 1)
    new, heirs = grammar.rewrite(old)
    return unfold(
        follow(commands[old], angle, heading), follow(commands[new], angle, heading), heirs
    )
