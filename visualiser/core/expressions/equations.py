"""Whole formulas as books print them, such as `z_{n+1} = z_n^2 + c` or `x^3 - 1 = 0`.

What is not part of the expression is blanked out, so that a caret still points at the right place.
"""

import re
from collections.abc import Collection

from visualiser.core.expressions.calculus import substituted
from visualiser.core.expressions.parser import check_length, parse, pointing
from visualiser.core.expressions.syntax import Tree, call
from visualiser.core.expressions.tokens import DASHES

_SUBSCRIPTS = str.maketrans("ₙₖ₊₋₁₂₀" + DASHES, "nk+-120" + "-" * len(DASHES))
_INDEX = r"[nk] *(?:(?P<shift>[-+] *[0-9]+) *)?"
# z_n, z_{n+1}, z_(n+1), z(n), z[n] and zₙ; before an =, also z_n+1, and zn+1 as it is copied.
_INDEXED = re.compile(
    rf"(?<![A-Za-z_]{{2}})[zZxX](?P<index>(?:_? *[{{(\[] *{_INDEX}[}})\]])"
    r"|_?[nk](?: *(?P<next>\+ *1)(?= *=))?(?![A-Za-z_0-9]))"
)
_BECOMES = re.compile(r":?=|<-|←|-+>|→|↦|\\(?:mapsto|to|rightarrow|leftarrow|gets)\b")
_NAMED_FUNCTION = re.compile(r"[A-Za-z](?:_\{?\w+\}?|c)? *\( *[zZxX] *(?:[,;] *\w+ *)?\)|[wy]")


def parse_step(text: str, names: Collection[str]) -> Tree:
    """The tree of the next z, in terms of z and the `names`."""
    plain = _plain(text, names)
    if sign := _BECOMES.search(plain):
        left = plain[: sign.start()].strip(" $")
        if not (re.fullmatch(r"[zZxX]['′]?", left) or _NAMED_FUNCTION.fullmatch(left)):
            raise ValueError(pointing('must give the next z, as "z = z^2 + c" does.', text, 0))
        plain = _blanked(plain, 0, sign.end())
    return _in_z(plain, names, text)


def parse_function(text: str, names: Collection[str]) -> Tree:
    """The tree of a function of z. An equation gives the function whose roots solve it."""
    plain = _plain(text, names)
    sign = _BECOMES.search(plain)
    left = plain[: sign.start()].strip(" $") if sign else ""
    if sign and _NAMED_FUNCTION.fullmatch(left) and left not in names:
        plain = _blanked(plain, 0, sign.end())
    if not (sign := re.search("==?", plain)):
        return _in_z(plain, names, text)
    first, second = (
        _in_z(side, names, text) for side in (plain[: sign.start()], _blanked(plain, 0, sign.end()))
    )
    return first if second == 0 else call("-", first, second)


def _plain(text: str, names: Collection[str]) -> str:
    """The text with the indices of z blanked out, and without a closing stop."""
    check_length(text)
    plain = re.sub(r"[;.,]\s*$", "", text.translate(_SUBSCRIPTS))
    own = set(names) - {"z"}
    shifts = {
        match: int((match["shift"] or match["next"] or "0").replace(" ", ""))
        for match in _INDEXED.finditer(plain)
        if match[0] not in own and (match["index"][0] == "_" or not {match[0][0], "n", "k"} & own)
    }
    sign = plain.find("=")
    present = max((shift for match, shift in shifts.items() if match.end() > sign), default=0)
    for match, shift in shifts.items():
        if match.end() > sign and shift != present:
            raise ValueError(
                pointing("can name only the present z, and the next.", text, match.start())
            )
        plain = _blanked(plain, *match.span("index"))
    return plain


def _in_z(plain: str, names: Collection[str], typed: str) -> Tree:
    """Parses a formula in z, for which x may stand where there is no z."""
    letters = re.sub(r"[A-Za-z_]{3,}", "", typed).lower()
    if "x" in names or "z" in letters or "x" not in letters:
        return parse(plain, ("z", *names), typed=typed)
    return substituted(parse(plain, ("x", *names), typed=typed), {"x": "z"})


def _blanked(text: str, start: int, end: int) -> str:
    return text[:start] + " " * (end - start) + text[end:]
