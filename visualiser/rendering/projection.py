"""From marks in space to flat ones: projected, lit, dimmed by distance and sorted from the back."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Discs, Drawable, Each, Fills, Strokes
from visualiser.core.geometry.space import Viewpoint
from visualiser.rendering.light import LAMP

MIDDLE = 3  # the column of `Fills.planes` with the nearness of an outline's middle


def projected(drawable: Drawable, viewpoint: Viewpoint) -> Drawable:
    if isinstance(drawable, Discs):
        return _projected_discs(drawable, viewpoint)
    if not isinstance(drawable, Strokes):
        return drawable
    places, nearness, scales = viewpoint.project(drawable.segments)
    middles = (nearness[:, 0] + nearness[:, 1]) / 2
    order = np.argsort(middles)
    return replace(
        drawable,
        segments=places.take(order, axis=0),
        widths=(drawable.widths * scales).take(order, axis=0),
        tones=_sorted(drawable.tones, order),
        light=_sorted(drawable.light * _haze(middles, viewpoint), order),
        opacity=_sorted(drawable.opacity, order),
        fills=drawable.fills and _projected_fills(drawable.fills, viewpoint),
        nearness=nearness.take(order, axis=0),
    )


def _projected_discs(discs: Discs, viewpoint: Viewpoint) -> Strokes:
    """As strokes of no length, since those can have a nearness."""
    places, nearness, scales = viewpoint.project(discs.centers)
    order = np.argsort(nearness)

    def twice(values: NDArray[np.float64]) -> NDArray[np.float64]:
        shape = (len(values), 2, *values.shape[1:])
        return np.broadcast_to(values.take(order, axis=0)[:, None], shape)

    return Strokes(
        twice(places),
        twice(2 * discs.radii * scales),
        _sorted(discs.tones, order),
        _sorted(discs.light * _haze(nearness, viewpoint), order),
        _sorted(discs.opacity, order),
        discs.gloss,
        nearness=twice(nearness),
    )


def _projected_fills(fills: Fills, viewpoint: Viewpoint) -> Fills:
    """Each outline gets a plane, nearness = a x + b y + c: a row of a, b, c and its `MIDDLE`."""
    places, nearness, _ = viewpoint.project(fills.corners)
    corners = np.column_stack([places, nearness])
    starts = fills.starts[:-1]
    sizes = np.diff(fills.starts)
    middles = np.add.reduceat(corners, starts) / sizes[:, None]
    spokes = corners - np.repeat(middles, sizes, axis=0)
    following = np.arange(1, len(corners) + 1)
    following[fills.starts[1:] - 1] = starts
    normals = np.add.reduceat(np.cross(spokes, spokes[following]), starts)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    normals *= np.where(normals[:, 2:] < 0, -1, 1)
    slopes = -normals[:, :2] / np.maximum(normals[:, 2:], 0.1)
    planes = np.column_stack(
        [slopes, middles[:, 2] - (slopes * middles[:, :2]).sum(axis=1), middles[:, 2]]
    )
    # A leaf that is turned from the lamp still lets some of its light through.
    lit = 0.3 + np.maximum(normals @ LAMP, 0) ** 2

    order = np.argsort(middles[:, 2])
    new_starts = np.append(0, np.cumsum(sizes[order]))
    moves = np.repeat(starts[order] - new_starts[:-1], sizes[order]) + np.arange(len(corners))
    return Fills(
        places.take(moves, axis=0),
        new_starts,
        _sorted(fills.tones, order),
        _sorted(fills.light * lit * _haze(middles[:, 2], viewpoint), order),
        _sorted(fills.opacity, order),
        planes[order],
    )


def _haze(nearness: NDArray[np.float64], viewpoint: Viewpoint) -> NDArray[np.float64]:
    return np.exp(1.15 * np.clip(nearness / viewpoint.solid.radius - 0.3, -1.3, 0.3))


def _sorted(each: Each, order: NDArray[np.int64]) -> Each:
    return each[order] if isinstance(each, np.ndarray) and each.ndim else each
