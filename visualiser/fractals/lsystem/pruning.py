"""Two generations of a word in which each piece that is out of sight is one jump of the turtle."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.lsystem import effects as frame
from visualiser.fractals.lsystem.commands import Command
from visualiser.fractals.lsystem.effects import Frames, Level, Pieces, middles_of, stretched
from visualiser.fractals.lsystem.turtle import CORNERS, LOAD, PLACE, STEP, Trail, Turtle, obey
from visualiser.fractals.shared.close_up import Numbers, Points, chosen, nearest, uncrowded

_NO_JUMP = -1
_DRAWN = CORNERS + 1  # a column after the turtle's own: whether a jump is drawn
_OLD, _NEW = range(2)  # the two generations, along the second axis of frames and of jumps
_SMALL = 0.15  # of the view's radius: such pieces are not worth a look each
_MOST_WATCHED = 2000  # pieces of one level, where they would make too many steps


class Sight(NamedTuple):
    """What the view can see of the later generation, in that generation's own units."""

    # From the middles and radii of balls to their places, gaps to the view and radii, as seen.
    look: Callable[[Numbers, Numbers], tuple[Points, Numbers, Numbers]]
    radius: float
    speck: float  # a piece of a smaller radius is drawn as one step
    most_steps: float


class Pruned(NamedTuple):
    trail: Trail
    origin: Numbers  # near the view, so that its nodes keep their digits
    loads: Numbers  # how many steps of the whole word each of its own stands for


class _Word(NamedTuple):
    pieces: NDArray[np.int64]
    units: Numbers  # of length
    jumps: NDArray[np.int64]  # the row of the one that stands for it


def pruned(
    pieces: Pieces, levels: Sequence[Level], turtle: Turtle, in_space: bool, sight: Sight
) -> tuple[Pruned, Pruned, NDArray[np.int64]]:
    """The generations of the last two levels, and where each old symbol's heirs begin."""
    old = word = _axiom(pieces)
    watched = np.arange(pieces.axiom)
    frames = _start(turtle) @ _both(levels, "befores", word.pieces)
    scores = np.zeros(pieces.axiom)
    origins = np.zeros((2, 3))
    jumps = [np.zeros((0, 2, _DRAWN + 1))]
    for height in range(len(levels), 1, -1):
        checkpoint()
        if len(watched):
            rows = pieces.has_rule[word.pieces[watched]]
            watched, frames, scores = watched[rows], frames[rows], scores[rows]
            own = chosen(word, watched)
            level = levels[height - 1]
            effects = stretched(_both(levels[:height], "effects", own.pieces), own.units[:, None])
            starts = frames[:, _NEW]
            radii = level.radii[own.pieces] * np.abs(own.units) * starts[frame.SCALE]
            places, gaps, seen_radii = sight.look(middles_of(starts, effects[:, _NEW]), radii)
            kept, scores, _ = nearest(scores, gaps, seen_radii, sight.radius)
            costs = level.loads[own.pieces][kept] if pieces.are_even else np.full(kept.sum(), 4.0)
            small = radii.max(initial=0) < _SMALL * sight.radius
            last_look = pieces.are_even and small and costs.sum() < 1.5 * sight.most_steps
            budget = max(sight.most_steps, _MOST_WATCHED * costs.sum() / max(len(costs), 1))
            kept[kept] = uncrowded(places[kept], costs, scores[kept], sight.radius, budget)
            specks = kept & (radii < sight.speck)
            kept &= ~specks
            word.jumps[watched[~kept]] = sum(map(len, jumps)) + np.arange((~kept).sum())
            passed = levels[:height], own.pieces[~kept]
            jumps.append(_jumps(frames[~kept] @ effects[~kept], *passed, specks[~kept]))
            origins = frames[kept][0][frame.POSITION] if kept.any() else origins
            kept &= height > 2 and not last_look
            watched, frames, scores = watched[kept], frames[kept], scores[kept]
        old, (word, heirs) = word, _rewritten(pieces, word)
        if len(watched):
            parents, watched = _heirs_of(watched, heirs)
            befores = _both(levels[: height - 1], "befores", word.pieces[watched])
            frames = frames[parents] @ stretched(befores, word.units[watched, None])
            scores = scores[parents]
    table = np.concatenate(jumps)
    before = _followed(pieces, old, table[:, _OLD], origins[_OLD], turtle, in_space)
    after = _followed(pieces, word, table[:, _NEW], origins[_NEW], turtle, in_space)
    return before, after, heirs


def landmarks(pieces: Pieces, levels: Sequence[Level], turtle: Turtle, depth: int) -> Numbers:
    """Where the heirs of each symbol of generation `depth` end, in that of the last level."""
    word = _axiom(pieces)
    frames = _start(turtle) @ levels[-1].befores[word.pieces]
    for level in levels[-2::-1][:depth]:
        ruled = pieces.has_rule[word.pieces]
        word, heirs = _rewritten(pieces, word)
        parents, _ = _heirs_of(np.arange(len(ruled)), heirs)
        frames = frames[parents]
        new = chosen(word, ruled[parents])
        frames[ruled[parents]] @= stretched(level.befores[new.pieces], new.units)
    ends = frames @ stretched(levels[-1 - depth].effects[word.pieces], word.units)
    return np.vstack([np.zeros(3), ends[frame.POSITION]])


def _axiom(pieces: Pieces) -> _Word:
    return _Word(np.arange(pieces.axiom), np.ones(pieces.axiom), np.full(pieces.axiom, _NO_JUMP))


def _start(turtle: Turtle) -> Frames:
    start = np.array([np.eye(4)] * 2)
    cos, sin = math.cos(math.radians(turtle.heading)), math.sin(math.radians(turtle.heading))
    start[frame.AXES][:2, :2] = [[cos, -sin], [sin, cos]]
    return start


def _both(levels: Sequence[Level], column: str, rows: NDArray[np.int64]) -> Numbers:
    return np.stack([getattr(level, column)[rows] for level in levels[-2:]], axis=1)


def _rewritten(pieces: Pieces, word: _Word) -> tuple[_Word, NDArray[np.int64]]:
    grows = pieces.has_rule[word.pieces] & (word.jumps == _NO_JUMP)
    counts = np.where(grows, pieces.counts[word.pieces], 1)
    heirs = np.append(0, np.cumsum(counts))
    firsts = np.where(grows, pieces.starts[word.pieces], word.pieces) - heirs[:-1]
    units = np.where(grows, word.units * pieces.units[word.pieces], word.units)
    firsts, units, jumps = (np.repeat(each, counts) for each in (firsts, units, word.jumps))
    return _Word(firsts + np.arange(heirs[-1]), units, jumps), heirs


def _heirs_of(
    places: NDArray[np.int64], heirs: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each heir, which of the places is its parent's; and its own place."""
    counts = heirs[places + 1] - heirs[places]
    parents = np.repeat(np.arange(len(places)), counts)
    return parents, (heirs[places + 1] - np.cumsum(counts))[parents] + np.arange(len(parents))


def _jumps(
    ends: Frames, levels: Sequence[Level], rows: NDArray[np.int64], specks: NDArray[np.bool_]
) -> Numbers:
    """The turtle's rows for jumps that end in these frames, each with _DRAWN after it."""
    steps = ends[frame.SCALE]
    axes = ends[frame.AXES].swapaxes(2, 3).reshape(-1, 2, 9)
    axes /= np.maximum(steps, 1e-300)[..., None]
    loads, corners, inks = (_both(levels, name, rows) for name in ("loads", "corners", "inks"))
    drawn = specks[:, None] & (inks > 0)
    rest = np.stack([steps, ends[frame.TONE], ends[frame.DISTANCE], loads, corners, drawn], axis=2)
    return np.concatenate([axes, ends[frame.POSITION], rest], axis=2)


def _followed(
    pieces: Pieces, word: _Word, table: Numbers, origin: Numbers, turtle: Turtle, in_space: bool
) -> Pruned:
    jumps = table[:, :_DRAWN].copy()
    jumps[:, PLACE:STEP] -= origin
    jumped = word.jumps != _NO_JUMP
    orders = np.where(jumped, np.uint8(Command.JUMP), pieces.commands[word.pieces])
    values = pieces.values[word.pieces] * np.where(pieces.is_length[word.pieces], word.units, 1)
    values[jumped] = word.jumps[jumped]
    trail = obey(orders, values, jumps, -origin, turtle, in_space)
    trail.commands[np.flatnonzero(jumped)[table[word.jumps[jumped], _DRAWN] > 0]] = Command.DRAW
    loads = np.append(jumps[:, LOAD], 1)[word.jumps[trail.symbols]]
    return Pruned(trail, origin[: 3 if in_space else 2], loads)
