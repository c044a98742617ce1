"""The screen that needs no display."""

from collections.abc import Iterator
from contextlib import contextmanager

import moderngl

from visualiser.core import clock
from visualiser.core.geometry.camera import Size
from visualiser.live.input.events import Event
from visualiser.live.screens.screen import Screen
from visualiser.live.state import State
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu, Surface


class HeadlessScreen:
    def __init__(self, gpu: Gpu, size: Size) -> None:
        self.gpu = gpu
        self.clipboard = ""
        self.synced = False
        self.refresh_rate: float | None = None
        self._surface: Surface = gpu.encoded_surface(size)

    @property
    def size(self) -> Size:
        return self._surface.size

    @property
    def target(self) -> moderngl.Framebuffer:
        return self._surface.target

    def events(self, timeout: float) -> list[Event]:
        clock.sleep(timeout)
        return []

    def arrange(self, state: State) -> None:
        self._surface = self.gpu.encoded_surface(state.size, reuse=self._surface)

    def flip(self) -> None:
        self.gpu.finish()


@contextmanager
def headless_screen(size: Size) -> Iterator[Screen]:
    with screenless_context() as context:
        yield HeadlessScreen(Gpu(context), size)
