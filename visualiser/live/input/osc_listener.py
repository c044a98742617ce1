"""Receiving OSC on a thread of its own, at a limited rate, so that no sender can cost a frame."""

import math
import re
import socket
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from pythonosc.osc_packet import OscPacket

from visualiser.core.errors import InputError, excerpt

_LARGEST_PACKET = 2048  # bytes
_ROUND = 1 / 40  # seconds
_PACKETS = 24  # in a round
_MESSAGES = 24  # in a packet
_WAITING = 128  # packets; beyond that the oldest are lost


class Message(NamedTuple):
    verb: str
    name: str  # the rest of the address, with dots for its slashes
    arguments: list[Any]


class OscListener:
    def __init__(self, address: str, dropped: Callable[[str, Exception], None]) -> None:
        """`dropped` is told of what cannot be read."""
        self._socket = _listening(address)
        self._dropped = dropped
        self.host, self.port = self._socket.getsockname()[:2]
        self._packets: deque[list[Message]] = deque(maxlen=_WAITING)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._listen, name="osc", daemon=True)
        self._thread.start()

    def take(self) -> list[Message]:
        """What has come, in order. A bundle comes whole."""
        return [message for _ in range(len(self._packets)) for message in self._packets.popleft()]

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._socket.close()

    def _listen(self) -> None:
        while not self._closing.wait(_ROUND):
            with suppress(OSError):  # there is nothing more to read
                for _ in range(_PACKETS):
                    self._read(self._socket.recv(_LARGEST_PACKET))

    def _read(self, packet: bytes) -> None:
        try:
            timed = OscPacket(packet).messages[:_MESSAGES]
            self._packets.append([_message(t.message.address, t.message.params) for t in timed])
        except Exception as error:  # the library has no one error for a malformed packet
            self._dropped("a packet", error)


def _message(address: str, arguments: list[Any]) -> Message:
    verb, *path = address.strip("/").split("/")
    values = [_tidied(argument) for argument in arguments]
    if not path and values:  # the name may be the first argument instead
        return Message(verb, str(values[0]), values[1:])
    return Message(verb, ".".join(path), values)


def _tidied(argument: Any) -> Any:
    """OSC's floats have 32 bits; this turns 0.10000000149 back into 0.1."""
    if (
        isinstance(argument, float)
        and math.isfinite(argument)
        and float(np.float32(argument)) == argument
    ):
        return float(str(np.float32(argument)))
    return argument


def _listening(address: str) -> socket.socket:
    host, _, port = address.rpartition(":")
    if not re.fullmatch(r"[0-9]{1,5}", port) or int(port) > 65535:
        raise InputError(
            "osc: must be a port, or a host and a port such as 0.0.0.0:9000, not"
            f" {excerpt(address)}."
        )
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**15)  # a flood leaves no backlog
        listener.bind((host.strip("[]") or "127.0.0.1", int(port)))
    except (OSError, UnicodeError) as error:
        listener.close()
        raise InputError(
            f"osc: cannot listen on {excerpt(address)}: {getattr(error, 'strerror', error)}."
        ) from error
    listener.setblocking(False)
    return listener
