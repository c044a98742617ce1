"""Scripts: timed key and mouse events, one to a line, such as "1.5 hold + 2"."""

import math
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import read_text
from visualiser.core.parameters.checks import checked_size
from visualiser.live.input import events
from visualiser.live.input.events import Event
from visualiser.live.input.key_names import key_named
from visualiser.scene.drives.controls import source_named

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
    "knob": "SOURCE VALUE",
    "cue": "SCENE",
    "desk": "LEVEL VALUE",
    "resize": "WxH",
    "screenshot": "FILE.png",
    "quit": "",
}


class TimedEvent(NamedTuple):
    time: float
    event: Event


class Script:
    def __init__(self, timed: Iterable[tuple[float, Event]] = ()) -> None:
        self._events = deque(sorted(map(TimedEvent._make, timed), key=lambda each: each.time))

    @classmethod
    def read(cls, path: Path, actions: Collection[str]) -> "Script":
        """Read a script. Any of the `actions` may be named instead of a key."""
        timed: list[TimedEvent] = []
        for number, line in enumerate(read_text(path).splitlines(), 1):
            if line.strip() and not line.lstrip().startswith("#"):
                try:
                    timed += _events_of(line.split(" #")[0], path.parent, actions)
                except InputError as error:
                    raise InputError(f"{path}: line {number}: {error}") from None
        return cls(timed)

    @property
    def end(self) -> float:
        return self._events[-1].time if self._events else 0.0

    @property
    def next_time(self) -> float:
        return self._events[0].time if self._events else math.inf

    def due(self, now: float) -> Iterator[Event]:
        while self.next_time <= now:
            yield self._events.popleft().event


def _events_of(line: str, folder: Path, actions: Collection[str]) -> list[TimedEvent]:
    when, verb, rest = (*line.split(maxsplit=2), "", "")[:3]
    time = _number(when, "the time in seconds", 0)
    verb = verb.lower()
    if verb not in _USAGE:
        raise InputError(f"there is no event {excerpt(verb)}. {suggest(verb, _USAGE)}")
    match verb, rest.split():
        case "press", [key]:
            return [TimedEvent(time, _key(key, down, actions)) for down in (True, False)]
        case "hold", [key, seconds]:
            end = time + _number(seconds, "SECONDS", 0)
            down, up = _key(key, True, actions), _key(key, False, actions)
            return [TimedEvent(time, down), TimedEvent(end, up)]
    return [TimedEvent(time, _single_event(verb, rest.strip(), folder, actions))]


def _single_event(verb: str, rest: str, folder: Path, actions: Collection[str]) -> Event:
    match verb, rest.split():
        case "down" | "up", [key]:
            return _key(key, verb == "down", actions)
        case "move", [x, y]:
            return events.Pointer(_number(x, "X"), _number(y, "Y"))
        case "wheel", [notches]:
            return events.Wheel(_number(notches, "NOTCHES"))
        case "type", [_, *_]:
            return events.Text(rest)
        case "drop", [_, *_]:
            return events.Drop(folder / rest)
        case "touch", [finger, x, y]:
            number = int(_number(finger, "FINGER"))
            return events.Finger(number, _number(x, "X"), _number(y, "Y"), down=True)
        case "lift", [finger]:
            return events.Finger(int(_number(finger, "FINGER")), 0, 0, down=False)
        case "stick", [axis, value]:
            return events.Stick(axis, min(_number(value, "VALUE", -1), 1))
        case "knob", [_, *_, value]:
            return events.Knobs({_source(rest.rpartition(" ")[0]): _number(value, "VALUE")})
        case "cue", [_, *_]:
            return events.Cue(rest)
        case "desk", [name, value] if name.lower() in actions:
            return events.Level(name.lower(), _number(value, "VALUE"))
        case "resize", [size]:
            return events.Resize(checked_size(size))
        case "screenshot", [_, *_] if rest.lower().endswith(".png"):
            return events.Screenshot(folder / rest)
        case "quit", []:
            return events.Close(insists=True)
    raise InputError(f"write it as: TIME {verb} {_USAGE[verb]}".rstrip())


def _key(name: str, down: bool, actions: Collection[str]) -> Event:
    """The event of a key or, if there is no such key, of the action of that name."""
    try:
        return events.Key(key_named(name), down)
    except InputError:
        if name.lower() not in actions:
            raise
    return events.Command(name.lower(), down)


def _source(text: str) -> str:
    try:
        return source_named(text)
    except ValueError as error:
        raise InputError(f"SOURCE: {error}") from None


def _number(text: str, meaning: str, low: float = -1e9) -> float:
    try:
        if low <= float(text) <= 1e9:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{meaning} must be a number from {low:g} to 1e9, not {excerpt(text)}.")
