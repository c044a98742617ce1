"""Lengths of time as people write them: "2s", "1 min 30 s", "1:30"."""

import re
from decimal import Decimal

_UNITS = {
    "ms": Decimal("0.001"),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), Decimal(1)),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), Decimal(60)),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), Decimal(3600)),
}
_PART = rf"([0-9]{{1,9}}(?:\.[0-9]{{0,9}})?|\.[0-9]{{1,9}}) ?({'|'.join(_UNITS)})(?![a-z]) ?"
_CLOCK = r"(?:([0-9]{1,4}):(?=[0-5][0-9]:))?([0-9]{1,6}):([0-5][0-9](?:\.[0-9]{1,9})?)"


def seconds_in(text: str) -> float | None:
    """The seconds in a text that has units, or is like a player's "1:30"; otherwise None."""
    text = " ".join(text.lower().split())
    if clock := re.fullmatch(_CLOCK, text):
        hours, minutes, seconds = map(Decimal, clock.groups("0"))
        return float(3600 * hours + 60 * minutes + seconds)
    if re.fullmatch(f"(?:{_PART}){{1,3}}", text):
        return float(sum(Decimal(count) * _UNITS[unit] for count, unit in re.findall(_PART, text)))
    return None
