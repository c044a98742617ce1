"""From text to a tree, or to a message with a caret under the mistake."""

import math
import re
from collections.abc import Callable, Collection
from functools import partial
from typing import NoReturn

from visualiser.core import limits
from visualiser.core.errors import excerpt, suggest
from visualiser.core.expressions.syntax import (
    FUNCTIONS,
    REAL_FUNCTIONS,
    REAL_OPERATORS,
    STEP_FUNCTIONS,
    Tree,
    call,
)
from visualiser.core.expressions.tokens import Token, factors_of, tokens_of

CONSTANTS: dict[str, complex] = {"pi": math.pi, "tau": math.tau, "e": math.e, "i": 1j}

_RECIPROCALS = {
    "cot": "tan",
    "sec": "cos",
    "csc": "sin",
    "coth": "tanh",
    "sech": "cosh",
    "csch": "sinh",
}
# Functions that are written in terms of others.
_SHORTHANDS: dict[str, Callable[..., Tree]] = {
    "sqr": lambda u: call("^", u, 2.0),
    "pow": partial(call, "^"),
    "recip": partial(call, "/", 1.0),
    "log2": lambda u: call("/", call("log", u), math.log(2)),
    "log10": lambda u: call("/", call("log", u), math.log(10)),
    **{name: lambda u, f=f: call("/", 1.0, call(f, u)) for name, f in _RECIPROCALS.items()},
    **{
        f"a{name}": lambda u, f=f: call(f"a{f}", call("/", 1.0, u))
        for name, f in _RECIPROCALS.items()
    },
}
RESERVED = {*CONSTANTS, *FUNCTIONS, *STEP_FUNCTIONS, *_SHORTHANDS, *REAL_OPERATORS}
_OF_TWO = ("min", "max", "pow")
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
BINDING = {
    **{"or": 1, "and": 2, "+": 5, "-": 5, "*": 6, "/": 6, "%": 6, "^": 8},
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 4),
}
_NOT = 3
_NEGATE = 7
_POWER = 8
_SHOWN = 60  # characters on either side of the caret


def parse(
    text: str,
    names: Collection[str],
    real: bool = False,
    typed: str | None = None,
    functions: Collection[str] = (),
) -> Tree:
    """The tree of an expression, or ValueError. A real one has comparisons and logic, and no i.

    Where `text` has parts blanked out, `typed` is the original, for messages to show. The
    `functions` are further ones, of one argument."""
    check_length(text)
    return _Parser(text, names, real, typed or text, functions=functions).whole()


def parse_in_statement(text: str, names: Collection[str], typed: str) -> Tree:
    """Parses a complex expression that may have comparisons and logic too."""
    check_length(text)
    return _Parser(text, names, False, typed, in_statement=True).whole()


def check_length(text: str) -> None:
    if len(text) > limits.EXPRESSION_LENGTH:
        raise ValueError(f"is longer than the limit of {limits.EXPRESSION_LENGTH:,} characters.")


def pointing(message: str, text: str, place: int) -> str:
    """A message, with the text below it and a caret under one place."""
    start = max(place - _SHOWN, 0)
    line = "".join(c if c.isprintable() else " " for c in text[start : place + _SHOWN])
    return f"{message}\n    {line}\n    {' ' * (place - start)}^"


class _Parser:
    """Precedence climbing. Two operands side by side are a product."""

    def __init__(
        self,
        text: str,
        names: Collection[str],
        real: bool,
        typed: str,
        in_statement: bool = False,
        functions: Collection[str] = (),
    ) -> None:
        self._text = typed
        self._names = names
        self._real = real
        self._logical = real or in_statement
        self._largest = 1e308 if in_statement else 1e30
        others = STEP_FUNCTIONS if in_statement else REAL_FUNCTIONS if real else ()
        self._functions = [*FUNCTIONS, *_SHORTHANDS, *others, *functions]
        self._constants = {k: v for k, v in CONSTANTS.items() if not (real and v.imag)}
        self._barred = False  # whether a bar that comes next closes a modulus
        tokens = list(tokens_of(text, names))
        if len(tokens) > limits.EXPRESSION_PARTS:
            raise ValueError(f"has more than the limit of {limits.EXPRESSION_PARTS} parts.")
        self._ahead = [Token("end", "", len(text.rstrip()), ""), *reversed(tokens)]

    def whole(self) -> Tree:
        tree = self._expression(0, 0)
        if self._ahead[-1].kind != "end":
            self._stray(self._ahead[-1])
        return tree

    def _expression(self, weakest: int, depth: int) -> Tree:
        """Reads on for as long as the operators bind more tightly than `weakest`."""
        if depth > limits.EXPRESSION_NESTING:
            limit = limits.EXPRESSION_NESTING
            self._fail(f"is nested more deeply than the limit of {limit}.", self._ahead[-1])
        tree = self._operand(depth + 1)
        while True:
            token = self._ahead[-1]
            if token.kind == "raised":
                tree = call("^", tree, float(self._ahead.pop().text))
                continue
            if token.text in ("\u0304", "\u0305"):  # a bar above
                self._ahead.pop()
                tree = call("conj", tree)
                continue
            bar = token.text == "|" and not self._barred
            implied = token.kind == "name" or token.text in (*_BRACKETS, "√")
            means_or = self._real or (self._logical and token.typed == "||")
            implied = implied or (bar and not means_or)
            sign = "*" if implied else "or" if bar else token.text
            if BINDING.get(sign, 0) <= weakest or (sign in REAL_OPERATORS and not self._logical):
                return tree
            if not implied:
                del self._ahead[-2 if token.typed == "||" == self._ahead[-2].typed else -1 :]
            # A power groups to the right.
            tree = call(sign, tree, self._expression(BINDING[sign] - (sign == "^"), depth + 1))

    def _operand(self, depth: int) -> Tree:
        token = self._ahead[-1]
        if token.kind == "end":
            self._fail("ends where a number or a name should follow.", token)
        self._ahead.pop()
        if token.kind == "number":
            return self._number(token)
        if token.kind == "name":
            return self._named(token, depth)
        if token.text in _BRACKETS:
            return self._enclosed(token, 1, depth)[0]
        if token.text == "|":
            return call("abs", *self._enclosed(token, 1, depth))
        if token.text == "√":
            return call("sqrt", self._expression(_POWER, depth))
        if token.text in ("-", "+"):
            operand = self._expression(_NEGATE, depth)
            return call("negate", operand) if token.text == "-" else operand
        if token.text == "not" and self._logical:
            return call("not", self._expression(_NOT, depth))
        self._fail(f"needs a number or a name in the place of {excerpt(token.typed)}.", token)

    def _number(self, token: Token) -> complex:
        value = float(token.text.rstrip("ij"))
        if value > self._largest:
            limit = f"{self._largest:g}".replace("+", "")
            self._fail(f"has a number above the limit of {limit}.", token)
        if token.text[-1] not in "ij":
            return value
        if self._real:
            self._fail("has an imaginary number. Write * before a name.", token)
        return complex(0, value)

    def _named(self, token: Token, depth: int) -> Tree:
        name = token.text
        opened = self._ahead[-1].text in _BRACKETS
        if name in self._names:
            return name
        if name in self._constants:
            return self._constants[name]
        if name in self._functions:
            if opened:
                arguments = self._enclosed(self._ahead.pop(), 1 + (name in _OF_TWO), depth)
            elif name not in _OF_TWO and self._is_lone_name():
                arguments = [self._operand(depth + 1)]
            else:
                self._fail(f"needs brackets after {name}, as in {name}(2).", token)
            return _SHORTHANDS.get(name, partial(call, name))(*arguments)
        if token.typed in ("\\frac", "\\dfrac", "\\tfrac"):
            return call("/", self._operand(depth + 1), self._operand(depth + 1))
        values = [*self._names, *self._constants]
        if not self._real and (factors := factors_of(token, values, self._functions * opened)):
            if factors[0].text == "c" and factors[1].text in self._functions:
                function = factors[1].text
                self._fail(
                    f"could mean c {function}, or {function} as C spells it. Write one.", token
                )
            self._ahead += reversed(factors)
            return self._operand(depth)
        what = "function" if opened else "name"
        hint = suggest(name, self._functions if opened else values)
        if (power := re.fullmatch(r"(.+?)([0-9]+)", name)) and power[1] in self._names:
            hint = f"A power is written {power[1]}^{power[2]}."
        self._fail(f"there is no {what} {excerpt(token.typed)}. {hint}", token)

    def _is_lone_name(self) -> bool:
        """Whether a bare name follows, as in sin z + c. In sin z^2 its end is not clear."""
        name = self._ahead[-1].text
        if name not in self._names:
            return False
        after = self._ahead[-2]
        return after.kind == "end" or after.text in (*"+-*)]}|,", *self._functions)

    def _enclosed(self, bracket: Token, count: int, depth: int) -> list[Tree]:
        """The arguments after an opening bracket or bar."""
        closing = _BRACKETS.get(bracket.text, "|")
        barred = self._barred
        self._barred = closing == "|"
        trees = []
        for separator in "," * (count - 1) + closing:
            trees.append(self._expression(0, depth))
            token = self._ahead[-1]
            if token.kind == "end":
                self._fail(f"has a {bracket.text} that is never closed.", bracket)
            if token.text == closing != separator:
                self._fail(f"needs {count} values in these brackets.", bracket)
            if token.text != separator:
                self._stray(token)
            self._ahead.pop()
        self._barred = barred
        return trees

    def _stray(self, token: Token) -> NoReturn:
        if token.kind == "number":
            self._fail("needs an operator before this number.", token)
        reasons = {
            **{end: f"has a {end} with no {start} before it." for start, end in _BRACKETS.items()},
            ",": "has a comma where one value is wanted. A decimal is written as 0.5.",
        }
        self._fail(reasons.get(token.text, f"cannot hold {excerpt(token.typed)} here."), token)

    def _fail(self, message: str, token: Token) -> NoReturn:
        raise ValueError(pointing(message, self._text, token.place))
