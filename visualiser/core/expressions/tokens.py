"""An expression's numbers, names and signs, however they were typed or typeset."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from visualiser.core.expressions.syntax import REAL_OPERATORS

DASHES = "−–—‐‑‒﹣－"
NAME = "[A-Za-zα-ορ-ωΑ-Ω][A-Za-zα-ορ-ωΑ-Ω_0-9]*"  # pi stands alone
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"(?P<nothing>\\(?:left|right|mathrm|operatorname|text)\b|\\[,;! ]|[$\u200b\u2061\u2062]"
    r"|\b(?:np|numpy|c?math|Math)\.(?=[A-Za-z]))"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?(?:[ij](?![A-Za-z_0-9]))?)"
    r"|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,9})"
    rf"|(?P<name>\\[A-Za-z]+|_[A-Za-z_0-9]*|{NAME}|π)"
    r"|(?P<sign>\*\*|[<>=!]=|&&|\|\||\S)"
)
_SIGNS = {
    **dict.fromkeys(DASHES, "-"),
    **dict.fromkeys(("×", "·", "⋅", "∗", "\\cdot", "\\times"), "*"),
    **{"**": "^", "∧": "^", "÷": "/", "∕": "/", "≤": "<=", "≥": ">=", "≠": "!=", "∣": "|"},
    **{"=": "==", "&&": "and", "&": "and", "!": "not"},
}
_NAMES = {
    **{"π": "pi", "ln": "log", "real": "re", "imag": "im", "cabs": "abs", "fabs": "abs"},
    **{"conjugate": "conj", "bar": "conj", "overline": "conj"},
    **{"cotan": "cot", "cotanh": "coth", "cosec": "csc", "cosech": "csch"},
    **{
        f"arc{name}{h}": f"a{name}{h}"
        for name in ("sin", "cos", "tan", "cot", "sec", "csc")
        for h in ("", "h")
    },
}
_LONGEST_PRODUCT = 12  # letters that are run together


class Token(NamedTuple):
    kind: str
    text: str
    place: int
    typed: str


def tokens_of(text: str, names: Collection[str]) -> Iterator[Token]:
    """The tokens of a text. Every word but the `names` is put in lower case."""
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), match[0]
        if kind == "raised":
            word = word.translate(_RAISED)
        elif word in _SIGNS:
            kind, word = "sign", _SIGNS[word]
        elif word not in names:
            word = _spelled(word.replace("−", "-").lstrip("\\") or word, names)
        if word == "||":  # it may be two bars, as in ||z| - 1|
            yield from (Token("sign", "|", match.start() + k, word) for k in (0, 1))
        elif kind != "nothing":
            yield Token("sign" if word in REAL_OPERATORS else kind, word, match.start(), match[0])


def factors_of(
    token: Token, names: Collection[str], functions: Collection[str]
) -> list[Token] | None:
    """Splits names that were run together, as in iz. The last may be one of the functions."""

    def split(word: str, place: int) -> list[Token] | None:
        for length in range(len(word), 0, -1):
            name = _spelled(word[:length], names)
            rest = word[length:]
            known = name in names or (name in functions and not rest)
            if known and (others := split(rest, place + length) if rest else []) is not None:
                return [Token("name", name, place, word[:length]), *others]
        return None

    return split(token.typed, token.place) if len(token.typed) <= _LONGEST_PRODUCT else None


def _spelled(word: str, names: Collection[str]) -> str:
    return word if word in names else _NAMES.get(word.lower(), word.lower())
