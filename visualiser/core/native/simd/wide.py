"""Numbers of about 100 bits, each the sum of two doubles (Dekker's method), and what serves both
precisions. They cost several times as much as plain ones."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from visualiser.core.native.simd.reals import Number, Real, Truth


@dataclass(frozen=True, eq=False)
class Wide:
    EPSILON: ClassVar = 2.0**-80  # what a series may leave out; no view needs more

    high: Real
    low: Real | float = 0.0

    def __add__(self, other: Number) -> "Wide":
        if other == 0:
            return self
        high, low = _parts(other)
        total = self.high + high
        taken = total - self.high
        lost = (self.high - (total - taken)) + (high - taken)
        return _tidied(total, lost + (self.low + low))

    def __mul__(self, other: Number) -> Number:
        if other == 0:
            return 0.0
        if other in (1, 2, 0.5, -1):
            return Wide(self.high * other, self.low * other)
        high, low = _parts(other)
        product = self.high * high
        lost = self.high.product_error(high)
        return _tidied(product, lost + (self.high * low + self.low * high))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Wide":
        return Wide(-self.high, -self.low)

    def __sub__(self, other: Number) -> "Wide":
        return self + -other

    def __rsub__(self, other: Number) -> "Wide":
        return -self + other

    def __truediv__(self, other: Number) -> "Wide":
        return self * (1 / (self.like(other) if isinstance(other, float | int) else widened(other)))

    def __rtruediv__(self, other: Number) -> Number:
        guess = 1 / self.high
        return _tidied(guess, (1 - self * guess).high * guess) * other

    def __abs__(self) -> "Wide":
        return where(self.high < 0, -self, self)

    def sqrt(self) -> "Wide":
        guess = self.high.sqrt()
        return _tidied(guess, (self - Wide(guess) * guess).high / (2 * guess + 1e-300))

    def like(self, number: Fraction | float) -> "Wide":
        return Wide(self.high.like(number), float(Fraction(number) - Fraction(float(number))))


def widened(number: Number) -> Number:
    return Wide(number) if isinstance(number, Real) else number


def rough(number: Number) -> Number:
    """The number rounded to a double."""
    return number.high if isinstance(number, Wide) else number


def where(condition: Truth, yes: Number, no: Number) -> Number:
    if not (isinstance(yes, Wide) or isinstance(no, Wide)):
        return condition.choose(yes, no)
    return Wide(*map(condition.choose, _parts(yes), _parts(no)))


def least(first: Number, second: Number) -> Number:
    """The smaller number; the second, if either is NaN."""
    return where(rough(first) < rough(second), first, second)


def most(first: Number, second: Number) -> Number:
    """The larger number; the second, if either is NaN."""
    return where(rough(first) > rough(second), first, second)


def clamped(number: Number, low: float, high: float) -> Number:
    return least(high, most(low, number))


def _parts(number: Number) -> tuple[Number, Number]:
    return (number.high, number.low) if isinstance(number, Wide) else (number, 0.0)


def _tidied(high: Real, low: Real) -> Wide:
    total = high + low
    return Wide(total, low - (total - high))
