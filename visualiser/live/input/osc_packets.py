"""Reading an OSC packet: one message, or a bundle of them with a time tag.

python-osc reads the messages. Its reader of bundles can loop for ever on a wrong size, and it logs
each type that it does not know, so bundles and types are checked here.
"""

import math
import re
import struct
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from pythonosc.osc_message import OscMessage
from pythonosc.parsing.osc_types import get_string

from visualiser.core.errors import InputError

MOST_MESSAGES = 1000  # in a packet

_BUNDLE = b"#bundle\0"
_DEEPEST = 8  # bundles within bundles
_LONGEST_MESSAGE = 8192  # bytes
_KNOWN_TYPES = re.compile(r",[ihfdsbrmtTFN\[\]]{0,256}")
_NTP_EPOCH = 2_208_988_800  # seconds from 1900 to 1970
_AT_ONCE = (0, 1)  # the standard has 1, and many senders write 0


class Message(NamedTuple):
    verb: str  # the first part of the address
    name: str  # the rest of the address, with dots for its slashes
    arguments: list[Any]
    delay: float = 0.0  # seconds from its coming until it is due
    address: str = ""  # as it was sent
    values: tuple[Any, ...] = ()  # all of its arguments


def messages_in(packet: bytes, now: float) -> list[Message]:
    """A packet's messages; any fault refuses it whole. `now` is in seconds since 1970."""
    parts = list(islice(_parts_of(packet, now, 0.0, _DEEPEST), MOST_MESSAGES + 1))
    if len(parts) > MOST_MESSAGES:
        raise InputError(f"it has more than the limit of {MOST_MESSAGES:,} messages.")
    return [_message(content, delay) for content, delay in parts if content]


def _parts_of(packet: bytes, now: float, delay: float, room: int) -> Iterator[tuple[bytes, float]]:
    """Each message's bytes, with its delay. An empty bundle counts as one, with no bytes."""
    if not packet.startswith(_BUNDLE):
        if not packet.startswith(b"/"):
            raise InputError("it is neither a message nor a bundle.")
        yield packet, delay
        return
    if len(packet) < 16 or not room:
        raise InputError(f"its bundle is cut short, or nested more than {_DEEPEST} deep.")
    delay = max(delay, _seconds_until(int.from_bytes(packet[8:16]), now))
    offset = 16
    if offset == len(packet):
        yield b"", delay
    while offset < len(packet):
        size = int.from_bytes(packet[offset : offset + 4])
        offset += 4 + size
        if offset > len(packet):
            raise InputError("its bundle gives a wrong size.")
        yield from _parts_of(packet[offset - size : offset], now, delay, room - 1)


def _seconds_until(tag: int, now: float) -> float:
    """A tag's seconds wrap round in 2036, so it means the nearest time that it can."""
    ahead = (tag / 2**32 - now - _NTP_EPOCH + 2**31) % 2**32 - 2**31
    return 0.0 if tag in _AT_ONCE else ahead


def _message(content: bytes, delay: float) -> Message:
    if len(content) > _LONGEST_MESSAGE:
        raise InputError(f"a message is longer than the limit of {_LONGEST_MESSAGE:,} bytes.")
    try:
        address, end = get_string(content, 0)
        known = not content[end:] or _KNOWN_TYPES.fullmatch(get_string(content, end)[0])
        values = [_tidied(each) for each in OscMessage(content).params] if known else None
    except Exception:  # the library has no one error for a malformed message
        raise InputError("it is malformed.") from None
    if values is None:
        raise InputError("it has an argument of an unknown type, or too many.")
    verb, *path = address.strip("/").split("/")
    if not path and values:  # the name may be the first argument instead
        return Message(verb, str(values[0]), values[1:], delay, address, tuple(values))
    return Message(verb, ".".join(path), values, delay, address, tuple(values))


def _tidied(argument: Any) -> Any:
    """OSC's floats have 32 bits; this turns 0.10000000149 back into 0.1."""
    fits = isinstance(argument, float) and math.isfinite(argument) and abs(argument) < 1e38
    if fits and struct.unpack("f", struct.pack("f", argument))[0] == argument:
        return float(str(np.float32(argument)))
    return argument
