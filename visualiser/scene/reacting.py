"""The drives that a scene is given for music, if it has none of its own.

A kind's `response` knows only its own parameters. What would spoil a scene because of its camera,
its paper or its place in a crowd is left out here.
"""

from contextlib import suppress
from decimal import Decimal

from visualiser.scene.dotted_keys import within
from visualiser.scene.files.drive_tables import NoSuchNumber, with_drives
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.model import Scene

# A crowd stores its copies' poses, so only its clock, its size and its halo are cheap to change.
_OF_A_CROWD = {"clock": "value + 0.5 (flow - t)", "size": "value (1 + 0.04 bass)"}
# These carry a part of the figure far, so a view that was aimed at that part would lose it.
_BENDING = ("fractal.angle", "fractal.curl", "fractal.wind", "fractal.wind_phase")
_DEEP = Decimal("0.01")  # a radius below which a field is slow to iterate


def reacting(scene: Scene) -> Scene:
    """With drives for music. A scene that has any already is given back as it is."""
    if scene.has_drives:
        return scene
    for key, text in response_of(scene).items():
        with suppress(NoSuchNumber):  # a plugin may name a number that this scene leaves out
            scene = with_drives(scene, {key: text})
    return scene


def response_of(scene: Scene, on_paper: bool = False) -> dict[str, str]:
    """Its kind's drives and its layers', by key, without those that would spoil it."""
    if isinstance(scene, SceneLayer) and scene.is_crowd:
        return dict(_OF_A_CROWD)
    if not (isinstance(scene, SceneLayer) and scene.transparent):
        on_paper = scene.colour.is_light
    own = scene.at(0).fractal.response() if scene.fractal.kind else {}
    drives = {key: text for key, text in own.items() if _suits(scene, key, on_paper)}
    if _keeps_its_points(scene) and any(within(key, "colour") for key in drives):
        # With new colours and a new camera, each frame would have only its own few points.
        drives = {key: text for key, text in drives.items() if not within(key, "view")}
    for name, layer in scene.layers.items():
        if isinstance(layer, Scene):
            inner = response_of(scene.played(name), on_paper)
            drives |= {f"layers.{name}.{key}": text for key, text in inner.items()}
    return drives


def _suits(scene: Scene, key: str, on_paper: bool) -> bool:
    if key == "colour.glow":
        # A halo only bleaches paper, and its blur is too slow to add to every layer.
        return not on_paper and (scene.colour.glow > 0 or not isinstance(scene, SceneLayer))
    if within(key, "colour"):
        return True
    if _is_field(scene):
        return _field_can_afford(scene, key)
    return not (key in _BENDING and _is_aimed(scene))


def _is_field(scene: Scene) -> bool:
    return scene.fractal.colouring is not None or not scene.fractal.grows


def _field_can_afford(scene: Scene, key: str) -> bool:
    """The window iterates a field ahead of its camera, if the figure and the flight stay as known.

    A field whose figure changes is iterated in every frame anyway."""
    radii = [stop.value for stop in scene.keyframes.track("view.radius", scene.view.radius)]
    if any(radius is not None and radius < _DEEP for radius in radii):
        return False
    colouring = {f"fractal.{name}" for name in scene.fractal.colouring or ()}
    if any(within(keyed, "fractal") for keyed in scene.keyframes.stops.keys() - colouring):
        return True
    shares_the_frame = bool(scene.layers) or isinstance(scene, SceneLayer)
    return within(key, "view") and not (_flies(scene) or shares_the_frame)


def _keeps_its_points(scene: Scene) -> bool:
    """Whether it is a density that neither changes nor moves, so that its points add up."""
    moves = any(within(key, "fractal") or within(key, "view") for key in scene.keyframes.stops)
    return "points" in type(scene.fractal).model_fields and not moves


def _flies(scene: Scene) -> bool:
    return not scene.keyframes.stops.keys().isdisjoint({"view.center", "view.radius"})


def _is_aimed(scene: Scene) -> bool:
    """Whether it chooses its own view, which is then not fitted to the figure."""
    return scene.view.center is not None or scene.view.radius is not None or _flies(scene)
