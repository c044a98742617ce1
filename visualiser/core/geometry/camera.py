"""Where a picture looks: a centre and a radius of any precision, a rotation and a size.

Three systems of coordinates meet here, each held as complex numbers with y upward:
*world* (the fractal's own), *view* (0 in the middle, 1 is half the shorter side) and *pixels*
(0 at the bottom left corner). Only the world needs more digits than a float has.
"""

import cmath
import math
from dataclasses import dataclass, field, replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.space import Solid, Viewpoint

Size = tuple[int, int]
Point = tuple[Decimal, Decimal]

# A radius needs few digits, but any exponent.
ROUGH = Context(prec=17, Emin=MIN_EMIN, Emax=MAX_EMAX)
EXACT = Context(prec=limits.DIGITS + 100, Emin=MIN_EMIN, Emax=MAX_EMAX)
_FIT_MARGIN = 1.1


class Tile(NamedTuple):
    """Where a camera's pixels lie in a larger picture."""

    origin: Size
    whole_size: Size


@dataclass(frozen=True)
class Camera:
    # The fields that steering changes, and those that it leaves alone.
    MOVING: ClassVar = ("center", "radius", "rotation", "yaw", "pitch", "perspective")
    SHAPE: ClassVar = ("mirror", "stretch", "skew")

    center: Point
    radius: Decimal
    size: Size
    rotation: float = 0.0  # degrees that the camera is turned, anticlockwise
    mirror: bool = False  # the world's y points down
    stretch: float = 1.0  # how many times too wide things look
    skew: float = 0.0  # degrees by which the picture's columns lean to the right in the world
    yaw: float = 0.0  # these three matter only to a figure in space
    pitch: float = 0.0
    perspective: float = 0.0
    solid: Solid | None = None
    tile: Tile | None = None  # if `size` is only a part of the picture
    flipped: bool = field(default=False, compare=False)  # by `upside_down`

    @classmethod
    def fitting(cls, bounds: Bounds, size: Size, rotation: float = 0, *shape: Any) -> Self:
        """The camera that holds all of `bounds`, with a margin."""
        camera = cls((Decimal(0), Decimal(0)), Decimal(1), size, rotation, *shape)
        x, y = camera.across(1), camera.across(1j)
        left, right = bounds.extent(complex(x.real, y.real) / (wide := math.hypot(x.real, y.real)))
        bottom, top = bounds.extent(complex(x.imag, y.imag))
        left, right = left * wide, right * wide
        center = camera.orient(complex(left + right, bottom + top) / 2)
        diameter = max((right - left) / size[0], (top - bottom) / size[1]) * min(size)
        radius = _FIT_MARGIN / 2 * (diameter if diameter > 1e-12 * (1 + abs(center)) else 1)
        place = Decimal(str(center.real)), Decimal(str(center.imag))
        return replace(camera, center=place, radius=Decimal(str(radius)))

    def refitted(self, bounds: Bounds) -> Self:
        return self.fitting(bounds, self.whole.size, self.rotation, *self.shape)

    @property
    def shape(self) -> tuple[bool, float, float]:
        return self.mirror, self.stretch, self.skew

    @property
    def viewpoint(self) -> Viewpoint | None:
        return Viewpoint(self.solid, self.yaw, self.pitch, self.perspective) if self.solid else None

    @property
    def origin(self) -> Size:
        return self.tile.origin if self.tile else (0, 0)

    @property
    def whole(self) -> Self:
        return replace(self, size=self.tile.whole_size, tile=None) if self.tile else self

    def cropped(self, origin: Size, size: Size) -> Self:
        """The camera for a tile of this picture. `origin` is counted in this camera's pixels."""
        x, y = (outer + inner for outer, inner in zip(self.origin, origin, strict=True))
        return replace(self, size=size, tile=Tile((x, y), self.whole.size))

    def part(self, origin: Size, size: Size) -> Self:
        """The camera whose whole picture is these pixels. They may lie beyond this one's edges."""
        middle = (complex(*origin) + complex(*size) / 2) * self.pixel - self.corner
        radius = ROUGH.divide(ROUGH.multiply(self.radius, min(size)), min(self.size))
        same = min(size) == min(self.size)
        return replace(self.panned(middle), size=size, radius=self.radius if same else radius)

    def finer(self, factor: int) -> Self:
        """The same view, with each pixel split into `factor` by `factor`."""
        origin, whole, size = (
            (x * factor, y * factor) for x, y in (self.origin, self.whole.size, self.size)
        )
        return replace(self, size=size, tile=self.tile and Tile(origin, whole))

    @property
    def depth(self) -> float:
        """Decades of zoom below a radius of 1."""
        return -log10(self.radius)

    @property
    def pixel(self) -> float:
        """A pixel's side in view units."""
        return 2 / min(self.whole.size)

    @property
    def corner(self) -> complex:
        """The top right corner in view units."""
        return complex(*self.whole.size) / min(self.whole.size)

    @property
    def reach(self) -> complex:
        """The corner of the box that holds the view, in radii along the camera's turned axes."""
        corner = self.corner
        return complex(corner.real / self.stretch + corner.imag * abs(self._lean), corner.imag)

    @property
    def finest(self) -> float:
        """About the least that a pixel measures in any direction, in radii."""
        return self.pixel / max(self.stretch * math.hypot(1, self._lean), 1)

    @property
    def _lean(self) -> float:
        return math.tan(math.radians(self.skew))

    def orient(self, view: complex) -> complex:
        """A step across the view as a step in the world, counted in radii."""
        view = complex(view.real / self.stretch + view.imag * self._lean, view.imag)
        turned = view * cmath.rect(1, math.radians(self.rotation))
        return turned.conjugate() if self.mirror else turned

    def world_of(self, view: complex) -> Point:
        step = self.orient(view)
        exact = precision_for(self.radius)
        x, y = self.center
        return (
            exact.fma(Decimal(step.real), self.radius, x),
            exact.fma(Decimal(step.imag), self.radius, y),
        )

    def radii_to(self, point: Point) -> complex:
        """The way from the centre to a point of the world, counted in radii."""
        x, y = (
            _tame(ROUGH.divide(ROUGH.subtract(there, here), self.radius))
            for there, here in zip(point, self.center, strict=True)
        )
        return complex(x, y)

    def view_of(self, point: Point) -> complex:
        return self.across(self.radii_to(point))

    def across(self, way: complex) -> complex:
        """A step in the world, counted in radii, as a step in the view: the inverse of `orient`."""
        way = (way.conjugate() if self.mirror else way) / cmath.rect(1, math.radians(self.rotation))
        return complex((way.real - way.imag * self._lean) * self.stretch, way.imag)

    def pixels_to_radii(self) -> NDArray[np.float64]:
        """The 3 x 3 matrix from a pixel to its offset from the centre, in the world's axes."""
        origin = self.orient(complex(*self.origin) * self.pixel - self.corner)
        x, y = self.orient(self.pixel), self.orient(self.pixel * 1j)
        return np.array([[x.real, y.real, origin.real], [x.imag, y.imag, origin.imag], [0, 0, 1]])

    def world_to_pixels(self) -> NDArray[np.float64]:
        """The 2 x 3 matrix that takes (x, y, 1) to pixels, as exact as floats allow."""
        scale = _tame(ROUGH.divide(1, self.radius))
        x, y = (float(part) * scale for part in self.center)
        to_radii = np.array([[scale, 0, -x], [0, scale, -y], [0, 0, 1]])
        return (np.linalg.inv(self.pixels_to_radii()) @ to_radii)[:2]

    def pixels_to_pixels(self, other: "Camera") -> NDArray[np.float64]:
        """The 2 x 3 matrix from our pixels to those at which `other` sees the same points."""
        scale = _tame(ROUGH.divide(self.radius, other.radius))
        shift = other.radii_to(self.center)
        between = np.array([[scale, 0, shift.real], [0, scale, shift.imag], [0, 0, 1]])
        return (np.linalg.inv(other.pixels_to_radii()) @ between @ self.pixels_to_radii())[:2]

    def corners_in(self, other: "Camera") -> NDArray[np.float64]:
        """Our four corners in the pixels of `other`, as a row of x and a row of y."""
        width, height = self.size
        corners = np.array([[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]])
        return self.pixels_to_pixels(other) @ corners

    def covers(self, other: "Camera") -> bool:
        """Whether this camera sees all that `other` does, to within a pixel."""
        corners = other.corners_in(self).T
        return bool(((corners > -1) & (corners < np.add(self.size, 1))).all())

    def density_in(self, other: "Camera") -> float:
        """How many of this camera's pixels lie along one of `other`'s."""
        return _tame(ROUGH.divide(other.radius, self.radius)) * other.pixel / self.pixel

    def panned(self, view: complex) -> Self:
        return replace(self, center=self.world_of(view)) if view else self

    def zoomed(self, factor: float, anchor: complex = 0j) -> Self:
        """The view magnified by `factor`, while what lies at `anchor` (view units) stays there."""
        moved = self.panned(anchor * (1 - 1 / factor))
        return replace(moved, radius=ROUGH.divide(self.radius, Decimal(factor)))

    def turned(self, degrees: float) -> Self:
        return replace(self, rotation=self.rotation + degrees)

    def upside_down(self) -> Self:
        """The same view, with its rows in the other order."""
        turned = replace(self, rotation=-self.rotation, mirror=not self.mirror, skew=-self.skew)
        return replace(turned, flipped=not self.flipped)

    @property
    def upright(self) -> Self:
        """The camera of the view, also if this is that of a picture whose rows are upside down."""
        return self.upside_down() if self.flipped else self

    def orbited(self, degrees: complex) -> Self:
        """The camera moved round a solid, to the right (real) and upward (imaginary)."""
        if not degrees:
            return self
        pitch = min(max(self.pitch + degrees.imag, -90), 90)
        return replace(self, yaw=self.yaw + degrees.real, pitch=pitch)

    def scaled(self, factor: float) -> Self:
        """The view with up to `factor` times the pixels along each side, and covering no less."""
        rows = max(math.floor(min(self.size) * factor + 1e-6), 1)
        width, height = (-(-side * rows // min(self.size)) for side in self.size)
        return replace(self, size=(width, height))


def precision_for(radius: Decimal) -> Context:
    """Arithmetic that places a point to far less than a pixel in a view of this radius."""
    return Context(prec=max(0, -radius.adjusted()) + 24, Emin=MIN_EMIN, Emax=MAX_EMAX)


def checked_point(point: Point) -> Point:
    """Raises ValueError for a point that is too far out, or has too many digits."""
    for part in point:
        if part.copy_abs() > limits.COORDINATE or part.adjusted() > 30:
            raise ValueError(f"must lie within {limits.COORDINATE:.0e} of the origin.")
        if int(part.as_tuple().exponent) < -limits.DIGITS - 100:
            raise ValueError(f"has more than the limit of {limits.DIGITS:,} digits.")
    return point


def log10(value: Decimal) -> float:
    exponent = value.adjusted()
    return exponent + math.log10(ROUGH.scaleb(value, -exponent))


def _tame(value: Decimal) -> float:
    """A float, clamped so far from overflow that a product of two is still finite."""
    return min(max(float(value), -1e100), 1e100)
