"""A scene's layers at one time and size: which of them show, where, and what they play."""

import cmath
import math
from itertools import takewhile
from typing import NamedTuple

from visualiser.core.geometry.camera import Size
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.layer_keys import WHOLE_PICTURE, Layer
from visualiser.scene.layers.copies import crowd_scene
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.model import Scene

PixelBox = tuple[int, int, int, int]  # left, bottom, width, height


class Placed(NamedTuple):
    layer: Layer  # with its own keys' present values
    box: PixelBox
    opacity: float  # with its fading
    shift: complex  # pixels by which the drift moves what it shows
    time: float  # on its own clock
    scene: Scene | None  # what to draw at that time, unless it is a text or an image

    @property
    def size(self) -> Size:
        return self.box[2:]


def layers_at(scene: Scene, time: float, size: Size, age: float | None = None) -> dict[str, Placed]:
    """The layers that are in sight or are masks of those, by name, from back to front.

    A show's layers are given the `age` of its present scene. Those with a start or an end go by it.
    """
    times = {
        name: age if age is not None and (layer.start or layer.end) else time
        for name, layer in scene.layers.items()
    }
    layers = {name: scene.layer_at(name, times[name]) for name in scene.layers}
    wanted = {name for name, layer in layers.items() if layer.visible}
    for _ in layers:
        wanted |= {layers[name].mask for name in wanted} - {""}
    shown = (name for name in layers if name in wanted)
    placed = {name: _placed(scene, layers[name], times[name], size) for name in shown}
    return {name: each for name, each in placed.items() if each.opacity > 0}


def placed_layer(scene: Scene, name: str, time: float, size: Size) -> Placed:
    """One layer, even if it is out of sight."""
    return _placed(scene, scene.layer_at(name, time), time, size)


def first_fractal(scene: Scene) -> str:
    """The name of the first layer that has a fractal; "" if the scene has a fractal of its own."""
    scenes = (name for name, layer in scene.layers.items() if isinstance(layer, Scene))
    with_fractals = (name for name in scenes if scene.played(name).fractal.kind)
    return "" if scene.fractal.kind else next(with_fractals, "")


def first_fractal_at(scene: Scene, time: float) -> tuple[Scene, float]:
    """That layer's scene and its time, or else these."""
    name = first_fractal(scene)
    return (scene.played(name, time), scene.layer_time(name, time)) if name else (scene, time)


def background_behind(scene: Scene, layer: Layer, time: float) -> str:
    """That of the nearest layer which hides the middle of this one's box, or else the scene's."""
    left, top, right, bottom = layer.box
    x, y = (left + right) / 2, (top + bottom) / 2
    background: str = scene.value("colour.background", time)
    for name in takewhile(lambda name: name != layer.name, scene.layers):
        other = scene.layer_at(name, time)
        if isinstance(other, SceneLayer) and other.visible and not other.transparent:
            left, top, right, bottom = other.box
            hides = other.opacity * other.presence_at(time) > 0.5 and other.blend == "normal"
            if hides and not other.mask and left <= x <= right and top <= y <= bottom:
                background = scene.value(f"layers.{name}.colour.background", time)
    return background


def pixel_box(box: tuple[float, float, float, float], size: Size) -> PixelBox:
    """Each edge is rounded alone, so that boxes which touch leave no gap."""
    left, top, right, bottom = (
        round(edge * side) for edge, side in zip(box, size * 2, strict=True)
    )
    return left, size[1] - bottom, max(right - left, 1), max(bottom - top, 1)


def _placed(scene: Scene, layer: Layer, time: float, size: Size) -> Placed:
    box = pixel_box(layer.box, size)
    shift = -complex(*drift_at(scene, time)) * size[1] / layer.distance if layer.distance else 0j
    if isinstance(scene, SceneLayer):  # what moves a layer moves those within it
        carried = -scene.offset * min(size) / 2
        x, y = (0, 0) if layer.box == WHOLE_PICTURE else (round(carried.real), round(carried.imag))
        box = (box[0] + x, box[1] + y, *box[2:])
        shift += carried - complex(x, y)
    own_time = scene.layer_time(layer.name, time)
    shown: Scene | None = None
    if isinstance(layer, SceneLayer):
        shown = played = scene.played(layer.name, None if layer.is_crowd else time)
        if layer.is_crowd and scene.is_driven:
            played = scene.driving(layer.name, played, time)
        offset = -2 * shift / min(box[2:])
        if layer.is_crowd:
            background = scene.value("colour.background", time)
            shown = crowd_scene(layer, played, own_time, scene.seed, background, offset)
        elif offset:
            shown = replaced(played, "offset", offset)
    return Placed(layer, box, layer.opacity * layer.presence_at(time), shift, own_time, shown)


def drift_at(scene: Scene, time: float) -> tuple[float, float]:
    """Where the eye is, in picture heights. It goes round a figure of eight."""
    right, up = scene.value("drift", time)
    if not scene.drift_period:
        return right, up
    turn = cmath.rect(1, math.tau * time / scene.drift_period)
    return right * turn.imag, up * (turn * turn).imag
