"""The process that listens for `MidiInputs`: through PortMidi, or to the raw bytes of a path."""

import os
import select
import stat
import time
from pathlib import Path

from visualiser.live.devices.loop_pipe import DEVICE, LoopPipe, Report, run
from visualiser.live.devices.midi_bytes import MidiParser
from visualiser.live.devices.port_midi import PortMidi
from visualiser.live.devices.port_watcher import PortWatcher

_PAUSE = 0.002  # seconds between reads
_SCANS = 1000  # then the process ends, and with it the names that PortMidi leaks at each


def _serve(name: str) -> None:
    pipe = LoopPipe()
    while "/" in name:
        try:
            reason = _read_raw(Path(name), pipe)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or str(error)
        pipe.send(Report(DEVICE, False, f"The MIDI input {name} cannot be read: {reason}."))
        time.sleep(0.5)
    watcher = PortWatcher(PortMidi(), name, pipe.send)
    while watcher.scans < _SCANS:
        watcher.step(time.monotonic())
        time.sleep(_PAUSE if watcher.listening else 0.1)


def _read_raw(path: Path, pipe: LoopPipe) -> str:
    """Pass on what a device or a named pipe gives, until it is lost. Returns the reason."""
    mode = path.stat().st_mode
    if not stat.S_ISCHR(mode) and not stat.S_ISFIFO(mode):
        return "it is neither a device nor a named pipe"
    parser = MidiParser()
    file = os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY)
    reported = 0.0
    try:
        while os.path.samestat(os.fstat(file), path.stat()):
            if select.select([file], [], [], 0.1)[0]:
                data = os.read(file, 256)
                if not data and stat.S_ISCHR(mode):
                    return "it has ended"
                for message in parser.feed(data):
                    pipe.send(message)
                time.sleep(_PAUSE if data else 5 * _PAUSE)  # a pipe with no writer is always ready
            if time.monotonic() > reported + 1:
                reported = time.monotonic()
                pipe.send(Report(DEVICE, True, f"Listening to the MIDI input {path}."))
    finally:
        os.close(file)
    return "it has been replaced"


if __name__ == "__main__":
    run(_serve, lambda: {"inputs": list(PortMidi().scan().values())})
