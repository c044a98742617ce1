"""Lindenmayer systems: a word is rewritten, generation by generation, and a turtle draws it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from visualiser.core.drawables import Arrays, Figure, Fills, Strokes
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import Number, parameter
from visualiser.fractals.lsystem.commands import Command, Dialect, doubts_about
from visualiser.fractals.lsystem.further_generations import (
    further_generations_of,
    multiplying_pieces,
)
from visualiser.fractals.lsystem.generation import (
    Appearance,
    Generation,
    pose_in,
    traced,
    trail_in,
    unfolding_of,
    width_unit,
)
from visualiser.fractals.lsystem.grammar import Grammar, grammar_of, too_many
from visualiser.fractals.lsystem.notation import check_length, plainly
from visualiser.fractals.lsystem.pose import ColourBy, Style, polygon_light, polygon_tones
from visualiser.fractals.lsystem.refinement import moved, placement, refined
from visualiser.fractals.lsystem.rules import long_names, read_rule, read_word, shortened
from visualiser.fractals.lsystem.similarity import similarity_dimension
from visualiser.fractals.lsystem.turtle import Turtle
from visualiser.fractals.shared.close_up import CloseUp, refine, smallest_radius
from visualiser.fractals.shared.dimension import Dimension, segment_dimension
from visualiser.fractals.shared.growth import grown
from visualiser.fractals.shared.kind import Fractal, Moment, names_of_true
from visualiser.fractals.shared.named_numbers import RealNames, named_numbers, values_of

_TRIAL_GENERATIONS = 5


class LSystem(Fractal):
    """A curve or a plant, grown from an axiom by rules."""

    kind = "lsystem"
    palette = "meadow"
    family = "Plants and curves"
    leading = ("rules", "parameters", "angle", "generations")

    parameters: RealNames = named_numbers()
    rules: tuple[str, ...] = parameter(
        ("F -> F[+F]F[-F]F",),
        "What each symbol becomes in the next generation.",
        form='a list of rules such as "F -> F+F"',
        unit="code",
    )
    axiom: str = parameter("F", "The word of generation 0.", unit="code")
    angle: float = parameter(
        25.0, "Degrees that + turns left and - turns right.", -360, 360, unit="degrees"
    )
    heading: float = parameter(
        90.0, "The turtle's first direction; 90 is up.", -360, 360, steady=True, unit="degrees"
    )
    ignore: str = parameter("", "Symbols that a rule's context skips.")
    draw: str | None = parameter(
        None, "Symbols that draw a step; left out, F and G, or else the letters that have rules."
    )
    generations: int = parameter(
        4, "How often the word is rewritten.", 0, 1000, steady=True, costly="regrows"
    )
    animate: Literal["generations", "trace"] = parameter(
        "generations",
        "Generations grow out of each other, or the turtle traces the last.",
        steady=True,
    )
    width: float = parameter(1.0, "The thickness of the lines.", 0.01, 100)
    thinning: float = parameter(0.7, "What ! multiplies the width by.", 0.01, 2)
    step_scale: float | None = parameter(
        None, 'What > and " multiply the step by; left out, 1.36 for > and 0.5 for ".', 0.001, 1000
    )
    tropism: tuple[Number, Number, Number] = parameter(
        (0.0, 0.0, 0.0),
        "A pull that bends the turtle after each step.",
        form="[x, y, z]",
        steady=True,
    )
    colour_by: ColourBy = parameter(
        "auto", "Distance from the start, trunk to twig, or the tones that the rules set."
    )
    turtle: Dialect = parameter("standard", "Whose meanings the symbols have.", steady=True)
    notation: Literal["books", "plain"] = parameter(
        "books", "Whether the ways of books and other programs are understood too.", steady=True
    )
    refine: bool = refine()

    @model_validator(mode="before")
    @classmethod
    def _read_notation(cls, values: Any) -> Any:
        if not isinstance(values, dict) or str(values.get("notation")).strip().lower() == "plain":
            return values
        try:
            return plainly(values)
        except ValueError as error:
            raise ValueError(f"rules: {error}") from None

    @classmethod
    def from_version_1(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Keeps version 1's plain notation, unless the rules cannot be read in it."""
        try:
            cls.model_validate(values | {"notation": "plain"})
        except ValueError:
            return {}
        return {"notation": "plain"}

    @field_validator("axiom")
    @classmethod
    def _check_axiom(cls, axiom: str, info: ValidationInfo) -> str:
        check_length([axiom])
        if not read_word(axiom, info.data.get("parameters", ())):
            raise ValueError("needs at least one symbol.")
        return axiom

    @field_validator("rules", mode="before")
    @classmethod
    def _one_rule_is_a_list(cls, rules: Any) -> Any:
        if isinstance(rules, str):
            return [line for line in rules.splitlines() if line.strip()]
        return rules

    @field_validator("rules")
    @classmethod
    def _check_rules(cls, rules: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        check_length(rules)
        names = long_names(rules)
        for number, rule in enumerate(rules, 1):
            try:
                read_rule(shortened(rule, names), info.data.get("parameters", ()))
            except ValueError as error:
                raise ValueError(f"rule {number}: {error}") from None
        return rules

    @field_validator("draw")
    @classmethod
    def _check_draw(cls, symbols: str | None) -> str | None:
        if set(symbols or "") & set("[]{}"):
            raise ValueError("cannot hold a bracket.")
        return symbols

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        fits = self._grammar.last_generation_within(self.generations)
        if fits < self.generations:
            raise ValueError(too_many(self.generations, fits))
        return self

    @property
    def stages(self) -> int:
        return self.generations if self.animate == "generations" else 0

    @property
    def swells(self) -> bool:
        return self.animate == "generations" and self._refines

    def warnings(self) -> list[str]:
        return [] if self.turtle == "fractint" else list(self._doubts())

    def _doubts(self) -> Iterator[str]:
        """Warnings where dialects disagree. Each names the choice that was made."""
        grammar = self._grammar
        meanings = self._turtle.meanings(grammar.alphabet)
        words = [grammar.axiom, *(rule.body for rule in grammar.rules)]
        bare = {module.symbol for word in words for module in word if not module.arguments}
        read = {m.symbol for rule in grammar.rules for m in (*rule.left, rule.head, *rule.right)}
        drawing = "".join(s for s, command in meanings.items() if command == Command.DRAW)
        if not drawing and Command.OPEN not in meanings.values():
            yield 'none of its symbols draws. Use F, or name others, as in draw = "AB".'
        elif self.draw is None and "G" in drawing and self._drawing.startswith("FG"):
            yield (
                'G draws, as in most books; draw = "FG" says so. In Fractint and Inkscape it only'
                ' moves: for that, write f in its place, or set turtle = "fractint".'
            )
        elif self.draw is None and not self._drawing.startswith("F"):
            yield f'with no F, all of {drawing} draw. To choose, write as draw = "{drawing[0]}".'
        scaled = [s for s in sorted(bare) if meanings[s] in (Command.STRETCH, Command.SHRINK)]
        if scaled and self.step_scale is None:
            scale = self._turtle.step_scale
            yield f"{scaled[0]} scales the step by {scale}. Set step_scale to its source's factor."
        for symbol, total in grammar.shortfalls().items():
            yield (
                f"the chances for {symbol} sum to {total:g}, and are scaled up to 1. To leave it as"
                f" it is instead, add {symbol} -> {symbol} : {1 - total:g}."
            )
        acted_on = {*read, *self.ignore, *("" if self.notation == "plain" else "%")}
        yield from doubts_about(meanings, meanings.keys() - acted_on, bare)

    def idle(self) -> set[str]:
        text = " ".join((self.axiom, *self.rules)).replace("->", "→")
        heads = [rule.strip()[:1] for rule in self.rules]
        return names_of_true(
            thinning=not re.search(r"[!#?](?!\()", text),
            step_scale=not re.search(r'[<>"_]', text),
            ignore=not re.search("[<>]", text),
            seed=len(set(heads)) == len(heads) and not re.search(r"[:~(0-9]", text),
        )

    def response(self) -> dict[str, str]:
        """A plant sways and spreads its branches; along a curve the colours run.

        Only a plant's angle may change: a curve or a tiling would no longer close."""
        drives = {"colour.glow": "value + 0.5 bass", "view.radius": "value / (1 + 0.03 bass)"}
        if abs(self.angle) >= 30 or "[" not in "".join(self.rules):
            return drives | {"colour.shift": "value - 0.05 stride"}
        drives["view.skew"] = "value + 2.5 sin(pi beat / 4) + sin(flow)"
        drives["colour.shift"] = "value + 0.06 treble"
        further = self.generations + 3  # a word far below the limit can be walked in every frame
        if self._grammar.last_generation_within(further) == further:
            drives["fractal.angle"] = "value (1 + 0.07 bass)"
        return drives

    def bounds(self, moment: Moment) -> Bounds:
        if self.animate == "trace" or moment.growth == 1:
            return pose_in(self._generation(self.generations, moment)).bounds
        generation, _, slid = self._stage(moment)
        unfolding = unfolding_of(generation)
        return unfolding.before.bounds.towards(unfolding.after.bounds, slid)

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        close_up = CloseUp.of(self.bounds(moment), camera, moment) if self.refine else None
        close = close_up and self._close_appearance(moment, camera, close_up)
        (steps, corners, _), trail, light, opacity = close or self._appearance(moment)
        fills = None
        if len(corners):
            tones = polygon_tones(trail, self._style)
            shading = polygon_light(trail, corners)
            fills = Fills(corners, trail.polygons, tones, shading, opacity=0.92 * opacity)
        widths = self.width * steps.widths * np.sqrt(steps.ink)[:, None]
        if close_up and (not close or (self.swells and moment.growth < 1)):
            widest = self._appearance(moment).pose.steps.widths.max(initial=0)
            widths = np.minimum(widths, self.width * widest / close_up.zoom)
        return Figure(
            (Strokes(steps.segments, widths, steps.tones, light, gloss=0.7, fills=fills),)
        )

    def data(self, moment: Moment) -> Arrays:
        if moment.growth == 1:
            trail = trail_in(self._generation(self.generations, moment))
            return {"segments": trail.segments[trail.drawn]}
        steps = self._appearance(moment).pose.steps
        return {"segments": steps.segments[steps.ink > 0]}

    def dimension(self, moment: Moment) -> Dimension:
        exact = similarity_dimension(self._grammar, self._turtle)
        return Dimension(segment_dimension(self.data(moment)["segments"]), exact)

    def variation(self, random: np.random.Generator) -> dict[str, Any]:
        """Usually, one turn in one rule is reversed, doubled or given a side shoot."""
        turns = [
            (n, m.start())
            for n, rule in enumerate(self.rules)
            for m in re.finditer(r"[-+](?!-*>)", rule)
        ]
        if not turns or random.random() < 0.2:
            return {}
        number, place = turns[random.integers(len(turns))]
        rule = self.rules[number]
        turn = rule[place]
        new = random.choice(
            ["+" if turn == "-" else "-", 2 * turn, f"[{turn}{(self.draw or 'F')[:1]}]{turn}"]
        )
        changed = rule[:place] + new + rule[place + 1 :]
        return {"rules": (*self.rules[:number], changed, *self.rules[number + 1 :])}

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return smallest_radius(bounds) if self._refines else Decimal(bounds.span * 1e-7)

    @property
    def _refines(self) -> bool:
        return self.refine and multiplying_pieces(self._grammar, self._turtle) is not None

    @property
    def _grammar(self) -> Grammar:
        constants = tuple((name, value.real) for name, value in values_of(self.parameters).items())
        return grammar_of(self.axiom, self.rules, self.ignore, constants, self.notation == "plain")

    @property
    def _turtle(self) -> Turtle:
        usual_scale = 1.36 if {">", "<"} & set(self._grammar.alphabet) else 0.5
        return Turtle(
            angle=self.angle,
            heading=self.heading,
            draw=self._drawing,
            thinning=self.thinning,
            step_scale=self.step_scale or usual_scale,
            tropism=self.tropism,
            dialect=self.turtle,
            plain=self.notation == "plain",
        )

    @property
    def _drawing(self) -> str:
        grammar = self._grammar
        if self.draw is not None:
            return shortened(self.draw, grammar.names) if grammar.names else self.draw
        if self.notation == "plain" or self.turtle == "fractint":
            return "F"
        edges = (symbol for name, symbol in grammar.names.items() if re.fullmatch("F_?.", name))
        usual = "FG" + "".join(edges)
        if set(usual + "{") & set(grammar.alphabet):
            return usual
        return "".join(sorted({r.head.symbol for r in grammar.rules if r.head.symbol.isalnum()}))

    @property
    def _style(self) -> Style:
        grammar = self._grammar
        colour_by = self.colour_by
        commands = self._turtle.meanings(grammar.alphabet)
        if colour_by == "auto":
            toned = {Command.RAISE_TONE, Command.SET_TONE} & set(commands.values())
            colour_by = "rules" if toned else "branch" if "[" in commands else "path"
        sets_widths = any(
            commands[s] in (Command.THIN, Command.THICKEN) for s in grammar.parametric
        )
        trial = min(self.generations, _TRIAL_GENERATIONS)
        unit = sets_widths and (
            self.notation == "plain" or width_unit(grammar, trial, self._turtle)
        )
        return Style(colour_by, float(unit), self.turtle != "fractint")

    def _generation(self, number: int, moment: Moment) -> Generation:
        return Generation(self._grammar, number, moment.seed, self._turtle, self._style)

    def _stage(self, moment: Moment) -> tuple[Generation, float, float]:
        """The generation that is unfolding, how far it has got, and how far its points have."""
        age = round(moment.growth * max(self.generations, 1), 9)
        number = max(math.ceil(age), 1)
        generation = self._generation(min(number, self.generations), moment)
        share = float(grown(age, number - 1))
        # A generation is several times the size of the last; this keeps the zoom even.
        unfolding = unfolding_of(generation)
        swell = math.log(unfolding.after.bounds.span / unfolding.before.bounds.span)
        slid = math.expm1(swell * share) / math.expm1(swell) if abs(swell) > 1e-9 else share
        return generation, share, slid

    def _appearance(self, moment: Moment) -> Appearance:
        if self.animate == "trace" or moment.growth == 1:
            return traced(self._generation(self.generations, moment), moment.growth)
        generation, share, slid = self._stage(moment)
        unfolding = unfolding_of(generation)
        light = 1 + unfolding.newborn * (1.2 * math.sin(math.pi * share) ** 2)
        return Appearance(unfolding.at(share, slid), trail_in(generation), light)

    def _close_appearance(
        self, moment: Moment, camera: Camera, close_up: CloseUp
    ) -> Appearance | None:
        """The look of a close view; None if the system cannot be refined. While the system grows, a
        zoom takes its growth further on."""
        last = self._generation(self.generations, moment)
        if not (further := further_generations_of(last)):
            return None
        if self.animate == "trace" or moment.growth == 1:
            return refined(last, further, close_up, camera.viewpoint, moment.growth)
        now = self.bounds(moment)
        owed = further.pace ** ((1 - moment.growth) * self.generations)
        if close_up.zoom <= owed:
            growth = 1 - (1 - moment.growth) * (1 - math.log(close_up.zoom) / math.log(owed))
            later = replace(moment, growth=growth)
            return moved(self._appearance(later), self.bounds(later), now, camera)
        whole = pose_in(last).bounds
        scale, (x, y, _) = placement(now, whole, camera)
        center, corner = close_up.center * scale + complex(x, y), close_up.corner * scale
        there = close_up._replace(zoom=close_up.zoom / owed, center=center, corner=corner)
        viewpoint = replace(camera, solid=whole.solid).viewpoint
        return moved(refined(last, further, there, viewpoint, 1), whole, now, camera)
