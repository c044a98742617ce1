"""How many bits a field needs in a view, and iterating it on the CPU when a shader has too few."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from enum import IntEnum
from functools import lru_cache, partial

from visualiser.core.drawables import Field
from visualiser.core.geometry.camera import ROUGH, Camera, Point
from visualiser.core.native.simd.complexes import Complex
from visualiser.core.native.simd.program import ConstantOf, Program, Routine


class Precision(IntEnum):
    SINGLE = 24  # bits; in the shader
    DOUBLE = 53
    WIDE = 100


def precision_in(camera: Camera, draft: bool) -> Precision:
    """Enough that rounding moves a point by a small part of a pixel, so a change does not show.

    A draft makes do with doubles until they are as coarse as its pixels."""
    radius = float(camera.radius) / _magnitude(camera)
    pixel = radius * camera.pixel
    if radius > 1e-3 and pixel > 1e-6:
        return Precision.SINGLE
    enough = pixel > 1.3e-16 if draft else radius > 1e-11 and pixel > 1e-14
    return Precision.DOUBLE if enough else Precision.WIDE


def precise_floor(camera: Camera) -> Decimal:
    """The smallest radius. Deeper, a formula's own numbers, such as 0.2, would show as rounded."""
    return Decimal(1e-14 * _magnitude(camera))


def computed(
    field: Field, routine: Routine, camera: Camera, values: Mapping[str, complex]
) -> Field:
    """The field, iterated by a routine that is given the `values` and those of the view.

    Names with a dot cannot clash with the user's own."""
    center, rest = in_two_doubles(camera.center)
    view = {
        "view.center": center,
        "view.rest": rest,
        "view.radius": float(camera.radius),
        "view.lamp": complex(*field.uniforms.get("lamp", (0, 0))),
        # Points of an orbit that are this close, squared, are taken for a cycle.
        "view.same": min(1e-8 * float(camera.radius), 1e-14) ** 2,
    }
    compute = partial(_program_of(routine).results, {**values, **view})
    return replace(field, uniforms={**field.uniforms, "routine": routine}, compute=compute)


def in_two_doubles(point: Point) -> tuple[complex, complex]:
    """The nearest complex double to a point, and what that leaves."""
    rest = (float(ROUGH.subtract(part, Decimal(float(part)))) for part in point)
    return complex(*map(float, point)), complex(*rest)


def pixel_at(offset: Complex, constant: ConstantOf, precision: Precision) -> Complex:
    center = constant("view.center")
    way = offset * constant("view.radius").x + constant("view.rest")
    return (center.widened() if precision == Precision.WIDE else center) + way


def _magnitude(camera: Camera) -> float:
    return max(*(abs(float(part)) for part in camera.center), 1.0)


_program_of = lru_cache(maxsize=16)(Program)
