"""Telling a supervisor, from inside the loop, that the show is alive and how it is doing."""

import math
import os
from dataclasses import replace

from visualiser.core.runtime.process import present_memory
from visualiser.live.boundary import Boundary, log
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.services.last_error import LastError
from visualiser.live.services.service import Service
from visualiser.live.state import State
from visualiser.live.supervisor import Link
from visualiser.rendering.gl.gpu import Gpu

_EVERY = 1.0  # seconds
_CONTEXT_LOST = 3  # the exit code


class Heartbeat(Service):
    def __init__(
        self, link: Link, gpu: Gpu, times: FrameTimes, boundary: Boundary, last_error: LastError
    ) -> None:
        self._boundary = boundary
        self._link = link
        self._times = times
        self._last_error = last_error
        self._probe = gpu.surface((1, 1))  # drawn on and read back, to test the context
        self._sent_at = -math.inf
        self._showing = -1
        self._frames = 0  # that had been drawn at the last report

    def update(self, state: State) -> State:
        """Report every second, and as soon as a scene begins, so that one that crashes is known."""
        if self._link.dismissed.is_set():
            return replace(state, quitting=True)
        first_frame = self._times.frames and not self._frames
        if state.showing != self._showing or first_frame or state.now > self._sent_at + _EVERY:
            self._check_context(state.now % 1)
            self._send(state)
        return state

    def _check_context(self, value: float) -> None:
        """Exit if OpenGL no longer draws. After a driver's reset, calls silently do nothing."""
        self._probe.target.clear(value, 1, 1, 1)
        if not abs(self._probe.read((1, 1))[0, 0] - (value, 1, 1, 1)).max() < 0.01:
            log.error("The OpenGL context is lost.")
            raise SystemExit(_CONTEXT_LOST)

    def _send(self, state: State) -> None:
        drawing = self._times.frames > self._frames
        self._link.send(
            {
                "scene": state.entry.name,
                "place": state.index,
                "closed": state.after_hours,
                "stalled_by": self._boundary.stalled_by(state),
                "fps": round(self._times.rate, 1) if drawing else 0.0,
                "frames": self._times.frames,
                "memory_mb": present_memory() >> 20,
                "last_error": self._last_error.text,
                "pid": os.getpid(),
            }
        )
        self._sent_at = state.now
        self._showing = state.showing
        self._frames = self._times.frames
