"""The pipes between the live loop and a device's process, as that process sees them."""

import json
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from threading import Lock, Thread
from typing import Any, NamedTuple

DEVICE = "device"  # the topic that says whether the device is connected


class Report(NamedTuple):
    """How things stand. It may be sent at every retry: the loop tells only of a change."""

    topic: str
    works: bool
    sentence: str = ""


class LoopPipe:
    def __init__(
        self, obey: Callable[[Any], object] = print, at_end: Callable[[], object] = tuple
    ) -> None:
        """Calls `obey` with each order. When the loop closes or dies, the process ends."""
        self._file = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # PortMidi prints to standard output
        self._lock = Lock()
        Thread(target=_listen, args=(obey, at_end), daemon=True).start()

    def send(self, message: object) -> None:
        with self._lock:
            self._file.write(packed(message))
            self._file.flush()


def run(serve: Callable[[str], None], listing: Callable[[], dict[str, list[str]]]) -> None:
    """A device module's main function: it serves the device that is named, or lists them all."""
    if sys.argv[1:]:
        serve(json.loads(sys.argv[1]))
    else:
        print("\n" + json.dumps(listing()), flush=True)
    os._exit(0)  # with no wait for a driver's threads


def offered(names: list[str]) -> str:
    """The end of a sentence that says which devices there are."""
    return "there are " + ", ".join(f"'{name}'" for name in names) if names else "there are none"


def packed(message: object) -> bytes:
    body = pickle.dumps(message)
    return len(body).to_bytes(4) + body


def unpacked(data: bytearray) -> Iterator[Any]:
    """Takes the whole messages off the front of `data`."""
    while len(data) >= (end := 4 + int.from_bytes(data[:4])):
        message = pickle.loads(data[4:end])
        del data[:end]
        yield message


def _listen(obey: Callable[[Any], object], at_end: Callable[[], object]) -> None:
    unread = bytearray()
    try:
        while data := os.read(0, 1 << 16):
            unread += data
            for order in unpacked(unread):
                obey(order)
        at_end()
    finally:
        os._exit(0)
