"""What the loop needs of a screen."""

from typing import Protocol

import moderngl

from visualiser.core.geometry.camera import Size
from visualiser.live.input.events import Event
from visualiser.live.state import State
from visualiser.rendering.gl.gpu import Gpu


class Screen(Protocol):
    gpu: Gpu
    synced: bool  # a flip takes effect at the screen's next refresh
    refresh_rate: float | None  # in hertz, if it has one

    @property
    def clipboard(self) -> str: ...

    @clipboard.setter
    def clipboard(self, text: str) -> None: ...

    @property
    def size(self) -> Size:
        """The size in pixels."""

    @property
    def target(self) -> moderngl.Framebuffer: ...

    def events(self, timeout: float) -> list[Event]:
        """The events since the last call. If there are none, wait up to `timeout` seconds."""

    def arrange(self, state: State) -> None:
        """Take the state's size, title and pointer, as far as this screen can."""

    def flip(self) -> None:
        """Show what has been drawn."""
