"""The exact dimension of a curve that is made of smaller copies of itself."""

import cmath
import math
from fractions import Fraction

from visualiser.fractals.lsystem.commands import Command
from visualiser.fractals.lsystem.grammar import Grammar
from visualiser.fractals.lsystem.turtle import Turtle

_GENERATIONS = 12  # a multiple of any short period in which a curve's shape may alternate


def similarity_dimension(grammar: Grammar, turtle: Turtle) -> float | None:
    """ln N / ln s, where a generation has N times the segments and is s times as long.

    Each symbol's segments, displacement and turn follow from those of its rule's symbols.
    """
    commands = turtle.meanings(grammar.alphabet)
    plain = max(commands.values()) <= Command.RIGHT and not any(turtle.tropism)
    if not (plain and grammar.certain and grammar.rules) or grammar.parametric:
        return None
    turns: dict[int, int] = {Command.LEFT: 1, Command.RIGHT: -1}
    angle = Fraction(turtle.angle)
    effects = {
        symbol: (
            float(command == Command.DRAW),
            complex(command in (Command.DRAW, Command.MOVE)),
            turns.get(command, 0) * angle,
        )
        for symbol, command in commands.items()
    }
    sizes: list[tuple[float, float]] = []
    for _ in range(3 * _GENERATIONS + 1):
        heirs = {}
        for rule in grammar.rules:
            count = 0.0
            place = 0j
            turn = Fraction(0)
            for own_count, own_run, own_turn in (effects[module.symbol] for module in rule.body):
                count += own_count
                place += own_run * cmath.rect(1, math.radians(turn))
                turn = (turn + own_turn) % 360
            heirs[rule.head.symbol] = count, place, turn
        effects |= heirs
        counts, places, _ = zip(*heirs.values(), strict=True)
        sizes.append((max(counts), max(map(abs, places))))
    count, length = sizes[2 * _GENERATIONS]
    later_count, later_length = sizes[-1]
    if not (count and 1e-6 < 1.5 * length < later_length < math.inf):
        return None
    return min(math.log(later_count / count) / math.log(later_length / length), 2.0)
