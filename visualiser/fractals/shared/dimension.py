"""Measuring a fractal's dimension."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.runtime.tasks import checkpoint


class Dimension(NamedTuple):
    measured: float
    exact: float | None = None
    method: str = "box counting"

    def __str__(self) -> str:
        exact = "" if self.exact is None else f", exactly {self.exact:.4g}"
        return f"dimension {self.measured:.2f}{exact}"


def box_dimension(points: NDArray[np.float64], grain: float = 0.0) -> float:
    """How fast the number of boxes that hold a point grows, as the boxes shrink.

    Boxes stay larger than the `grain` below which the figure has no detail, and stop shrinking
    once the points would be too few to fill them.
    """
    span = np.ptp(points, axis=0).max() if len(points) else 0.0
    if not span:
        return 0.0
    places = (points - points.min(axis=0)) / (span * (1 + 1e-9))
    finest = min(span / grain if grain else np.inf, 2048 ** (2 / points.shape[1]))
    divisions: list[int] = []
    counts: list[int] = []
    for parts in np.unique(np.geomspace(2, max(finest, 3), 28).astype(int)):
        checkpoint()
        held = np.zeros((parts,) * points.shape[1], bool)
        held[tuple((places * parts).astype(np.int32).T)] = True
        if not grain and len(counts) > 1 and held.sum() > len(points) / 12:
            break
        divisions.append(parts)
        counts.append(int(held.sum()))
    # The coarse grids see only the outline.
    fine = np.array(divisions) >= min(divisions[-1] ** 0.45, divisions[-2])
    return float(np.polyfit(np.log(divisions)[fine], np.log(counts)[fine], 1)[0])


def segment_dimension(segments: NDArray[np.float64]) -> float:
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    if not lengths.any():
        return 0.0
    grain = max(float(np.quantile(lengths[lengths > 0], 0.5)), lengths.sum() / 2e6)
    marks = np.linspace(0, lengths.sum(), int(min(4 * lengths.sum() / grain, 2e6)) + 2)
    ends = np.cumsum(lengths)
    index = np.minimum(np.searchsorted(ends, marks), len(ends) - 1)
    back = ((ends[index] - marks) / np.maximum(lengths[index], 1e-300))[:, None]
    return box_dimension(segments[index, 1] * (1 - back) + segments[index, 0] * back, 1.5 * grain)


def gyration_dimension(points: NDArray[np.float64]) -> float:
    """The radius of gyration of a cluster's first N particles grows as N^(1/D)."""
    spaced = np.geomspace(max(len(points) ** 0.5, 2), max(len(points), 2), 24)
    counts = np.unique(spaced.astype(int))
    if len(counts) < 2:
        return 0.0
    radii = []
    for count in counts:
        checkpoint()
        radii.append(np.sqrt(points[:count].var(axis=0).sum()))
    return float(1 / np.polyfit(np.log(counts), np.log(radii), 1)[0])
