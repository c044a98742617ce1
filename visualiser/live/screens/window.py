"""The real window. It is created once: a second `set_mode` can lose the GL context."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
# A kiosk must tell SIGTERM from a closed window.
os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")
os.environ.setdefault("SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS", "0")
os.environ.setdefault("SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS", "1")
os.environ.setdefault("SDL_ALLOW_ALT_TAB_WHILE_GRABBED", "0")
# Or Windows would stretch a blurred picture over a dense display.
os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")
os.environ.setdefault("SDL_WINDOWS_DPI_SCALING", "1")

import moderngl
import pygame

from visualiser.core.errors import InputError, VisualiserError
from visualiser.core.geometry.camera import Size
from visualiser.live.input import events
from visualiser.live.input.events import Event
from visualiser.live.screens import sdl_calls
from visualiser.live.screens.gamepads import Gamepads
from visualiser.live.screens.keyboard import Keyboard
from visualiser.live.screens.screen import Screen
from visualiser.live.screens.x11_calls import has_window_manager
from visualiser.live.state import State
from visualiser.rendering.gl.context import attached_context, with_software_to_fall_back_on
from visualiser.rendering.gl.gpu import Gpu

_UNSEEN_DRIVERS = {"offscreen", "dummy", "evdev"}  # SDL falls back on these without a word
_REDRAWS = {pygame.WINDOWSIZECHANGED, pygame.WINDOWEXPOSED}
_BUTTONS = {pygame.BUTTON_LEFT: "mouse-left", pygame.BUTTON_RIGHT: "mouse-right"}
_GL_ATTRIBUTES = {
    pygame.GL_CONTEXT_MAJOR_VERSION: 3,
    pygame.GL_CONTEXT_MINOR_VERSION: 3,
    pygame.GL_CONTEXT_PROFILE_MASK: pygame.GL_CONTEXT_PROFILE_CORE,
    pygame.GL_CONTEXT_FORWARD_COMPATIBLE_FLAG: 1,  # macOS gives a core context only with this
    pygame.GL_DEPTH_SIZE: 0,
    pygame.GL_ALPHA_SIZE: 0,  # or a compositor could take a picture's cover for its opacity
}


class Window:
    def __init__(self, window: pygame.Window, context: moderngl.Context) -> None:
        self.gpu = Gpu(context)
        self._window = window
        self.synced = sdl_calls.ask_for_sync()
        self.refresh_rate = sdl_calls.refresh_rate()
        self._fullscreen = False
        self._windowed_size: Size | None = (
            None  # from before fullscreen, where no window manager keeps it
        )
        self._lost_focus = False
        self._blank = True  # no frame has been shown
        self._keyboard = Keyboard()
        self._gamepads = Gamepads()
        # On a dense display a point, the unit of windows and the mouse, is several pixels.
        _, _, width, _ = context.screen.viewport
        self._density = width / window.size[0]
        self._size = self._measured = self._measure()

    @property
    def clipboard(self) -> str:
        with suppress(pygame.error):
            return pygame.scrap.get_text()
        return ""

    @clipboard.setter
    def clipboard(self, text: str) -> None:
        with suppress(pygame.error):
            pygame.scrap.put_text(text)

    @property
    def size(self) -> Size:
        return self._size

    @property
    def target(self) -> moderngl.Framebuffer:
        return self.gpu.context.screen

    def events(self, timeout: float) -> list[Event]:
        first = [pygame.event.wait(int(timeout * 1000))] if timeout >= 0.001 else []
        raws = first + pygame.event.get()
        # No event is sure to tell of a move to a display of another density.
        resized = self._has_new_size() or any(raw.type in _REDRAWS for raw in raws)
        if resized:
            self._size = self._measured
        found = [event for raw in raws for event in self._translated(raw)]
        return [events.Resize(self._size), *found] if resized else found

    def arrange(self, state: State) -> None:
        size = state.size
        fullscreen = state.fullscreen
        title = state.scene.title
        if pygame.mouse.get_visible() == state.pointer_hidden:
            pygame.mouse.set_visible(not state.pointer_hidden)
        if size != self._size:
            self._window.size = tuple(max(round(side / self._density), 1) for side in size)
            self._size = size
        if fullscreen != self._fullscreen:
            self._fullscreen = fullscreen
            if fullscreen:
                self._fill_the_screen()
            else:
                self._leave_the_screen()
            pygame.event.pump()
            if self._has_new_size():
                self._size = self._measured
        if state.kiosk:
            self._hold_the_screen()
        title = f"{title.replace(chr(0), '')} - visualiser" if title else "visualiser"
        if title != self._window.title:
            self._window.title = title

    def flip(self) -> None:
        self._blank = False
        self._window.flip()

    def _fill_the_screen(self) -> None:
        """On X11 fullscreen is the window manager's job, and a bare kiosk has none."""
        if pygame.display.get_driver() == "x11" and not has_window_manager():
            self._windowed_size = self._window.size
            self._centre(pygame.display.get_desktop_sizes()[max(sdl_calls.display_index(), 0)])
        self._window.set_fullscreen(desktop=True)

    def _leave_the_screen(self) -> None:
        self._window.set_windowed()
        if self._windowed_size:
            self._centre(self._windowed_size)
            self._windowed_size = None

    def _centre(self, size: Size) -> None:
        position = pygame.WINDOWPOS_CENTERED + max(sdl_calls.display_index(), 0)
        self._window.size = size
        self._window.position = position, position

    def _hold_the_screen(self) -> None:
        """Stay on top and grab the keyboard, so that Super+D and Alt+Tab do nothing."""
        if self._window.grab_keyboard != self._fullscreen:
            self._window.grab_keyboard = self._window.always_on_top = self._fullscreen
        if self._fullscreen and self._lost_focus:
            self._window.restore()
            self._window.focus()
        self._lost_focus = False

    def _has_new_size(self) -> bool:
        last = self._measured
        self._measured = self._measure()
        if self._measured != last and self._blank:
            # Mesa renews its buffers only after a flip, so the first frame would get the old ones.
            self.target.clear(0, 0, 0, 1)
            self._window.flip()
        return self._measured != last

    def _measure(self) -> Size:
        """The window's size in pixels. It also notes how many of them make a point."""
        points = self._window.size
        guess = (max(round(side * self._density), 1) for side in points)
        width, height = sdl_calls.drawable_size() or guess
        self._density = width / max(points[0], 1)
        return width, height

    def _translated(self, raw: pygame.event.Event) -> Iterator[Event]:
        match raw.type:
            case pygame.KEYDOWN | pygame.KEYUP:
                yield from filter(None, [self._keyboard.key(raw)])
            case pygame.TEXTINPUT:
                yield events.Text(raw.text)
            case pygame.MOUSEMOTION | pygame.MOUSEBUTTONDOWN | pygame.MOUSEBUTTONUP if (
                not raw.touch
            ):
                yield events.Pointer(*((part + 0.5) * self._density for part in raw.pos))
                button = _BUTTONS.get(getattr(raw, "button", 0))
                if button and raw.type == pygame.MOUSEBUTTONDOWN:
                    shift = "shift+" if pygame.key.get_mods() & pygame.KMOD_SHIFT else ""
                    yield self._keyboard.pressed(button, shift + button)
                elif button:
                    yield from filter(None, [self._keyboard.released(button)])
            case pygame.FINGERDOWN | pygame.FINGERMOTION | pygame.FINGERUP:
                x, y = raw.x * self._size[0], raw.y * self._size[1]
                yield events.Finger(raw.finger_id, x, y, raw.type != pygame.FINGERUP)
            case pygame.DROPFILE:
                yield events.Drop(Path(raw.file))
            case pygame.MOUSEWHEEL:
                yield events.Wheel(raw.precise_y)
            case pygame.WINDOWDISPLAYCHANGED:
                self.refresh_rate = sdl_calls.refresh_rate()
            case pygame.WINDOWMINIMIZED | pygame.WINDOWHIDDEN:
                self._lost_focus = True
            case pygame.WINDOWFOCUSLOST:
                self._lost_focus = True
                yield events.FocusLost()
            case pygame.QUIT | pygame.WINDOWCLOSE:
                yield events.Close()
            case _:
                yield from self._gamepads.translated(raw)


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
def open_window(size: Size, display: int | None = None, awake: bool = False) -> Iterator[Screen]:
    try:
        window, context = with_software_to_fall_back_on(partial(_create, size, display or 0))
        pygame.display.set_allow_screensaver(not awake)
        try:
            yield Window(window, context)
        finally:
            context.release()
            window.destroy()
    finally:
        pygame.display.quit()


def _create(size: Size, display: int) -> tuple[pygame.Window, moderngl.Context]:
    pygame.display.quit()  # a driver is chosen when the display is opened
    if display_driver() is None:
        raise VisualiserError(
            "There is no display to open a window on. Without one, 'visualiser render' draws"
            " a picture, 'visualiser record' draws an animation's frames, and"
            " 'visualiser run --headless' runs the live loop unseen."
        )
    displays = pygame.display.get_num_displays()
    if not 0 <= display < displays:
        raise InputError(
            f"display: must be from 0 to {displays - 1} on this machine, not {display}."
        )
    position = pygame.WINDOWPOS_CENTERED + display
    for attribute, value in _GL_ATTRIBUTES.items():
        pygame.display.gl_set_attribute(attribute, value)
    window = pygame.Window(
        "visualiser", size, (position, position), opengl=True, resizable=True, allow_high_dpi=True
    )
    return window, attached_context()
