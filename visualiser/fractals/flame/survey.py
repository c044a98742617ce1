"""A quick look at a flame: where it lies, how bright it should be, and how good it is."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.fractals.flame.queues import Game
from visualiser.fractals.flame.transforms import Transforms

_SIZE = (112, 64)
_POINTS = 400_000
_GREYS = np.repeat(np.arange(256.0)[:, None], 3, axis=1)


@dataclass(frozen=True, eq=False)
class Thumbnail:
    hits: NDArray[np.float64]
    tones: NDArray[np.float64]
    lights: NDArray[np.float64]  # for a brightness of 1

    @classmethod
    def of(cls, transforms: Transforms, bounds: Bounds) -> "Thumbnail":
        camera = Camera.fitting(bounds, _SIZE)
        histogram = np.zeros((_SIZE[1], 2 * _SIZE[0]), np.uint64)
        Game(transforms, 1).scatter(_GREYS, camera, 0, _POINTS, histogram)
        hits, reds, _, _ = np.moveaxis(histogram.view(np.uint32).reshape(*_SIZE[::-1], 4), 2, 0)
        density = hits / _POINTS / (float(camera.radius) * camera.pixel) ** 2
        return cls(hits.astype(float), reds / 255 / np.maximum(hits, 1), np.log1p(density))

    @cached_property
    def brightness(self) -> float:
        """The brightness at which only the brightest few hundredths are too bright."""
        lit = self.lights[self.hits > 3]
        level = np.quantile(lit, 0.95) ** 0.6 * np.quantile(lit, 0.6) ** 0.4 if len(lit) else 0.2
        return float(f"{min(max(0.75 / level, 0.01), 1e6):.3g}")

    @cached_property
    def picture(self) -> NDArray[np.float64]:
        """Each cell's lightness, from 0 to 1."""
        return np.minimum(self.lights * self.brightness, 1) ** (1 / 2.6)

    @cached_property
    def merit(self) -> float:
        """0 for a blank, a dot, a wire or a haze, and 1 for a full picture with much detail."""
        picture = self.picture
        lit = picture > 0.25
        cover = lit.mean()
        if cover < 0.1:
            return 0.0
        # How far each cell stands out from those round it, beyond what chance would make it.
        around = sum(np.roll(picture, way, axis) for way in (1, -1) for axis in (0, 1)) / 4
        grain = picture / 2.6 / np.sqrt(self.hits + 1)
        detail = np.maximum(np.abs(picture - around) - grain, 0)[lit]
        busy = np.minimum(detail / 0.06, 1).mean()
        shading = picture[picture > 0.1].std()
        colours = self.tones[lit].std()
        bright = np.argwhere(picture > 0.6)
        off_centre = np.abs(bright.mean(axis=0) / picture.shape - 0.5).max() if len(bright) else 1
        form = _ramp(cover, 0.1, 0.35) * _ramp(busy, 0.15, 0.5) * _ramp(shading, 0.1, 0.2)
        return form * _ramp(colours, 0.02, 0.14) * _ramp(off_centre, 0.22, 0.1)


@dataclass(frozen=True)
class Survey:
    transforms: Transforms

    @cached_property
    def bounds(self) -> Bounds:
        return _box_round(Game(self.transforms, 1).first(16_384)[:, :2])

    @cached_property
    def thumbnail(self) -> Thumbnail:
        return Thumbnail.of(self.transforms, self.bounds)


survey_of = lru_cache(maxsize=32)(Survey)


def bounds_of(transforms: Transforms) -> Bounds:
    """A flame's bounds. In a morph they glide, since measuring afresh would shake the camera."""
    if transforms.ends is None:
        return survey_of(transforms).bounds
    start, end, share = transforms.ends
    return bounds_of(start).towards(bounds_of(end), share)


def brightness_of(transforms: Transforms) -> float:
    if transforms.ends is None:
        return survey_of(transforms).thumbnail.brightness
    start, end, share = transforms.ends
    return float(brightness_of(start) ** (1 - share) * brightness_of(end) ** share)


def _box_round(points: NDArray[np.float64]) -> Bounds:
    """The bounds of the points without a thin outer haze, since many flames reach to infinity."""
    if len(points) < 100:
        return Bounds.circle(1.0)
    outer_low, low, high, outer_high = np.quantile(points, [0.003, 0.12, 0.88, 0.997], axis=0)
    room = 0.45 * (high - low).max()
    low, high = np.maximum(outer_low, low - room), np.minimum(outer_high, high + room)
    return Bounds.box(*low, *high)


def _ramp(value: float, none: float, full: float) -> float:
    return float(min(max((value - none) / (full - none), 0), 1))
