"""A finished picture in linear light, and the final pass that puts it on a screen."""

import math
from dataclasses import dataclass

import moderngl
import numpy as np

from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera, Size
from visualiser.core.colours import light_of
from visualiser.core.drawables import Uniforms
from visualiser.rendering.canvas import Canvas
from visualiser.rendering.gpu import Gpu, Surface, whole
from visualiser.scene.sections import Colour

_HALO_SIDE = 64  # cells along the shorter side, so a halo is as wide at any size


@dataclass(frozen=True, eq=False)
class Picture:
    surface: Surface
    camera: Camera  # it fills `camera.size` pixels of the surface
    bounds: Bounds  # of the fractal
    colour: Colour
    halo: Surface | None
    exact: bool  # False for an approximation


def halo_size(size: Size) -> Size:
    width, height = (min(round(side * _HALO_SIDE / min(size)), 1024) for side in size)
    return width, height


def spread_halo(canvas: Canvas, halo: Surface, scratch: Surface) -> None:
    """Blur the canvas into `halo`."""
    gpu = canvas.gpu
    boxes = whole(halo.size)
    filled = np.divide(canvas.camera.size, canvas.surface.size)
    taps = min(math.ceil(min(canvas.camera.size) / _HALO_SIDE / 3), 8)
    gather = {"source": canvas.surface.texture, "cell": tuple(filled / halo.size)}
    gpu.draw(gpu.screen_pass("gather.frag", TAPS=taps), halo.target, boxes, gather)
    for source, target, direction in ((halo, scratch, (1, 0)), (scratch, halo, (0, 1))):
        blur = {"source": source.texture, "size": halo.size, "direction": direction}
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
        uniforms |= {"halo": picture.halo.texture, "glow": picture.colour.glow}
    options |= {
        "EARLIER": earlier is not None,
        "OUTGOING": outgoing is not None,
        "HALO": picture.halo is not None,
        "SUMMED": weight is not None,
        "TILE": camera.tile is not None,
        "ALIGNED": camera == picture.camera and earlier is None,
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
