"""What SDL does not tell of an X server."""

import ctypes
from ctypes import c_char_p, c_int, c_ulong, c_void_p


def has_window_manager() -> bool:
    """Whether anything owns the selection WM_S0. True also if the server cannot be asked."""
    try:
        xlib = ctypes.CDLL("libX11.so.6")
    except OSError:
        return True
    xlib.XOpenDisplay.restype = c_void_p
    xlib.XInternAtom.argtypes = [c_void_p, c_char_p, c_int]
    xlib.XGetSelectionOwner.argtypes = [c_void_p, c_ulong]
    xlib.XInternAtom.restype = xlib.XGetSelectionOwner.restype = c_ulong
    display = c_void_p(xlib.XOpenDisplay(None))
    if not display:
        return True
    name = f"WM_S{xlib.XDefaultScreen(display)}".encode()
    owner = xlib.XGetSelectionOwner(display, xlib.XInternAtom(display, name, 0))
    xlib.XCloseDisplay(display)
    return bool(owner)
