"""Giving a scene's parameters new values, so that it stays valid at every time."""

from dataclasses import replace
from typing import Any

from visualiser.live.state import State
from visualiser.scene.dotted_keys import replaced, value_at, within
from visualiser.scene.files.building import rebuilt
from visualiser.scene.files.loading import load_scene
from visualiser.scene.model import Scene
from visualiser.scene.timeline import Keyframes


def changed(state: State, values: dict[str, Any]) -> State:
    """Check values by dotted key, and set them. Raises InputError for a wrong one."""
    return pinned(state, checked_values(state, values))


def checked_values(state: State, values: dict[str, Any]) -> dict[str, Any]:
    """The values as a scene holds them. Raises InputError unless they suit it at every time."""
    still = state.scene.model_copy(
        update={"keyframes": Keyframes(), "fractal": state.instant.fractal}
    )
    valid = load_scene(still, values)
    checked = {key: value_at(valid, key) for key in values}
    if any(within(key, "fractal") for key in values):
        check_keyframes(pinned(state, checked).scene)
    return checked


def check_keyframes(scene: Scene) -> None:
    """Raise InputError if the scene could not be loaded. Only a fractal's values can clash."""
    if keyframes := scene.keyframes.only(lambda key: within(key, "fractal")):
        rebuilt(replaced(scene, "keyframes", keyframes))


def pinned(state: State, values: dict[str, Any]) -> State:
    """Set valid values, and remove their keyframes.

    Setting a part of the view fixes all of it. Colours cycle on from where they are."""
    if state.camera and any(within(key, "view") for key in values):
        state = replace(state, homing=None, follows=False).looking_through(state.camera)
    scene = state.scene
    for key, value in values.items():
        scene = scene.pinned(key, value)
    if "colour.cycle" in values and "colour.shift" not in values:
        time = state.scene_time
        scene = _shifted(scene, state.scene.cycled(time) - scene.cycled(time))
    return replace(state, scene=scene)


def _shifted(scene: Scene, palettes: float) -> Scene:
    """The scene with its colours slid along by so many palettes, at every time."""
    if not palettes:
        return scene
    key = "colour.shift"
    change = (scene.colour.shift + palettes) % 2 - scene.colour.shift
    frames = [
        frame._replace(values={key: frame.values[key] + change})
        for frame in scene.keyframes
        if key in frame.values
    ]
    return replaced(scene, key, scene.colour.shift + change).with_keyframes(frames)
