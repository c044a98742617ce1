"""A finished picture in linear light, and the final pass that puts it on a screen."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import moderngl
import numpy as np

from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera, Size
from visualiser.core.colours import light_of
from visualiser.core.drawables import Uniforms
from visualiser.rendering.canvas import Canvas
from visualiser.rendering.gpu import Gpu, Surface, whole
from visualiser.rendering.painters.iteration import Sheet
from visualiser.scene.sections import Colour

_HALO_SIDE = 64  # cells along the shorter side, so a halo is as wide at any size


class Halo(NamedTuple):
    surface: Surface
    camera: Camera  # whose view it fills


@dataclass(frozen=True, eq=False)
class Picture:
    surface: Surface
    camera: Camera  # it fills `camera.size` pixels of the surface
    bounds: Bounds  # of the fractal
    colour: Colour
    halo: Halo | None
    exact: bool  # False for an approximation
    share: float = 1.0  # of the pixels or the points that a picture with one sample has
    encoded: bool = False  # it has been through the final pass already; its alpha is the cover
    sheet: Sheet | None = None  # the numbers that it was coloured from, if it is one field


def halo_size(size: Size) -> Size:
    width, height = (min(round(side * _HALO_SIDE / min(size)), 1024) for side in size)
    return width, height


def halo_taps(size: Size) -> int:
    """How many samples a cell of the halo takes along each side."""
    return min(math.ceil(min(size) / _HALO_SIDE / 3), 8)


class Halos:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._surfaces: list[Surface] = []
        self._scratch: Surface | None = None

    def spread(self, canvas: Canvas, camera: Camera, keep: Collection[Picture]) -> Halo:
        """Of what the camera sees of the canvas. Only the halos of `keep` are not painted over."""
        size = halo_size(camera.size)
        taken = [picture.halo.surface for picture in keep if picture.halo]
        self._surfaces = [surface for surface in self._surfaces if surface.size == size]
        if all(surface in taken for surface in self._surfaces):
            self._surfaces.append(self._gpu.surface(size, smooth=True))
        halo = Halo(next(surface for surface in self._surfaces if surface not in taken), camera)
        self._scratch = self._gpu.surface(size, reuse=self._scratch, smooth=True)
        _blur(canvas, halo, self._scratch)
        return halo


def _blur(canvas: Canvas, halo: Halo, scratch: Surface) -> None:
    gpu = canvas.gpu
    size = halo.surface.size
    boxes = whole(size)
    taps = halo_taps(halo.camera.size)
    cell = np.diag([*np.divide(halo.camera.size, size), 1])
    to_canvas = halo.camera.pixels_to_pixels(canvas.camera) @ cell
    room = np.array(canvas.surface.size)
    gather = {
        "source": canvas.surface.texture,
        "to_source": to_canvas / room[:, None],
        "last": tuple((np.array(canvas.camera.size) - 0.5) / room),
    }
    gpu.draw(gpu.screen_pass("gather.frag", TAPS=taps), halo.surface.target, boxes, gather)
    for source, target, direction in (
        (halo.surface, scratch, (1, 0)),
        (scratch, halo.surface, (0, 1)),
    ):
        blur = {"source": source.texture, "size": size, "direction": direction}
        gpu.draw(gpu.screen_pass("blur.frag"), target.target, boxes, blur)


def present(
    gpu: Gpu,
    target: moderngl.Framebuffer,
    camera: Camera,
    picture: Picture,
    earlier: tuple[Picture, float] | None = None,
    outgoing: tuple[moderngl.Texture, float] | None = None,
    weight: float | None = None,
    **options: bool,
) -> None:
    """Show a picture as `camera` would see it.

    A share of an earlier picture may still lie over it, and a share of another scene's screen.
    With a `weight` its linear light is added to the target. `options` are those of the shader.
    """
    earlier = None if earlier and picture.encoded and not earlier[0].encoded else earlier
    aligned = camera == picture.camera and earlier is None
    if picture.encoded and aligned and not outgoing and target.size == picture.surface.size:
        gpu.context.copy_framebuffer(target, picture.surface.target)
        return
    uniforms = {
        "frame": (*camera.origin, *camera.whole.size),
        "height": camera.size[1],
        "background": light_of(picture.colour.background),
        "vignette": picture.colour.vignette,
        **_placing("picture", picture, camera),
    }
    if earlier:
        uniforms |= {**_placing("earlier", earlier[0], camera), "fade": earlier[1]}
    if outgoing:
        uniforms |= {"outgoing": outgoing[0], "outgoing_share": outgoing[1]}
    if picture.halo:
        surface, seen = picture.halo
        to_halo = camera.pixels_to_pixels(seen) / np.array(seen.size)[:, None]
        uniforms |= {"halo": surface.texture, "to_halo": to_halo, "glow": picture.colour.glow}
    options |= {
        "ENCODED": picture.encoded,
        "EARLIER": earlier is not None,
        "EARLIER_ENCODED": earlier is not None and earlier[0].encoded,
        "VIGNETTE": picture.colour.vignette > 0 and not picture.encoded,
        "OUTGOING": outgoing is not None,
        "HALO": picture.halo is not None,
        "SUMMED": weight is not None,
        "ALIGNED": aligned,
    }
    shader = gpu.screen_pass(
        "present.frag", **{name: 1 for name, on in sorted(options.items()) if on}
    )
    gpu.draw(
        shader,
        target,
        whole(camera.size),
        uniforms | {"weight": weight},
        "replace" if weight is None else "add",
    )


def present_outgoing(
    gpu: Gpu, target: moderngl.Framebuffer, size: Size, outgoing: moderngl.Texture | None
) -> None:
    """Show the last scene's screen, while the next has no picture yet."""
    if outgoing is None or outgoing.size != size:
        target.clear(0, 0, 0, 1)
    if outgoing:
        uniforms = {"image": outgoing, "origin": (0, 0), "opacity": 1.0}
        gpu.draw(gpu.screen_pass("image.frag"), target, whole(outgoing.size), uniforms)


def _placing(name: str, picture: Picture, camera: Camera) -> Uniforms:
    size = np.array(picture.camera.size)
    room = picture.surface.size
    return {
        name: picture.surface.texture,
        f"to_{name}": camera.pixels_to_pixels(picture.camera) / size[:, None],
        f"{name}_part": (*(size / room), *((size - 0.5) / room)),
    }
