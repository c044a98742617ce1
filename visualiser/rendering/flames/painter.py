"""Densities whose cells sum colours: their finished frames, and drafts that remember the last."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visualiser.core import clock
from visualiser.core.colour.colours import to_srgb
from visualiser.core.colour.palette import tone_levels
from visualiser.core.drawables import Density, Exposure, Levels
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime.cores import CORES, in_parallel, shares_of
from visualiser.core.runtime.process import give_memory_back
from visualiser.rendering.canvas import PaletteLookup
from visualiser.rendering.densities.histogram import Histogram
from visualiser.rendering.flames import exposure, pyramid
from visualiser.rendering.flames.exposure import OLD_POINTS, SOFT, SPREAD, STAGES, Setting
from visualiser.rendering.light import Encoded, Light

_SPREADS = (SOFT, 1.5, 5.5, 21.5, 85.5)  # the variance that light has from each level
_BLOCK = 2 ** (len(_SPREADS) - 1)  # pixels along a cell of the coarsest
_MARGIN = 2 * _BLOCK  # from which light can reach into a finished frame
_MOST_CELLS = 6_000_000
_MOST_IN_A_PIXEL = 2000  # points
_NO_LIGHT = np.empty((0, 0, 4), np.float32)
_NO_PIXELS = np.empty((0, 0), np.uint32)

_DRAFT_ROWS = 720  # on two cores
_FEWEST_DRAFTED = 2**18
_FULL_DRAFT = 20  # points in a pixel
_SMOOTH = 24  # hits
_ENOUGH = 30  # hits
_FRAMES_REMEMBERED = (1.5, 12)
_SMEAR = 1.5  # pixels that most points may move in them
_FORGOTTEN_AFTER = 0.4  # seconds


class ToneMapper:
    """Turns a histogram into a picture. It keeps its planes, since fresh memory is slow."""

    def __init__(self, size: Size, remembers: bool) -> None:
        self.size = size
        width, height = size
        planes = [OLD_POINTS + 1 if remembers else SPREAD + 1, *[pyramid.PLANES] * 4]
        self._levels = [
            _zeros((height >> k, count, (width >> k) + pyramid.ROOM))
            for k, count in enumerate(planes)
        ]
        self._remembers = remembers

    def spread(self, histogram: Histogram, given: NDArray[np.float32]) -> None:
        finest, *coarse = self._levels
        cells = histogram.parts.view(np.uint32)
        stages = STAGES[exposure.expose], STAGES[exposure.estimate]
        stages = (0, STAGES[exposure.draft]) if self._remembers else stages
        for k, (level, coarser) in enumerate(pairwise(self._levels)):
            given[Setting.OWN_SPREAD : Setting.NEXT_SPREAD + 1] = _SPREADS[k : k + 2]
            kernel = partial(pyramid.descend, STAGES[exposure.estimate_coarse])
            if level is finest:
                rules: tuple[Any, ...] = cells, self._remembers, *stages
                kernel = partial(pyramid.descend_from_cells, *rules)
            _by_rows(partial(kernel, given, level, coarser), len(coarser))
        for coarser, level in pairwise(coarse[::-1]):
            _by_rows(partial(pyramid.ascend, level, coarser), len(level))

    def finish(self, given: NDArray[np.float32], corner: Size, into: Light | Encoded) -> None:
        """The part of what has been spread that begins at that corner."""
        packed = into.ndim == 2
        ending = exposure.ENDINGS[given[Setting.VIBRANCY] != 1, packed]
        targets = (_NO_LIGHT, into) if packed else (into, _NO_PIXELS)
        how: Any = STAGES[exposure.soften], STAGES[ending], given, *self._levels[:2], *corner
        _by_rows(partial(pyramid.finish, *how, *targets), len(into))


class FinishedColours:
    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._held: tuple[Histogram, ToneMapper] | None = None

    def release(self) -> None:
        self._held = None

    def light(
        self, density: Density, camera: Camera, palette: PaletteLookup, allowance: float
    ) -> tuple[Callable[[int, int], Light], bool]:
        """What gives so many rows of it from a bottom one, and whether it has all its points."""
        assert density.true_colour
        own = density.true_colour.exposure
        # Every tile of a poster has the same cells, and its blocks lie on the same grid.
        fineness = math.isqrt(_MOST_CELLS // math.prod(camera.whole.size))
        fineness = min(max(fineness, 1), own.supersample)
        corner = [_MARGIN + side % _BLOCK for side in camera.origin]
        size = _in_blocks(np.add(camera.size, corner) + _MARGIN)
        wider = camera.cropped((-corner[0], -corner[1]), size)
        cells = wider.finer(fineness)
        if self._held and (self._held[0].size, self._held[1].size) != (cells.size, size):
            self.release()
        if self._held is None:
            give_memory_back()
        histogram, tone_mapper = self._held = self._held or (
            Histogram(cells.size, CORES, self._budget, 2),
            ToneMapper(size, False),
        )
        whole = _with_colours(density, camera, palette)
        histogram.fill(whole, cells, clock.now() + allowance)
        given = _settings(whole, camera, palette, fineness, max(histogram.count, 1))
        tone_mapper.spread(histogram, given)

        def rows(bottom: int, count: int) -> Light:
            light = _zeros((count, camera.size[0], 4))
            tone_mapper.finish(given, (corner[0], corner[1] + bottom), light)
            return light

        return rows, histogram.count == whole.count


class DraftColours:
    """Walkers go on from frame to frame, and each pixel keeps a running mean of their hits."""

    def __init__(self) -> None:
        self._held: tuple[Histogram, ToneMapper] | None = None
        self._crowds: list[Any] = []
        self._last: tuple[object, Camera, float] | None = None  # what was drawn, and when
        self._tracers = np.zeros(0, complex)  # in the last draft's pixels
        self._points = 0  # since anything changed
        self._pace = 5e7  # points a second, of late
        self._overhead = 0.008  # seconds
        self.thickness = math.inf  # new points for each pixel, in the last draft

    def release(self) -> None:
        self._held = None

    def draw(
        self,
        density: Density,
        camera: Camera,
        palette: PaletteLookup,
        allowance: float,
        into: Light | Encoded,
    ) -> float:
        """Gives the share of its points that it has."""
        size = _in_blocks(camera.size)
        held = self._held
        if held is None or held[0].size != size:
            held = self._held = self._last = None  # the old ones go first
            held = self._held = Histogram(size, words=2), ToneMapper(size, True)
            self._crowds = [None] * len(held[0].parts)
        histogram, tone_mapper = held
        if self._last is None:
            histogram.parts[:] = 0
        whole = _with_colours(density, camera, palette)
        wanted = max(round(self._pace * (allowance - self._overhead)), _FEWEST_DRAFTED)
        frames = self._frames_to_remember(whole, camera)
        cells = camera.cropped((0, 0), size)
        self._last = None  # until it is done, the histogram may not be empty
        if whole.count <= wanted:  # its very points, which stay where they are as more come
            count = whole.count
            whole.scatter(cells, 0, count, histogram.parts[0])
            frames = 0
            self.thickness = math.inf
        else:
            count = self._roam(whole, cells, levels_of(palette), wanted, histogram)
            self.thickness = count / math.prod(size)
        self._points = count + self._points * (frames == math.inf)
        given = _settings(whole, camera, palette, 1, 1e6)
        given[Setting.BRIGHTNESS] *= 0.97  # as the estimator loses, on the whole
        given[Setting.POINTS] = max(count, 1) / 1e6
        given[Setting.MEMORY] = min(frames * count, 1e15) / 1e6
        given[Setting.ENOUGH] = 1e20 if frames == math.inf else _ENOUGH
        given[Setting.SMOOTH] = _SMOOTH * min(max(whole.count / max(count, 1) - 1, 0), 1)
        started = clock.now()
        tone_mapper.spread(histogram, given)
        tone_mapper.finish(given, (0, 0), into)
        self._overhead += 0.2 * (min(clock.now() - started, 0.05) - self._overhead)
        self._last = whole.sequence, camera, clock.now()
        return min(self._points / max(min(whole.count, _FULL_DRAFT * math.prod(size)), 1), 1)

    def _frames_to_remember(self, density: Density, camera: Camera) -> float:
        assert density.true_colour
        if self._last and self._last[:2] == (density.sequence, camera):
            return math.inf
        (a, b, e), (c, d, f) = camera.world_to_pixels()
        points = density.true_colour.tracers()
        before = self._tracers
        self._tracers = complex(a, c) * points.real + complex(b, d) * points.imag + complex(e, f)
        if self._last is None:
            return 0
        moves = np.abs(self._tracers - before)
        moves = moves[np.isfinite(moves)]
        if not len(moves) or clock.now() - self._last[2] > _FORGOTTEN_AFTER:
            return 0
        return float(np.clip(_SMEAR / (np.quantile(moves, 0.8) + 1e-9), *_FRAMES_REMEMBERED))

    def _roam(
        self, density: Density, camera: Camera, levels: Levels, count: int, histogram: Histogram
    ) -> int:
        game = density.true_colour
        assert game
        parts = histogram.parts
        added = []

        def roam(k: int) -> None:
            share = count // len(parts)
            self._crowds[k], points = game.roam(levels, camera, self._crowds[k], share, parts[k])
            added.append(points)

        started = clock.now()
        in_parallel(partial(roam, k) for k in range(len(parts)))
        seconds = min(max(clock.now() - started, 1e-6) / sum(added), 3 / self._pace)
        self._pace = 1 / (0.7 / self._pace + 0.3 * seconds)
        return sum(added)


def levels_of(palette: PaletteLookup) -> Levels:
    return tone_levels(palette.table, palette.frequency, palette.shift)


def _with_colours(density: Density, camera: Camera, palette: PaletteLookup) -> Density:
    assert density.true_colour
    return replace(
        density,
        sequence=(density.sequence, palette.name, palette.frequency, palette.shift),
        count=min(density.count, _MOST_IN_A_PIXEL * math.prod(camera.whole.size)),
        scatter=partial(density.true_colour.scatter, levels_of(palette)),
    )


def _settings(
    density: Density, camera: Camera, palette: PaletteLookup, fineness: int, points: float
) -> NDArray[np.float32]:
    """For a histogram that holds so many points."""
    assert density.true_colour
    own = density.true_colour.exposure
    # Of the cells that it asks for and we lack, a thread would cross only some.
    crossed = math.sqrt(fineness / own.supersample)
    cell = float(camera.radius) * camera.pixel / fineness
    threshold = max(own.gamma_threshold, 1e-12)
    estimates = own.estimator_radius > 0
    values = {
        Setting.PER_HIT: min(1 / (cell**2 * points * crossed + 1e-300), 1e20),
        Setting.BRIGHTNESS: density.brightness * 268 / 256 * crossed,
        Setting.WIDEST: own.estimator_radius * own.supersample + 1,
        Setting.NARROWEST: own.estimator_minimum * own.supersample * estimates + 1,
        Setting.CURVE: own.estimator_curve,
        Setting.CELL_AREA: 1 / own.supersample**2,
        Setting.FILTER: _filter_variance(own),
        Setting.INVERSE_GAMMA: 1 / own.gamma,
        Setting.THRESHOLD: threshold,
        Setting.THRESHOLD_SLOPE: min(threshold ** (1 / own.gamma - 1), 1e20),
        Setting.VIBRANCY: own.vibrancy,
        Setting.HIGHLIGHT: own.highlight_power,
        Setting.OPACITY: float(np.mean(density.opacity)),
    }
    given = np.zeros(Setting.BACKGROUND + 3, np.float32)
    given[list(values)] = list(values.values())
    given[Setting.BACKGROUND :] = to_srgb(np.array(palette.background))
    return given


def _filter_variance(own: Exposure) -> float:
    """What its Gaussian over the cells has, beyond that of a pixel's plain mean."""
    count = own.supersample
    places = (np.arange(-8 * count, 9 * count) + 0.5) / count - 0.5
    squares = places**2
    weights = np.exp(-2 * (squares - squares.min()) / max(own.filter, 1e-3) ** 2)
    return max(float(np.average(squares, weights=weights)) - (1 - count**-2) / 12, 0)


def _in_blocks(size: Any) -> Size:
    width, height = (-(-int(side) // _BLOCK) * _BLOCK for side in size)
    return width, height


def _zeros(shape: tuple[int, ...]) -> NDArray[np.float32]:
    """They begin on a line of the cache."""
    room = np.zeros(math.prod(shape) + 16, np.float32)
    return room[-room.ctypes.data // 4 % 16 :][: math.prod(shape)].reshape(shape)


def _by_rows(kernel: Any, rows: int) -> None:
    in_parallel(partial(kernel, *part) for part in (shares_of(rows) if rows > 100 else [(0, rows)]))


def drafting(camera: Camera) -> Camera:
    """With no more pixels than a draft can find points for."""
    return camera.scaled(min(_DRAFT_ROWS * math.sqrt(max(CORES / 2, 1)) / min(camera.size), 1))
