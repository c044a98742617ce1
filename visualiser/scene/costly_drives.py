"""Finding the drives whose new values regrow a figure, or compile."""

from collections.abc import Iterator

from visualiser.core.parameters.declaring import traits_of
from visualiser.scene.drives.drive import Drive
from visualiser.scene.layer_keys import split_key
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.model import Scene

_WARNINGS = {
    "regrows": "each new value grows the figure again. The window changes it only every two"
    " seconds, and a film will be slow.",
    "compiles": "each new whole number compiles a shader. The window's picture waits for that the"
    " first time.",
}


def regrows(scene: Scene, drive: Drive) -> bool:
    return _cost_of(scene, drive) == "regrows"


def costly_warnings(scene: Scene) -> Iterator[str]:
    """For the scene's own drives. Each of its layers may have more."""
    for drive in scene.drive:
        if cost := _cost_of(scene, drive):
            yield f"drive.{drive.name} is costly to change: {_WARNINGS[cost]}"


def _cost_of(scene: Scene, drive: Drive) -> str | None:
    return _cost_of_key(scene, drive.key, drive.signals == {"t"}) if drive.signals else None


def _cost_of_key(scene: Scene, key: str, by_own_time: bool) -> str | None:
    """A crowd stores its copies' poses, which can follow only each copy's own time."""
    if isinstance(scene, SceneLayer) and scene.is_crowd and not by_own_time:
        return None if key == "colour.glow" else "regrows"
    if not scene.holds(key):
        name, rest = split_key(key)
        return _cost_of_key(scene.played(name), rest, by_own_time=False)
    if key == "seed":
        return "regrows" if scene.fractal.grows and "seed" not in scene.fractal.idle() else None
    table, name, *_ = *key.split("."), ""
    declared = type(scene.fractal).model_fields.get(name) if table == "fractal" else None
    return declared and traits_of(declared).costly
