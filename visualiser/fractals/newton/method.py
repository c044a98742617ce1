"""A function made ready for Newton's method, and what its roots demand of the arithmetic."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from visualiser.core.expressions.calculus import differential, rounding, substituted
from visualiser.core.expressions.glsl import Code, code_of
from visualiser.core.expressions.syntax import Call, Tree, call, evaluate, names_in

SETTLED = 1e-6  # a step, as a share of |z| or of 1
SHRUNK = "_z"  # z times SCALE, a power of two that keeps it below 2
SCALE = "_s"

_TRIAL_STARTS = np.geomspace(0.05, 300, 48) * np.exp(2.4j * np.arange(48))
_TRIAL_STEPS = 120
_CLEAR = 32  # a step is believed if it is so many times its worst rounding error


@dataclass(frozen=True, eq=False)
class Method:
    """A step of Newton's method. Both trees are in terms of SHRUNK and SCALE."""

    ratio: Tree  # f / f', times SCALE
    magnification: Tree  # f f'' / f'^2, by which a plain step magnifies; the lighting needs it
    code: Code
    degree: float  # f grows as z to this power; 0 if it is not known to


@dataclass(frozen=True)
class Demands:
    doubles: bool  # whether 32 bits would blur a root
    settled: float  # the finest step that doubles can tell from their own rounding


def method_of(function: Tree, values: Mapping[str, complex]) -> Method:
    """The method for a function. A step can throw z so far that its powers would overflow, so a
    sum of powers is taken of a shrunk z, with its lower terms shrunk to match."""
    if found := _shrunk(function, values):
        shrunk, power = found
        if (degree := evaluate(power, values).real) > 1:
            return Method(*_trees(shrunk), degree)
    return Method(*_trees(substituted(function, {"z": SHRUNK})), 0.0)


@lru_cache(maxsize=16)
def _trees(value: Tree) -> tuple[Tree, Tree, Code]:
    slope = differential(value, {SHRUNK: 1})
    inverse = call("/", 1, slope)
    ratio = call("*", value, inverse)
    magnification = call("*", ratio, call("*", differential(slope, {SHRUNK: 1}), inverse))
    outputs = {"ratio": ratio, "magnification": magnification}
    return ratio, magnification, code_of({"FORMULA": outputs}, [SHRUNK, SCALE])


def _shrunk(tree: Tree, values: Mapping[str, complex]) -> tuple[Tree, Tree] | None:
    """The tree times SCALE to the power of its degree, and that degree."""
    if "z" not in names_in(tree):
        return tree, 0
    if not isinstance(tree, Call):
        return SHRUNK, 1
    parts = [_shrunk(argument, values) for argument in tree.arguments]
    match tree.function, *parts:
        case "negate", (u, degree):
            return call("negate", u), degree
        case "^", (u, degree), (power, 0) if not names_in(power) & {SHRUNK}:
            return call("^", u, power), _folded("*", degree, power)
        case "*" | "/" as sign, (u, first), (v, second):
            return call(sign, u, v), _folded("+" if sign == "*" else "-", first, second)
        case "+" | "-" as sign, (u, first), (v, second):
            degree = max(first, second, key=lambda each: evaluate(each, values).real)
            u = _times_scale(u, 0 if first == degree else _folded("-", degree, first))
            v = _times_scale(v, 0 if second == degree else _folded("-", degree, second))
            return call(sign, u, v), degree
    return None


def _times_scale(tree: Tree, power: Tree) -> Tree:
    return tree if power == 0 else call("*", tree, call("^", SCALE, power))


def _folded(sign: str, first: Tree, second: Tree) -> Tree:
    return substituted(call(sign, first, second), {})


@lru_cache(maxsize=16)
def demands_of(function: Tree, values: tuple[tuple[str, complex], ...]) -> Demands:
    """What the roots demand, found by trial. Where large terms cancel, steps drown in rounding."""
    slope = differential(function, {"z": 1})
    ratio = call("/", function, slope)
    blur = call("/", rounding(function, "z"), slope)
    z = _TRIAL_STARTS
    orbit = []
    with np.errstate(all="ignore"):
        for _ in range(_TRIAL_STEPS):
            orbit.append(z)
            step = evaluate(ratio, {**dict(values), "z": z}) + 0 * z
            z = (z - step)[np.abs(step) > 0.3 * SETTLED * np.maximum(np.abs(z), 1)]
            if not len(z):
                break
        z = np.concatenate(orbit)
        steps, blurs = (
            np.abs(evaluate(tree, {**dict(values), "z": z})) / np.maximum(np.abs(z), 1)
            for tree in (ratio, blur)
        )
    near = (steps < 0.01) & (steps > 0.3 * SETTLED) & np.isfinite(blurs)
    doubles = (blurs[near] * 2.0**-24 > 0.5 * SETTLED).any()
    # The last steps that can still be believed; those after them are anything at all.
    noise = blurs * 2.0**-53
    last = near & (steps > noise) & (steps < _CLEAR * noise)
    return Demands(bool(doubles), float(steps[last].max(initial=SETTLED)))
