"""The kinds of fractal: one module or package each, found by looking in this folder."""

import importlib
import pkgutil
from collections.abc import Iterator
from functools import cache
from typing import Any

from visualiser.fractals.shared.kind import Fractal


@cache
def kinds() -> dict[str, type[Fractal]]:
    """Every kind, by the name that a scene gives it."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    found: dict[str, type[Fractal]] = {}
    for kind in _descendants(Fractal):
        # A class that names no kind of its own is only a base for others.
        if "kind" in vars(kind) and found.setdefault(kind.kind, kind) is not kind:
            raise TypeError(f"{kind.__name__} and {found[kind.kind].__name__} name the same kind.")
    return dict(sorted(found.items()))


def _descendants(base: Any) -> Iterator[type[Fractal]]:
    for child in base.__subclasses__():
        yield child
        yield from _descendants(child)
