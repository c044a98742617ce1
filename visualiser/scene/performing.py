"""Playing a scene that has drives: going on through its loops, and what it keeps of its past.

Two things depend on earlier moments: a driven speed is summed over time, and in a show numbers are
kept from flashing. A `History` has both. It goes from moment to moment: in the window from frame to
frame, and for a file in fixed steps from the scene's start, so that every frame stays pure.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import Any

from visualiser.core.colour.palette import Palette, flashes_of
from visualiser.core.parameters.records import Record
from visualiser.core.runtime.tasks import checkpoint
from visualiser.scene.drives.drive import LEVELS, Drive, Signals
from visualiser.scene.drives.flash_limit import FASTEST, Beat, FlashLimit, Reading
from visualiser.scene.drives.inputs import Past
from visualiser.scene.drives.targets import Target, change_between, part_of
from visualiser.scene.model import Scene

_STEP = 1 / 30  # seconds
_EVEN_STEPS = 18_000  # after so many, the steps of a sum grow with the time
_KEPT_EVERY = 300  # steps
_NARROW = 10  # a range up to so wide has ends that a number soon meets
_QUARTER_TURN = 90.0
_FASTEST_LAYER = 2.0  # that a drive may add to its speed in a show
_QUIET, _LOUD = (dict.fromkeys(LEVELS, level) for level in (0.0, 0.5))


@dataclass(frozen=True)
class History:
    limit: FlashLimit | None = None  # None where flashes are allowed
    past: Past = field(default_factory=Past)
    rates: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # each with its clock

    def on_to(self, scene: Scene, time: float, seconds: float) -> "History":
        """At the next moment: a time of the scene, and the `seconds` that an audience counts."""
        scene = scene.given(past=Past(sums=self.past.sums))
        readings = list(_readings_of(scene, time, all_drives=self.limit is not None))
        limit = self.limit and self.limit.at(seconds, readings, _beat_of(scene, time))
        corrections, sums, rates = {}, {}, {}
        for name, change, *_, clock in readings:
            shown = limit.change_of(name) if limit else change
            if shown != change:
                corrections[name] = shown - change
            if clock is not None:
                last, then = self.rates.get(name, (shown, clock))
                sums[name] = self.past.sums.get(name, 0.0) + (last + shown) / 2 * (clock - then)
                rates[name] = shown, clock
        return History(limit, Past(Record(corrections), Record(sums)), rates)


class Performance:
    """A scene at any time of its playing, as a pure function of that time."""

    def __init__(
        self, scene: Scene, safe: bool = False, step: float = _STEP, first: float = 0.0
    ) -> None:
        """If it is `safe`, nothing flashes in frames a `step` apart, from the time `first` on."""
        self._scene = scene
        self._safe = safe and scene.is_driven
        self._step, self._first = (step, first) if safe else (_STEP, 0.0)
        self._kept: dict[int, History] = {}  # after some of the steps

    def at(self, clock: float) -> tuple[Scene, float]:
        """What to draw, and at which of its times, after it has played for so long."""
        scene, time = self._scene.after(clock)
        if not (self._safe or has_rates(scene)):
            return scene, time
        return scene.given(past=self.history_at(clock).past), time

    def history_at(self, clock: float) -> History:
        wanted = self._steps_before(clock)
        done = max((steps for steps in self._kept if steps <= wanted), default=0)
        history = self._kept.get(done) or History(FlashLimit() if self._safe else None)
        self._kept = {steps: kept for steps, kept in self._kept.items() if not steps % _KEPT_EVERY}
        for steps in range(done + 1, wanted + 1):
            checkpoint()
            history = self._on_to(history, self._clock_of(steps - 1))
            if steps == wanted or not steps % _KEPT_EVERY:
                self._kept[steps] = history
        self._kept[wanted] = history
        return self._on_to(history, clock)

    def _on_to(self, history: History, clock: float) -> History:
        pace = self._scene.inputs.pace if self._scene.inputs else 1.0
        return history.on_to(*self._scene.after(clock), clock * pace)

    def _clock_of(self, step: int) -> float:
        is_even = self._safe or step <= _EVEN_STEPS
        steps = step if is_even else _EVEN_STEPS * math.exp(step / _EVEN_STEPS - 1)
        return self._first + steps * self._step

    def _steps_before(self, clock: float) -> int:
        steps = (clock - self._first) / self._step
        if steps > _EVEN_STEPS and not self._safe:
            steps = _EVEN_STEPS * (1 + math.log(steps / _EVEN_STEPS))
        return max(math.ceil(steps - 1e-6), 0)


def has_rates(scene: Scene) -> bool:
    """Whether it, or any of its layers, drives a speed."""
    return scene.is_driven and any(drive.is_rate for each in scene.scenes() for drive in each.drive)


def signals_used_by(scene: Scene) -> frozenset[str]:
    """By its drives, and those of its layers."""
    return frozenset().union(*(drive.signals for each in scene.scenes() for drive in each.drive))


def _beat_of(scene: Scene, time: float) -> Beat:
    signals = scene.signals_at(time)
    share, period = signals["beat"] % 1, 60 / signals["tempo"]
    return Beat(share * period, (1 - share) * period)


def _readings_of(scene: Scene, time: float, all_drives: bool) -> Iterator[Reading]:
    """Of the scene and its layers; only those of speeds, unless `all_drives` are wanted."""
    for drive in scene.drive:
        wanted = (all_drives or drive.is_rate) and scene.holds(drive.key)
        if wanted and (reading := _reading_of(scene, drive, time)):
            yield reading
    for name, layer in scene.layers.items():
        if isinstance(layer, Scene) and (played := scene.played(name, time)).is_driven:
            for reading in _readings_of(played, scene.layer_time(name, time), all_drives):
                yield reading._replace(name=f"layers.{name}.{reading.name}")


def _reading_of(scene: Scene, drive: Drive, time: float) -> Reading | None:
    whole = scene.before_drives(drive.key, time)
    if whole is None and drive.key in ("view.center", "view.radius"):  # only a picture can tell it
        whole = (Decimal(0), Decimal(0)) if drive.part else Decimal(1)
    target = scene.target_of(drive, whole)
    if target is None:
        return None
    value = part_of(whole, drive.part)
    base = target.nearest(1) if value is None else value

    def change_with(signals: Signals) -> float:
        number = target.nearest(drive.result(value, signals, scene.seed))
        return 0.0 if number is None else change_between(base, number, target)

    signals = scene.signals_at(time)
    reading = Reading(
        drive.name, change_with(signals), *_swing_of(scene, drive, target, base, time)
    )
    if not drive.signals.isdisjoint(LEVELS):
        push = change_with({**signals, **_LOUD}) - change_with({**signals, **_QUIET})
        reading = reading._replace(push=(push > 0) - (push < 0))
    if not drive.is_rate:
        return reading
    clock = time + (scene.inputs.lead if scene.inputs else 0.0)
    if drive.key == "colour.cycle":
        most = max(FASTEST * _flash_of(scene, time) - abs(base), 0.0)
        return reading._replace(most=most, clock=clock)
    started = scene.layers[drive.key.split(".")[1]].start
    return reading._replace(most=max(base, _FASTEST_LAYER), clock=max(clock, started))


def _swing_of(
    scene: Scene, drive: Drive, target: Target, base: Any, time: float
) -> tuple[float, float]:
    """A change that might flash, and how many of those it may make in a second."""
    if drive.key in ("colour.shift", "colour.frequency"):
        flash = _flash_of(scene, time)
        return flash, max(FASTEST - abs(scene.value("colour.cycle", time)) / flash, 0.1)
    if drive.key == "view.center":
        return float(scene.before_drives("view.radius", time) or 1), FASTEST
    if target.traits.unit == "label":
        return 0.0, math.inf
    if target.traits.unit == "degrees":
        return _QUARTER_TURN, FASTEST
    if target.high - target.low <= _NARROW:
        return min(target.high - target.low, 1.0), math.inf
    return (abs(base), math.inf) if target.low > 0 else (1.0, FASTEST)


def _flash_of(scene: Scene, time: float) -> float:
    """The shift of colours that makes one flash."""
    palette = scene.before_drives("colour.palette", time)
    return _shift_of_a_flash(palette or scene.fractal.palette_for(scene.seed))


@lru_cache(16)
def _shift_of_a_flash(palette: Palette) -> float:
    return 1 / max(flashes_of(palette), 1)
