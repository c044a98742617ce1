"""Finding the drives whose every new value regrows a figure, or compiles."""

from collections.abc import Iterator

from visualiser.core.parameters.declaring import traits_of
from visualiser.scene.drives.drive import Drive
from visualiser.scene.layer_keys import split_key
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.model import Scene


def is_costly(scene: Scene, drive: Drive) -> bool:
    return bool(drive.signals) and _is_costly(scene, drive.key, drive.signals == {"t"})


def costly_drives(scene: Scene) -> Iterator[Drive]:
    """Of the scene itself. Each of its layers may have more."""
    return (drive for drive in scene.drive if is_costly(scene, drive))


def costly_warning(drive: Drive) -> str:
    return (
        f"drive.{drive.name} is costly, as each new value grows or compiles the figure again."
        " The window changes it only now and then, and a film will be slow."
    )


def _is_costly(scene: Scene, key: str, by_own_time: bool) -> bool:
    """A crowd stores its copies' poses, which can follow only each copy's own time."""
    if isinstance(scene, SceneLayer) and scene.is_crowd and not by_own_time:
        return key != "colour.glow"
    if not scene.holds(key):
        name, rest = split_key(key)
        return _is_costly(scene.played(name), rest, by_own_time=False)
    if key == "seed":
        return scene.fractal.grows and "seed" not in scene.fractal.idle()
    table, name, *_ = *key.split("."), ""
    declared = type(scene.fractal).model_fields.get(name) if table == "fractal" else None
    return declared is not None and traits_of(declared).costly
