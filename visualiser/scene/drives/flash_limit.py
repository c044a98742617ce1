"""Keeping driven numbers from flashing the picture more than three times a second.

A flash is a leap and its return. So every number may move one way freely, and the other way, in
which the music pushes it, only slowly, or else in a *leap*. Numbers leap together, and a third of a
second must pass before they leap again. When the music asks for more, its beats come first.

A number with no ends, such as a turn or a shift of colours, could flash without ever returning, so
its speed is limited too.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

_GAP = 0.34  # seconds from one leap to the next, at least
_JOINING = 0.07  # seconds after a leap has begun, in which other numbers may join it
_SLOW = 0.3  # swings a second, at which a number may always move
_UNSEEN = 0.04  # swings by which a number may lag before it needs a leap
_BURST = 0.6  # swings that a number with no ends may move at once
_CROWDED = 2.0  # seconds after a refused leap, for which beats come first
_EARLY, _LATE = 0.05, 0.12  # seconds round a beat that count as on it

FASTEST = 2.3  # swings a second, of a number with no ends


class Reading(NamedTuple):
    """What one drive does at a moment."""

    name: str
    change: float  # from the undriven value; for a length, in e-folds
    swing: float  # a change that might take a picture from dark to bright; 0 if any might
    fastest: float = math.inf  # swings a second
    most: float = math.inf  # of the change
    push: int = 0  # the sign of the change that louder music makes; 0 if it makes none
    clock: float | None = None  # for a speed, the time that it is summed over


class Beat(NamedTuple):
    """Seconds since the last one, and until the next."""

    since: float
    until: float


class _Number(NamedTuple):
    change: float
    travel: float = _BURST  # swings that it has in hand
    leapt_at: float = -math.inf  # the last moment of its last leap
    is_leaping: bool = False


@dataclass(frozen=True)
class FlashLimit:
    time: float = -math.inf
    numbers: Mapping[str, _Number] = field(default_factory=dict)
    leap_at: float = -math.inf  # when the last one began
    refused_at: float = -math.inf

    def change_of(self, name: str) -> float:
        return self.numbers[name].change

    def at(self, time: float, readings: Iterable[Reading], beat: Beat) -> "FlashLimit":
        """The next moment's limit. Its `change_of` each reading is the one that may be shown."""
        seconds = min(time - self.time, 1.0)
        leap_at, refused_at = self.leap_at, self.refused_at
        off_beat = beat.since > _LATE and _EARLY < beat.until < _GAP - _EARLY
        numbers = {}
        for reading in readings:
            wanted = min(max(reading.change, -reading.most), reading.most)
            last = self.numbers.get(reading.name, _Number(wanted))
            number = _within_speed(last, wanted, reading, seconds)
            way = reading.push or 1
            move = (number.change - last.change) * way
            slow = _SLOW * reading.swing * seconds
            goes_on = last.is_leaping and last.leapt_at == self.time
            if move > slow and goes_on and reading.swing:
                number = number._replace(leapt_at=time, is_leaping=True)
            elif move > slow + _UNSEEN * reading.swing or (move and not reading.swing):
                joins = time - leap_at <= _JOINING and last.leapt_at < leap_at
                waits = reading.push and off_beat and time - refused_at < _CROWDED
                if joins or (time - leap_at >= _GAP and not waits):
                    leap_at = leap_at if joins else time
                    number = number._replace(leapt_at=time, is_leaping=True)
                else:
                    refused_at = time
                    number = _within_speed(last, last.change + way * slow, reading, seconds)
            elif move > slow:
                number = _within_speed(last, last.change + way * slow, reading, seconds)
            numbers[reading.name] = number
        return FlashLimit(time, numbers, leap_at, refused_at)


def _within_speed(last: _Number, wanted: float, reading: Reading, seconds: float) -> _Number:
    """The number as near to the `wanted` change as its speed allows."""
    if reading.fastest == math.inf or not reading.swing:
        return last._replace(change=wanted, is_leaping=False)
    travel = min(last.travel, _BURST) + reading.fastest * seconds
    way = abs(wanted - last.change) / reading.swing
    change = wanted if way <= travel else last.change + (wanted - last.change) * travel / way
    return _Number(change, max(travel - way, 0), last.leapt_at)
