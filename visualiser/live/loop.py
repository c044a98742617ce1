"""The live loop, the same for a window and for none."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from visualiser.core.errors import VisualiserError
from visualiser.core.files import writing
from visualiser.export.png import write_png
from visualiser.live.actions.dispatch import handle, repeat_held, thrust_of
from visualiser.live.actions.steering import bounded, steer
from visualiser.live.actions.undo import in_gesture, remembered
from visualiser.live.display.frame_times import Stats
from visualiser.live.display.live_view import LiveView
from visualiser.live.display.pace import Budget
from visualiser.live.display.upscaler import Upscaler
from visualiser.live.input.events import Event, Resize, Screenshot
from visualiser.live.input.script import Script
from visualiser.live.interface import Interface
from visualiser.live.interface.overlay import Overlay
from visualiser.live.screens.screen import Screen
from visualiser.live.services.service import Service
from visualiser.live.state import State
from visualiser.scene.model import Scene

_IDLE_WAIT = 0.05


class Loop:
    def __init__(
        self,
        screen: Screen,
        state: State,
        view: LiveView,
        overlay: Overlay,
        interface: Interface,
        services: Sequence[Service],
        script: Script,
        stats: Stats,
        fps: float,
    ) -> None:
        self.state = state
        self.idle = False  # the screen is exact and nothing moves
        self.screen, self.view, self.services = screen, view, services
        self._overlay, self._interface, self._script, self._stats = (
            overlay,
            interface,
            script,
            stats,
        )
        self._shortest_frame = 1 / (fps + 2 * (fps == 60))  # a display's own sync sets its pace
        self._upscaler = Upscaler(screen.gpu, view)
        self._showing = state.showing
        self._failed: Scene | None = None
        self._ticked_at = time.perf_counter()
        self._shown_tick = self._ticked_at  # of the last frame that was presented
        self._presenting = 0.005  # seconds that it takes, of late
        self._exposed = False
        self._screenshots: list[Path] = []

    def run(self, seconds: float = math.inf) -> None:
        """Until told to quit or `seconds` are up, and all that was to be saved has been."""
        self.frame()
        while not (self.state.quitting or self.state.now >= seconds):
            self.frame()
        self.state = replace(self.state, quitting=True)
        while (self._screenshots and not self._failed) or any(each.busy for each in self.services):
            self.frame()

    def frame(self) -> None:
        events = self.screen.events(self._patience())
        now = time.perf_counter()
        seconds, self._ticked_at = now - self._ticked_at, now
        state = self.state.after(seconds)
        state = steer(repeat_held(state, seconds), thrust_of(state), seconds)
        for event in [
            *events,
            *self._script.due(state.now),
            *(e for s in self.services for e in s.events()),
        ]:
            state = self._handled(state, event)
        for service in self.services:
            state = service.update(state)
        state = self._interface.update(state, seconds)
        if not in_gesture(state) and not self._interface.held:
            state = remembered(state)
        self.screen.arrange(state)
        self.state = self._drawn(state)
        self._overlay.update(self.state, self._stats.rate)
        self._present()

    def pixels(self) -> NDArray[np.uint8]:
        """What was last drawn."""
        return self.screen.gpu.read_pixels(self.screen.target, self.state.size)

    def _patience(self) -> float:
        """How long there is nothing to do but wait for input."""
        if self.idle:
            return min(_IDLE_WAIT, max(self._script.next_time - self.state.now, 0))
        # A picture that is late is waited for in the view, which takes it up at once.
        since = self._shown_tick if self.view.overdue else self._ticked_at
        time.sleep(max(since + self._shortest_frame - time.perf_counter(), 0))
        return 0.0

    def _handled(self, state: State, event: Event) -> State:
        self._exposed |= isinstance(event, Resize)
        if isinstance(event, Screenshot):
            self._screenshots.append(event.path)
        for service in self.services:
            state = service.handle(state, event)
        return self._interface.take(state, event) or handle(state, event)

    def _drawn(self, state: State) -> State:
        view = self.view
        if state.showing != self._showing:
            self._showing = state.showing
            view.dissolve()
        if state.choices or state.scene is self._failed:
            view.moving = False
            return state
        spent = time.perf_counter() - self._ticked_at
        try:
            view.update(
                state.scene, state.scene_time, state.size, Budget.beside(self._presenting + spent)
            )
        except Exception as error:
            view.abandon()
            return self._recovered(state, error)
        if self._failed:
            self._failed, state = None, replace(state, fault="")
        if view.picture:
            shown_at = state.now if state.shown_at is None else state.shown_at
            state = bounded(replace(state, shown_at=shown_at), view.picture.bounds)
        return state

    def _recovered(self, state: State, error: Exception) -> State:
        for service in self.services:
            if recovered := service.recover(state, error):
                return recovered
        if not isinstance(error, VisualiserError) or not self._stats.frames:
            raise error
        self._failed = state.scene
        return replace(state, fault=str(error))

    def _present(self) -> None:
        screen, view, state = self.screen, self.view, self.state
        opacity = self._overlay.outgoing_share
        changed = (
            self._upscaler.differs_from_screen(opacity)
            or self._overlay.differs_from_screen
            or self._interface.differs_from_screen
        )
        settled = view.settled or state.choices is not None or self._failed is not None
        busy = changed or view.moving or in_gesture(state) or any(s.busy for s in self.services)
        self.idle = settled and not busy
        if not (view.moving or self._interface.differs_from_screen or 0 < opacity < 1):
            self._stats.rested()
        waiting = self._screenshots and state.camera is not None
        if not (changed or self._exposed or waiting) or not (state.camera or self._stats.frames):
            return
        screen.gpu.context.finish()
        started = time.perf_counter()
        if state.choices is None:
            self._upscaler.show(screen.target, state.size, opacity)
        self._interface.draw(state)
        self._overlay.draw(screen.target, state.size)
        screen.gpu.context.finish()
        took = time.perf_counter() - started
        while waiting and self._screenshots:
            with writing(self._screenshots.pop()) as file:
                write_png(file, self.pixels(), effort=1)
        started = time.perf_counter()
        screen.flip()
        if screen.gpu.software:  # where a flip is a copy; on a GPU it is a wait for the display
            took += time.perf_counter() - started
        self._upscaler.learn(took, state.size)
        self._presenting += 0.15 * (min(took, 0.03) - self._presenting)
        screen.gpu.context.gc()
        self._stats.presented()
        self._exposed, self._shown_tick = False, self._ticked_at
