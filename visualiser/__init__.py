"""Animated fractals in real time: to explore, to exhibit and to film.

The names below are the public API. Everything else may change from one release to the next.
"""

from visualiser.api import explore, load, record, render
from visualiser.core.errors import InputError, InputWarning, VisualiserError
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
