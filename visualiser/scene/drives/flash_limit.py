"""Keeping driven numbers from flashing the picture more than three times a second.

A flash is a stroke one way and a stroke back. So a number may begin a stroke only a third of a
second after its last one in that direction, and until then it can only creep. Nor may several
numbers take turns: their *leaps*, the quick strokes that music pushes them into, come together, and
as seldom. When the music asks for more, its beats come first.

A number with no ends, such as a turn or a shift of colours, could flash without ever coming back,
so its speed is limited too.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

_GAP = 0.34  # seconds from one stroke to the next of its kind, at least
_WIDE_GAP = 0.5  # once it has been held back: a sweep reaches some pixels late in its stroke
_JOINING = 0.07  # seconds after a leap has begun, in which other numbers may join it
_CREEP = 0.12  # swings a second; in a gap, that is under a tenth of white's luminance
_LEAP = 1.0  # swings a second
_BURST = 0.5  # swings that a number with no ends may move at once
_CROWDED = 2.0  # seconds after a refused leap, for which beats come first
_EARLY, _LATE = 0.05, 0.12  # seconds round a beat that count as on it

FASTEST = 2.0  # swings a second, of a number with no ends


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
    way: int = 0  # of its last stroke: 1 up, and -1 down
    stroke_at: float = -math.inf  # when that began
    earlier_stroke_at: float = -math.inf
    leapt_at: float = -math.inf  # the last moment of its last leap
    held_at: float = -math.inf  # the last moment at which it was held back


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
            move = number.change - last.change
            creep = _CREEP * reading.swing * seconds
            if abs(move) <= creep:
                numbers[reading.name] = number
                continue
            # Any change of a label, such as a seed, is a stroke of its own, and a leap.
            way = int(math.copysign(1, move)) if reading.swing else -last.way or 1
            leaps = (
                not reading.swing or move * (reading.push or 1) > _LEAP * reading.swing * seconds
            )
            gap = _WIDE_GAP if time - last.held_at < _CROWDED and not reading.push else _GAP
            may = way == last.way or time - last.earlier_stroke_at >= gap
            if leaps and not (last.leapt_at == self.time and way == last.way):
                joins = time - leap_at <= _JOINING and last.leapt_at < leap_at
                waits = reading.push and off_beat and time - refused_at < _CROWDED
                may = may and (joins or (time - leap_at >= _GAP and not waits))
                leap_at = time if may and not joins else leap_at
                refused_at = refused_at if may else time
            if not may:
                number = _within_speed(last, last.change + way * creep, reading, seconds)
                number = number._replace(held_at=time)
            elif way != last.way:
                number = number._replace(way=way, stroke_at=time, earlier_stroke_at=last.stroke_at)
            numbers[reading.name] = number._replace(leapt_at=time) if may and leaps else number
        return FlashLimit(time, numbers, leap_at, refused_at)


def _within_speed(last: _Number, wanted: float, reading: Reading, seconds: float) -> _Number:
    """The number as near to the `wanted` change as its speed allows."""
    if reading.fastest == math.inf or not reading.swing:
        return last._replace(change=wanted)
    travel = min(last.travel, _BURST) + reading.fastest * seconds
    way = abs(wanted - last.change) / reading.swing
    change = wanted if way <= travel else last.change + (wanted - last.change) * travel / way
    return last._replace(change=change, travel=max(travel - way, 0))
