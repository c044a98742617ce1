"""What is iterated: a named family or the user's expression, as GLSL."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from visualiser.core.errors import suggest
from visualiser.core.expressions.calculus import differential, is_analytic, substituted
from visualiser.core.expressions.glsl import Code, code_of
from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.syntax import Call, Tree, evaluate, names_in

Fold = Literal["none", "conjugate", "absolute"]

FOLDS: dict[str, Fold] = {"mandelbrot": "none", "tricorn": "conjugate", "burning-ship": "absolute"}
HIGHEST_DEEP_POWER = 32

_BASES: dict[Fold, str] = {
    "none": "z",
    "conjugate": "conj(z)",
    "absolute": "abs(re(z)) + i abs(im(z))",
}
# The general code for the Burning Ship's fold would take two square roots and a division.
_FOLDING: dict[Fold, str] = {
    "none": "",
    "conjugate": "z.y = -z.y; dx.y = -dx.y; dy.y = -dy.y; ",
    "absolute": "dx *= sign(z); dy *= sign(z); z = abs(z); ",
}
_VARIABLES = ("z", "c", "dx", "dy", "cx", "cy")


class Family(NamedTuple):
    """z -> fold(z)^power + c, which can be followed to any depth."""

    fold: Fold
    power: int


@dataclass(frozen=True)
class Formula:
    step: Tree  # the next z, from z and c
    start: Tree  # the first z, from c
    family: Family | None
    conformal: bool  # whether it keeps angles, so that one derivative tells all
    code: Code  # for a step, and for the start


@lru_cache(maxsize=32)
def formula_of(
    text: str, power: int | None, start: str | None, names: tuple[str, ...], julia: bool
) -> Formula:
    """`power` is None if it is not whole; then it is a parameter, which can glide."""
    step = read_formula(text, names)
    step = substituted(step, {} if power is None else {"power": power})
    first = _natural_start(step, names) if start is None else parse(start, ("c", *names))
    family = _family_of(step)
    moving = ["z"] if julia else ["z", "c"]
    conformal = all(is_analytic(step, name) for name in moving)
    conformal = conformal and (julia or is_analytic(first, "c"))

    bare = parse(f"z^{family.power} + c", "zc") if family else step
    steps = {"z": bare}
    starts = {"orbit.z": first}
    for axis in "x" if conformal else "xy":
        changes: dict[str, Tree] = {"z": f"d{axis}", "c": f"c{axis}"}
        steps[f"d{axis}"] = differential(bare, {name: changes[name] for name in moving})
        starts[f"orbit.d{axis}"] = differential(first, {"c": changes["c"]})
    code = code_of({"FORMULA": steps, "START": starts}, _VARIABLES)
    if family:
        code = code.prefixed("FORMULA", _FOLDING[family.fold])
    return Formula(step, first, family if julia or first == 0 else None, conformal, code)


def read_formula(text: str, names: tuple[str, ...]) -> Tree:
    name = text.strip().lower().replace(" ", "-").replace("_", "-")
    if name in FOLDS:
        text = f"({_BASES[FOLDS[name]]})^power + c"
    elif name.replace("-", "").isalpha() and (hint := suggest(name, FOLDS)).startswith("Did"):
        raise ValueError(f"there is no formula '{name}'. {hint}")
    return parse(text, ("z", "c", "power", *names))


def _family_of(step: Tree) -> Family | None:
    match step:
        case Call("+", (term, "c")) | Call("+", ("c", term)):
            for fold, base in _BASES.items():
                power = _power_of(term, parse(base, "z"))
                if 2 <= power <= HIGHEST_DEEP_POWER:
                    return Family(fold, power)
    return None


def _power_of(term: Tree, base: Tree) -> int:
    """n if the term is base^n for a whole n above 0, and otherwise 0."""
    match term:
        case Call("^", (inner, int() | float() | complex() as power)):
            whole = complex(power).imag == 0 and 0 < power.real < 1e6 and power.real % 1 == 0
            return _power_of(inner, base) * int(power.real) if whole else 0
        case Call("*", (left, right)):
            powers = _power_of(left, base), _power_of(right, base)
            return sum(powers) if all(powers) else 0
    return int(term == base)


def _natural_start(step: Tree, names: tuple[str, ...]) -> Tree:
    """0, unless the formula is singular there, or its orbit is the same for every c: then c."""
    # Any parameter may be an exponent, and one below 1 would make z^power singular at 0.
    trial = {name: 2.37 + 0.1 * place + 0j for place, name in enumerate(("power", *names))}
    z = np.zeros(2, complex)
    c = np.array([0.31 + 0.17j, -0.43 + 0.29j])
    if not np.isfinite(evaluate(differential(step, {"z": 1}), {**trial, "z": z, "c": c})).all():
        return "c"
    for _ in range(2):
        z = evaluate(step, {**trial, "z": z, "c": c}) + 0 * c if "z" in names_in(step) else c
    return 0 if np.isfinite(z).all() and np.ptp(np.abs(z)) > 0 else "c"
