"""How one generation grows out of the last.

Every new step starts out lying on the old figure, and slides from there to its own place. The
heirs of a step share its length between them; a side branch, or the heir of a symbol that was
no step, starts as a point.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.bounds import Bounds
from visualiser.fractals.lsystem.turtle import DRAW, MOVE, RESTORE, SAVE, Trail


class Pose(NamedTuple):
    """Steps as they look at one moment."""

    segments: NDArray[np.float64]  # N x 2 x 2
    girths: NDArray[np.float64]  # N x 2: the logarithm of the share of the figure that is carried
    places: NDArray[np.float64]  # 0 to 1 along the longest path
    ink: NDArray[np.float64]  # 1 if drawn, 0 if not

    def part(self, chosen: NDArray[np.bool_] | NDArray[np.int64]) -> "Pose":
        return Pose(*(array[chosen] for array in self))

    def joined(self, other: "Pose") -> "Pose":
        return Pose(*map(np.concatenate, zip(self, other, strict=True)))


@dataclass(frozen=True, eq=False)
class Unfolding:
    before: Pose
    after: Pose
    newborn: NDArray[np.bool_]

    def at(self, share: float, slid: float) -> Pose:
        """With positions `slid` of the way there, and everything else `share` of the way."""
        shares = (slid, share, share, share)
        return Pose(*map(_between, self.before, self.after, shares))

    @cached_property
    def bounds(self) -> tuple[Bounds, Bounds]:
        before, after = (pose.segments[pose.ink > 0] for pose in (self.before, self.after))
        return Bounds.around(before if len(before) else after), Bounds.around(after)


def pose_of(trail: Trail) -> Pose:
    loads = trail.loads[1:]
    # A step ends as thick as its thickest child begins.
    onward = np.full(len(trail.loads), 0.5)
    np.maximum.at(onward, trail.parents[1:], loads)
    girths = np.log(np.column_stack([loads, onward[1:]]) / max(len(loads), 1))
    places = (trail.distances[1:] - 0.5) / max(trail.distances.max(), 1)
    return Pose(trail.segments, girths, places, trail.drawn.astype(float))


def unfold(old: Trail, new: Trail, heirs: NDArray[np.int64]) -> Unfolding:
    """`heirs` gives where each old symbol's replacement begins in the new word."""
    if not len(old.symbols):
        return sprout(new)
    was, after = pose_of(old), pose_of(new)
    elders = np.searchsorted(heirs, new.symbols, side="right") - 1  # per new step: its old symbol
    stepped = np.isin(old.commands[elders], (DRAW, MOVE))

    # The trunk of a replacement is its steps outside its own brackets.
    depths = np.cumsum((new.commands == SAVE).astype(int) - (new.commands == RESTORE))
    entry_depths = np.concatenate([[0], depths])[heirs[:-1]]
    trunk = stepped & (depths[new.symbols] == entry_depths[elders])
    trunk_sizes = np.bincount(elders[trunk], minlength=len(old.commands))
    passed = np.cumsum(trunk) - (np.cumsum(trunk_sizes) - trunk_sizes)[elders]
    along = np.column_stack([passed - trunk, passed]) / np.maximum(trunk_sizes[elders], 1)[:, None]

    start, end = old.standing[elders], old.standing[elders + 1]
    host = np.maximum(end - 1, 0)  # the old step that the new one starts out on
    segments = _between(old.nodes[start][:, None], old.nodes[end][:, None], along[..., None])
    on_host = _between(was.girths[host, :1], was.girths[host, 1:], along)
    before = Pose(
        segments,
        np.where(trunk[:, None], on_host, after.girths),
        was.places[host],
        np.where(trunk, was.ink[host], 0.0),
    )

    # A step that leaves no trunk behind fades away.
    lost = trunk_sizes[old.symbols] == 0
    ghosts, graves = was.part(lost), new.nodes[new.standing[heirs[old.symbols[lost]]]]
    gone = ghosts._replace(segments=np.stack([graves, graves], axis=1), ink=0 * ghosts.ink)
    return _visible(before.joined(ghosts), after.joined(gone))


def sprout(trail: Trail) -> Unfolding:
    """A figure that grows out of its starting point."""
    after = pose_of(trail)
    return _visible(after._replace(segments=0 * after.segments, ink=0 * after.ink), after)


def _visible(before: Pose, after: Pose) -> Unfolding:
    seen = before.ink + after.ink > 0
    return Unfolding(before.part(seen), after.part(seen), before.ink[seen] == 0)


def _between(
    start: NDArray[np.float64], end: NDArray[np.float64], share: float | NDArray[np.float64]
) -> NDArray[np.float64]:
    return start + (end - start) * share
