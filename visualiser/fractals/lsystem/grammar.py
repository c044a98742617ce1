"""Rewriting: every symbol of a word is replaced at once, and one with no rule stays.

Of the rules that fit a symbol, those with a context or a condition come first, in the order in
which they were written. Rules that are equally particular, and have weights or neither a context
nor a condition, are chosen among by chance. The weight of a rule that has no rival is its chance.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.errors import InputError
from visualiser.core.expressions.syntax import Tree, evaluate, names_in
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.lsystem.neighbours import NONE, neighbours_of, roles_of, uncut
from visualiser.fractals.lsystem.rules import (
    Module,
    Rule,
    long_names,
    read_rule,
    read_word,
    shortened,
)

Places = NDArray[np.int64]
Bindings = dict[str, Any]

_MOST_WORK = 4 * limits.SYMBOLS  # in all generations together
_LARGEST = 1e12  # of a value


class Word(NamedTuple):
    symbols: NDArray[np.uint16]  # places in the grammar's alphabet
    values: NDArray[np.float64]  # each symbol's arguments; NaN where it has none


class Grammar:
    def __init__(
        self,
        axiom: str,
        rules: tuple[str, ...],
        ignore: str,
        constants: tuple[tuple[str, float], ...],
        plain: bool,
    ) -> None:
        """In the `plain` notation % cuts nothing, and a lone rule always fires."""
        self._constants = dict(constants)
        self._plain = plain
        self.names, self.axiom, self.rules = _read(axiom, rules, tuple(self._constants))
        parts = (part for r in self.rules for part in (r.left, [r.head], r.right, r.body))
        modules = [*self.axiom, *(module for part in parts for module in part)]
        self.alphabet = "".join(sorted({module.symbol for module in modules}))
        self.parametric = {module.symbol for module in modules if module.arguments}
        self._cuts = "%" in self.alphabet and not plain
        self._width = max((len(module.arguments) for module in modules), default=0)
        self._codes = {symbol: code for code, symbol in enumerate(self.alphabet)}
        self._roles = roles_of(self.alphabet, shortened(ignore, self.names))
        # The productions: first each symbol's own, by which it stays, then the rules.
        bodies = [*([Module(symbol)] for symbol in self.alphabet), *(r.body for r in self.rules)]
        self._bodies = np.array([self._codes[m.symbol] for body in bodies for m in body], np.uint16)
        self._lengths = np.array(list(map(len, bodies)))
        self._starts = np.cumsum(self._lengths) - self._lengths

    @cached_property
    def has_one_way(self) -> bool:
        """Whether no context, condition or chance decides which rule is used."""
        heads = [rule.head.symbol for rule in self.rules]
        weighted = not self._plain and any(rule.weight is not None for rule in self.rules)
        demands = any(r.left or r.right or r.condition is not None for r in self.rules)
        return len(set(heads)) == len(heads) and not (self._cuts or demands or weighted)

    @cached_property
    def certain(self) -> bool:
        """Whether every symbol is always replaced in the same way."""
        return self.has_one_way and not self._particular

    def shortfalls(self) -> dict[str, float]:
        """The symbols whose several rules have fixed chances that sum to well under 1."""
        sums = {
            rules[0].head.symbol: sum(_weight_of(rule, {}) for rule in rules)
            for rules in ([rule for _, rule in group] for group in self._ranks)
            if len(rules) > 1
            and all(r.condition is None and not names_in(r.weight or 0) for r in rules)
        }
        return {symbol: total for symbol, total in sums.items() if total < 0.98}

    def first_value(self, module: Module, bound: Bindings) -> float:
        """The value of a module's first argument; NaN if it has none."""
        values = self._constants | bound
        return float(_value_of(module.arguments[0], values)) if module.arguments else np.nan

    def word(self, generation: int, seed: int) -> Word:
        symbols = np.array([self._codes[module.symbol] for module in self.axiom], np.uint16)
        word = Word(symbols, np.full((len(symbols), self._width), np.nan))
        _write_values(word, self.axiom, np.zeros(1, np.int64), self._constants)
        word, _ = self._pruned(word, np.zeros(0, np.int64))
        for past in range(generation):
            word, _ = self.rewrite(word, past, seed)
        return word

    def rewrite(
        self, word: Word, generation: int, seed: int, most: int = 2 * limits.SYMBOLS
    ) -> tuple[Word, Places]:
        """The next generation, and where each old symbol's heirs begin (and the last's end)."""
        checkpoint()
        fitted: dict[int, tuple[Places, Bindings]] = {}
        if self.certain:
            chosen = self._only_productions[word.symbols]
        else:
            chosen, fitted = self._choose(word, np.random.default_rng([seed, generation]))
        lengths = self._lengths[chosen]
        heirs = np.concatenate([[0], np.cumsum(lengths)])
        if heirs[-1] * (1 + self._width // 2) > most:
            raise InputError(too_many(generation + 1, generation))
        sources = np.repeat(self._starts[chosen] - heirs[:-1], lengths) + np.arange(heirs[-1])
        new = Word(self._bodies[sources], np.full((heirs[-1], self._width), np.nan))
        if self._width:
            kept = chosen < len(self.alphabet)
            new.values[heirs[:-1][kept]] = word.values[kept]
            for number, rule in enumerate(self.rules, len(self.alphabet)):
                places, bound = fitted.get(number) or (np.flatnonzero(chosen == number), {})
                used = chosen[places] == number
                values = self._constants | {name: each[used] for name, each in bound.items()}
                _write_values(new, rule.body, heirs[places[used]], values)
        return self._pruned(new, heirs)

    def _pruned(self, word: Word, heirs: Places) -> tuple[Word, Places]:
        """Applies each %, which cuts off the rest of its branch. Braces stay, to close outlines."""
        if not self._cuts:
            return word, heirs
        kept = uncut(self._roles[word.symbols], word.symbols == self._codes["%"])
        kept |= np.isin(word.symbols, [self._codes.get(brace, -1) for brace in "{}"])
        return Word(word.symbols[kept], word.values[kept]), np.append(0, np.cumsum(kept))[heirs]

    @lru_cache(maxsize=8)  # noqa: B019 - grammars are cached themselves
    def last_generation_within(self, wanted: int) -> int:
        """How many of the wanted generations fit the limit, each judged before it is expanded."""
        work = 0.0
        for generation, size in zip(range(wanted), self._sizes(), strict=False):
            work += size
            if size * (1 + self._width // 2) > limits.SYMBOLS or work > _MOST_WORK:
                return generation
        return wanted

    def _sizes(self) -> Iterator[float]:
        """The words' lengths from generation 1 on. Counting is enough, unless it takes the word to
        tell which rule fits; where chance decides, the count is the mean."""
        word = self.word(0, 0)
        generation = 0
        while self._particular:
            try:
                word, _ = self.rewrite(word, generation, 1, limits.SYMBOLS)
            except InputError:
                yield np.inf
            generation += 1
            yield len(word.symbols)
        symbols = len(self.alphabet)
        heads = np.array([*range(symbols), *(self._codes[r.head.symbol] for r in self.rules)])
        weights = np.array(
            [1e-300] * symbols + [_weight_of(r, self._constants) for r in self.rules]
        )
        totals = np.bincount(heads, weights)
        if not self._plain:  # a lone rule may leave its symbol as it is
            weights[: len(totals)] += (np.bincount(heads) == 2) * np.maximum(1 - totals, 0)
        chances = weights / np.bincount(heads, weights)[heads]
        census = np.bincount(word.symbols, minlength=len(self.alphabet)).astype(float)
        while True:
            heirs = np.repeat(census[heads] * chances, self._lengths)
            census = np.bincount(self._bodies, heirs, minlength=len(self.alphabet))
            yield census.sum()

    @cached_property
    def _particular(self) -> bool:
        """Whether it takes the word itself to tell which rule fits a symbol."""
        return self._cuts or any(
            r.left or r.right or r.condition is not None or r.head.arguments for r in self.rules
        )

    @cached_property
    def _only_productions(self) -> Places:
        productions = np.arange(len(self.alphabet))
        for number, rule in enumerate(self.rules, len(self.alphabet)):
            productions[self._codes[rule.head.symbol]] = number
        return productions

    @cached_property
    def _ranks(self) -> list[list[tuple[int, Rule]]]:
        """Groups of rules for one symbol that compete by chance, the most particular first."""
        groups = defaultdict(list)
        for number, rule in enumerate(self.rules, len(self.alphabet)):
            demands = (bool(rule.left or rule.right), rule.condition is not None)
            alone = any(demands) and rule.weight is None
            rank = (*demands, bool(rule.head.arguments))
            groups[rank, rule.head.symbol, number if alone else 0].append((number, rule))
        return [groups[key] for key in sorted(groups, key=lambda key: key[0], reverse=True)]

    def _choose(
        self, word: Word, random: np.random.Generator
    ) -> tuple[Places, dict[int, tuple[Places, Bindings]]]:
        """Each symbol's production, and for each rule the places that it fits and their values."""
        chosen = word.symbols.astype(np.int64)
        fitted = {}
        has_context = any(rule.left or rule.right for rule in self.rules)
        neighbours = neighbours_of(self._roles[word.symbols]) if has_context else ()
        for group in self._ranks:
            waiting = np.flatnonzero(chosen == self._codes[group[0][1].head.symbol])
            total = np.zeros(len(waiting))
            for number, rule in group:
                checkpoint()
                fits, bound = self._match(rule, word, waiting, neighbours)
                weights = _weight_of(rule, self._constants | bound) * fits
                total += weights
                if len(group) == 1 and not self._plain:
                    total = np.maximum(total, 1)
                # Taking over with the chance weight / total leaves each rule its fair share.
                chosen[waiting[random.random(len(waiting)) * total < weights]] = number
                fitted[number] = waiting, bound
        return chosen, fitted

    def _match(
        self, rule: Rule, word: Word, places: Places, neighbours: tuple[Places, ...]
    ) -> tuple[NDArray[np.bool_], Bindings]:
        sought = [(rule.head, places)]
        for modules, links in zip((rule.left[::-1], rule.right), neighbours, strict=False):
            for step, module in enumerate(modules):
                sought.append((module, links[sought[-1][1] if step else places]))
        fits = np.ones(len(places), bool)
        bound: Bindings = {}
        for module, found in sought:
            fits &= (found != NONE) & (word.symbols[found] == self._codes[module.symbol])
            if module.arguments:
                values = word.values[found]
                fits &= (~np.isnan(values)).sum(axis=1) == len(module.arguments)
                bound |= dict(zip(map(str, module.arguments), values.T, strict=False))
        if rule.condition is not None:
            fits &= _value_of(rule.condition, self._constants | bound) != 0
        return fits, bound


grammar_of = lru_cache(maxsize=8)(Grammar)


def too_many(wanted: int, fits: int) -> str:
    return (
        f"generations: {wanted} would pass the limit of {limits.SYMBOLS:,} symbols."
        f" The last generation that fits is {fits}."
    )


@lru_cache(16)  # a system whose named numbers are keyframed is a new grammar in every frame
def _read(
    axiom: str, rules: tuple[str, ...], constants: tuple[str, ...]
) -> tuple[dict[str, str], tuple[Module, ...], list[Rule]]:
    names = long_names(rules)
    word = read_word(shortened(axiom, names), constants)
    return names, word, [read_rule(shortened(rule, names), constants) for rule in rules]


def _write_values(word: Word, body: tuple[Module, ...], starts: Places, values: Bindings) -> None:
    for offset, module in enumerate(body if len(starts) else ()):
        for column, tree in enumerate(module.arguments):
            word.values[starts + offset, column] = _value_of(tree, values)


def _weight_of(rule: Rule, values: Bindings) -> Any:
    return 1.0 if rule.weight is None else np.maximum(_value_of(rule.weight, values), 0)


def _value_of(tree: Tree, values: Bindings) -> Any:
    """The tree's value, kept within bounds. What has none, such as 0/0, counts as 0."""
    value = evaluate(tree, values, real=True)
    return np.where(np.isnan(value), 0.0, np.maximum(np.minimum(value, _LARGEST), -_LARGEST))[()]
