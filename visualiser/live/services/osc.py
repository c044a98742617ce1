"""Remote control by OSC. Messages are read and checked on a thread of their own, at a limited rate,
so that no sender can cost a frame."""

import logging
import math
import re
import socket
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from pythonosc.osc_packet import OscPacket

from visualiser.core.errors import InputError, excerpt
from visualiser.live.actions.edits import checked_values, dials
from visualiser.live.actions.table import ACTIONS
from visualiser.live.input.events import Command, Event, Setting
from visualiser.live.services.service import Service
from visualiser.live.state import State

log = logging.getLogger("visualiser.show")

_LOG_EVERY = 2.0  # seconds
_LARGEST_PACKET = 2048  # bytes
_ROUND, _PACKETS, _KEYS = 1 / 40, 24, 6  # seconds, and the most that are taken up in one round
_FORBIDDEN = {name for name, action in ACTIONS.items() if action.private} | {"quit"}
_FILE_LIKE = re.compile(r"[./\\]")


class Remote(Service):
    def __init__(self, address: str) -> None:
        self._socket = _listening(address)
        self.port: int = self._socket.getsockname()[1]
        self._state: State | None = None
        self._events: deque[Event] = deque(maxlen=32)
        self._wanted: dict[str, list[Any]] = {}  # by key; the newest replaces an older one
        self._scene: str | None = None
        self._logged_at = -math.inf
        log.info("Listening for OSC on %s, port %d.", *self._socket.getsockname()[:2])
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._listen, name="osc", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._socket.close()

    def events(self) -> list[Event]:
        return [self._events.popleft() for _ in range(min(len(self._events), 4))]

    def update(self, state: State) -> State:
        name, self._scene = self._scene, None
        entry = (
            next((entry for entry in state.playlist if entry.name == name), None) if name else None
        )
        self._state = state.opening(entry) if entry else state
        return self._state

    def _listen(self) -> None:
        while not self._closing.wait(_ROUND):
            with suppress(OSError):  # there is nothing more to read
                for _ in range(_PACKETS):
                    packet = self._socket.recv(_LARGEST_PACKET)
                    with self._dropping("a packet"):
                        for timed in OscPacket(packet).messages[:_PACKETS]:
                            self._take(timed.message.address, timed.message.params)
            for key in list(self._wanted)[:_KEYS]:
                with self._dropping(f"the value for {excerpt(key)}"):
                    self._set(key, self._wanted.pop(key))

    @contextmanager
    def _dropping(self, what: str) -> Iterator[None]:
        """Whatever is wrong with a message, it is dropped. So few are logged that no disk fills."""
        try:
            yield
        except Exception as error:
            if time.monotonic() > self._logged_at + _LOG_EVERY:
                self._logged_at = time.monotonic()
                reason = (
                    error
                    if isinstance(error, InputError)
                    else "it is malformed, or names nothing here"
                )
                log.warning("OSC: %s is dropped: %s", what, excerpt(str(reason), 200))

    def _take(self, address: str, arguments: list[Any]) -> None:
        verb, *path = address.strip("/").split("/")
        if not path:  # the name may be the first argument instead
            path, arguments = [str(arguments[0])], arguments[1:]
        name = ".".join(path)
        if verb == "set" and (name in self._wanted or len(self._wanted) < 64):
            self._wanted[name] = arguments
        elif verb == "scene" and self._state and any(e.name == name for e in self._state.playlist):
            self._scene = name
        elif verb == "action" and name in ACTIONS and name not in _FORBIDDEN:
            down = not arguments or bool(arguments[0])
            held = arguments and any(ACTIONS[name].thrust)
            self._events.extend(
                [Command(name, down)]
                if held
                else [Command(name, True), Command(name, False)] * down
            )
        else:
            raise InputError(f"{address} names no parameter, scene or action that it may.")

    def _set(self, key: str, arguments: list[Any]) -> None:
        state, values = self._state, list(map(_tidied, arguments))
        assert state is not None
        key = key.replace("color", "colour")
        stem, _, number = key.rpartition(".")
        rows = {(dial.key, dial.part): dial for dial in dials(state)}
        dial = (
            rows[stem, int(number) - 1]
            if number.isdigit()
            else rows.get((key, None)) or rows[key, 0]._replace(part=None)
        )
        value: Any = values[0] if len(values) == 1 else values
        if isinstance(dial.value, bool):
            value = bool(value)
        elif type(dial.value) is int or (
            dial.value is None and "int" in str(dial.declared.annotation)
        ):
            value = round(value)
        if dial.key == "colour.palette" and isinstance(value, str) and _FILE_LIKE.search(value):
            return
        self._events.append(
            Setting(checked_values(state, {dial.key: dial.holding(value)}), state.showing)
        )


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
