"""The kinds of fractal: one module or package each in this folder, and those that plugins add."""

from visualiser.fractals.shared.kind import Fractal
from visualiser.fractals.shared.plugins import REGISTERED, import_built_in


def kinds() -> dict[str, type[Fractal]]:
    """Every kind that has been defined so far, by the name that a scene gives it."""
    import_built_in()
    return dict(sorted(REGISTERED.items()))
