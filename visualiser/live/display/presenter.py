"""Putting a frame on the screen, if it differs from the last."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from visualiser.core import clock
from visualiser.core.files import writing
from visualiser.export.png import write_png
from visualiser.live.boundary import Boundary
from visualiser.live.display.compositor import compile_for_window
from visualiser.live.display.live_view import LiveView
from visualiser.live.display.upscaler import Upscaler
from visualiser.live.pacing.frame_limiter import FrameLimiter
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.screens.screen import Screen
from visualiser.live.state import State


class Layer(Protocol):
    """What lies over the picture."""

    @property
    def differs_from_screen(self) -> bool: ...

    def draw(self, state: State) -> None: ...


class Presenter:
    def __init__(
        self,
        screen: Screen,
        view: LiveView,
        layers: Sequence[Layer],
        times: FrameTimes,
        boundary: Boundary,
        limiter: FrameLimiter,
    ) -> None:
        self.limiter = limiter
        self._screen = screen
        self._view = view
        self._layers = layers
        self._times = times
        self._boundary = boundary
        self._upscaler = Upscaler(screen.gpu, view)
        compile_for_window(screen.gpu, screen.target)
        self.cost = 0.005  # seconds that presenting takes, of late
        self._black = False
        self.exposed = False  # the screen has lost what was on it
        self.screenshots: list[Path] = []  # they wait until there is something to see

    def present(self, state: State) -> bool:
        """Says whether it did."""
        visible = bool(state.bounds or state.choices or state.fault or state.closed)
        changed = self.exposed or state.closed != self._black or self._differs(state)
        shooting = visible and self.screenshots
        if not (changed or shooting) or not (visible or self._times.frames):
            return False
        took = self._draw(state)
        if shooting:
            self._boundary.guarded("The screenshot", self._save_screenshots, state, "screenshot")
        took += self.limiter.flip()
        self.limiter.frugal = self._view.awaits_kernels
        self._upscaler.learn(took, state.size, self.limiter.frugal)
        self.cost += (0.3 if took > self.cost else 0.1) * (min(took, 0.03) - self.cost)
        self._screen.gpu.context.gc()
        self._times.presented()
        self.exposed = False
        return True

    def _differs(self, state: State) -> bool:
        picture = not state.choices and self._upscaler.differs_from_screen(state.outgoing_share)
        return not state.closed and (picture or any(x.differs_from_screen for x in self._layers))

    def _draw(self, state: State) -> float:
        """Gives the seconds that it took."""
        screen = self._screen
        screen.gpu.finish()
        started = clock.now()
        self._black = state.closed
        if state.closed:
            screen.target.clear(0, 0, 0, 1)
            return 0.0
        if state.choices is None:
            self._upscaler.show(screen.target, state.picture_size, state.outgoing_share)
        for layer in self._layers:
            self._boundary.guarded("The interface", layer.draw, state)
        screen.gpu.finish()
        return clock.now() - started

    def _save_screenshots(self, state: State) -> None:
        pixels = self._screen.gpu.read_pixels(self._screen.target, state.size)
        while self.screenshots:
            with writing(self.screenshots.pop()) as file:
                write_png(file, pixels, state.scene_to_save, effort=1)
