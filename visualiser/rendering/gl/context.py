"""Getting an OpenGL 3.3 context, or saying what to install."""

import ctypes
import os
import platform
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import moderngl

from visualiser.core.errors import InputWarning, VisualiserError
from visualiser.core.runtime.forking import around_fork

T = TypeVar("T")

_LINUX_INSTALLS = {
    "debian": "sudo apt install libegl1 libgl1 libgl1-mesa-dri",
    "fedora": "sudo dnf install mesa-libEGL mesa-libGL mesa-dri-drivers",
    "arch": "sudo pacman -S mesa libglvnd",
    "suse": "sudo zypper install Mesa-libEGL1 Mesa-libGL1 Mesa-dri",
    "alpine": "sudo apk add mesa-egl mesa-gl mesa-dri-gallium",
}


@dataclass
class _Driver:
    """What this process has open of OpenGL, on all its threads."""

    contexts: list[moderngl.Context] = field(default_factory=list)
    has_egl: bool = False
    inherited: bool = False  # by a fork, without the threads that it works with

    def close_if_idle(self) -> None:
        """A driver outlives its contexts, unless it is closed. The next context opens it again."""
        if self.has_egl and not self.contexts:
            _close_egl()
            self.has_egl = False

    def note_fork(self) -> None:
        self.inherited |= bool(self.contexts)


_DRIVER = _Driver()
around_fork(before=_DRIVER.close_if_idle, in_child=_DRIVER.note_fork)
_OPEN = threading.local()  # each thread's contexts, with the one in use last
_EGL_PLATFORM_DEVICE = 0x313F
_MOST_DEVICES = 8  # Mesa lists its software renderer after all the cards


@contextmanager
def screenless_context() -> Iterator[moderngl.Context]:
    """A context that needs no display. Afterwards the one before it is in use again, or none."""
    others = _open_contexts()
    context = with_software_to_fall_back_on(_create)
    others.append(context)
    _DRIVER.contexts.append(context)
    try:
        yield context
    finally:
        others.remove(context)
        _DRIVER.contexts.remove(context)
        context.__exit__(None, None, None)  # releasing alone would leave it bound
        context.release()
        if others:
            others[-1].__enter__()


def _open_contexts() -> list[moderngl.Context]:
    return vars(_OPEN).setdefault("contexts", [])


def attached_context() -> moderngl.Context:
    """The context that a window has put in use, whichever system made it."""
    moderngl.init_context()
    context = moderngl.get_context()
    if context.version_code < 330:
        context.release()
        raise ValueError(f"the driver has version {context.version_code / 100:g}")
    return context


def with_software_to_fall_back_on(create: Callable[[], T]) -> T:
    """Where the graphics driver fails, as a Raspberry Pi's does, Mesa can still draw on the CPU."""
    try:
        return create()
    except VisualiserError:
        raise
    except Exception as error:  # glcontext raises nothing more specific
        first = error
    refusal = VisualiserError(f"OpenGL 3.3 is not available ({first}). {_remedy()}")
    if sys.platform != "linux":
        raise refusal from first
    # It stays so, for later contexts and for the processes that we start.
    before = dict(os.environ)
    os.environ["LIBGL_ALWAYS_SOFTWARE"] = "1"
    os.environ.pop("MESA_GL_VERSION_OVERRIDE", None)
    try:
        created = create()
    except Exception:
        del os.environ["LIBGL_ALWAYS_SOFTWARE"]
        os.environ.update(before)
        raise refusal from first
    notice = "The graphics driver has no OpenGL 3.3, so Mesa draws in software instead."
    warnings.warn(notice, InputWarning, stacklevel=1)
    return created


def _create() -> moderngl.Context:
    if _DRIVER.inherited:
        raise VisualiserError(
            "This process was forked while its parent was drawing, and so cannot use OpenGL."
            " Start it before the drawing or after it, or with multiprocessing's 'spawn'."
        )
    attempts: list[dict[str, Any]] = [{}]
    if sys.platform == "linux":  # the default backend wants an X server, so it comes last
        devices = range(_MOST_DEVICES if os.environ.get("LIBGL_ALWAYS_SOFTWARE") else 1)
        attempts[:0] = [{"backend": "egl", "device_index": index} for index in devices]
        _DRIVER.has_egl = True
    failures: list[Exception] = []
    for options in attempts:
        if not options and failures and "eglCreateContext" in str(failures[0]):
            break  # EGL has a driver, and X would only offer the same one
        try:
            return moderngl.create_standalone_context(require=330, **options)
        except Exception as error:
            failures.append(error)
    _DRIVER.close_if_idle()
    raise failures[0]


def _close_egl() -> None:
    """EGL keeps the driver that it first chose for a device, until that is closed."""
    with suppress(OSError, AttributeError, ValueError):
        egl = ctypes.CDLL("libEGL.so.1")
        pointer = egl.eglGetProcAddress.restype = ctypes.c_void_p
        query, display_of = (
            ctypes.CFUNCTYPE(pointer, pointer, pointer, pointer)(address)
            for name in (b"eglQueryDevicesEXT", b"eglGetPlatformDisplayEXT")
            if (address := egl.eglGetProcAddress(name))
        )
        devices = (pointer * _MOST_DEVICES)()
        query(_MOST_DEVICES, devices, ctypes.byref(ctypes.c_int()))
        for device in filter(None, devices):
            egl.eglTerminate(pointer(display_of(_EGL_PLATFORM_DEVICE, device, None)))


def _remedy() -> str:
    system = platform.system()
    if system == "Windows":
        return (
            "Install your graphics card's driver or, without one, the 'OpenCL, OpenGL and Vulkan"
            " Compatibility Pack' from the Microsoft Store."
        )
    if system == "Darwin":
        return "macOS includes it: update macOS, and run from a logged-in desktop session."
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        release = {}
    for family in f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split():
        if family in _LINUX_INSTALLS:
            return f"No graphics card is needed. Install Mesa: {_LINUX_INSTALLS[family]}"
    return "No graphics card is needed. Install Mesa's EGL, GL and DRI driver packages."
