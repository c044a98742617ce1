"""JSON Schemas of scene and show files, from the declarations, for editors to work with."""

from typing import Any

from pydantic import TypeAdapter

from visualiser.core.colour.palette import BUILT_IN
from visualiser.core.parameters.declaring import Parameters, expectation, traits_of
from visualiser.core.resources import built_in_scenes
from visualiser.fractals import kinds
from visualiser.scene.drives.controls import Control
from visualiser.scene.drives.music import Sound
from visualiser.scene.files.keyframe_tables import Timing
from visualiser.scene.layers.image_layer import ImageLayer
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.text_layer import TextLayer
from visualiser.scene.model import FORMAT_VERSION, Scene
from visualiser.scene.sections import Colour, View
from visualiser.scene.shows.show import SHOW_VERSION, ActOptions, ShowOptions

Schema = dict[str, Any]

_DRAFT = "http://json-schema.org/draft-07/schema#"  # the one that TOML editors know
_TEXT: Schema = {"type": "string"}
_LAYERS: Schema = {"type": "array", "items": {"$ref": "#/definitions/layer"}}
_SCENE_PARTS = (
    *("fractal", "view", "colour", "color", "layers", "keyframes"),
    *("drive", "controls", "signals", "sound"),
)
_DRIVES: Schema = {"type": "object", "description": "An expression for any dotted key."}
_SIGNALS: Schema = {"type": "object", "additionalProperties": {"type": "number"}}


def scene_schema() -> Schema:
    fractals = {name: _properties(kind) for name, kind in kinds().items()}
    colour = _properties(Colour)
    colour["palette"]["examples"] = list(BUILT_IN)
    tables = {"view": _table(_properties(View)), "colour": _table(colour), "color": _table(colour)}
    fractal = {
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(fractals)}},
        "allOf": [
            {
                "if": {"required": ["kind"], "properties": {"kind": {"const": name}}},
                "then": _table({"kind": _TEXT, **keys}),
            }
            for name, keys in fractals.items()
        ],
    }
    top = _properties(Scene)
    moving = {**_properties(Timing), "seed": top["seed"], "growth": top["growth"], **tables}
    keyframe = _table(
        moving | {"fractal": {"anyOf": [_table(keys) for keys in fractals.values()]}}, "time"
    )
    keyframe["properties"] |= {"drift": top["drift"], "layers": {"type": "object"}}
    keyframe["properties"] |= {"signals": _SIGNALS}
    keys = {
        "version": _version(FORMAT_VERSION),
        **top,
        "fractal": fractal,
        **tables,
        "keyframes": {"type": "array", "items": keyframe},
        **_drive_tables(),
        "signals": _SIGNALS,
    }
    scene = _table(keys | {"layers": _LAYERS})
    needs = {"anyOf": [{"required": ["fractal"]}, {"required": ["layers"]}]}
    # A layer that names a scene has its kind from that.
    inner: Schema = {name: {"$ref": f"#/properties/{name}"} for name in scene["properties"]}
    inner["fractal"] = {"anyOf": [inner["fractal"], keyframe["properties"]["fractal"]]}
    definitions = {"definitions": {"layer": _layer(inner)}}
    return {"$schema": _DRAFT, "title": "A visualiser scene", **scene, **needs, **definitions}


def _drive_tables() -> Schema:
    control = {"anyOf": [_TEXT, _table(_properties(Control), "from")]}
    controls = {"type": "object", "additionalProperties": control}
    return {"drive": _DRIVES, "controls": controls, "sound": _table(_properties(Sound))}


def _layer(scene_keys: Schema) -> Schema:
    named: Schema = {"scene": _TEXT | {"examples": list(built_in_scenes())}, "entry": _TEXT}
    texts = _properties(TextLayer) | {"drive": _DRIVES}
    texts |= {"color": texts["colour"], "plate": {"anyOf": [texts["plate"], _TEXT]}}
    texts["plate_color"] = texts["plate_colour"]
    own = _properties(SceneLayer) | {"vary": {"type": "object"}}
    own |= {"haze_color": own["haze_colour"], "ground_color": own["ground_colour"]}
    return {
        "anyOf": [
            _table(own | scene_keys | named),
            _table(texts, "text"),
            _table(_properties(ImageLayer) | {"image": _TEXT, "drive": _DRIVES}, "image"),
        ]
    }


def show_schema() -> Schema:
    name = _TEXT | {"examples": list(built_in_scenes())}
    overrides = {"type": "object", "description": "Any keys of a scene."}
    own = {"scene": name, "entry": _TEXT, "title": _TEXT, "caption": _TEXT, "set": overrides}
    scenes = {
        "type": "array",
        "minItems": 1,
        "items": {"anyOf": [name, _table(own | _properties(ActOptions), "scene")]},
    }
    keys = {
        "version": _version(SHOW_VERSION),
        **_properties(ShowOptions),
        "set": overrides,
        **_drive_tables(),
        "scenes": scenes,
        "layers": {"type": "array", "items": _layer(dict.fromkeys(_SCENE_PARTS, True))},
    }
    return {"$schema": _DRAFT, "title": "A visualiser show", **_table(keys, "scenes")}


def _version(newest: int) -> Schema:
    return {"type": "integer", "minimum": 1, "maximum": newest}


def _table(properties: Schema, *required: str) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "additionalProperties": False,
        "required": list(required),
    }


def _properties(table: type[Parameters]) -> Schema:
    properties = {}
    for name, declared in table.model_fields.items():
        if declared.description:
            schema = _in_draft_7(TypeAdapter(declared.rebuild_annotation()).json_schema())
            reads_text = any(
                name in each.info.fields
                for each in table.__pydantic_decorators__.field_validators.values()
                if each.info.mode == "before"
            )
            reads_text = reads_text or traits_of(declared).unit == "seconds"
            schema = {"anyOf": [schema, _TEXT]} if reads_text else schema
            name = declared.alias or name
            properties[name] = schema | {
                "description": f"{declared.description} It is {expectation(declared)}."
            }
            if isinstance(declared.default, bool | int | float | str):
                properties[name]["default"] = declared.default
    return properties


def _in_draft_7(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_in_draft_7(each) for each in schema]
    if isinstance(schema, dict):  # a decimal's pattern would refuse an exponent
        return {
            "items" if key == "prefixItems" else key: _in_draft_7(each)
            for key, each in schema.items()
            if key != "pattern"
        }
    return schema
