"""Following what a screen should show from frame to frame, and noting what has changed in it."""

from collections.abc import Mapping
from typing import NamedTuple

from visualiser.core import clock
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Size
from visualiser.fractals.shared.kind import Fractal
from visualiser.live.pacing.camera_prediction import CameraPrediction
from visualiser.scene.model import Scene
from visualiser.scene.sections import Colour

SETTLE = 0.15  # seconds without a change, after which it counts as over
VIEWPOINT_KEYS = ("yaw", "pitch", "perspective")


class Wanted(NamedTuple):
    """What the screen should show."""

    subject: object  # what no reprojection can follow: the fractal, its growth, its turn in space
    size: Size
    camera: Camera | None  # None until a first picture has told where the fractal is
    colours: tuple[Colour, Mapping[str, float]]  # and the fractal's shading


class Changes:
    def __init__(self) -> None:
        self.wanted: Wanted | None = None
        self.prediction: CameraPrediction | None = None
        self.moving = False  # whether anything differs from the last frame
        self.reshaped = False  # whether the subject or the size does
        self.recolourings = 0  # frames in a row in which only the colours have changed
        self.moved_at = self.morphed_at = 0.0

    def follow(
        self, scene: Scene, at: float, size: Size, bounds: Bounds | None, now: float, keeps: bool
    ) -> None:
        """If the picture `keeps` its numbers, a change of colours alone is no motion."""
        camera = scene.camera(at, size, bounds) if bounds else None
        if bounds and camera:
            predict = self.prediction.on_to if self.prediction else CameraPrediction
            self.prediction = predict(scene, at, camera, bounds, now)
        instant = scene.at(at)
        colours = instant.colour, instant.fractal.shading
        wanted = Wanted(subject_of(scene, at), size, camera, colours)
        last = self.wanted or wanted
        self.wanted = wanted
        if last.camera is None:  # learning where the fractal is, is no move
            last = last._replace(camera=camera)
        self.moving = wanted != last
        self.reshaped = (wanted.subject, size) != (last.subject, last.size)
        only_colours = self.moving and wanted._replace(colours=last.colours) == last
        self.recolourings = self.recolourings + 1 if only_colours else 0
        if self.moving and not (only_colours and keeps):
            self.moved_at = clock.now()
        if wanted.subject != last.subject:
            self.morphed_at = self.moved_at


def subject_of(scene: Scene, at: float) -> object:
    instant = scene.at(at)
    turn = [scene.value(f"view.{name}", at) for name in VIEWPOINT_KEYS]
    return _unshaded(instant.fractal), instant.growth, instant.seed, turn


def _unshaded(fractal: Fractal) -> object:
    """What tells its samples from another's."""
    if not fractal.shading:
        return fractal
    names = type(fractal).model_fields.keys() - set(fractal.colouring or ())
    return type(fractal), {name: getattr(fractal, name) for name in names}
