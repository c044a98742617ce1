"""Diffusion-limited aggregation: a walker wanders until it touches the cluster, and stays."""

import math

import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera
from visualiser.core.drawables import Arrays, Discs, Figure
from visualiser.core.parameters import parameter
from visualiser.fractals.dla.cluster import cluster_of, expected_radius
from visualiser.fractals.kind import Fractal, Moment


class Aggregate(Fractal):
    """A cluster of unit discs, grown by random walkers and coloured by age."""

    kind = "dla"
    palette = "coral"

    particles: int = parameter(50_000, "How many the full cluster has.", 1, limits.PARTICLES)
    size: float = parameter(1.25, "A particle's drawn diameter; at 1 they just touch.", 0.1, 8)

    def bounds(self, moment: Moment) -> Bounds:
        # The law of growth moves the camera; the cluster's own tips would shake it.
        return Bounds.circle(expected_radius(self._count(moment) + 12))

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        count = self._count(moment)
        points = self._points(moment)
        complete = len(points) == math.ceil(count)
        ranks = np.arange(len(points)) / max(count if complete else len(points), 1)
        newness = ranks**12
        swelling = np.minimum((1 - ranks) * (count / (1 + 0.01 * count)), 1)
        particles = Discs(
            centers=points,
            radii=self.size / 2 * (swelling if moment.growth < 1 else 1),
            tones=ranks**0.8,
            light=1 + 1.3 * newness,
            gloss=0.8,
        )
        return Figure((particles,), complete)

    def data(self, moment: Moment) -> Arrays:
        return {"points": self._points(moment).copy()}

    def _count(self, moment: Moment) -> float:
        """Particles arrive one by one at first."""
        return self.particles * moment.growth**3

    def _points(self, moment: Moment) -> NDArray[np.float64]:
        return cluster_of(moment.seed).first(math.ceil(self._count(moment)), moment)
