"""What a user's file holds, and what is wrong with it: for `list` and `check`."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from visualiser import formats
from visualiser.cli.output import warn
from visualiser.core.errors import InputError
from visualiser.rendering.text.fonts import Face, check_font
from visualiser.scene.costly_drives import costly_warnings
from visualiser.scene.files.loading import file_of, imported, load_scene
from visualiser.scene.layers.text_layer import TextLayer
from visualiser.scene.model import Scene
from visualiser.scene.shows.loading import load_show, names_a_show
from visualiser.scene.shows.show import Act
from visualiser.scene.warnings import warn_about


def entries_in(file: str) -> list[dict[str, Any]]:
    def described(name: str, scene: Scene) -> dict[str, Any]:
        return {
            "name": name,
            "kind": scene.fractal.kind or "layers",
            **scene.model_dump(include={"title", "caption", "duration"}),
            "path": file,
        }

    if names_a_show(file):
        return [described(act.name, act.scene) for act in load_show(file).acts]
    path = file_of(file)
    entries = []
    if not formats.is_foreign(path):
        return [described(path.stem, load_scene(file))]
    for item in formats.items_in(path):
        try:
            with warnings.catch_warnings(action="ignore"):  # they are in the caption
                entries.append(described(item.name, imported(path, item)) | {"kind": item.kind})
        except InputError as error:
            reason = str(error).removeprefix(f"{path}: ").removeprefix(f"{item.name}: ")
            entries.append({"name": item.name, "kind": item.kind, "error": reason, "path": file})
    return entries


def faults_of(file: str, changes: dict[str, object], entry: str | None) -> list[str]:
    if entry or not (names_a_show(file) or formats.is_foreign(file_of(file))):
        scene = load_scene(file, changes, entry)
        warn_about(scene, file)
        _check_texts(file, scene)
        _warn_of_weight(file, [Act(scene.title or "the scene", scene, scene.duration)])
        return []
    show = load_show(file, changes)
    check_font(show.font)
    for scene in filter(None, [show.layers, *(act.scene for act in show.acts)]):
        _check_texts(file, scene)
    if names_a_show(file):
        _warn_of_weight(file, show.acts)
    for act in show.acts:
        for warning in (w for each in act.scene.scenes() for w in costly_warnings(each)):
            warn(f"{file}: {act.name}: {warning}")
    for opening in show.hours:
        if opening.may_mean_afternoon:
            end = (opening.start + opening.length) // 60 - 24
            warn(f"{file}: hours: {end} is in the morning. For the afternoon, write {end + 12}.")
    for act in show.acts:
        if act.captions and (
            letters := Face("Regular", 12, show.font).missing(act.scene.title + act.scene.caption)
        ):
            warn(
                f"{file}: {act.name}: no font here has the letters {letters}. Set the show's"
                " font to one that has."
            )
    return [f"{file}: {fault}" if names_a_show(file) else fault for fault in show.faults]


def _check_texts(file: str, scene: Scene) -> None:
    from visualiser.rendering.layers.flat_layers import check_fonts_of_layers

    try:
        check_fonts_of_layers(scene)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    for layer in scene.all_layers():
        if isinstance(layer, TextLayer):
            font = Path(layer.font) if layer.font else None
            if letters := Face("Regular", 12, font).missing(layer.text):
                warn(f"{file}: layer '{layer.name}': no font here has the letters {letters}.")


def _warn_of_weight(file: str, acts: Sequence[Act]) -> None:
    from visualiser.diagnostics.heavy_scenes import SLOW, too_heavy

    heavy = too_heavy([act.scene for act in acts])
    for act in acts:
        if act.scene in heavy:
            warn(
                f"{file}: {act.name} is too heavy for this machine: even a rough picture takes"
                f" over {SLOW:g} s. A show may skip it."
            )
