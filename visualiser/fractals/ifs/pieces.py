"""Zooming without end: the parts of an attractor that a view holds.

The attractor is split by address. Pieces that miss the view are dropped, and the others are split
again until they are smaller than it. Ordinary points, sent through a surviving piece's composed
map, then land in view about as often at any depth.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.camera import Camera
from visualiser.core.native.arrays import Matrix, MatrixOut, Vector
from visualiser.core.native.hits import Cells
from visualiser.core.native.kernels import Kernel, inline
from visualiser.core.runtime.caches import cached
from visualiser.fractals.ifs.game import (
    ADD_LEAF,
    ADD_TONE,
    KEEP_LEAF,
    KEEP_TONE,
    LEAST_TONE,
    WEIGHT,
    A,
    B,
    C,
    ChaosGame,
    D,
    E,
    F,
    scatter,
    scatter_in_space,
)
from visualiser.fractals.ifs.systems import weights_of

_WHOLE = np.zeros((1, WEIGHT + 1))
_WHOLE[0, [A, D, KEEP_TONE, KEEP_LEAF, WEIGHT]] = 1
_SMALL = 1.3  # view units across
_MOST_OPEN = 256  # pieces still to be split; those of a stem overlap, and would multiply
_MOST_PIECES = 20_000
_STEMS_ACROSS = 720  # a picture's shorter side, in stems; none is narrower than a cell
_MOST_LINES = 0.12  # the share of points for flat pieces, which at depth would take them all


@dataclass(frozen=True)
class GameInView:
    """A game's sequence of points as one view needs it."""

    game: ChaosGame
    view: Camera | None  # None if the whole attractor is played
    pieces: NDArray[np.float64] = field(compare=False)

    def scatter(self, camera: Camera, start: int, stop: int, histogram: Cells) -> None:
        if not len(self.pieces):
            return
        to_cells = camera.world_to_pixels()
        game = self.game
        stem_width = max(min(camera.whole.size) / _STEMS_ACROSS - 1, 0) if game.stem else 0
        rules = game.table, game.picks, game.seed, game.stem, float(stem_width)
        if viewpoint := camera.viewpoint:
            projection = viewpoint.matrix()
            projection[:2] = to_cells @ projection[:3]
            scatter_in_space(*rules, projection, start, stop, histogram)
            return
        pieces = self.pieces.copy()
        matrices = to_cells[:, :2] @ pieces[:, [A, B, C, D]].reshape(-1, 2, 2)
        pieces[:, [A, B, C, D]] = matrices.reshape(-1, 4)
        pieces[:, [E, F]] = pieces[:, [E, F]] @ to_cells[:, :2].T + to_cells[:, 2]
        shares = np.cumsum(pieces[:, WEIGHT]) / pieces[:, WEIGHT].sum()
        scatter(*rules, pieces, shares, start, stop, histogram)


def is_ready(game: ChaosGame, camera: Camera) -> bool:
    if game.in_space:
        return scatter_in_space.ready()
    return scatter.ready() and (_holds_much(game, camera) or _split.ready())


@cached(keep=4)
def game_in_view(game: ChaosGame, camera: Camera) -> GameInView:
    if _holds_much(game, camera):
        return GameInView(game, None, _WHOLE)
    to_view = camera.world_to_pixels() * camera.pixel
    to_view[:, 2] -= [camera.corner.real, camera.corner.imag]
    rough = game.bounds.span * 0.03  # the bounds come from a sample
    outline = game.bounds.widened(rough).corners()
    pieces = np.empty((_MOST_PIECES, WEIGHT + 1))
    parents, children = np.empty((2, _MOST_OPEN * len(game.maps), WEIGHT + 1))
    parents[0] = _WHOLE
    reach = camera.corner * 1.05
    weights = weights_of(game.maps)
    count = _split(game.table, weights, outline, to_view, reach, parents, children, pieces)
    pieces = pieces[:count]
    a, b, c, d = pieces[:, [A, B, C, D]].T
    flat = np.abs(a * d - b * c) < 1e-4 * (a * a + b * b + c * c + d * d)
    lines = pieces[flat, WEIGHT].sum()
    rest = pieces[~flat, WEIGHT].sum()
    if lines > _MOST_LINES * rest > 0:
        pieces[flat, WEIGHT] *= _MOST_LINES * rest / lines
    return GameInView(game, camera, pieces)


def _holds_much(game: ChaosGame, camera: Camera) -> bool:
    return game.in_space or not game.contracts or float(camera.radius) > 0.2 * game.bounds.span


@Kernel
def _split(
    table: Matrix,
    weights: Vector,
    outline: Matrix,
    to_view: Matrix,
    reach: complex,  # the view's corner
    parents: MatrixOut,
    children: MatrixOut,
    pieces: MatrixOut,
) -> int:
    """Fill in the pieces, level by level from the first parent, and give their number."""
    left, right, bottom, top = _box(parents[0], outline, to_view)
    span = right - left + top - bottom
    unsplit = 1
    count = 0
    for _ in range(3000):
        born = 0
        for parent in range(unsplit):
            for m in range(len(table)):
                child = children[born]
                _compose(parents[parent], table[m], span, child)
                child[WEIGHT] = parents[parent, WEIGHT] * weights[m]
                left, right, bottom, top = _box(child, outline, to_view)
                outside = max(left, -right) > reach.real or max(bottom, -top) > reach.imag
                if outside or not child[WEIGHT]:
                    continue
                if max(right - left, top - bottom) > _SMALL:
                    born += 1
                elif count < len(pieces):
                    _copy(child, pieces[count])
                    count += 1
        if not born:
            break
        unsplit = _thin_out(children[:born], parents)
    return count


@inline
def _compose(outer: Vector, inner: Vector, span: float, both: Vector) -> None:
    """Writes the map `inner` and then `outer` into `both`. Maps whose pieces are far larger than
    the view lose their say in the colour, so that every scale looks like the first."""
    for left, right, shift in ((A, B, E), (C, D, F)):
        both[left] = outer[left] * inner[A] + outer[right] * inner[C]
        both[right] = outer[left] * inner[B] + outer[right] * inner[D]
        both[shift] = outer[left] * inner[E] + outer[right] * inner[F] + outer[shift]
    size = span * math.sqrt(abs(both[A] * both[D] - both[B] * both[C]))
    say = min(max(1.0 - math.log(size / 9.0 + 1e-9) / 1.5, 0.0), 1.0)
    both[LEAST_TONE] = max(outer[LEAST_TONE], outer[ADD_TONE])
    for keep, add in ((KEEP_TONE, ADD_TONE), (KEEP_LEAF, ADD_LEAF)):
        both[keep] = outer[keep] * (1.0 + (inner[keep] - 1.0) * say)
        both[add] = outer[keep] * inner[add] * say + outer[add]


@inline
def _box(piece: Vector, outline: Matrix, to_view: Matrix) -> tuple[float, float, float, float]:
    left, right, bottom, top = math.inf, -math.inf, math.inf, -math.inf
    for corner in range(len(outline)):
        x = piece[A] * outline[corner, 0] + piece[B] * outline[corner, 1] + piece[E]
        y = piece[C] * outline[corner, 0] + piece[D] * outline[corner, 1] + piece[F]
        u = to_view[0, 0] * x + to_view[0, 1] * y + to_view[0, 2]
        v = to_view[1, 0] * x + to_view[1, 1] * y + to_view[1, 2]
        left, right, bottom, top = min(left, u), max(right, u), min(bottom, v), max(top, v)
    return left, right, bottom, top


@inline
def _thin_out(pieces: MatrixOut, kept: MatrixOut) -> int:
    """Keeps at most _MOST_OPEN pieces. Light ones pool their weights, so no weight is lost."""
    least = 0.0
    for n in range(len(pieces) if len(pieces) > _MOST_OPEN else 0):
        least += pieces[n, WEIGHT] / (_MOST_OPEN - 2)
    count = 0
    pooled = 0.0
    for n in range(len(pieces)):
        weight = pieces[n, WEIGHT]
        if weight < least:
            pooled += weight
            if pooled < least:
                continue
            pooled = pooled - least
            weight = least
        _copy(pieces[n], kept[count])
        kept[count, WEIGHT] = weight
        count += 1
    return count


@inline
def _copy(source: Vector, target: Vector) -> None:
    """Copies a row. numba takes seconds to compile the assignment of one row to another."""
    for k in range(len(source)):
        target[k] = source[k]
