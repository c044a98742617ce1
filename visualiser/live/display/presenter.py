"""Putting a frame on the screen, if it differs from the last."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from visualiser.core import clock
from visualiser.core.files import writing
from visualiser.core.geometry.camera import Size
from visualiser.export.png import write_png
from visualiser.live.boundary import Boundary
from visualiser.live.display.scenery import Scenery
from visualiser.live.pacing.frame_limiter import FrameLimiter
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.pacing.quality import QualityController
from visualiser.live.screens.screen import Screen
from visualiser.live.state import State
from visualiser.rendering.layers.compositor import Compositor, LayerImage


class Overlying(Protocol):
    """What lies over the picture."""

    @property
    def differs_from_screen(self) -> bool: ...

    def draw(self, state: State) -> None: ...


class Presenter:
    def __init__(
        self,
        screen: Screen,
        view: Scenery,
        overlying: Sequence[Overlying],
        times: FrameTimes,
        boundary: Boundary,
        quality: QualityController,
        limiter: FrameLimiter,
    ) -> None:
        self.quality = quality
        self.limiter = limiter
        self._screen = screen
        self._view = view
        self._overlying = overlying
        self._times = times
        self._boundary = boundary
        self._compositor = Compositor(screen.gpu)
        self._coarse = False  # the screen shows a smaller picture, enlarged
        self._compositor.warm_up(screen.target)
        self._black = False
        self._brightness = 1.0  # of the picture on the screen
        self._veil = screen.gpu.encoded_surface((1, 1))
        self._veil.target.clear(0, 0, 0, 1)
        self.exposed = False  # the screen has lost what was on it
        self.screenshots: list[Path] = []  # they wait until there is something to see

    def present(self, state: State) -> bool:
        """Says whether a frame has gone to the screen."""
        visible = state.shown_at is not None or bool(
            state.choices or state.fault or state.after_hours
        )
        changed = self.exposed or state.after_hours != self._black or self._differs(state)
        shooting = visible and self.screenshots
        if not (changed or shooting) or not (visible or self._times.frames):
            return False
        took = self._draw(state)
        if shooting:
            self._boundary.guarded("The screenshot", self._save_screenshots, state, "screenshot")
        took += self.limiter.flip()
        self.limiter.compiling = self._view.awaits_kernels
        self.quality.presented(
            took, state.size, self._view.moving, self.limiter.compiling, self._view.is_layered
        )
        self._screen.gpu.context.gc()
        self._times.presented()
        self.exposed = False
        return True

    def _differs(self, state: State) -> bool:
        view = self._view
        sharpens = self._coarse and view.settled and not view.moving
        dims = state.desk.brightness != self._brightness
        picture = not state.choices and (sharpens or dims or view.differs_from_screen)
        return not state.after_hours and (
            picture or any(x.differs_from_screen for x in self._overlying)
        )

    def _draw(self, state: State) -> float:
        """Draw the picture and all that lies over it. Gives the seconds that it took."""
        screen = self._screen
        screen.gpu.finish()
        started = clock.now()
        self._black = state.after_hours
        if state.after_hours:
            screen.target.clear(0, 0, 0, 1)
            return 0.0
        if state.choices is None:
            self._draw_picture(state.picture_size)
            self._dim(state)
        for each in self._overlying:
            self._boundary.guarded("The interface", each.draw, state)
        screen.gpu.finish()
        return clock.now() - started

    def _draw_picture(self, size: Size) -> None:
        """While things move, a machine that is too weak for its screen enlarges a smaller one.

        Layers are never laid smaller, so that their texts stay sharp."""
        view = self._view
        target = self._screen.target
        at_rest = not view.moving and (view.settled or not view.scene.ready)
        self._coarse = self.quality.screen_detail < 1 and not (at_rest or view.is_layered)
        if not self._coarse:
            view.present(target, size)
            return
        width, height = (max(round(side * self.quality.screen_detail), 1) for side in size)
        smaller = self._compositor.surface("smaller", (width, height))
        view.present(smaller.target, smaller.size)
        enlarged = LayerImage.filling(smaller.texture, (0, 0, *size), opaque=True)
        self._compositor.lay([enlarged], target, size)

    def _dim(self, state: State) -> None:
        self._brightness = state.desk.brightness
        size = state.picture_size
        veil = LayerImage.filling(self._veil.texture, (0, 0, *size), opaque=True)
        veil = veil._replace(opacity=1 - self._brightness, plain=(0.0, 0.0, 0.0))
        self._compositor.lay([veil], self._screen.target, size)

    def _save_screenshots(self, state: State) -> None:
        pixels = self._screen.gpu.read_pixels(self._screen.target, state.size)
        while self.screenshots:
            with writing(self.screenshots.pop()) as file:
                write_png(file, pixels, state.scene_as_seen, effort=1)
