"""MIDI 1.0's stream of bytes, as the messages that can move a control."""

from typing import Literal, NamedTuple

_DATA_BYTES = {0x8: 2, 0x9: 2, 0xA: 2, 0xB: 2, 0xC: 1, 0xD: 1, 0xE: 2}  # by a status's upper half


class MidiMessage(NamedTuple):
    kind: Literal["cc", "note", "bend", "pressure"]
    channel: int  # 1 to 16
    number: int  # the controller or the note; 0 for bend and pressure
    value: float  # 0 to 1. A note's is its velocity, and 0 when it ends; a bend's rest is 0.5


class MidiParser:
    """Bytes may come in pieces of any size. What is not understood is left out."""

    def __init__(self) -> None:
        self._status = 0  # the last one, which holds for the messages that follow it
        self._data: list[int] = []

    def feed(self, data: bytes) -> list[MidiMessage]:
        messages = []
        for byte in data:
            if byte >= 0xF8:  # real time: it may come inside any message, and changes nothing
                continue
            if byte >= 0x80:
                self._status = byte
                self._data = []
            elif length := _DATA_BYTES.get(self._status >> 4):  # none in SysEx and its like
                self._data.append(byte)
                if len(self._data) == length:
                    messages.append(_message(self._status, *self._data))
                    self._data = []
        return [message for message in messages if message]


def _message(status: int, first: int, second: int = 0) -> MidiMessage | None:
    channel = (status & 0xF) + 1
    match status >> 4:
        case 0x8:
            return MidiMessage("note", channel, first, 0.0)
        case 0x9:
            return MidiMessage("note", channel, first, second / 127)
        case 0xA:  # one key's pressure, which is all that many pads send
            return MidiMessage("pressure", channel, 0, second / 127)
        case 0xB:
            return MidiMessage("cc", channel, first, second / 127)
        case 0xD:
            return MidiMessage("pressure", channel, 0, first / 127)
        case 0xE:
            bend = (second << 7 | first) - 8192  # from -8192 to 8191
            return MidiMessage("bend", channel, 0, 0.5 + bend / (16382 if bend > 0 else 16384))
    return None
