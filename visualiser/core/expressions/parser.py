"""From text to a tree, or to a message with a caret under the mistake."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple, NoReturn

from visualiser.core import limits
from visualiser.core.errors import excerpt, suggest
from visualiser.core.expressions.syntax import FUNCTIONS, REAL_FUNCTIONS, REAL_OPERATORS, Tree, call

CONSTANTS: dict[str, complex] = {"pi": math.pi, "tau": math.tau, "e": math.e, "i": 1j}

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:[ij](?![A-Za-z_0-9]))?)"
    r"|(?P<name>[A-Za-z_][A-Za-z_0-9]*|π)"
    r"|(?P<sign>\*\*|[<>=!]=|&&|\|\||\S)"
)
_SPELLINGS = {
    **{"**": "^", "×": "*", "·": "*", "−": "-", "÷": "/", "π": "pi", "≤": "<=", "≥": ">="},
    **{"=": "==", "&&": "and", "&": "and", "||": "or", "|": "or", "!": "not"},
    **{"ln": "log", "real": "re", "imag": "im", "cabs": "abs"},
    **{f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")},
}
_BINDING = {
    **{"or": 1, "and": 2, "+": 5, "-": 5, "*": 6, "/": 6, "%": 6, "^": 8},
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 4),
}
_NOT = 3
_NEGATE = 7
_RAISED = {"²": 2.0, "³": 3.0, "⁴": 4.0, "⁵": 5.0}
_SHOWN = 60  # characters on either side of the caret


class _Token(NamedTuple):
    kind: str
    text: str
    place: int


def parse(text: str, names: Collection[str], real: bool = False) -> Tree:
    """Real expressions have comparisons and logic, and complex ones have i. Raises ValueError."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise ValueError(f"is longer than the limit of {limits.EXPRESSION_LENGTH:,} characters.")
    return _Parser(text, names, real).whole()


def pointing(message: str, text: str, place: int) -> str:
    """A message, with the text below it and a caret under one place."""
    start = max(place - _SHOWN, 0)
    line = "".join(c if c.isprintable() else " " for c in text[start : place + _SHOWN])
    return f"{message}\n    {line}\n    {' ' * (place - start)}^"


class _Parser:
    """Precedence climbing. Two operands side by side are a product."""

    def __init__(self, text: str, names: Collection[str], real: bool) -> None:
        self._text = text
        self._names = names
        self._real = real
        self._functions = [*FUNCTIONS, *(REAL_FUNCTIONS if real else ())]
        self._constants = {k: v for k, v in CONSTANTS.items() if not (real and v.imag)}
        tokens = [self._token(match) for match in _TOKEN.finditer(text)]
        if len(tokens) > limits.EXPRESSION_PARTS:
            raise ValueError(f"has more than the limit of {limits.EXPRESSION_PARTS} parts.")
        self._ahead = [_Token("end", "", len(text.rstrip())), *reversed(tokens)]

    def whole(self) -> Tree:
        tree = self._expression(0, 0)
        if self._ahead[-1].kind != "end":
            self._stray(self._ahead[-1])
        return tree

    def _token(self, match: re.Match[str]) -> _Token:
        text = match[0]
        if text not in self._names:
            text = _SPELLINGS.get(text.lower(), text.lower())
        return _Token(
            "sign" if text in REAL_OPERATORS else str(match.lastgroup), text, match.start()
        )

    def _expression(self, weakest: int, depth: int) -> Tree:
        """As much as binds more tightly than `weakest`."""
        if depth > limits.EXPRESSION_NESTING:
            limit = limits.EXPRESSION_NESTING
            self._fail(f"is nested more deeply than the limit of {limit}.", self._ahead[-1])
        tree = self._operand(depth + 1)
        while True:
            token = self._ahead[-1]
            implied = token.kind == "name" or token.text == "("
            sign = "*" if implied else token.text
            if sign in _RAISED:
                tree = call("^", tree, _RAISED[self._ahead.pop().text])
                continue
            if _BINDING.get(sign, 0) <= weakest or (sign in REAL_OPERATORS and not self._real):
                return tree
            if not implied:
                self._ahead.pop()
            # A power groups to the right.
            tree = call(sign, tree, self._expression(_BINDING[sign] - (sign == "^"), depth + 1))

    def _operand(self, depth: int) -> Tree:
        token = self._ahead[-1]
        if token.kind == "end":
            self._fail("ends where a number or a name should follow.", token)
        self._ahead.pop()
        if token.kind == "number":
            return self._number(token)
        if token.kind == "name":
            return self._named(token, depth)
        if token.text == "(":
            return self._enclosed(token, 1, depth)[0]
        if token.text in ("-", "+"):
            operand = self._expression(_NEGATE, depth)
            return call("negate", operand) if token.text == "-" else operand
        if token.text == "not" and self._real:
            return call("not", self._expression(_NOT, depth))
        self._fail(f"needs a number or a name in the place of {self._typed(token)}.", token)

    def _number(self, token: _Token) -> complex:
        value = float(token.text.rstrip("ij"))
        if value > 1e30:
            self._fail("has a number above the limit of 1e30.", token)
        if token.text[-1] not in "ij":
            return value
        if self._real:
            self._fail("has an imaginary number. Write * before a name.", token)
        return complex(0, value)

    def _named(self, token: _Token, depth: int) -> Tree:
        name = token.text
        opened = self._ahead[-1].text == "("
        if name in self._names:
            return name
        if name in self._constants:
            return self._constants[name]
        if name in self._functions:
            if not opened:
                self._fail(f"needs brackets after {name}, as in {name}(2).", token)
            count = 2 if name in ("min", "max") else 1
            return call(name, *self._enclosed(self._ahead.pop(), count, depth))
        known = self._functions if opened else [*self._names, *self._constants]
        what = "function" if opened else "name"
        self._fail(f"there is no {what} {self._typed(token)}. {suggest(name, known)}", token)

    def _enclosed(self, bracket: _Token, count: int, depth: int) -> list[Tree]:
        """The arguments after an opening bracket."""
        trees = []
        for separator in "," * (count - 1) + ")":
            trees.append(self._expression(0, depth))
            token = self._ahead[-1]
            if token.kind == "end":
                self._fail("has a ( that is never closed.", bracket)
            if token.text == ")" != separator:
                self._fail(f"needs {count} values in these brackets.", bracket)
            if token.text != separator:
                self._stray(token)
            self._ahead.pop()
        return trees

    def _stray(self, token: _Token) -> NoReturn:
        if token.kind == "number":
            self._fail("needs an operator before this number.", token)
        reasons = {
            ")": "has a ) with no ( before it.",
            ",": "has a comma where one value is wanted. A decimal is written as 0.5.",
        }
        self._fail(reasons.get(token.text, f"cannot hold {self._typed(token)} here."), token)

    def _typed(self, token: _Token) -> str:
        match = _TOKEN.match(self._text, token.place)
        return excerpt(match[0] if match else "")

    def _fail(self, message: str, token: _Token) -> NoReturn:
        raise ValueError(pointing(message, self._text, token.place))
