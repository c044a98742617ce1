"""What each name and sign of our expressions means, by MPC's arithmetic and by definition.

The functions take and give gmpy2's complex numbers, at whatever precision its context has.
"""

import operator

import gmpy2
from gmpy2 import mpc


def _of_each_part(function):
    return lambda z: mpc(function(z.real), function(z.imag))


def _of_real_parts(function):
    return lambda *values: mpc(1 * function(*(value.real for value in values)))


def _inverse_of_reciprocal(inverse):
    return lambda z: inverse(1 / z)


_PLAIN = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_INVERSES = ("asin", "acos", "atan", "asinh", "acosh", "atanh")

OF_ONE = {
    **{name: getattr(gmpy2, name) for name in (*_PLAIN, *_INVERSES)},
    "log2": lambda z: gmpy2.log(z) / gmpy2.const_log2(),
    "cot": lambda z: gmpy2.cos(z) / gmpy2.sin(z),
    "sec": lambda z: 1 / gmpy2.cos(z),
    "csc": lambda z: 1 / gmpy2.sin(z),
    "coth": lambda z: gmpy2.cosh(z) / gmpy2.sinh(z),
    "sech": lambda z: 1 / gmpy2.cosh(z),
    "csch": lambda z: 1 / gmpy2.sinh(z),
    "acot": _inverse_of_reciprocal(gmpy2.atan),
    "asec": _inverse_of_reciprocal(gmpy2.acos),
    "acsc": _inverse_of_reciprocal(gmpy2.asin),
    "acoth": _inverse_of_reciprocal(gmpy2.atanh),
    "asech": _inverse_of_reciprocal(gmpy2.acosh),
    "acsch": _inverse_of_reciprocal(gmpy2.asinh),
    "negate": operator.neg,
    "recip": lambda z: 1 / z,
    "sqr": lambda z: z * z,
    "square": lambda z: z * z,
    "conj": lambda z: mpc(z.real, -z.imag),
    "flip": lambda z: mpc(z.imag, z.real),
    "re": lambda z: mpc(z.real),
    "im": lambda z: mpc(z.imag),
    "abs": lambda z: mpc(gmpy2.hypot(z.real, z.imag)),
    "norm": lambda z: mpc(z.real**2 + z.imag**2),
    "arg": lambda z: mpc(gmpy2.atan2(z.imag, z.real)),
    "fold": _of_each_part(abs),
    "floor": _of_each_part(gmpy2.floor),
    "ceil": _of_each_part(gmpy2.ceil),
    "trunc": _of_each_part(gmpy2.trunc),
    "round": _of_each_part(gmpy2.round_away),
    "sign": _of_real_parts(gmpy2.sign),
    "not": _of_real_parts(lambda x: x == 0),
}
OF_TWO = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "pow": operator.pow,
    "%": _of_real_parts(lambda x, y: x - y * gmpy2.floor(x / y)),
    "min": _of_real_parts(min),
    "max": _of_real_parts(max),
    "<": _of_real_parts(operator.lt),
    "<=": _of_real_parts(operator.le),
    ">": _of_real_parts(operator.gt),
    ">=": _of_real_parts(operator.ge),
    "==": _of_real_parts(operator.eq),
    "!=": _of_real_parts(operator.ne),
    "and": _of_real_parts(lambda x, y: x != 0 and y != 0),
    "or": _of_real_parts(lambda x, y: x != 0 or y != 0),
}


def meaning_of(name):
    """A function of u and v, which ignores v if it takes one value."""
    assert name in OF_ONE | OF_TWO, f"Say what {name} means, in tests/declared/mathematics.py."
    if name in OF_ONE:
        return lambda u, v=0: OF_ONE[name](mpc(u))
    return lambda u, v: OF_TWO[name](mpc(u), mpc(v))


def written(name, u="u", v="v"):
    """As a user would call it."""
    if name == "negate":
        return f"-({u})"
    if name in OF_ONE:
        return f"{name}({u})"
    return f"{name}({u}, {v})" if name in ("min", "max", "pow") else f"({u}) {name} ({v})"
