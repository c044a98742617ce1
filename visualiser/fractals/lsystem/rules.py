"""Reading words and rules. A rule in full is `left < A(x) > right : condition -> body : weight`."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from visualiser.core import limits
from visualiser.core.errors import excerpt
from visualiser.core.expressions.parser import parse, pointing
from visualiser.core.expressions.syntax import Tree

_OPENINGS = {"]": "[", "}": "{"}
_FIRST_NAMED = 0xE000  # symbols with longer names become characters of the private area
_ANY = ("", "*")  # as a context or a condition


class Module(NamedTuple):
    symbol: str
    arguments: tuple[Tree, ...] = ()  # in a rule's head and context, these are names


class Rule(NamedTuple):
    left: tuple[Module, ...]
    head: Module
    right: tuple[Module, ...]
    condition: Tree | None
    body: tuple[Module, ...]
    weight: Tree | None


def long_names(rules: Iterable[str]) -> dict[str, str]:
    """A character for each symbol that a rule names in several letters, such as Fl or leaf."""
    heads = (re.match(r"\s*([A-Za-z][a-z_0-9]+)\s*(?:[(:=→]|->)", rule) for rule in rules)
    names = sorted({head[1] for head in heads if head}, key=lambda name: (-len(name), name))
    return {name: chr(_FIRST_NAMED + k) for k, name in enumerate(names)}


def shortened(text: str, names: Mapping[str, str]) -> str:
    """The text with each long name replaced by its character."""
    for match in reversed(_outside_brackets("|".join(names), text) if names else []):
        text = text[: match.start()] + names[match[0]] + text[match.end() :]
    return text


def read_word(text: str, names: Collection[str]) -> tuple[Module, ...]:
    """The modules of a word. Raises ValueError, as `read_rule` does."""
    modules = []
    opened: dict[str, list[int]] = {"[": [], "{": []}  # a leaf's outline may cross its branches
    for place, symbol, arguments in _modules(text):
        if symbol in opened:
            opened[symbol].append(place)
        elif start := _OPENINGS.get(symbol):
            if not opened[start]:
                message = f"has a {symbol} with no {start} before it."
                raise ValueError(pointing(message, text, place))
            opened[start].pop()
        modules.append(Module(symbol, tuple(parse(each, names, real=True) for each in arguments)))
    for symbol, places in opened.items():
        if places:
            raise ValueError(pointing(f"has a {symbol} that is never closed.", text, places[-1]))
    return tuple(modules)


def read_rule(text: str, names: Collection[str]) -> Rule:
    arrows = _outside_brackets("→", text) or _outside_brackets("->", text)
    arrow = arrows[-1] if arrows else next(iter(_outside_brackets(r"(?<=\S)\s*=", text)), None)
    if arrow is None:
        raise ValueError(f'{excerpt(text)} is not a rule. Write one as "F -> F+F".')
    before, after = text[: arrow.start()].strip(), text[arrow.end() :].strip()
    head, condition = _cut(before, r"(?<=.):")
    body, weight = _cut(after, ":")
    left, head = _cut(head, r"(?<=.)<") if "<" in head[1:] else ("", head)
    head, right = _cut(head, r"(?<=.)>")
    lefts, heads, rights = (_pattern(part, part is not head) for part in (left, head, right))
    if len(heads) != 1:
        raise ValueError(f"{excerpt(text)} must rewrite one symbol, not {len(heads)}.")
    bound = [str(name) for module in (*lefts, *heads, *rights) for name in module.arguments]
    if len(set(bound)) < len(bound):
        raise ValueError(f"{excerpt(text)} gives two values the same name.")
    known = {*names, *bound}
    return Rule(
        lefts,
        heads[0],
        rights,
        None if condition in _ANY else parse(condition, known, real=True),
        read_word(body, known),
        _weight(weight, known),
    )


def _weight(text: str, names: Collection[str]) -> Tree | None:
    if text.startswith("-") and not any(name in text for name in names):
        raise ValueError(f"a weight must be 0 or more, not {excerpt(text)}.")
    return parse(text, names, real=True) if text else None


def _pattern(text: str, optional: bool) -> tuple[Module, ...]:
    if optional and text in _ANY:
        return ()
    modules = []
    for place, symbol, arguments in _modules(text):
        if symbol in "[]{}":
            message = "has a bracket before its arrow. Brackets always stay."
            raise ValueError(pointing(message, text, place))
        if not all(re.fullmatch(r"[A-Za-z_][A-Za-z_0-9]*", name) for name in arguments):
            raise ValueError(pointing("needs plain names here, as in A(x, y).", text, place + 2))
        modules.append(Module(symbol, tuple(arguments)))
    return tuple(modules)


def _modules(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each symbol with its place and its arguments' text."""
    symbols = _outside_brackets(r"[^\s()]", text.replace("−", "-"))
    ends = [*(match.start() for match in symbols), len(text)]
    if text[: ends[0]].strip():
        raise ValueError(pointing("has values with no symbol before them.", text, 0))
    for match, end in zip(symbols, ends[1:], strict=True):
        rest = text[match.end() : end].strip()
        cuts = [-1, *(comma.start() for comma in _outside_brackets(",", rest[1:-1])), len(rest) - 2]
        arguments = [rest[a + 2 : b + 1].strip() for a, b in pairwise(cuts)] if rest else []
        if ord(match[0]) > 0xFFFF:
            raise ValueError(f"{excerpt(match[0])} cannot be a symbol. Use a letter.")
        if len(arguments) > limits.ARGUMENTS:
            raise ValueError(
                f"{excerpt(match[0])} has more than the limit of {limits.ARGUMENTS} values."
            )
        yield match.start(), match[0], arguments


def _cut(text: str, sign: str) -> tuple[str, str]:
    found = _outside_brackets(sign, text)
    parts = (text[: found[0].start()], text[found[0].end() :]) if found else (text, "")
    return parts[0].strip(), parts[1].strip()


def _outside_brackets(pattern: str, text: str) -> list[re.Match[str]]:
    found = []
    opened = []
    for match in re.finditer(f"[()]|{pattern}", text):
        if match[0] == "(":
            opened.append(match.start())
        elif match[0] == ")":
            if not opened:
                raise ValueError(pointing("has a ) with no ( before it.", text, match.start()))
            opened.pop()
        elif not opened:
            found.append(match)
    if opened:
        raise ValueError(pointing("has a ( that is never closed.", text, opened[-1]))
    return found
