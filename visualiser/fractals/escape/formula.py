"""What is iterated: a named family or the user's expression, with its derivatives."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from visualiser.core.errors import suggest
from visualiser.core.expressions.calculus import differential, is_analytic, substituted
from visualiser.core.expressions.equations import parse_step
from visualiser.core.expressions.glsl import Code, code_of
from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.syntax import Call, Tree
from visualiser.fractals.escape.starts import natural_start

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


@dataclass(frozen=True, eq=False)
class Formula:
    steps: tuple[Tree, ...]  # the next z, dx and dy, from these and c
    starts: tuple[Tree, ...]  # the first ones, from c
    family: Family | None
    conformal: bool  # whether it keeps angles, so that one derivative tells all
    code: Code  # for a step, and for the start

    @property
    def step(self) -> Tree:
        return self.steps[0]

    @property
    def start(self) -> Tree:
        return self.starts[0]


@lru_cache(maxsize=32)
def formula_of(
    text: str, power: int | None, start: str | None, names: tuple[str, ...], julia: bool
) -> Formula:
    """A checked formula. `power` is None unless whole; it is then a parameter, and can glide."""
    step = read_formula(text, names)
    step = substituted(step, {} if power is None else {"power": power})
    first = natural_start(step, names) if start is None else parse(start, ("c", *names))
    family = _family_of(step)
    moving = ["z"] if julia else ["z", "c"]
    conformal = all(is_analytic(step, name) for name in moving)
    conformal = conformal and (julia or is_analytic(first, "c"))

    def with_slopes(tree: Tree, changing: list[str]) -> tuple[Tree, ...]:
        x, y = (
            differential(tree, {name: {"z": "d", "c": "c"}[name] + axis for name in changing})
            for axis in "xy"
        )
        return tree, x, 0 if conformal else y

    steps = with_slopes(step, moving)
    starts = with_slopes(first, ["c"])
    bare = with_slopes(parse(f"z^{family.power} + c", "zc"), moving) if family else steps
    outputs = ("z", "dx") if conformal else ("z", "dx", "dy")
    macros = {
        "FORMULA": dict(zip(outputs, bare, strict=False)),
        "START": dict(zip((f"orbit.{name}" for name in outputs), starts, strict=False)),
    }
    code = code_of(macros, _VARIABLES)
    if family:
        code = code.prefixed("FORMULA", _FOLDING[family.fold])
    return Formula(steps, starts, family if julia or first == 0 else None, conformal, code)


def read_formula(text: str, names: tuple[str, ...]) -> Tree:
    name = text.strip().lower().replace(" ", "-").replace("_", "-")
    if name in FOLDS:
        text = f"({_BASES[FOLDS[name]]})^power + c"
    elif name.replace("-", "").isalpha() and (hint := suggest(name, FOLDS)).startswith("Did"):
        raise ValueError(f"there is no formula '{name}'. {hint}")
    return parse_step(text, ("c", "power", *names))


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
