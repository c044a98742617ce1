"""An entry's formula, from a .frm file or among the built-in types, as a fractal with steps."""

import math
import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.expressions.statements import (
    Assignment,
    assignments_in,
    lines_of,
    read_first,
    text_of,
)
from visualiser.formats.fractint.colour_modes import bailout_of, colouring_of, inside_of, outside_of
from visualiser.formats.fractint.frm_language import FUNCTIONS, translated
from visualiser.formats.fractint.words import Words
from visualiser.formats.item import Block, Document, Warn

_USUAL_FUNCTIONS = ("sin", "sqr", "sinh", "cosh")
_BAILOUT_TESTS = {
    "mod": "norm(z)",
    "real": "norm(re(z))",
    "imag": "norm(im(z))",
    "or": "max(norm(re(z)), norm(im(z)))",
    "and": "min(norm(re(z)), norm(im(z)))",
    "manh": "norm(abs(re(z)) + abs(im(z)))",
    "manr": "norm(re(z) + im(z))",
}
_STIR = "rand = rand * (1597 + 2311i) + (0.31 + 0.73i); rand -= floor(rand)"
_LARGEST_PARAMETER = 1e9


class _Formula(NamedTuple):
    start: list[str]
    step: list[str]
    escape: str
    counted: str = "n"
    is_julia: bool = False


@cache
def built_in_types() -> dict[str, dict[str, Any]]:
    return tomllib.loads(files(__package__).joinpath("types.toml").read_text("utf-8"))


def params_of(words: Words) -> list[complex]:
    """The entry's parameters p1 to p5, or its type's own."""
    own = built_in_types().get(words.type, {}).get("params", [])
    numbers = words.numbers("params", 10) if words.get("params") else [*own, *[0] * 10]
    return [complex(*numbers[k : k + 2]) for k in range(0, 10, 2)]


def fractal_of(
    words: Words, block: Block | None, most: int, view: Document, warn: Warn
) -> Document:
    """The `steps` fractal of a formula or, with no block, of a type. `most` is its maxiter."""
    params = params_of(words)
    bailout = bailout_of(words, built_in_types().get(words.type, {}).get("bailout", 4))
    formula = _written(words, block, view, warn) if block else _built_in(words, params, bailout)
    colouring = colouring_of(words, most, formula.counted, bailout, warn)
    moved = _mirroring(words, block, view, params) + _inversion(words, view, bool(block))
    moved += ["if ismand; c = pixel; else; z = pixel; end"] * bool(moved and not block)
    start, step, escape = [*moved, *formula.start, *colouring.start], formula.step, formula.escape
    if any("Out" in line for line in colouring.step):
        step = [*step, f"Out = {escape}"]
        escape = "Out or Cross" if colouring.stops else "Out"
    step = [*step, *colouring.step]
    text = " ".join((*start, *step, escape, *colouring.finish))
    used = {f"p{k}": p for k, p in enumerate(params, 1) if re.search(rf"\bp{k}\b", text)}
    huge = {k: p for k, p in used.items() if max(abs(p.real), abs(p.imag)) > _LARGEST_PARAMETER}
    if formula.is_julia and abs(params[0]) > _LARGEST_PARAMETER:
        raise InputError(f"params: a Julia set's constant must be below {_LARGEST_PARAMETER:g}.")
    return {
        "kind": "steps",
        "arithmetic": "fractint" if block and words.version >= 1900 else "fractint-18",
        "parameters": {name: [p.real, p.imag] for name, p in used.items() if name not in huge},
        "start": [*(f"{name} = {text_of(p)}" for name, p in huge.items()), *start],
        "step": step,
        "escape": escape,
        "finish": colouring.finish,
        "julia": [params[0].real, params[0].imag] if formula.is_julia else None,
        "max_iterations": max(most - 1, 1),
    }


def _functions_of(words: Words) -> list[str]:
    typed = [*words.word("function").split("/"), "", "", ""]
    names = [name or usual for name, usual in zip(typed, _USUAL_FUNCTIONS, strict=False)]
    for name in names:
        if name not in FUNCTIONS:
            raise InputError(f"function: there is no {excerpt(name)}. {suggest(name, FUNCTIONS)}")
    return names


def _built_in(words: Words, params: list[complex], bailout: float) -> _Formula:
    own = built_in_types()[words.type]
    if words.type == "phoenix" and params[1].real:
        raise InputError("type=phoenix can be drawn only with a degree of 0.")
    functions = _functions_of(words)

    def called(match: re.Match[str]) -> str:
        return text_of(FUNCTIONS[functions[int(match[1]) - 1]](match[2]), 6)

    start, step = (
        re.sub(r"fn([12])\((\w+)\)", called, own.get(key, "")).splitlines()
        for key in ("start", "step")
    )
    if params[1] in (2, 3, 4):  # which are quick only as numbers
        step = [line.replace("^p2", f"^{params[1].real:g}") for line in step]
    early = own.get("early") and inside_of(words) in ("bof60", "bof61")
    if own.get("form") == "m":
        start.insert(0, f"if ismand; z = {'p1' if early else 'c + p1'}; end")
    test = _BAILOUT_TESTS.get(words.word("bailoutest", "mod"))
    if test is None:
        raise InputError(f"bailoutest: must be one of {', '.join(_BAILOUT_TESTS)}.")
    tests = [f"{test} >= {bailout!r}"] * bool(own.get("bailout", 4)) + [own.get("escape", "")]
    count = "max(n - 1, 1)" if early else own.get("count", "n")
    return _Formula(start, step, " or ".join(filter(None, tests)), count, own.get("form") == "j")


def _written(words: Words, block: Block, view: Document, warn: Warn) -> _Formula:
    start, step, escape = translated(block, _functions_of(words))
    whole = (*start, *step, Assignment("", escape), Assignment("", "z"))
    read = read_first(whole)
    mirror = -1 if view["mirror"] else 1
    predefined = {
        "maxit": "limit + 1",
        "scrnmax": "screen",
        "scrnpix": "place",
        "whitesq": "(re(place) + im(place)) % 2",
        "center": text_of(complex(*map(float, view["center"]))),
        "magxmag": text_of(
            complex(1 / max(float(view["radius"]), 1e-300), view["stretch"] * mirror)
        ),
        "rotskew": text_of(complex(-view["rotation"], view["skew"])),
        "rand": f"place * (0.7548776662 + 0.5698402910i); {_STIR}; {_STIR}",
        "PI": "pi",
        "E": "e",
    }
    own = read - {"pixel", "ismand", *(f"p{k}" for k in range(1, 6))}
    known = {each.name for each in assignments_in(whole)} - {"c", "z"}
    opening = [
        f"{name} = {predefined.get(name, 0)}"
        for name in sorted(own)
        if name in predefined or name not in known
    ]
    if "ismand" in read:
        opening.insert(0, "if not ismand; p1 = c; end")
    if "rand" in read:
        warn("its random numbers are not Fractint's")
    return _Formula(
        [*opening, *lines_of(start)],
        [*[_STIR] * ("rand" in read), *lines_of(step)],
        text_of(escape),
        is_julia="ismand" in read and words.word("ismand").startswith("n"),
    )


def _inversion(words: Words, view: Document, written: bool) -> list[str]:
    radius, x, y = words.numbers("invert", 3)
    if not radius or (written and words.version < 1824):
        return []
    if radius == -1:  # a sixth of the view's shorter side
        radius = float(view["radius"]) / 3 * min(4 / 3 / view["stretch"], 1)
    centre = text_of(complex(x, y), 6)
    return [f"pixel = {centre} + (pixel - {centre}) * ({radius!r} / norm(pixel - {centre}))"]


def _mirroring(
    words: Words, block: Block | None, view: Document, params: list[complex]
) -> list[str]:
    """The lines for Fractint's symmetry, which copies one half onto the other even if untrue."""
    name, _, unless = words.word(
        "symmetry", block.tag.strip("() \t").lower() if block else ""
    ).partition("_")
    radius, x, y = words.numbers("invert", 3)
    parts = {"noparm": abs, "noreal": lambda p: p.real, "noimag": lambda p: p.imag}
    named = not re.fullmatch("iter|[0-9]+", outside_of(words)) or inside_of(words) == "fmod"
    if (
        name not in ("xaxis", "yaxis", "xyaxis", "origin")
        or view["skew"]
        or view["rotation"] % 180
        or words.whole("decomp")
        or (radius and y)
        or (unless in parts and any(map(parts[unless], params)))
        or ("symmetry" not in words and (named or (radius and x and name != "xaxis")))
    ):
        return []
    across = math.copysign(1, math.cos(math.radians(view["rotation"])))
    down = across if view["mirror"] else -across
    center = complex(*map(float, view["center"]))
    height = float(view["radius"])
    lines = []
    for part, unit, way, middle, side, names in (
        ("im", "flip", down, center.imag, height, ("xaxis", "xyaxis", "origin")),
        ("re", "re", across, center.real, height * 4 / 3 / view["stretch"], ("yaxis", "xyaxis")),
    ):
        if name not in names or abs(middle) >= side:
            continue
        paired = f"{way:g} * {part}(pixel) > 0"
        if middle * way > 0:  # the far edge has no partner
            paired += f" and abs({part}(pixel)) <= {side - abs(middle)!r}"
        turned = _mirrored("re", "re", across) * (name == "origin")
        lines += [f"if {paired}", *_mirrored(part, unit, way), *turned, "end"]
    return lines


def _mirrored(part: str, unit: str, way: float) -> list[str]:
    """The lines that mirror a pixel onto a whole row or column. Twice / 2 is that of the axis."""
    return [
        f"  Twice = {part}(screen) - 1 - {2 * way:g} * {part}(middle) / {part}(spacing)",
        f"  Shift = {way:g} * (round(Twice) - Twice) * {part}(spacing)",
        f"  pixel += {unit}(Shift - 2 * {part}(pixel))",
    ]
