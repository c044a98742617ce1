"""The stages of one hop, for sixteen walkers at a time. `queues.py` strings them together.

A hop takes a walker through one transform. A stage's first planes are where the walkers stand,
and its second are what is being worked out.
"""

from functools import partial

from visualiser.core.native.simd.complexes import Complex, either
from visualiser.core.native.simd.reals import Number
from visualiser.core.native.simd.stages import Planes, Stage, StageInputs, Stages
from visualiser.core.native.simd.wide import clamped, where
from visualiser.fractals.flame.variations import VARIATIONS, Point

# The planes. A queue of walkers has only the first three; after a hop the work has them too.
X, Y, TONE, MAPPED_X, MAPPED_Y, SUM_X, SUM_Y, RANDOM, SHOWN, CELL, SHADE = range(11)
PLANES = 11
SHADES = 512  # of the palette; a point with the shade after the last is not drawn
MOST_INPUTS = 16
_FARTHEST = 1e10

# A stage's inputs begin with the six numbers of an affine map. What follows depends on the stage.
_AFFINE = range(6)
_WEIGHT, _FIRST_PARAMETER = 6, 7  # of a variation; `begin` has the weight of `linear`
_COLOUR, _COLOUR_SPEED, _OPACITY = 6, 7, 8  # for `end`, whose map is the post map
_COLUMNS, _ROWS = 6, 7  # for `place`, whose map leads to the histogram's cells


class _Random:
    """Random numbers from 0 to 1: Marsaglia's xorshift in each column, two from each state."""

    def __init__(self, work: Planes) -> None:
        self._work = work
        self._drawn = 0

    def __call__(self) -> Number:
        state = self._work[RANDOM]
        if self._drawn % 2 == 0:
            for shift, bits in (("shl", 13), ("lshr", 17), ("shl", 5)):
                state = state.bitwise("xor", state.bitwise(shift, bits))
            self._work[RANDOM] = state
        self._drawn += 1
        half = state.bitwise("lshr", 9) if self._drawn % 2 else state.bitwise("shl", 7)
        return half.bitwise("and", 2**23 - 1).bitwise("or", 127 << 23) - 1


def begin(walkers: Planes, work: Planes, inputs: StageInputs) -> None:
    """Applies a transform's map and its `linear`. A walker that is lost starts afresh."""
    random = _Random(work)
    point = Complex(walkers[X], walkers[Y])
    afresh = Complex(random(), random()) * 2 - complex(1, 1)
    _map(either(abs(point.x) + abs(point.y) < _FARTHEST, point, afresh), work, inputs)
    work[TONE] = walkers[TONE]


def begin_final(walkers: Planes, work: Planes, inputs: StageInputs) -> None:
    _map(Complex(work[X], work[Y]), work, inputs)


def _map(point: Complex, work: Planes, inputs: StageInputs) -> None:
    mapped = _through(inputs, point)
    work[MAPPED_X], work[MAPPED_Y] = mapped.x, mapped.y
    work[SUM_X], work[SUM_Y] = mapped.x * inputs[_WEIGHT], mapped.y * inputs[_WEIGHT]


def _vary(name: str, walkers: Planes, work: Planes, inputs: StageInputs) -> None:
    """Adds one variation of the mapped point to the sum."""
    function, defaults = VARIATIONS[name]
    weight = inputs[_WEIGHT]
    affine = tuple(inputs[k] for k in _AFFINE)
    point = Point(work[MAPPED_X], work[MAPPED_Y], weight, affine, _Random(work))
    term = function(point, *(inputs[_FIRST_PARAMETER + k] for k in range(len(defaults))))
    x, y = (MAPPED_X, MAPPED_Y) if name == "pre_blur" else (SUM_X, SUM_Y)
    work[x], work[y] = weight.fused(term.x, work[x]), weight.fused(term.y, work[y])


def end(walkers: Planes, work: Planes, inputs: StageInputs) -> None:
    """Applies the post map and the colour, and notes the share of points that show."""
    point = _through(inputs, Complex(work[SUM_X], work[SUM_Y]))
    work[X], work[Y] = point.x, point.y
    work[TONE] = _tone(work, inputs)
    work[SHOWN] = inputs[_OPACITY]


def end_final(walkers: Planes, work: Planes, inputs: StageInputs) -> None:
    """Like `end`, for a final transform, whose opacity is the chance that it is used."""
    used = _Random(work)() < inputs[_OPACITY]
    point = _through(inputs, Complex(work[SUM_X], work[SUM_Y]))
    work[X], work[Y] = where(used, point.x, work[X]), where(used, point.y, work[Y])
    work[TONE] = where(used, _tone(work, inputs), work[TONE])


def place(walkers: Planes, work: Planes, inputs: StageInputs) -> None:
    """Finds each point's cell of the histogram, and its shade of the palette."""
    cell = _through(inputs, Complex(work[X], work[Y]))
    seen = (cell.x >= 0) & (cell.x < inputs[_COLUMNS]) & (cell.y >= 0) & (cell.y < inputs[_ROWS])
    seen &= _Random(work)() < work[SHOWN]
    column, row = (where(seen, part, 0.0).as_integer() for part in (cell.x, cell.y))
    work[CELL] = row.bitwise("mul", inputs[_COLUMNS].as_integer()).bitwise("add", column)
    shade = clamped(work[TONE] * SHADES, 0.0, SHADES - 1.0)
    work[SHADE] = where(seen & (shade >= 0), shade, float(SHADES)).as_integer()


def _tone(work: Planes, inputs: StageInputs) -> Number:
    return inputs[_COLOUR_SPEED].fused(inputs[_COLOUR] - work[TONE], work[TONE])


def _through(inputs: StageInputs, point: Complex) -> Complex:
    a, b, c, d, e, f = (inputs[k] for k in _AFFINE)
    return Complex(a.fused(point.x, b.fused(point.y, e)), c.fused(point.x, d.fused(point.y, f)))


VARY: dict[str, Stage] = {name: partial(_vary, name) for name in VARIATIONS}
# All are compiled at once, so that no change to a flame ever waits for a compiler.
STAGES = Stages([begin, begin_final, end, end_final, place, *VARY.values()])
