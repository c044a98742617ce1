"""Well-known systems by name, and what can be told of any system from its maps."""

import numpy as np
from numpy.typing import NDArray

Maps = tuple[tuple[float, ...], ...]

_BARNSLEY = {
    "stem": (0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01),
    "rest": (0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85),  # of the frond
    "left": (0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07),  # the lowest pinna on that side
    "right": (-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07),
}
_COLUMNS = ("a", "b", "c", "d", "e", "f", "weight")


def _barnsley(**changes: dict[str, float]) -> Maps:
    return tuple(
        tuple(map(changes.get(name, {}).get, _COLUMNS, row)) for name, row in _BARNSLEY.items()
    )


NAMED: dict[str, Maps] = {
    "barnsley": _barnsley(),
    "barnsley-right": _barnsley(right={"d": 0.25}),
    "barnsley-weights": _barnsley(left={"weight": 0.08}, right={"weight": 0.06}),
    "barnsley-left": _barnsley(left={"c": 0.28}),
    "cyclosorus": (
        (0.0, 0.0, 0.0, 0.25, 0.0, -0.4, 0.02),
        (0.95, 0.005, -0.005, 0.93, -0.002, 0.5, 0.84),
        (0.035, -0.2, 0.16, 0.04, -0.09, 0.02, 0.07),
        (-0.04, 0.2, 0.16, 0.04, 0.083, 0.12, 0.07),
    ),
    "culcita": (
        (0.0, 0.0, 0.0, 0.25, 0.0, -0.14, 0.02),
        (0.85, 0.02, -0.02, 0.83, 0.0, 1.0, 0.84),
        (0.09, -0.28, 0.3, 0.11, 0.0, 0.6, 0.07),
        (-0.09, 0.28, 0.3, 0.09, 0.0, 0.7, 0.07),
    ),
    "fishbone": (
        (0.0, 0.0, 0.0, 0.25, 0.0, -0.4, 0.02),
        (0.95, 0.002, -0.002, 0.93, -0.002, 0.5, 0.84),
        (0.035, -0.11, 0.27, 0.01, -0.05, 0.005, 0.07),
        (-0.04, 0.11, 0.27, 0.01, 0.047, 0.06, 0.07),
    ),
}


def is_in_space(maps: Maps) -> bool:
    return len(maps[0]) >= 12


def affine_of(maps: Maps) -> NDArray[np.float64]:
    """Each map as a matrix, with its translation as the last column."""
    size = 3 if is_in_space(maps) else 2
    rows = np.array([row[: size * size + size] for row in maps])
    return np.concatenate([rows[:, :-size].reshape(-1, size, size), rows[:, -size:, None]], axis=2)


def stretches_of(maps: Maps) -> NDArray[np.float64]:
    """Each map's singular values, from the largest down."""
    return np.linalg.svd(affine_of(maps)[..., :-1], compute_uv=False).astype(float)


def areas_of(maps: Maps) -> NDArray[np.float64]:
    """The factor by which each map multiplies areas; in space, those that it shrinks least."""
    return stretches_of(maps)[:, :2].prod(axis=1).round(14)


def weights_of(maps: Maps) -> NDArray[np.float64]:
    """Each map's share of the hops. One with no weight gets its area, so density is even."""
    areas = np.maximum(areas_of(maps), 0.01)
    weights = np.array(
        [row[-1] if len(row) % 2 else area for row, area in zip(maps, areas, strict=True)]
    )
    return weights / (weights.sum() or 1)


def stems_of(maps: Maps) -> NDArray[np.bool_]:
    """The maps that flatten the whole figure into a line, if they are seldom picked."""
    stretches = stretches_of(maps)
    flat = stretches[:, 1] <= 0.08 * stretches[:, 0]
    return flat & (0 < weights_of(maps) @ flat <= 0.1)


def similarity_dimension(maps: Maps) -> float | None:
    """The D at which the scales to the power D sum to 1, if every map keeps shapes."""
    stretches = stretches_of(maps)[weights_of(maps) > 0]
    if not np.allclose(stretches[:, 0], stretches[:, -1], rtol=1e-3) or stretches.max() >= 1:
        return None
    trials = np.linspace(0, stretches.shape[1], 20_001)
    sums = (stretches[:, :1] ** trials).sum(axis=0)
    return float(np.interp(-1, -sums, trials))
