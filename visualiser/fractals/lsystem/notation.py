"""L-systems as books and other programs print them, rewritten in the one form that `rules` reads.

What is already in that form stays as it is.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from visualiser.core import limits
from visualiser.core.errors import excerpt
from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.syntax import evaluate
from visualiser.core.expressions.tokens import DASHES

TYPESET = str.maketrans(
    dict.fromkeys(DASHES, "-")
    | dict.fromkeys("∧ˆ˄⌃", "^")
    | dict.fromkeys("′’‘", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("⟶⇒⟹↦➝➔", "→")
    | dict.fromkeys("\u200b\ufeff", "")
    | dict(zip("∗∣∕⁄＋∼₀₁₂₃₄₅₆₇₈₉ₗᵣ", "*|//+~0123456789lr", strict=True))
)
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_ARROW = re.compile(r"-{0,8}→|-{1,8}>|::=|={1,8}>(?=\s)")
_EQUALS = re.compile(r"(?<![<>!=]):?=(?!=)|(?<=^[<>!])=")
_LABEL = re.compile(
    r"(?i)^\s*(?:(?:p|r|rule|production) ?_?\{?[0-9]+\}? ?[:.]|(?:production )?rules? *(?::|= )"
    r"|productions? *(?::|$)|[0-9]+[.)](?=\s)|•)"
)
# The lines of a whole system that set something other than a rule.
_SETTINGS = {
    "axiom": r"(?:axiom|start|premise|initiator|ω|omega) *(?:[:=]|→|->| )|w *:(?!.*(?:→|->))",
    "angle": r"(?:turning )?(?:angle|δ|delta) *(?:[:=]| )",
    "generations": r"(?:generations|iterations|order|derivation length) *(?:[:=]| )",
    "step_scale": r"length factor *[:=]?",
    "ignore": r"#? ?ignore *:?",
    "": r"(?:variables|constants|alphabet) *:",
}


def plainly(values: Mapping[str, Any]) -> dict[str, Any]:
    """An L-system's parameters in plain notation. They win over any that its rules set."""
    values = dict(values)
    lines = _lines_of(values.get("rules", ()))
    if lines is not None and "rules" in values:
        check_length(lines)
        found: dict[str, Any] = {"parameters": {}}
        text = re.sub(r"(?s)/\*\s.*?(?:\*/|$)", " ", "\n".join(lines).translate(TYPESET))
        rules = [rule for line in text.splitlines() for rule in _rules_in(line, found)]
        given = values.get("parameters", {})
        parameters = found["parameters"] | given if isinstance(given, dict) else given
        values = found | values | {"rules": rules, "parameters": parameters}
    if isinstance(values.get("axiom"), str):
        values["axiom"] = _after(_SETTINGS["axiom"], _uncommented(values["axiom"]))
    if isinstance(values.get("ignore"), str):
        values["ignore"] = _after(_SETTINGS["ignore"], values["ignore"])
    for name in ("axiom", "ignore", "draw"):
        if isinstance(values.get(name), str):
            values[name] = values[name].translate(TYPESET)
    return values


def check_length(texts: Any) -> None:
    if len(texts) > limits.RULES or sum(map(len, texts)) > limits.RULE_TEXT:
        raise ValueError(
            f"passes the limit of {limits.RULES} rules or {limits.RULE_TEXT:,} characters."
        )


def _lines_of(rules: object) -> list[str] | None:
    """The rules as lines of text; None if they are of no form that can be read."""
    if isinstance(rules, Mapping):
        rules = [
            f"{head} → {body}" if isinstance(body, str) else body
            for head, bodies in rules.items()
            for body in (bodies if isinstance(bodies, list | tuple) else [bodies])
        ]
    rules = [rules] if isinstance(rules, str) else rules
    if isinstance(rules, list | tuple) and all(isinstance(rule, str) for rule in rules):
        return list(rules)
    return None


def _after(heading: str, text: str) -> str:
    return re.sub(rf"(?i)^\s*(?:{heading})\s*", "", text)


def _uncommented(line: str) -> str:
    """The line without its comment. // is also two rolls, so after a rule words must follow it."""
    if re.match(r"\s*(?://|#(?!\s?(?:define|ignore)))(?!\s*(?:→|->|=))", line):
        return ""
    for match in re.finditer(r"(?<![/\[])//(?!/)|(?<=\s)#(?=\s)", line):
        closed = line.count("[", 0, match.start()) == line.count("]", 0, match.start())
        words = re.match(
            r"\s*(?:\w{1,2}\s+)*[A-Za-z]?[a-z]*[a-eg-z][a-z]*", line[match.end() :][:80]
        )
        if closed and words and len(words[0].split()[-1]) > 2:
            return line[: match.start()].rstrip()
    return line


def _rules_in(line: str, found: dict[str, Any]) -> list[str]:
    """The rules on a line. Anything else that the line sets is put in `found`."""
    if define := re.match(r"\s*# ?define\s+(\S+)\s+(.*?)\s*(?://.*)?$", line):
        found["parameters"][define[1]] = _defined(define[2], found["parameters"], define[1])
        return []
    line = _uncommented(line).strip()
    if caption := re.fullmatch(r"n *= *([0-9]+) *[,;] *((?:δ|delta|angle).*)", line):
        found["generations"], line = caption.groups()
    for name, heading in _SETTINGS.items():
        if (value := _after(heading, line)) != line:
            value = re.sub(r"\s*(?:°|◦|degrees)?[,;]?$", "", value)
            found |= {name: value} if name else {}
            return []
    return [_rule(text) for text in _parted(_LABEL.sub("", line).strip())]


def _defined(text: str, earlier: Mapping[str, float], name: str) -> float:
    try:
        return float(evaluate(parse(text, earlier, real=True), earlier, real=True))
    except ValueError as error:
        raise ValueError(f"#define {excerpt(name)}: {error}") from None


def _parted(line: str) -> Iterator[str]:
    """Splits a line that holds several rules."""
    quoted = line[1:].lstrip().startswith(("'", '"'))
    if line[:1] + line[-1:] in ("{}", "[]") and (quoted or _arrows(line[1:-1])):
        line = line[1:-1]
    if re.match(r"""\s*(["']).+?\1\s*(?::|=|→|->)\s*["']""", line):  # as in a program's own text
        line = re.sub(r"""(["'])(.+?)\1\s*(?::|=|→|->)\s*(["'])(.*?)\3""", r"\2 → \4", line)
    hidden = _outside_brackets(line)
    if not _arrows(line) and hidden.startswith("("):
        groups = [line[m.start() + 1 : m.end() - 1] for m in re.finditer(r"\(\0*\)", hidden)]
        if all(map(_arrows, groups)) and re.fullmatch(r"(?:\(\0*\)|[\s,;.]|and)*", hidden):
            yield from (rule for group in groups for rule in _parted(group))
            return
    start = 0
    arrows = _arrows(line)
    for last, arrow in pairwise(arrows):
        between = hidden[last.end() : arrow.start()]
        gaps = [*re.finditer(r"[;,](?!\()", between)] or [
            *re.finditer(r"\s(?=(?:p[0-9]+ ?: ?)?[^\W\d](?:\(\0*\))? ?$)", between)
        ]
        if gaps:
            yield line[start : last.end() + gaps[-1].start()]
            start = last.end() + gaps[-1].end()
    if line[start:].strip():
        yield line[start:]


def _arrows(text: str) -> list[re.Match[str]]:
    hidden = _outside_brackets(text)
    # The symbol before an arrow may itself be a minus.
    first = len(hidden) - len(hidden.lstrip()) + 1
    return [*_ARROW.finditer(hidden, first)] or [*_EQUALS.finditer(hidden, first)]


def _outside_brackets(text: str) -> str:
    """The text with NUL for all that is within round brackets."""
    depth = 0
    kept = []
    for character in text:
        depth = max(depth - (character == ")"), 0)
        kept.append("\0" if depth else character)
        depth += character == "("
    return "".join(kept)


def _is_read_alike(text: str, head: str, body: str) -> bool:
    """Whether a rule can stay as it was typed."""
    return len(_arrows(text)) == 1 and "=" not in head and not re.match("[ελ∅]", body)


def _rule(text: str) -> str:
    """A rule in plain notation, wherever its chance is printed and however an empty word is."""
    text = re.sub(r"[\s,;]+$", "", _LABEL.sub("", text)).strip()
    arrows = _arrows(text)
    if not arrows:
        return re.sub(r"^(\w) ?: ?", r"\1 -> ", text)
    # Where = is the arrow, a condition may hold one too.
    arrow = arrows[-1] if arrows[0][0] == "=" and ":" in text[: arrows[0].start()] else arrows[0]
    head, body = text[: arrow.start()].strip(), text[arrow.end() :].strip()
    chance = None
    if printed := re.fullmatch(rf"([^:]*?[^\s:-])\s*-?\s*(?:\(({_NUMBER})\)|(0?\.[0-9]+))", head):
        head, chance = printed[1], printed[2] or printed[3]
    elif printed := re.fullmatch(rf"\(({_NUMBER})\)\s*(.*)", body):
        chance, body = printed.groups()
    elif printed := re.fullmatch(rf"(.*?)\s*[:(]\s*({_NUMBER}) ?%\)?", body):
        body, chance = printed[1], f"{printed[2]} / 100"
    elif arrow[0] in ("->", "→", "=") and _is_read_alike(text, head, body):
        return text
    body = re.sub(r"^[ελ∅](?=\s*(?::|$))", "", body)
    sign = "→" if "->" in body else "->"
    return f"{head} {sign} {body}{f' : {chance}' if chance else ''}".strip()
