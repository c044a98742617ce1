"""The budget for what is kept from one frame to the next, only to make frames faster.

The main picture (the window's, or a film's) has two thirds of it. A window draws at most four
others at a time: thumbnails or the inset, a rehearsal, a PNG that is being saved, and the dimension
for the status line. They share the rest.
"""

from typing import NamedTuple

BUDGET = 768 * 2**20  # bytes


class Share(NamedTuple):
    """One owner's part of the budget, in bytes."""

    figures: int  # orbits, clusters and words
    samples: int  # what its painters have iterated


MAIN = Share(figures=BUDGET // 3, samples=BUDGET // 3)
SIDE = Share(figures=BUDGET // 24, samples=BUDGET // 24)
