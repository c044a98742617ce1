"""The drives that a scene is given for music, if it has none of its own."""

from contextlib import suppress

from visualiser.scene.files.drive_tables import NoSuchNumber, with_drives
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.model import Scene

_OF_A_CROWD = {"clock": "value + 0.5 (flow - t)", "size": "value (1 + 0.02 bass)"}


def reacting(scene: Scene) -> Scene:
    if scene.has_drives:
        return scene
    for key, text in _response_of(scene).items():
        with suppress(NoSuchNumber):
            scene = with_drives(scene, {key: text})
    return scene


def _response_of(scene: Scene) -> dict[str, str]:
    """Its kind's, and its layers', without what would spoil this scene."""
    drives = scene.at(0).fractal.response() if scene.fractal.kind else {}
    if scene.colour.is_light:  # a halo only bleaches paper
        drives.pop("colour.glow", None)
    if isinstance(scene, SceneLayer) and scene.is_crowd:  # its forms are too slow to grow again
        drives = {key: text for key, text in drives.items() if key == "colour.glow"} | _OF_A_CROWD
    for name, layer in scene.layers.items():
        if isinstance(layer, Scene) and not (isinstance(scene, SceneLayer) and scene.is_crowd):
            inner = _response_of(scene.played(name))
            drives |= {f"layers.{name}.{key}": text for key, text in inner.items()}
    return drives
