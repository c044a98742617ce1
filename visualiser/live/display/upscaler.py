"""Putting the picture on the screen, by way of a smaller one if the machine is too weak for it."""

import moderngl

from visualiser.core.geometry.camera import Size
from visualiser.live.display.live_view import LiveView
from visualiser.rendering.gl.gpu import Gpu, Surface
from visualiser.rendering.gl.stretching import stretch

_SLOW = 0.017  # seconds to present a frame
_QUICK = 0.007
_STEP = 0.7
_FEWEST_ROWS = 500
_FRUGAL_ROWS = 432


class Upscaler:
    """Only while things move. A picture at rest always has all the screen's pixels."""

    def __init__(self, gpu: Gpu, view: LiveView) -> None:
        self._gpu = gpu
        self._view = view
        self._surface: Surface | None = None
        self._steps_down = 0
        self._streak = 0  # of slow frames, or below zero of quick ones
        self._coarse = False  # what is on the screen

    def differs_from_screen(self, outgoing_share: float) -> bool:
        sharpens = self._coarse and self._view.settled and not self._view.moving
        return sharpens or self._view.differs_from_screen(outgoing_share)

    def show(self, target: moderngl.Framebuffer, size: Size, outgoing_share: float) -> None:
        view = self._view
        at_rest = view.picture is None or (view.settled and not view.moving and not outgoing_share)
        self._coarse = view.most_detail < 1 and not at_rest
        if not self._coarse:
            view.present(target, size, outgoing_share)
            return
        width, height = (max(round(side * view.most_detail), 1) for side in size)
        self._surface = self._gpu.encoded_surface((width, height), self._surface)
        view.present(self._surface.target, (width, height), outgoing_share)
        stretch(self._gpu, self._surface.texture, target, size)

    def learn(self, took: float, size: Size, frugal: bool) -> None:
        if self._view.moving and not frugal:
            self._step(took, size)
        self._view.most_detail = (
            min(_FRUGAL_ROWS / min(size), 1) if frugal else _STEP**self._steps_down
        )

    def _step(self, took: float, size: Size) -> None:
        slow = took > _SLOW
        quick = took < _QUICK
        self._streak = (
            max(self._streak, 0) + 1 if slow else min(self._streak, 0) - 1 if quick else 0
        )
        if self._streak >= 4 and min(size) * _STEP ** (self._steps_down + 1) >= _FEWEST_ROWS * (
            1 if self._steps_down else 1.2
        ):
            self._steps_down = self._steps_down + 1
            self._streak = 0
        elif self._streak <= -120 and self._steps_down:
            self._steps_down = self._steps_down - 1
            self._streak = 0
