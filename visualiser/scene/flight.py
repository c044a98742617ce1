"""The camera's way between keyframes: even in log(radius), and steady on its target."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from decimal import Decimal

from visualiser.core.camera import ROUGH, Point, log10, precision_for
from visualiser.scene.timeline import Stop, leg_at


def radius_on(radii: Sequence[Stop], time: float) -> Decimal:
    start, end, share = leg_at(radii, time)
    if share == 0 or start.value == end.value:
        return start.value
    decades = log10(ROUGH.divide(end.value, start.value)) * share
    whole = math.floor(decades)
    return ROUGH.scaleb(ROUGH.multiply(start.value, Decimal(10 ** (decades - whole))), whole)


def center_on(centers: Sequence[Stop], radii: Sequence[Stop], time: float) -> Point:
    """While zooming, the centre covers its way in step with the radius, not with time.

    That makes the move a pure magnification about one fixed point, so the target holds its place
    on the screen until it is about to fill it. The way is measured from the deeper end, which
    keeps its digits.
    """
    start, end, share = leg_at(centers, time)
    if share == 0:
        return start.value
    radius = radius_on(radii, time)
    first = bisect_right(radii, start.time, key=lambda stop: stop.time)
    inner = [
        stop.value for stop in radii[first : bisect_left(radii, end.time, key=lambda s: s.time)]
    ]
    passed = [radius_on(radii, start.time), *inner, radius_on(radii, end.time)]
    if passed[-1] < passed[0]:
        start, end, share, passed = end, start, 1 - share, passed[::-1]
    weight = Decimal(share)
    if passed == sorted(passed) and passed[-1] > ROUGH.multiply(passed[0], Decimal("1.001")):
        weight = ROUGH.divide(*(ROUGH.subtract(r, passed[0]) for r in (radius, passed[-1])))
    exact = precision_for(radius)
    x, y = (
        exact.fma(exact.subtract(far, near), weight, near)
        for near, far in zip(start.value, end.value, strict=True)
    )
    return x, y
