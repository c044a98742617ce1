"""Lengths of time as people write them: "2s", "1 min 30 s", "1:30", "8 beats"."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import NamedTuple

_UNITS = {
    "ms": Decimal("0.001"),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), Decimal(1)),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), Decimal(60)),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), Decimal(3600)),
}
_COUNT = r"([0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9})"
_BEATS = rf"(?:{_COUNT} ?bars?,? ?)?(?:{_COUNT}(?:/([1-9][0-9]?))? ?beats?)?"
_PART = rf"{_COUNT} ?({'|'.join(_UNITS)})(?![a-z]) ?"
_CLOCK = r"(?:([0-9]{1,4}):(?=[0-5][0-9]:))?([0-9]{1,6}):([0-5][0-9](?:\.[0-9]{1,9})?)"


class Metre(NamedTuple):
    """What beats and bars are in seconds."""

    tempo: float = 120.0  # beats a minute
    beats_per_bar: int = 4
    time_of: Callable[[float], float] | None = None  # a beat, in music whose tempo may change


_metre: ContextVar[Metre | None] = ContextVar("metre", default=None)


def present_metre() -> Metre:
    return _metre.get() or Metre()


@contextmanager
def counting_in(metre: Metre) -> Iterator[None]:
    """Meanwhile, times that are written in beats or bars go by this metre."""
    token = _metre.set(metre)
    try:
        yield
    finally:
        _metre.reset(token)


def beats_in(text: object) -> float | None:
    """The beats in a text such as "8 beats" or "4 bars"; otherwise None."""
    found = re.fullmatch(_BEATS, " ".join(text.lower().split())) if isinstance(text, str) else None
    if found is None or not found[0]:
        return None
    bars, beats, parts = (float(number) for number in found.groups("0"))
    return bars * present_metre().beats_per_bar + beats / (parts or 1)


def seconds_in(text: str, is_moment: bool = False) -> float | None:
    """The seconds in a text that has units, or is like a player's "1:30"; otherwise None.

    Beats are a length at the music's usual tempo, unless the text `is_moment` in that music."""
    if (beats := beats_in(text)) is not None:
        tempo, _, time_of = present_metre()
        return time_of(beats) if time_of and is_moment else beats * 60 / tempo
    text = " ".join(text.lower().split())
    if clock := re.fullmatch(_CLOCK, text):
        hours, minutes, seconds = map(Decimal, clock.groups("0"))
        return float(3600 * hours + 60 * minutes + seconds)
    if re.fullmatch(f"(?:{_PART}){{1,3}}", text):
        return float(sum(Decimal(count) * _UNITS[unit] for count, unit in re.findall(_PART, text)))
    return None
