"""Reading TOML as people type it, and naming the cause when it cannot be read."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from visualiser.core.errors import InputError, excerpt

_DEEPEST = 20  # tables and lists within each other
_SPELLINGS = {
    "color": "colour",
    "color_by": "colour_by",
    "plate_color": "plate_colour",
    "ground_color": "ground_colour",
    "haze_color": "haze_colour",
    "centre": "center",
}
# What a line that cannot be read may show, and what to say of it.
_CAUSES = (
    (r"[“”„‘’«»]", 'has curly quotes. Write straight ones: "'),
    (
        r"=\s*[-+]?\d+,\d+\s*(#|$)",
        "has a decimal comma, or a comma between thousands. Write 0.5 or 1000",
    ),
    (r"[\u00a0\u2000-\u200b\u202f\ufeff]", "has a no-break or invisible space. Type a plain one"),
    (r"[=\[,]\s*[−–—]\s*[\d.]", "has a dash for a minus. Write -"),
    (r'"[^"]*\\', "has a backslash in double quotes. Use single quotes, or / in a path"),
    (
        r"[=\[,]\s*-?\.\d|\d\.\s*([,\]]|$)",
        "has a point without a digit on each side. Write 0.5 or 5.0",
    ),
    (
        r"=\s*\d[\d.]*(:\d|\s*[a-z%°]+\s*(#|$))",
        'has a time or a unit without quotes. Write them as "1:30" or "30 s"',
    ),
    (r"^\s*```", "is a Markdown fence. Remove it"),
    (r"^\s*[\w.]+\s*:", "has a colon. Write key = value"),
    (r"=\s*[^\W\d][^\"']*$", "has text without quotes"),
)


def parse_toml(text: str) -> dict[str, Any]:
    """The tables of a TOML text. Decimals keep all digits, so a deep centre needs no quotes."""
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError(f"is nested more deeply than the limit of {_DEEPEST}.") from None
    except tomllib.TOMLDecodeError as error:
        lowered = re.sub(
            r"(?m)^([\w. \t]+=[ \t]*)(True|TRUE|False|FALSE)\b", lambda m: m[1] + m[2].lower(), text
        )
        if lowered != text:
            return parse_toml(lowered)
        raise InputError(_explained(text, error)) from None
    except (ValueError, ArithmeticError):
        raise InputError(
            "has a number with too many digits. Put a long coordinate in quotes."
        ) from None
    _check_depth(document, _DEEPEST)
    return document


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every value under its dotted key, in our spelling and in lower case.

    Only the names of a formula's own parameters keep their case. A table of rules is one value.
    """
    for name, value in table.items():
        key = prefix
        for part in str(name).strip().split("."):
            lower = part.strip().lower().replace("-", "_").replace(" ", "_")
            key += (part if key.endswith("parameters.") else _SPELLINGS.get(lower, lower)) + "."
        if isinstance(value, Mapping) and not key.endswith("fractal.rules."):
            yield from flattened(value, key)
        else:
            yield key[:-1], value


def line_of(text: str, key: str) -> int | None:
    """The line that sets a key, if only one could be it."""
    name = re.escape(key.rpartition(".")[2])
    found = list(re.finditer(rf"(?im)^[ \t]*(\w+\.)*{name}[ \t]*=", text))
    return text.count("\n", 0, found[0].start()) + 1 if len(found) == 1 else None


def _explained(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    lines = text.rstrip().split("\n")
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1][:500]
    if "Cannot overwrite" in str(error):
        cause = "sets its key a second time. Keep one, or put the [[heading]] that is missing above"
        return f"line {number}, {excerpt(line.strip())}, {cause}."
    for pattern, cause in _CAUSES:
        if re.search(pattern, line):
            return f"line {number}, {excerpt(line.strip())}, {cause}."
    return f"is not valid TOML: {error}."


def _check_depth(value: object, room: int) -> None:
    if isinstance(value, dict | list):
        if not room:
            raise InputError(f"is nested more deeply than the limit of {_DEEPEST}.")
        for inner in value.values() if isinstance(value, dict) else value:
            _check_depth(inner, room - 1)
