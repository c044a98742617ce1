"""What a symbol does to the turtle after any number of rewritings, without making its word.

A *piece* is one symbol of a rule's body with all that it is rewritten into, its *heirs*, and its
*level* is how often it has been rewritten. What it does is a *frame*: two matrices that multiply
the turtle's own. The first moves and turns the turtle. The second scales its step, adds to its
distance, and sets its tone.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from numpy.typing import NDArray

from visualiser.fractals.lsystem.commands import SECOND, Command
from visualiser.fractals.lsystem.grammar import Grammar
from visualiser.fractals.lsystem.rules import Module
from visualiser.fractals.lsystem.turtle import TONE_STEP, Turtle

Frames = NDArray[np.float64]  # ... x 2 x 4 x 4

# Where frames keep each thing.
AXES, POSITION = np.s_[..., 0, :3, :3], np.s_[..., 0, :3, 3]
SCALE, DISTANCE, TONE = np.s_[..., 1, 0, 0], np.s_[..., 1, 0, 1], np.s_[..., 1, 3, 2]
_KEPT_TONE = np.s_[..., 1, 2, 2]  # the share of the tone before

_BITS = 512  # a piece's rounding grows as its number of steps does
MOST_STEPS = 1e120
_STEPS = (Command.DRAW, Command.MOVE)
_SCALES = (Command.SCALE, Command.STRETCH, Command.SHRINK)
_TURNS = {  # the axis that turns, and the one that it turns towards
    Command.LEFT: (0, 1),
    Command.RIGHT: (1, 0),
    Command.BACK: (0, 1),
    Command.UP: (0, 2),
    Command.DOWN: (2, 0),
    Command.ROLL_RIGHT: (1, 2),
    Command.ROLL_LEFT: (2, 1),
}
_VALUED = {*_STEPS, *_SCALES, *_TURNS, Command.RAISE_TONE, Command.SET_TONE}
_MOST_PIECES = 400


class Pieces(NamedTuple):
    """The symbols of the axiom and of all the rules' bodies, in one list."""

    commands: NDArray[np.uint8]
    values: NDArray[np.float64]  # where its rule's own symbol has the value 1; NaN if it has none
    is_length: NDArray[np.bool_]  # whether that value is in proportion to the rule's own
    starts: NDArray[np.int64]  # of what replaces it; itself, if it has no rule
    counts: NDArray[np.int64]
    has_rule: NDArray[np.bool_]
    axiom: int  # how many are the axiom's

    @property
    def units(self) -> NDArray[np.float64]:
        """What each piece multiplies its heirs' lengths by."""
        return np.where(self.is_length, self.values, 1.0)

    @property
    def are_even(self) -> bool:
        """Whether a step is as long in any generation as in the first."""
        return not (np.isin(self.commands, _SCALES) | self.is_length & self.has_rule).any()


class Level(NamedTuple):
    """What the pieces do after some number of rewritings, with a row for each piece."""

    befores: Frames  # what those before it in its body do
    effects: Frames
    radii: NDArray[np.float64]  # of a ball that holds it, half way between its start and its end
    buds: NDArray[np.float64]  # the largest scale at which an heir is still to be rewritten
    loads: NDArray[np.float64]  # steps
    inks: NDArray[np.float64]  # steps that draw
    corners: NDArray[np.float64]


def pieces_of(grammar: Grammar, turtle: Turtle) -> Pieces | None:
    """The system's pieces; None unless each symbol always grows into one shape, whose size may
    be its first value."""
    meanings = turtle.meanings(grammar.alphabet)
    unfit = {Command.LEVEL, Command.STRAY, *([Command.BACK] if abs(turtle.back) != 180 else [])}
    if any(command in unfit or command >= SECOND for command in meanings.values()):
        return None
    rules = {rule.head.symbol: rule for rule in grammar.rules if rule.body != (rule.head,)}
    bodies = [(Module(""), grammar.axiom), *((rule.head, rule.body) for rule in rules.values())]
    ends = np.cumsum([len(body) for _, body in bodies])
    if not grammar.has_one_way or any(turtle.tropism) or ends[-1] > _MOST_PIECES:
        return None
    starts = dict(zip(rules, ends, strict=False))
    rows: list[tuple[Any, ...]] = []
    for head, module in ((head, module) for head, body in bodies for module in body):
        command, rule = meanings[module.symbol], rules.get(module.symbol)
        if rule and len(rule.head.arguments) != len(module.arguments):
            return None
        # Tried with two sets of values, it must keep its own or follow the head's first.
        names = list(map(str, head.arguments))
        value, other = (
            grammar.first_value(module, {name: x**k * x for k, name in enumerate(names)})
            for x in (1.0, math.e)
        )
        sized = command in _STEPS or bool(rule and command not in _VALUED)
        if sized and names and not math.isclose(other, value * math.e):
            return None
        if not sized and command in _VALUED and module.arguments and other != value:
            return None
        body = (starts[module.symbol], len(rule.body)) if rule else (len(rows), 1)
        rows.append((command, value, sized and bool(module.arguments), *body, bool(rule)))
    commands, *columns = map(np.array, zip(*rows, strict=True))
    return Pieces._make([commands.astype(np.uint8), *columns, len(grammar.axiom)])


def levels_of(pieces: Pieces, turtle: Turtle, period: float) -> Iterator[Level]:
    """Yields level 0, 1, and so on. Distances are taken modulo `period`, to keep their digits."""
    ruled = np.flatnonzero(pieces.has_rule)
    bodies = {(0, pieces.axiom), *zip(pieces.starts[ruled], pieces.counts[ruled], strict=True)}
    units = pieces.units
    with gmpy2.context(precision=_BITS):
        orders = zip(pieces.commands.tolist(), pieces.values.tolist(), strict=True)
        effects = np.array([_frame_of(*order, turtle) for order in orders])
    steps = np.isin(pieces.commands, _STEPS)
    marks = pieces.commands == Command.DRAW, pieces.commands == Command.CORNER
    sizes = np.array([steps * abs(units) / 2, pieces.has_rule * abs(units)])
    counts = np.array([steps, *marks], float)
    while True:
        befores = np.empty_like(effects)
        with gmpy2.context(precision=_BITS):
            wholes = {body: _walk(pieces, effects, befores, *body) for body in bodies}
            level = Level(_rounded(befores, period), _rounded(effects, period), *sizes, *counts)
            for row in ruled:
                effects[row] = stretched(wholes[pieces.starts[row], pieces.counts[row]], units[row])
        yield level
        middles, scales = middles_of(level.befores, level.effects), level.befores[SCALE]
        sizes, counts = sizes.copy(), counts.copy()
        for row in ruled:
            body = slice(pieces.starts[row], pieces.starts[row] + pieces.counts[row])
            middle = wholes[pieces.starts[row], pieces.counts[row]][POSITION].astype(float) / 2
            reaches = np.linalg.norm(middles[body] - middle, axis=1)
            reaches += scales[body] * level.radii[body]
            buds = scales[body] * level.buds[body]
            sizes[:, row] = abs(units[row]) * np.max([reaches, buds], axis=1, initial=0)
            counts[:, row] = [each[body].sum() for each in (level.loads, level.inks, level.corners)]


def stretched(frames: NDArray[Any], units: Any) -> NDArray[Any]:
    """The frames with their moves `units` times as long, but the turtle's own step as it was."""
    frames = frames.copy()
    frames[POSITION] *= np.asarray(units)[..., None]
    frames[DISTANCE] *= np.abs(units)
    return frames


def middles_of(starts: Frames, effects: Frames) -> NDArray[np.float64]:
    ways = (starts[AXES] @ effects[POSITION][..., None])[..., 0]
    return starts[POSITION] + ways / 2


def _walk(
    pieces: Pieces, effects: NDArray[Any], befores: NDArray[Any], start: int, count: int
) -> NDArray[Any]:
    """The frame of a whole body. The frame before each of its pieces is noted in `befores`."""
    frame = _standing_still()
    stack = []
    for row in range(start, start + count):
        befores[row] = frame
        if pieces.commands[row] == Command.SAVE:
            stack.append(frame)
        else:
            frame = stack.pop() if pieces.commands[row] == Command.RESTORE else frame @ effects[row]
    return frame


def _frame_of(command: int, value: float, turtle: Turtle) -> NDArray[Any]:
    frame = _standing_still()
    place, _ = frame
    has_value = not math.isnan(value)
    if command in _STEPS:
        place[0, 3] = gmpy2.mpfr(value if has_value else 1)
        frame[DISTANCE] = abs(place[0, 3])
    elif command in _TURNS:
        degrees = 180 if command == Command.BACK else value if has_value else turtle.angle
        sin, cos = gmpy2.sin_cos(gmpy2.const_pi() * degrees / 180)
        axes = _TURNS[Command(command)]
        place[np.ix_(axes, axes)] = [[cos, -sin], [sin, cos]]
    elif command == Command.MIRROR:
        place[:, 1:3] *= -1
    elif command in _SCALES and (has_value or command != Command.SCALE):
        factor = gmpy2.mpfr(value if has_value else turtle.step_scale)
        factor = 1 / factor if command == Command.SHRINK and factor else factor
        place[:, :3] *= factor
        frame[SCALE] = abs(factor)
    elif command == Command.RAISE_TONE:
        frame[TONE] = gmpy2.mpfr(value if has_value else TONE_STEP)
    elif command == Command.SET_TONE and has_value:
        frame[_KEPT_TONE], frame[TONE] = gmpy2.mpfr(0), gmpy2.mpfr(value)
    return frame


def _standing_still() -> NDArray[Any]:
    return np.array([np.eye(4)] * 2, object) * gmpy2.mpfr(1)


def _rounded(frames: NDArray[Any], period: float) -> Frames:
    rounded = frames.astype(float)
    if period < math.inf:
        rounded[DISTANCE] = frames[DISTANCE] % period
    return rounded
