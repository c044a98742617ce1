"""Which way the window draws in each frame. The first row of the table that holds decides."""

from collections.abc import Callable
from typing import NamedTuple

from visualiser.rendering.shot import Mode


class Situation(NamedTuple):
    first: bool  # the scene has no picture yet
    resting: bool  # nothing has moved for a moment
    morphing: bool  # the figure itself is changing, and not only the camera or the colours
    grainy: bool  # the picture lacks points
    costly_field: bool  # the camera moves over a field that one frame has no time to iterate
    finished_fits: bool  # there is time for the finished frame
    late: bool  # only the camera moves, and drafts have been coming late


_TABLE: tuple[tuple[Callable[[Situation], bool], Mode], ...] = (
    (lambda now: now.first and now.morphing, Mode.MORPH_DRAFT),
    (lambda now: now.first, Mode.DRAFT),
    (lambda now: now.resting and now.grainy, Mode.DRAFT),  # all points, before supersampling
    (lambda now: now.resting, Mode.FINISHED),
    (lambda now: now.costly_field, Mode.AHEAD),
    (lambda now: now.finished_fits, Mode.FINISHED),
    (lambda now: now.late, Mode.WIDE_DRAFT),
    (lambda now: now.morphing, Mode.MORPH_DRAFT),
    (lambda now: True, Mode.DRAFT),
)


def mode_for(situation: Situation) -> Mode:
    return next(mode for holds, mode in _TABLE if holds(situation))
