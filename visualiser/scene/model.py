"""The scene: fractal, view, colour, seed, layers, timeline and drives, as one immutable value."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, InstanceOf, SerializeAsAny, SkipValidation

from visualiser.core import limits
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.geometry.easing import Ease
from visualiser.core.parameters.checks import checked_number
from visualiser.core.parameters.declaring import Parameters, parameter
from visualiser.core.parameters.records import Record
from visualiser.core.runtime.recent import recalled
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.scene.dotted_keys import replaced, value_at, within
from visualiser.scene.drives.drive import POINTER_AT_REST, Drive, Drives, Signals
from visualiser.scene.drives.inputs import Inputs, Past
from visualiser.scene.drives.music import Sound
from visualiser.scene.drives.targets import (
    Target,
    changed_by,
    part_of,
    passes_checks,
    target_in,
    with_part,
)
from visualiser.scene.fitting import followed, outline_of
from visualiser.scene.flight import center_on, radius_on
from visualiser.scene.layer_keys import Layer, Layers, split_key
from visualiser.scene.sections import Colour, View
from visualiser.scene.timeline import Keyframe, Keyframes, Stop, integral_on, value_on

FORMAT_VERSION = 3

Drift = Annotated[float, Field(ge=-1000, le=1000)]
P = TypeVar("P", bound=Parameters)

_NO_PAST = Past()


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
    drive: SkipValidation[InstanceOf[Drives]] = Drives()
    controls: SkipValidation[InstanceOf[Record]] = Record({})  # each `Control`, by its name
    signals: SkipValidation[InstanceOf[Record]] = Record({})  # values in the place of the usual
    sound: Sound = Sound()
    inputs: SkipValidation[InstanceOf[Inputs] | None] = Inputs()  # with None, no drive acts

    @property
    def still_time(self) -> float:
        return self.duration if self.bookmark is None else self.bookmark

    @property
    def endless(self) -> bool:
        """Whether it goes on changing after its duration, as drives and crowds with lives do."""
        drifts = self.drift_period and any(self.drift)
        return bool(self.drive) or any(
            (drifts and layer.distance) or (isinstance(layer, Scene) and layer.endless)
            for layer in self.layers.values()
        )

    @property
    def rewinds(self) -> bool:
        """Whether its time goes back to 0 after its duration, when it is played as a layer."""
        return self.loop

    @property
    def has_drives(self) -> bool:
        """Of its own, or in its layers."""
        inner = (layer.has_drives for layer in self.layers.values() if isinstance(layer, Scene))
        return bool(self.drive) or (bool(self.layers) and any(inner))

    @property
    def is_driven(self) -> bool:
        return self.inputs is not None and self.has_drives

    @property
    def undriven(self) -> Self:
        """A copy whose drives are kept but do not act. Edits begin from its values."""
        if not self.is_driven:
            return self
        return recalled(self, "undriven", lambda: self.model_copy(update={"inputs": None}))

    def given(self, **inputs: Any) -> Self:
        """A copy whose drives act, with some of its `Inputs` changed."""
        return self.model_copy(update={"inputs": (self.inputs or Inputs())._replace(**inputs)})

    def after(self, seconds: float) -> tuple[Self, float]:
        """The scene, and its time, once it has played so long. Drives go straight through loops."""
        if not (self.loop and seconds > self.duration and self.is_driven):
            return self, seconds
        time = seconds % self.duration
        return self.given(lead=seconds - time), time

    def at(self, time: float) -> Instant:
        """After the keyframes, and then the drives."""
        if self.drive and self.inputs:
            return recalled(self, ("instant", time), partial(self._instant_at, time))
        return self._instant_at(time)

    def _instant_at(self, time: float) -> Instant:
        now = self._after_keyframes(time)
        seed = self._driven("seed", now.seed, time)
        growth = self._driven("growth", self._growth_at(time), time)
        colour = self._driven_table("colour", now.colour, time)
        shift = colour.shift + self.cycled(time) + self._past.sums.get("colour.cycle", 0.0)
        palette = colour.palette or now.fractal.palette_for(seed)
        colour = colour.model_copy(update={"palette": palette, "shift": shift % 2})
        fractal = self._driven_table("fractal", now.fractal.drawn_from(seed), time)
        return Instant(fractal, growth if fractal.grows else 1.0, seed, colour)

    def _after_keyframes(self, time: float) -> Self:
        now = self
        for key in self.keyframes.stops.keys() - {"view.center", "view.radius"}:
            if not key.startswith(("layers.", "signals.")):
                now = replaced(now, key, self._value(key, time))
        return now

    def _growth_at(self, time: float) -> float:
        given = self._value("growth", time) if "growth" in self.keyframes.stops else self.growth
        return min(max(time / self.duration, 0.0), 1.0) if given is None else given

    def signals_at(self, time: float) -> Signals:
        """All that drives can read. Keyframes come first, then what is live, then `signals`."""
        return recalled(self, ("signals", time), partial(self._signals_at, time))

    def _signals_at(self, time: float) -> Signals:
        lead, pace, live, _ = self.inputs or Inputs()
        heard = {} if "beat" in live else self.sound.heard(time + lead, pace)._asdict()
        signals = {"t": time + lead, **heard}
        signals |= {name: control.at_rest for name, control in self.controls.items()}
        signals |= {**POINTER_AT_REST, **self.signals, **live}
        for key in self.keyframes.stops:
            if key.startswith("signals."):
                signals[key.removeprefix("signals.")] = self._value(key, time)
        return self.sound.counts_at(signals["beat"]) | signals

    def cycled(self, time: float) -> float:
        """How far cycling has slid the colours by then, in palettes, if no drive adds to it."""
        return integral_on(self._track("colour.cycle"), time)

    def camera(self, time: float, size: Size, bounds: Bounds) -> Camera:
        """The view at a time. What the scene leaves open is fitted to `bounds`."""

        def now(name: str) -> Any:
            return self._driven(f"view.{name}", self._value(f"view.{name}", time), time)

        pose = map(now, ("rotation", *Camera.SHAPE))
        turn = {name: now(name) for name in ("yaw", "pitch", "perspective")}
        outline = outline_of(bounds, turn["pitch"], turn["perspective"])
        fitted = Camera.fitting(outline, size, *pose)
        center, radius = self.view.center, self.view.radius
        if box := self._value("view.follows", time):
            center, radius = followed(center, radius, box, outline.sides, fitted)
        radii = self.keyframes.track("view.radius", radius or fitted.radius)
        centers = self.keyframes.track("view.center", center or fitted.center)
        return replace(
            fitted,
            center=self._driven("view.center", center_on(centers, radii, time), time),
            radius=self._driven("view.radius", radius_on(radii, time), time),
            solid=bounds.solid,
            **turn,
        )

    def checked_time(self, time: float | str | None) -> float:
        """In seconds, from those or from a text such as "8 beats"."""
        time = self.sound.seconds_in(time)
        return self.still_time if time is None else checked_number("time", time, 0, limits.DURATION)

    def marked(self, time: float) -> Self:
        """A copy whose stills show `time`: it has that bookmark, unless it needs none."""
        time += self.inputs.lead if self.inputs else 0.0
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
        if not self.holds(key):
            name, rest = split_key(key)
            return self.played(name, time).value(rest, self.layer_time(name, time))
        if self.inputs and key in self.drive.by_key:
            return self._driven(key, self.before_drives(key, time), time)
        return self._value(key, time) if key in self.keyframes.stops else value_at(self, key)

    def holds(self, key: str) -> bool:
        """Whether a key is this scene's or a layer's own, and not one of a layer's scene."""
        name, rest = split_key(key)
        layer = self.layers.get(name)
        return not isinstance(layer, Scene) or rest.partition(".")[0] in layer.own_keys()

    def before_drives(self, key: str, time: float) -> Any:
        """What `value` stands for in the drive of a key that it `holds`. None if that is left out,
        as a view that is fitted is."""
        name, rest = split_key(key)
        if name and name not in self.layers:
            return None
        if key == "growth":
            return self._growth_at(time) if self.fractal.grows else 1.0
        if within(key, "fractal"):
            if key.split(".")[1] not in type(self.fractal).model_fields:
                return None
            now = self._after_keyframes(time)
            return value_at(now.fractal.drawn_from(now.seed), key.removeprefix("fractal."))
        value = self._value(key, time) if key in self.keyframes.stops else value_at(self, key)
        return self._running_clock(name, time) if value is None and rest == "clock" else value

    def target_of(self, drive: Drive, value: Any) -> Target | None:
        """What a drive may make of its part of a key's `value`. None if that is no number."""
        name, rest = split_key(drive.key)
        table, _, inner = drive.key.partition(".")
        owner = self.layers.get(name) if name else getattr(self, table) if inner else self
        own = rest if name else inner or table
        return None if owner is None else target_in(type(owner), own, value, drive.part)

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
        if not (self.keyframes or self.drive):
            return layer
        keys = {own: f"layers.{name}.{own}" for own in layer.own_keys()}
        moved = {own: self._value(k, time) for own, k in keys.items() if k in self.keyframes.stops}
        layer = layer.model_copy(update=moved) if moved else layer
        return self._driven_table(f"layers.{name}", layer, time, layer.own_keys())

    def layer_time(self, name: str, time: float) -> float:
        """The time on a layer's own timeline."""
        own = self._layer_age(name, time)
        layer = self.layers[name]
        if isinstance(layer, Scene) and layer.rewinds and own > layer.duration:
            return own % layer.duration
        return own

    def runs_evenly(self, name: str) -> bool:
        """Whether a layer's time goes on at one speed, with no loop and no clock of its own."""
        layer = self.layers[name]
        moving = {*self.keyframes.stops, *(self.drive.by_key if self.inputs else ())}
        moved = (f"layers.{name}.{key}" in moving for key in ("speed", "clock"))
        return not (
            any(moved) or layer.clock is not None or (isinstance(layer, Scene) and layer.rewinds)
        )

    def played(self, name: str, time: float | None = None) -> "Scene":
        """A layer's scene, with this scene's keyframes for its keys in the place of its own.

        Unless the layer `runs_evenly`, those are exact only at the `time` of ours that is given.
        With a time it has our drives too, and our signals as they are then."""
        if time is None or not (self.is_driven or self.inputs is None):
            return self._with_keyframes_for(name, time)

        def derive() -> Scene:
            return self.driving(name, self._with_keyframes_for(name, time), time)

        return recalled(self, ("played", name, time), derive)

    def driving(self, name: str, played: "Scene", time: float) -> "Scene":
        """A layer's scene with our drives for its keys, and with our signals at a time of ours."""
        if self.inputs is None:
            return played.undriven
        signals = self.signals_at(time)
        ours = [
            replace(drive, key=split_key(drive.key)[1]).fixing({"t": signals["t"]})
            for drive in self.drive
            if split_key(drive.key)[0] == name and not self.holds(drive.key)
        ]
        if not (ours or played.has_drives):
            return played
        lead = self._layer_age(name, time) - self.layer_time(name, time)
        live = Record({key: value for key, value in signals.items() if key != "t"})
        inputs = Inputs(lead, live=live, past=self._past.in_layer(name))
        drives = Drives.of([*played.drive, *ours])
        return played.model_copy(update={"drive": drives, "inputs": inputs})

    def _with_keyframes_for(self, name: str, time: float | None) -> "Scene":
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

    def _layer_age(self, name: str, time: float) -> float:
        """A layer's own time, with all its loops."""
        given = self.value(f"layers.{name}.clock", time)
        return self._running_clock(name, time) if given is None else given

    def _running_clock(self, name: str, time: float) -> float:
        gained = self._past.sums.get(f"layers.{name}.speed", 0.0)
        return max(self._layer_clock(name, time) + gained, 0.0)

    def _layer_clock(self, name: str, time: float) -> float:
        """It never quite stops, so that every time of ours is another time of the layer's."""
        stops = self._track(f"layers.{name}.speed")
        speeds = [stop._replace(value=max(stop.value, 1e-9)) for stop in stops]
        return integral_on(speeds, time) - integral_on(speeds, self.layers[name].start)

    @property
    def _past(self) -> Past:
        return (self.inputs and self.inputs.past) or _NO_PAST

    def _driven(self, key: str, value: Any, time: float) -> Any:
        """A key's value after its drives. One that gives no number leaves its part alone."""
        for drive in self.drive.by_key.get(key, ()) if self.inputs else ():
            if target := self.target_of(drive, value):
                own = part_of(value, drive.part)
                number = target.nearest(drive.result(own, self.signals_at(time), self.seed))
                number = own if number is None else number
                if number is not None and (change := self._past.corrections.get(drive.name)):
                    number = changed_by(number, change, target)
                value = with_part(value, drive.part, number)
        return value

    def _driven_table(self, name: str, table: P, time: float, only: Collection[str] = ()) -> P:
        """A table after its drives, but for any that would make it invalid."""
        for key in self.drive.by_key if self.inputs else ():
            own = key.removeprefix(f"{name}.")
            field = own.partition(".")[0]
            if own != key and field in (only or type(table).model_fields):
                written = value_at(table, own)
                value = self.before_drives(key, time) if written is None and only else written
                if (value := self._driven(key, value, time)) != written:
                    driven = replaced(table, own, value)
                    table = driven if passes_checks(driven, field) else table
        return table

    def _value(self, key: str, time: float) -> Any:
        return value_on(self._track(key), key, time)

    def _track(self, key: str) -> list[Stop]:
        initial = value_at(self, key)
        if initial is None:
            defaults = {"growth": 0.0, "colour.palette": self.fractal.palette_for(self.seed)}
            is_clock = key.startswith("layers.") and key.endswith(".clock")
            initial = 0.0 if is_clock or key.startswith("signals.") else defaults.get(key)
        elif key.startswith("fractal."):
            initial = value_at(self.fractal.drawn_from(self.seed), key.removeprefix("fractal."))
        return self.keyframes.track(key, initial)
