"""The PortMidi that comes with pygame. pygame's own wrapper never closes an input."""

import ctypes
import os
import sys
from contextlib import suppress
from ctypes import POINTER, byref, c_char_p, c_int, c_uint32, c_void_p
from pathlib import Path

from visualiser.live.devices.pygame_libraries import load_library

_EVENTS = 1024  # that an input holds between reads
_SYSTEM_MESSAGES = 0xFFFF  # as a filter: the clock, active sensing, SysEx and the like


class _DeviceInfo(ctypes.Structure):
    _fields_ = (("version", c_int), ("system", c_char_p), ("name", c_char_p), ("input", c_int))


class PortMidi:
    def __init__(self) -> None:
        os.environ.setdefault("ALSA_CONFIG_PATH", str(Path(__file__).with_name("sequencer.conf")))
        self._library = load_library("portmidi.dll", "pypm")
        self._library.Pm_GetDeviceInfo.restype = POINTER(_DeviceInfo)
        self._streams: list[c_void_p] = []
        self._events = (c_uint32 * (2 * _EVENTS))()  # each a message and its time

    def scan(self) -> dict[int, str]:
        """The inputs' names by their numbers. PortMidi must start afresh, which closes them all."""
        while self._streams:
            self._library.Pm_Close(self._streams.pop())
        self._library.Pm_Terminate()
        self._library.Pm_Initialize()
        count = self._library.Pm_CountDevices()
        devices = enumerate(self._library.Pm_GetDeviceInfo(index)[0] for index in range(count))
        return {index: each.name.decode(errors="replace") for index, each in devices if each.input}

    def open(self, index: int) -> bool:
        stream = c_void_p()
        if self._library.Pm_OpenInput(byref(stream), index, None, _EVENTS, None, None) < 0:
            return False
        self._library.Pm_SetFilter(stream, _SYSTEM_MESSAGES)
        self._streams.append(stream)
        return True

    def read(self) -> bytes:
        """What the open inputs have had. Each message has its status, and is padded to 3 bytes."""
        data = b""
        for stream in self._streams:
            count = max(self._library.Pm_Read(stream, self._events, _EVENTS), 0)  # < 0: overflow
            data += b"".join(
                word.to_bytes(4, "little")[:3] for word in self._events[: 2 * count : 2]
            )
        return data

    def has_system(self) -> bool:
        return sys.platform != "linux" or os.access("/dev/snd/seq", os.R_OK | os.W_OK)

    def wiring(self) -> list[bytes] | None:
        """Lines that change when a port or a connection does. None where there is no such list."""
        with suppress(OSError):
            lines = Path("/proc/asound/seq/clients").read_bytes().splitlines()
            starts = (b"Client ", b"Port ", b"Connect")  # the rest are counts, which always change
            return [line for line in lines if line.lstrip().startswith(starts)]
        return None
