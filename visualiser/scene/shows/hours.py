"""Opening hours, written as on a door: "10:00-18:00", or "Tue-Fri, Sun 9:30am-5pm"."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from visualiser.core.errors import excerpt

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY = 24 * 60  # minutes
_TIME = r"([0-9]{1,2})(?:[:.]([0-5][0-9]))?(?: ?([ap])\.?m\.?)?"
_LINE = re.compile(rf"([a-z, .-]*?):? ?{_TIME}-{_TIME}")  # a time is an hour, minutes, and a or p


class Opening(NamedTuple):
    days: frozenset[int]  # on which it begins; Monday is 0
    start: int  # minutes into that day
    length: int  # minutes; it may run past midnight

    @property
    def may_mean_afternoon(self) -> bool:
        """Whether it may be a slip like "9-5", which runs until five the next morning."""
        return self.start < 13 * 60 and 3 * 60 <= self.start + self.length - _DAY < self.start


def opening_of(line: str) -> Opening:
    """Read one line of opening hours. Raises ValueError."""
    tidy = re.sub(r" ?(?:[-‐‑–—−]| to ) ?", "-", " ".join(line[:200].lower().split()))
    match = _LINE.fullmatch(tidy)
    if match is None:
        raise ValueError(f'{excerpt(line)} is not like "10:00-18:00" or "Tue-Sun 10:00-18:00".')
    spans, hour, minute, half, end_hour, end_minute, end_half = match.groups()
    if bool(half) != bool(end_half):
        raise ValueError(f"{excerpt(line)} needs am or pm after both times, or after neither.")
    start, end = _minute_of(hour, minute, half), _minute_of(end_hour, end_minute, end_half)
    if start >= _DAY or end > _DAY or start == end:
        raise ValueError(f"{excerpt(line)} needs two different times from 0:00 to 24:00.")
    days: set[int] = set()
    for span in re.findall(r"[^, ]+", spans) or ["mon-sun"]:
        ends = [_day_of(name) for name in span.split("-", 1)]
        days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return Opening(frozenset(days), start, (end - start) % _DAY or _DAY)


def is_open(openings: Sequence[Opening], now: datetime) -> bool:
    """Whether `now` lies within any of the openings. With no openings it is always open."""
    minute = now.weekday() * _DAY + now.hour * 60 + now.minute
    return not openings or any(
        (minute - day * _DAY - start) % (7 * _DAY) < length
        for days, start, length in openings
        for day in days
    )


def _minute_of(hour: str, minute: str | None, half: str | None) -> int:
    if half and not 1 <= int(hour) <= 12:
        raise ValueError(f"with {half}m, an hour is from 1 to 12, not {hour}.")
    return 60 * (int(hour) % 12 + 12 * (half == "p") if half else int(hour)) + int(minute or 0)


def _day_of(name: str) -> int:
    for number, day in enumerate(_DAYS):
        if len(name.rstrip(".")) >= 2 and day.startswith(name.rstrip(".")):
            return number
    raise ValueError(f"{excerpt(name)} is no day. Write Mon, Tue, Wed, Thu, Fri, Sat or Sun.")
