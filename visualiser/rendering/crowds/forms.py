"""A crowd's forms, and what each looks like at a time: its marks, or a sprite.

Both lie in the form's own plane, where its foot is at 0 and its height when grown is 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Annotated, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colour.colours import to_linear
from visualiser.core.colour.palette import table_of
from visualiser.core.drawables import Discs, Figure, Strokes
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.arrays import Layout, Matrix, Values
from visualiser.core.native.kernels import Kernel
from visualiser.core.runtime import memory
from visualiser.core.runtime.caches import Caches
from visualiser.rendering.crowds.stamps import FULL, UNITS
from visualiser.rendering.finish.readback import PLAIN, OutputFormat
from visualiser.rendering.jobs import Job
from visualiser.rendering.light import Light
from visualiser.rendering.marks.laying import Marks
from visualiser.rendering.marks.splat import Pairs, colour_of
from visualiser.rendering.picture import Picture
from visualiser.rendering.shot import Composition, Shot, compose
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.fitting import outline_of
from visualiser.scene.model import Scene

Rows = Annotated[NDArray[np.int16], Layout("int16", 2, writable=True)]

_STEPS = 1 / UNITS
_ROOM = 1.2  # a sprite's sides, as a multiple of the grown form's
_FULL_POINTS = 500  # pixels of height, up to which a form has only a thumbnail's points


class Drawing(Protocol):
    """What a sprite needs of a `Renderer`."""

    def paint(self, shot: Shot, composition: Composition) -> Job[Picture]: ...

    def picture(self, shot: Shot, output_format: OutputFormat) -> Picture: ...


class Sprite(NamedTuple):
    texels: NDArray[np.uint64]  # rows from the bottom up, with an empty rim
    to_plane: NDArray[np.float64]  # 3 x 3, from texels

    @classmethod
    def of(cls, light: Light, to_plane: NDArray[np.float64]) -> "Sprite":
        """Of the part of the light that shows anything."""
        lit = light[..., 3] > 0.5 / FULL
        columns, rows = (np.flatnonzero(lit.any(axis)).tolist() or [0] for axis in (0, 1))
        part = light[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        lanes = np.zeros((len(part) + 2, part.shape[1] + 2, 4), np.uint16)
        levels = part * np.float32(FULL) + np.float32(0.5)
        lanes[1:-1, 1:-1] = np.maximum(np.minimum(levels, FULL, out=levels), 0, out=levels)
        shift = [[1, 0, columns[0] - 1], [0, 1, rows[0] - 1], [0, 0, 1]]
        return cls(lanes.view(np.uint64)[..., 0], to_plane @ shift)

    @property
    def rows_a_unit(self) -> float:
        return 1 / self.to_plane[1, 1]

    def halved(self) -> "Sprite":
        """Sums of four do not overflow a channel's 16 bits, so all channels are added at once."""
        height, width = self.texels.shape
        wider = np.zeros((height + 4 + height % 2, width + 4 + width % 2), np.uint64)
        wider[2 : 2 + height, 2 : 2 + width] = self.texels
        sums = wider[::2, ::2] + wider[1::2, ::2] + wider[::2, 1::2] + wider[1::2, 1::2]
        means = (sums.view(np.uint16) + np.uint16(2)) >> 2
        return Sprite(means.view(np.uint64), self.to_plane @ [[2, 0, -2], [0, 2, -2], [0, 0, 1]])


@dataclass(eq=False)
class Form:
    scene: Scene
    end: float  # the last time at which it is needed
    caches: Caches = field(default_factory=lambda: Caches(memory.SIDE.figures))

    def __post_init__(self) -> None:
        """It is measured at the end of its timeline. One with a view of its own is square."""
        scene = self.scene.undriven
        self.aspect = 1.0
        self._fitted: Camera | None = None
        if scene.view.radius or "view.radius" in scene.keyframes.stops or scene.layers:
            return
        with self.caches.in_use():
            now = scene.at(scene.duration)
            bounds = now.fractal.bounds(now.moment)
        camera = scene.camera(scene.duration, (2, 2), bounds)
        outline = outline_of(bounds, camera.pitch, camera.perspective)
        corners = (
            outline.corners() @ camera.world_to_pixels()[:, :2].T + camera.world_to_pixels()[:, 2]
        )
        low, high = corners.min(axis=0) - 1, corners.max(axis=0) - 1
        width, height = np.maximum(high - low, 0.05 * (high - low).max() + 1e-9).tolist()
        self.aspect = width / height
        middle = camera.panned(complex(*(low + high)) / 2)
        self._fitted = replace(middle, radius=camera.radius * Decimal(height / 2))

    def composed(self, time: float, rows: float) -> tuple[Shot, Composition, NDArray[np.float64]]:
        """In a picture where it is so many rows high, with the matrix from that to its plane.

        Its glow is left to the whole crowd."""
        room = _ROOM if self._fitted else 1.0
        size = (max(math.ceil(rows * room * self.aspect), 2), max(math.ceil(rows * room), 2))
        scene = self.scene.pinned("colour.glow", 0.0)
        if rows < _FULL_POINTS:
            scene = replaced(scene, "fractal", scene.fractal.for_thumbnail())
        shot = Shot(scene, time, size, samples=2)
        with self.caches.in_use():
            if self._fitted:
                now = scene.at(time)
                own = scene.camera(time, size, now.fractal.bounds(now.moment))
                radius = self._fitted.radius * Decimal(room * min(size) / size[1])
                camera = replace(own, center=self._fitted.center, radius=radius)
                composition = compose(replace(shot, camera=camera))
            else:
                composition = compose(shot)
        texel = room / size[1]
        to_plane = [[texel, 0, -texel * size[0] / 2], [0, texel, (1 - room) / 2], [0, 0, 1]]
        return shot, composition, np.array(to_plane)

    def is_flat_marks(self, figure: Figure, camera: Camera) -> bool:
        """Whether it can be drawn from its marks alone, which nothing cuts off."""
        plain = (
            isinstance(d, Discs) or (isinstance(d, Strokes) and not d.fills)
            for d in figure.drawables
        )
        return self._fitted is not None and camera.solid is None and all(plain)

    def is_marks(self, figure: Figure) -> bool:
        marks = (isinstance(each, Strokes | Discs) for each in figure.drawables)
        return self._fitted is not None and all(marks)


def mark_rows(composition: Composition, to_plane: NDArray[np.float64]) -> NDArray[np.int16]:
    """A figure's marks as `stamps.py` takes them, the foremost first."""
    matrix = (to_plane @ np.vstack([composition.camera.world_to_pixels(), (0, 0, 1)]))[:2]
    drawables = [each for each in composition.figure.drawables if isinstance(each, Strokes | Discs)]
    every = [Marks.of(each).part(slice(None, None, -1)) for each in drawables[::-1]]
    rows = np.empty((len(UNITS), sum(len(marks.starts) for marks in every)), np.int16)
    colour = composition.colour
    lookup = table_of(colour.palette or ""), colour.frequency, colour.shift
    first = 0
    for marks in every:
        _pack(*marks[:6], np.ascontiguousarray(matrix), *lookup, rows, first)
        first += len(marks.starts)
    return rows


@Kernel
def _pack(
    starts: Pairs,
    ends: Pairs,
    radii: Pairs,
    tones: Values,
    lights: Values,
    opacities: Values,
    to_plane: Matrix,
    palette: Matrix,
    frequency: float,
    shift: float,
    rows: Rows,
    first: int,
) -> None:
    (xx, xy, x0), (yx, yy, y0) = to_plane[0], to_plane[1]
    scale = math.hypot(xx, xy)
    for n in range(len(starts)):
        red, green, blue = colour_of(palette, tones[n] * frequency + shift)
        values = (
            xx * starts[n, 0] + xy * starts[n, 1] + x0,
            yx * starts[n, 0] + yy * starts[n, 1] + y0,
            xx * ends[n, 0] + xy * ends[n, 1] + x0,
            yx * ends[n, 0] + yy * ends[n, 1] + y0,
            radii[n, 0] * scale,
            radii[n, 1] * scale,
            red * lights[n],
            green * lights[n],
            blue * lights[n],
            opacities[n],
        )
        for row in range(len(values)):
            steps = values[row] * _STEPS[row]
            rows[row, first + n] = math.floor(min(steps, 32767.0) + 0.5) if steps > -32767 else 0


def sprite_by(
    renderer: Callable[[], Drawing],
    shot: Shot,
    composition: Composition,
    to_plane: NDArray[np.float64],
) -> Job[Sprite]:
    """A sprite of any scene, drawn as a picture of its own would be."""
    if shot.scene.layers:
        picture = renderer().picture(
            replace(shot, scene=replaced(shot.scene, "transparent", True)), PLAIN
        )
        levels = picture.surface.read(shot.size)
        cover = levels[..., 3:]
        colours = to_linear(levels[..., :3] / np.maximum(cover, 1e-6)) * cover
        light = np.concatenate([colours, cover], axis=2).astype(np.float32)
    else:
        picture = yield from renderer().paint(shot, composition)
        light = picture.surface.read(shot.size)
    return (yield partial(Sprite.of, light, to_plane))
