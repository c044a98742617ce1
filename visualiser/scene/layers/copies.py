"""A crowd: where its copies stand and how old they are, as a function of the seed and the time.

A few *forms* are grown, each with its own seed and values. The copies share those, and each has its
own place, size, lean and age.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import SkipValidation

from visualiser.core.drawables import Crowd, Figure
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.geometry.easing import EASES
from visualiser.core.native.kernels import random_stream
from visualiser.core.parameters.records import Record
from visualiser.core.parameters.toml import flattened
from visualiser.fractals.shared.kind import Moment, NoFractal
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.drives.drive import Drives
from visualiser.scene.drives.inputs import Inputs, Past
from visualiser.scene.layers.scene_layer import EACH_COPY, SceneLayer
from visualiser.scene.model import Scene
from visualiser.scene.performing import signals_used_by
from visualiser.scene.sections import View
from visualiser.scene.timeline import between

Numbers = NDArray[np.float64]

_ALL_THEIR_OWN = 24  # copies, up to which each has a form to itself
_USUAL_FORMS = 8
_FURTHEST = 6  # times as far as the nearest on the ground
_NEAR_EDGE = 1.25  # of the way from the horizon to the box's foot, at which the nearest stand
_GROUND_COVER = 4.4
_GROWN_BY = 0.7  # of a life, by which the scene's timeline has run
_SPROUTING, _FADING = 0.12, 0.12  # of a life
_LATE_SPROUTING = 1.5  # seconds, for a copy with a start of its own and no life
_GOLDEN = (5**0.5 - 1) / 2
_CHANCES = ("x", "y", "phase", "flip", "width", "form", *EACH_COPY)
_UNIT_VIEW = View.model_construct(center=(Decimal(0), Decimal(0)), radius=Decimal(1))


class Standing(NamedTuple):
    """A row for each copy, from back to front."""

    # From a form's own plane, where its foot is at 0 and its height is 1, to the box's pixels.
    matrices: Numbers  # N x 2 x 3
    heights: Numbers  # pixels
    full_heights: Numbers  # once they have sprouted
    forms: NDArray[np.int64]
    times: Numbers  # on the forms' timelines
    opacities: Numbers
    hazes: Numbers


@dataclass(frozen=True)
class Copies(Crowd):
    layer: SceneLayer  # with its own keys' present values
    played: Scene  # what is copied
    time: float
    seed: int
    haze_colour: str
    offset: complex  # of the eye, in view units

    @property
    def count(self) -> int:
        return self.layer.copies

    @property
    def form_count(self) -> int:
        usual = self.count if self.count <= _ALL_THEIR_OWN else _USUAL_FORMS
        fractal = self.played.fractal
        differ = "seed" not in fractal.idle() and (fractal.shaped_by_seed or usual == self.count)
        differ = differ or bool(self.played.layers)
        return min(self.layer.forms or usual, self.count) if differ or self.shared_ranges else 1

    @property
    def in_step(self) -> bool:
        """Whether all copies are of one age, which does not come round again."""
        layer = replaced(self.layer, "drive", Drives()) if self.layer.drive else self.layer
        return not (layer.endless or layer.vary.keys() & {"start", "speed"})

    @property
    def last_time(self) -> float:
        """On the forms' timeline. Copies of many ages cannot be stored for an endless one."""
        last = last_change_of(self.played)
        if last < math.inf or self.in_step:
            return last
        longest = max(self.layer.vary.get("life", [self.layer.life or 0.0]))
        return (
            self.played.duration
            if self.played.loop
            else max(self.played.duration / _GROWN_BY, longest)
        )

    @property
    def shared_ranges(self) -> dict[str, Any]:
        return {key: ends for key, ends in flattened(self.layer.vary) if key not in EACH_COPY}

    def form(self, number: int) -> Scene:
        """Each range is covered evenly by the forms, in an order of its own."""
        scene = self.played.pinned("seed", (self.played.seed + self.seed - 1 + number) % 2**63)
        random = np.random.default_rng([self.seed, self.played.seed])
        for key, (low, high) in self.shared_ranges.items():
            place = int(random.permutation(self.form_count)[number])
            share = place / (self.form_count - 1) if self.form_count > 1 else 0.5
            scene = scene.pinned(key, between(key, low, high, share))
        return scene

    def standing(self, size: Size, aspect: float) -> Standing:
        """In a box of that size, for forms that are `aspect` times as wide as they are high."""
        layer = self.layer
        numbers = np.arange(self.count)
        lasting = self._chances(numbers)
        lives = self._varied("life", lasting, layer.life or 0.0)
        clocks: Any = self.time - self._varied("start", lasting, 0.0)
        births: Any = np.zeros(self.count)
        if lives.any():
            births, ages = np.divmod(
                clocks / lives + (numbers * 2**0.5 % 1 + lasting["phase"][0]), 1
            )
            clocks = ages * np.maximum(lives, self.played.duration / _GROWN_BY)
            sizes, opacities = _eased(ages / _SPROUTING), _eased((1 - ages) / _FADING)
        else:
            opacities = np.ones(self.count)
            sizes = _eased(clocks / _LATE_SPROUTING) if "start" in layer.vary else opacities
        chances = self._chances(numbers + self.count * births.astype(np.int64))
        feet, heights, turns, nearness = self._arranged(size, aspect, chances, births)
        heights = heights * layer.size * self._varied("size", chances, 1.0)
        turns = turns + np.radians(self._varied("lean", chances, 0.0))
        widths = np.ones(self.count)
        if layer.arrange == "ground" and "size" not in layer.vary:
            heights = heights * (0.7 + 0.3 * chances["size"])
        if self.count > self.form_count and (
            layer.arrange in ("ground", "scatter") or self.form_count > 1
        ):
            widths = (0.88 + 0.24 * chances["width"]) * np.where(chances["flip"] < 0.5, -1, 1)
            turns += 0 if "lean" in layer.vary else 0.14 * (chances["lean"] - 0.5)
        full_heights, heights = heights, heights * sizes
        across = heights * np.exp(1j * turns)
        if layer.arrange == "scatter":  # by their middles
            feet = feet - 0.5j * across
        columns = np.column_stack([across * widths, across * 1j, feet])
        standing = Standing(
            np.stack([columns.real, columns.imag], axis=1),
            heights,
            full_heights,
            (numbers + 5 * births.astype(np.int64)) % self.form_count,
            self._on_timeline(clocks * self._varied("speed", chances, 1.0)),
            opacities * self._varied("opacity", chances, 1.0),
            self._haze_of(nearness),
        )
        order = np.argsort(nearness, kind="stable")
        order = order[(standing.opacities[order] > 0) & (heights[order] > 0.5)]
        return Standing._make(column[order] for column in standing)

    def haze_at(self, downs: Numbers) -> Numbers:
        """Of the ground, at shares of the way down the box."""
        horizon = self.layer.horizon
        drops = np.clip((downs - horizon) / max(1 - horizon, 1e-9) / _NEAR_EDGE, 0, 1) ** 1.25
        return self._haze_of(1 / _FURTHEST + drops * (1 - 1 / _FURTHEST))

    def _haze_of(self, nearness: Numbers) -> Numbers:
        """It mixes in linear light, where a little shows much, so it sets in slowly."""
        return self.layer.haze * np.clip((1 / nearness - 1) / (_FURTHEST - 1), 0, 1) ** 1.5

    def _arranged(
        self, size: Size, aspect: float, chances: dict[str, Numbers], births: Numbers
    ) -> tuple[Any, Any, Any, Numbers]:
        """Each copy's foot, height, turn, and nearness beside that of the nearest."""
        width, height = size
        count = self.count
        numbers = np.arange(count)
        eye = self.offset * min(size) / 2
        flat = np.ones(count)
        if self.layer.arrange == "row":
            tall = 0.92 * min(height, width / count / aspect)
            return (
                (numbers + 0.5) * width / count + 0.5j * (height - tall * self.layer.size) - eye,
                tall,
                0,
                flat,
            )
        if self.layer.arrange == "ring":  # they point outward, and touch at their middles
            outer = 0.48 * min(size)
            tall = outer / max(0.5 + count * aspect / math.tau, 1.15)
            turns = -math.tau * numbers / count
            feet = complex(width, height) / 2 + 1j * (outer - tall) * np.exp(1j * turns)
            return feet - eye, tall, turns, flat
        # Steps of the golden ratio spread them evenly, and each birth moves a copy elsewhere.
        across = numbers * _GOLDEN + 0.29 * births + chances["x"] / math.sqrt(count) / 2
        along = (numbers + chances["y"]) / count
        if self.layer.arrange == "scatter":
            tall = min(1.2 * math.sqrt(width * height / count / aspect), 0.9 * height)
            room = np.subtract(size, tall * np.array([aspect, 1]) * (0.8 if count < 30 else 0))
            places = (across % 1 - 0.5) * room[0] + 1j * (along - 0.5) * room[1]
            return complex(width, height) / 2 + places - eye, tall, 0, flat
        nearness = 1 / (1 + (_FURTHEST - 1) * along)
        # Their boxes together cover the picture a few times, so that many are smaller than few.
        roomy = math.sqrt(_GROUND_COVER * width * height / aspect / count**0.65)
        heights = min(height, 1.5 * width, roomy) * nearness
        margin = heights * aspect * self.layer.size / 2  # they go round, out of sight
        xs = (across - eye.real * nearness / (width + 2 * margin)) % 1 * (width + 2 * margin)
        drop = (nearness - 1 / _FURTHEST) / (1 - 1 / _FURTHEST)
        ys = height * (1 - self.layer.horizon) * (1 - _NEAR_EDGE * drop**0.8) - eye.imag * nearness
        return xs - margin + 1j * ys, heights, 0, nearness

    def _chances(self, numbers: NDArray[np.int64]) -> dict[str, Numbers]:
        """Random shares for each of these lives."""
        streams: Any = numbers.astype(np.uint64) * np.uint64(len(_CHANCES))
        streams = streams + np.arange(len(_CHANCES), dtype=np.uint64)[:, None]
        seeds: Any = np.full_like(streams, (self.seed * 1_000_003 + self.played.seed) % 2**63)
        bits: Any = random_stream(seeds, streams)
        return dict(zip(_CHANCES, bits / 2.0**64, strict=True))

    def _varied(self, key: str, chances: dict[str, Numbers], usual: float) -> Numbers:
        low, high = self.layer.vary.get(key, (usual, usual))
        return low + (high - low) * chances[key]

    def _on_timeline(self, times: Numbers) -> Numbers:
        scene = self.played
        return times % scene.duration if scene.loop else np.clip(times, 0, self.last_time)


class _CrowdFractal(NoFractal):
    copies: SkipValidation[Any] = None

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        return Figure((self.copies,))


def crowd_scene(
    layer: SceneLayer, played: Scene, time: float, seed: int, background: str, offset: complex
) -> Scene:
    """A scene whose one drawable is the crowd at that time. It has the glow of what is copied."""
    if not (layer.endless or played.drive):  # then it comes to rest
        start, speed = max(layer.vary.get("start", [0.0])), min(layer.vary.get("speed", [1.0]))
        settling = max(last_change_of(played) / max(speed, 1e-9), _LATE_SPROUTING * bool(start))
        time = min(time, start + settling)
    colour = played.at(min(time, last_change_of(played))).colour
    copies = Copies(layer, _for_forms(played), time, seed, layer.haze_colour or background, offset)
    colour = colour.model_copy(update={"shift": 0.0, "palette": "aurora"})
    if layer.transparent:
        colour = colour.model_copy(update={"background": copies.haze_colour, "vignette": 0.0})
    fractal = _CrowdFractal.model_construct(copies=copies)
    return Scene.model_construct(fractal=fractal, colour=colour, view=_UNIT_VIEW)


def _for_forms(scene: Scene) -> Scene:
    """With no more inputs than the copies need, since forms are grown anew when those change.

    The glow is the whole crowd's. To a drive, `t` is each copy's own time."""
    if not scene.is_driven:
        return scene
    inputs = scene.inputs or Inputs()
    scene = replaced(scene, "drive", scene.drive.only(lambda drive: drive.key != "colour.glow"))
    used = signals_used_by(scene)
    live = Record({name: value for name, value in inputs.live.items() if name in used})
    past = inputs.past or Past()
    held = {name: change for name, change in past.corrections.items() if name != "colour.glow"}
    return scene.given(lead=0.0, live=live, past=past._replace(corrections=Record(held)))


def last_change_of(scene: Scene) -> float:
    """The time after which a copy of it stands still."""
    if any("t" in drive.signals - dict(drive.fixed).keys() for drive in scene.drive):
        return math.inf
    grows = scene.fractal.grows and scene.growth is None and "growth" not in scene.keyframes.stops
    last = scene.keyframes[-1].time if scene.keyframes else 0.0
    return (
        max(scene.duration, last)
        if grows or scene.layers or scene.loop or scene.colour.cycle
        else last
    )


def _eased(shares: Numbers) -> Numbers:
    curve: Any = EASES["smooth"].value  # its arithmetic suits arrays too
    return curve(np.clip(shares, 0, 1))
