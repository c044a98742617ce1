"""The actions of the list of layers: choosing, ordering, hiding, adding and removing them."""

from collections.abc import Callable
from dataclasses import replace

from visualiser.core.errors import InputError
from visualiser.live.state import State
from visualiser.live.state_parts import Entry, Panel
from visualiser.scene.dotted_keys import replaced, within
from visualiser.scene.files.building import as_layer, rebuilt
from visualiser.scene.files.layer_tables import free_name
from visualiser.scene.layer_keys import Layer, Layers
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.text_layer import TextLayer
from visualiser.scene.model import Scene

_NEW_TEXT_BOX = (0.3, 0.4, 0.7, 0.6)


def rows_of(state: State) -> list[str]:
    """From the front to the back, where "" stands for the scene itself."""
    return [*reversed(state.scene.layers), ""]


def choose(state: State, name: str) -> State:
    """From now on the panel and the camera's keys act on that layer."""
    if name == state.chosen:
        return state
    return state.steered_by_hand().with_chosen(name)


def choose_next(state: State, steps: int) -> State:
    rows = rows_of(state)
    state = choose(state, rows[(rows.index(state.chosen) + steps) % len(rows)])
    if "layers" in state.opened:
        return state
    return state.with_notice(f"Layer {state.chosen}" if state.chosen else "The scene itself")


def can_remove(state: State) -> bool:
    return bool(state.chosen and (len(state.scene.layers) > 1 or state.scene.fractal.kind))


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
    if not can_remove(state):
        return state.with_notice("The only layer must stay" if name else "Choose a layer first")

    def without(scene: Scene) -> Scene:
        layers = Layers((each, layer) for each, layer in scene.layers.items() if each != name)
        keyframes = scene.keyframes.only(lambda key: not within(key, f"layers.{name}"))
        drives = scene.drive.only(lambda drive: not within(drive.key, f"layers.{name}"))
        scene = scene.model_copy(update={"layers": layers, "keyframes": keyframes, "drive": drives})
        for other, layer in layers.items():
            for own in ("mask", "pin_to"):
                track = keyframes.track(key := f"layers.{other}.{own}", getattr(layer, own, ""))
                scene = scene.pinned(key, "") if any(s.value == name for s in track) else scene
        return scene

    rows = rows_of(state)[:-1]
    row = rows.index(name)
    neighbour = next(iter([*rows[row + 1 :], *reversed(rows[:row])]), "")
    return _restructured(choose(state, neighbour), without).with_notice(f"Removed {name}")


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
    """The panel opens on its words."""
    name = _free_name(state, "text")
    words = "{title}" if state.scene.title else "Text"
    state = with_layer(state, TextLayer(name=name, text=words, box=_NEW_TEXT_BOX))
    return replace(state, panel=Panel()) if state.chosen == name else state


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
