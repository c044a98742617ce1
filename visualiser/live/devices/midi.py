"""Messages from MIDI controllers, which may be plugged in and pulled out at any time."""

import os.path

from visualiser.core.errors import InputError
from visualiser.live.devices.device_process import DeviceProcess, Tell, listed_by
from visualiser.live.devices.midi_bytes import MidiMessage as MidiMessage

_KEPT = 1024  # messages: a second of all that a MIDI cable can carry


def midi_names() -> list[str]:
    """The MIDI inputs. It waits for a process: not for every frame."""
    return listed_by("midi_process").get("inputs", [])


class MidiInputs:
    def __init__(self, name: str, tell: Tell) -> None:
        """`name` is "" for all inputs, part of their names, or the path of a device or a pipe."""
        if "/" in name and (os.path.isfile(name) or os.path.isdir(name)):  # noqa: PTH112, PTH113
            raise InputError(
                f"{name}: is neither a MIDI device, such as /dev/snd/midiC1D0, nor a named pipe."
            )
        self._process = DeviceProcess("midi_process", name, "MIDI input", tell, _KEPT)

    def take(self) -> list[MidiMessage]:
        """The messages since the last call, in order; only the latest, if there are very many."""
        return self._process.exchange()

    def close(self) -> None:
        self._process.close()
