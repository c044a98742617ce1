"""The budget for what is kept from one frame to the next, only to make frames faster.

The main picture (the window's, or a film's) has three quarters of it. A window draws at most four
others at a time: thumbnails or the inset, a rehearsal, a PNG that is being saved, and the dimension
for the status line. They share the rest.
"""

from typing import NamedTuple

BUDGET = 768 * 2**20  # bytes


class Share(NamedTuple):
    """One owner's part of the budget, in bytes."""

    figures: int  # orbits, clusters and words
    samples: int  # what its painters have iterated
    buffers: int = 0  # and what is iterated ahead of a moving camera

    def part(self, owners: int) -> "Share":
        """For one of so many layers."""
        return Share._make(each // max(owners, 1) for each in self)


MAIN = Share(figures=BUDGET // 4, samples=BUDGET // 4, buffers=BUDGET // 4)
SIDE = Share(figures=BUDGET // 32, samples=BUDGET // 32)
