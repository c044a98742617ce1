"""Fractint's .l files. Its turtle differs from the textbook's, so a scene names it as a dialect."""

import math
import re
import string
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from visualiser.core import limits
from visualiser.core.colour.colours import hexes_of
from visualiser.core.errors import InputError, excerpt
from visualiser.formats.fractint.vga import vga_levels
from visualiser.formats.item import Block, Document, Item, Warn, blocks_of
from visualiser.formats.palette_files import Levels
from visualiser.fractals.lsystem.notation import TYPESET

_COMMANDS = "+-|![]"
_WITH_VALUES = "\\/@C<>"
_MODULE = re.compile(r"([\\/@C<>])(IQ|QI|I|Q)?([0-9.]*)|(.)")
_RULE = re.compile(r"(\S)\s*(?:=|→|-+>(?=\s))\s*(.*)")
_KEPT = string.ascii_uppercase + string.digits + _COMMANDS
_SLOTS = 256  # in one run of our palette
_FIRST_SLOT = 15

# A depth is chosen to give about so many lines, and no more symbols or generations than these.
_LINES = 20_000
_SYMBOLS = 600_000
_DEEPEST = 24


def items_of(text: str, path: Path) -> Iterator[Item]:
    return (Item(block.name, "lsystem", partial(scene_of, block)) for block in blocks_of(text))


def scene_of(
    block: Block, warn: Warn, depth: int | None = None, levels: Levels | None = None
) -> Document:
    if sum(map(len, block.lines)) > limits.RULE_TEXT // 8:
        raise InputError(f"is longer than the limit of {limits.RULE_TEXT // 8:,} characters.")
    divisions, texts = _parts_of(block, warn)
    renamed: dict[str, str] = {}
    words = {head: _modules_of(text, renamed) for head, text in texts.items()}
    axiom = words.pop("", None)
    if not axiom:
        raise InputError("has no axiom.")
    rules = {_modules_of(head, renamed)[0]: body for head, body in words.items()}
    used = {module for word in (axiom, *rules.values()) for module in word}
    if divisions is None and used & {"+", "-", "|"}:
        raise InputError("turns, but has no angle.")
    generations = _good_depth(axiom, rules) if depth is None else depth
    fractal = {
        "kind": "lsystem",
        "turtle": "fractint",
        "notation": "plain",
        "axiom": "".join(axiom),
        "rules": [f"{head} -> {''.join(body)}".strip() for head, body in rules.items()],
        "angle": 360 / (divisions or 4),
        "heading": 0,
        "generations": generations,
    }
    branches = any("[" in word for word in rules.values())
    toned = any(module[0] in ";'" for module in used)
    colour: Document = {
        "palette": "meadow" if branches else "aurora",
        "vignette": 0.8,
        "glow": 0.35,
    }
    if toned:
        slots = vga_levels() if levels is None else np.resize(levels, (256, 3))
        colour["palette"] = hexes_of(np.vstack([slots, slots[:1]]))
        fractal["axiom"] = _with_value("C", _FIRST_SLOT) + "".join(axiom)
    if branches and not toned:
        colour |= {"frequency": 0.75, "shift": 0.25}  # thin lines are lost in the palette's browns
    return {"duration": min(max(2 * generations, 6), 20), "fractal": fractal, "colour": colour}


def _parts_of(block: Block, warn: Warn) -> tuple[int | None, dict[str, str]]:
    """Into how many units a turn is divided, and each symbol's body; the axiom's symbol is ""."""
    divisions = None
    texts = {}
    last = None
    lines = [line.upper().translate(TYPESET) for line in block.lines]
    lines = [part for line in lines for part in re.split(r"\s+(?=AXIOM\b|ANGLE\b|[A-Z]=)", line)]
    symbols = {*"FGDM", *(rule[1] for line in lines if (rule := _RULE.match(line)))}
    for line in lines:
        if match := re.match(r"ANGLE[\s=:]+(\S*)", line):
            number = re.match(r"[0-9]{1,4}(?![0-9])", match[1])
            if not number or not int(number[0]):
                raise InputError(
                    f"its angle must be a whole number of parts of a turn, not {excerpt(match[1])}."
                )
            divisions = int(number[0])
            if divisions > 50 or "." in match[1].rstrip(".0"):
                warn(f"its angle is taken as a turn divided by {divisions}, and not as degrees")
            last = None
        elif match := re.match(r"AXIOM(?:[\s=:]+(.*)|$)", line):
            texts[""] = _without_blanks(match[1] or "", symbols, warn)
            last = ""
        elif match := _RULE.match(line):
            if match[1] in _COMMANDS + _WITH_VALUES:
                raise InputError(
                    f"has a rule for {excerpt(match[1])}, which is a command and cannot be"
                    " rewritten."
                )
            texts[match[1]] = texts.get(match[1], "") + _without_blanks(match[2], symbols, warn)
            last = match[1]
        elif last is not None and not _has_words(line, symbols):
            warn("a line that was broken, as mail does, is joined to the one before")
            texts[last] += "".join(line.split())
        else:
            warn(f"the line {excerpt(line.lower(), 30)} is no rule, and is left out")
    return divisions, texts


def _without_blanks(text: str, symbols: set[str], warn: Warn) -> str:
    """A word without its blanks, or without the remark after one: Fractint stops at a blank."""
    first, *rest = text.split() or [""]
    if _has_words(text, symbols):
        warn(f"{excerpt(' '.join(rest).lower(), 30)} is taken for a remark, and is left out")
        return first
    return first + "".join(rest)


def _has_words(text: str, symbols: set[str]) -> bool:
    """Whether prose follows the first blank: runs of letters that are not all symbols."""
    rest = re.sub(r"[@\\/][IQ]+|C[0-9]", "", " ".join(text.split()[1:]))
    return any(set(word) - symbols for word in re.findall("[A-Z]{2,}", rest))


def _modules_of(text: str, renamed: dict[str, str]) -> list[str]:
    """A word's modules in our spelling. A symbol that would mean something gets a Greek name."""
    modules = []
    depth = 0
    for command, modifiers, digits, symbol in _MODULE.findall(text):
        depth += (symbol == "[") - (symbol == "]")
        if depth < 0:  # Fractint stops at a stray bracket
            break
        if command:
            modules.append(_with_value(command, _value_of(modifiers, digits)))
        elif symbol in _KEPT:
            modules.append(symbol)
        else:
            modules.append(renamed.setdefault(symbol, chr(ord("α") + len(renamed))))
    return modules + ["]"] * max(depth, 0)


def _value_of(modifiers: str, digits: str) -> float:
    number = re.match(r"[0-9]*\.?[0-9]*", digits)
    value = min(float(number[0]), 1e9) if number and number[0].strip(".") else 0.0
    value = math.sqrt(value) if "Q" in modifiers else value
    return 1 / max(value, 1e-9) if "I" in modifiers and value else value


def _with_value(command: str, value: float) -> str:
    if command in "C<>":
        tone = int(value) % _SLOTS / _SLOTS
        command, value = (";", tone) if command == "C" else ("'", tone if command == "<" else -tone)
    return f"{command}({value:.15g})"


def _good_depth(axiom: list[str], rules: dict[str, list[str]]) -> int:
    """The generation that draws the most lines within the limits, found by counting symbols."""
    census = Counter(axiom)
    best = 0
    most = census["F"] + census["D"]
    for depth in range(1, _DEEPEST + 1):
        heirs = Counter[str]()
        for module, count in census.items():
            for heir in rules.get(module, [module]):
                heirs[heir] += count
        census = heirs
        lines = census["F"] + census["D"]
        leeway = 8 if most < 200 else 1  # a figure of a few lines is worth a large next step
        if lines > _LINES * leeway or census.total() > _SYMBOLS * leeway:
            break
        if lines > most:
            best = depth
            most = lines
    if not most:
        raise InputError("draws nothing: it never comes to an F or a D.")
    return best
