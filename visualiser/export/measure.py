"""A scene's dimension, for any kind."""

import numpy as np

from visualiser.core.errors import InputError
from visualiser.export.still import data_of
from visualiser.fractals.shared.dimension import Dimension, box_dimension
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.renderer import Shot
from visualiser.scene.model import Scene

_SIDE = 2048


def measure(scene: Scene, time: float) -> Dimension:
    """Of the figure itself if it is made of points or lines, and else of the edges in view."""
    instant = scene.at(time)
    dimension = instant.fractal.dimension(Moment(instant.growth, instant.seed))
    if dimension is not None:
        return dimension
    regions = instant.fractal.regions(data_of(Shot(scene, time, (_SIDE, _SIDE))))
    if regions is None:
        raise InputError(
            f"a fractal of the kind {instant.fractal.kind} has no dimension to measure."
        )
    edges = (regions[1:, 1:] != regions[:-1, 1:]) | (regions[1:, 1:] != regions[1:, :-1])
    return Dimension(
        box_dimension(np.argwhere(edges).astype(float), 3),
        method="box counting of the edges in view",
    )
