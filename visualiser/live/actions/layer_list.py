"""The actions of the list of layers: choosing, ordering, hiding, adding and moving them."""

import math
from collections.abc import Callable
from dataclasses import replace

from visualiser.core.errors import InputError
from visualiser.live.state import STILL, Entry, Motion, Panel, State
from visualiser.scene.dotted_keys import replaced, within
from visualiser.scene.files.building import as_layer, rebuilt
from visualiser.scene.files.layer_tables import free_name
from visualiser.scene.layer_keys import Layer, Layers
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.text_layer import TextLayer
from visualiser.scene.model import Scene

Edges = tuple[bool, bool, bool, bool]  # of a box: left, top, right and bottom

_ALL: Edges = (True, True, True, True)
_REACH = 14  # pixels from an edge, within which the pointer takes hold of it
_SMALLEST = 0.02  # of the picture's side
_PACE = 0.3  # a box moves more slowly than the camera


def rows_of(state: State) -> list[str]:
    """From the front to the back, where "" stands for the scene itself."""
    return [*reversed(state.scene.layers), ""]


def choose(state: State, name: str) -> State:
    """From now on the panel and the camera's keys act on that layer."""
    if name == state.chosen:
        return state
    state = replace(state.steered_by_hand(), glide=STILL, homing=None, follows=False, frames=None)
    panel = state.panel and Panel()
    return replace(state, layer=name, bounds=state.all_bounds.get(name), panel=panel, last_row=0)


def choose_next(state: State, steps: int) -> State:
    rows = rows_of(state)
    return choose(state, rows[(rows.index(state.chosen) + steps) % len(rows)])


def move_forward(state: State, steps: int) -> State:
    names = list(state.scene.layers)
    if not state.chosen:
        return state
    place = max(names.index(state.chosen) + steps, 0)
    names.remove(state.chosen)
    names.insert(place, state.chosen)

    def ordered(scene: Scene) -> Scene:
        return replaced(
            scene, "layers", Layers((n, scene.layers[n]) for n in names if n in scene.layers)
        )

    return _restructured(state, ordered)


def toggle_visible(state: State, name: str | None = None) -> State:
    name = state.chosen if name is None else name
    if not name:
        return state
    visible = state.scene.value(key := f"layers.{name}.visible", state.scene_time)
    return replace(state, scene=state.scene.pinned(key, not visible))


def remove(state: State) -> State:
    """Layers that it masked, or that were pinned to it, are so no longer."""
    name = state.chosen
    if not name or (len(state.scene.layers) == 1 and not state.scene.fractal.kind):
        return state.with_notice("The scene needs that")

    def without(scene: Scene) -> Scene:
        layers = Layers((each, layer) for each, layer in scene.layers.items() if each != name)
        keyframes = scene.keyframes.only(lambda key: not within(key, f"layers.{name}"))
        scene = scene.model_copy(update={"layers": layers, "keyframes": keyframes})
        for other, layer in layers.items():
            for own in ("mask", "pin_to"):
                track = keyframes.track(key := f"layers.{other}.{own}", getattr(layer, own, ""))
                scene = scene.pinned(key, "") if any(s.value == name for s in track) else scene
        return scene

    return _restructured(choose_next(state, 1), without).with_notice(f"Removed {name}")


def add_from_gallery(state: State) -> State:
    return replace(state, opened=state.opened | {"adding"}).requesting("gallery")


def add_scene(state: State, entry: Entry) -> State:
    try:
        scene = entry.load()
    except InputError as error:
        return state.with_notice(str(error))
    own = SceneLayer.model_construct(name=_free_name(state, entry.name))
    return with_layer(state, as_layer(scene, own))


def add_text(state: State) -> State:
    return with_layer(state, TextLayer(name=_free_name(state, "text"), text="{title}"))


def with_layer(state: State, layer: Layer) -> State:
    """With one more in front, which is then the chosen one."""

    def added(scene: Scene) -> Scene:
        return replaced(scene, "layers", Layers({**scene.layers, layer.name: layer}))

    try:
        rebuilt(added(state.scene))
    except InputError as error:
        return state.with_notice(str(error))
    return choose(_restructured(state, added), layer.name)


def _free_name(state: State, stem: str) -> str:
    return free_name(stem, list(state.scene.layers))


def _restructured(state: State, change: Callable[[Scene], Scene]) -> State:
    """The original changes too, since keyframes are added to that."""
    return replace(state, scene=change(state.scene), original=change(state.original))


def grabbed(state: State) -> State | None:
    """While the list is open, take hold of the chosen layer's box: by its edges, or as a whole."""
    if "layers" not in state.opened or not state.chosen:
        return None
    width, height = size = state.picture_size
    x = (width + state.screen_pointer.real * min(size)) / 2
    y = (height - state.screen_pointer.imag * min(size)) / 2
    left, top, right, bottom = (
        edge * side for edge, side in zip(_box_of(state), size * 2, strict=True)
    )
    if not (left - _REACH < x < right + _REACH and top - _REACH < y < bottom + _REACH):
        return None
    near: Edges = (x < left + _REACH, y < top + _REACH, x > right - _REACH, y > bottom - _REACH)
    return replace(state, held_edges=near if any(near) else _ALL)


def dragged(state: State, step: complex, edges: Edges | None = None) -> State:
    """Move all or some edges of the chosen layer's box by a step in the picture's view units."""
    width, height = size = state.picture_size
    across, down = step.real * min(size) / 2 / width, -step.imag * min(size) / 2 / height
    steps = (across, down) * 2
    box = [
        edge + move * held
        for edge, move, held in zip(_box_of(state), steps, edges or _ALL, strict=True)
    ]
    return _with_box(state, box)


def steered(state: State, move: Motion) -> State:
    """What the camera's keys do to a layer that has no camera: they move it, and scale it."""
    state = dragged(state, _PACE * move.pan) if move.pan else state
    factor = math.exp(_PACE * (move.zoom + move.pointer_zoom))
    if factor == 1:
        return state
    if "size" in state.scene.layers[state.chosen].own_keys():
        size = state.scene.value(key := state.key("size"), state.scene_time) * factor
        return replace(state, scene=state.scene.pinned(key, round(min(max(size, 0.002), 2), 6)))
    left, top, right, bottom = box = _box_of(state)
    middles = ((left + right) / 2, (top + bottom) / 2) * 2
    return _with_box(state, [m + (edge - m) * factor for edge, m in zip(box, middles, strict=True)])


def _box_of(state: State) -> tuple[float, float, float, float]:
    return state.scene.value(state.key("box"), state.scene_time)


def _with_box(state: State, box: list[float]) -> State:
    left, top, right, bottom = box
    if min(right - left, bottom - top) < _SMALLEST or min(box) < -1 or max(box) > 2:
        return state
    return replace(
        state, scene=state.scene.pinned(state.key("box"), tuple(round(e, 6) for e in box))
    )
