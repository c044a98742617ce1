"""The stages of one hop, for sixteen walkers at a time. `queues.py` strings them together.

A stage's first planes are where the walkers stand, and its second are what is being worked out.
"""

from functools import partial

from visualiser.core.native.simd.complexes import Complex, either
from visualiser.core.native.simd.reals import Number
from visualiser.core.native.simd.stages import Planes, Stage, StageInputs, Stages
from visualiser.core.native.simd.wide import clamped, where
from visualiser.fractals.flame.variations import VARIATIONS, Point

# The planes. A walker has only the first three; after a hop the work has them too.
X, Y, TONE, MAPPED_X, MAPPED_Y, SUM_X, SUM_Y, RANDOM, SHOWN, CELL, SHADE = range(11)
PLANES = 11
SHADES = 512  # one more is no colour at all
MOST_GIVEN = 16
_FARTHEST = 1e10


class _Dice:
    """Marsaglia's xorshift, in each column's own 32 bits. A state gives two numbers."""

    def __init__(self, work: Planes) -> None:
        self._work = work
        self._thrown = 0

    def __call__(self) -> Number:
        state = self._work[RANDOM]
        if self._thrown % 2 == 0:
            for shift, bits in (("shl", 13), ("lshr", 17), ("shl", 5)):
                state = state.bitwise("xor", state.bitwise(shift, bits))
            self._work[RANDOM] = state
        self._thrown += 1
        half = state.bitwise("lshr", 9) if self._thrown % 2 else state.bitwise("shl", 7)
        return half.bitwise("and", 2**23 - 1).bitwise("or", 127 << 23) - 1


def begin(walkers: Planes, work: Planes, given: StageInputs) -> None:
    """It is given the map, and the weight of `linear`. A walker that is lost starts afresh."""
    dice = _Dice(work)
    point = Complex(walkers[X], walkers[Y])
    afresh = Complex(dice(), dice()) * 2 - complex(1, 1)
    _map(either(abs(point.x) + abs(point.y) < _FARTHEST, point, afresh), work, given)
    work[TONE] = walkers[TONE]


def begin_final(walkers: Planes, work: Planes, given: StageInputs) -> None:
    _map(Complex(work[X], work[Y]), work, given)


def _map(point: Complex, work: Planes, given: StageInputs) -> None:
    mapped = _through(given, point)
    work[MAPPED_X], work[MAPPED_Y] = mapped.x, mapped.y
    work[SUM_X], work[SUM_Y] = mapped.x * given[6], mapped.y * given[6]


def _vary(name: str, walkers: Planes, work: Planes, given: StageInputs) -> None:
    """It is given the map, its weight and its parameters."""
    function, defaults = VARIATIONS[name]
    weight = given[6]
    affine = tuple(given[k] for k in range(6))
    point = Point(work[MAPPED_X], work[MAPPED_Y], weight, affine, _Dice(work))
    term = function(point, *(given[7 + k] for k in range(len(defaults))))
    x, y = (MAPPED_X, MAPPED_Y) if name == "pre_blur" else (SUM_X, SUM_Y)
    work[x], work[y] = weight.fused(term.x, work[x]), weight.fused(term.y, work[y])


def end(walkers: Planes, work: Planes, given: StageInputs) -> None:
    """It is given the post map, the colour, its speed, and the share of points that show."""
    point = _through(given, Complex(work[SUM_X], work[SUM_Y]))
    work[X], work[Y] = point.x, point.y
    work[TONE] = _tone(work, given)
    work[SHOWN] = given[8]


def end_final(walkers: Planes, work: Planes, given: StageInputs) -> None:
    """Its last number is the chance that it is used."""
    used = _Dice(work)() < given[8]
    point = _through(given, Complex(work[SUM_X], work[SUM_Y]))
    work[X], work[Y] = where(used, point.x, work[X]), where(used, point.y, work[Y])
    work[TONE] = where(used, _tone(work, given), work[TONE])


def place(walkers: Planes, work: Planes, given: StageInputs) -> None:
    """It is given the map to cells, and their columns and rows."""
    cell = _through(given, Complex(work[X], work[Y]))
    seen = (cell.x >= 0) & (cell.x < given[6]) & (cell.y >= 0) & (cell.y < given[7])
    seen &= _Dice(work)() < work[SHOWN]
    column, row = (where(seen, part, 0.0).as_integer() for part in (cell.x, cell.y))
    work[CELL] = row.bitwise("mul", given[6].as_integer()).bitwise("add", column)
    shade = clamped(work[TONE] * SHADES, 0.0, SHADES - 1.0)
    work[SHADE] = where(seen & (shade >= 0), shade, float(SHADES)).as_integer()


def _tone(work: Planes, given: StageInputs) -> Number:
    return given[7].fused(given[6] - work[TONE], work[TONE])


def _through(given: StageInputs, point: Complex) -> Complex:
    a, b, c, d, e, f = (given[k] for k in range(6))
    return Complex(a.fused(point.x, b.fused(point.y, e)), c.fused(point.x, d.fused(point.y, f)))


VARY: dict[str, Stage] = {name: partial(_vary, name) for name in VARIATIONS}
# All are compiled at once, so that no change to a flame ever waits for a compiler.
STAGES = Stages([begin, begin_final, end, end_final, place, *VARY.values()])
