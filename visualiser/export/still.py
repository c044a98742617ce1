"""One finished frame, and saving it."""

import io
import os
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Arrays
from visualiser.core.errors import InputError
from visualiser.core.files import check_writable, writing
from visualiser.export.png import write_png
from visualiser.rendering.context import screenless_context
from visualiser.rendering.gpu import Gpu
from visualiser.rendering.renderer import Renderer, Shot
from visualiser.scene.model import Scene


class Frame:
    """A rendered picture. A notebook shows it inline."""

    def __init__(
        self, pixels: NDArray[np.uint8], scene: Scene, measure: Callable[[], Arrays]
    ) -> None:
        self.pixels = pixels
        """Height x width x 3 levels of sRGB, with row 0 on top."""
        self._scene, self._measure = scene, measure

    @cached_property
    def data(self) -> Arrays:
        """The numbers that the picture was drawn from, by name. Computed on first use."""
        return self._measure()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture as a PNG."""
        check_destination(Path(path), ".png")
        with writing(Path(path)) as file:
            write_png(file, self.pixels, self._scene)

    def save_data(self, path: str | os.PathLike[str]) -> None:
        """Write `data` as a .npz file."""
        check_destination(Path(path), ".npz")
        arrays = self.data
        with writing(Path(path)) as file:
            np.savez_compressed(file, allow_pickle=False, **arrays)

    def __repr__(self) -> str:
        return f"<Frame {self.pixels.shape[1]}x{self.pixels.shape[0]}>"

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        write_png(file, self.pixels, self._scene)
        return file.getvalue()


def render_still(shot: Shot) -> Frame:
    with screenless_context() as context:
        return Frame(
            Renderer(Gpu(context)).pixels(shot),
            shot.scene.marked(shot.time),
            partial(data_of, shot),
        )


def data_of(shot: Shot) -> Arrays:
    with screenless_context() as context:
        return Renderer(Gpu(context)).data(shot)


def check_destination(path: Path, suffix: str) -> None:
    if path.suffix.lower() != suffix:
        raise InputError(f"{path}: the name must end in {suffix}.")
    check_writable(path)
