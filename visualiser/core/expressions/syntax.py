"""Expressions as trees, and their values."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Call:
    """An operator or a function, applied. Make one with `call`."""

    function: str
    arguments: tuple["Tree", ...]

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset().union(*map(names_in, self.arguments))


Tree = Call | str | complex  # a call, a name or a number

ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negate": np.negative,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
    **{f"a{name}h": getattr(np, f"arc{name}h") for name in ("sin", "cos", "tan")},
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "abs", "conj")},
    "re": np.real,
    "im": np.imag,
    "arg": np.angle,
}


def _truth(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: 1.0 * test(*values)


# These have a meaning for real numbers only. True is 1 and false is 0.
REAL_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("floor", "ceil", "round", "sign")},
    "min": np.minimum,
    "max": np.maximum,
}
REAL_OPERATORS: dict[str, Callable[..., Any]] = {
    "%": np.mod,
    "<": _truth(operator.lt),
    "<=": _truth(operator.le),
    ">": _truth(operator.gt),
    ">=": _truth(operator.ge),
    "==": _truth(operator.eq),
    "!=": _truth(operator.ne),
    "and": _truth(np.logical_and),
    "or": _truth(np.logical_or),
    "not": _truth(np.logical_not),
}


def _on_parts(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda a: function(np.real(a)) + 1j * function(np.imag(a))


def _on_real_parts(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: function(*map(np.real, values))


# What statements have besides. Their comparisons and logic look only at real parts.
STEP_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _on_parts(getattr(np, name)) for name in ("floor", "ceil", "trunc")},
    "round": _on_parts(lambda x: np.floor(x + 0.5)),
    "fold": _on_parts(np.abs),
    "flip": lambda a: 1j * np.conj(a),
    "norm": lambda a: np.real(a * np.conj(a)),
    "square": np.square,
    **{name: _on_real_parts(REAL_FUNCTIONS[name]) for name in ("min", "max")},
}
FOR_REALS = ARITHMETIC | FUNCTIONS | REAL_FUNCTIONS | REAL_OPERATORS
_FOR_COMPLEX = ARITHMETIC | FUNCTIONS | STEP_FUNCTIONS
_FOR_COMPLEX |= {sign: _on_real_parts(test) for sign, test in REAL_OPERATORS.items()}


@lru_cache(maxsize=2**14)
def call(function: str, *arguments: Tree) -> Call:
    """Equal calls are one object, so that what a tree repeats is worked out only once."""
    return Call(function, arguments)


def names_in(tree: Tree) -> frozenset[str]:
    if isinstance(tree, Call):
        return tree.names
    return frozenset([tree] if isinstance(tree, str) else [])


def evaluate(
    tree: Tree,
    values: Mapping[str, Any],
    real: bool = False,
    table: Mapping[str, Callable[..., Any]] | None = None,
) -> Any:
    """The tree's value, over numbers or arrays. What has no value comes out as NaN or infinity.

    A `table` of functions and operators takes the place of the usual one."""
    known: dict[Tree, Any] = {}
    functions = table or (FOR_REALS if real else _FOR_COMPLEX)

    def value_of(node: Tree) -> Any:
        if isinstance(node, str):
            return values[node]
        if not isinstance(node, Call):
            return node.real if real else complex(node)
        if node not in known:
            value = functions[node.function](*map(value_of, node.arguments))
            # Adding 0 also turns the -0 of "-1" into +0, which decides the side of a branch cut.
            known[node] = value if real else value + 0j
        return known[node]

    with np.errstate(all="ignore"):
        return value_of(tree)
