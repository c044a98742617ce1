"""A reference orbit: one point of a deep view, iterated with all its digits.

The arithmetic is fixed-point, on gmpy2's integers.
"""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.camera import Point
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.escape.formula import Family
from visualiser.fractals.shared.kind import Moment

ZERO_EXPONENT = -(2**23)  # stands for the exponent of 0
MANTISSAS, EXPONENTS, GAIN = slice(0, 2), slice(2, 4), 4  # the columns of an orbit's rows

_CHUNK = 512  # steps between looks at the clock


@dataclass(frozen=True)
class OrbitSpec:
    """What an orbit iterates, how exactly, and for how long."""

    family: Family
    c: Point
    bits: int
    length: int
    limit: float  # of |z|


class ReferenceOrbit:
    """An exact orbit. It ends when it escapes, when its gain falls below `floor` (a cycle has
    caught it), or when the gain has used up all its digits (no pixel is near it any more).

    The floor sinks by 2 log2 n, since a slow passage of n steps loses that much and then escapes.
    """

    def __init__(self, spec: OrbitSpec, start: Point | None, floor: float) -> None:
        """With no `start` this is the critical orbit, which starts at 0."""
        self._spec = spec
        self._floor = floor
        self._critical = start is None
        self._c = [_fixed(part, spec.bits) for part in spec.c]
        self._z = [_fixed(part, spec.bits) for part in start or (Decimal(0), Decimal(0))]
        self._rows: list[NDArray[np.float64]] = []
        self._gain = 0.0
        self._count = 0
        self.ended = False  # for one of the reasons above, and not for its length
        self.caught = False  # by a cycle
        self._keep([self._z[0]], [self._z[1]])

    def advance(self, moment: Moment) -> bool:
        """Work until the moment's deadline. Says whether the orbit is complete."""
        while not self.ended and self._count <= self._spec.length:
            self._keep(*self._steps(min(_CHUNK, self._spec.length + 1 - self._count)))
            if moment.overdue:
                break
        return self.ended or self._count > self._spec.length

    def rows(self) -> NDArray[np.float64]:
        """For each point: the mantissas of x and y, their exponents, and the gain so far.

        The gain is log2 of the factor by which the orbit has magnified a change of its start, or
        for the critical orbit a change of its second point.
        """
        return np.concatenate(self._rows)

    def _steps(self, count: int) -> tuple[list[int], list[int]]:
        fold, power = self._spec.family
        bits = self._spec.bits
        x, y = self._z
        cx, cy = self._c
        xs = []
        ys = []
        too_long = bits + 32
        for step in range(count):
            if step % 32 == 0:  # one step of a high power at 20,000 digits takes milliseconds
                checkpoint()
            if fold == "absolute":
                x, y = abs(x), abs(y)
            elif fold == "conjugate":
                y = -y
            u, v = (x + y) * (x - y) >> bits, x * y >> (bits - 1)
            for _ in range(power - 2):
                u, v = (u * x - v * y) >> bits, (u * y + v * x) >> bits
            x, y = u + cx, v + cy
            xs.append(x)
            ys.append(y)
            if x.bit_length() > too_long or y.bit_length() > too_long:
                break
        self._z = [x, y]
        return xs, ys

    def _keep(self, xs: list[int], ys: list[int]) -> None:
        spec = self._spec
        power = self._spec.family.power
        parts = np.stack([_floats(each, spec.bits) for each in (xs, ys)], axis=2)
        rows = np.column_stack([*parts, np.zeros(len(xs))])
        sizes = log2_sizes(rows)
        zero = sizes <= ZERO_EXPONENT
        if self._critical and not self._count:
            zero[:] = False
            sizes[:] = -math.log2(power) / (power - 1)
        gains = self._gain + np.cumsum(math.log2(power) + (power - 1) * sizes)
        rows[:, GAIN] = [self._gain, *gains[:-1]]
        steps = self._count + 1 + np.arange(len(xs))
        caught = zero | (gains < self._floor - 2 * np.log2(steps))
        ends = caught | (rows[:, GAIN] > spec.bits)
        ends |= (sizes > math.log2(spec.limit)) & (self._count > 0 or not self._critical)
        self.ended = bool(ends.any())
        self.caught = bool(caught[ends.argmax()])
        self._rows.append(rows[: ends.argmax() + 1] if self.ended else rows)
        self._gain = gains[-1]
        self._count = self._count + len(rows)


def log2_sizes(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    values, exponents = scaled_points(rows)
    return np.log2(np.maximum(np.abs(values), 0.25)) + exponents


def scaled_points(rows: NDArray[np.float64]) -> tuple[NDArray[np.complex128], NDArray[np.int64]]:
    """The points as complex mantissas, with one exponent each."""
    exponents = rows[:, EXPONENTS].astype(np.int64)
    common = np.maximum(exponents[:, 0], exponents[:, 1])
    parts = np.ldexp(rows[:, MANTISSAS], (exponents - common[:, None]).astype(np.int32))
    return parts[:, 0] + 1j * parts[:, 1], common


def _fixed(value: Decimal, bits: int) -> int:
    from gmpy2 import mpz  # only a deep view needs it

    top, bottom = value.as_integer_ratio()
    return (mpz(top) << bits) // bottom


def _floats(numbers: list[int], bits: int) -> NDArray[np.float64]:
    """A row of mantissas and a row of exponents."""
    shifts = [max(number.bit_length() - 60, 0) for number in numbers]
    mantissas, exponents = np.frexp([float(n >> s) for n, s in zip(numbers, shifts, strict=True)])
    exponents = np.where(mantissas, exponents + np.array(shifts) - bits, ZERO_EXPONENT)
    return np.array([mantissas, exponents])
