"""Exact derivatives of trees."""

from collections.abc import Mapping
from functools import cache

from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.syntax import Call, Tree, call, evaluate, names_in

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
    """Whether it has a complex derivative by this name."""

    @cache
    def smooth(node: Tree) -> bool:
        if not isinstance(node, Call) or name not in node.names:
            return True
        return node.function not in _DIRECTED_RULES and all(map(smooth, node.arguments))

    return smooth(tree)


def substituted(tree: Tree, parts: Mapping[str, Tree]) -> Tree:
    """With trees in the place of names, and with what that makes trivial left out."""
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
