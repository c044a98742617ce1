"""A show: scenes in an order, each with its time, its overrides and the transition into it."""

import math
import random
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, cycle
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from pydantic import field_validator

from visualiser.core import limits
from visualiser.core.colour.palette import flashes_of
from visualiser.core.geometry.camera import Size
from visualiser.core.parameters.declaring import Parameters, parameter
from visualiser.core.parameters.durations import present_metre
from visualiser.fractals.shared.capabilities import Breeds
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.drives.music import Sound
from visualiser.scene.editing.morphing import can_morph, morphed
from visualiser.scene.model import Scene
from visualiser.scene.shows.hours import Opening, opening_of

SHOW_VERSION = 1
SHORTEST = 1.0  # seconds on a scene, so that cuts cannot flash

Grant = Literal["panel", "slots", "timeline", "maps", "desk"]

_MOST_FLASHES = 2.8  # a second
_EARLY = 0.1  # seconds before its time, at which a scene may end on a beat
_BRAKING = 1.5  # seconds in which a scene comes to rest, before a morph or a film's cross-fade


class ActOptions(Parameters):
    """Set for a whole show, or for one of its scenes."""

    time: float | None = parameter(
        None,
        "Seconds on a scene; left out, its duration and the rest.",
        1,
        limits.DURATION,
        unit="seconds",
    )
    rest: float = parameter(5.0, "Seconds on a scene that has finished.", 0, 3600, unit="seconds")
    speed: float = parameter(1.0, "How fast a scene's timeline plays.", 0.001, 1000)
    transition: float = parameter(
        2.0,
        "Seconds of the cross-fade, or between flames the morph, into a scene; 0 is a cut.",
        0,
        60,
        unit="seconds",
    )
    change_on: Literal["time", "beat", "bar"] = parameter(
        "time",
        "Whether a scene stays past its time until the next beat or bar. One whose time is given"
        " in beats or bars does so anyway.",
    )
    captions: bool = parameter(True, "Whether a scene's title and caption are shown.")
    reseed: bool = parameter(False, "Whether a scene takes a new seed at each showing.")
    autopilot: bool = parameter(False, "Whether the autopilot steers it, when the show is live.")


class ShowOptions(ActOptions):
    """A show's top level."""

    title: str = parameter("", "The show's name.")
    react: bool = parameter(
        False, "Whether scenes with no drives get their kinds' own for music. --audio sets it."
    )
    shuffle: bool = parameter(False, "Whether each round has a new order.")
    idle: float = parameter(
        45.0,
        "Seconds after a visitor's last input, at which the show returns.",
        1,
        86_400,
        unit="seconds",
    )
    caption_time: float = parameter(
        8.0, "Seconds for which a caption stays.", 1, limits.DURATION, unit="seconds"
    )
    font: str | None = parameter(None, "A font file for the captions, relative to the show's file.")
    hours: tuple[str, ...] = parameter(
        (),
        "Opening hours, by the machine's clock. Outside them the screen is black.",
        form='up to 100 lines such as "10:00-18:00" or "Tue-Fri, Sun 9:30-17:00"',
    )
    visitors: tuple[Grant, ...] = parameter(
        (),
        "What a kiosk's visitors may use, beyond the safe controls.",
        form="a list of any of " + ", ".join(get_args(Grant)),
    )

    @field_validator("hours", "visitors", mode="before")
    @classmethod
    def _listed(cls, given: object) -> object:
        return (given,) if isinstance(given, str) else given

    @field_validator("hours")
    @classmethod
    def _check_hours(cls, lines: tuple[str, ...]) -> tuple[str, ...]:
        if len(lines) > 100:
            raise ValueError(f"has {len(lines):,} lines. The limit is 100.")
        for line in lines:
            opening_of(line)
        return lines


class Act(NamedTuple):
    """One scene of a show, with how long and how it is played."""

    name: str
    scene: Scene
    seconds: float
    speed: float = 1.0
    transition: float = 0.0
    captions: bool = True
    reseed: bool = False
    autopilot: bool = False
    braking: float = 0.0  # seconds at its end, in which it slows to a stop
    number: int = 0  # its index in the show before any shuffling
    grid: int = 0  # it ends only on a multiple of so many beats; with 0, at any moment
    beats: float | None = None  # its length, if that was given in beats or bars

    @classmethod
    def of(cls, name: str, scene: Scene, options: ActOptions, beats: float | None = None) -> "Act":
        bar = present_metre().beats_per_bar
        is_in_bars = options.change_on == "bar" or (beats and not beats % bar)
        rest = 0 if scene.loop else options.rest
        seconds = options.time or scene.duration / options.speed + rest
        return cls(
            name,
            without_flashing(scene, options.speed),
            seconds,
            transition=min(options.transition, seconds / 2),
            braking=min(_BRAKING, seconds / 4)
            if options.transition and not scene.is_driven
            else 0.0,
            grid=bar if is_in_bars else int(bool(beats) or options.change_on == "beat"),
            beats=beats,
            **options.model_dump(include={"speed", "captions", "reseed", "autopilot"}),
        )

    def morphs_from(self, scene: Scene) -> bool:
        """Whether the transition from that scene is a morph, and not a cross-fade."""
        return self.transition > 0 and can_morph(scene, self.scene)

    @property
    def grown(self) -> Scene:
        """The scene fully grown, as it is played after a morph."""
        return self.scene.pinned("growth", 1.0)

    def morph(self, scene: Scene, time: float, size: Size) -> Scene:
        """The scene to play during the morph from `scene` at `time`."""
        return morphed(scene, time, self.grown, self.time_at(self.transition), size)

    def is_due(self, age: float, beats: float) -> bool:
        """Whether it may end on a line of its `grid`, after so many seconds and beats."""
        if self.beats is None:
            return age >= self.seconds - _EARLY
        return beats >= self.beats - self.grid / 2

    def clock_at(self, age: float) -> float:
        """For how long the scene has played, `age` seconds into the act.

        One with drives goes on moving after its end, while it fades out."""
        late = min(max(age - (self.seconds - self.braking), 0), self.braking)
        age = age if self.scene.is_driven and not self.braking else min(age, self.seconds)
        return (age - (late and late**2 / (2 * self.braking))) * self.speed

    def time_at(self, age: float) -> float:
        """The time on the scene's timeline, `age` seconds into the act."""
        time = self.clock_at(age)
        looped = self.scene.loop and time > self.scene.duration
        return time % self.scene.duration if looped else time


@dataclass(frozen=True)
class Show:
    acts: tuple[Act, ...]
    shuffle: bool = False
    idle: float = 45.0
    caption_seconds: float = 8.0
    font: Path | None = None
    layers: Scene | None = None  # it has only the layers that lie over all scenes
    sound: Sound = field(default_factory=Sound)  # its music, which goes on through all scenes
    safe: bool = True  # whether drives are kept from flashing
    hours: tuple[Opening, ...] = ()
    granted: frozenset[str] = frozenset()
    faults: tuple[str, ...] = ()  # of the scenes that had to be left out
    left_out: frozenset[str] = frozenset()  # their names
    replaced: tuple[str, ...] = ()  # the faults of those that an earlier version stands in for

    @classmethod
    def of_scene(cls, scene: Scene, seconds: float | None = None) -> "Show":
        act = Act(scene.title, scene, seconds or scene.duration)
        return cls((act,), sound=scene.sound, safe=False)

    @property
    def length(self) -> float:
        return self._starts[-1]

    def without_faults(self) -> "Show":
        return replace(self, faults=(), left_out=frozenset(), replaced=())

    def act_at(self, time: float) -> tuple[int, float]:
        """The index of the act at a time, and the seconds for which it has been on."""
        index = min(bisect_right(self._starts, time), len(self.acts)) - 1
        return index, time - self._starts[index]

    def start_of(self, index: int) -> float:
        return self._starts[index]

    def on_the_beat(self, length: float | None = None) -> "Show":
        """For a film: with its acts' ends on their beats and bars. To fill a `length`, acts are
        repeated, and the last is cut short."""
        acts: list[Act] = []
        start = 0.0
        for act in cycle(self.acts) if length else self.acts:
            first = self.sound.heard(start).beat
            line = math.floor(first / (act.grid or 1) + 1) * act.grid
            while act.grid and not (
                self.sound.time_of(line) - start >= SHORTEST
                and act.is_due(self.sound.time_of(line) - start, line - first)
            ):
                line += act.grid
            end = self.sound.time_of(line) if act.grid else start + act.seconds
            is_last = length is not None and end > length - SHORTEST
            seconds = (length or 0) - start if is_last else end - start
            acts.append(act._replace(seconds=seconds, braking=min(act.braking, seconds / 4)))
            start = end
            if is_last:
                break
        return replace(self, acts=tuple(acts))

    def round(self, seed: int, after: str | None = None) -> "Show":
        """The show for one playing: shuffled, reseeded, and not starting with the act `after`."""
        chance = random.Random(seed)
        acts = list(self.acts)
        if self.shuffle:
            chance.shuffle(acts)
            acts = acts[::-1] if acts[0].name == after else acts
        seeded = (
            act._replace(scene=act.scene.pinned("seed", chance.randrange(_seeds_for(act.scene))))
            if act.reseed
            else act
            for act in acts
        )
        return replace(self, acts=tuple(seeded))

    @cached_property
    def _starts(self) -> list[float]:
        return list(accumulate((act.seconds for act in self.acts), initial=0.0))


def _seeds_for(scene: Scene) -> int:
    """How many seeds to choose from. A billion would repeat a random flame within weeks."""
    return 2**62 if isinstance(scene.fractal, Breeds) else 10**9


def without_flashing(scene: Scene, speed: float) -> Scene:
    """The scene with its colour cycling slowed, so that no pixel flashes three times a second."""
    for name, layer in scene.layers.items():
        if isinstance(layer, Scene):
            played = scene.played(name)
            slower = without_flashing(played, speed * max(layer.speed, 1e-9))
            if slower.colour is not played.colour:
                scene = scene.pinned(f"layers.{name}.colour.cycle", slower.colour.cycle)
            scene = (
                replaced(scene, f"layers.{name}.layers", slower.layers) if layer.layers else scene
            )
    keys = ("colour.cycle", "colour.palette")
    times = [0.0, *(stop.time for key in keys for stop in scene.keyframes.stops.get(key, ()))]
    rate = max((scene.undriven.value("colour.cycle", time) for time in times), key=abs)
    if not rate:
        return scene
    flashes = max(flashes_of(scene.at(time).colour.palette or "") for time in times)
    fastest = _MOST_FLASHES / max(flashes, 1) / speed
    if abs(rate) <= fastest:
        return scene
    return scene.pinned("colour.cycle", math.copysign(fastest, rate))


def is_show(document: Mapping[str, object]) -> bool:
    return "fractal" not in map(str.lower, document) and "scenes" in map(str.lower, document)
