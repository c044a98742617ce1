"""One drive, and a scene's table of them."""

import math
import operator
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from functools import cached_property, lru_cache, partial
from typing import Any, Self

from visualiser.core.expressions.parser import RESERVED, check_length, parse
from visualiser.core.expressions.syntax import FOR_REALS, REAL_FUNCTIONS, Tree, evaluate, names_in
from visualiser.core.expressions.tokens import tokens_of
from visualiser.core.geometry.camera import EXACT
from visualiser.scene.drives.noise import noise
from visualiser.scene.layer_keys import split_key

Part = tuple[int | str, ...]  # places in lists, counted from 0, and names in a flame's transform
Signals = Mapping[str, float]  # by name

LEVELS = ("level", "bass", "mid", "treble", "hit")
OF_THE_SOUND = (*LEVELS, "beat", "bar", "stride", "flow")
POINTER_AT_REST = {"pointer_x": 0.5, "pointer_y": 0.5, "pointer_down": 0.0}
BUILT_IN_SIGNALS = ("t", *OF_THE_SOUND, *POINTER_AT_REST)
FUNCTION_NAMES = {*RESERVED, *REAL_FUNCTIONS, "noise"}

_RATE = re.compile(r"(layers\.[^.]+\.)*(colour\.cycle|layers\.[^.]+\.speed)")


@dataclass(frozen=True)
class Drive:
    """An expression for one number: a key's, or one part of a key's list."""

    key: str
    part: Part
    text: str
    tree: Tree = field(compare=False, repr=False)
    fixed: tuple[tuple[str, float], ...] = ()  # signals that an outer scene has given their values

    @classmethod
    def of(cls, name: str, text: str) -> Self:
        """From a name such as fractal.julia.1. Raises ValueError unless the text can be parsed."""
        return cls(*key_and_part(name), text, _tree_of(text))

    @cached_property
    def name(self) -> str:
        parts = (str(step + 1) if isinstance(step, int) else step for step in self.part)
        return ".".join([self.key, *parts])

    @cached_property
    def signals(self) -> frozenset[str]:
        """The names that it reads, besides `value`."""
        return names_in(self.tree) - {"value"}

    @property
    def reads_value(self) -> bool:
        return "value" in names_in(self.tree)

    @cached_property
    def is_rate(self) -> bool:
        """Whether its key is a speed, so that what shows is its sum over time."""
        return _RATE.fullmatch(self.key) is not None

    def check_names(self, known: Collection[str]) -> None:
        """Raises ValueError, with a caret under a name that is not known."""
        parse(self.text.lower(), ("value", *known), real=True, typed=self.text, functions=["noise"])

    def fixing(self, signals: Signals) -> Self:
        """A copy for which these signals keep their present values."""
        fixed = {name: signals[name] for name in self.signals & signals.keys()} | dict(self.fixed)
        return replace(self, fixed=tuple(sorted(fixed.items())))

    def result(self, value: Any, signals: Signals, seed: int) -> float | Decimal:
        """NaN if it has none. A `value` that is a Decimal keeps its digits through + - * /."""
        names = {name: signals.get(name, 0.0) for name in self.signals} | dict(self.fixed)
        number = (
            value if isinstance(value, Decimal) else math.nan if value is None else float(value)
        )
        return _result(self.tree, seed, number, **names)


class Drives(tuple[Drive, ...]):
    @classmethod
    def of(cls, drives: Iterable[Drive]) -> "Drives":
        """In the order of their names. A drive replaces any earlier one of the same number."""
        by_name = {drive.name: drive for drive in drives}
        return cls(by_name[name] for name in sorted(by_name))

    @cached_property
    def by_key(self) -> dict[str, list[Drive]]:
        found: dict[str, list[Drive]] = {}
        for drive in self:
            found.setdefault(drive.key, []).append(drive)
        return found

    def only(self, wanted: Callable[[Drive], object]) -> "Drives":
        return Drives(filter(wanted, self))


def key_and_part(name: str) -> tuple[str, Part]:
    """The part begins at the first number that is not a layer's name."""
    layer, rest = split_key(name)
    if layer:
        key, part = key_and_part(rest)
        return f"layers.{layer}.{key}", part
    key, *tail = re.split(r"\.(?=[0-9]{1,9}(?:\.|$))", name, maxsplit=1)
    steps = tail[0].split(".") if tail else []
    return key, tuple(int(step) - 1 if re.fullmatch("[0-9]{1,9}", step) else step for step in steps)


@lru_cache(256)
def _tree_of(text: str) -> Tree:
    """Any word that is no function is taken for a signal; a layer may use its outer scene's."""
    check_length(text)
    tokens = tokens_of(text.lower(), BUILT_IN_SIGNALS)
    words = {token.text for token in tokens if token.kind == "name"}
    return parse(text.lower(), words - FUNCTION_NAMES, real=True, typed=text, functions=["noise"])


@lru_cache(256, typed=True)  # a show asks twice: to limit a number, and to draw it
def _result(tree: Tree, seed: int, value: float | Decimal, /, **signals: float) -> float | Decimal:
    functions = (_exact_functions if isinstance(value, Decimal) else _functions)(seed)
    result = evaluate(tree, {**signals, "value": value}, True, functions)
    return result if isinstance(result, Decimal) else float(result)


@lru_cache(64)
def _functions(seed: int) -> dict[str, Callable[..., Any]]:
    """Python's own operators are far quicker on one number than numpy's, and these never raise."""
    quick: dict[str, Callable[..., Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
    return FOR_REALS | quick | {"negate": operator.neg, "noise": partial(noise, seed)}


@lru_cache(64)
def _exact_functions(seed: int) -> dict[str, Callable[..., Any]]:
    """A deep view's centre and radius are beyond what a float can hold."""
    exact = EXACT.copy()
    exact.clear_traps()

    def divide(over: Decimal, under: Decimal) -> Decimal:
        digits = len(over.as_tuple().digits) + 20
        return Context(digits, Emin=exact.Emin, Emax=exact.Emax, traps=[]).divide(over, under)

    def with_decimals(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *numbers: function(*map(as_decimal, numbers))

    def with_floats(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *numbers: function(*map(float, numbers))

    def passing_nan(choose: Callable[..., Decimal]) -> Callable[..., Decimal]:
        return lambda a, b: Decimal("NaN") if a.is_nan() or b.is_nan() else choose(a, b)

    own: dict[str, Callable[..., Decimal]] = {
        "+": exact.add,
        "-": exact.subtract,
        "*": exact.multiply,
        "/": divide,
        "negate": exact.minus,
        "abs": exact.abs,
        "min": passing_nan(min),
        "max": passing_nan(max),
    }
    rough = {name: with_floats(function) for name, function in _functions(seed).items()}
    return rough | {name: with_decimals(function) for name, function in own.items()}


def as_decimal(number: float | Decimal) -> Decimal:
    return number if isinstance(number, Decimal) else Decimal(repr(float(number)))
