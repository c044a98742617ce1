"""The pass that puts a picture on a screen or into a file's pixels, by `present.frag`."""

import moderngl
import numpy as np

from visualiser.core.drawables import Uniforms
from visualiser.core.geometry.camera import Camera
from visualiser.rendering.finish.uniforms import finish_for
from visualiser.rendering.gl.gpu import Gpu, screen_pass, whole
from visualiser.rendering.picture import SOLIDITY_OF_POINTS, Picture


def present(
    gpu: Gpu,
    target: moderngl.Framebuffer,
    camera: Camera,
    picture: Picture,
    earlier: tuple[Picture, float] | None = None,
    weight: float | None = None,
    **options: bool,
) -> None:
    """Show a picture as `camera` would see it.

    A share of an earlier picture may still lie over it. A layer keeps its alpha.
    With a `weight` its linear light is added to the target. `options` are those of the shader.
    """
    earlier = None if earlier and picture.encoded and not earlier[0].encoded else earlier
    finish = finish_for(picture.colour, camera, np.eye(2, 3), picture.halo)
    uniforms = {
        **finish.uniforms,
        "origin": camera.origin,
        "height": camera.size[1],
        "solidity": SOLIDITY_OF_POINTS if picture.has_points else 1.0,
        **_placing("picture", picture, camera),
    }
    if earlier:
        uniforms |= {**_placing("earlier", earlier[0], camera), "fade": earlier[1]}
    transparent = options.get("TRANSPARENT", False) or picture.colour.is_clear
    implied = {
        "ENCODED": picture.encoded,
        "UNDITHERED": picture.undithered,
        "EARLIER": earlier is not None,
        "EARLIER_ENCODED": earlier is not None and earlier[0].encoded,
        "TRANSPARENT": transparent,
        "CLEAR": picture.colour.is_clear,
        "BLENDS_IN_SRGB": picture.blends_in_srgb and transparent,
        "SUMMED": weight is not None,
        "ALIGNED": camera == picture.camera and earlier is None,
    }
    options = implied | options
    defines = {name: 1 for name, on in sorted(options.items()) if on}
    defines |= {} if picture.encoded and weight is None else finish.defines
    shader = screen_pass("present.frag", **defines)
    gpu.draw(
        shader,
        target,
        whole(camera.size),
        uniforms | {"weight": weight},
        "replace" if weight is None else "add",
    )


def _placing(name: str, picture: Picture, camera: Camera) -> Uniforms:
    size = np.array(picture.camera.size)
    room = picture.surface.size
    return {
        name: picture.surface.texture,
        f"to_{name}": camera.pixels_to_pixels(picture.camera) / size[:, None],
        f"{name}_part": (*(size / room), *((size - 0.5) / room)),
    }
