"""Animated fractals in real time: to explore, to exhibit and to film.

The names below, and those of `visualiser.kit`, are the public API. Everything else may change from
one release to the next.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from visualiser.core.errors import InputError, InputWarning, VisualiserError

if TYPE_CHECKING:
    from visualiser.api import explore, load, record, render
    from visualiser.export.still import Frame
    from visualiser.scene.model import Scene

__all__ = [
    "Frame",
    "InputError",
    "InputWarning",
    "Scene",
    "VisualiserError",
    "explore",
    "load",
    "record",
    "render",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The engine is imported at its first use, so that `--help` need not wait for it."""
        if name not in __all__:
            raise AttributeError(f"module 'visualiser' has no attribute '{name}'")
        return getattr(import_module("visualiser.api"), name)

    def __dir__() -> list[str]:
        return __all__
