"""Statements over expressions: assignments, and branches from `if` to `end`."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from visualiser.core import limits
from visualiser.core.errors import excerpt
from visualiser.core.expressions.parser import BINDING, RESERVED, parse_in_statement
from visualiser.core.expressions.syntax import Call, Tree, names_in
from visualiser.core.expressions.tokens import NAME


class Assignment(NamedTuple):
    name: str
    value: Tree


class Branch(NamedTuple):
    test: Tree  # OTHERWISE for an else
    body: "Statements"


class Choice(NamedTuple):
    """The first branch whose test is not 0 is taken."""

    branches: tuple[Branch, ...]


Statements = tuple[Assignment | Choice, ...]
_Body = list[Assignment | Choice]


class _OpenIf(NamedTuple):
    line: int
    outer: _Body  # the statements before it
    branches: list[tuple[Tree | None, _Body]]  # so far; an else has no test


OTHERWISE = 1.0
KEYWORDS = ("if", "elif", "elseif", "else", "end", "endif", "then")

_ASSIGNMENT = re.compile(rf"\s*({NAME})\s*([-+*/]?)=(?!=)")
_KEYWORD = re.compile(r"(?i)\s*(if|elif|else\s*if|else|end\s*if|end)(?![A-Za-z0-9_])")


def names_assigned_in(lines: Iterable[str]) -> list[str]:
    """The names that unparsed lines assign. A name may be read above the line that sets it."""
    return [match[1] for _, part in _parts_of(lines) if (match := _ASSIGNMENT.match(part))]


def parse_statements(lines: Iterable[str], names: Collection[str]) -> Statements:
    """The statements in these lines. Raises ValueError, with the number of the line."""
    body: _Body = []
    opened: list[_OpenIf] = []
    for number, part in _parts_of(lines):
        try:
            keyword = _KEYWORD.match(part)
            if not keyword:
                body.append(_assignment(part, names))
                continue
            word = "".join(keyword[1].lower().split())
            rest = re.sub(r"(?i)(:|\bthen)\s*$", "", part[keyword.end() :])
            test = None
            if word in ("if", "elif", "elseif"):
                test = parse_in_statement(" " * keyword.end() + rest, names, part)
            elif rest.strip():
                raise ValueError(f"needs a new line or a ; after {word}.")
            if word == "if":
                opened.append(_OpenIf(number, body, []))
            if len(opened) > limits.BRANCH_NESTING:
                raise ValueError(f"is within more than the limit of {limits.BRANCH_NESTING} ifs.")
            if not opened:
                raise ValueError(f"has an {word} with no if before it.")
            branches = opened[-1].branches
            if word.startswith("end"):
                body = opened.pop().outer
                whole = (Branch(OTHERWISE if t is None else t, tuple(b)) for t, b in branches)
                body.append(Choice(tuple(whole)))
            elif branches and branches[-1][0] is None:
                raise ValueError(f"has an {word} after the else.")
            else:
                body = []
                branches.append((test, body))
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    if opened:
        raise ValueError(f"line {opened[-1].line}: has an if with no end.")
    return tuple(body)


def _parts_of(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        yield from ((number, part) for part in line.partition("#")[0].split(";") if part.strip())


def _assignment(text: str, names: Collection[str]) -> Assignment:
    match = _ASSIGNMENT.match(text)
    if not match:
        raise ValueError(f"{excerpt(text.strip())} is no statement. One looks like z = z^2 + c.")
    name, sign = match.groups()
    if name in RESERVED or name in KEYWORDS:
        raise ValueError(f"{excerpt(name)} already has a meaning. Choose another name.")
    value = parse_in_statement(" " * match.end() + text[match.end() :], names, text)
    return Assignment(name, Call(sign, (name, value)) if sign else value)


def assignments_in(statements: Statements) -> Iterator[Assignment]:
    for statement in statements:
        if isinstance(statement, Assignment):
            yield statement
        else:
            for branch in statement.branches:
                yield from assignments_in(branch.body)


def read_first(statements: Statements) -> set[str]:
    """The names that may be read before they are assigned."""
    return _flow(statements)[0]


def _flow(statements: Statements) -> tuple[set[str], set[str]]:
    """The names that may be read before they are assigned, and those that are surely assigned."""
    read: set[str] = set()
    sure: set[str] = set()
    for statement in statements:
        if isinstance(statement, Assignment):
            read |= names_in(statement.value) - sure
            sure.add(statement.name)
            continue
        flows = [_flow(branch.body) for branch in statement.branches]
        for branch, (inner, _) in zip(statement.branches, flows, strict=True):
            read |= (names_in(branch.test) | inner) - sure
        if statement.branches[-1].test == OTHERWISE:
            sure |= set.intersection(*(assigned for _, assigned in flows))
    return read, sure


def lines_of(statements: Statements) -> list[str]:
    """The statements as text, which `parse_statements` reads back."""
    lines = []
    for statement in statements:
        if isinstance(statement, Assignment):
            lines.append(f"{statement.name} = {text_of(statement.value)}")
            continue
        for place, (test, body) in enumerate(statement.branches):
            last = place and test == OTHERWISE and place == len(statement.branches) - 1
            lines.append("else" if last else f"{'elif' if place else 'if'} {text_of(test)}")
            lines += [f"  {line}" for line in lines_of(body)]
        lines.append("end")
    return lines


def text_of(tree: Tree, weakest: int = 0) -> str:
    """The tree as text: in brackets, unless it binds more tightly than `weakest`."""
    if isinstance(tree, str):
        return tree
    if not isinstance(tree, Call):
        real, imaginary = (repr(x + 0.0).removesuffix(".0") for x in (tree.real, abs(tree.imag)))
        text = f"{real} {'+-'[tree.imag < 0]} {imaginary}i" if tree.imag else real
        return f"({text})" if weakest and (tree.imag or tree.real < 0) else text
    sign = tree.function
    if sign in ("negate", "not"):
        text = ("not " if sign == "not" else "-") + text_of(tree.arguments[0], BINDING["^"])
        return f"({text})" if weakest else text
    if sign not in BINDING:
        return f"{sign}({', '.join(map(text_of, tree.arguments))})"
    own = BINDING[sign]
    left = text_of(tree.arguments[0], own if sign == "^" else max(own - 1, 0) or -1)
    text = f"{left}{sign if sign == '^' else f' {sign} '}{text_of(tree.arguments[1], own)}"
    return f"({text})" if own <= weakest else text
