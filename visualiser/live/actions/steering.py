"""Moving the camera smoothly, and the same at any frame rate.

Input adds to the *glide*, the move that is still to come, and each frame makes a part of it.
"""

import math
from dataclasses import replace
from decimal import Decimal

from visualiser.core import limits
from visualiser.core.geometry.camera import ROUGH, Camera, log10
from visualiser.live.actions import layer_boxes, map_frames
from visualiser.live.state import State
from visualiser.live.state_parts import STILL, Motion
from visualiser.scene.dotted_keys import within
from visualiser.scene.flight import flying

LAG = 0.11  # seconds in which all but 1/e of a glide is done
_SPENT = 2e-4  # a smaller glide could not be seen
_FLIGHT_DROPPED = (
    "Your view replaces the flight · {} saves yours · {} keeps the flight · {} returns"
)
_WAY_HOME = 0.9  # seconds that a reset of the view takes


def steer(state: State, thrust: Motion, seconds: float) -> State:
    """Move the camera for one frame, while held keys push it at the speed `thrust`."""
    if state.bounds is None and state.has_camera:
        # A move waits for the scene's first picture, but not for a layer that is out of sight.
        return state if state.shown_at is None else replace(state, glide=STILL, homing=None)
    if not any(thrust) and max(map(abs, state.glide)) < _SPENT:
        return _go_home(replace(state, glide=STILL) if any(state.glide) else state)
    decay = math.exp(-seconds / LAG)
    remaining = STILL.plus(state.glide, decay).plus(thrust, LAG * (1 - decay))
    move = state.glide.plus(thrust, seconds).plus(remaining, -1)
    state = replace(state, glide=remaining)
    if state.frames and state.frames.selected is not None:
        return map_frames.moved(state, move)
    return moved(state, move) if state.has_camera else layer_boxes.steered(state, move)


def moved(state: State, move: Motion) -> State:
    view = state.subject.view
    keyed = state.subject.keyframes.stops
    fitted = (view.radius is None or view.follows is not None) and "view.radius" not in keyed
    camera = state.camera
    state = replace(state, homing=None, follows=state.follows or fitted)
    if camera is None:
        return state
    if any(within(key, "view") for key in keyed) and state.presentation.hint and not state.kiosk:
        state = state.with_notice(_FLIGHT_DROPPED.format(*_first_keys(state)))
    for zoom, anchor in ((move.zoom, 0j), (move.pointer_zoom, state.pointer)):
        if zoom:
            state, camera = _zoomed(state, camera, zoom, anchor)
    return state.looking_through(camera.panned(move.pan).turned(move.turn).orbited(move.orbit))


def _first_keys(state: State) -> list[str]:
    names = ("save-scene", "save-with-flight", "home")
    return [next(iter(state.keys[name]), name).title() for name in names]


def _zoomed(state: State, camera: Camera, zoom: float, anchor: complex) -> tuple[State, Camera]:
    assert state.bounds is not None
    smallest = state.instant.fractal.smallest_radius(state.bounds, camera)
    largest = Decimal(min(state.bounds.span * 50, limits.COORDINATE))
    room_in, room_out = (
        max(math.log(10) * log10(ROUGH.divide(wider, narrower)), 0)
        for wider, narrower in ((camera.radius, smallest), (largest, camera.radius))
    )
    if zoom > room_in:
        state = state.with_notice("This is as deep as this fractal goes.")
    allowed = min(max(zoom, -room_out), room_in)
    return state, camera.zoomed(math.exp(allowed), anchor) if abs(allowed) > 1e-12 else camera


def _go_home(state: State) -> State:
    """Fly back to the scene's own camera, and hand the view back to it."""
    if state.homing is None or state.bounds is None:
        return state
    if not state.has_camera:
        return replace(state, homing=None)
    start, began = state.homing
    elapsed = state.now - began
    if elapsed >= _WAY_HOME:
        return replace(
            state, scene=state.scene.with_part_of(state.original, state.key("view")), homing=None
        )
    home = state.home_camera(state.bounds)
    flown = flying(start, home.center, home.radius, _WAY_HOME, elapsed)
    remaining = (1 + math.cos(math.pi * elapsed / _WAY_HOME)) / 2
    rotation, yaw, pitch = (
        getattr(home, name)
        + remaining * ((getattr(start, name) - getattr(home, name) + 180) % 360 - 180)
        for name in ("rotation", "yaw", "pitch")
    )
    camera = replace(home, center=flown.center, radius=flown.radius)
    camera = replace(camera, rotation=rotation, yaw=yaw, pitch=pitch)
    return state.looking_through(camera)
