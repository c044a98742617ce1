"""A close view of a system. As the zoom goes on, further generations unfold where the view is."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.geometry.space import Viewpoint
from visualiser.core.runtime.caches import cached
from visualiser.fractals.lsystem.commands import Command
from visualiser.fractals.lsystem.further_generations import (
    FurtherGenerations,
    PlacedGeneration,
    further_generations_of,
)
from visualiser.fractals.lsystem.generation import (
    Appearance,
    Generation,
    flare_of,
    pose_in,
    trail_in,
)
from visualiser.fractals.lsystem.pose import Measures, Pose, mean_step, steps_of
from visualiser.fractals.lsystem.pruning import Pruned, Sight, pruned
from visualiser.fractals.lsystem.turtle import Trail
from visualiser.fractals.lsystem.unfolding import Unfolding, unfold, visible
from visualiser.fractals.shared.close_up import CloseUp, Numbers, Points
from visualiser.fractals.shared.growth import grown

_GRID = 0.35  # of a view's radius: views whose centres are in one cell share what is worked out


class _Region(NamedTuple):
    center: complex
    radius: float
    viewpoint: Viewpoint | None


class _Refined(NamedTuple):
    unfolding: Unfolding
    trail: Trail
    progress: Numbers  # the share of the whole word that is done at each node


def refined(
    last: Generation,
    further: FurtherGenerations,
    close_up: CloseUp,
    viewpoint: Viewpoint | None,
    growth: float,
) -> Appearance:
    """The system as a close view shows it. `growth` is below 1 while the turtle still traces."""
    before, after = further.around_zoom(close_up.zoom)
    zoom = close_up.zoom
    if after is None:  # its generations stop fitting each other, so the last stays
        assert before
        zoom = before.zoom
        before, after = further.around_zoom(zoom)
    assert after
    since = before.zoom if before else 1.0
    if before:
        radius = abs(close_up.corner) * close_up.zoom / since
        cell = 2.0 ** math.floor(math.log2(_GRID * radius))
        middle = close_up.center / cell
        center = complex(round(middle.real), round(middle.imag)) * cell
        region = _Region(center, float(f"{radius + 0.71 * cell:.2g}") * 1.05, viewpoint)
        unfolding, trail, progress = _unfolded(last, after.zoom, region)
    else:
        unfolding, trail, progress = _restyled(last)
    share = math.log(zoom / since) / math.log(after.zoom / since)
    eased = float(grown(share, 0))
    pose = unfolding.at(eased, eased)
    first, final = unfolding.before.steps.widths, unfolding.after.steps.widths
    widths = first * (since / close_up.zoom * (1 - eased))
    widths += final * (after.zoom / close_up.zoom * eased)
    appearance = Appearance(pose._replace(steps=pose.steps._replace(widths=widths)), trail)
    if growth == 1:
        return appearance
    ends = np.minimum(unfolding.rows + 1, len(progress) - 1)
    count = len(trail_in(last).drawn)
    return _traced(appearance, (growth**2 - progress) * count, ends, growth**2 * count, growth)


def moved(appearance: Appearance, old: Bounds, new: Bounds, camera: Camera) -> Appearance:
    """The appearance moved from one figure's bounds to another's, as a view following them is."""
    scale, shift = placement(old, new, camera)
    steps, corners, _ = appearance.pose
    shift = shift[: steps.segments.shape[2]]
    steps = steps._replace(segments=steps.segments * scale + shift, widths=steps.widths * scale)
    return appearance._replace(pose=Pose(steps, corners * scale + shift, new))


def placement(old: Bounds, new: Bounds, camera: Camera) -> tuple[float, Numbers]:
    """The scale, and then the shift, that take one figure's place to another's."""
    if old.solid and new.solid:
        scale = new.solid.radius / old.solid.radius
        return scale, np.subtract(new.solid.middle, np.multiply(old.solid.middle, scale))
    before, after = (camera.refitted(Bounds.box(*bounds.sides)) for bounds in (old, new))
    scale = float(after.radius / before.radius)
    start, end = (np.array([*fitted.center, 0], float) for fitted in (before, after))
    return scale, end - start * scale


def _traced(
    appearance: Appearance, ages: Numbers, ends: NDArray[np.int64], taken: float, growth: float
) -> Appearance:
    """The part traced so far. The nodes' `ages` are counted in steps of the last generation."""
    trail, steps = appearance.trail, appearance.pose.steps
    starts, own = ages[ends - 1], ages[ends]
    shares = np.clip(starts / np.maximum(starts - own, 1e-300), 0, 1)
    segments = steps.segments.copy()
    segments[:, 1] += (segments[:, 0] - segments[:, 1]) * (1 - shares[:, None])
    flare = flare_of(np.maximum(starts, 0), taken, growth)
    widths = steps.widths * ((shares > 0) * (1 + 0.6 * flare))[:, None]
    pose = appearance.pose._replace(steps=steps._replace(segments=segments, widths=widths))
    closed = ages[trail.corners[trail.polygons[1:] - 1]] > 0
    return Appearance(pose, trail, 1 + 2.5 * flare, closed.astype(float))


@cached(keep=1)
def _restyled(last: Generation) -> _Refined:
    """The way from the look of the whole to that of a close view, before any further generation."""
    further = further_generations_of(last)
    assert further
    trail = trail_in(last)
    unfolding = visible(pose_in(last), _pose(last, further, further.first, trail))
    return _Refined(unfolding, trail, np.linspace(0, 1, len(trail.nodes)))


@cached(keep=2)
def _unfolded(last: Generation, zoom: float, region: _Region) -> _Refined:
    further = further_generations_of(last)
    before, after = further.around_zoom(zoom) if further else (None, None)
    assert further and before and after
    pieces = further.pieces
    whole = trail_in(last)
    margin = after.drift + mean_step(whole) * further.first.zoom / before.zoom
    look = partial(_look, after, region._replace(radius=region.radius + margin))
    in_space = whole.nodes.shape[1] == 3
    # A thicket does not miss a branch, but a curve must have room to fill the plane.
    figures = 2 if in_space or Command.SAVE in pieces.commands else 20
    measures = _measures(last, further, after)
    most = figures * measures.steps * (after.zoom / before.zoom) ** 2
    speck = 0 if pieces.are_even else 0.3 * measures.step / after.scale
    sight = Sight(look, region.radius / after.scale, speck, min(max(most, 60_000), 2e6))
    old, new, heirs = pruned(pieces, further.levels(after.number), last.turtle, in_space, sight)
    was, trail = _in_world(last, further, before, old), _in_world(last, further, after, new)
    poses = _pose(last, further, before, was), _pose(last, further, after, trail)
    progress = np.append(0, np.cumsum(new.loads)) / after.steps
    return _Refined(unfold(was, poses[0], trail, poses[1], heirs), trail, progress)


def _look(
    placed: PlacedGeneration, region: _Region, middles: Numbers, radii: Numbers
) -> tuple[Points, Numbers, Numbers]:
    places = middles[:, : len(placed.shift)] @ placed.turn + placed.shift
    if region.viewpoint:
        places, _, scales = region.viewpoint.project(places)
        radii = radii * scales * (1 + region.viewpoint.perspective)
    ways = (places @ [1, 1j] - region.center) / placed.scale
    return (
        ways,
        np.maximum(np.abs(ways) - region.radius / placed.scale, 0),
        np.maximum(radii, 1e-300),
    )


def _in_world(
    last: Generation, further: FurtherGenerations, placed: PlacedGeneration, own: Pruned
) -> Trail:
    """The trail in the world's coordinates. Along a curve of even steps the tones keep their pace
    from step to step; elsewhere they keep their places."""
    nodes = own.trail.nodes @ placed.turn + (own.origin @ placed.turn + placed.shift)
    pace = 1 / placed.scale
    if last.style.colour_by == "path" and (further.pieces.are_even or further.first.length):
        pace = 1 if further.pieces.are_even else placed.length / further.first.length
    return replace(own.trail, nodes=nodes, farthest=trail_in(last).farthest * pace)


def _measures(last: Generation, further: FurtherGenerations, placed: PlacedGeneration) -> Measures:
    first = further.first
    step = mean_step(trail_in(last)) * first.zoom / placed.zoom
    return Measures(pose_in(last).bounds.span / placed.zoom, first.steps / first.zoom**2, step)


def _pose(
    last: Generation, further: FurtherGenerations, placed: PlacedGeneration, trail: Trail
) -> Pose:
    measures = _measures(last, further, placed)
    branches = Command.SAVE in further.pieces.commands
    if branches and not further.pieces.are_even:  # its length tells more than its generation
        lengths = np.linalg.norm(trail.nodes - trail.nodes[trail.parents], axis=1)
        loads = measures.steps * (lengths / (0.25 * measures.span)) ** 2
        trail = replace(trail, loads=np.minimum(trail.loads, loads))
    steps = steps_of(trail, last.style, measures, branches)
    return Pose(steps, trail.nodes[trail.corners], pose_in(last).bounds)
