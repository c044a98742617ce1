"""What only some kinds can do. A kind offers one by having its methods; ask with `isinstance`."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Strokes
from visualiser.core.geometry.camera import Camera, Point
from visualiser.fractals.shared.kind import Moment


@runtime_checkable
class HasOrbits(Protocol):
    def orbit(self, point: Point) -> NDArray[np.complex128]:
        """The values of z that a point goes through, step by step."""


@runtime_checkable
class HasJuliaSets(Protocol):
    def dual(self, point: Point) -> dict[str, Any]:
        """The parameters of the Julia set that belongs to a point or, for a Julia set, of its
        Mandelbrot form. Empty if the fractal has no such form."""


class SmallCopy(NamedTuple):
    center: Point
    radius: Decimal
    changes: dict[str, Any]  # to the parameters, for it to show well
    name: str


@runtime_checkable
class HasSmallCopies(Protocol):
    def has_copies(self) -> bool:
        """Whether the fractal has small copies of itself with its present parameters."""

    def nearest_copy(self, camera: Camera, report: Callable[[str], object]) -> SmallCopy | None:
        """The copy nearest to the view's middle. The search may take long, and reports progress."""


@runtime_checkable
class HasEditableMaps(Protocol):
    def editable_maps(self) -> NDArray[np.float64]:
        """Affine maps of the plane, N x 2 x 3, that the user may move about. N may be 0."""

    def with_map(self, index: int, moved: NDArray[np.float64]) -> dict[str, Any]:
        """The parameters that change when the map at `index` is replaced by `moved`."""


@runtime_checkable
class Breeds(Protocol):
    def child(self, random: np.random.Generator, way: int, mate: Any) -> dict[str, Any]:
        """The parameters of a good fractal that visibly differs from this one. `way` picks the
        kind of change, and `mate` is None or a fractal of the same kind."""


@runtime_checkable
class Morphs(Protocol):
    def pose(self, seed: int, like: Any) -> dict[str, Any]:
        """All the parameters that give this picture, fit for gliding to those of `like`."""


@runtime_checkable
class HasPenPaths(Protocol):
    def pen_paths(self, moment: Moment) -> Strokes:
        """Strokes that suit a plotter better than the picture does. Most go on from the last."""
