"""Rewriting: every symbol of a word is replaced at once, and one with no rule stays."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from visualiser.core.errors import excerpt

Word = NDArray[np.uint16]  # places in a grammar's alphabet

_RULE = re.compile(r"(.)(?:->|→|=)(.*)")


@dataclass(frozen=True, eq=False)
class Grammar:
    alphabet: str
    axiom: Word
    bodies: Word  # every symbol's replacement, one after another
    starts: NDArray[np.int64]  # where each begins, and where the last one ends

    def rewrite(self, word: Word) -> tuple[Word, NDArray[np.int64]]:
        """The next generation, and where each old symbol's heirs begin (and the last's end)."""
        lengths = np.diff(self.starts)[word]
        heirs = np.concatenate([[0], np.cumsum(lengths)])
        sources = np.repeat(self.starts[word] - heirs[:-1], lengths) + np.arange(heirs[-1])
        return self.bodies[sources], heirs

    def word(self, generation: int) -> Word:
        word = self.axiom
        for _ in range(generation):
            word, _ = self.rewrite(word)
        return word

    def last_generation_within(self, symbols: int, wanted: int) -> int:
        """How many of the wanted generations fit, found by counting and without expanding."""
        census = np.bincount(self.axiom, minlength=len(self.alphabet)).astype(float)
        for generation in range(wanted):
            heirs = np.repeat(census, np.diff(self.starts))
            census = np.bincount(self.bodies, heirs, minlength=len(self.alphabet))
            if census.sum() > symbols:
                return generation
        return wanted


@lru_cache(maxsize=8)
def grammar_of(axiom: str, rules: tuple[str, ...]) -> Grammar:
    start, replacements = read_word(axiom), read_rules(rules)
    alphabet = "".join(sorted(set(start).union(replacements, *replacements.values())))
    places = {symbol: place for place, symbol in enumerate(alphabet)}
    bodies = [replacements.get(symbol, symbol) for symbol in alphabet]
    return Grammar(
        alphabet,
        np.array([places[symbol] for symbol in start], np.uint16),
        np.array([places[symbol] for body in bodies for symbol in body], np.uint16),
        np.cumsum([0, *map(len, bodies)]),
    )


def read_word(text: str) -> str:
    word = "".join(text.split())
    depth = 0
    for symbol in word:
        depth += (symbol == "[") - (symbol == "]")
        if depth < 0:
            raise ValueError(f"{excerpt(text)} has a ] with no [ before it.")
        if ord(symbol) > 0xFFFF:
            raise ValueError(f"{excerpt(symbol)} cannot be a symbol. Use a letter.")
    if depth:
        raise ValueError(f"{excerpt(text)} has a [ that is never closed.")
    return word


def read_rules(rules: tuple[str, ...]) -> dict[str, str]:
    replacements: dict[str, str] = {}
    for rule in rules:
        match = _RULE.fullmatch("".join(rule.split()))
        if not match:
            raise ValueError(f'{excerpt(rule)} is not a rule. Write one as "F -> F+F".')
        symbol, body = match.groups()
        if symbol in "[]":
            raise ValueError(f"{excerpt(rule)} rewrites a bracket. Brackets always stay.")
        if symbol in replacements:
            raise ValueError(f"{excerpt(symbol)} has two rules. Keep one.")
        replacements[read_word(symbol)] = read_word(body)
    return replacements
