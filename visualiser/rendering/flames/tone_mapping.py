"""Turning a flame's histogram into a picture: exposure, density estimation and gamma."""

import math
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colour.colours import to_srgb
from visualiser.core.colour.palette import tone_levels
from visualiser.core.drawables import Density, Exposure, FlameDensity, Levels
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime.cores import in_parallel, shares_of
from visualiser.rendering.canvas import PaletteLookup
from visualiser.rendering.densities.histogram import Histogram, points_for
from visualiser.rendering.flames import exposure, pyramid
from visualiser.rendering.flames.exposure import OLD_POINTS, SOFT, SPREAD, STAGES, Setting
from visualiser.rendering.light import Encoded, Light

Settings = NDArray[np.float32]  # by `Setting`

_SPREADS = (SOFT, 1.5, 5.5, 21.5, 85.5)  # the variance that light has from each level
BLOCK = 2 ** (len(_SPREADS) - 1)  # pixels along a cell of the coarsest level
_MOST_IN_A_PIXEL = 2000  # points
_NO_LIGHT = np.empty((0, 0, 4), np.float32)
_NO_PIXELS = np.empty((0, 0), np.uint32)


class ToneMapper:
    """It keeps its planes, since fresh memory is slow. One that `remembers` is for drafts."""

    def __init__(self, size: Size, remembers: bool) -> None:
        self.size = size
        width, height = size
        planes = [OLD_POINTS + 1 if remembers else SPREAD + 1, *[pyramid.PLANES] * 4]
        self._levels = [
            aligned_zeros((height >> k, count, (width >> k) + pyramid.ROOM))
            for k, count in enumerate(planes)
        ]
        self._remembers = remembers

    def spread(self, histogram: Histogram, settings: Settings) -> None:
        finest, *coarse = self._levels
        cells = histogram.parts.view(np.uint32)
        stages = STAGES[exposure.expose], STAGES[exposure.estimate]
        stages = (0, STAGES[exposure.draft]) if self._remembers else stages
        for k, (level, coarser) in enumerate(pairwise(self._levels)):
            settings[Setting.OWN_SPREAD : Setting.NEXT_SPREAD + 1] = _SPREADS[k : k + 2]
            kernel = partial(pyramid.descend, STAGES[exposure.estimate_coarse])
            if level is finest:
                rules: tuple[Any, ...] = cells, self._remembers, *stages
                kernel = partial(pyramid.descend_from_cells, *rules)
            _by_rows(partial(kernel, settings, level, coarser), len(coarser))
        for coarser, level in pairwise(coarse[::-1]):
            _by_rows(partial(pyramid.ascend, level, coarser), len(level))

    def finish(self, settings: Settings, corner: Size, into: Light | Encoded) -> None:
        """Write the part of the spread picture that begins at `corner`, as light or as pixels."""
        packed = into.ndim == 2
        ending = exposure.ENDINGS[settings[Setting.VIBRANCY] != 1, packed]
        targets = (_NO_LIGHT, into) if packed else (into, _NO_PIXELS)
        how: Any = STAGES[exposure.soften], STAGES[ending], settings, *self._levels[:2], *corner
        _by_rows(partial(pyramid.finish, *how, *targets), len(into))


def settings_for(
    flame: FlameDensity, camera: Camera, palette: PaletteLookup, fineness: int, points: float
) -> Settings:
    """The tone mapper's settings, for a histogram that holds so many points."""
    own = flame.exposure
    # There may be fewer cells than `supersample` asks for. A thin line would cross only some.
    crossed = math.sqrt(fineness / own.supersample)
    cell = float(camera.radius) * camera.pixel / fineness
    threshold = max(own.gamma_threshold, 1e-12)
    estimates = own.estimator_radius > 0
    values = {
        Setting.PER_HIT: min(1 / (cell**2 * points * crossed + 1e-300), 1e20),
        Setting.BRIGHTNESS: flame.brightness * 268 / 256 * crossed,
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
        Setting.OPACITY: flame.opacity,
    }
    settings = np.zeros(Setting.BACKGROUND + 3, np.float32)
    settings[list(values)] = list(values.values())
    settings[Setting.BACKGROUND :] = to_srgb(np.array(palette.background))
    return settings


def _filter_variance(own: Exposure) -> float:
    """The variance of flam3's Gaussian filter, beyond that of a pixel's plain mean."""
    count = own.supersample
    places = (np.arange(-8 * count, 9 * count) + 0.5) / count - 0.5
    squares = places**2
    weights = np.exp(-2 * (squares - squares.min()) / max(own.filter, 1e-3) ** 2)
    return max(float(np.average(squares, weights=weights)) - (1 - count**-2) / 12, 0)


def aligned_zeros(shape: tuple[int, ...]) -> NDArray[np.float32]:
    """An array of zeros that begins on a line of the processor's cache."""
    room = np.zeros(math.prod(shape) + 16, np.float32)
    return room[-room.ctypes.data // 4 % 16 :][: math.prod(shape)].reshape(shape)


def _by_rows(kernel: Any, rows: int) -> None:
    in_parallel(partial(kernel, *part) for part in (shares_of(rows) if rows > 100 else [(0, rows)]))


def coloured(flame: FlameDensity, camera: Camera, palette: PaletteLookup) -> Density:
    """The points that a histogram is filled with, in the palette's colours."""
    return Density(
        sequence=(flame.sequence, palette.name, palette.frequency, palette.shift),
        count=min(points_for(flame.count, camera), _MOST_IN_A_PIXEL * math.prod(camera.whole.size)),
        scatter=partial(flame.scatter, levels_of(palette)),
    )


def levels_of(palette: PaletteLookup) -> Levels:
    return tone_levels(palette.table, palette.frequency, palette.shift)


def in_blocks(size: Any) -> Size:
    """Rounded up to whole cells of the coarsest level."""
    width, height = (-(-int(side) // BLOCK) * BLOCK for side in size)
    return width, height
