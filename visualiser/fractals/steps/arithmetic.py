"""The functions that statements call on the CPU: the plain ones, and Fractint's versions."""

import operator
from collections.abc import Callable
from typing import Literal

from visualiser.core.native.simd import functions
from visualiser.core.native.simd.complexes import FUNCTIONS, Complex, either
from visualiser.core.native.simd.reals import Number, Real, Truth
from visualiser.core.native.simd.wide import least, most, where

Arithmetic = Literal["plain", "fractint", "fractint-18"]
Table = dict[str, Callable[..., Complex]]

_TINY = 2.3e-308
_OVERFLOW = 710.47  # of cosh
_SIGN = -(2**63)  # its bit


def is_true(a: Complex) -> Truth:
    return ~a.filled().x.equals(0)


def _of_truth(test: Callable[..., Truth]) -> Callable[..., Complex]:
    return lambda *values: Complex(test(*(a.filled(*values) for a in values)).choose(1.0, 0.0))


def _of_real_parts(function: Callable[..., Number]) -> Callable[..., Complex]:
    return lambda a, b: Complex(function(a.filled(b).x, b.filled(a).x))


def _of_parts(function: Callable[[Real], Real]) -> Callable[[Complex], Complex]:
    return lambda a: Complex(function(a.filled().x), a.y and function(a.filled().y))


_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
PLAIN: Table = {
    **FUNCTIONS,
    **{sign: _of_truth(lambda a, b, f=test: f(a.x, b.x)) for sign, test in _ORDERS.items()},
    "==": _of_truth(lambda a, b: a.x.equals(b.x)),
    "!=": _of_truth(lambda a, b: ~a.x.equals(b.x)),
    "and": _of_truth(lambda a, b: is_true(a) & is_true(b)),
    "or": _of_truth(lambda a, b: is_true(a) | is_true(b)),
    "not": _of_truth(lambda a: a.x.equals(0)),
    "%": _of_real_parts(lambda x, y: x - y * (x / y).floor()),
    "min": _of_real_parts(least),
    "max": _of_real_parts(most),
    "floor": _of_parts(Real.floor),
    "ceil": _of_parts(lambda x: -(-x).floor()),
    "trunc": _of_parts(lambda x: _signed(abs(x).floor(), x)),
    "round": _of_parts(lambda x: (x + 0.5).floor()),
    "fold": _of_parts(abs),
    "flip": lambda a: Complex(a.y, a.x),
    "norm": lambda a: Complex(a.x * a.x + a.y * a.y),
    "square": lambda a: a * a,
}


def fractints_table(fault: Callable[[Truth], None], powers_fault: bool) -> Table:
    """Fractint's functions. They round in its order, and keep the signs of zeros, which decide the
    side of a cut. `fault` is told of the lanes in which an operation has no value."""

    def divide(a: Complex, b: Complex) -> Complex:
        if isinstance(b.x, float) and b.y == 0 and b.x * b.x >= _TINY:
            return Complex(a.x / b.x, a.y / b.x)
        a, b = a.filled(b), b.filled(a)
        size = b.x * b.x + b.y * b.y
        fault(size < _TINY)
        quotient = Complex((a.x * b.x + a.y * b.y) / size, (a.y * b.x - a.x * b.y) / size)
        return either(size < _TINY, Complex(1e300, 1e300), quotient)

    def power(a: Complex, b: Complex) -> Complex:
        a = a.filled(b)
        zero = a.x.equals(0) & a.y.equals(0)
        if powers_fault:
            fault(zero)
        if b.y == 0 and b.x in (2, 3, 4):  # the same but for rounding, and ten times as fast
            return _square(_square(a)) if b.x == 4 else _times(a, _square(a) if b.x == 3 else a)
        return either(zero, Complex(0.0), FUNCTIONS["exp"](_times(b, _log(a))))

    def tan(a: Complex) -> Complex:
        cos, sin, cosh, sinh = _waves(a.filled() * 2.0)
        fault(abs(cos + cosh) < _TINY)
        return Complex(sin / (cos + cosh), sinh / (cos + cosh))

    def atanh(a: Complex) -> Complex:
        return _log(divide(_plus(Complex(1.0), a), _minus(Complex(1.0), a))) * 0.5

    def atan(a: Complex) -> Complex:
        a = a.filled()
        turned = _log(divide(Complex(1 + a.y, -a.x), Complex(1 - a.y, a.x))).turned() * 0.5
        return either(a.y.equals(0), Complex(functions.angle(a.x.like(1), a.x)), turned)

    def flipped(function: Callable[[Complex], Complex]) -> Callable[[Complex], Complex]:
        return lambda a: PLAIN["flip"](function(PLAIN["flip"](a)))

    return PLAIN | {
        "+": _plus,
        "-": _minus,
        "*": _times,
        "/": divide,
        "^": power,
        "square": _square,
        "log": _log,
        "sqrt": _sqrt,
        "sin": _sin,
        "cos": _cos,
        "tan": tan,
        "sinh": flipped(_sin),
        "cosh": lambda a: _cos(PLAIN["flip"](a)).conj(),
        "tanh": flipped(tan),
        "asin": lambda a: -_log(a.turned() + _sqrt(_minus(Complex(1.0), _times(a, a)))).turned(),
        "acos": lambda a: -_area(a, -1.0).turned(),
        "asinh": lambda a: _area(a, 1.0),
        "acosh": lambda a: _area(a, -1.0),
        "atanh": atanh,
        "atan": atan,
    }


def _exactly(operation: Callable[[Number, Number], Number]) -> Callable[..., Number]:
    """The operation with none of the short cuts that a known 0 or 1 allows."""

    def operate(x: Number, y: Number) -> Number:
        if isinstance(x, Real) != isinstance(y, Real):
            x, y = (x, x.like(y)) if isinstance(x, Real) else (y.like(x), y)
        return operation(x, y)

    return operate


_add, _subtract, _multiply = map(_exactly, (operator.add, operator.sub, operator.mul))


def _plus(a: Complex, b: Complex) -> Complex:
    return Complex(_add(a.x, b.x), _add(a.y, b.y))


def _minus(a: Complex, b: Complex) -> Complex:
    return Complex(_subtract(a.x, b.x), _subtract(a.y, b.y))


def _times(a: Complex, b: Complex) -> Complex:
    """A product, in which a real factor only scales the other's parts."""
    if b.y == 0:
        return Complex(_multiply(a.x, b.x), _multiply(a.y, b.x))
    a, b = a.filled(b), b.filled(a)
    real, other = a.y.equals(0), b.y.equals(0)
    x = where(real | other, a.x * b.x, a.x * b.x - a.y * b.y)
    return Complex(x, where(other, a.y * b.x, where(real, a.x * b.y, a.y * b.x + a.x * b.y)))


def _square(a: Complex) -> Complex:
    return Complex(a.x * a.x - a.y * a.y, _multiply(a.x, a.y) * 2.0)


def _signed(size: Real, like: Real) -> Real:
    return size.bitwise("or", like.bitwise("and", _SIGN))


def _log(a: Complex) -> Complex:
    a = a.filled()
    value = Complex(0.5 * functions.log(a.x * a.x + a.y * a.y), functions.angle(a.x, abs(a.y)))
    zero = a.x.equals(0) & a.y.equals(0)
    return either(zero, Complex(0.0), Complex(value.x, _signed(value.y, a.y)))


def _sqrt(a: Complex) -> Complex:
    a = a.filled()
    root = FUNCTIONS["sqrt"](Complex(a.x, abs(a.y)))
    return Complex(root.x, _signed(root.y, a.y))


def _area(a: Complex, term: float) -> Complex:
    return _log(_plus(a, _sqrt(_times(a, a) + term)))


def _waves(a: Complex) -> tuple[Number, ...]:
    """cos and sin of the real part, and cosh and sinh of the other. These are 1 on overflow."""
    a = a.filled()
    grown = (where(abs(a.y) > _OVERFLOW, 1.0, each) for each in functions.hyperbolic(a.y))
    return *functions.circular(a.x), *grown


def _sin(a: Complex) -> Complex:
    cos, sin, cosh, sinh = _waves(a)
    return Complex(sin * cosh, cos * sinh)


def _cos(a: Complex) -> Complex:
    cos, sin, cosh, sinh = _waves(a)
    return Complex(cos * cosh, -(sin * sinh))
