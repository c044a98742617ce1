"""Fractint's ways from an orbit to a slot of the palette, written as our statements."""

import math
from dataclasses import dataclass, field

from visualiser.formats.fractint.words import Words
from visualiser.formats.item import Warn

_NAMED_INSIDE = {
    "-1": "maxiter",
    "-59": "zmag",
    "-60": "bof60",
    "-61": "bof61",
    "-100": "epsiloncross",
}
_NAMED_OUTSIDE = {
    "-1": "iter",
    "-2": "real",
    "-3": "imag",
    "-4": "mult",
    "-5": "summ",
    "-6": "atan",
}
# The slot that each `outside=` gives, other than the plain count.
_OUTSIDE = {
    "real": "Count + trunc(re(z)) + 7",
    "imag": "Count + trunc(im(z)) + 7",
    "summ": "Count + trunc(re(z) + im(z))",
    "mult": "Count * (re(z) + (im(z) == 0) * (1 - re(z))) / (im(z) + (im(z) == 0))",
    "atan": "abs(arg(z)) * {half_turn} / pi",
    "tdis": "Path",
    "fmod": "Near * 256 / {proximity!r}",
}
_INSIDE = {
    "maxiter": "limit + 1",
    "epsiloncross": "limit + 1",
    "bof60": "75 * sqrt(Least)",
    "bof61": "When + 1",
    "zmag": "norm(z) * floor((limit + 1) / 2) + 1",
    "fmod": _OUTSIDE["fmod"],
    "atan": _OUTSIDE["atan"],
}


@dataclass
class Colouring:
    """Lines to add to a formula's own. Those of a step can tell from Out that it has escaped."""

    start: list[str] = field(default_factory=list)
    step: list[str] = field(default_factory=list)
    finish: list[str] = field(default_factory=list)
    stops: bool = False  # whether Cross ends an orbit too


def inside_of(words: Words) -> str:
    return _NAMED_INSIDE.get(word := words.word("inside", "1"), word)


def outside_of(words: Words) -> str:
    return _NAMED_OUTSIDE.get(word := words.word("outside", "iter"), word)


def bailout_of(words: Words, own: float) -> float:
    ceiling, _, of_potential = words.numbers("potential", 3)
    _, from_decomp = words.numbers("decomp", 2)
    stated = (of_potential if ceiling else 0, from_decomp, *words.numbers("bailout", 1))
    return next((each for each in stated if each), 100 if _biomorph(words) is not None else own)


def colouring_of(words: Words, most: int, count: str, bailout: float, warn: Warn) -> Colouring:
    """The lines that colour as an entry asks. `most` is its maxiter, and `count` an expression."""
    inside, outside = inside_of(words), outside_of(words)
    for key, word, known in (
        ("inside", inside, _INSIDE),
        ("outside", outside, [*_OUTSIDE, "iter"]),
    ):
        if word not in known and _slot(word) is None:
            warn(f"{key}={word[:20]} is ignored")
    proximity = abs(words.numbers("proximity", 1)[0]) or 0.01
    values = {"half_turn": 256 if words.version > 2002 else 180, "proximity": proximity}
    colouring = _watching({inside, outside}, proximity)
    mapping = _logmap(words.whole("logmap"), most, words.version)
    ceiling, slope, _ = words.numbers("potential", 3)
    if ceiling:
        escaped = [
            "Level = max(log(norm(z)), 0) * exp((Count + 2) * -0.6931471805599453)",
            f"slot = min(max(floor({ceiling!r} - 1 - {slope!r} * sqrt(Level)), 1), 255)",
            *mapping,
        ]
        own = _slot(inside)
        trapped = [f"slot = {min(max(int(ceiling), 0), 255) if own is None else own}", *mapping]
    else:
        escaped = ["slot = Count"]
        if outside in _OUTSIDE:
            escaped = [f"slot = trunc({_OUTSIDE[outside].format(**values)})"]
            fallback = _slot_out_of_range(words)
            escaped.append(f"if not (slot > 0 and slot <= limit + 1); slot = {fallback}; end")
        escaped += _by_last_place(words, bailout)
        escaped += mapping if _slot(outside) is None else [f"slot = {_slot(outside)}"]
        trapped = [f"slot = {1 if _slot(inside) is None else _slot(inside)}"]
        if inside in _INSIDE:
            trapped = [f"slot = trunc({_INSIDE[inside].format(**values)})", *mapping]
    crossed = ["if Cross; slot = Cross; end"] * colouring.stops
    colouring.finish = [
        "if escaped",
        *(f"  {line}" for line in (f"Count = {count}", *escaped, *crossed)),
        "else",
        *(f"  {line}" for line in trapped),
        "end",
        "if slot > 255; slot = 1 + (slot - 1) % 255; end",
    ]
    return colouring


def _slot(word: str) -> int | None:
    return int(word) if word.isascii() and word.isdigit() and len(word) < 10 else None


def _biomorph(words: Words) -> int | None:
    return _slot(words.word("biomorph"))


def _watching(modes: set[str], proximity: float) -> Colouring:
    """The lines that note, step by step, what these colouring modes need."""
    colouring = Colouring(stops="epsiloncross" in modes)
    if modes & {"bof60", "bof61"}:
        colouring.start.append("Least = 100000")
        colouring.step += ["if norm(z) < Least; When = n; end"] * ("bof61" in modes)
        colouring.step.append("Least = min(norm(z), Least)")
    if "fmod" in modes:
        colouring.step.append(f"if not Out and norm(z) < {proximity!r}; Near = norm(z); end")
    if "tdis" in modes:
        colouring.start.append("Last = z")
        colouring.step.append("if not Out; Path += abs(z - Last); Last = z; end")
    if colouring.stops:
        near = [f"abs({part}(z)) < {proximity!r}" for part in ("re", "im")]
        colouring.step.append(f"if Out; elif {near[0]}; Cross = 2; elif {near[1]}; Cross = 6; end")
    return colouring


def _slot_out_of_range(words: Words) -> int:
    """The slot for a value out of range. Fractint's quick code for two types had another rule."""
    quick = (
        words.type in ("mandel", "julia")
        and not words.whole("decomp")
        and _biomorph(words) is None
        and words.word("bailoutest", "mod") == "mod"
        and outside_of(words) != "tdis"
        and (inside_of(words) == "maxiter" or _slot(inside_of(words)) is not None)
    )
    return int(quick or words.version > 1960)


def _by_last_place(words: Words, bailout: float) -> list[str]:
    if (parts := words.whole("decomp")) > 0:
        sectors = parts if parts in (2, 256) else min(max(1 << parts.bit_length() - 1, 4), 128)
        return [
            f"slot = floor(abs(arg(z)) * {sectors / math.tau * (1 - 1e-15)!r})",
            f"if im(z) < 0; slot = {sectors - 1} - slot; end",
            *["slot += 1"] * (parts < 256),
        ]
    if (slot := _biomorph(words)) is not None:
        return [f"if min(abs(re(z)), abs(im(z))) < {abs(bailout) ** 0.5!r}; slot = {slot}; end"]
    return []


def _logmap(way: int, most: int, version: int) -> list[str]:
    """The lines for `logmap`: low counts each keep a slot of their own, and high ones share."""
    if not way:
        return []
    most = max(most if version > 1920 else min(most, 32767), 2)
    flat = 0 if abs(way) == 1 else min(abs(way), most - 1)
    span = max(most - flat, 2)
    factor = 254 / math.sqrt(span) if way < -1 else (254 if flat else 255) / math.log(span)
    lines = [
        f"Above = min(slot, {most}) - {flat}",
        f"Level = {factor!r} * {'sqrt' if way < -1 else 'log'}(max(Above, 1))",
    ]
    if version <= 1920:
        level = f"min(max(ceil(Level), {1 + bool(flat)}), 255)"
        level = level if way == -1 else f"min({level}, Above + {int(bool(flat))})"
        return [*lines, f"if Above > 0; slot = {level}; elif slot > 0; slot = 1; end"]
    if way > 0:
        low = f"elif Above <= Level; slot = Above + {int(flat > 0 and version < 2002)}; "
    else:
        low = f"elif Above <= {factor**2!r}; slot = Above + 1; " * (way < -1)
    return [
        *lines,
        f"if Above <= {int(way > 0)}; slot = 1; {low}else; slot = floor(Level) + 1; end",
        "slot = slot % 256",
    ]
