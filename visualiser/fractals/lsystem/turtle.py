"""The turtle: it reads a word and leaves a trail.

It has a heading H, a left L and an up U, and every turn is a rotation of two of them.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Bytes, IntegersOut, Matrix, MatrixOut, Values, VectorOut
from visualiser.core.native.kernels import Kernel, inline, random_next, random_stream
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.lsystem.commands import IN_SPACE, SECOND, Command, Dialect, meanings_in
from visualiser.fractals.lsystem.grammar import Word

# Where the turtle's state keeps each vector, and each number; and its length.
_H, _L, _U, _SECOND_H, _SECOND_L = range(0, 15, 3)
_NODE, _STEP, _WIDTH, _TONE = range(15, 19)
_STATE = 19
TONE_STEP = 0.1


# A jump's row is the state that it lands in: H, L and U, then the place and these. Of what it
# passes over it tells the number of steps, and whether any corner is marked.
PLACE = 9
STEP, TONE, DISTANCE, LOAD, CORNERS = range(12, 17)
_ANGLE, _BACK, _THINNING, _STEP_SCALE, _SEED, _PULL = range(6)  # among the kernel's settings
_DISTANCES, _LOADS, _WIDTHS, _TONES = range(4)  # the rows of `marks`, with a column for each node
_POLYGON, _CORNER_NODE, _CORNER_TONE = range(3)  # the columns of `corners`


class Turtle(NamedTuple):
    angle: float
    heading: float
    draw: str
    thinning: float
    step_scale: float
    tropism: tuple[float, float, float]
    dialect: Dialect
    plain: bool  # it knows only the symbols of the plain notation

    def meanings(self, alphabet: str) -> dict[str, int]:
        """Each symbol's command."""
        known = meanings_in(self.dialect, self.plain) | dict.fromkeys(self.draw, Command.DRAW)
        return {symbol: known.get(symbol, Command.REST) for symbol in alphabet}

    @property
    def back(self) -> float:
        """The degrees by which | turns. Fractint turns by whole units, and always clockwise."""
        if self.dialect == "fractint" and self.angle:
            return -self.angle * math.floor(180 / self.angle + 1e-6)
        return 180.0


@dataclass(frozen=True, eq=False)
class Trail:
    """The turtle's steps, drawn or not, as a tree.

    Node 0 is the start and node i + 1 is the end of step i.
    """

    commands: NDArray[np.uint8]  # per symbol
    standing: NDArray[np.int64]  # the node that the turtle is on before each symbol, and at last
    symbols: NDArray[np.int64]  # per step: its place in the word
    nodes: NDArray[np.float64]  # x, y, and in space z
    parents: NDArray[np.int64]  # per node, like the next four: the node that its step left from
    distances: NDArray[np.float64]  # from the start
    loads: NDArray[np.float64]  # the steps that it carries, its own included
    widths: NDArray[np.float64]
    tones: NDArray[np.float64]
    corners: NDArray[np.int64]  # the nodes of all polygons
    polygons: NDArray[np.int64]  # where each begins among them, and where the last ends
    polygon_tones: NDArray[np.float64]
    farthest: float  # of the distances

    @cached_property
    def drawn(self) -> NDArray[np.bool_]:
        return self.commands[self.symbols] == Command.DRAW

    @cached_property
    def segments(self) -> NDArray[np.float64]:
        return np.stack([self.nodes.take(self.parents[1:], axis=0), self.nodes[1:]], axis=1)


def follow(word: Word, alphabet: str, turtle: Turtle, seed: int) -> Trail:
    commands = np.array([*turtle.meanings(alphabet).values()], np.uint8)
    in_space = bool(np.isin(commands, IN_SPACE).any() or turtle.tropism[2])
    orders = commands[word.symbols]
    values = word.values[:, 0] if word.values.shape[1] else np.broadcast_to(np.nan, len(orders))
    jumps = np.zeros((0, CORNERS + 1))
    return obey(orders, values, jumps, np.zeros(3), turtle, in_space, seed)


def obey(
    orders: NDArray[np.uint8],
    values: NDArray[np.float64],
    jumps: NDArray[np.float64],
    start: NDArray[np.float64],
    turtle: Turtle,
    in_space: bool,
    seed: int = 0,
) -> Trail:
    """The trail of some commands. A JUMP's value is its row of `jumps`; it counts as a move."""
    commands = orders % SECOND
    census = np.bincount(commands, minlength=len(Command))
    commands[commands == Command.JUMP] = Command.MOVE
    symbols = np.flatnonzero((commands == Command.DRAW) | (commands == Command.MOVE))
    count = len(symbols) + 1
    standing = np.zeros(len(commands) + 1, np.int64)
    parents = np.zeros(count, np.int64)
    nodes = np.zeros((count, 3))
    nodes[0] = start
    marks = np.zeros((4, count))
    marked = bool(census[Command.CORNER] or jumps[:, CORNERS].any())
    most_corners = (
        census[Command.CORNER] + census[Command.JUMP] if marked else count + census[Command.OPEN]
    )
    most_corners *= min(census[Command.OPEN], 1)
    corners = np.zeros((most_corners, 3))

    state = np.zeros(_STATE)
    cos, sin = math.cos(math.radians(turtle.heading)), math.sin(math.radians(turtle.heading))
    state[:_NODE] = [cos, sin, 0, -sin, cos, 0, 0, 0, 1, cos, sin, 0, -sin, cos, 0]
    state[_STEP] = state[_WIDTH] = 1
    depths = np.cumsum((commands == Command.SAVE).astype(np.int32) - (commands == Command.RESTORE))
    stack = np.empty((depths.max(initial=0), _STATE))
    settings = [turtle.angle, turtle.back, turtle.thinning, turtle.step_scale, seed % 2**52]
    numbers = np.array([*settings, *turtle.tropism], float)
    checkpoint()
    # Loading it is sooner than interpreting a few thousand commands. Compiling it is not.
    small = len(commands) < 2000 or (len(commands) < 30_000 and not _walk.is_at_hand())
    outputs = standing, nodes, parents, marks, corners
    found = _walk.soonest(small)(orders, values, jumps, numbers, not marked, state, stack, *outputs)

    checkpoint()
    corners = corners[:found][np.argsort(corners[:found, _POLYGON], kind="stable")]
    starts = np.flatnonzero(np.diff(corners[:, _POLYGON], prepend=-1))
    return Trail(
        commands=commands,
        standing=standing,
        symbols=symbols,
        nodes=nodes if in_space else np.ascontiguousarray(nodes[:, :2]),
        parents=parents,
        distances=marks[_DISTANCES],
        loads=marks[_LOADS],
        widths=marks[_WIDTHS],
        tones=marks[_TONES],
        corners=corners[:, _CORNER_NODE].astype(np.int64),
        polygons=np.append(starts, found),
        polygon_tones=corners[starts, _CORNER_TONE],
        farthest=marks[_DISTANCES].max() or 1,
    )


@Kernel
def _walk(
    orders: Bytes,
    values: Values,
    jumps: Matrix,
    settings: VectorOut,
    steps_are_corners: bool,
    state: VectorOut,
    stack: MatrixOut,
    standing: IntegersOut,
    nodes: MatrixOut,
    parents: IntegersOut,
    marks: MatrixOut,
    corners: MatrixOut,
) -> int:
    """Obeys the orders, fills in the arrays of a trail, and gives the number of corners."""
    usual = math.radians(settings[_ANGLE])
    usual_cos, usual_sin = math.cos(usual), math.sin(usual)
    bends = settings[_PULL] != 0 or settings[_PULL + 1] != 0 or settings[_PULL + 2] != 0
    polygons = [-1]  # the open ones, by the place of their brace
    last = depth = found = 0
    for place in range(len(orders)):
        command = orders[place] % SECOND
        value = values[place]
        heading, left = (_SECOND_H, _SECOND_L) if orders[place] >= SECOND else (_H, _L)
        has_value = not math.isnan(value)
        if Command.DRAW <= command <= Command.MOVE:
            here = int(state[_NODE])
            length = state[_STEP] * (value if has_value else 1.0)
            last += 1
            for axis in range(3):
                nodes[last, axis] = nodes[here, axis] + length * state[heading + axis]
            parents[last] = here
            state[_NODE] = last
            marks[_DISTANCES, last] = marks[_DISTANCES, here] + abs(length)
            marks[_LOADS, last] = 1.0
            marks[_WIDTHS, last] = state[_WIDTH]
            marks[_TONES, last] = state[_TONE]
            if bends and polygons[-1] < 0:
                _bend(state, settings[_PULL], settings[_PULL + 1], settings[_PULL + 2])
        elif command == Command.JUMP:
            last += 1
            parents[last] = int(state[_NODE])
            _jump(state, jumps, int(value), nodes, marks, last)
        elif Command.LEFT <= command <= Command.ROLL_RIGHT:
            cos, sin = usual_cos, usual_sin
            if command == Command.BACK:  # a mirrored turtle's up points down
                value = settings[_BACK] * (-1.0 if state[_U + 2] < 0 else 1.0)
                has_value = True
            if has_value:
                cos, sin = math.cos(math.radians(value)), math.sin(math.radians(value))
            if command <= Command.BACK:
                _rotate(state, heading, left, cos, -sin if command == Command.RIGHT else sin)
            elif command <= Command.UP:
                _rotate(state, _H, _U, cos, sin if command == Command.UP else -sin)
            else:
                _rotate(state, _L, _U, cos, sin if command == Command.ROLL_RIGHT else -sin)
        elif command == Command.SAVE:
            for k in range(_STATE):
                stack[depth, k] = state[k]
            depth += 1
        elif command == Command.RESTORE:
            depth -= 1
            for k in range(_STATE):
                state[k] = stack[depth, k]
        elif command == Command.THIN:
            state[_WIDTH] = abs(value) if has_value else state[_WIDTH] * settings[_THINNING]
        elif command == Command.THICKEN:
            state[_WIDTH] = (
                abs(value) if has_value else min(state[_WIDTH] / settings[_THINNING], 1e30)
            )
        elif command == Command.STRETCH or command == Command.SHRINK:
            factor = value if has_value else settings[_STEP_SCALE]
            factor = factor if command == Command.STRETCH or not factor else 1 / factor
            state[_STEP] = min(max(state[_STEP] * factor, -1e30), 1e30)
        elif command == Command.LEVEL:
            _level(state)
        elif command == Command.STRAY and has_value:
            _stray(state, math.radians(value), random_stream(int(settings[_SEED]), place))
        elif command == Command.SCALE and has_value:
            state[_STEP] = min(max(state[_STEP] * value, -1e30), 1e30)
        elif command == Command.RAISE_TONE:
            state[_TONE] += value if has_value else TONE_STEP
        elif command == Command.SET_TONE and has_value:
            state[_TONE] = value
        elif command == Command.OPEN:
            polygons.append(place)
        elif command == Command.CLOSE:
            polygons.pop()
        elif command == Command.MIRROR:
            _rotate(state, _L, _U, -1.0, 0.0)
            for axis in range(3):
                state[_SECOND_L + axis] *= -1.0
        standing[place + 1] = int(state[_NODE])
        stepped = command == Command.OPEN or Command.DRAW <= command <= Command.MOVE
        is_corner = stepped if steps_are_corners else command == Command.CORNER
        if command == Command.JUMP:
            is_corner = steps_are_corners or jumps[int(value), CORNERS] > 0
        if polygons[-1] >= 0 and is_corner:
            corners[found, _POLYGON] = polygons[-1]
            corners[found, _CORNER_NODE] = state[_NODE]
            corners[found, _CORNER_TONE] = state[_TONE]
            found += 1
    for node in range(last, 0, -1):
        marks[_LOADS, parents[node]] += marks[_LOADS, node]
    return found


@inline
def _rotate(state: VectorOut, first: int, second: int, cos: float, sin: float) -> None:
    """Turns the first of the turtle's vectors towards the second."""
    for axis in range(3):
        a, b = state[first + axis], state[second + axis]
        state[first + axis], state[second + axis] = a * cos + b * sin, b * cos - a * sin


@inline
def _bend(state: VectorOut, x: float, y: float, z: float) -> None:
    """Tropism: turn towards a pull, by as many radians as it pulls across the heading."""
    for side in (_L, _U):
        pull = state[side] * x + state[side + 1] * y + state[side + 2] * z
        _rotate(state, _H, side, math.cos(pull), math.sin(pull))


@inline
def _level(state: VectorOut) -> None:
    """Roll until L is level, with U above it. A turtle that points straight up has no such roll."""
    rise = math.hypot(state[_L + 1], state[_U + 1])
    if rise > 1e-9:
        _rotate(state, _L, _U, state[_U + 1] / rise, -state[_L + 1] / rise)


@inline
def _stray(state: VectorOut, most: float, random: np.uint64) -> None:
    for first, second in ((_H, _L), (_H, _U), (_L, _U)):
        random = random_next(random)
        turn = most * (float(random >> np.uint64(11)) * 2.0**-52 - 1)
        _rotate(state, first, second, math.cos(turn), math.sin(turn))


@inline
def _jump(
    state: VectorOut, jumps: Matrix, row: int, nodes: MatrixOut, marks: MatrixOut, node: int
) -> None:
    for k in range(PLACE):
        state[_H + k] = jumps[row, k]
    for axis in range(3):
        nodes[node, axis] = jumps[row, PLACE + axis]
    state[_NODE] = node
    state[_STEP] = jumps[row, STEP]
    state[_TONE] = jumps[row, TONE]
    marks[_DISTANCES, node] = jumps[row, DISTANCE]
    marks[_LOADS, node] = jumps[row, LOAD]
    marks[_WIDTHS, node] = state[_WIDTH]
    marks[_TONES, node] = state[_TONE]
