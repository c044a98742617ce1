"""Scripts: timed key and mouse events, one to a line, such as "1.5 hold + 2"."""

import math
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import read_text
from visualiser.core.parameters.checks import checked_size
from visualiser.live.input.events import (
    Close,
    Command,
    Drop,
    Event,
    Finger,
    Key,
    Pointer,
    Resize,
    Screenshot,
    Stick,
    Text,
    Wheel,
)
from visualiser.live.input.key_names import key_named

_USAGE = {
    "press": "KEY",
    "down": "KEY",
    "up": "KEY",
    "hold": "KEY SECONDS",
    "move": "X Y",
    "wheel": "NOTCHES",
    "type": "TEXT",
    "drop": "FILE",
    "touch": "FINGER X Y",
    "lift": "FINGER",
    "stick": "AXIS VALUE",
    "resize": "WxH",
    "screenshot": "FILE.png",
    "quit": "",
}


class Script:
    def __init__(self, events: Iterable[tuple[float, Event]] = ()) -> None:
        self._events = deque(sorted(events, key=lambda timed: timed[0]))

    @classmethod
    def read(cls, path: Path, actions: Collection[str]) -> "Script":
        """It may name any of the `actions` in the place of a key."""
        events: list[tuple[float, Event]] = []
        for number, line in enumerate(read_text(path).splitlines(), 1):
            if line.strip() and not line.lstrip().startswith("#"):
                try:
                    events += _events_of(line.split(" #")[0], path.parent, actions)
                except InputError as error:
                    raise InputError(f"{path}: line {number}: {error}") from None
        return cls(events)

    @property
    def end(self) -> float:
        return self._events[-1][0] if self._events else 0.0

    @property
    def next_time(self) -> float:
        return self._events[0][0] if self._events else math.inf

    def due(self, now: float) -> Iterator[Event]:
        while self.next_time <= now:
            yield self._events.popleft()[1]


def _events_of(line: str, folder: Path, actions: Collection[str]) -> list[tuple[float, Event]]:
    when, verb, rest = (*line.split(maxsplit=2), "", "")[:3]
    time = _number(when, "the time in seconds", 0)
    verb = verb.lower()
    if verb not in _USAGE:
        raise InputError(f"there is no event {excerpt(verb)}. {suggest(verb, _USAGE)}")
    match verb, rest.split():
        case "press", [key]:
            return [(time, _key(key, True, actions)), (time, _key(key, False, actions))]
        case "down" | "up", [key]:
            return [(time, _key(key, verb == "down", actions))]
        case "hold", [key, seconds]:
            end = time + _number(seconds, "SECONDS", 0)
            return [(time, _key(key, True, actions)), (end, _key(key, False, actions))]
        case "move", [x, y]:
            return [(time, Pointer(_number(x, "X"), _number(y, "Y")))]
        case "wheel", [notches]:
            return [(time, Wheel(_number(notches, "NOTCHES")))]
        case "type", [_, *_]:
            return [(time, Text(rest.strip()))]
        case "drop", [_, *_]:
            return [(time, Drop(folder / rest.strip()))]
        case "touch", [finger, x, y]:
            return [
                (
                    time,
                    Finger(int(_number(finger, "FINGER")), _number(x, "X"), _number(y, "Y"), True),
                )
            ]
        case "lift", [finger]:
            return [(time, Finger(int(_number(finger, "FINGER")), 0, 0, False))]
        case "stick", [axis, value]:
            return [(time, Stick(axis, min(_number(value, "VALUE", -1), 1)))]
        case "resize", [size]:
            return [(time, Resize(checked_size(size)))]
        case "screenshot", [_, *_] if rest.strip().lower().endswith(".png"):
            return [(time, Screenshot(folder / rest.strip()))]
        case "quit", []:
            return [(time, Close(insists=True))]
    raise InputError(f"write it as: TIME {verb} {_USAGE[verb]}".rstrip())


def _key(name: str, down: bool, actions: Collection[str]) -> Event:
    """A key or else, by its name, an action."""
    try:
        return Key(key_named(name), down)
    except InputError:
        if name.lower() not in actions:
            raise
    return Command(name.lower(), down)


def _number(text: str, meaning: str, low: float = -1e9) -> float:
    try:
        if low <= float(text) <= 1e9:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{meaning} must be a number from {low:g} to 1e9, not {excerpt(text)}.")
