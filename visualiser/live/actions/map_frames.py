"""A fractal's maps as frames: the images of one box, which can be moved, turned and scaled."""

import cmath
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from visualiser.core.errors import InputError
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.fractals.shared.capabilities import HasEditableMaps
from visualiser.live.actions.edits import changed
from visualiser.live.state import State
from visualiser.live.state_parts import MapFrames, Motion

_REACH = 0.045  # view units from a corner, within which the pointer takes hold of it
_SPANNING = [0, 1, 3]  # the corners that fix a frame: its origin, and the two beside that
_FAR = 2  # the corner opposite the origin
_PACE = 0.3  # a frame moves more slowly than the camera


def maps_of(state: State) -> NDArray[np.float64]:
    fractal = state.instant.fractal
    return fractal.editable_maps() if isinstance(fractal, HasEditableMaps) else np.empty((0, 2, 3))


def toggle_frames(state: State) -> State:
    if state.frames or state.camera is None or state.bounds is None:
        return replace(state, frames=None)
    (left, right), (bottom, top) = state.bounds.extent(1), state.bounds.extent(1j)
    frames = MapFrames((complex(left, bottom), complex(right, top)))
    maps = maps_of(state)
    camera = state.camera
    if len(maps) and state.subject.view.radius is None:
        outline = Bounds.around((maps @ _box(frames)).transpose(0, 2, 1))
        camera = Camera.fitting(outline, camera.size, camera.rotation, *camera.shape)
    # A fitted view would follow the figure, and slip away under the pointer.
    return replace(state, frames=frames).looking_through(camera)


def next_frame(state: State) -> State:
    """Select the next frame. After the last none is, and the keys steer the camera again."""
    assert state.frames is not None
    after = 0 if state.frames.selected is None else state.frames.selected + 1
    selected = after if after < len(corners_of(state)) else None
    return replace(state, frames=state.frames._replace(selected=selected))


def corners_of(state: State) -> NDArray[np.complex128]:
    """Each frame's four corners, in view units, anticlockwise from its origin."""
    maps = maps_of(state)
    camera = state.camera
    if state.frames is None or camera is None:
        return np.empty((0, 4), complex)
    world = maps @ _box(state.frames)
    pixels = camera.world_to_pixels() @ np.concatenate([world, np.ones_like(world[:, :1])], axis=1)
    return (pixels[:, 0] + 1j * pixels[:, 1]) * camera.pixel - camera.corner


def grabbed(state: State) -> State | None:
    """Take hold of the corner under the pointer, or else of the smallest frame round it."""
    corners = corners_of(state)
    if state.frames is None or not len(corners):
        return None
    gaps = np.abs(corners - state.pointer)
    frame, corner = np.unravel_index(gaps.argmin(), gaps.shape)
    if gaps.min() > _REACH:
        sides = np.roll(corners, -1, axis=1) - corners
        turns = (sides.conj() * (state.pointer - corners)).imag
        around = (turns > 0).all(axis=1) | (turns < 0).all(axis=1)
        if not around.any():
            return None
        frame, corner = np.where(around, np.abs(turns.sum(axis=1)), np.inf).argmin(), np.intp(0)
    return replace(state, frames=state.frames._replace(selected=int(frame), grip=int(corner)))


def dragged(state: State, step: complex) -> State:
    """The far corner turns and scales a frame; the two beside it stretch and shear it."""
    assert state.frames is not None and state.frames.selected is not None
    grip = state.frames.grip
    corners = corners_of(state)[state.frames.selected :][:1].ravel()
    if not len(corners):
        return state
    origin, _, far, _ = corners
    if grip == _FAR and far != origin:
        corners = origin + (corners - origin) * (1 + step / (far - origin))
    else:
        corners = corners + step * (np.arange(4) == grip if grip else 1)
    return _placed(state, corners)


def moved(state: State, move: Motion) -> State:
    assert state.frames is not None and state.frames.selected is not None
    corners = corners_of(state)[state.frames.selected :][:1].ravel()
    if not len(corners):
        return state
    factor = cmath.exp(_PACE * complex(move.zoom + move.pointer_zoom, -math.radians(move.turn)))
    return _placed(state, corners[0] + _PACE * move.pan + (corners - corners[0]) * factor)


def _placed(state: State, corners: NDArray[np.complex128]) -> State:
    assert state.frames is not None and state.frames.selected is not None and state.camera
    points = [state.camera.world_of(complex(corner)) for corner in corners[_SPANNING]]
    world = np.array(points, float)
    # A frame stops where the maps would not contract.
    with suppress(InputError, np.linalg.LinAlgError):
        frame = np.linalg.solve(_box(state.frames)[:, _SPANNING].T, world).T.round(9)
        assert isinstance(state.instant.fractal, HasEditableMaps)
        values = state.instant.fractal.with_map(state.frames.selected, frame)
        return changed(
            state, {state.key(f"fractal.{name}"): value for name, value in values.items()}
        )
    return state


def _box(frames: MapFrames) -> NDArray[np.float64]:
    """The box's corners, as columns of x, y and 1."""
    low, high = frames.box
    corners = np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])
    return np.array([corners.real, corners.imag, np.ones(4)])
