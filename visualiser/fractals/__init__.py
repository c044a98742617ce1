"""The kinds of fractal: one module or package each, found by looking in this folder."""

import importlib
import pkgutil
from functools import cache

from visualiser.fractals.shared.kind import Fractal


@cache
def kinds() -> dict[str, type[Fractal]]:
    """Every kind, by the name that a scene gives it."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    found = {kind.kind: kind for kind in Fractal.__subclasses__()}
    return dict(sorted(found.items()))
