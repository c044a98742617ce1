"""From the tables headed [[layers]] to valid layers."""

import math
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath
from typing import Any

from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import named_path, note_read
from visualiser.core.resources import built_in_scenes
from visualiser.scene.dotted_keys import within
from visualiser.scene.files.validation import Values, check_keys, validated, values_of
from visualiser.scene.layer_keys import Layer, Layers, as_key, split_key
from visualiser.scene.layers.image_layer import ImageFile, ImageLayer
from visualiser.scene.layers.scene_layer import SceneLayer, figures_in
from visualiser.scene.layers.text_layer import TextLayer
from visualiser.scene.model import Scene

_depth = ContextVar("depth", default=0)


def layers_from(
    tables: object,
    changes: Values,
    folder: Path,
    scene_layer: Callable[[Values, Values], SceneLayer],
) -> tuple[Layers, Values]:
    """`changes` have keys such as layers.sky.opacity. One that names no layer may add a new one.

    `scene_layer` builds a layer that shows a scene, from its values and its changes. The drives
    of a layer's own keys, such as its opacity, are the outer scene's, and are given apart."""
    if not isinstance(tables, list | tuple) or not all(isinstance(t, Mapping) for t in tables):
        raise InputError("layers: must be a list of tables, each headed [[layers]].")
    if len(tables) > limits.LAYERS:
        raise InputError(f"layers: there are {len(tables):,}. The limit is {limits.LAYERS}.")
    named = _named([values_of(table) for table in tables])
    changed = by_layer(changes)
    for name, own in changed.items():
        if name not in named and own.keys().isdisjoint(("scene", "text", "image", "fractal.kind")):
            if not named and name in ("fractal", "view", "colour"):
                raise InputError("layers: each one is headed [[layers]], with double brackets.")
            raise _no_such_layer(f"layers.{name}", name, named)
    layers = Layers()
    drives: Values = {}
    for name in named | changed:
        values, own = named.get(name, {}) | {"name": name}, changed.get(name, {})
        with _one_deeper(), naming_layer(name):
            if "name" in own:
                raise InputError("name: can be changed only in the scene's file.")
            is_flat = "text" in values | own or "image" in values | own
            for table in (values, own):
                for key in [key for key in table if key.startswith("drive.")]:
                    if is_flat or is_own(SceneLayer, key.removeprefix("drive.")):
                        drives[f"layers.{name}.{key.removeprefix('drive.')}"] = table.pop(key)
            if is_flat:
                layers[name] = _flat_layer(values | own, folder)
            else:
                layers[name] = scene_layer(values, own)
        _check_amounts(layers)
    return layers, drives


def is_inside_a_layer() -> bool:
    """Whether the scene that is being built is a layer's."""
    return _depth.get() > 0


def scene_file(name: str, folder: Path) -> Path | None:
    """The file that a layer's `scene` names; None if that can only be a built-in name."""
    path = named_path(name, folder)
    return (
        path if name not in built_in_scenes() and (path.suffix or os.path.lexists(path)) else None
    )


def with_full_paths(values: Values, folder: Path) -> Values:
    """Keys such as layers.logo.image name files in `folder`, wherever their layer came from."""
    full = dict(values)
    for key, name in values.items():
        found = re.fullmatch(r"(?:layers\.[^.]+\.)+(scene|image|font)", key)
        if found and isinstance(name, str | Path) and name and not str(name).startswith("data:"):
            path = (scene_file if found[1] == "scene" else named_path)(str(name), folder)
            full[key] = str(path.absolute()) if path else name
    return full


def by_layer(values: Values) -> dict[str, Values]:
    """The values whose keys lie in a layer, by its name and the rest of the key."""
    found: dict[str, Values] = {}
    for key, value in values.items():
        name, rest = split_key(key)
        if name:
            found.setdefault(name, {})[rest] = value
    return found


@contextmanager
def naming_layer(name: str) -> Iterator[None]:
    """Puts the layer in front of an error's key."""
    try:
        yield
    except InputError as error:
        joint = "." if re.match(r"[\w.]+: ", str(error)) else ": "
        raise type(error)(f"layers.{name}{joint}{error}") from None


def is_own(sort: type[Layer], key: str) -> bool:
    """Whether a key is the layer's, and not one of the scene that it shows."""
    return key.partition(".")[0] in sort.own_keys()


def layer_with(sort: type[Layer], own: Values) -> Layer:
    """Checks a layer's own keys, apart from what it shows."""
    rest = {SceneLayer: {"fractal": None}, ImageLayer: {"image": None}}.get(sort, {})
    checked = validated(sort, rest | {key: value for key, value in own.items() if key != "vary"})
    return checked.model_copy(update={"vary": own["vary"]}) if "vary" in own else checked


def layer_named(layers: Layers, name: str) -> Layer:
    if name not in layers:
        raise _no_such_layer(f"layers.{name}", name, layers)
    return layers[name]


def check_together(scene: Scene) -> None:
    """Check the names that layers have of each other, and the limits on all of them."""
    for name in scene.layers:
        for key in ("mask", "pin_to"):
            for stop in scene.keyframes.track(f"layers.{name}.{key}", None):
                other = stop.value or getattr(scene.layers[name], key, "")
                if other and other not in scene.layers:
                    raise _no_such_layer(f"layers.{name}.{key}", other, scene.layers)
                if other and key == "pin_to" and not isinstance(scene.layers[other], Scene):
                    raise InputError(f"layers.{name}.pin_to: '{other}' shows no scene.")
    masked = scene.keyframes.only(lambda key: key.endswith(".mask"))
    for time in {0.0, *(frame.time for frame in masked)}:
        for name in scene.layers:
            chain = [name]
            while mask := scene.value(f"layers.{chain[-1]}.mask", time):
                if mask in chain:
                    raise InputError(f"layers.{name}.mask: '{mask}' would mask itself.")
                chain.append(mask)
    if (figures := figures_in(scene)) > limits.COPIES + 1:
        raise InputError(
            f"layers: their copies come to {figures:,} figures. The limit is {limits.COPIES:,}."
        )


def _check_amounts(layers: Layers) -> None:
    """After each new layer, so that scenes which include many others are soon refused."""
    every = list(Scene.model_construct(layers=layers).all_layers())
    images = [layer.image for layer in every if isinstance(layer, ImageLayer)]
    if len(every) > limits.LAYERS:
        raise InputError(f"layers: with those inside them, they pass the limit of {limits.LAYERS}.")
    if sum(len(image.content) for image in images) > limits.IMAGE_BYTES:
        raise InputError(f"layers: their images pass the limit of {limits.IMAGE_BYTES >> 20} MB.")
    if sum(math.prod(image.size) for image in images) > limits.ALL_IMAGE_PIXELS:
        raise InputError(
            f"layers: their images pass the limit of {limits.ALL_IMAGE_PIXELS:,} pixels."
        )


def images_in(scene: Scene) -> Iterator[ImageFile]:
    return (layer.image for layer in scene.all_layers() if isinstance(layer, ImageLayer))


def _no_such_layer(key: str, name: str, known: Mapping[str, Any]) -> InputError:
    hint = suggest(name, known) if known else "The scene has none."
    return InputError(f"{key}: there is no layer {excerpt(name)}. {hint}")


@contextmanager
def _one_deeper() -> Iterator[None]:
    if _depth.get() >= limits.LAYER_NESTING:
        raise InputError(f"layers: lie more than {limits.LAYER_NESTING} deep within each other.")
    token = _depth.set(_depth.get() + 1)
    try:
        yield
    finally:
        _depth.reset(token)


def _named(tables: list[Values]) -> dict[str, Values]:
    """A layer with no name is called after what it shows."""
    given = []
    for number, values in enumerate(tables, 1):
        try:
            given.append(as_key(str(values["name"])) if values.get("name") else "")
        except ValueError as error:
            raise InputError(f"layer {number}: name: {error}") from None
        if given[-1] and given[-1] in given[:-1]:
            raise InputError(f"layer {number}: name: another layer is called '{given[-1]}' too.")
    named: dict[str, Values] = {}
    for name, values in zip(given, tables, strict=True):
        kind = next((key for key in ("text", "image") if key in values), values.get("fractal.kind"))
        source = values.get("scene", kind)
        stem = PureWindowsPath(source).stem if isinstance(source, str | Path) else "layer"
        named[name or free_name(stem, [*given, *named])] = values
    return named


def free_name(stem: str, taken: list[str]) -> str:
    stem = as_key(re.sub(r"\W+", "_", stem)[:30] or "layer")
    names = (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 3)))
    return next(name for name in names if name not in taken)


def _flat_layer(values: Values, folder: Path) -> Layer:
    if "text" in values and "image" in values:
        raise InputError("has both a text and an image. Give each a layer of its own.")
    if any(within(key, "scene") or within(key, "fractal") for key in values):
        raise InputError("has a scene as well as a text or an image. Give each a layer of its own.")
    sort = TextLayer if "text" in values else ImageLayer
    if "keyframes" in values:
        raise InputError("keyframes: head them [[keyframes]], with keys as layers.NAME.opacity.")
    check_keys(values, list(sort.model_fields))
    if sort is TextLayer:
        if isinstance(plate := values.get("plate"), str) and plate.lower() not in ("true", "false"):
            values = {"plate_colour": plate, **values, "plate": True}
        if isinstance(font := values.get("font"), str | Path) and font:
            values["font"] = str(_font_file(str(font), folder))
        return validated(TextLayer, values)
    image = values["image"]
    try:
        if isinstance(image, str | Path):
            image = ImageFile.named(str(image), folder)
        if not isinstance(image, ImageFile):
            raise InputError(f"must be a file's name, not {excerpt(image)}.")
    except InputError as error:
        raise InputError(f"image: {error}") from None
    return validated(ImageLayer, values | {"image": image})


def _font_file(name: str, folder: Path) -> Path:
    """A scene that was saved on another machine finds its font if that lies beside it."""
    named = named_path(name, folder)
    for path in (named, folder / named.name):
        note_read(path)
        with suppress(OSError, ValueError):
            if path.is_file():
                return path.absolute()
    raise InputError(f"font: there is no file {named}. Name a .ttf or .otf file.")
