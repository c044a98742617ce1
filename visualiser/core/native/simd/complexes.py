"""Complex numbers in SIMD lanes, and trees evaluated over them, as in `complex.glsl`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from visualiser.core.expressions.calculus import whole_power
from visualiser.core.expressions.syntax import Call, Tree, evaluate, names_in
from visualiser.core.native.simd import functions
from visualiser.core.native.simd.reals import Number, Real, Truth
from visualiser.core.native.simd.wide import Wide, clamped, most, rough, where, widened


@dataclass(frozen=True, eq=False)
class Complex:
    """A complex number. A part that is a float is known while compiling, and a 0 saves work."""

    x: Number
    y: Number = 0.0

    def __add__(self, other: Any) -> "Complex":
        other = _complex(other)
        return Complex(self.x + other.x, self.y + other.y)

    def __sub__(self, other: Any) -> "Complex":
        other = _complex(other)
        return Complex(self.x - other.x, self.y - other.y)

    def __neg__(self) -> "Complex":
        return Complex(-self.x, -self.y)

    def __mul__(self, other: Any) -> "Complex":
        if other is self:
            return Complex(_fused(self.x, self.x, -(self.y * self.y)), self.x * self.y * 2)
        other = _complex(other)
        return Complex(
            _fused(self.x, other.x, -(self.y * other.y)), _fused(self.x, other.y, self.y * other.x)
        )

    def __truediv__(self, other: Any) -> "Complex":
        other = _complex(other)
        if other.y == 0:
            return self * (1 / other.filled(self).x)
        other = other.filled(self)
        scale = other.shrinking()
        unit = other * scale
        return self * unit.conj() * (scale / unit.norm())

    def conj(self) -> "Complex":
        return Complex(self.x, -self.y)

    def turned(self) -> "Complex":
        """The number times i."""
        return Complex(-self.y, self.x)

    def dot(self, other: "Complex") -> Number:
        return _fused(self.x, other.x, self.y * other.y)

    def norm(self) -> Number:
        """The modulus, squared."""
        return self.dot(self)

    def modulus(self) -> Number:
        if self.y == 0:
            return abs(self.x)
        scale = self.shrinking()
        return (self * scale).norm().sqrt() * (1 / scale)

    def extent(self) -> Real:
        """The size of the larger part."""
        return most(abs(rough(self.x)), abs(rough(self.y)))

    def shrinking(self) -> Real:
        """The power of two that brings the number near 1, so that its square cannot overflow."""
        return clamped(-self.extent().exponent(), -1000.0, 1000.0).power_of_two()

    def rough(self) -> "Complex":
        return Complex(rough(self.x), rough(self.y))

    def widened(self) -> "Complex":
        return Complex(widened(self.x), widened(self.y))

    def filled(self, *others: "Complex") -> "Complex":
        """The number with no part left a float, as precise as the best of itself and the others."""
        parts = [part for each in (self, *others) for part in (each.x, each.y)]
        model = max(parts, key=lambda part: -getattr(part, "EPSILON", 1))
        x, y = (model.like(p) if isinstance(p, float | int) else p for p in (self.x, self.y))
        return Complex(x, y).widened() if isinstance(model, Wide) else Complex(x, y)


def either(condition: Truth, yes: Any, no: Any) -> Any:
    """`where` for numbers, complex numbers, or named tuples of these."""
    if isinstance(yes, tuple):
        return type(yes)(*(either(condition, *pair) for pair in zip(yes, no, strict=True)))
    if isinstance(yes, Complex):
        return Complex(where(condition, yes.x, no.x), where(condition, yes.y, no.y))
    return yes if yes is no else where(condition, yes, no)


def evaluate_trees(
    trees: list[Tree], variables: Mapping[str, Complex], constant: Callable[[Tree], Complex]
) -> list[Complex]:
    """The trees' values. `constant` supplies the parts that depend on none of the `variables`."""
    known: dict[Tree, Complex] = dict(variables.items())
    wide = any(isinstance(each.x, Wide) for each in variables.values())

    def value_of(tree: Tree) -> Complex:
        if tree not in known:
            known[tree] = worked_out(tree)
        return known[tree]

    def worked_out(tree: Tree) -> Complex:
        if not names_in(tree):
            return _complex(complex(evaluate(tree, {})))
        if names_in(tree).isdisjoint(variables):
            return constant(tree).widened() if wide else constant(tree)
        assert isinstance(tree, Call)
        if (product := whole_power(tree)) is not None:
            return value_of(product)
        arguments = [value_of(argument) for argument in tree.arguments]
        if all(isinstance(part, float) for each in arguments for part in (each.x, each.y)):
            numbers = (complex(each.x, each.y) for each in arguments)  # such as im(re(z))
            return worked_out(Call(tree.function, tuple(numbers)))
        return FUNCTIONS[tree.function](*arguments)

    return [value_of(tree) for tree in trees]


def _fused(first: Number, second: Number, term: Number) -> Number:
    if isinstance(first, Real) and isinstance(second, Real) and isinstance(term, Real):
        return first.fused(second, term)
    return first * second + term


def _complex(number: Any) -> Complex:
    if isinstance(number, complex):
        return Complex(number.real, number.imag)
    return number if isinstance(number, Complex) else Complex(number)


def _exp(a: Complex) -> Complex:
    turn = Complex(1.0) if a.y == 0 else Complex(*functions.circular(a.filled().y))
    return turn if a.x == 0 else turn * functions.exp(a.filled().x)


def _arg(a: Complex) -> Number:
    a = a.filled()
    return functions.angle(a.x, a.y)


def _log(a: Complex) -> Complex:
    return Complex(functions.log(a.filled().modulus()), _arg(a))


def _power(a: Complex, b: Complex) -> Complex:
    a, b = a.filled(b), b.filled(a)
    at_zero = Complex(where(b.extent().equals(0), 1.0, 0.0))
    return either(a.extent().equals(0) & (rough(b.x) >= 0), at_zero, _exp(b * _log(a)))


def _sqrt(a: Complex) -> Complex:
    a = a.filled()
    large = ((a.modulus() + abs(a.x)) * 0.5).sqrt()
    small = abs(a.y) * 0.5 / most(1e-300, large)
    root = either(rough(a.x) < 0, Complex(small, large), Complex(large, small))
    return either(rough(a.y) < 0, root.conj(), root)


def _sin_and_cos(a: Complex) -> tuple[Complex, Complex]:
    cos, sin = (1.0, 0.0) if a.x == 0 else functions.circular(a.filled().x)
    cosh, sinh = (1.0, 0.0) if a.y == 0 else functions.hyperbolic(a.filled().y)
    return Complex(sin * cosh, cos * sinh), Complex(cos * cosh, -(sin * sinh))


def _tan(a: Complex) -> Complex:
    a = a.filled()
    sin, cos = _sin_and_cos(Complex(a.x, clamped(a.y, -40.0, 40.0)))
    return sin / cos


def _asinh(a: Complex) -> Complex:
    side = where(rough(a.filled().x) < 0, -1.0, 1.0)  # it is odd, and on the right nothing cancels
    return _log(a * side + _sqrt(a * a + 1.0)) * side


def _acos(a: Complex) -> Complex:
    return Complex(a.filled().x.like(functions.PI / 2)) - _turned(_asinh)(a)


def _atanh(a: Complex) -> Complex:
    return (_log(a + 1.0) - _log(-a + 1.0)) * 0.5


def _turned(function: Callable[[Complex], Complex]) -> Callable[[Complex], Complex]:
    """An odd hyperbolic function from the circular one, or the other way round."""
    return lambda a: -function(a.turned()).turned()


FUNCTIONS: dict[str, Callable[..., Complex]] = {
    "+": Complex.__add__,
    "-": Complex.__sub__,
    "*": Complex.__mul__,
    "/": Complex.__truediv__,
    "^": _power,
    "negate": Complex.__neg__,
    "conj": Complex.conj,
    "re": lambda a: Complex(a.x),
    "im": lambda a: Complex(a.y),
    "abs": lambda a: Complex(a.modulus()),
    "arg": lambda a: Complex(_arg(a)),
    "exp": _exp,
    "log": _log,
    "sqrt": _sqrt,
    "sin": lambda a: _sin_and_cos(a)[0],
    "cos": lambda a: _sin_and_cos(a)[1],
    "tan": _tan,
    "sinh": _turned(lambda a: _sin_and_cos(a)[0]),
    "cosh": lambda a: _sin_and_cos(a.turned())[1],
    "tanh": _turned(_tan),
    "asinh": _asinh,
    "acosh": lambda a: _log(a + _sqrt(a - 1.0) * _sqrt(a + 1.0)),
    "atanh": _atanh,
    "asin": _turned(_asinh),
    "acos": _acos,
    "atan": _turned(_atanh),
}
