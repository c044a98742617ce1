"""SDL's sound devices, for a device's own process. Only its audio is started: no events, and so
no signal handlers."""

import ctypes
import os
import time
from collections.abc import Callable
from ctypes import POINTER, byref, c_char_p, c_int, c_uint8, c_uint16, c_uint32, c_void_p
from dataclasses import dataclass

from visualiser.live.devices.loop_pipe import DEVICE, LoopPipe, Report
from visualiser.live.devices.pygame_libraries import load_library

RATE = 48_000

_FLOAT32 = 0x8120  # AUDIO_F32LSB
_PLAYING = 1  # SDL_AUDIO_PLAYING
_TRIES = 100  # then the process ends, and with it whatever the drivers have leaked
_STALLED_AFTER = 30  # tenths of a second without a block
_Callback = ctypes.CFUNCTYPE(None, c_void_p, c_void_p, c_int)


class _AudioSpec(ctypes.Structure):
    _fields_ = (
        ("freq", c_int),
        ("format", c_uint16),
        ("channels", c_uint8),
        ("silence", c_uint8),
        ("samples", c_uint16),
        ("padding", c_uint16),
        ("size", c_uint32),
        ("callback", _Callback),
        ("userdata", c_void_p),
    )


@dataclass(frozen=True)
class Stream:
    """What is wanted of a device, and what to say of it."""

    is_input: bool
    channels: int
    block: int  # samples
    on_block: Callable[[int, int], None]  # given the address and the bytes of 32-bit floats
    choose: Callable[[], str | None]  # the device's name; "" for the default; None if it is absent
    missing: Callable[[], str]
    found: Callable[[str], str]


class SdlAudio:
    def __init__(self) -> None:
        os.environ.setdefault("SDL_AUDIO_INCLUDE_MONITORS", "1")
        os.environ.setdefault("SDL_AUDIO_DEVICE_APP_NAME", "visualiser")
        self._sdl = load_library("SDL2.dll", "display")
        self._sdl.SDL_GetAudioDeviceName.restype = c_char_p
        self._sdl.SDL_GetCurrentAudioDriver.restype = c_char_p
        self._sdl.SDL_GetDefaultAudioInfo.argtypes = [POINTER(c_char_p), c_void_p, c_int]
        # Once one has worked no other is tried: ALSA would take the card from a restarting server.
        self._proven_driver: bytes | None = None
        self._blocks = 0

    @property
    def driver(self) -> bytes | None:
        return self._sdl.SDL_GetCurrentAudioDriver()

    def start(self) -> bool:
        """Close any device, and connect to the sound system afresh."""
        return bool(self._sdl.SDL_AudioInit(self._proven_driver) == 0)

    def names(self, is_input: bool) -> list[str]:
        count = self._sdl.SDL_GetNumAudioDevices(is_input)
        names = (self._sdl.SDL_GetAudioDeviceName(index, is_input) for index in range(count))
        return [name.decode(errors="replace") for name in names if name]

    def default_output(self) -> str:
        name = c_char_p()
        self._sdl.SDL_GetDefaultAudioInfo(byref(name), byref(_AudioSpec()), False)
        found = (name.value or b"").decode(errors="replace")
        self._sdl.SDL_free(name)
        return found

    def keep_open(self, stream: Stream, pipe: LoopPipe) -> None:
        """Run the stream whenever its device is there, and report how it stands."""
        for _ in range(_TRIES):
            name = stream.choose() if self.start() else None
            if name is None or self._run(stream, name, pipe):
                if name is not None:
                    self.start()  # or the list of devices would still be a dead server's
                pipe.send(Report(DEVICE, False, stream.missing()))
            self._sdl.SDL_AudioQuit()
            time.sleep(0.5)

    def _run(self, stream: Stream, name: str, pipe: LoopPipe) -> bool:
        """Run the stream until it fails or another device is chosen. Says whether it failed."""
        sdl = self._sdl

        def on_block(_: int, address: int, size: int) -> None:
            if sdl.SDL_GetAudioDeviceStatus(device) == _PLAYING:  # a lost input gives silence
                self._blocks += 1
                stream.on_block(address, size)

        spec = _AudioSpec(RATE, _FLOAT32, stream.channels, samples=stream.block)
        spec.callback = self._callback = _Callback(on_block)  # kept until the device is closed
        # A stream on a named device is one that PulseAudio may not move to another.
        device = sdl.SDL_OpenAudioDevice(
            name.encode() or None, stream.is_input, byref(spec), None, 0
        )
        if not device:
            return True
        sdl.SDL_PauseAudioDevice(device, False)
        stalled = 0
        while stalled < _STALLED_AFTER:
            self._blocks = 0
            time.sleep(0.1)
            if sdl.SDL_GetAudioDeviceStatus(device) != _PLAYING:
                return True
            if name and stream.choose() not in (name, None):
                return False
            stalled = 0 if self._blocks else stalled + 1
            if self._blocks:
                self._proven_driver = self.driver
                pipe.send(Report(DEVICE, True, stream.found(name)))
        pipe.send(Report(DEVICE, False, stream.missing()))
        os._exit(0)  # SDL would wait for ever to close a stalled device; the loop starts another
