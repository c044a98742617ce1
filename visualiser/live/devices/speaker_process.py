"""The process that plays for a `Speaker`: one thread decodes, and SDL's asks for each block."""

import ctypes
import os
import sys
import time
from threading import Event, Thread

from visualiser.live.devices.loop_pipe import LoopPipe, run
from visualiser.live.devices.playhead import Cue, Playhead
from visualiser.live.devices.read_ahead import ReadAhead
from visualiser.live.devices.sdl_audio import RATE, SdlAudio, Stream

_BLOCK = 720  # samples: 15 ms
# Milliseconds that PulseAudio holds. SDL would ask for one block, and a busy machine runs dry.
_SERVER_BUFFER = 45


class _Player:
    def __init__(self) -> None:
        self._cue = Cue()
        self._cued = Event()
        self._playhead = Playhead()
        self._pipe = LoopPipe(self._obey, self._fade_out)
        self._read_ahead = ReadAhead(self._pipe.send)
        self._audio = SdlAudio()

    def serve(self) -> None:
        Thread(target=self._decode, daemon=True).start()
        while not self._has_something_to_play():
            self._pipe.send(None)  # a sign of life
            time.sleep(0.02)
        stream = Stream(
            is_input=False,
            channels=2,
            block=_BLOCK,
            on_block=self._fill,
            choose=lambda: "",
            missing=lambda: "There is no sound output, so the picture goes on in silence.",
            found=lambda _: "There is a sound output again.",
        )
        self._audio.keep_open(stream, self._pipe)

    def _has_something_to_play(self) -> bool:
        now = time.perf_counter()
        return self._cue.plays(now) and self._read_ahead.has_sound_at(self._cue.at(now))

    def _obey(self, cue: Cue) -> None:
        self._cue = cue
        self._cued.set()

    def _fade_out(self) -> None:
        self._cue = Cue()
        time.sleep(self._latency() + 2 * _BLOCK / RATE)

    def _latency(self) -> float:
        """Seconds from the filling of a block until it is heard. SDL does not say."""
        if self._audio.driver == b"pulseaudio":
            return _SERVER_BUFFER / 1000 - _BLOCK / RATE  # the block itself fills the buffer
        return _BLOCK / RATE  # one block plays while the next is filled

    def _decode(self) -> None:
        try:
            while True:
                self._cued.clear()
                if not self._read_ahead.work(self._cue, time.perf_counter()):
                    self._cued.wait(0.02)
        finally:
            os._exit(1)  # the loop starts another process; this one would stay silent

    def _fill(self, address: int, size: int) -> None:
        ctypes.memset(address, 0, size)
        heard_at = time.perf_counter() + self._latency()
        block = self._playhead.block(self._cue, self._read_ahead.excerpt, heard_at, size // 8)
        ctypes.memmove(address, block.tobytes(), size)


if __name__ == "__main__":
    os.environ["PULSE_LATENCY_MSEC"] = str(_SERVER_BUFFER)
    sys.setswitchinterval(0.0002)  # so that SDL's thread does not wait long for the decoder's
    run(lambda _: _Player().serve(), dict)
