"""Easing curves, which go from 0 to 1."""

from collections.abc import Callable
from typing import Literal, NamedTuple

Ease = Literal["linear", "smooth", "in", "out", "step", "through"]


class Curve(NamedTuple):
    value: Callable[[float], float]
    area: Callable[[float], float]  # under it, from 0


EASES: dict[Ease, Curve] = {
    "linear": Curve(lambda t: t, lambda t: t**2 / 2),
    "smooth": Curve(lambda t: t * t * (3 - 2 * t), lambda t: t**3 - t**4 / 2),
    "in": Curve(lambda t: t * t, lambda t: t**3 / 3),
    "out": Curve(lambda t: t * (2 - t), lambda t: t**2 - t**3 / 3),
    "step": Curve(lambda t: 0.0, lambda t: 0.0),
    # Numbers and the camera bend this to suit the keyframes on either side.
    "through": Curve(lambda t: t, lambda t: t**2 / 2),
}


def smooth(share: float) -> float:
    """The smooth ease, held at 0 before its start and at 1 after its end."""
    return EASES["smooth"].value(min(max(share, 0.0), 1.0))


def end_slopes(ease: Ease) -> tuple[float, float]:
    value = EASES[ease].value
    return round(value(1e-9) * 1e9), round((value(1) - value(1 - 1e-9)) * 1e9)


def bends(share: float) -> tuple[float, float]:
    """What a unit more of slope at the start adds to a cubic, and a unit more at the end."""
    return share * (1 - share) ** 2, share * share * (share - 1)
