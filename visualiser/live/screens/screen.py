"""What the loop needs of a screen, and the one that needs no display."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

import moderngl

from visualiser.core.camera import Size
from visualiser.live.input.events import Event
from visualiser.live.state import State
from visualiser.rendering.context import screenless_context
from visualiser.rendering.gpu import Gpu, Surface


class Screen(Protocol):
    gpu: Gpu

    @property
    def clipboard(self) -> str: ...

    @clipboard.setter
    def clipboard(self, text: str) -> None: ...

    @property
    def size(self) -> Size:
        """In pixels."""

    @property
    def target(self) -> moderngl.Framebuffer: ...

    def events(self, patience: float) -> list[Event]:
        """What has happened; if nothing has, wait up to `patience` seconds for it."""

    def arrange(self, state: State) -> None:
        """Follow the session's wishes, as far as this screen can."""

    def flip(self) -> None:
        """Show what has been drawn."""


class HeadlessScreen:
    def __init__(self, gpu: Gpu, size: Size) -> None:
        self.gpu = gpu
        self.clipboard = ""
        self._surface: Surface = gpu.surface(size, "f1")

    @property
    def size(self) -> Size:
        return self._surface.size

    @property
    def target(self) -> moderngl.Framebuffer:
        return self._surface.target

    def events(self, patience: float) -> list[Event]:
        time.sleep(patience)
        return []

    def arrange(self, state: State) -> None:
        self._surface = self.gpu.surface(state.size, "f1", reuse=self._surface)

    def flip(self) -> None:
        self.gpu.context.finish()


@contextmanager
def headless_screen(size: Size) -> Iterator[Screen]:
    with screenless_context() as context:
        yield HeadlessScreen(Gpu(context), size)
