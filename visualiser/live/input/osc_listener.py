"""Receiving OSC on a thread of its own, at a limited rate, so that no sender can cost a frame."""

import re
import socket
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from visualiser.core.errors import InputError, excerpt
from visualiser.live.input.osc_packets import MOST_MESSAGES, Message, messages_in

MOST_WAITING = 2 * MOST_MESSAGES

_LARGEST_PACKET = 2**16  # bytes; UDP has none larger
_ROUND = 1 / 40  # seconds
_MESSAGES = 25  # that are read in a round, on average
_MESSAGE_BYTES = 64  # a longer message counts as several
_BURST = MOST_MESSAGES  # messages that may come at once after a quiet spell


class OscListener:
    def __init__(self, address: str, dropped: Callable[[str, Exception], None]) -> None:
        """`dropped` is told of what cannot be read, or finds no room."""
        self._socket = _listening(address)
        self._dropped = dropped
        self.host, self.port = self._socket.getsockname()[:2]
        self._packets: deque[list[Message]] = deque()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._listen, name="osc", daemon=True)
        self._thread.start()

    def take(self) -> list[Message]:
        """The messages that have come, in order. A bundle comes whole."""
        return [message for _ in range(len(self._packets)) for message in self._packets.popleft()]

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._socket.close()

    def _listen(self) -> None:
        credit = _BURST
        while not self._closing.wait(_ROUND):
            credit = min(credit + _MESSAGES, _BURST)
            with suppress(OSError):  # there is nothing more to read
                while credit > 0:
                    packet = self._socket.recv(_LARGEST_PACKET)
                    credit -= max(self._read(packet), len(packet) // _MESSAGE_BYTES, 1)
                self._dropped("a part of a flood", InputError("over 1,000 messages a second."))

    def _read(self, packet: bytes) -> int:
        """Queue a packet's messages, and give their number."""
        try:
            messages = messages_in(packet, time.time())
        except InputError as error:
            self._dropped("a packet", error)
            return 0
        if len(self._packets) < MOST_WAITING:
            self._packets.append(messages)
        else:
            self._dropped("a packet", InputError("too many are waiting."))
        return len(messages)


def _listening(address: str) -> socket.socket:
    host, _, port = address.rpartition(":")
    if not re.fullmatch(r"[0-9]{1,5}", port) or int(port) > 65535:
        raise InputError(
            "osc: must be a port, or a host and a port such as 0.0.0.0:9000, not"
            f" {excerpt(address)}."
        )
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**17)  # a flood leaves little
        listener.bind((host.strip("[]") or "127.0.0.1", int(port)))
    except (OSError, UnicodeError) as error:
        listener.close()
        raise InputError(
            f"osc: cannot listen on {excerpt(address)}: {getattr(error, 'strerror', error)}."
        ) from error
    listener.setblocking(False)
    return listener
