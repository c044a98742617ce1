"""The camera's path between keyframes: even in log(radius), and steady on its target."""

import cmath
import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from visualiser.core.geometry.camera import ROUGH, Camera, Point, log10, precision_for
from visualiser.core.geometry.easing import bends
from visualiser.scene.timeline import Stop, leg_at, neighbours_at, share_through

_INSTANT = 1e-5  # seconds
_FASTEST = 20  # radii a second; what is faster is a leap


def radius_on(radii: Sequence[Stop], time: float) -> Decimal:
    start, end, share = leg_at(radii, time)
    if share == 0 or start.value == end.value:
        return start.value
    if end.ease == "through":
        stops = neighbours_at(radii, time)
        changes = [log10(ROUGH.divide(b.value, a.value)) for a, b in pairwise(stops)]
        share = share_through(stops, changes, share)
    decades = log10(ROUGH.divide(end.value, start.value)) * share
    whole = math.floor(decades)
    return ROUGH.scaleb(ROUGH.multiply(start.value, Decimal(10 ** (decades - whole))), whole)


def center_on(centers: Sequence[Stop], radii: Sequence[Stop], time: float) -> Point:
    """The centre at a time. With the ease "through", the path is bent so that the picture's speed
    across the screen does not jump at either keyframe."""
    center = _straight(centers, radii, time)
    start, end, share = leg_at(centers, time)
    if end.ease != "through" or share == 0:
        return center
    before, _, _, after = neighbours_at(centers, time)
    swerve = 0j
    sides = ((start, 1, before, start.ease), (end, -1, after, after.ease))
    for (stop, inward, beyond, ease), bend in zip(sides, bends(share), strict=True):
        own, other = (_speed(centers, radii, stop.time, way) for way in (inward, -inward))
        shared = ease == "through" and beyond.time != stop.time
        swerve += (other - own) * (0.5 if shared else 1) * bend
    swerve *= end.time - start.time
    radius = radius_on(radii, time)
    exact = precision_for(radius)
    x, y = center
    return exact.fma(Decimal(swerve.real), radius, x), exact.fma(Decimal(swerve.imag), radius, y)


def flying(start: Camera, center: Point, radius: Decimal, seconds: float, time: float) -> Camera:
    """The camera at a time, on a smooth flight from `start` that takes `seconds`."""
    radii = [Stop(0, "step", start.radius), Stop(seconds, "smooth", radius)]
    centers = [Stop(0, "step", start.center), Stop(seconds, "smooth", center)]
    return replace(start, center=center_on(centers, radii, time), radius=radius_on(radii, time))


def _speed(centers: Sequence[Stop], radii: Sequence[Stop], time: float, way: int) -> complex:
    """The centre's speed in radii a second, just after a time (`way` 1) or just before it (-1)."""
    near, far = (_straight(centers, radii, max(time + way * k * _INSTANT, 0)) for k in (1, 2))
    radius = radius_on(radii, time)
    x, y = (
        float(ROUGH.divide(ROUGH.subtract(b, a), radius)) for a, b in zip(near, far, strict=True)
    )
    speed = complex(x, y) * way / _INSTANT
    return speed / max(abs(speed) / _FASTEST, 1) if cmath.isfinite(speed) else 0j


def _straight(centers: Sequence[Stop], radii: Sequence[Stop], time: float) -> Point:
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
    last = bisect_left(radii, end.time, key=lambda stop: stop.time)
    inner = [stop.value for stop in radii[first:last]]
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
