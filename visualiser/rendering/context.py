"""Getting an OpenGL 3.3 context, or saying what to install."""

import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import moderngl

from visualiser.core.errors import VisualiserError

_LINUX_INSTALLS = {
    "debian": "sudo apt install libegl1 libgl1 libgl1-mesa-dri",
    "fedora": "sudo dnf install mesa-libEGL mesa-libGL mesa-dri-drivers",
    "arch": "sudo pacman -S mesa libglvnd",
    "suse": "sudo zypper install Mesa-libEGL1 Mesa-libGL1 Mesa-dri",
    "alpine": "sudo apk add mesa-egl mesa-gl mesa-dri-gallium",
}


@contextmanager
def screenless_context() -> Iterator[moderngl.Context]:
    """A context that needs no display."""
    context = _create()
    try:
        yield context
    finally:
        context.release()


def no_opengl(cause: object) -> VisualiserError:
    return VisualiserError(f"OpenGL 3.3 is not available ({cause}). {_remedy()}")


def _create() -> moderngl.Context:
    # On Linux the default backend wants an X server, so it is only the second choice.
    attempts = [{"backend": "egl"}, {}] if sys.platform == "linux" else [{}]
    failures = []
    for options in attempts:
        try:
            return moderngl.create_standalone_context(require=330, **options)
        except Exception as error:  # glcontext raises nothing more specific
            failures.append(error)
    raise no_opengl(failures[0])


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
