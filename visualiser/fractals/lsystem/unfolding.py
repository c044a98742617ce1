"""How one generation grows out of the last.

Every new step starts out lying on the old figure, and slides from there to its own place. The
heirs of a step share its length between them; a side branch, or the heir of a symbol that was
no step, starts as a point.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.lsystem.commands import Command
from visualiser.fractals.lsystem.pose import DrawnSteps, Pose
from visualiser.fractals.lsystem.turtle import Trail


@dataclass(frozen=True, eq=False)
class Unfolding:
    before: Pose
    after: Pose
    rows: NDArray[np.int64]  # of its steps among the new trail's; any past those are fading away

    @property
    def newborn(self) -> NDArray[np.bool_]:
        return self.before.steps.ink == 0

    def at(self, share: float, slid: float) -> Pose:
        """The pose with lengths `slid` of the way there, and all else `share` of the way."""
        before, after = self.before, self.after
        return Pose(
            DrawnSteps(*map(_between, before.steps, after.steps, (slid, slid, share, share))),
            _between(before.corners, after.corners, slid),
            before.bounds.towards(after.bounds, slid),
        )


def unfold(old: Trail, was: Pose, new: Trail, after: Pose, heirs: NDArray[np.int64]) -> Unfolding:
    """The way from one trail to the next. Each old symbol's replacement begins at `heirs`."""
    if not len(old.symbols):
        return sprout(after)
    elders = np.searchsorted(heirs, new.symbols, side="right") - 1  # per new step: its old symbol
    stepped = np.isin(old.commands[elders], (Command.DRAW, Command.MOVE))

    # The trunk of a replacement is its steps outside its own brackets.
    checkpoint()
    nesting = (new.commands == Command.SAVE).astype(int) - (new.commands == Command.RESTORE)
    depths = np.cumsum(nesting)
    entry_depths = np.concatenate([[0], depths])[heirs[:-1]]
    trunk = stepped & (depths[new.symbols] == entry_depths[elders])
    checkpoint()
    trunk_sizes = np.bincount(elders[trunk], minlength=len(old.commands))
    passed = np.cumsum(trunk) - (np.cumsum(trunk_sizes) - trunk_sizes)[elders]
    checkpoint()
    along = np.column_stack([passed - trunk, passed]) / np.maximum(trunk_sizes[elders], 1)[:, None]

    checkpoint()
    start = old.standing[elders]
    end = np.where(stepped, old.standing[elders + 1], start)
    host = np.maximum(end - 1, 0)  # the old step that the new one starts out on
    segments = _between(old.nodes[start][:, None], old.nodes[end][:, None], along[..., None])
    on_host = _between(was.steps.widths[host, :1], was.steps.widths[host, 1:], along)
    shrunk = after.steps.widths * (was.bounds.span / after.bounds.span)
    before = DrawnSteps(
        segments,
        np.where(trunk[:, None], on_host, shrunk),
        was.steps.tones[host],
        np.where(trunk, was.steps.ink[host], 0.0),
    )
    checkpoint()
    corners = np.concatenate([new.nodes[:1], segments[:, 1]])[new.corners]

    # A step that leaves no trunk behind fades away.
    checkpoint()
    lost = trunk_sizes[old.symbols] == 0
    fading = was.steps.part(lost)
    places = new.nodes[new.standing[heirs[old.symbols[lost]]]]
    gone = fading._replace(segments=np.stack([places, places], axis=1), ink=0 * fading.ink)
    bounds = was.bounds if was.steps.ink.any() or len(was.corners) else after.bounds
    first = Pose(before.joined(fading), corners, bounds)
    return visible(first, after._replace(steps=after.steps.joined(gone)))


def sprout(after: Pose) -> Unfolding:
    """A figure that grows out of its starting point."""
    steps = after.steps._replace(segments=0 * after.steps.segments, ink=0 * after.steps.ink)
    return visible(Pose(steps, 0 * after.corners, after.bounds), after)


def visible(before: Pose, after: Pose) -> Unfolding:
    checkpoint()
    seen = before.steps.ink + after.steps.ink > 0
    before, after = (pose._replace(steps=pose.steps.part(seen)) for pose in (before, after))
    return Unfolding(before, after, np.flatnonzero(seen))


def _between(
    start: NDArray[np.float64], end: NDArray[np.float64], share: float | NDArray[np.float64]
) -> NDArray[np.float64]:
    checkpoint()
    return start + (end - start) * share
