"""A close view of a figure of lines, which is refined where the view is and nowhere else.

At a zoom of z, a part that is a z-th of the figure's size is drawn as the whole figure is at home.
"""

import math
from decimal import Decimal
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import parameter
from visualiser.fractals.shared.kind import Moment

Numbers = NDArray[np.float64]
Points = NDArray[np.complex128]
Parts = TypeVar("Parts", bound=tuple[NDArray[Any], ...])  # a named tuple with a row for each part

DEEPEST = 1e12  # a zoom at which doubles still place a point to a tenth of a pixel
MOST_GENERATIONS = 400
_MOST_LARGE_PARTS = 200
_CELLS = 16  # from the middle of a view to its corner
_MARGIN = 0.1  # radii, for the width of what passes just outside the view


def refine() -> bool:
    """Declares the parameter `refine`."""
    return parameter(True, "Whether a close view shows further generations.", steady=True)


def smallest_radius(bounds: Bounds) -> Decimal:
    return Decimal(bounds.span / DEEPEST)


class CloseUp(NamedTuple):
    zoom: float
    center: complex
    across: complex  # the direction of the view's rows
    corner: complex  # from the centre, along the view's own axes

    @classmethod
    def of(cls, bounds: Bounds, camera: Camera, moment: Moment) -> Self | None:
        """The close-up; None if the view could hold the whole figure at some rotation."""
        radius = max(float(camera.radius), bounds.span / DEEPEST / 100)
        lengthwise = 0 if bounds.solid else bounds.span / abs(camera.reach)
        zoom = max(bounds.narrowest, lengthwise) / 2 / radius * moment.widening
        corner = (camera.reach + _MARGIN * (1 + 1j)) * radius
        center = complex(*map(float, camera.center))
        return cls(zoom, center, camera.orient(camera.stretch), corner) if zoom > 1 else None

    def gaps(self, points: Points) -> Numbers:
        """How far each point is outside the view."""
        ways = (points - self.center) * self.across.conjugate()
        across = np.maximum(np.abs(ways.real) - self.corner.real, 0)
        up = np.maximum(np.abs(ways.imag) - self.corner.imag, 0)
        return np.sqrt(across * across + up * up)

    def generation_shares(self, parents: Numbers, children: Numbers) -> Numbers:
        """How much of a generation each child counts as, by their sizes as shares of the figure's.

        It is none if it is larger than the view, and a whole one if its parent is smaller."""
        shrinking = np.maximum(np.log(parents / children), 1e-9)
        return np.clip(-np.log(children * self.zoom) / shrinking, 0, 1)


def nearest(
    scores: Numbers, gaps: Numbers, radii: Numbers, view: float
) -> tuple[NDArray[np.bool_], Numbers, float]:
    """Which of a generation to keep, their new scores, and the score at which they were cut off.

    Where the dimension is above 2, ever more branches cross a view as it narrows. A score sums how
    far the view has been from the middles of a part's large forebears, so the branches that are
    left out are those that come from furthest away, and they are the same from frame to frame."""
    kept = gaps < radii
    largeness = np.clip(radii / view - 2, 0, 1)
    scores = scores + largeness * (gaps / np.maximum(radii, view)) ** 2
    rivals = scores[kept & (largeness > 0)]
    cut = np.sort(rivals)[_MOST_LARGE_PARTS] if len(rivals) > _MOST_LARGE_PARTS else math.inf
    return kept & (scores <= cut), scores, cut


def uncrowded(
    places: Points, costs: Numbers, scores: Numbers, view: float, budget: float
) -> NDArray[np.bool_]:
    """Which parts to keep within a budget. Only the most crowded places lose any, and none all."""
    if costs.sum() <= budget:
        return np.ones(len(costs), bool)
    cells = np.round(places / 2.0 ** math.floor(math.log2(view / _CELLS)))
    order = np.lexsort((scores, costs, cells.real, cells.imag))
    firsts = np.append(True, np.diff(cells[order]) != 0)
    sums = np.cumsum(costs[order]) - costs[order]
    ahead = np.empty(len(costs))  # the cost of those before it in its cell
    ahead[order] = sums - sums[firsts][np.cumsum(firsts) - 1]
    order = np.argsort(ahead)
    return ahead <= ahead[order[np.searchsorted(np.cumsum(costs[order]), budget) - 1]]


def chosen(parts: Parts, rows: NDArray[Any]) -> Parts:
    return type(parts)(*(column[rows] for column in parts))
