"""From the tables headed [[keyframes]] to valid keyframes."""

from visualiser.core import limits
from visualiser.core.errors import InputError, suggest
from visualiser.core.geometry.easing import Ease
from visualiser.core.parameters.declaring import Parameters, parameter
from visualiser.scene.dotted_keys import value_at, within, without
from visualiser.scene.files.documents import still_values
from visualiser.scene.files.drive_tables import signals_from, taken_from
from visualiser.scene.files.layer_tables import (
    by_layer,
    is_own,
    layer_named,
    layer_with,
    naming_layer,
)
from visualiser.scene.files.still_scenes import still_scene
from visualiser.scene.files.validation import DRIVE_TABLES, Values, check_keys, validated
from visualiser.scene.layer_keys import Layer, split_key
from visualiser.scene.model import Scene
from visualiser.scene.timeline import Keyframe

_FIXED = ("version", "title", "caption", "duration", "loop", "bookmark", "drift_period")
_FIXED_PARTS = ("keyframes", "layers", "fractal.kind")


class Timing(Parameters):
    """The keys that belong to a keyframe itself."""

    time: float = parameter(
        ..., "When its values are reached, in seconds.", 0, limits.DURATION, unit="seconds"
    )
    ease: Ease = parameter("linear", "How they are approached.")


def keyframe_from(number: int, frame: Values, base: Values, scene: Scene) -> Keyframe:
    try:
        own = {name: frame.pop(name) for name in Timing.model_fields if name in frame}
        timing = validated(Timing, own)
        return Keyframe(timing.time, timing.ease, checked_values(frame, base, scene))
    except InputError as error:
        raise InputError(f"keyframe {number}: {error}") from None


def checked_values(frame: Values, base: Values, scene: Scene) -> Values:
    """A keyframe's values, as the scene holds them. `base` has the scene's own."""
    if any(value is None for value in frame.values()):
        raise InputError("every key in it needs a value.")
    own = {key: value for key, value in frame.items() if not split_key(key)[0]}
    signals = signals_from(taken_from(own, "signals"))
    for key in own:
        if key in (*_FIXED, *_FIXED_PARTS) or key.partition(".")[0] in DRIVE_TABLES:
            raise InputError(f"{key}: cannot change along the timeline.")
        if key.count(".") == 2 and key not in base:  # a named number
            hint = suggest(key, [k for k in base if k.count(".") == 2])
            hint = hint if hint.startswith("Did") else "Give it a first value under [fractal]."
            raise InputError(f"{key}: is not among the scene's parameters. {hint}")
    still = still_scene(base | own) if own else scene
    checked = {key: value_at(still, key) for key in own}
    checked |= {f"signals.{name}": value for name, value in signals.items()}
    for name, values in by_layer(frame).items():
        layer = layer_named(scene.layers, name)
        with naming_layer(name):
            checked |= {f"layers.{name}.{k}": v for k, v in _checked_in(layer, values).items()}
    return checked


def _checked_in(layer: Layer, frame: Values) -> Values:
    sort = type(layer)
    own = {key: value for key, value in frame.items() if is_own(sort, key)}
    for key in frame:
        if key.partition(".")[0] in (*sort.FIXED, "scene"):
            raise InputError(f"{key}: cannot change along the timeline.")
    check_keys(own if isinstance(layer, Scene) else frame, sort.own_keys())
    changed = layer_with(sort, own)
    checked = {key: getattr(changed, key) for key in own}
    if isinstance(layer, Scene) and (rest := without(frame, own)):
        checked |= checked_values(rest, still_values(layer), layer)
    return checked


def check_along_timeline(scene: Scene) -> None:
    """Values from different keyframes must also be valid together."""
    moving = {key for key in scene.keyframes.stops if within(key, "fractal")}
    for frame in scene.keyframes:
        if not moving.isdisjoint(frame.values) and not moving <= frame.values.keys():
            fractal = scene.at(frame.time).fractal
            try:
                validated(type(fractal), fractal.model_dump(), "fractal")
            except InputError as error:
                raise InputError(f"at time {frame.time:g}: {error}") from None
    for name, layer in scene.layers.items():
        if isinstance(layer, Scene) and (played := scene.played(name)) is not layer:
            with naming_layer(name):
                check_along_timeline(played)
