"""The ways from 0 to 1."""

from collections.abc import Callable
from typing import Literal, NamedTuple

Ease = Literal["linear", "smooth", "in", "out", "step"]


class Curve(NamedTuple):
    value: Callable[[float], float]
    area: Callable[[float], float]  # under it, from 0


EASES: dict[Ease, Curve] = {
    "linear": Curve(lambda t: t, lambda t: t**2 / 2),
    "smooth": Curve(lambda t: t * t * (3 - 2 * t), lambda t: t**3 - t**4 / 2),
    "in": Curve(lambda t: t * t, lambda t: t**3 / 3),
    "out": Curve(lambda t: t * (2 - t), lambda t: t**2 - t**3 / 3),
    "step": Curve(lambda t: 0.0, lambda t: 0.0),
}


def smooth(share: float) -> float:
    """It stays at 0 before its start, and at 1 after its end."""
    return EASES["smooth"].value(min(max(share, 0.0), 1.0))
