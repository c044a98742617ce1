"""What the figures share whose parts each bear smaller parts: fronds and trees."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.shared.close_up import (
    MOST_GENERATIONS,
    CloseUp,
    Numbers,
    Parts,
    Points,
    chosen,
    nearest,
    smallest_radius,
    uncrowded,
)
from visualiser.fractals.shared.dimension import Dimension, segment_dimension
from visualiser.fractals.shared.kind import Fractal, Moment

# From some parts and a generation's number: the row of each child's parent, and the children.
Children = Callable[[Parts, int], tuple[NDArray[np.int64], Parts]]

_FADE = 0.02  # parts whose scores are this near to the cut-off fade out


class Branching(Fractal):
    """The base of such kinds. Each declares `generations` and `refine`, and lists "segments"."""

    if TYPE_CHECKING:
        generations: int
        refine: bool

    @property
    def stages(self) -> int:
        return self.generations + 1

    def dimension(self, moment: Moment) -> Dimension:
        return Dimension(segment_dimension(self.data(moment)["segments"]))

    def smallest_radius(self, bounds: Bounds, camera: Camera) -> Decimal:
        return smallest_radius(bounds) if self._refines else super().smallest_radius(bounds, camera)

    @property
    def _refines(self) -> bool:
        return self.refine

    def _close_up(self, moment: Moment, camera: Camera) -> CloseUp | None:
        return CloseUp.of(self.bounds(moment), camera, moment) if self._refines else None


def all_parts(root: Parts, children: Children[Parts], generations: int) -> Parts:
    """The root and so many generations after it, oldest first."""
    every = [root]
    for generation in range(1, generations + 1):
        checkpoint()
        _, parts = children(every[-1], generation)
        every.append(parts)
    return _joined(every)


def parts_in_view(
    root: Parts,
    children: Children[Parts],
    circles: Callable[[Parts], tuple[Points, Numbers]],
    close_up: CloseUp,
    most: int,
) -> tuple[Parts, Numbers]:
    """The parts that are in view or may bear one that is, oldest first, and their opacities.

    `circles` gives a circle round each part and all that it bears. A generation is thinned out to
    about `most` parts."""
    view = abs(close_up.corner)
    generations = [(root, np.ones(1))]
    scores = np.zeros(1)
    for generation in range(1, MOST_GENERATIONS):
        checkpoint()
        elders, opacities = generations[-1]
        parents, parts = children(elders, generation)
        centers, radii = circles(parts)
        kept, scores, cut = nearest(scores[parents], close_up.gaps(centers), radii, view)
        if not kept.any():
            break
        kept[kept] = uncrowded(centers[kept], np.ones(kept.sum()), scores[kept], view, most)
        opacities, scores = opacities[parents[kept]], scores[kept]
        if cut < math.inf:  # what is next to be left out fades first
            opacities = np.minimum(opacities, 1e-9 + (cut - scores) / _FADE)
        generations.append((chosen(parts, kept), opacities))
    every, all_opacities = zip(*generations, strict=True)
    return _joined(every), np.concatenate(all_opacities)


def _joined(every: Sequence[Parts]) -> Parts:
    return type(every[0])(*map(np.concatenate, zip(*every, strict=True)))
