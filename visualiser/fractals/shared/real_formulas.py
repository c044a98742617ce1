"""Typed formulas of real numbers, compiled so that they run over arrays in 32 bits."""

import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from visualiser.core.errors import InputError, excerpt
from visualiser.core.expressions.calculus import whole_power
from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.syntax import FUNCTIONS, Call, Tree, names_in
from visualiser.core.expressions.tokens import NAME
from visualiser.core.native.simd import singles
from visualiser.core.native.simd.reals import SINGLE, Real
from visualiser.core.native.simd.stages import Planes, StageInputs, Stages, run_stage
from visualiser.core.native.simd.wide import least, most

_PRIMITIVES: dict[str, Callable[..., Real]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "<": lambda u, v: (u < v).choose(1.0, 0.0),
    "==": lambda u, v: u.equals(v).choose(1.0, 0.0),
    "^": lambda u, v: singles.raised(abs(u), v) * (u < 0).choose(_power_of_minus_one(v), 1.0),
    "negate": operator.neg,
    "abs": abs,
    "sqrt": Real.sqrt,
    "floor": Real.floor,
    "min": least,
    "max": most,
    "sin": singles.sin,
    "cos": singles.cos,
    "atan": lambda u: singles.atan2(u, u.like(1)),
    "exp": singles.exp,
    "log": lambda u: (u > 0).choose(singles.log(u), math.nan),
}
# The other functions and operators, of the arguments u and v.
_DERIVED = {
    "tan": "sin(u) / cos(u)",
    "sinh": "(exp(u) - exp(-u)) / 2",
    "cosh": "(exp(u) + exp(-u)) / 2",
    "tanh": "1 - 2 / (exp(2u) + 1)",
    "asin": "atan(u / sqrt(1 - u^2))",
    "acos": "pi / 2 - asin(u)",
    "asinh": "sign(u) log(abs(u) + sqrt(u^2 + 1))",
    "acosh": "log(u + sqrt(u^2 - 1))",
    "atanh": "log((1 + u) / (1 - u)) / 2",
    "conj": "u",
    "re": "u",
    "im": "0",
    "arg": "pi (u < 0)",
    "ceil": "-floor(-u)",
    "round": "floor(u + 0.5) - (u % 2 == 0.5)",  # a half goes to the even side
    "sign": "(0 < u) - (u < 0)",
    "%": "u - v floor(u / v)",
    ">": "v < u",
    "<=": "(u < v) + (u == v)",
    ">=": "v <= u",
    "!=": "1 - (u == v)",
    "not": "u == 0",
    "and": "(u != 0) (v != 0)",
    "or": "max(u != 0, v != 0)",
}


class Formulas:
    """Formulas over some variables, such as `Formulas({"wave": "sin(k x)"}, "x", {"k": 3})`.

    A mistake raises an InputError that begins with the formula's key. Making the same formulas
    again, with any values of the `parameters`, compiles nothing anew."""

    def __init__(
        self,
        texts: Mapping[str, str],
        variables: Sequence[str],
        parameters: Mapping[str, float] | None = None,
    ) -> None:
        given = parameters or {}
        for name in given:
            if name in (*variables, *FUNCTIONS) or not re.fullmatch(NAME, name):
                raise InputError(f"parameters: {excerpt(name)} cannot be a name. Choose another.")
        self._variables = tuple(variables)
        self._trees = tuple(_parsed(key, text, (*variables, *given)) for key, text in texts.items())
        used = frozenset().union(*map(names_in, self._trees))
        self.parameters = {name: value for name, value in given.items() if name in used}

    def __call__(self, *variables: ArrayLike) -> NDArray[np.float32]:
        """An array of values for each formula, from an array for each variable."""
        if len(variables) != len(self._variables):
            raise InputError(f"these formulas need an array for each of {self._variables}.")
        inputs = np.array(np.broadcast_arrays(*variables), np.float32)
        count = inputs[0].size
        planes = np.zeros((len(inputs) + len(self._trees), count + SINGLE.lanes), np.float32)
        planes[: len(inputs), :count] = inputs.reshape(len(inputs), count)
        self._run(planes, planes[len(inputs) :], count, 0.0)
        return planes[len(inputs) :, :count].reshape(len(self._trees), *inputs.shape[1:])

    def orbits(self, starts: ArrayLike, steps: int, time_step: float = 0.0) -> NDArray[np.float32]:
        """From N starting points, an array of (steps + 1) x N points.

        Each formula is its variable's next value or, with a `time_step`, its rate of change."""
        points = np.asarray(starts, np.float32)
        axes = len(self._variables)
        if points.shape[1:] != (axes,) or len(self._trees) != axes:
            raise InputError(f"orbits need {axes} formulas, and starts that are N x {axes}.")
        width = max(math.ceil(len(points) / SINGLE.lanes), 1) * SINGLE.lanes
        planes = np.empty((axes, steps + 1, width), np.float32)
        planes[:, 0] = 0
        planes[:, 0, : len(points)] = points.T
        if steps:  # it writes one row ahead of where it reads, so one pass makes all the steps
            self._run(planes, planes[:, 1:], steps * width, time_step)
        return np.moveaxis(planes, 0, -1)[:, : len(points)]

    def _run(
        self, source: NDArray[np.float32], target: NDArray[np.float32], count: int, time_step: float
    ) -> None:
        code, stage = _compiled(self._trees, self._variables, (*self.parameters,), bool(time_step))
        given = np.array([time_step, *self.parameters.values()], np.float32)
        addresses = source.ctypes.data, target.ctypes.data
        run_stage(stage, *addresses, source[0].size, given.ctypes.data, count)
        del code  # it had to live until here


@lru_cache(256)
def _parsed(key: str, text: str, names: tuple[str, ...]) -> Tree:
    try:
        return parse(text, names, real=True)
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None


@lru_cache(32)
def _compiled(
    trees: tuple[Tree, ...], variables: tuple[str, ...], names: tuple[str, ...], is_flow: bool
) -> tuple[Stages, int]:
    """The machine code, and the address of its one loop."""

    def stage(source: Planes, target: Planes, given: StageInputs) -> None:
        def values_at(point: list[Real]) -> list[Real]:
            known: dict[Tree, Real] = {name: given[k] for k, name in enumerate(names, 1)}
            known.update(zip(variables, point, strict=True))
            return [_value(tree, known, given[0]) for tree in trees]

        point = [source[axis] for axis in range(len(variables))]
        results = _runge_kutta(values_at, point, given[0]) if is_flow else values_at(point)
        for axis, result in enumerate(results):
            target[axis] = result

    code = Stages([stage])
    return code, code[stage]


def _runge_kutta(
    rates_at: Callable[[list[Real]], list[Real]], point: list[Real], time_step: Real
) -> list[Real]:
    """One step of the classical method of fourth order."""
    slopes = [rates_at(point)]
    for share in (0.5, 0.5, 1.0):
        ahead = [x + rate * (time_step * share) for x, rate in zip(point, slopes[-1], strict=True)]
        slopes.append(rates_at(ahead))
    return [
        x + (k1 + 2 * (k2 + k3) + k4) * (time_step / 6)
        for x, k1, k2, k3, k4 in zip(point, *slopes, strict=True)
    ]


def _value(tree: Tree, known: dict[Tree, Real], model: Real) -> Real:
    """Writes the instructions for a tree. Numbers in it get the precision of `model`."""
    if tree in known:
        return known[tree]
    if not isinstance(tree, Call):
        return model.like(complex(tree).real)
    if (product := whole_power(tree)) is not None:
        return _value(product, known, model)
    arguments = [_value(argument, known, model) for argument in tree.arguments]
    if tree.function in _PRIMITIVES:
        known[tree] = _PRIMITIVES[tree.function](*arguments)
    else:
        rule = _parsed(tree.function, _DERIVED[tree.function], ("u", "v"))
        known[tree] = _value(rule, dict(zip("uv", arguments, strict=False)), model)
    return known[tree]


def _power_of_minus_one(exponent: Real) -> Real:
    oddness = exponent - (exponent * 0.5).floor() * 2
    return exponent.equals(exponent.floor()).choose(1 - oddness * 2, math.nan)
