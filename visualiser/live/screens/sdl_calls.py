"""What pygame's window does not offer of SDL: vertical sync, its display and its pixels."""

import ctypes
import sys
from functools import cache

import pygame

from visualiser.core.geometry.camera import Size


def ask_for_sync() -> bool:
    """Ask for vertical sync in the current context. Says whether the driver has agreed."""
    sdl = _sdl()
    return sdl is not None and sdl.SDL_GL_SetSwapInterval(1) == 0


def display_index() -> int:
    """The display that the current context's window is on. Negative if SDL does not know."""
    sdl = _sdl()
    return int(sdl.SDL_GetWindowDisplayIndex(sdl.SDL_GL_GetCurrentWindow())) if sdl else 0


def refresh_rate() -> float | None:
    """The refresh rate of the window's display, in hertz. None if it does not say."""
    rates = pygame.display.get_desktop_refresh_rates()
    index = display_index()
    return (rates[index] or None) if 0 <= index < len(rates) else None


def drawable_size() -> Size | None:
    """The size of the current context's window, in pixels. None if SDL cannot be asked."""
    sdl = _sdl()
    if sdl is None:
        return None
    width, height = ctypes.c_int(), ctypes.c_int()
    window = ctypes.c_void_p(sdl.SDL_GL_GetCurrentWindow())
    sdl.SDL_GL_GetDrawableSize(window, ctypes.byref(width), ctypes.byref(height))
    return max(width.value, 1), max(height.value, 1)


@cache
def _sdl() -> ctypes.CDLL | None:
    """The SDL that pygame has loaded. Outside Windows it is found through a module linked to it."""
    try:
        sdl = ctypes.CDLL("SDL2.dll" if sys.platform == "win32" else pygame.display.__file__)
        sdl.SDL_GL_GetCurrentWindow.restype = ctypes.c_void_p
        sdl.SDL_GetWindowDisplayIndex.argtypes = [ctypes.c_void_p]
    except (OSError, AttributeError):
        return None
    return sdl
