"""Diffusion-limited aggregation: a walker wanders until it touches the cluster, and stays."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from visualiser.core import limits
from visualiser.core.drawables import Arrays, Discs, Figure, Strokes
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import parameter
from visualiser.fractals.dla import walkers
from visualiser.fractals.dla.cluster import Cluster, cluster_of
from visualiser.fractals.dla.conditions import Conditions, Origin, expected_radius
from visualiser.fractals.shared.dimension import Dimension, box_dimension, gyration_dimension
from visualiser.fractals.shared.kind import Fractal, Moment

Speed = Annotated[float, Field(ge=-0.7, le=0.7)]

_IN_SIGHT = 0.06  # the share of the whole growth for which a walker is seen before it lands
_LAST_WALKER = 900


class Aggregate(Fractal):
    """A cluster of unit discs, grown by random walkers."""

    kind = "dla"
    palette = "coral"
    family = "Aggregation"
    leading = ("stickiness", "origin", "particles")

    particles: int = parameter(
        50_000, "How many the full cluster has.", 1, limits.PARTICLES, steady=True, costly="regrows"
    )
    lattice: bool = parameter(
        False, "Walk on a wrapping grid with eight neighbours to a cell.", steady=True
    )
    origin: Origin = parameter("point", "What it grows from; a ring grows inward first.")
    extent: int | None = parameter(
        None,
        "The line's length, the ring's diameter, or round a point the grid's side.",
        8,
        8000,
        steady=True,
        costly="regrows",
    )
    stickiness: float = parameter(
        1.0, "The chance that a touch holds; less is denser.", 0.002, 1, costly="regrows"
    )
    drift: tuple[Speed, Speed] = parameter(
        (0.0, 0.0),
        "How far a walker is carried in each step.",
        form="[x, y], each from -0.7 to 0.7",
        costly="regrows",
    )
    colour_by: Literal["age", "branch"] = parameter(
        "age", "When a particle came, or where it hangs."
    )
    size: float = parameter(1.25, "A particle's drawn diameter; at 1 they just touch.", 0.1, 8)

    @model_validator(mode="after")
    def _check_conditions(self) -> Self:
        if self.lattice and self.particles > limits.LATTICE_PARTICLES:
            raise ValueError(f"particles: a lattice holds at most {limits.LATTICE_PARTICLES:,}.")
        if self.origin == "line" and not self.lattice and self.drift[1] > 0:
            raise ValueError("drift: no walker would reach the line. Make its y 0 or less.")
        return self

    def response(self) -> dict[str, str]:
        """Colour runs out to the tips beat by beat, and the branches swell on the kick."""
        return {
            "colour.shift": "value - 0.0625 stride",
            "fractal.size": "value (1 + 0.25 bass)",
            "colour.glow": "value + 0.35 mid",
        }

    def bounds(self, moment: Moment) -> Bounds:
        # The law of growth moves the camera; the cluster's own tips would shake it.
        conditions = self._conditions(moment)
        radius = self._radius(self._count(moment) + 12)
        if self.origin == "line":
            height = min(self._height, conditions.side / 2) if self.lattice else self._height
            return Bounds.box(
                -conditions.extent / 2, -height * self.lattice, conditions.extent / 2, height
            ).widened(-0.04 * height)
        if self.origin == "ring":
            outward = (
                0.75 * self._radius(self.particles)
                if self.lattice
                else radius - 0.7 * conditions.extent
            )
            return Bounds.circle(conditions.extent / 2 + max(outward, 0))
        drift = complex(*self.drift)
        lean = 1 - math.exp(-abs(drift) * radius / 3)  # it grows into the wind
        center = -drift / abs(drift) * radius * lean * 0.8 if drift else 0j
        radius = min(radius, conditions.side * 0.55) if self.lattice else radius
        return Bounds.circle(radius, center)

    def tally(self, moment: Moment, camera: Camera) -> str:
        return f"{self._count(moment):,.0f} particles"

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        cluster = self._cluster(moment)
        count = self._count(moment)
        points = cluster.first(math.ceil(count), moment)
        complete = len(points) == math.ceil(count) or cluster.full
        count = min(count, len(points))
        ranks = np.arange(len(points)) / max(count, 1)
        swelling = np.minimum((1 - ranks) * (count / (1 + 0.01 * count)), 1)
        tones = _power(ranks, 0.8)
        if self.colour_by == "branch":
            tones = cluster.branches(len(points)) * 0.381966 % 1 * 0.8 + 0.2 * ranks
        radius = self.size / 2 * (1.15 if self.lattice else 1)
        particles = Discs(
            centers=points,
            radii=radius * swelling if moment.growth < 1 else radius,
            tones=tones,
            light=1 + 1.3 * _power(ranks, 12),
            gloss=0.8,
        )
        watched = self.origin == "point" and count < min(_LAST_WALKER, self.particles)
        if not (complete and watched) or cluster.full:
            return Figure((particles,), complete)
        wandering = self._walkers(cluster, count, moment)
        return Figure((particles, wandering)) if wandering else Figure((particles,), complete=False)

    def data(self, moment: Moment) -> Arrays:
        cluster = self._cluster(moment)
        points = cluster.first(math.ceil(self._count(moment)), moment)
        return {"points": points.copy(), "parents": cluster.parents(len(points))}

    def pen_paths(self, moment: Moment) -> Strokes:
        """A stroke from each particle to the one that it stuck to."""
        data = self.data(moment)
        order = _along_branches(data["parents"])
        segments = data["points"][np.column_stack([data["parents"][order], order])]
        near = np.abs(segments[:, 1] - segments[:, 0]).max(axis=1) < 2  # not round a wrapped edge
        return Strokes(segments[near], 0.3, 0.0)

    def dimension(self, moment: Moment) -> Dimension:
        points = self.data(moment)["points"]
        if self.origin == "point":
            return Dimension(gyration_dimension(points), method="radius of gyration")
        return Dimension(box_dimension(points, 4))

    def _conditions(self, moment: Moment) -> Conditions:
        root = math.sqrt(self.particles)
        radius = self._radius(self.particles)
        natural = {"point": 0, "line": 5.4 * root, "ring": (0.5 if self.lattice else 1.72) * radius}
        extent = 0 if self.origin == "point" else self.extent or max(round(natural[self.origin]), 8)
        sides = {
            "point": self.extent or 2.8 * radius + 16,
            "line": extent,
            "ring": extent + 2.4 * radius,
        }
        side = round(sides[self.origin]) if self.lattice else 0
        return Conditions(
            moment.seed, self.lattice, self.origin, extent, side, self.stickiness, self.drift
        )

    def _cluster(self, moment: Moment) -> Cluster:
        return cluster_of(self._conditions(moment))

    @property
    def _packing(self) -> float:
        """The cluster's size beside a plain one's: walkers that slip off pack more tightly."""
        return self.stickiness**0.19 * (1.16 if self.lattice else 1)

    def _radius(self, count: float) -> float:
        return expected_radius(count) * self._packing

    @property
    def _height(self) -> float:
        """About where the tips above a line are."""
        rows = self.particles / self._conditions(Moment()).extent / (2 if self.lattice else 1)
        return 3.6 * rows**1.36 * self._packing**2 / (1 + 8 * abs(self.drift[1])) ** 0.5 + 3

    def _count(self, moment: Moment) -> float:
        """How many particles there are at a moment. They arrive one by one at first."""
        founders = 0
        if self.origin != "point":
            founders = min(len(self._conditions(moment).first_particles()), self.particles)
        return founders + (self.particles - founders) * moment.growth**self._pace

    @property
    def _pace(self) -> int:
        return 3 if self.origin == "point" else 2

    def _walkers(self, cluster: Cluster, count: float, moment: Moment) -> Strokes | None:
        """The trails of the next walkers; None if their particles have not been grown in time."""
        wanted = min(
            math.ceil(count) + walkers.MOST,
            self.particles,
            math.ceil(self.particles * (moment.growth + _IN_SIGHT) ** 3),
        )
        points = cluster.first(wanted, moment)
        if len(points) < wanted and not cluster.full:
            return None
        numbers = np.arange(max(math.ceil(count), 1), len(points))
        landings = points[numbers, 0] + 1j * points[numbers, 1]
        waits = np.maximum(
            ((numbers / self.particles) ** (1 / 3) - moment.growth) / _IN_SIGHT,
            (numbers - count) / walkers.MOST,
        )
        opacity = min(2 * (1 - count / _LAST_WALKER), 1)
        distance = 0.75 * self._radius(count + 12)
        return walkers.walkers(
            landings, landings / np.abs(landings), numbers, np.minimum(waits, 1), distance, opacity
        )


def _power(ranks: NDArray[np.float64], exponent: float) -> NDArray[np.float64]:
    """A power in single precision, which numpy vectorises. `**` would take a whole frame."""
    with np.errstate(divide="ignore"):
        return np.exp(np.maximum(exponent * np.log(ranks, dtype=np.float32), -60)).astype(float)


def _along_branches(parents: NDArray[np.int64]) -> NDArray[np.int64]:
    """The particles that have a parent, in runs that each lead from a fork to a tip."""
    heirs = np.full(len(parents) + 1, -1)
    heirs[parents[::-1]] = np.arange(len(parents))[::-1]  # each one's first child
    starts = (parents >= 0) & ((heirs[parents] != np.arange(len(parents))) | (parents[parents] < 0))
    order = []
    following = heirs.tolist()
    for particle in np.flatnonzero(starts).tolist():
        while particle >= 0:
            order.append(particle)
            particle = following[particle]
    return np.array(order, np.int64)
