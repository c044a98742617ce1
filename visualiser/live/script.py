"""Scripts: timed key and mouse events, one to a line, such as "1.5 hold + 2"."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path

from visualiser.core.checks import checked_size
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import read_text
from visualiser.live.actions import ACTIONS, BY_KEY
from visualiser.live.events import Close, Event, Key, Pointer, Resize, Screenshot, Wheel

_USAGE = {
    "press": "KEY",
    "down": "KEY",
    "up": "KEY",
    "hold": "KEY SECONDS",
    "move": "X Y",
    "wheel": "NOTCHES",
    "resize": "WxH",
    "screenshot": "FILE.png",
    "quit": "",
}
# An action's name stands for its first key.
_KEYS = {action.name: action.keys[0] for action in ACTIONS} | {key: key for key in BY_KEY}
_KEYS |= {"esc": "escape", "plus": "+", "minus": "-"}


class Script:
    def __init__(self, events: Iterable[tuple[float, Event]] = ()) -> None:
        self._events = deque(sorted(events, key=lambda timed: timed[0]))

    @classmethod
    def read(cls, path: Path) -> "Script":
        events: list[tuple[float, Event]] = []
        for number, line in enumerate(read_text(path).splitlines(), 1):
            if line.strip() and not line.lstrip().startswith("#"):
                try:
                    events += _events_of(line.split(" #")[0], path.parent)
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


def _events_of(line: str, folder: Path) -> list[tuple[float, Event]]:
    when, verb, rest = (*line.split(maxsplit=2), "", "")[:3]
    time, verb = _number(when, "the time in seconds", 0), verb.lower()
    if verb not in _USAGE:
        raise InputError(f"there is no event {excerpt(verb)}. {suggest(verb, _USAGE)}")
    match verb, rest.split():
        case "press", [key]:
            return [(time, Key(_key(key), True)), (time, Key(_key(key), False))]
        case "down" | "up", [key]:
            return [(time, Key(_key(key), verb == "down"))]
        case "hold", [key, seconds]:
            end = time + _number(seconds, "SECONDS", 0)
            return [(time, Key(_key(key), True)), (end, Key(_key(key), False))]
        case "move", [x, y]:
            return [(time, Pointer(_number(x, "X"), _number(y, "Y")))]
        case "wheel", [notches]:
            return [(time, Wheel(_number(notches, "NOTCHES")))]
        case "resize", [size]:
            return [(time, Resize(checked_size(size)))]
        case "screenshot", [_, *_] if rest.strip().lower().endswith(".png"):
            return [(time, Screenshot(folder / rest.strip()))]
        case "quit", []:
            return [(time, Close())]
    raise InputError(f"write it as: TIME {verb} {_USAGE[verb]}".rstrip())


def _key(name: str) -> str:
    if name.lower() not in _KEYS:
        raise InputError(f"there is no key {excerpt(name)}. {suggest(name, _KEYS)}")
    return _KEYS[name.lower()]


def _number(text: str, meaning: str, low: float = -1e9) -> float:
    try:
        if low <= float(text) <= 1e9:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{meaning} must be a number from {low:g} to 1e9, not {excerpt(text)}.")
