"""The pass that puts a picture on a screen or into a file's pixels, by `present.frag`."""

import moderngl
import numpy as np

from visualiser.core.drawables import Uniforms
from visualiser.core.geometry.camera import Camera
from visualiser.rendering.finish.uniforms import finish_for
from visualiser.rendering.gl.gpu import Gpu, screen_pass, whole
from visualiser.rendering.picture import Picture

# However thickly points fall they never quite cover a pixel, yet at their usual density they look
# solid. This makes them opaque there, in a transparent picture.
_SOLIDITY_OF_POINTS = 1.8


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
    finish = finish_for(picture.colour, camera, np.eye(2, 3), picture.halo)
    uniforms = {
        **finish.uniforms,
        "origin": camera.origin,
        "height": camera.size[1],
        "solidity": _SOLIDITY_OF_POINTS if picture.has_points else 1.0,
        **_placing("picture", picture, camera),
    }
    if earlier:
        uniforms |= {**_placing("earlier", earlier[0], camera), "fade": earlier[1]}
    if outgoing:
        uniforms |= {
            "outgoing": outgoing[0],
            "outgoing_size": outgoing[0].size,
            "outgoing_share": outgoing[1],
        }
    implied = {
        "ENCODED": picture.encoded,
        "EARLIER": earlier is not None,
        "EARLIER_ENCODED": earlier is not None and earlier[0].encoded,
        "OUTGOING": outgoing is not None,
        "BLENDS_IN_SRGB": picture.blends_in_srgb and options.get("TRANSPARENT", False),
        "SUMMED": weight is not None,
        "ALIGNED": camera == picture.camera and earlier is None,
    }
    options = implied | options
    defines = {name: 1 for name, on in sorted(options.items()) if on}
    shader = screen_pass("present.frag", **defines, **({} if picture.encoded else finish.defines))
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
