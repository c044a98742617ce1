"""The real window. It is created once: a second `set_mode` can lose the GL context."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

import moderngl
import pygame

from visualiser.core.camera import Size
from visualiser.core.errors import VisualiserError
from visualiser.live.events import Close, Event, FocusLost, Key, Pointer, Resize, Wheel
from visualiser.live.screen import Screen
from visualiser.rendering.context import no_opengl
from visualiser.rendering.gpu import Gpu

_UNSEEN_DRIVERS = {"offscreen", "dummy", "evdev"}  # SDL falls back on these without a word
_BUTTONS = {pygame.BUTTON_LEFT: "mouse-left", pygame.BUTTON_RIGHT: "mouse-right"}
_GL_ATTRIBUTES = {
    pygame.GL_CONTEXT_MAJOR_VERSION: 3,
    pygame.GL_CONTEXT_MINOR_VERSION: 3,
    pygame.GL_CONTEXT_PROFILE_MASK: pygame.GL_CONTEXT_PROFILE_CORE,
    pygame.GL_CONTEXT_FORWARD_COMPATIBLE_FLAG: 1,  # macOS gives a core context only with this
    pygame.GL_DEPTH_SIZE: 0,
}


class Window:
    def __init__(self, window: pygame.Window, context: moderngl.Context) -> None:
        self.gpu = Gpu(context)
        self._window = window
        self._fullscreen = False
        # On a dense display a point, the unit of windows and the mouse, is several pixels.
        self._density = context.screen.viewport[2] / window.size[0]
        self._size = self._pixels()

    @property
    def size(self) -> Size:
        return self._size

    @property
    def target(self) -> moderngl.Framebuffer:
        return self.gpu.context.screen

    def events(self, patience: float) -> list[Event]:
        first = [pygame.event.wait(int(patience * 1000))] if patience >= 0.001 else []
        return [event for raw in first + pygame.event.get() for event in self._translated(raw)]

    def arrange(self, size: Size, fullscreen: bool, title: str) -> None:
        if size != self._size:
            self._window.size = tuple(max(round(side / self._density), 1) for side in size)
            self._size = size
        if fullscreen != self._fullscreen:
            self._fullscreen = fullscreen
            if fullscreen:
                self._window.set_fullscreen(desktop=True)
            else:
                self._window.set_windowed()
        title = f"{title.replace(chr(0), '')} - visualiser" if title else "visualiser"
        if title != self._window.title:
            self._window.title = title

    def flip(self) -> None:
        self._window.flip()

    def _pixels(self) -> Size:
        width, height = (max(round(side * self._density), 1) for side in self._window.size)
        return width, height

    def _translated(self, raw: pygame.event.Event) -> Iterator[Event]:
        match raw.type:
            case pygame.KEYDOWN | pygame.KEYUP:
                # The keypad's "[+]" counts as "+", and "page up" is "pageup".
                name = pygame.key.name(raw.key).strip("[]").replace(" ", "")
                yield Key(name, raw.type == pygame.KEYDOWN)
            case pygame.MOUSEMOTION | pygame.MOUSEBUTTONDOWN | pygame.MOUSEBUTTONUP:
                yield Pointer(*((part + 0.5) * self._density for part in raw.pos))
                if raw.type != pygame.MOUSEMOTION and raw.button in _BUTTONS:
                    yield Key(_BUTTONS[raw.button], raw.type == pygame.MOUSEBUTTONDOWN)
            case pygame.MOUSEWHEEL:
                yield Wheel(raw.precise_y)
            case pygame.WINDOWSIZECHANGED | pygame.WINDOWEXPOSED:
                self._size = self._pixels()
                yield Resize(self._size)
            case pygame.WINDOWFOCUSLOST:
                yield FocusLost()
            case pygame.QUIT | pygame.WINDOWCLOSE:
                yield Close()


def display_driver() -> str | None:
    """The name of the system that would show a window, if there is one."""
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))
    if sys.platform == "linux" and not named and not os.access("/dev/dri", os.R_OK):
        return None  # asking SDL would only make it print its own complaints
    try:
        pygame.display.init()
    except pygame.error:
        return None
    driver = pygame.display.get_driver()
    return None if driver in _UNSEEN_DRIVERS else driver


@contextmanager
def open_window(size: Size) -> Iterator[Screen]:
    try:
        if display_driver() is None:
            raise VisualiserError(
                "There is no display to open a window on. Without one, 'visualiser render' draws"
                " a picture, 'visualiser record' draws an animation's frames, and"
                " 'visualiser run --headless' runs the live loop unseen."
            )
        for attribute, value in _GL_ATTRIBUTES.items():
            pygame.display.gl_set_attribute(attribute, value)
        try:
            window = pygame.Window(
                "visualiser", size, opengl=True, resizable=True, allow_high_dpi=True
            )
            context = _attach()
        except Exception as error:  # glcontext raises nothing more specific
            raise no_opengl(error) from error
        yield Window(window, context)
        window.destroy()
    finally:
        pygame.display.quit()


def _attach() -> moderngl.Context:
    """To SDL's context, which on Wayland and on a bare console comes from EGL."""
    if sys.platform == "linux" and pygame.display.get_driver() != "x11":
        return moderngl.create_context(require=330, backend="egl", mode="detect")
    return moderngl.create_context(require=330)
