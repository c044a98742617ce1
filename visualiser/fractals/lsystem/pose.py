"""How a trail looks: its widths and tones."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.lsystem.commands import Command
from visualiser.fractals.lsystem.turtle import Trail

ColourBy = Literal["auto", "path", "branch", "rules"]


class Style(NamedTuple):
    colour_by: ColourBy
    width_unit: float  # in steps, if the rules give widths; otherwise 0
    tapers: bool  # whether branches are thinner than what they grow from


class DrawnSteps(NamedTuple):
    """Steps as they look at one moment."""

    segments: NDArray[np.float64]  # N x 2 ends x 2, or x 3 in space
    widths: NDArray[np.float64]  # N x 2 ends
    tones: NDArray[np.float64]
    ink: NDArray[np.float64]  # 1 if drawn, 0 if not

    def part(self, chosen: NDArray[np.bool_] | slice) -> "DrawnSteps":
        everything = isinstance(chosen, np.ndarray) and chosen.all()
        return self if everything else DrawnSteps(*(array[chosen] for array in self))

    def joined(self, other: "DrawnSteps") -> "DrawnSteps":
        return DrawnSteps(*map(np.concatenate, zip(self, other, strict=True)))


class Pose(NamedTuple):
    steps: DrawnSteps
    corners: NDArray[np.float64]  # of the trail's polygons
    bounds: Bounds


class Measures(NamedTuple):
    """The sizes that widths and tones must suit: of the whole figure, or of the part in view."""

    span: float
    steps: float
    step: float  # their mean length


def pose_of(trail: Trail, style: Style) -> Pose:
    """The pose of a trail, with every step, drawn or not."""
    seen = np.zeros(len(trail.nodes), bool)
    seen[1:] = trail.drawn
    seen[trail.parents[1:][trail.drawn]] = seen[trail.corners] = True
    bounds = Bounds.around(trail.nodes if seen.all() else trail.nodes[seen])
    checkpoint()
    used = np.bincount(trail.commands, minlength=len(Command)) > 0
    measures = Measures(bounds.span, len(trail.drawn), mean_step(trail))
    steps = steps_of(trail, style, measures, used[Command.SAVE])
    if style.width_unit or used[Command.THIN] or used[Command.THICKEN]:
        widest = trail.widths.max() if used[Command.THICKEN] and trail.widths.any() else 1
        own = trail.widths[1:] * (style.width_unit or bounds.span * 0.016 / widest)
        steps = steps._replace(widths=_tapered(trail, own, own * 0.8))
    return Pose(steps, trail.nodes[trail.corners], bounds)


def steps_of(trail: Trail, style: Style, measures: Measures, branches: bool) -> DrawnSteps:
    """A trail's steps, with the widths that they have unless the rules give any."""
    span, count, step = measures
    places = trail.distances[1:] / trail.farthest
    girths = _girths(trail, count) if branches or style.colour_by == "branch" else places
    if branches and style.tapers:  # Leonardo's rule, a little softened to keep twigs in sight
        widths = np.exp(0.36 * girths) * span * 0.016
    else:  # a share of the step, until that would be too fine to see
        width = min(max(0.3 * step, span * 0.0012), span * (0.002 if branches else 0.008))
        widths = np.broadcast_to(width, (len(places), 2))

    if style.colour_by == "rules":
        tones = trail.tones[1:]
    elif style.colour_by == "branch":
        twigginess = girths.mean(axis=1) / min(math.log(0.5 / max(count, 1)), -3.0)
        tones = 0.72 * twigginess**1.5 + 0.28 * np.minimum(places, 1) ** 2
    else:  # in a close view they run to and fro
        tones = places if places.max(initial=0) <= 1 else 1 - np.abs(1 - places % 2)
    return DrawnSteps(trail.segments, widths, tones, trail.drawn.astype(float))


def mean_step(trail: Trail) -> float:
    lengths = trail.distances[1:] - trail.distances[trail.parents[1:]]
    return float(lengths.mean()) if len(lengths) else 1.0


def polygon_tones(trail: Trail, style: Style) -> NDArray[np.float64]:
    if style.colour_by == "rules":
        return trail.polygon_tones
    heights = trail.distances[trail.corners[trail.polygons[:-1]]] / trail.farthest
    return 0.35 + 0.3 * np.minimum(heights, 1)


def polygon_light(trail: Trail, corners: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each polygon's light, by the way that it points, so that leaves can be told apart."""
    if corners.shape[1] == 3:  # in space the lamp does that
        return np.ones(len(trail.polygons) - 1)
    starts = trail.polygons[:-1]
    sizes = np.diff(trail.polygons)
    ways = np.add.reduceat(corners, starts) / sizes[:, None] - corners[starts]
    return 0.85 + 0.3 * np.sin(3 * np.arctan2(ways[:, 1], ways[:, 0]) + 1)


def _girths(trail: Trail, count: float) -> NDArray[np.float64]:
    """The logarithm of the share of the figure that each end of a step carries."""
    loads = _tapered(trail, trail.loads[1:], np.full(len(trail.drawn), 0.5))
    return np.log(np.clip(loads / max(count, 1), 0.5 / max(count, 1), 1))


def _tapered(
    trail: Trail, sizes: NDArray[np.float64], tips: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The sizes at both ends of each step: it ends as thick as its thickest child begins."""
    onward = np.zeros(len(trail.parents))
    np.maximum.at(onward, trail.parents[1:], sizes)
    return np.column_stack([sizes, np.where(onward[1:] > 0, np.minimum(onward[1:], sizes), tips)])
