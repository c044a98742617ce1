"""A scene as the tables that it could be built from."""

from typing import Any

from visualiser.scene.drives.controls import Control
from visualiser.scene.files.drive_tables import working_drives
from visualiser.scene.files.validation import DRIVE_TABLES, Values, changed_in, values_of
from visualiser.scene.layer_keys import Layer
from visualiser.scene.layers.image_layer import ImageLayer
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.model import FORMAT_VERSION, Scene

TABLES = ("fractal", "view", "colour")
TOP_KEYS = [name for name, declared in Scene.model_fields.items() if declared.description]


def document_of(scene: Scene, classes: bool = False) -> dict[str, Any]:
    """The tables that `build_scene` would turn into this scene.

    With `classes`, a kind is given as its class, which it keeps even if that is since redefined."""
    document = {"version": FORMAT_VERSION, **changed_in(scene, TOP_KEYS)}
    document |= {name: changed_in(getattr(scene, name)) for name in TABLES}
    if kind := type(scene.fractal) if classes else scene.fractal.kind:
        document["fractal"] = {"kind": kind, **document["fractal"]}
    sound = changed_in(scene.sound)
    document["sound"] = {key: value for key, value in sound.items() if key != "track"}
    document["controls"] = {name: _table_of(control) for name, control in scene.controls.items()}
    document["signals"] = dict(scene.signals)
    document["drive"] = {drive.name: drive.text for drive in working_drives(scene)}
    document = {key: value for key, value in document.items() if value or key not in DRIVE_TABLES}
    document["layers"] = [table_of(layer, classes) for layer in scene.layers.values()]
    document["keyframes"] = [
        {"time": frame.time, "ease": frame.ease, **frame.values} for frame in scene.keyframes
    ]
    return document


def _table_of(control: Control) -> dict[str, Any]:
    table = changed_in(control)
    return {"from": table.pop("source"), **table}


def table_of(layer: Layer, classes: bool = False) -> dict[str, Any]:
    """A layer holds all of its scene or its image, and names no file but a font or a sound."""
    table = changed_in(layer, layer.own_keys())
    if isinstance(layer, SceneLayer):
        table |= {"transparent": layer.transparent, "duration": layer.duration}
        document = document_of(layer, classes)
        if not layer.fractal.kind:  # left out, it would be the outer scene's
            document["colour"] |= {"background": layer.colour.background}
        return table | {key: value for key, value in document.items() if key != "version"}
    content = "image" if isinstance(layer, ImageLayer) else "text"
    return table | {content: getattr(layer, content)}


def still_values(scene: Scene) -> Values:
    """Its values by dotted key, without its layers and its keyframes."""
    tables = {name: changed_in(getattr(scene, name)) for name in TABLES}
    return values_of({**changed_in(scene, TOP_KEYS), **tables, "fractal.kind": type(scene.fractal)})
