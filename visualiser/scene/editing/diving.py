"""A flight from a scene's home view to its own, closer view."""

import math
from decimal import Decimal

from visualiser.core import limits
from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import ROUGH, Size, log10
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.layers.stack import first_fractal, placed_layer
from visualiser.scene.model import Scene
from visualiser.scene.sections import Colour, View
from visualiser.scene.timeline import Keyframe

_EASING = 2.5  # seconds, at either end
_CENTRING = 4  # doublings, in which the target comes to the middle


def dive_to(scene: Scene, time: float, size: Size, pace: float) -> Scene:
    """A flight that ends on the scene's picture at `time`. `pace` is in doublings a second.

    In a scene that has no fractal of its own, the first layer with one flies."""
    if scene.is_driven:
        return dive_to(scene.undriven, time, size, pace).given()
    if name := first_fractal(scene):
        return _dive_in_layer(scene, name, time, size, pace)
    now = scene.at(time)
    bounds = now.fractal.bounds(now.moment)
    target = scene.camera(time, size, bounds)
    upright = View.of(target).model_copy(update={"center": None, "radius": None, "rotation": 0.0})
    still = scene.model_copy(
        update={
            "fractal": now.fractal,
            "colour": Colour.model_construct(**dict(now.colour)),  # a layer's would be clear
            "seed": now.seed,
            "growth": now.growth if now.fractal.grows else None,
            "view": upright,
            "keyframes": scene.keyframes.only(lambda key: key.startswith("layers.")),
            "bookmark": None,
            "loop": False,
        }
    )
    home = still.camera(0, size, bounds)
    doublings = math.log2(10) * log10(ROUGH.divide(home.radius, target.radius))
    if doublings < 0.5:
        raise InputError(
            "dive: its view is no closer than the home view. Zoom in on a place first."
        )
    easing = min(_EASING, doublings / pace)
    duration = round(doublings / pace + easing, 3)
    if duration > limits.DURATION:
        raise InputError(f"dive: would take more than the limit of {limits.DURATION:,.0f} seconds.")
    eased = Decimal(2 ** (pace * easing / 2))  # the zoom in each of the eased ends
    centred = min(easing / 2 + _CENTRING / pace, duration)
    turn = math.remainder(target.rotation, 360)
    at_home = now.fractal.at_home()
    frames = [
        Keyframe(easing, "in", {"view.radius": ROUGH.divide(home.radius, eased)}),
        Keyframe(
            duration - easing, "linear", {"view.radius": ROUGH.multiply(target.radius, eased)}
        ),
        Keyframe(duration, "out", {"view.radius": target.radius}),
        Keyframe(centred, "smooth", {"view.center": target.center}),
        Keyframe(duration, "smooth", {"view.rotation": turn} if turn else {}),
        Keyframe(duration, "in", {f"fractal.{key}": getattr(now.fractal, key) for key in at_home}),
    ]
    if duration - easing < easing + 0.01:  # it is all easing
        del frames[1]
    dive = replaced(still, "fractal", now.fractal.model_copy(update=at_home))
    dive = replaced(
        dive, "view", upright.model_copy(update={"center": home.center, "radius": home.radius})
    )
    dive = replaced(dive, "duration", duration).with_keyframes(frames)
    return replaced(dive, "colour.shift", (now.colour.shift - dive.cycled(duration)) % 2)


def _dive_in_layer(scene: Scene, name: str, time: float, size: Size, pace: float) -> Scene:
    placed = placed_layer(scene, name, time, size)
    dive = dive_to(scene.played(name, time), placed.time, placed.size, pace)
    timing = {"start": 0.0, "end": None, "fade": 0.0, "speed": 1.0, "clock": None}
    own = {key: getattr(placed.layer, key) for key in placed.layer.own_keys()}
    scene = scene.pinned(f"layers.{name}", dive.model_copy(update=own | timing))
    return scene.model_copy(update={"duration": dive.duration, "bookmark": None, "loop": False})
