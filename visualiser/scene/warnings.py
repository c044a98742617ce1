"""What is valid in a scene, but is probably not what its author wants."""

from collections.abc import Iterator
from warnings import warn

from visualiser.core.errors import InputWarning
from visualiser.scene.costly_drives import costly_warnings
from visualiser.scene.files.documents import still_values
from visualiser.scene.files.validation import changed_in
from visualiser.scene.layers.placeholders import unknown_in
from visualiser.scene.layers.scene_layer import OF_A_CROWD, SceneLayer
from visualiser.scene.layers.stack import first_fractal
from visualiser.scene.layers.text_layer import TextLayer
from visualiser.scene.model import Scene

_MOST_CHECKED = 20  # keyframes; a take has thousands
_OF_A_FRACTAL = ("view.", "growth", "colour.palette", "colour.cycle", "colour.glow")


def warn_about(scene: Scene, name: str = "") -> None:
    for warning in _warnings_of(scene):
        warn(f"{name or scene.title or 'The scene'}: {warning}", InputWarning, stacklevel=3)


def _warnings_of(scene: Scene) -> Iterator[str]:
    for name, layer in scene.layers.items():
        if isinstance(layer, Scene):
            inner = _warnings_of(layer)
            yield from (f"layer '{name}': {warning}" for warning in inner)
        if isinstance(layer, TextLayer):
            for placeholder in unknown_in(layer.text, scene):
                yield f"layer '{name}': {placeholder} names no key, so it is shown as it is."
            if layer.pin and not (layer.pin_to or scene.fractal.kind or first_fractal(scene)):
                yield f"layer '{name}' has a pin, but there is no fractal to pin it to."
        if layer.start > scene.duration and not scene.endless:
            yield f"layer '{name}' starts at {layer.start:g} s, after the duration."
    yield from costly_warnings(scene)
    if isinstance(scene, SceneLayer) and scene.sound.file:
        yield "its sound.file has no effect, as a layer hears the outer scene's sound."
    if scene.layers or isinstance(scene, SceneLayer):
        yield from _idle_keys_of(scene)
    yield from (first := scene.fractal.warnings())
    for frame in scene.keyframes.only(lambda key: key.startswith("fractal."))[:_MOST_CHECKED]:
        later = scene.at(frame.time).fractal.warnings()
        yield from (f"at {frame.time:g} s {warning}" for warning in later if warning not in first)
    if scene.keyframes and (last := scene.keyframes[-1].time) > scene.duration + 1e-9:
        yield f"a keyframe is at {last:g} s, after its duration of {scene.duration:g} s."
    radii = [stop for stop in scene.keyframes.track("view.radius", scene.view.radius) if stop.value]
    if radii:
        time = min(radii, key=lambda stop: stop.value).time
        instant = scene.at(time)
        bounds = instant.fractal.bounds(instant.moment)
        camera = scene.camera(time, (1, 1), bounds)
        if camera.radius * 4 < (floor := instant.fractal.smallest_radius(bounds, camera)):
            yield f"its radius reaches {camera.radius:.1e}, but its detail ends at {floor:.0e}."


def _idle_keys_of(scene: Scene) -> Iterator[str]:
    """Of a scene that has layers, or is one."""
    given = {*still_values(scene), *scene.keyframes.stops}
    if not scene.fractal.kind:
        for key in sorted(key for key in given if key.startswith(_OF_A_FRACTAL)):
            yield f"{key} has no effect, as it has no fractal of its own. Write layers.NAME.{key}."
    distances = (scene.layer_at(name, scene.duration).distance for name in scene.layers)
    if "drift" in given and not any(distances):
        yield "drift has no effect, as no layer has a distance."
    if isinstance(scene, SceneLayer) and not scene.is_crowd:
        for key in changed_in(scene, OF_A_CROWD):
            yield f"{key} has no effect without copies, vary or life."
