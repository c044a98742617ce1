"""A scene's dimension, for any kind."""

import numpy as np

from visualiser.core.errors import InputError
from visualiser.export.still import data_of
from visualiser.fractals.shared.dimension import Dimension, box_dimension
from visualiser.rendering.shot import Shot
from visualiser.scene.layers.stack import first_fractal_at
from visualiser.scene.model import Scene

_SIDE = 2048


def measure(scene: Scene, time: float) -> Dimension:
    """The dimension of a figure of points or lines; for other kinds, of the edges in view."""
    scene, time = first_fractal_at(scene, time)
    if not scene.fractal.kind:
        raise InputError("neither the scene nor one of its layers has a fractal to measure.")
    instant = scene.at(time)
    dimension = instant.fractal.dimension(instant.moment)
    if dimension is not None:
        return dimension
    regions = instant.fractal.regions(data_of(Shot(scene, time, (_SIDE, _SIDE))))
    if regions is None:
        raise InputError(
            f"a fractal of the kind {instant.fractal.kind} has no dimension to measure."
        )
    edges = (regions[1:, 1:] != regions[:-1, 1:]) | (regions[1:, 1:] != regions[1:, :-1])
    slope = box_dimension(np.argwhere(edges).astype(float), 3)
    return Dimension(slope, method="box counting of the edges in view")
