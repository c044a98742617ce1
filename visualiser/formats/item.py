"""What all the readers share: an item, old text, numbers, and a flight to a view."""

import cmath
import codecs
import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt
from visualiser.core.expressions.tokens import DASHES
from visualiser.core.geometry.camera import ROUGH, log10

Document = dict[str, Any]
Warn = Callable[[str], object]

NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,6})?")

_LONGEST_WAIT = 12  # decades; a deeper place opens at once, and its flight is played on request


class Item(NamedTuple):
    name: str
    kind: str  # ours; or the other program's word for what we cannot draw
    read: Callable[[Warn], Document]  # raises InputError, and warns of what it leaves out


class Block(NamedTuple):
    """One of Fractint's entries, `name (tag) { lines }`, without its comments."""

    name: str
    tag: str
    lines: list[str]
    numbers: list[int]  # of those lines, in the file


def old_text(raw: bytes) -> str:
    """The text of a file that may come from DOS, with its Ctrl-Z at the end and its code page."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", "replace")
    else:
        raw = raw.partition(b"\x1a")[0].removeprefix(codecs.BOM_UTF8)
        try:
            text = raw.decode()
        except UnicodeDecodeError:
            text = raw.decode("cp437")
    return re.sub(r"\r+\n?", "\n", text)


def blocks_of(text: str) -> Iterator[Block]:
    """The entries of a file. One that is never closed ends where the next one begins."""
    heading = ""
    name = None
    tag = ""
    lines: list[str] = []
    numbers: list[int] = []
    for number, line in enumerate(text.split("\n"), 1):
        for part in re.split(r"([{}])", line.partition(";")[0]):
            if part == "{":
                if name is not None and name.lower() != "comment":
                    yield Block(name, tag, lines[:-1], numbers[:-1])
                words = re.match(r"([^\s(]*)(.*)", heading.strip())
                assert words is not None
                name = words[1][:80] or "unnamed"
                tag = words[2]
                lines = []
                numbers = []
                heading = ""
            elif part == "}":
                if name is not None and name.lower() != "comment":
                    yield Block(name, tag, lines, numbers)
                name = None
                heading = ""
            elif part.strip():
                heading = part
                if name is not None:
                    lines.append(part.strip())
                    numbers.append(number)
    if name is not None and name.lower() != "comment":
        yield Block(name, tag, lines, numbers)


def decimal_of(text: object, meaning: str) -> Decimal:
    spelled = re.sub(f"[{DASHES}]", "-", "".join(str(text).split()))
    if len(spelled) > limits.DIGITS + 200:
        raise InputError(f"{meaning} has more than the limit of {limits.DIGITS:,} digits.")
    if not NUMBER.fullmatch(spelled):
        raise InputError(f"{meaning} must be a number, not {excerpt(text)}.")
    return Decimal(spelled)


def number_of(text: object, meaning: str, most: float = 1e15) -> float:
    number = decimal_of(text, meaning)
    if number.copy_abs() > most:
        raise InputError(
            f"{meaning} must be a number up to {f'{most:g}'.replace('+', '')}, not {excerpt(text)}."
        )
    return float(number)


def iterations_of(text: object, meaning: str, warn: Warn) -> int:
    count = max(int(number_of(text, meaning)), 1)
    if count > limits.ITERATIONS:
        warn(f"{meaning} is lowered to the limit of {limits.ITERATIONS:,}")
    return min(count, limits.ITERATIONS)


def shape_of(right: complex, up: complex, scale: Decimal) -> Document:
    """The view in which a unit to the right, and one upward, are these steps times `scale`."""
    mirror = (right.conjugate() * up).imag < 0
    if mirror:
        right, up = right.conjugate(), up.conjugate()
    along = right / abs(right)
    height = (up / along).imag
    return {
        "radius": ROUGH.multiply(scale, Decimal(f"{height:.15g}")),
        "rotation": round(math.degrees(cmath.phase(along)), 12),
        "mirror": mirror,
        "stretch": float(f"{height / abs(right):.14g}"),
        "skew": round(math.degrees(math.atan((up / along).real / height)), 12),
    }


def flight_to(radius: Decimal, always: bool = False) -> Document:
    """The top-level keys that zoom in on a view from far out."""
    decades = -log10(radius) if radius > 0 else 0
    if decades < 0.5 and not always:
        return {}
    duration = round(min(max(2 * decades, 10), 3600))
    ease = "out" if decades < _LONGEST_WAIT else "linear"
    keyframes = [
        {"time": 0, "view.radius": min(max(2, 6 * radius), limits.COORDINATE)},
        {"time": duration, "ease": ease, "view.radius": radius},
    ]
    bookmark = {"bookmark": duration} if decades > _LONGEST_WAIT else {}
    return {"duration": duration, "keyframes": keyframes, **bookmark}


def warn_of_ignored(settings: list[str], warn: Warn) -> None:
    if settings:
        warn(f"{', '.join(settings)} {'are' if settings[1:] else 'is'} ignored")
