"""What a painter is given: somewhere to paint, a camera, a palette and an allowance of time."""

import math
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np

from visualiser.core.colour.colours import light_of
from visualiser.core.colour.palette import STEPS, Palette, table_of
from visualiser.core.drawables import Uniforms
from visualiser.core.geometry.camera import Camera, Size
from visualiser.rendering.gl.gpu import Blend, Box, Gpu, ScreenPass, Surface
from visualiser.rendering.light import Encoded, Light
from visualiser.scene.sections import Colour

_MOST_SAMPLES = 40 * 2**20  # in one supersampled picture
_BAND_SAMPLES = 2**20


@dataclass(frozen=True, eq=False)
class PaletteLookup:
    """A palette as a table and as a texture, and how a tone is looked up in them."""

    name: Palette
    table: np.typing.NDArray[np.float64]
    texture: moderngl.Texture
    frequency: float
    shift: float
    background: tuple[float, float, float]  # in linear light

    @property
    def uniforms(self) -> Uniforms:
        lookup = (self.frequency / 2, (self.shift + 0.5 / STEPS) / 2)
        return {"palette_table": self.texture, "palette_lookup": lookup}


class PaletteTexture:
    def __init__(self, gpu: Gpu) -> None:
        self._texture = gpu.texture((2 * STEPS, 1), 4, "f4", smooth=False)
        self._texture.repeat_x = True
        self._loaded: Palette | None = None

    def lookup(self, colour: Colour) -> PaletteLookup:
        assert colour.palette is not None
        table = table_of(colour.palette)
        if colour.palette != self._loaded:
            self._texture.write(np.column_stack([table, np.ones(len(table))]).astype("f4"))
            self._loaded = colour.palette
        rest = colour.frequency, colour.shift, light_of(colour.background)
        return PaletteLookup(colour.palette, table, self._texture, *rest)


class BandTexture:
    """A texture through which rows from the CPU reach a canvas, one band after another."""

    def __init__(self, gpu: Gpu, dtype: str) -> None:
        self._gpu = gpu
        self._dtype = dtype
        self._texture: moderngl.Texture | None = None

    def holding(self, rows: np.typing.NDArray[Any]) -> moderngl.Texture:
        height, width, components = rows.shape
        if self._texture is None or self._texture.width != width or self._texture.height < height:
            self._texture = self._gpu.texture((width, height), components, self._dtype, False)
        self._texture.write(rows, viewport=(0, 0, width, height))
        return self._texture

    def release(self) -> None:
        self._texture = None


@dataclass
class Canvas:
    """Premultiplied linear light, in the bottom left `camera.size` pixels of a surface."""

    gpu: Gpu
    surface: Surface
    camera: Camera  # the first painter may swap it for a coarser one
    palette: PaletteLookup
    samples: int  # along each side of a pixel
    allowance: float  # seconds after which a painter should settle for an approximation
    blank: bool = True  # nothing is on it yet, and it has not been cleared either
    is_draft: bool = False

    @property
    def hurried(self) -> bool:
        return self.allowance < math.inf

    @property
    def fineness(self) -> int:
        return fineness_for(self.gpu, self.camera.size, self.samples)

    def bands(self, fineness: int) -> list[Box]:
        """Runs of whole rows, whose samples are few enough to be held and handled at once."""
        width, height = self.camera.size
        rows = max(_BAND_SAMPLES // (width * fineness**2), 1)
        return [(0, y, width, min(rows, height - y)) for y in range(0, height, rows)]

    def run_shader(
        self,
        shader: ScreenPass,
        uniforms: Uniforms,
        blend: Blend,
        band: Box | None = None,
    ) -> None:
        """Run a shader over the whole canvas, or over each of its bands from the bottom up."""
        box = band or (0, 0, *self.camera.size)
        blend = "replace" if self.blank else blend
        self.gpu.draw(shader, self.surface.target, [box], {**uniforms, "origin": box[:2]}, blend)
        self.blank &= box[1] + box[3] < self.camera.size[1]


@dataclass
class CpuCanvas:
    """Light in the CPU's memory, and the screen's pixels that it will become."""

    light: Light
    pixels: Encoded
    camera: Camera
    palette: PaletteLookup
    samples: int  # along each side of a pixel; a draft takes one, but is as bright as with so many
    allowance: float  # seconds for a draft; infinite for a finished frame
    is_bare: bool = False  # there is no final pass, so the one painter writes the pixels itself
    blank: bool = True  # the light is still all zero
    share: float = 1.0  # of a density's or a flame's points that have been drawn
    sampled: bool = False  # they are other points than the finished frame's
    fullness: float = 1.0  # the same share, but of those others too
    extra_seconds: float = 0.0  # spent on points beyond the minimum

    @property
    def hurried(self) -> bool:
        return self.allowance < math.inf


def fineness_for(gpu: Gpu, size: Size, samples: int) -> int:
    """The samples along a pixel's side: those asked for, or as many as memory allows."""
    room = math.isqrt(_MOST_SAMPLES // math.prod(size))
    return max(min(samples, room, gpu.longest_side // max(size)), 1)


def clear(surface: Surface, size: Size) -> None:
    surface.target.clear(0, 0, 0, 0, viewport=(0, 0, *size))
