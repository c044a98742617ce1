"""The things that a fractal can hand to the renderer.

A *tone* is a place in the palette, 0 to 1 from end to end. *Light* multiplies a colour: above 1
it glows. Lengths are in world units. The points of strokes, discs and fills may have a z too.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.camera import Camera
from visualiser.core.native.hits import Cells

Arrays = dict[str, NDArray[Any]]
Uniforms = Mapping[str, Any]
Tables = Mapping[str, NDArray[np.float32]]  # each has rows of four, and never changes
Each = NDArray[np.float64] | float  # one value per mark, or one for all


@dataclass(frozen=True, eq=False)
class Field:
    """GLSL evaluated at every pixel. `shaders/iterate.frag` describes what it must define."""

    shader: str  # its path under shaders/
    uniforms: Uniforms  # for iterating
    passes: float  # the most passes of its loop that one pixel can need
    decode: Callable[[NDArray[np.float32]], Arrays]  # names the contents of its four channels
    defines: Mapping[str, str | int] = field(default_factory=dict)
    colouring: Uniforms = field(default_factory=dict)  # changing these iterates nothing again
    # More colouring uniforms, from a small sample of the view that is the same at any size.
    meter: Callable[[NDArray[np.float32]], Uniforms] | None = None
    tables: Tables = field(default_factory=dict)  # for `shaders/include/table.glsl`
    # Where 32 bits are too few, this iterates a list of offsets, and the shader only colours.
    compute: Callable[[NDArray[np.complex128]], NDArray[np.float32]] | None = None


# Adds points start..stop of an endless sequence to a histogram.
Scatter = Callable[[Camera, int, int, Cells], None]


class Exposure(NamedTuple):
    """From summed colours to a picture, in the way of flam3. The `flame` kind explains them."""

    gamma: float
    gamma_threshold: float
    vibrancy: float
    highlight_power: float
    estimator_radius: float
    estimator_minimum: float
    estimator_curve: float
    supersample: int
    filter: float


# For 256 tones evenly spaced from 0 to 1, a row of red, green and blue in sRGB, from 0 to 255.
Levels = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class FlameDensity:
    """The first `count` points of a sequence, whose colours are summed where they fall.

    Each pixel has two cells: hits and red, then green and blue, in 32 bits apiece."""

    sequence: Hashable  # equal for equal sequences, so that a histogram can be added to
    count: int
    scatter: Callable[[Levels, Camera, int, int, Cells], None]
    batch: int  # points; it is quick to start at a multiple of this
    # Adds about so many points of walkers that go on from where they were, if they are given.
    roam: Callable[[Levels, Camera, Any, int, Cells], tuple[Any, int]]
    tracers: Callable[[], NDArray[np.complex128]]  # points that show how far it has changed
    exposure: Exposure
    brightness: float
    opacity: float
    is_ready: Callable[[], bool]  # whether its kernels have been compiled
    stand_in: Callable[[], "Discs"]  # for a window to show until then


@dataclass(frozen=True, eq=False)
class Density:
    """The first `count` points of a sequence, shown by how thickly they fall."""

    sequence: Hashable  # equal for equal sequences, so that a histogram can be added to
    count: int
    scatter: Scatter
    brightness: float = 1.0
    opacity: Each = 1.0  # one for all tones, or any number, evenly spaced from tone 0 to tone 1
    toned_by_density: bool = False  # and not by the points' own tones
    in_space: bool = False  # its hits are added by `add_solid_hit`
    batch: int = 0  # if its points come in independent batches, how many are in one


@dataclass(frozen=True, eq=False)
class Fills:
    """Closed outlines, filled."""

    corners: NDArray[np.float64]  # N x 2, one outline after another
    starts: NDArray[np.int64]  # where each begins, and where the last one ends
    tones: Each
    light: Each = 1.0
    opacity: Each = 1.0
    planes: NDArray[np.float64] | None = None  # the renderer sets it: see `rendering/projection.py`


@dataclass(frozen=True, eq=False)
class Strokes:
    """Segments with round ends, later ones over earlier ones."""

    segments: NDArray[np.float64]  # N x 2 ends x 2
    widths: Each  # N x 2 ends
    tones: Each
    light: Each = 1.0
    opacity: Each = 1.0
    gloss: float = 0.0  # 0 is flat, 1 is shaded as if round
    fills: Fills | None = None  # over the segments
    nearness: NDArray[np.float64] | None = None  # N x 2 ends; the renderer sets it, from z


@dataclass(frozen=True, eq=False)
class Discs:
    """Filled circles, later ones over earlier ones."""

    centers: NDArray[np.float64]  # N x 2
    radii: Each
    tones: Each
    light: Each = 1.0
    opacity: Each = 1.0
    gloss: float = 0.0


class Crowd:
    """Copies of a whole scene. No kind makes one: `scene/layers/copies.py` does."""

    @property
    def count(self) -> int:
        raise NotImplementedError


Drawable = Field | Density | FlameDensity | Strokes | Discs | Crowd


@dataclass(frozen=True, eq=False)
class Figure:
    """A fractal at one moment: its drawables, from back to front.

    One that is incomplete and has no drawables has nothing to show yet.
    """

    drawables: tuple[Drawable, ...]
    complete: bool = True  # False if a deadline cut it short; asking again gets further

    @property
    def count(self) -> int:
        """How many points, discs, strokes or copies its largest drawable has."""
        return max(map(_count_of, self.drawables), default=0)


def _count_of(drawable: Drawable) -> int:
    if isinstance(drawable, Strokes | Discs):
        return len(drawable.segments if isinstance(drawable, Strokes) else drawable.centers)
    return 0 if isinstance(drawable, Field) else drawable.count
