"""Giving a scene's parameters new values, so that it stays valid at every time."""

import re
from dataclasses import replace
from typing import Any

from visualiser.core.errors import InputError
from visualiser.core.parameters.toml import flattened
from visualiser.live.state import State
from visualiser.scene.dotted_keys import replaced, value_at, within
from visualiser.scene.drives.drive import Drives
from visualiser.scene.drives.music import Sound
from visualiser.scene.files.building import rebuilt
from visualiser.scene.files.loading import load_scene
from visualiser.scene.layer_keys import Layers, split_key
from visualiser.scene.model import Scene
from visualiser.scene.timeline import Keyframes

_OF_A_FILE = r"(layers\.[^.]+\.)*layers(\.[^.]+\.(scene|image|font))?|(.*\.)?sound\.file"
_WITHOUT_DRIVES: dict[str, Any] = {
    "drive": Drives(),
    "sound": Sound(),
}  # they can clash with nothing


def changed(state: State, values: dict[str, Any]) -> State:
    """Check values by dotted key, and set them. Raises InputError for a wrong one."""
    return pinned(state, checked_values(state, values))


def checked_values(state: State, values: dict[str, Any]) -> dict[str, Any]:
    """The values as a scene holds them. Raises InputError unless they suit it at every time."""
    for key, value in values.items():
        if state.kiosk and names_a_file(key, value):
            raise InputError(f"{key}: it may not name a file.")
    valid = load_scene(_standing_still(state.scene, state.scene_time), values)
    checked = {key: value_at(valid, key) for key in values}
    if any(_can_clash(key) for key in values):
        check_keyframes(pinned(state, checked).scene)
    for key in values:  # a layer that sets a background has it
        name, rest = split_key(key)
        checked |= (
            {f"layers.{name}.transparent": False} if name and rest == "colour.background" else {}
        )
    return checked


def names_a_file(key: str, value: object) -> bool:
    """Whether loading would read a file for the value, or for any value in it if it is a table."""
    for inner, each in flattened({key: value}):
        is_palette = f".{inner}".endswith(".colour.palette")
        if is_palette and isinstance(each, str) and re.search(r"[./\\]", each):
            return True
        if re.fullmatch(_OF_A_FILE, inner):
            return True
    return False


def _standing_still(scene: Scene, time: float) -> Scene:
    """Without keyframes, and with the fractals that it has at a time."""
    layers = Layers(scene.layers)
    for name, layer in layers.items():
        if isinstance(layer, Scene):
            inner: Any = _standing_still(scene.played(name, time), scene.layer_time(name, time))
            layers[name] = inner
    fractal = scene.at(time).fractal
    still = {"keyframes": Keyframes(), "fractal": fractal, "layers": layers}
    return scene.model_copy(update=still | _WITHOUT_DRIVES)


def _can_clash(key: str) -> bool:
    """With other keys' keyframes: only a fractal's values can, and masks."""
    return "fractal" in key.split(".") or key.endswith(".mask")


def check_keyframes(scene: Scene) -> None:
    """Raise InputError if the scene could not be loaded."""
    keyframes = scene.keyframes.only(_can_clash)
    if keyframes or scene.layers:
        rebuilt(scene.model_copy(update={"keyframes": keyframes} | _WITHOUT_DRIVES))


def pinned(state: State, values: dict[str, Any]) -> State:
    """Set valid values, and remove their keyframes.

    Setting a part of the view fixes all of it. Colours cycle on from where they are."""
    for name in {name for name, rest in map(split_key, values) if within(rest, "view")}:
        own = replace(state.with_chosen(name), homing=None, follows=False)
        if own.camera:
            own = own.looking_through(own.camera)
            state = own if name == state.chosen else replace(state, scene=own.scene)
    scene = state.scene
    for key, value in values.items():
        scene = scene.pinned(key, value)
    for key in values:
        shift = key.removesuffix("cycle") + "shift"
        if split_key(key)[1] == "colour.cycle" and shift not in values:
            before, after = (_cycled(each, key, state.scene_time) for each in (state.scene, scene))
            scene = _shifted(scene, shift, before - after)
    return replace(state, scene=scene)


def with_views_of(scene: Scene, other: Scene) -> Scene:
    """A copy with another scene's view, and with the views of the layers that both have."""
    scene = scene.with_part_of(other, "view")
    for name, layer in other.layers.items():
        if isinstance(layer, Scene) and isinstance(scene.layers.get(name), Scene):
            scene = scene.with_part_of(other, f"layers.{name}.view")
    return scene


def _cycled(scene: Scene, key: str, time: float) -> float:
    name, _ = split_key(key)
    own = scene.layer_time(name, time) if name else time
    return (scene.played(name, time) if name else scene).cycled(own)


def _shifted(scene: Scene, key: str, palettes: float) -> Scene:
    """The scene with a shift of colours slid along by so many palettes, at every time."""
    if not palettes:
        return scene
    first = value_at(scene, key)
    change = (first + palettes) % 2 - first
    frames = [
        frame._replace(values={key: frame.values[key] + change})
        for frame in scene.keyframes
        if key in frame.values
    ]
    name, rest = split_key(key)
    if name:
        layer = _shifted(value_at(scene, f"layers.{name}"), rest, palettes)
        return replaced(scene, f"layers.{name}", layer).with_keyframes(frames)
    return replaced(scene, key, first + change).with_keyframes(frames)
