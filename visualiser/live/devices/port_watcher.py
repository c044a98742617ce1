"""Keeps the wanted MIDI inputs open as they come and go.

PortMidi sees a new input only by closing all and starting afresh, and misses what is sent in that
moment. So a scan waits for a rest in the messages, and on Linux for a change in ALSA's wiring.
"""

import math
from collections.abc import Callable

from visualiser.live.devices.loop_pipe import DEVICE, Report, offered
from visualiser.live.devices.midi_bytes import MidiParser
from visualiser.live.devices.port_midi import PortMidi

_LOOK_EVERY = 0.25  # seconds
_REST = 0.5  # seconds without a message, after which no knob is being turned
_LONGEST_WAIT = 5.0  # seconds that a known change waits for a rest: a sensor may never give one
_BLIND_SCAN_EVERY = 2.0  # seconds, where changes cannot be seen


class PortWatcher:
    def __init__(self, ports: PortMidi, name: str, send: Callable[[object], None]) -> None:
        """`send` is given the messages of the inputs whose names hold `name`, and `Report`s."""
        self.scans = 0
        self.listening: set[str] = set()
        self._ports = ports
        self._name = name
        self._send = send
        self._wiring: list[bytes] | None = None
        self._ever_opened = False  # after that, each input is reported by its own name
        self._changed_at = math.inf
        self._looked_at = self._scanned_at = self._heard_at = -math.inf

    def step(self, now: float) -> None:
        looks = now >= self._looked_at + _LOOK_EVERY
        if looks:
            self._looked_at = now
            self._send(None)  # a sign of life
            if self._ports.wiring() != self._wiring:
                self._changed_at = min(self._changed_at, now)
        data = self._ports.read()
        for start in range(0, len(data), 3):
            # Only the first: padding would be read as a second message.
            for message in MidiParser().feed(data[start : start + 3])[:1]:
                self._heard_at = now
                self._send(message)
        blind = self._wiring is None or not self.listening
        due = now >= self._changed_at or (blind and now >= self._scanned_at + _BLIND_SCAN_EVERY)
        at_rest = now >= self._heard_at + _REST
        if looks and ((due and at_rest) or now >= self._changed_at + _LONGEST_WAIT):
            self._scan(now)

    def _scan(self, now: float) -> None:
        inputs = self._ports.scan()
        part = self._name.casefold()
        wanted = {index: name for index, name in inputs.items() if part in name.casefold()}
        opened = {name for index, name in wanted.items() if self._ports.open(index)}
        wiring = self._ports.wiring()
        # What was plugged in during this scan is in the wiring, but not open: so scan once more.
        self._changed_at = now + 1 if wiring != self._wiring else math.inf
        self._wiring = wiring
        self._scanned_at = now
        self.scans += 1
        self._report(list(inputs.values()), set(wanted.values()), opened)
        self.listening = opened

    def _report(self, names: list[str], wanted: set[str], opened: set[str]) -> None:
        for name in sorted(wanted | self.listening):
            fault = "cannot be opened" if name in wanted else "has been pulled out"
            state = "is connected again" if name in opened else fault
            self._send(Report(f"port {name}", name in opened, f"The MIDI input '{name}' {state}."))
        if opened:
            listed = ", ".join(f"'{name}'" for name in sorted(opened))
            self._send(Report(DEVICE, True, f"Listening to MIDI from {listed}."))
        elif not names and not self._ports.has_system():
            sentence = "There is no MIDI system: ALSA's sequencer, /dev/snd/seq, cannot be opened."
            self._send(Report(DEVICE, False, sentence))
        elif not wanted and not self._ever_opened:
            which = f" has '{self._name}' in its name" if self._name else " is plugged in"
            self._send(Report(DEVICE, False, f"No MIDI input{which}; {offered(names)}."))
        self._ever_opened |= bool(opened)
