"""A flame's drafts. Walkers go on from frame to frame, and each pixel keeps a running mean."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from visualiser.core import clock
from visualiser.core.drawables import FlameDensity, Levels
from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime.cores import in_parallel
from visualiser.core.runtime.cost import Cost
from visualiser.rendering.canvas import CpuCanvas
from visualiser.rendering.densities.histogram import FEWEST_DRAFTED, Histogram
from visualiser.rendering.flames.exposure import Setting
from visualiser.rendering.flames.tone_mapping import (
    ToneMapper,
    coloured,
    in_blocks,
    levels_of,
    settings_for,
)

_FULL_DRAFT = 20  # points in a pixel, with which a draft counts as whole
_THINNEST = 2.5  # new points a pixel that a draft gets, before time goes to its resolution
_SMOOTH = 24  # hits, that a pixel's light is spread to take in
_ENOUGH = 30  # hits; a pixel remembers only as many frames as give it so many
_FRAMES_REMEMBERED = (1.5, 12)
_SMEAR = 1.5  # pixels that the flame may move during the remembered frames
_FORGOTTEN_AFTER = 0.4  # seconds between two drafts


class _Drawn(NamedTuple):
    subject: tuple[object, Camera]
    at: float


class FlameDrafter:
    def __init__(self) -> None:
        self._held: tuple[Histogram, ToneMapper] | None = None
        self._walkers: list[Any] = []  # each core's
        self._last: _Drawn | None = None
        self._tracers = np.zeros(0, complex)  # in the last draft's pixels
        self._points = 0  # since anything changed
        self._point_cost = Cost(2e-8)
        self._mapping_cost = Cost(0.008)

    def release(self) -> None:
        self._held = None

    def draw(self, flame: FlameDensity, canvas: CpuCanvas) -> None:
        camera = canvas.camera
        size = in_blocks(camera.size)
        if self._held is None or self._held[0].size != size:
            self._held = self._last = None  # the old ones go first
            self._held = Histogram(size, words=2), ToneMapper(size, remembers=True)
            self._walkers = [None] * len(self._held[0].parts)
        histogram, tone_mapper = self._held
        if self._last is None:
            histogram.parts[:] = 0
        whole = coloured(flame, camera, canvas.palette)
        seconds = canvas.allowance - self._mapping_cost.seconds
        wanted = max(round(self._point_cost.units_within(seconds)), FEWEST_DRAFTED)
        frames = self._frames_to_remember(flame, whole.sequence, camera)
        cells = camera.cropped((0, 0), size)
        self._last = None  # until it is done, the histogram may not be empty
        if whole.count <= wanted:  # all of the finished frame's points, with no running mean
            count = whole.count
            whole.scatter(cells, 0, count, histogram.parts[0])
            frames = 0
        else:
            count = self._roam(flame, cells, levels_of(canvas.palette), wanted, histogram)
            canvas.sampled = True
            needed = min(_THINNEST * math.prod(size), whole.count)
            canvas.extra_seconds += (count - needed) * self._point_cost.seconds
        self._points = count + self._points * (frames == math.inf)
        settings = settings_for(flame, camera, canvas.palette, 1, 1e6)
        settings[Setting.BRIGHTNESS] *= 0.97  # as the estimator loses, on the whole
        settings[Setting.POINTS] = max(count, 1) / 1e6
        settings[Setting.MEMORY] = min(frames * count, 1e15) / 1e6
        settings[Setting.ENOUGH] = 1e20 if frames == math.inf else _ENOUGH
        settings[Setting.SMOOTH] = _SMOOTH * min(max(whole.count / max(count, 1) - 1, 0), 1)
        started = clock.now()
        tone_mapper.spread(histogram, settings)
        tone_mapper.finish(settings, (0, 0), canvas.pixels if canvas.is_bare else canvas.light)
        self._mapping_cost.learn(clock.now() - started)
        self._last = _Drawn((whole.sequence, camera), clock.now())
        enough = max(min(whole.count, _FULL_DRAFT * math.prod(size)), 1)
        canvas.share = canvas.fullness = min(self._points / enough, 1)

    def _frames_to_remember(self, flame: FlameDensity, sequence: object, camera: Camera) -> float:
        """As many as the flame's points take to move a pixel or two; all, if nothing moves."""
        if self._last and self._last.subject == (sequence, camera):
            return math.inf
        (a, b, e), (c, d, f) = camera.world_to_pixels()
        points = flame.tracers()
        before = self._tracers
        self._tracers = complex(a, c) * points.real + complex(b, d) * points.imag + complex(e, f)
        if self._last is None:
            return 0
        moves = np.abs(self._tracers - before)
        moves = moves[np.isfinite(moves)]
        if not len(moves) or clock.now() - self._last.at > _FORGOTTEN_AFTER:
            return 0
        return float(np.clip(_SMEAR / (np.quantile(moves, 0.8) + 1e-9), *_FRAMES_REMEMBERED))

    def _roam(
        self, flame: FlameDensity, camera: Camera, levels: Levels, count: int, histogram: Histogram
    ) -> int:
        """Add about `count` points, on all cores. Gives the true number."""
        parts = histogram.parts
        added = []

        def roam(k: int) -> None:
            share = count // len(parts)
            self._walkers[k], points = flame.roam(levels, camera, self._walkers[k], share, parts[k])
            added.append(points)

        started = clock.now()
        in_parallel(partial(roam, k) for k in range(len(parts)))
        self._point_cost.learn(clock.now() - started, sum(added))
        return sum(added)
