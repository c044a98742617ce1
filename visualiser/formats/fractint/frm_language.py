"""Fractint's language of formulas, read into our statements."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple, NoReturn

from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.expressions.parser import CONSTANTS, RESERVED, pointing
from visualiser.core.expressions.statements import (
    KEYWORDS,
    OTHERWISE,
    Assignment,
    Branch,
    Choice,
    Statements,
)
from visualiser.core.expressions.syntax import Call, Tree, call, names_in
from visualiser.core.expressions.tokens import DASHES
from visualiser.formats.item import Block
from visualiser.fractals.steps.checked_formula import COUNTED, OF_THE_SCREEN, RESULTS

_SAME = "sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh exp log sqrt conj flip"
_RENAMED = {"sqr": "square", "real": "re", "imag": "im", "cabs": "abs", "abs": "fold"}
_CALLED: dict[str, Callable[[Tree], Tree]] = {
    **{name: partial(call, name) for name in [*_SAME.split(), "floor", "ceil", "trunc", "round"]},
    **{theirs: partial(call, ours) for theirs, ours in _RENAMED.items()},
    "cotan": lambda a: call("/", 1.0, call("tan", a)),
    "cotanh": lambda a: call("/", 1.0, call("tanh", a)),
    "cosxx": lambda a: call("conj", call("cos", a)),
}
# What fn1 to fn4 may stand for.
FUNCTIONS: dict[str, Callable[[Tree], Tree]] = _CALLED | {
    "ident": lambda a: a,
    "recip": partial(call, "/", 1.0),
    "zero": lambda a: 0.0,
    "one": lambda a: 1.0,
}

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"\([-+]?{_NUMBER},[-+]?{_NUMBER}\)|{_NUMBER}|[a-z_][a-z0-9_]*|[<>=!]=|&&|\|\||."
)
_LEVELS = (("&&", "||"), ("<", "<=", ">", ">=", "==", "!="), ("+", "-"), ("*", "/"), ("^",))
_LOGIC = {"&&": "and", "||": "or"}
_TAKEN = {*RESERVED, *COUNTED, *OF_THE_SCREEN, *RESULTS}
_GOING = "Going"  # Fractint's names have no capitals, so ours cannot clash


class Translation(NamedTuple):
    start: Statements
    step: Statements
    escape: Tree


class _Token(NamedTuple):
    text: str  # a comma for any separator, and empty at the end
    number: int
    line: str
    place: int


def translated(block: Block, functions: Sequence[str]) -> Translation:
    """A formula in our statements. Raises InputError, with the number of the line."""
    if sum(map(len, block.lines)) > limits.STATEMENT_TEXT // 2:
        raise InputError(f"is longer than the limit of {limits.STATEMENT_TEXT // 2:,} characters.")
    return _Reader(_tokens_of(block), functions).whole()


def _tokens_of(block: Block) -> list[_Token]:
    """The tokens of a formula. Blanks vanish, even within a name."""
    tokens = []
    letters: list[_Token] = []
    end = _Token("", 1, "", 0)
    for number, line in zip(block.numbers, block.lines, strict=True):
        letters += [
            _Token("-" if letter in DASHES else letter.lower()[0], number, line, place)
            for place, letter in enumerate(line.removesuffix("\\"))
            if not letter.isspace()
        ]
        end = _Token("", number, line, len(line))
        if not line.endswith("\\") or number == block.numbers[-1]:
            found = _TOKEN.finditer("".join(each.text for each in letters))
            tokens += [letters[match.start()]._replace(text=match[0]) for match in found]
            tokens.append(end._replace(text=","))
            letters = []
    return [*tokens, end]


class _Reader:
    def __init__(self, tokens: list[_Token], functions: Sequence[str]) -> None:
        self._ahead = tokens[::-1]
        self._functions = dict(zip(("fn1", "fn2", "fn3", "fn4"), functions, strict=True))
        texts = [token.text for token in tokens]
        self._has_start = ":" in texts
        self._notes_squares = "lastsqr" in texts
        self._assigned = {name for name, sign in pairwise(texts) if sign == "="}
        self._out: list[Assignment | Choice] = []
        self._spares = 0

    def whole(self) -> Translation:
        start = self._block((":",), 0) if self._has_start else ()
        self._takes(":")
        first = self._ahead[-1]
        step = self._block(("",), 0)
        if not step:
            self._fail("has nothing to repeat.", first)
        if isinstance(last := step[-1], Assignment) and last.name == _GOING:
            return Translation(_bare(start), _bare(step[:-1]), call("not", last.value))
        return Translation(_bare(start), _with_test(step), call("not", _GOING))

    def _block(self, ends: tuple[str, ...], depth: int) -> Statements:
        """Reads statements up to one of the `ends`. A bare expression is assigned to _GOING."""
        outer, self._out = self._out, []
        while (token := self._ahead[-1]).text not in ends:
            if self._takes(","):
                continue
            if self._takes("if"):
                self._out.append(self._choice(token, depth + 1))
            elif token.text in ("", ":") and depth:
                self._fail("has an if with no endif.", token)
            elif token.text in ("elseif", "else", "endif"):
                self._fail(f"has an {token.text} with no if before it.", token)
            else:
                value = self._expression(0)
                last = self._out[-1] if self._out else None
                if not (isinstance(last, Assignment) and last.name == value):
                    self._out.append(Assignment(_GOING, value))
                if (after := self._ahead[-1]).text not in (",", ":", ""):
                    self._fail(f"cannot hold {excerpt(after.text)} here.", after)
        inner, self._out = self._out, outer
        return tuple(inner)

    def _choice(self, token: _Token, depth: int) -> Choice:
        if depth > limits.BRANCH_NESTING - 2:
            self._fail(f"is within more than the limit of {limits.BRANCH_NESTING - 2} ifs.", token)
        branches = []
        test = self._expression(0)
        while True:
            branches.append(Branch(test, self._block(("elseif", "else", "endif"), depth)))
            if not self._takes("elseif"):
                break
            outer, self._out = self._out, []
            ahead = self._ahead[:]
            test = self._expression(0)
            if self._out:  # its test assigns something, which only an else can hold
                self._ahead, self._out = ahead, []
                inner = self._choice(token, depth + 1)
                branches.append(Branch(OTHERWISE, (*self._out, inner)))
                self._out = outer
                return Choice(tuple(branches))
            self._out = outer
        if self._takes("else"):
            branches.append(Branch(OTHERWISE, self._block(("endif",), depth)))
        self._ahead.pop()
        return Choice(tuple(branches))

    def _expression(self, depth: int, level: int = 0) -> Tree:
        token = self._ahead[-1]
        if depth > (deepest := limits.EXPRESSION_NESTING // 2):
            self._fail(f"is nested more deeply than the limit of {deepest}.", token)
        if not level and _is_name(token.text) and self._ahead[-2].text == "=":
            del self._ahead[-2:]
            value = self._expression(depth + 1)
            self._out.append(Assignment(_ours(token.text), value))
            return _ours(token.text)
        if level == len(_LEVELS):
            return self._signed(depth)
        operand = partial(self._expression, depth, level + 1)
        tree = operand()
        for _ in range(limits.EXPRESSION_PARTS // 4):
            if (sign := self._ahead[-1].text) not in _LEVELS[level]:
                return tree
            self._ahead.pop()
            before = len(self._out)
            right = operand()
            if len(self._out) > before and names_in(tree):  # it must not see what was assigned
                tree = self._kept(tree, before)
            tree = call(_LOGIC.get(sign, sign), tree, right)
        self._fail("has more terms than the limit.", token)

    def _signed(self, depth: int) -> Tree:
        """Reads an operand with its signs. A minus binds so tightly that -z^2 is (-z)^2."""
        negative = False
        while self._ahead[-1].text in ("-", "+"):
            negative ^= self._ahead.pop().text == "-"
        tree = self._operand(depth + 1)
        if not negative:
            return tree
        return call("negate", tree) if isinstance(tree, Call | str) else -tree

    def _operand(self, depth: int) -> Tree:
        token = self._ahead[-1]
        text = token.text
        if text in (",", ":", ""):
            self._fail("ends where a number or a name should follow.", token)
        self._ahead.pop()
        if text in ("(", "|"):
            tree = self._expression(depth)
            if text == "|" and self._ahead[-1].text == "||":
                self._fail("has two bars together, which mean or.", self._ahead[-1])
            if not self._takes(")" if text == "(" else "|"):
                self._fail(f"has a {text} that is never closed.", token)
            return tree if text == "(" else call("norm", tree)
        if numbers := not _is_name(text) and re.findall(f"[-+]?{_NUMBER}", text):
            parts = [float(each.replace("d", "e")) for each in numbers]
            if max(map(abs, parts)) > 1e308:
                self._fail("has a number above the limit of 1e308.", token)
            return complex(*parts) if any(parts[1:]) else parts[0]
        if not _is_name(text):
            self._fail(f"needs a number or a name in the place of {excerpt(text)}.", token)
        if self._ahead[-1].text.startswith("("):
            return self._called(token, self._operand(depth + 1))
        if text in _CALLED or text in self._functions:
            self._fail(f"needs brackets after {text}.", token)
        return CONSTANTS[text] if text in {"pi", "e"} - self._assigned else _ours(text)

    def _called(self, token: _Token, argument: Tree) -> Tree:
        if token.text == "srand":
            return "rand"
        if token.text not in _CALLED and token.text not in self._functions:
            hint = suggest(token.text, [*_CALLED, *self._functions])
            self._fail(f"there is no function {excerpt(token.text)}. {hint}", token)
        name = self._functions.get(token.text, token.text)
        if name == "sqr" and self._notes_squares:
            argument = self._kept(argument, len(self._out))
            self._out.append(Assignment("lastsqr", call("norm", argument)))
        return FUNCTIONS[name](argument)

    def _kept(self, tree: Tree, place: int) -> str:
        self._spares += 1
        self._out.insert(place, Assignment(f"Kept{self._spares}", tree))
        return f"Kept{self._spares}"

    def _takes(self, text: str) -> bool:
        return self._ahead[-1].text == text and bool(self._ahead.pop())

    def _fail(self, message: str, token: _Token) -> NoReturn:
        raise InputError(f"line {token.number}: {pointing(message, token.line, token.place)}")


def _is_name(text: str) -> bool:
    return bool(re.match("[a-z_]", text))


def _ours(name: str) -> str:
    if name.startswith("_") or name in KEYWORDS:
        return f"V{name}"
    return name.upper() if name in _TAKEN else name


def _bare(statements: Statements) -> Statements:
    """The statements without the bare expressions, which decide nothing."""
    return tuple(
        each
        if isinstance(each, Assignment)
        else Choice(tuple(Branch(test, _bare(body)) for test, body in each.branches))
        for each in statements
        if not (isinstance(each, Assignment) and each.name == _GOING)
    )


def _with_test(statements: Statements) -> Statements:
    """The statements, ending in the test: an orbit goes on while their last value is not 0."""
    if not statements:  # that was the branch's own test
        return (Assignment(_GOING, 1.0),)
    last = statements[-1]
    if isinstance(last, Assignment):
        test = () if last.name == _GOING else (Assignment(_GOING, last.name),)
        return (*_bare(statements[:-1]), last, *test)
    branches = [Branch(test, _with_test(body)) for test, body in last.branches]
    if branches[-1].test != OTHERWISE:
        branches.append(Branch(OTHERWISE, (Assignment(_GOING, 0.0),)))
    elif not last.branches[-1].body:
        branches[-1] = Branch(OTHERWISE, (Assignment(_GOING, 0.0),))
    return (*_bare(statements[:-1]), Choice(tuple(branches)))
