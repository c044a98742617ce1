"""What the renderer is asked for: a scene at a time and a size, and the mode to draw it in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

from visualiser.core import clock
from visualiser.core.drawables import Figure
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Point, Size
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.rendering.projection import projected
from visualiser.scene.model import Instant, Scene
from visualiser.scene.sections import Colour

COARSEST = 1 / 12  # the least share of the pixels along a side that a field is drafted with
FIRST_PIXEL_COST = 1e-7  # seconds; the guess for a field of which nothing is known yet


class Mode(Enum):
    """The ways of drawing. `live/display/modes.py` chooses the window's, and `Film` a film's."""

    FINISHED = auto()  # the exact frame; one that its allowance cuts short is refined by the next
    VIDEO = auto()  # as FINISHED, but it may be drawn on the CPU, which rounds differently
    RINGS = auto()  # a frame of a film's zoom, coloured from rings that are iterated only once
    DRAFT = auto()  # a likeness, for a screen that is moving
    MORPH_DRAFT = auto()  # a draft of a figure that changes; a field is drawn in one pass
    WIDE_DRAFT = auto()  # a slow one that takes in where the camera is going
    AHEAD = auto()  # a field's numbers for where the camera is going, to be coloured later

    @property
    def is_draft(self) -> bool:
        return self not in (Mode.FINISHED, Mode.VIDEO, Mode.RINGS)


class Quality(NamedTuple):
    """How much work a picture may be. Without limits it is exact."""

    allowance: float = math.inf  # seconds, after which painters settle for less
    detail: float = 1.0  # the share of the pixels along each side that is drawn
    field_detail: float = math.inf  # a morphing field's share of those; from 2 on none is blended


class Zoom(NamedTuple):
    """A stretch of a flight that only magnifies and turns about one point."""

    fractal: Fractal  # it may differ from a frame's, but only in its colouring
    pole: Point
    reach: float  # from the pole to a frame's farthest corner, at most; in the frame's radii
    columns: int  # of samples round a ring


@dataclass(frozen=True)
class Shot:
    scene: Scene
    time: float
    size: Size
    samples: int = 1  # along a pixel's side; a draft takes one, but is as bright as with so many
    mode: Mode = Mode.FINISHED
    quality: Quality = field(default_factory=Quality)
    camera: Camera | None = None  # for WIDE_DRAFT and AHEAD, in the place of the scene's
    zoom: Zoom | None = None  # for RINGS
    layer_zooms: Mapping[str, Zoom] = field(default_factory=dict)  # and for layers, by name
    tile: tuple[int, int, int, int] | None = None  # the part that is drawn, of a poster


class Composition(NamedTuple):
    """All of a frame that needs no OpenGL."""

    instant: Instant
    bounds: Bounds
    camera: Camera
    figure: Figure

    @property
    def colour(self) -> Colour:
        return self.instant.colour


def compose(shot: Shot) -> Composition:
    """Ask the scene's kind for its figure, and project that if it is in space."""
    instant = shot.scene.at(shot.time)
    moment = Moment(
        instant.growth,
        instant.seed,
        deadline=clock.now() + shot.quality.allowance,
        draft=shot.mode.is_draft,
        any_view=shot.mode is Mode.RINGS,
    )
    bounds = instant.fractal.bounds(moment)
    camera = shot.camera or shot.scene.camera(shot.time, shot.size, bounds)
    if shot.camera:
        moment = replace(moment, widening=min(camera.size) / min(shot.size))
    camera = camera.scaled(shot.quality.detail)
    figure = instant.fractal.figure(moment, camera)
    if viewpoint := camera.viewpoint:
        flat = tuple(projected(each, viewpoint) for each in figure.drawables)
        figure = replace(figure, drawables=flat)
    return Composition(instant, bounds, camera, figure)
