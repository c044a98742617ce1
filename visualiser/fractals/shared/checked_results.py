"""Checking what a plugin's methods return, and putting it in the exact form that painters take."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Discs, Drawable, Figure, Fills, Strokes
from visualiser.core.errors import InputError, excerpt
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera


def _checked_bounds(bounds: object, *_: object, **__: object) -> Bounds:
    if not isinstance(bounds, Bounds) or not np.isfinite(bounds.reaches).all():
        raise InputError("bounds must return finite Bounds, such as Bounds.box(-1, -1, 1, 1).")
    return bounds


def _checked_figure(figure: object, fractal: object, moment: object, camera: Camera) -> Figure:
    if not isinstance(figure, Figure) or not isinstance(figure.drawables, list | tuple):
        raise InputError("figure must return a Figure of a list, such as Figure([Discs(...)]).")
    axes = 3 if camera.solid else 2
    layers: list[Drawable] = []
    complete = figure.complete
    for layer in figure.drawables:
        if isinstance(layer, Figure):  # as `density` and `field` give
            inner = _checked_figure(layer, fractal, moment, camera)
            layers += inner.drawables
            complete &= inner.complete
        elif isinstance(layer, Discs):
            centers = _points("Discs: centers", layer.centers, axes)
            layers.append(_with_each(replace(layer, centers=centers), len(centers), "radii"))
        elif isinstance(layer, Strokes | Fills):
            layers.append(_checked_strokes(layer, axes))
        elif isinstance(layer, get_args(Drawable)):
            layers.append(layer)
        else:
            raise InputError(f"a Figure cannot hold {excerpt(layer)}.")
    return Figure(tuple(layers), complete)


def _checked_strokes(strokes: Strokes | Fills, axes: int) -> Strokes:
    if isinstance(strokes, Fills):
        strokes = Strokes(np.empty(0), 0.0, 0.0, fills=strokes)
    segments = _points("Strokes: segments", strokes.segments, 2, axes)
    widths = np.asarray(strokes.widths, float)
    widths = _each(
        "Strokes: widths", widths[:, None] if widths.ndim == 1 else widths, len(segments), 2
    )
    if fills := strokes.fills:
        corners = _points("Fills: corners", fills.corners, axes)
        starts = np.array(fills.starts, np.int64).ravel()
        if [*starts[:1], *starts[-1:]] != [0, len(corners)] or (np.diff(starts) < 3).any():
            raise InputError(
                "Fills: starts must rise from 0 to the number of corners, by 3 or more."
            )
        fills = _with_each(replace(fills, corners=corners, starts=starts), len(starts) - 1)
    return _with_each(
        replace(strokes, segments=segments, widths=widths, fills=fills), len(segments)
    )


def _points(name: str, values: Any, *shape: int) -> NDArray[np.float64]:
    points = np.asarray(values)
    if np.iscomplexobj(points):
        points = np.stack([points.real, points.imag], axis=-1)
    if points.size and points.shape[1:] != shape:
        wanted = " x ".join(map(str, shape))
        place = "in space" if shape[-1] == 3 else "flat"
        raise InputError(
            f"{name} must be N x {wanted}, as the bounds are {place}, not {points.shape}."
        )
    if not np.isfinite(points := points.astype(float, order="C", copy=False)).all():
        raise InputError(f"{name} must be finite.")
    return points.reshape(-1, *shape)


def _with_each(marks: Any, count: int, *more: str) -> Any:
    values = {
        name: _each(f"{type(marks).__name__}: {name}", getattr(marks, name), count)
        for name in ("tones", "light", "opacity", *more)
    }
    return replace(marks, **values)


def _each(name: str, values: Any, *shape: int) -> NDArray[np.float64]:
    try:
        return np.broadcast_to(values, shape).astype(float, order="C")
    except ValueError:
        raise InputError(f"{name} must be one number, or one for each of {shape[0]:,}.") from None


CHECKS: dict[str, Callable[..., Any]] = {"bounds": _checked_bounds, "figure": _checked_figure}
