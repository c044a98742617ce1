"""The turtle: it reads a word and leaves a trail."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.kernels import Bytes, Kernel, Layout, MatrixOut, VectorOut

Numbers = Annotated[NDArray[np.int64], Layout("int64", 1, writable=True)]

REST, DRAW, MOVE, LEFT, RIGHT, BACK, SAVE, RESTORE = range(8)
_COMMANDS = {"F": DRAW, "f": MOVE, "+": LEFT, "-": RIGHT, "|": BACK, "[": SAVE, "]": RESTORE}


@dataclass(frozen=True, eq=False)
class Trail:
    """The turtle's steps, drawn or not, as a tree.

    Node 0 is the start and node i + 1 is the end of step i.
    """

    commands: NDArray[np.uint8]  # per symbol
    standing: NDArray[np.int64]  # the node that the turtle is on before each symbol, and at last
    nodes: NDArray[np.float64]  # x, y
    parents: NDArray[np.int64]  # per node: the node that its step left from
    distances: NDArray[np.float64]  # per node: steps from the start
    loads: NDArray[np.float64]  # per node: the steps that it carries, its own included
    symbols: NDArray[np.int64]  # per step: its place in the word

    @property
    def drawn(self) -> NDArray[np.bool_]:
        return self.commands[self.symbols] == DRAW

    @property
    def segments(self) -> NDArray[np.float64]:
        return np.stack([self.nodes[self.parents[1:]], self.nodes[1:]], axis=1)


def commands_of(alphabet: str) -> NDArray[np.uint8]:
    return np.array([_COMMANDS.get(symbol, REST) for symbol in alphabet], np.uint8)


def follow(commands: NDArray[np.uint8], angle: float, heading: float) -> Trail:
    symbols = np.flatnonzero((commands == DRAW) | (commands == MOVE))
    count = len(symbols) + 1
    standing, nodes = np.zeros(len(commands) + 1, np.int64), np.zeros((count, 2))
    parents, distances, loads = np.zeros(count, np.int64), np.zeros(count), np.ones(count)
    stack = np.empty((np.count_nonzero(commands == SAVE), 2))
    walk = _walk.soonest(small=len(commands) < 100_000)
    walk(commands, angle, heading, stack, standing, nodes, parents, distances, loads)
    return Trail(commands, standing, nodes, parents, distances, loads, symbols)


@Kernel
def _walk(
    commands: Bytes,
    angle: float,
    heading: float,
    stack: MatrixOut,
    standing: Numbers,
    nodes: MatrixOut,
    parents: Numbers,
    distances: VectorOut,
    loads: VectorOut,
) -> None:
    here = last = depth = 0
    for place in range(len(commands)):
        command = commands[place]
        if command in (DRAW, MOVE):
            last += 1
            direction = math.radians(heading % 360.0)
            nodes[last, 0] = nodes[here, 0] + math.cos(direction)
            nodes[last, 1] = nodes[here, 1] + math.sin(direction)
            parents[last], distances[last] = here, distances[here] + 1.0
            here = last
        elif command == LEFT:
            heading += angle
        elif command == RIGHT:
            heading -= angle
        elif command == BACK:
            heading += 180.0
        elif command == SAVE:
            stack[depth, 0], stack[depth, 1] = here, heading
            depth += 1
        elif command == RESTORE:
            depth -= 1
            here, heading = int(stack[depth, 0]), stack[depth, 1]
        standing[place + 1] = here
    for node in range(last, 0, -1):
        loads[parents[node]] += loads[node]
