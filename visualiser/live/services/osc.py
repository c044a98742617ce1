"""Remote control: OSC messages become events, in the order in which they came."""

import math
from bisect import bisect_right, insort
from collections import deque
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from visualiser.core import clock
from visualiser.core.errors import InputError, excerpt
from visualiser.core.parameters.toml import flattened
from visualiser.core.runtime.tasks import Failure, Task, attempt, checkpoint
from visualiser.live.actions.edits import checked_values, names_a_file, pinned
from visualiser.live.actions.playlist import entry_named
from visualiser.live.actions.table import ACTIONS
from visualiser.live.boundary import log
from visualiser.live.input.events import Command, Cue, Event, Knobs, Level, Open, Setting
from visualiser.live.input.osc_listener import MOST_WAITING, OscListener
from visualiser.live.input.osc_packets import Message
from visualiser.live.services.service import Service
from visualiser.live.state import State
from visualiser.scene.drives.controls import osc_source
from visualiser.scene.editing.editables import Editable, editables_in_layer
from visualiser.scene.layer_keys import split_key

Values = dict[str, Any]  # by dotted key

_VERBS = ("set", "action", "scene", "cue", "desk")
_LOG_EVERY = 2.0  # seconds
_FURTHEST_AHEAD = 3600  # seconds, for a time tag
# There is no password, so of the private actions it has only those that a performer needs.
_PRIVATE_BUT_ALLOWED = ("take", "fullscreen")


class _Check(NamedTuple):
    task: Task[Values]
    state: State  # that the values are checked against


class Remote(Service):
    """Turns OSC messages into events. Values are checked in a task, and later messages wait."""

    def __init__(self, address: str) -> None:
        self._logged_at = -math.inf
        self._unlogged = 0
        self.listener = OscListener(address, self._dropped)
        self._messages: deque[Message] = deque()
        self._later: list[tuple[float, Message]] = []  # in order, each with the time it is due
        self._events: deque[Event] = deque()
        self._wanted: dict[str, list[Any]] = {}  # the arguments for each key that is being checked
        self._check: _Check | None = None
        log.info("Listening for OSC on %s, port %d.", self.listener.host, self.listener.port)

    @property
    def busy(self) -> bool:
        return bool(self._messages or self._events or self._wanted or self._later)

    def next_event(self, state: State) -> Event | None:
        self._receive(state.now)
        while self._messages and not (self._events or self._wanted):
            self._take_up(state)
        if self._wanted:
            return self._setting(state)
        return self._events.popleft() if self._events else None

    def close(self, state: State) -> None:
        if self._check:
            self._check.task.cancel()

    def _receive(self, now: float) -> None:
        for message in self.listener.take():
            queue = self._later if message.delay > 0 else self._messages
            if message.delay > _FURTHEST_AHEAD:
                reason = "its time tag is over an hour ahead. Do the two clocks agree?"
                self._dropped("a bundle", InputError(reason))
            elif len(queue) >= MOST_WAITING:
                self._dropped("a message", InputError("too many are waiting."))
            elif message.delay > 0:
                insort(self._later, (now + message.delay, message), key=itemgetter(0))
            else:
                self._messages.append(message)
        due = bisect_right(self._later, now, key=itemgetter(0))
        self._messages.extend(message for _, message in self._later[:due])
        del self._later[:due]

    def _take_up(self, state: State) -> None:
        """Take the next message or, if it sets a value, all that follow it and do so too."""
        messages = self._messages
        if knobs := self._knobs(state):
            self._events.append(Knobs(knobs))
            return
        while messages and messages[0].verb == "set" and not _is_for_a_knob(messages[0], state):
            message = messages.popleft()
            [(name, _)] = flattened({message.name: None})
            self._wanted.pop(name, None)  # so that it moves to the end of the order
            self._wanted[name] = message.arguments
        if not self._wanted:
            try:
                self._events += _events_of(messages.popleft(), state)
            except InputError as error:
                self._dropped("a message", error)

    def _knobs(self, state: State) -> dict[str, float]:
        """Takes the messages for controls that come next. A press and its release stay apart."""
        knobs: dict[str, float] = {}
        while self._messages and _is_for_a_knob(message := self._messages[0], state):
            values = _knobs_in(message)
            if any(
                bool(knobs.get(source, value)) != bool(value) for source, value in values.items()
            ):
                break
            self._messages.popleft()
            knobs |= values
            is_new = state.knobs.keys().isdisjoint(values) and not state.learning
            if is_new and not _is_wanted(message, state):  # a later scene may want it
                reason = f"{message.address} is no control's address in this scene."
                self._dropped("a message", InputError(reason))
        return knobs

    def _setting(self, state: State) -> Setting | None:
        awaited = state.shown_at is None and not (state.fault or state.after_hours or state.choices)
        if awaited and any(split_key(key)[1].startswith("view.") for key in self._wanted):
            return None  # a view that is fitted has no numbers until the first picture
        if self._check is None:
            self._check = _Check(Task(partial(self._valid_values, state, self._wanted)), state)
        task, before = self._check
        if not task.done:
            return None
        self._check = None
        if state.showing == before.showing and _structure_of(state) != _structure_of(before):
            return None  # they must suit the scene as it is now, so they are checked again
        self._wanted = {}
        values = task.outcome()
        stale = state.showing != before.showing
        return None if stale or isinstance(values, Failure) else Setting(values)

    def _valid_values(self, state: State, wanted: dict[str, list[Any]]) -> Values:
        """All the values if they are valid together; or else each that suits those before it."""
        together = attempt(_checked, state, wanted)
        if not isinstance(together, Failure):
            return together
        valid: Values = {}
        for key, arguments in wanted.items():
            checkpoint()
            values = attempt(_checked, pinned(state, valid), {key: arguments})
            if isinstance(values, Failure):
                self._dropped(f"the value for {excerpt(key)}", values.error)
            else:
                valid |= values
        return valid

    def _dropped(self, what: str, error: Exception) -> None:
        """Log what has been dropped, but so seldom that no disk fills."""
        if clock.now() > self._logged_at + _LOG_EVERY:
            self._logged_at = clock.now()
            known = isinstance(error, InputError)
            reason = str(error) if known else "it is malformed, or names nothing here"
            others = f" So were {self._unlogged:,} others since the last." * bool(self._unlogged)
            log.warning("OSC: %s is dropped: %s%s", what, _one_line(reason), others)
            self._unlogged = 0
        else:
            self._unlogged += 1


def _structure_of(state: State) -> object:
    """All that decides whether a value is valid."""
    scene = state.scene
    fractals = {name: getattr(layer, "fractal", None) for name, layer in scene.layers.items()}
    return scene.fractal, scene.keyframes, fractals


def _one_line(text: str) -> str:
    """Text made safe for the log, so that a sender's words cannot forge a line of it."""
    return "".join(each if each.isprintable() else "?" for each in text[:200])


def _knobs_in(message: Message) -> dict[str, float]:
    """A bare address counts as 1."""
    return {
        osc_source(message.address[:200], place): float(value)
        for place, value in enumerate((message.values or (1,))[:9], 1)
        if isinstance(value, int | float) and math.isfinite(value)
    }


def _is_wanted(message: Message, state: State) -> bool:
    sources = _knobs_in(message).keys()
    is_bound = any(not sources.isdisjoint(keys) for keys in state.keys.values())
    return is_bound or not sources.isdisjoint(state.sources)


def _is_for_a_knob(message: Message, state: State) -> bool:
    """Any address can be a control's, even one that would have a meaning of its own."""
    if message.verb in _VERBS:
        return bool(state.sources) and not state.sources.isdisjoint(_knobs_in(message))
    return bool(_knobs_in(message))


def _events_of(message: Message, state: State) -> list[Event]:
    """The events of a message. A button sends 1 when it is pressed, and 0 when it is let go."""
    verb, name, arguments, *_ = message
    down = not arguments or bool(arguments[0])
    if verb in ("scene", "cue") and (entry := entry_named(state, name)):
        return [(Open if verb == "scene" else Cue)(entry.name)] if down else []
    if verb not in ("action", "desk") or name not in ACTIONS:
        raise InputError(f"/{verb}/{name} names no parameter, scene or action.")
    if ACTIONS[name].knob or (ACTIONS[name].level and verb == "desk" and arguments):
        if not (
            arguments and isinstance(arguments[0], int | float) and math.isfinite(arguments[0])
        ):
            raise InputError(f"/{verb}/{name} needs a number.")
        return [Level(name, float(arguments[0]))]
    if name in _PRIVATE_BUT_ALLOWED and state.kiosk:
        raise InputError(f"/action/{name} is not allowed in a kiosk.")
    if name == "quit" or (ACTIONS[name].private and name not in _PRIVATE_BUT_ALLOWED):
        raise InputError(f"/action/{name} is not allowed: OSC cannot quit, save, store or paste.")
    if arguments and any(ACTIONS[name].thrust):
        return [Command(name, down)]
    return [Command(name, True), Command(name, False)] if down else []


def _layers_in(key: str) -> tuple[str, ...]:
    """The names of the layers that a key lies in, from the outermost."""
    name, rest = split_key(key)
    return (name, *_layers_in(rest)) if name else ()


def _editables_at(state: State, path: tuple[str, ...]) -> list[Editable]:
    *outer, last = path or ("",)
    scene, time = state.scene, state.scene_time
    for name in outer:
        scene, time = scene.played(name, time), scene.layer_time(name, time)
    camera = None if outer else state.with_chosen(last).camera
    prefix = "".join(f"layers.{name}." for name in outer)
    rows = editables_in_layer(scene, last, time, camera)
    return [row._replace(key=prefix + row.key) for row in rows]


def _checked(state: State, wanted: dict[str, list[Any]]) -> Values:
    editables = []
    for path in {_layers_in(key) for key in wanted}:
        editables += _editables_at(state, path)
    rows = {(row.key, row.part): row for row in editables}
    values: Values = {}
    for key, arguments in wanted.items():
        stem, _, number = key.rpartition(".")
        if number.isdigit():
            row = rows[stem, int(number) - 1]
        else:
            row = rows.get((key, None)) or rows[key, 0]._replace(part=None)
        value: Any = arguments[0] if len(arguments) == 1 else arguments
        if isinstance(row.value, bool):
            value = bool(value)
        elif row.takes_whole_numbers:
            value = round(value)
        if names_a_file(row.key, value):
            raise InputError("it may not name a file.")
        row = row._replace(key_value=values.get(row.key, row.key_value))
        values[row.key] = row.key_value_with(value)
    return checked_values(state, values)
