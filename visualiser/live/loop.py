"""The live loop, the same for a window and for none."""

import math
import time
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from visualiser.core.files import writing
from visualiser.export.still import write_png
from visualiser.live.controls import handle, repeat_held, thrust_of
from visualiser.live.events import Resize, Screenshot
from visualiser.live.overlay import Overlay
from visualiser.live.pace import Budget
from visualiser.live.screen import Screen
from visualiser.live.script import Script
from visualiser.live.state import State
from visualiser.live.stats import Stats
from visualiser.live.status import Status
from visualiser.live.steering import steer
from visualiser.live.viewfinder import Viewfinder
from visualiser.rendering.renderer import Renderer

_SHORTEST_FRAME = 1 / 62  # a little under a display's, so that its own sync sets the pace
_IDLE_WAIT = 0.05


class Loop:
    def __init__(
        self,
        screen: Screen,
        state: State,
        script: Script,
        stats: Stats,
        worker: Executor,
        background: Executor,
        samples: int,
        speed: float,
    ) -> None:
        self.state = state
        self._screen, self._script, self._stats, self._speed = screen, script, stats, speed
        self._viewfinder = Viewfinder(Renderer(screen.gpu), worker, samples)
        self._overlay = Overlay(screen.gpu, Status(background))
        self._pictured = state  # the state that the viewfinder last worked on
        self._ticked_at = time.perf_counter()
        self._presenting = 0.005  # seconds that it takes, of late
        self._exposed = False
        self.idle = False  # the screen is exact and nothing moves
        self._screenshots: list[Path] = []

    def run(self, seconds: float = math.inf) -> None:
        """Until told to quit or `seconds` are up, but not while a screenshot is owed."""
        self.frame()
        while self._screenshots or not (self.state.quitting or self.state.now >= seconds):
            self.frame()

    def frame(self) -> None:
        self._advance_clock_and_act()
        self._draw()
        self._present()

    def pixels(self) -> NDArray[np.uint8]:
        """What was last drawn."""
        return self._screen.gpu.read_pixels(self._screen.target, self.state.size)

    def _advance_clock_and_act(self) -> None:
        events = self._screen.events(self._patience())
        now = time.perf_counter()
        seconds, self._ticked_at = now - self._ticked_at, now
        state = self.state.after(seconds, self._speed)
        state = steer(repeat_held(state, seconds), thrust_of(state), seconds)
        for event in [*events, *self._script.due(state.now)]:
            state = handle(state, event)
            self._exposed |= isinstance(event, Resize)
            if isinstance(event, Screenshot):
                self._screenshots.append(event.path)
        self._screen.arrange(state.size, state.fullscreen, state.scene.title)
        self.state = state

    def _patience(self) -> float:
        """How long there is nothing to do but wait for input."""
        if not self.idle:
            time.sleep(max(self._ticked_at + _SHORTEST_FRAME - time.perf_counter(), 0))
            return 0.0
        return min(_IDLE_WAIT, max(self._script.next_time - self.state.now, 0))

    def _draw(self) -> None:
        state, viewfinder = self.state, self._viewfinder
        if state.showing != self._pictured.showing:
            if camera := self._pictured.camera:
                self._overlay.hold(partial(viewfinder.present, camera=camera), camera.size)
            viewfinder.forget()
        viewfinder.update(state, Budget.beside(self._presenting))
        if viewfinder.picture:
            shown_at = state.now if state.shown_at is None else state.shown_at
            state = replace(state, bounds=viewfinder.picture.bounds, shown_at=shown_at)
        self.state = self._pictured = state
        self._overlay.update(state, self._stats.rate)

    def _present(self) -> None:
        screen, viewfinder, camera = self._screen, self._viewfinder, self.state.camera
        changed = camera is not None and (
            viewfinder.differs_from_screen(camera) or self._overlay.differs_from_screen
        )
        self.idle = viewfinder.settled and not (changed or viewfinder.moving or self.state.held)
        if not viewfinder.moving:
            self._stats.rested()
        if camera is None or not (changed or self._exposed or self._screenshots):
            return
        screen.gpu.context.finish()
        started = time.perf_counter()
        viewfinder.present(screen.target, camera)
        self._overlay.draw(screen.target, camera.size)
        screen.gpu.context.finish()
        took = time.perf_counter() - started
        while self._screenshots:
            with writing(self._screenshots.pop()) as file:
                write_png(file, self.pixels(), effort=1)
        started = time.perf_counter()
        screen.flip()
        if screen.gpu.software:  # where a flip is a copy; on a GPU it is a wait for the display
            took += time.perf_counter() - started
        self._presenting += 0.15 * (min(took, 0.03) - self._presenting)
        screen.gpu.context.gc()
        self._stats.presented()
        self._exposed = False
