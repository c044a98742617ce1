"""The C libraries that come with pygame, loaded without the cost of importing it."""

import ctypes
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path


def load_library(dll: str, linked_module: str) -> ctypes.CDLL:
    """Windows finds a library by its file's name, and other systems by a module linked to it."""
    pygame = find_spec("pygame")
    folders = list(pygame.submodule_search_locations or ()) if pygame else []
    module = PathFinder.find_spec(linked_module, folders)
    if module is None or module.origin is None:
        raise OSError(f"pygame has no module {linked_module}")
    path = Path(module.origin)
    return ctypes.CDLL(str(path.with_name(dll) if sys.platform == "win32" else path))
