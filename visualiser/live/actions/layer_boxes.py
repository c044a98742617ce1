"""Moving and scaling the chosen layer: by dragging its box, or by the camera's keys."""

import math
from collections.abc import Sequence
from dataclasses import replace

from visualiser.core.parameters.declaring import range_of
from visualiser.live.state import State
from visualiser.live.state_parts import Motion
from visualiser.scene.layer_keys import WHOLE_PICTURE
from visualiser.scene.layers.stack import first_fractal
from visualiser.scene.layers.text_layer import TextLayer

Edges = tuple[bool, bool, bool, bool]  # of a box: left, top, right and bottom

_ALL: Edges = (True, True, True, True)
_REACH = 14  # pixels from an edge, within which the pointer takes hold of it
_SMALLEST = 0.02  # of the picture's side
_PACE = 0.3  # a box moves more slowly than the camera
_TEXT_MARGIN = 0.04  # of the picture's height, round a text that has no box
_PLACING = ("box", "size", "valign", "pin")  # the keys that moving and scaling change


def box_in_pixels(state: State) -> list[float]:
    """Left, top, right and bottom, counted from the picture's top left corner."""
    return [edge * side for edge, side in zip(_box_of(state), state.picture_size * 2, strict=True)]


def edges_at_pointer(state: State) -> Edges | None:
    """While the list is open: the edges that the pointer is near, or inside the box all four."""
    if "layers" not in state.opened or not state.chosen:
        return None
    width, height = size = state.picture_size
    x = (width + state.screen_pointer.real * min(size)) / 2
    y = (height - state.screen_pointer.imag * min(size)) / 2
    left, top, right, bottom = box_in_pixels(state)
    if not (left - _REACH < x < right + _REACH and top - _REACH < y < bottom + _REACH):
        return None
    inside = min(_REACH, (right - left) / 4, (bottom - top) / 4)
    near: Edges = (x < left + inside, y < top + inside, x > right - inside, y > bottom - inside)
    return near if any(near) else _ALL


def grabbed(state: State) -> State | None:
    edges = edges_at_pointer(state)
    return replace(state, held_edges=edges) if edges else None


def dragged(state: State, step: complex, edges: Edges | None = None) -> State:
    """Move all or some edges of the box by a step in the picture's view units."""
    edges = edges or _ALL
    layer = state.scene.layer_at(state.chosen, state.scene_time)
    if isinstance(layer, TextLayer) and layer.pin and edges == _ALL:
        return _with_pin_moved(state, layer, step)
    width, height = size = state.picture_size
    if isinstance(layer, TextLayer) and layer.box == WHOLE_PICTURE and step:
        # It gets the box that it is set in, or it would jump from the foot to the middle.
        side = _TEXT_MARGIN * height / width
        state = _with_box(state, [side, _TEXT_MARGIN, 1 - side, 1 - _TEXT_MARGIN])
        if layer.valign == "auto" and not layer.pin:
            state = _with(state, "valign", "bottom")
    steps = (step.real * min(size) / 2 / width, -step.imag * min(size) / 2 / height) * 2
    box = zip(_box_of(state), steps, edges, strict=True)
    return _with_box(state, [edge + move * held for edge, move, held in box])


def steered(state: State, move: Motion) -> State:
    """What the camera's keys do to a layer that has no camera: they move it, and scale it."""
    if not state.chosen:
        return state.lacking_a_layer()
    state = dragged(state, _PACE * move.pan) if move.pan else state
    factor = math.exp(_PACE * (move.zoom + move.pointer_zoom))
    if factor == 1:
        return state
    layer = state.scene.layer_at(state.chosen, state.scene_time)
    if isinstance(layer, TextLayer) or getattr(layer, "is_crowd", False):
        least, most = range_of(type(layer).model_fields["size"])
        size = state.scene.value(state.key("size"), state.scene_time) * factor
        return _with(state, "size", round(min(max(size, least), most), 6))
    left, top, right, bottom = box = _box_of(state)
    middles = ((left + right) / 2, (top + bottom) / 2) * 2
    return _with_box(state, [m + (edge - m) * factor for edge, m in zip(box, middles, strict=True)])


def put_back(state: State) -> State:
    """The chosen layer has its place and size as it was opened."""
    scene = state.scene
    for key in _PLACING:
        if state.chosen and key in scene.layers[state.chosen].own_keys():
            scene = scene.with_part_of(state.original, state.key(key))
    return replace(state, scene=scene)


def _with_pin_moved(state: State, text: TextLayer, step: complex) -> State:
    world = state.with_chosen(text.pin_to or first_fractal(state.scene))
    if world.camera is None or text.pin is None:
        return state
    place = world.camera.view_of(text.pin) + world.view_of(step) - world.view_of(0j)
    return _with(state, "pin", world.camera.world_of(place))


def _box_of(state: State) -> tuple[float, float, float, float]:
    return state.scene.value(state.key("box"), state.scene_time)


def _with_box(state: State, box: Sequence[float]) -> State:
    left, top, right, bottom = box
    old_left, old_top, old_right, old_bottom = _box_of(state)
    smallest = min(_SMALLEST, old_right - old_left, old_bottom - old_top)
    if min(right - left, bottom - top) < max(smallest - 1e-9, 1e-5):
        return state
    if min(box) < -1 or max(box) > 2:
        return state
    return _with(state, "box", tuple(round(edge, 6) for edge in box))


def _with(state: State, key: str, value: object) -> State:
    return replace(state, scene=state.scene.pinned(state.key(key), value))
