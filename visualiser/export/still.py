"""One finished frame, and saving it."""

import io
import math
import os
from collections.abc import Callable
from contextlib import closing
from functools import cached_property
from pathlib import Path

import numpy as np

from visualiser.core import limits
from visualiser.core.drawables import Arrays
from visualiser.core.errors import InputError
from visualiser.core.files import NewFile, check_writable
from visualiser.export.image_files import JPEG, TIFF, check_output_format, write_picture
from visualiser.export.paper import Paper
from visualiser.export.png import write_png
from visualiser.export.svg import svg_of
from visualiser.export.tiles import bands_of
from visualiser.export.video import FORMATS
from visualiser.rendering.finish.readback import OutputFormat, Pixels
from visualiser.rendering.renderer import Renderer, screenless_renderer
from visualiser.rendering.shot import Shot
from visualiser.scene.files.saving import scene_text
from visualiser.scene.layers.stack import layers_at

PICTURES = (".png", *JPEG, *TIFF, ".svg")


class Frame:
    """A picture of a scene. It is drawn when it is first needed, and a notebook shows it inline."""

    def __init__(self, shot: Shot, output_format: OutputFormat, paper: Paper | None = None) -> None:
        self._paper = paper
        self._shot = shot
        self._output_format = output_format

    @cached_property
    def pixels(self) -> Pixels:
        """Height x width x 3 levels of sRGB, with row 0 on top; x 4 if it is transparent."""
        return np.concatenate(list(bands_of(self._shot, self._output_format)))

    @cached_property
    def data(self) -> Arrays:
        """The numbers that the picture is drawn from, by name."""
        return data_of(self._shot)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        plot: bool = False,
        progress: Callable[[int, int], object] | None = None,
    ) -> None:
        """Write a PNG, a JPEG, a TIFF or an SVG, as the name says. Each carries the scene.

        `plot` makes an SVG of bare paths, for a pen plotter. A poster is written tile by tile, and
        `progress` is called with the rows done and the rows in all.
        """
        path = Path(path)
        shot = self._shot
        suffix = check_destination(path, *((".svg",) if plot else PICTURES))
        check_output_format(suffix, self._output_format)
        if suffix == ".svg":
            lines = svg_of(shot, self._output_format.transparent, plot, self._paper)
            with NewFile(path).writing() as file:
                file.writelines(f"{line}\n".encode() for line in lines)
            return
        text = scene_text(shot.scene.marked(shot.time))
        dpi = self._paper.dpi if self._paper else None
        bands = bands_of(shot, self._output_format, progress)
        with NewFile(path).writing() as file, closing(bands):
            drawn = [self.pixels] if "pixels" in vars(self) else bands
            write_picture(file, suffix, shot.size, self._output_format, drawn, scene=text, dpi=dpi)

    def save_data(self, path: str | os.PathLike[str]) -> None:
        """Write `data` as a .npz file."""
        check_destination(Path(path), ".npz")
        arrays = self.data
        with NewFile(Path(path)).writing() as file:
            np.savez_compressed(file, allow_pickle=False, **arrays)

    def __repr__(self) -> str:
        return "<Frame {}x{}>".format(*self._shot.size)

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        write_png(file, self.pixels, self._shot.scene.marked(self._shot.time))
        return file.getvalue()


def data_of(shot: Shot) -> Arrays:
    if math.prod(shot.size) > limits.PICTURE_PIXELS or max(shot.size) > limits.PICTURE_SIDE:
        raise InputError(
            f"data: is kept only for pictures of up to {limits.PICTURE_PIXELS:,} pixels and"
            f" {limits.PICTURE_SIDE:,} a side."
        )
    with screenless_renderer() as renderer:
        return _data_with_layers(renderer, shot)


def _data_with_layers(renderer: Renderer, shot: Shot) -> Arrays:
    """Those of each layer in sight are called layers.NAME.ARRAY. A crowd has none."""
    arrays = renderer.data(shot) if shot.scene.fractal.kind else {}
    for name, placed in layers_at(shot.scene, shot.time, shot.size).items():
        if placed.scene:
            inner = _data_with_layers(renderer, Shot(placed.scene, placed.time, placed.size))
            arrays |= {f"layers.{name}.{key}": array for key, array in inner.items()}
    return arrays


def check_destination(path: Path, *suffixes: str) -> str:
    """Check that a file can be written and has one of the `suffixes`, and give that suffix."""
    if path.suffix.lower() not in suffixes:
        hint = " `record` makes films." * (path.suffix.lower() in FORMATS)
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.{hint}")
    check_writable(path)
    return path.suffix.lower()
