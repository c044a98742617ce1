"""Views that depend on the figure: fitted to it, or following it as it grows."""

from decimal import Decimal
from functools import lru_cache

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import ROUGH, Camera, Point, precision_for
from visualiser.core.geometry.space import Viewpoint
from visualiser.scene.sections import Box


@lru_cache(4)  # a live frame asks several times
def outline_of(bounds: Bounds, pitch: float, perspective: float) -> Bounds:
    """A figure's flat bounds. In space they hold at every yaw, so turning shakes no camera."""
    if solid := bounds.solid:
        return Bounds.around(Viewpoint(solid, 0, pitch, perspective).project(solid.rings())[0])
    return bounds


def followed(
    center: Point | None, radius: Decimal | None, then: Box, now: Box, like: Camera
) -> tuple[Point | None, Decimal | None]:
    """The centre and radius that keep the same part of a figure in view as its box changes."""
    if then == now:
        return center, radius
    before, after = (like.refitted(Bounds.box(*box)) for box in (then, now))
    scale = ROUGH.divide(after.radius, before.radius)
    radius = radius and ROUGH.multiply(radius, scale)
    if center is None:
        return None, radius
    exact = precision_for(radius or after.radius)
    x, y = (
        exact.fma(exact.subtract(own, old), scale, new)
        for own, old, new in zip(center, before.center, after.center, strict=True)
    )
    return (x, y), radius
