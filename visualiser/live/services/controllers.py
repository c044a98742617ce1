"""MIDI controllers, and the knobs and buttons that the settings give to actions."""

from collections import deque
from typing import TYPE_CHECKING

from visualiser.core.runtime.recent import recalled
from visualiser.live.actions.table import ACTIONS
from visualiser.live.boundary import log
from visualiser.live.devices.midi_bytes import MidiMessage
from visualiser.live.input.events import Command, Event, Knobs, Level, Stick
from visualiser.live.services.service import Service
from visualiser.live.state import State

if TYPE_CHECKING:
    from visualiser.live.devices.midi import MidiInputs

_MOST_WAITING = 256


class Controllers(Service):
    """MIDI is opened when it is first needed, since that takes a while and may claim the ports."""

    def __init__(self, name: str | None) -> None:
        """With a `name`, that input is opened at once."""
        self._midi: MidiInputs | None = None
        self._messages: deque[MidiMessage] = deque(maxlen=4096)
        self._events: deque[Event] = deque(maxlen=_MOST_WAITING)
        self._notes: dict[tuple[int, int], float] = {}  # that are held, by channel and number
        self._read_at = -1.0
        self._is_needed = False
        if name is not None:
            self._open(name)

    @property
    def busy(self) -> bool:
        return bool(self._events or self._messages) or self._is_needed

    def next_event(self, state: State) -> Event | None:
        if self._midi and self._read_at != state.now:
            self._read_at = state.now
            self._messages += self._midi.take()
            if values := self._next_values():
                return Knobs(values)
        return self._events.popleft() if self._events else None

    def handle(self, state: State, event: Event) -> State:
        values = event.values if isinstance(event, Knobs) else {}
        values = event.as_knob if isinstance(event, Stick) else values
        for source, value in values.items():
            for name in _actions_by_source(state).get(source, ()):
                self._events += _events_of(name, source, value, state)
        return state

    def update(self, state: State) -> State:
        sources = [*state.sources, *_actions_by_source(state)]
        wants_midi = state.learning or any(source.startswith("midi ") for source in sources)
        if wants_midi and self._midi is None:
            self._open("")
        # An idle window sleeps too long for a knob, and only its own events wake it.
        self._is_needed = bool(sources or state.learning) and not state.after_hours
        return state

    def close(self, state: State) -> None:
        if self._midi:
            self._midi.close()
        self._midi = None

    def _open(self, name: str) -> None:
        from visualiser.live.devices.midi import MidiInputs  # it loads PortMidi

        self._midi = MidiInputs(name, lambda news: log.warning("%s", news))

    def _next_values(self) -> dict[str, float]:
        """Each source's latest value. A press and its release are given a frame each."""
        values: dict[str, float] = {}
        while self._messages:
            kind, channel, number, value = self._messages[0]
            source = f"midi {kind} {number}" if kind in ("cc", "note") else f"midi {kind}"
            last = values.get(f"{source} channel {channel}")
            if last is not None and _is_down(source, last) != _is_down(source, value):
                break
            self._messages.popleft()
            values |= {f"{source} channel {channel}": value, source: value}
            if kind == "note":
                self._notes = {
                    k: v for k, v in (self._notes | {(channel, number): value}).items() if v
                }
                own = (velocity for (on, _), velocity in self._notes.items() if on == channel)
                values[f"midi notes channel {channel}"] = max(own, default=0.0)
                values["midi notes"] = max(self._notes.values(), default=0.0)
        return values


def _actions_by_source(state: State) -> dict[str, list[str]]:
    def find() -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name, keys in state.keys.items():
            for source in (key for key in keys if " " in key):
                found.setdefault(source, []).append(name)
        return found

    return recalled(state.keys, "sources", find)


def _is_down(source: str, value: float) -> bool:
    return value > 0 if source.startswith("midi note") else value >= 0.5


def _events_of(name: str, source: str, value: float, state: State) -> list[Event]:
    action = ACTIONS[name]
    if action.knob:
        return [Level(name, action.knob(state, min(max(value, 0.0), 1.0)))]
    if source.startswith("osc ") and (action.private or name == "quit"):
        return []  # the port has no password
    is_down = _is_down(source, value)
    if any(action.thrust) or action.repeats:
        was_down = _is_down(source, state.knobs.get(source, 0.0))
        return [Command(name, is_down)] if is_down != was_down else []
    # Some buttons never send their release, but an axis sends many values on its way.
    is_new = not (source.startswith("pad ") and _is_down(source, state.knobs.get(source, 0.0)))
    return [Command(name, True), Command(name, False)] if is_down and is_new else []
