"""Trees from trees: exact derivatives, bounds on rounding, and other forms of one value."""

from collections.abc import Mapping
from functools import cache

from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.syntax import Call, Tree, call, evaluate, names_in

_HIGHEST_PRODUCT = 256  # a whole power up to this is multiplied out

# How a call changes when its arguments u and v change by du and dv.
_RULES = {
    "+": "du + dv",
    "-": "du - dv",
    "*": "du v + u dv",
    "/": "(du - u / v * dv) / v",
    "^": "v u^(v - 1) du + u^v log(u) dv",
    "negate": "-du",
    "sin": "cos(u) du",
    "cos": "-sin(u) du",
    "tan": "(1 + tan(u)^2) du",
    "sinh": "cosh(u) du",
    "cosh": "sinh(u) du",
    "tanh": "(1 - tanh(u)^2) du",
    "asin": "du / sqrt(1 - u^2)",
    "acos": "-du / sqrt(1 - u^2)",
    "atan": "du / (1 + u^2)",
    "asinh": "du / sqrt(u^2 + 1)",
    "acosh": "du / (sqrt(u - 1) sqrt(u + 1))",
    "atanh": "du / (1 - u^2)",
    "exp": "exp(u) du",
    "log": "du / u",
    "sqrt": "du / (2 sqrt(u))",
}
# These have no complex derivative: their change depends on its direction.
_DIRECTED_RULES = {
    "conj": "conj(du)",
    "re": "re(du)",
    "im": "im(du)",
    "abs": "re(conj(u) du) / (abs(u) + 1e-30)",
    "arg": "im(du / u)",
}


def differential(tree: Tree, changes: Mapping[str, Tree]) -> Tree:
    """How the tree's value changes with the given changes of its names, to first order.

    The derivative by z is `differential(tree, {"z": 1})`.
    """

    @cache
    def change_of(node: Tree) -> Tree:
        if names_in(node).isdisjoint(changes):
            return 0
        if not isinstance(node, Call):
            return changes[str(node)]
        parts = dict(zip(("u", "v"), node.arguments, strict=False))
        parts |= {f"d{name}": change_of(part) for name, part in parts.items()}
        return substituted(_rule(node.function), parts)

    return change_of(tree)


def is_analytic(tree: Tree, name: str) -> bool:
    """Whether the tree has a complex derivative by this name."""

    @cache
    def smooth(node: Tree) -> bool:
        if not isinstance(node, Call) or name not in node.names:
            return True
        return node.function not in _DIRECTED_RULES and all(map(smooth, node.arguments))

    return smooth(tree)


def rounding(tree: Tree, name: str) -> Tree:
    """The most that rounding can move the tree's value, to first order, in units of the last place.

    Each call adds an error in proportion to its own size, and passes on those of its arguments."""

    @cache
    def error_of(node: Tree) -> Tree:
        if not isinstance(node, Call) or name not in node.names:
            return 0
        parts = dict(zip(("u", "v"), node.arguments, strict=False))
        total: Tree = call("abs", node)
        for part, argument in parts.items():
            if (error := error_of(argument)) != 0:
                changes = {"du": 0, "dv": 0, f"d{part}": 1}
                slope = substituted(_rule(node.function), {**parts, **changes})
                total = call("+", total, call("*", call("abs", slope), error))
        return total

    return error_of(tree)


def whole_power(tree: Call) -> Tree | None:
    """A whole power multiplied out into products; None for any other call."""
    if tree.function != "^" or names_in(tree.arguments[1]):
        return None
    power = complex(evaluate(tree.arguments[1], {}))
    if power.imag or not power.real.is_integer() or abs(power) > _HIGHEST_PRODUCT:
        return None
    return _multiplied_out(tree.arguments[0], int(power.real))


def _multiplied_out(base: Tree, power: int) -> Tree:
    if power < 0:
        return call("/", 1, _multiplied_out(base, -power))
    if power < 2:
        return base if power else 1
    if power % 2:
        return call("*", _multiplied_out(base, power - 1), base)
    half = _multiplied_out(base, power // 2)
    return call("*", half, half)


def substituted(tree: Tree, parts: Mapping[str, Tree]) -> Tree:
    """The tree with other trees in the place of names, and simplified."""
    if isinstance(tree, Call):
        return _simplified(tree.function, [substituted(part, parts) for part in tree.arguments])
    return parts.get(tree, tree) if isinstance(tree, str) else tree


def _simplified(function: str, arguments: list[Tree]) -> Tree:
    match function, *arguments:
        case ("*", 0, _) | ("*", _, 0) | ("/", 0, _):
            return 0
        case ("+" | "-", same, 0) | ("+", 0, same) | ("*", 1, same) | ("*" | "/" | "^", same, 1):
            return same
    tree = call(function, *arguments)
    return tree if tree.names else complex(evaluate(tree, {}))


@cache
def _rule(function: str) -> Tree:
    return parse((_RULES | _DIRECTED_RULES)[function], ("u", "v", "du", "dv"))
