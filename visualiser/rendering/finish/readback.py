"""From pictures to pixels for a file: at 8 or 16 bits, with or without alpha, or several in one."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colour.colours import hex_of, light_of
from visualiser.rendering.finish.final_pass import present
from visualiser.rendering.gl.gpu import Gpu, Surface
from visualiser.rendering.picture import Picture

Pixels = NDArray[Any]  # rows from the top, columns, and 3 or 4 channels of sRGB with straight alpha


class OutputFormat(NamedTuple):
    """Of a frame's pixels."""

    depth: int = 8
    transparent: bool = False


PLAIN = OutputFormat()


class Readback:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._surfaces: dict[str, Surface] = {}

    def read(self, picture: Picture, output_format: OutputFormat) -> Pixels:
        camera = picture.camera.upright
        width, height = camera.size
        deep = output_format.depth == 16
        dtype = "nu2" if deep else "f1"
        target = self._surface(picture, dtype).target
        present(
            self._gpu,
            target,
            camera,
            picture,
            DEEP=deep,
            TRANSPARENT=output_format.transparent,
            FLIPPED=True,
        )
        pixels = np.empty((height, width, 4), np.uint16 if deep else np.uint8)
        target.read_into(pixels, (0, 0, width, height), components=4, dtype=dtype)
        return pixels if output_format.transparent else pixels[..., :3]

    def mixed(
        self, pictures: Iterable[tuple[Picture, float]], output_format: OutputFormat
    ) -> Picture:
        """A weighted sum in linear light, for motion blur and cross-fades."""
        total = None
        background = np.zeros(3)
        vignette = 0.0
        for picture, weight in pictures:
            if total is None:
                total = self._surface(picture, "f4")
                total.target.clear(0, 0, 0, 0)
            present(
                self._gpu,
                total.target,
                picture.camera.upright,
                picture,
                weight=weight,
                TRANSPARENT=output_format.transparent,
            )
            background += weight * np.array(light_of(picture.colour.background))
            vignette += weight * picture.colour.vignette
        assert total is not None
        behind = {"background": hex_of(background), "vignette": vignette}  # what alpha leaves out
        colour = picture.colour.model_copy(update=behind)
        return Picture(total, picture.camera.upright, picture.bounds, colour, blends_in_srgb=True)

    def _surface(self, picture: Picture, dtype: str) -> Surface:
        self._surfaces[dtype] = self._gpu.surface(
            picture.camera.size, dtype, self._surfaces.get(dtype)
        )
        return self._surfaces[dtype]
