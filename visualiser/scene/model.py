"""The scene: fractal, view, colour, seed, layers and timeline, as one immutable value."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Self

from pydantic import Field, InstanceOf, SerializeAsAny, SkipValidation

from visualiser.core import limits
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.geometry.easing import Ease
from visualiser.core.parameters.checks import checked_number
from visualiser.core.parameters.declaring import Parameters, parameter
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.scene.dotted_keys import replaced, value_at, within
from visualiser.scene.fitting import followed, outline_of
from visualiser.scene.flight import center_on, radius_on
from visualiser.scene.layer_keys import Layer, Layers, split_key
from visualiser.scene.sections import Colour, View
from visualiser.scene.timeline import Keyframe, Keyframes, Stop, integral_on, value_on

FORMAT_VERSION = 3

Drift = Annotated[float, Field(ge=-1000, le=1000)]


@dataclass(frozen=True)
class Instant:
    """All of a scene at one time, but for the camera."""

    fractal: Fractal
    growth: float
    seed: int
    colour: Colour  # its palette is never None, and its shift includes the cycling so far

    @property
    def moment(self) -> Moment:
        return Moment(self.growth, self.seed)


class Scene(Parameters):
    """Everything that decides a picture, apart from the time and the size. Get one from `load`."""

    title: str = parameter("", "The name shown with the scene.")
    caption: str = parameter("", "One sentence about it.")
    duration: float = parameter(
        12.0, "The timeline's length in seconds.", 0.001, limits.DURATION, unit="seconds"
    )
    loop: bool = parameter(False, "Whether the window starts it again at the end.")
    bookmark: float | None = parameter(
        None,
        "The time that a still shows, and at which the window opens, paused.",
        0,
        limits.DURATION,
        unit="seconds",
    )
    seed: int = parameter(
        1, "Decides everything that is random.", 0, 2**63 - 1, unit="label", needs="growth"
    )
    growth: float | None = parameter(
        None,
        "How far a growing kind has grown; left out, it rises evenly over the duration.",
        0,
        1,
        needs="growth",
    )
    drift: tuple[Drift, Drift] = parameter(
        (0.0, 0.0),
        "How far the eye sways before layers that have a distance, in picture heights.",
        form="[right, up]",
        needs="layers",
    )
    drift_period: float = parameter(
        60.0,
        "Seconds of one sway. With 0 the eye is at the drift, which keyframes can move.",
        0,
        limits.DURATION,
        unit="seconds",
        needs="layers",
    )
    fractal: SkipValidation[SerializeAsAny[Fractal]]
    view: View = View()
    colour: Colour = Colour()
    layers: SkipValidation[InstanceOf[Layers]] = Layers()
    keyframes: SkipValidation[InstanceOf[Keyframes]] = Keyframes()

    @property
    def still_time(self) -> float:
        return self.duration if self.bookmark is None else self.bookmark

    @property
    def endless(self) -> bool:
        """Whether it goes on changing after its duration, as a crowd with lives does."""
        drifts = self.drift_period and any(self.drift)
        return any(
            (drifts and layer.distance) or (isinstance(layer, Scene) and layer.endless)
            for layer in self.layers.values()
        )

    @property
    def rewinds(self) -> bool:
        """Whether its time goes back to 0 after its duration, when it is played as a layer."""
        return self.loop

    def at(self, time: float) -> Instant:
        now = self
        for key in self.keyframes.stops.keys() - {"view.center", "view.radius"}:
            if not key.startswith("layers."):
                now = replaced(now, key, self._value(key, time))
        growth = min(max(time / self.duration, 0.0), 1.0) if now.growth is None else now.growth
        colour = now.colour.model_copy(
            update={
                "palette": now.colour.palette or now.fractal.palette_for(now.seed),
                "shift": (now.colour.shift + self.cycled(time)) % 2,
            }
        )
        fractal = now.fractal.drawn_from(now.seed)
        return Instant(fractal, growth if fractal.grows else 1.0, now.seed, colour)

    def cycled(self, time: float) -> float:
        """How far cycling has slid the colours by then, in palettes."""
        return integral_on(self._track("colour.cycle"), time)

    def camera(self, time: float, size: Size, bounds: Bounds) -> Camera:
        """The view at a time. What the scene leaves open is fitted to `bounds`."""
        pose = (self._value(f"view.{name}", time) for name in ("rotation", *Camera.SHAPE))
        turn = {name: self._value(f"view.{name}", time) for name in ("yaw", "pitch", "perspective")}
        outline = outline_of(bounds, turn["pitch"], turn["perspective"])
        fitted = Camera.fitting(outline, size, *pose)
        center, radius = self.view.center, self.view.radius
        if box := self._value("view.follows", time):
            center, radius = followed(center, radius, box, outline.sides, fitted)
        radii = self.keyframes.track("view.radius", radius or fitted.radius)
        centers = self.keyframes.track("view.center", center or fitted.center)
        return replace(
            fitted,
            center=center_on(centers, radii, time),
            radius=radius_on(radii, time),
            solid=bounds.solid,
            **turn,
        )

    def checked_time(self, time: float | None) -> float:
        return self.still_time if time is None else checked_number("time", time, 0, limits.DURATION)

    def marked(self, time: float) -> Self:
        """A copy whose stills show `time`: it has that bookmark, unless it needs none."""
        return self if time == self.still_time else self.pinned("bookmark", time)

    def next_stage(self, time: float, direction: int) -> float | None:
        """The time at which the next generation (or the previous) is complete; None if none is."""
        now = self.at(time)
        stages = now.fractal.stages
        wanted = direction * (math.floor(direction * now.growth * stages + 1e-6) + 1)
        near, far = time, self.duration if direction > 0 else 0.0
        if not stages or direction * (self.at(far).growth * stages - wanted) < 0:
            return None
        for _ in range(44):
            middle = (near + far) / 2
            reached = direction * (self.at(middle).growth * stages - wanted) >= 0
            near, far = (near, middle) if reached else (middle, far)
        return far

    def pinned(self, key: str, value: Any) -> Self:
        """A copy with a key, or a whole table, set to a valid value, and its keyframes removed."""
        keyframes = self.keyframes.only(lambda other: not within(other, key))
        name, rest = split_key(key)
        if isinstance(layer := self.layers.get(name), Scene):
            key, value = f"layers.{name}", layer.pinned(rest, value)
        return replaced(replaced(self, key, value), "keyframes", keyframes)

    def with_part_of(self, other: "Scene", key: str) -> Self:
        """A copy with a key, or a whole table, and its keyframes taken from another scene."""
        scene = self.pinned(key, value_at(other, key))
        name, rest = split_key(key)
        ours, theirs = (each.layers.get(name) for each in (scene, other))
        if isinstance(ours, Scene) and isinstance(theirs, Scene):
            scene = replaced(scene, f"layers.{name}", ours.with_part_of(theirs, rest))
        borrowed = other.keyframes.only(lambda each: within(each, key))
        return scene.with_keyframes(borrowed)

    def with_keyframes(self, frames: Iterable[Keyframe]) -> Self:
        """A copy with more keyframes, of valid values. Each replaces what it clashes with."""
        merged: dict[tuple[float, str], Keyframe] = {}
        for time, ease, values in (*self.keyframes, *frames):
            merged |= {(time, key): Keyframe(time, ease, {key: v}) for key, v in values.items()}
        joined: dict[tuple[float, Ease], dict[str, Any]] = {}
        for time, ease, values in merged.values():
            joined.setdefault((time, ease), {}).update(values)
        keyframes = Keyframes.of(Keyframe(*timing, values) for timing, values in joined.items())
        return replaced(self, "keyframes", keyframes)

    def value(self, key: str, time: float) -> Any:
        """The value of a dotted key at a time."""
        name, rest = split_key(key)
        if name and rest.partition(".")[0] not in self.layers[name].own_keys():
            return self.played(name, time).value(rest, self.layer_time(name, time))
        return self._value(key, time) if key in self.keyframes.stops else value_at(self, key)

    def all_layers(self) -> Iterator[Layer]:
        """Its layers, and theirs."""
        for layer in self.layers.values():
            yield layer
            yield from layer.all_layers() if isinstance(layer, Scene) else ()

    def scenes(self) -> list["Scene"]:
        """Itself, and the scenes in its layers."""
        return [self, *(layer for layer in self.all_layers() if isinstance(layer, Scene))]

    def layer_at(self, name: str, time: float) -> Layer:
        """A layer with the values that its own keys have at a time."""
        layer = self.layers[name]
        if not self.keyframes:
            return layer
        keys = {own: f"layers.{name}.{own}" for own in layer.own_keys()}
        moved = {own: self._value(k, time) for own, k in keys.items() if k in self.keyframes.stops}
        return layer.model_copy(update=moved) if moved else layer

    def layer_time(self, name: str, time: float) -> float:
        """The time on a layer's own timeline."""
        given = self.value(f"layers.{name}.clock", time)
        own = max(self._layer_clock(name, time), 0.0) if given is None else given
        layer = self.layers[name]
        if isinstance(layer, Scene) and layer.rewinds and own > layer.duration:
            return own % layer.duration
        return own

    def runs_evenly(self, name: str) -> bool:
        """Whether a layer's time goes on at one speed, with no loop and no clock of its own."""
        layer = self.layers[name]
        moved = (f"layers.{name}.{key}" in self.keyframes.stops for key in ("speed", "clock"))
        return not (
            any(moved) or layer.clock is not None or (isinstance(layer, Scene) and layer.rewinds)
        )

    def played(self, name: str, time: float | None = None) -> "Scene":
        """A layer's scene, with this scene's keyframes for its keys in the place of its own.

        Unless the layer `runs_evenly`, those are exact only at the `time` of ours that is given."""
        layer = self.layers[name]
        assert isinstance(layer, Scene)
        if not self.keyframes:
            return layer
        merged = partial(self._with_our_keyframes, name, layer)
        played = self.keyframes.remembered(
            name, layer, lambda: merged(partial(self._layer_clock, name))
        )
        if time is None or played is layer or self.runs_evenly(name):
            return played
        own = self.layer_time(name, time)
        return merged(lambda ours: own + (ours - time))

    def _with_our_keyframes(
        self, name: str, layer: Any, clock: Callable[[float], float]
    ) -> "Scene":
        """`clock` takes our times to the layer's."""
        inner = {
            key: split_key(key)[1] for key in self.keyframes.stops if split_key(key)[0] == name
        }
        inner = {key: rest for key, rest in inner.items() if rest not in layer.own_keys()}
        if not inner:
            return layer
        firsts = {rest: layer._track(rest)[0].value for rest in inner.values()}
        given = {key: value for key, value in firsts.items() if value is not None}
        frames = [Keyframe(clock(0), "step", given)] if clock(0) else []
        for time, ease, values in self.keyframes:
            own = {inner[key]: value for key, value in values.items() if key in inner}
            frames.append(Keyframe(clock(time), ease, own))
        kept = layer.keyframes.only(lambda key: key not in firsts)
        return layer.model_copy(update={"keyframes": Keyframes.of([*kept, *frames]), "loop": False})

    def _layer_clock(self, name: str, time: float) -> float:
        """It never quite stops, so that every time of ours is another time of the layer's."""
        stops = self._track(f"layers.{name}.speed")
        speeds = [stop._replace(value=max(stop.value, 1e-9)) for stop in stops]
        return integral_on(speeds, time) - integral_on(speeds, self.layers[name].start)

    def _value(self, key: str, time: float) -> Any:
        return value_on(self._track(key), key, time)

    def _track(self, key: str) -> list[Stop]:
        initial = value_at(self, key)
        if initial is None:
            defaults = {"growth": 0.0, "colour.palette": self.fractal.palette_for(self.seed)}
            initial = (
                0.0 if key.startswith("layers.") and key.endswith(".clock") else defaults.get(key)
            )
        elif key.startswith("fractal."):
            initial = value_at(self.fractal.drawn_from(self.seed), key.removeprefix("fractal."))
        return self.keyframes.track(key, initial)
