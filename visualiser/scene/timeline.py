"""Keyframes, and the value that a parameter has between two of them."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from visualiser.core.colour.colours import from_oklab, hex_of, light_of, to_oklab
from visualiser.core.colour.palette import blend
from visualiser.core.geometry.camera import precision_for
from visualiser.core.geometry.easing import EASES, Ease, bends, end_slopes
from visualiser.core.parameters.records import Records

T = TypeVar("T")


class Keyframe(NamedTuple):
    time: float
    ease: Ease  # of the change that leads up to this keyframe
    values: Mapping[str, Any]  # by dotted key

    def __hash__(self) -> int:
        return hash((self.time, self.ease, tuple(self.values)))


class Stop(NamedTuple):
    """One parameter's part of a keyframe."""

    time: float
    ease: Ease
    value: Any


class Leg(NamedTuple):
    """The two stops that a time lies between, and the eased share of the way."""

    start: Stop
    end: Stop
    share: float


class Keyframes(tuple[Keyframe, ...]):
    """Keyframes in order of time. A take has thousands, so they are sorted by key only once."""

    @classmethod
    def of(cls, frames: Iterable[Keyframe]) -> "Keyframes":
        return cls(sorted((frame for frame in frames if frame.values), key=lambda f: f.time))

    @cached_property
    def stops(self) -> dict[str, list[Stop]]:
        stops: dict[str, list[Stop]] = {}
        for time, ease, values in self:
            for key, value in values.items():
                stops.setdefault(key, []).append(Stop(time, ease, value))
        return stops

    def track(self, key: str, initial: Any) -> list[Stop]:
        """A parameter's stops, beginning with the value that the scene itself gives it."""
        stops = self.stops.get(key, ())  # a layer's may come before its own time begins
        return [Stop(min(stops[0].time, 0.0) if stops else 0.0, "step", initial), *stops]

    def from_start(self) -> "Keyframes":
        """With those before time 0, which only a layer has, moved to it."""
        return Keyframes.of(frame._replace(time=max(frame.time, 0.0)) for frame in self)

    def remembered(self, name: str, source: object, derive: Callable[[], T]) -> T:
        """What is derived from these keyframes and a source. The last is kept for each name."""
        kept = vars(self).setdefault("derived", {})
        last = kept.get(name)
        if last is None or last[0] is not source:
            last = kept[name] = source, derive()
        return last[1]

    def only(self, wanted: Callable[[str], bool]) -> "Keyframes":
        """These keyframes with only the keys that are `wanted`."""
        if all(map(wanted, self.stops)):
            return self
        return Keyframes.of(
            Keyframe(time, ease, {key: value for key, value in values.items() if wanted(key)})
            for time, ease, values in self
        )


def leg_at(track: Sequence[Stop], time: float) -> Leg:
    ahead = max(bisect_right(track, time, key=lambda stop: stop.time), 1)
    start = track[ahead - 1]
    if ahead == len(track) or time <= start.time:
        return Leg(start, start, 0.0)
    end = track[ahead]
    return Leg(start, end, EASES[end.ease].value((time - start.time) / (end.time - start.time)))


def value_on(track: Sequence[Stop], key: str, time: float) -> Any:
    start, end, share = leg_at(track, time)
    if share == 0 or start.value == end.value:
        return start.value
    if end.ease == "through" and not _own_way_of(key):
        return _through(neighbours_at(track, time), share)
    return between(key, start.value, end.value, share)


def between(key: str, start: Any, end: Any, share: float) -> Any:
    """A key's value, a share of the way from one to another."""
    return start if start is None else (_own_way_of(key) or _between)(start, end, share)


def _own_way_of(key: str) -> Callable[[Any, Any, float], Any] | None:
    is_colour = key.startswith("layers.") and key.endswith((".colour", "_colour"))
    return _colour_between if is_colour else _BETWEEN.get(key)


def neighbours_at(track: Sequence[Stop], time: float) -> list[Stop]:
    """The two stops round a time and one more on either side. At an end, the last repeats."""
    ahead = bisect_right(track, time, key=lambda stop: stop.time)
    return [track[min(max(ahead + k, 0), len(track) - 1)] for k in (-2, -1, 0, 1)]


def share_through(stops: Sequence[Stop], changes: Sequence[float], share: float) -> float:
    """The eased share of the middle one of three legs, by a cubic that has no kink at either end
    and never overshoots. `changes` says how much a number changes over each leg."""
    before, own, after = (
        change / (end.time - start.time) if end.time > start.time else 0.0
        for change, (start, end) in zip(changes, pairwise(stops), strict=True)
    )
    if not own:
        return share
    _, start, _, following = stops
    sides = ((before / own, start.ease, 1), (after / own, following.ease, 0))
    for (ratio, ease, end), bend in zip(sides, bends(share), strict=True):
        ratio = max(ratio, 0)
        slope = 2 * ratio / (1 + ratio) if ease == "through" else ratio * end_slopes(ease)[end]
        share += (min(slope, 3) - 1) * bend
    return share


def _through(stops: Sequence[Stop], share: float) -> Any:
    """The value between the middle two of four stops. Each number of a list is eased alone."""
    before, start, end, after = (stop.value for stop in stops)
    before = before if _same_shape(before, start) else start
    after = after if _same_shape(after, end) else end
    values = [before, start, end, after]
    if type(start) is tuple and _same_shape(start, end):
        parts = (
            [stop._replace(value=value) for stop, value in zip(stops, own, strict=True)]
            for own in zip(*values, strict=True)
        )
        return tuple(_through(part, share) for part in parts)
    if type(start) is type(end) and type(start) in (int, float, Decimal):
        share = share_through(stops, [float(b - a) for a, b in pairwise(values)], share)
    return _between(start, end, share)


def integral_on(track: Sequence[Stop], time: float) -> float:
    """The integral of a track of rates, from 0 to `time`."""
    total = 0.0
    for start, end in pairwise(track):
        if time <= start.time:
            return total
        if span := end.time - start.time:
            share = min((time - start.time) / span, 1.0)
            change = (end.value - start.value) * EASES[end.ease].area(share)
            total += span * (start.value * share + change)
    return total + track[-1].value * max(time - track[-1].time, 0.0)


def _between(start: Any, end: Any, share: float) -> Any:
    """Numbers, and lists of one shape, glide. Anything else changes when its keyframe comes."""
    if {type(start), type(end)} == {float, tuple}:  # a real number and a complex one
        start, end = ((value, 0.0) if type(value) is float else value for value in (start, end))
    if type(start) is not type(end):
        return start
    if isinstance(start, Records):
        return start.towards(end, share) if start and end else start
    if isinstance(start, Decimal):
        exact = precision_for(abs(end - start) or Decimal(1))
        return exact.fma(exact.subtract(end, start), Decimal(share), start)
    if isinstance(start, float):
        return start + (end - start) * share
    if type(start) is int:
        return start + round((end - start) * share)
    if isinstance(start, tuple) and _same_shape(start, end):
        return tuple(_between(a, b, share) for a, b in zip(start, end, strict=True))
    return start


def _same_shape(first: Any, second: Any) -> bool:
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_same_shape, first, second))
    return type(first) is type(second)


def _colour_between(start: str, end: str, share: float) -> str:
    first, second = to_oklab(np.array([light_of(start), light_of(end)]))
    return hex_of(from_oklab(first + (second - first) * share))


_BETWEEN: dict[str, Callable[[Any, Any, float], Any]] = {
    "colour.palette": blend,
    "colour.background": _colour_between,
    "seed": lambda start, end, share: start,
}
