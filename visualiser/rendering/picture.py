"""A picture, and the final pass that puts it on a screen."""

import math
from dataclasses import dataclass

import moderngl
import numpy as np

from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera
from visualiser.core.drawables import Uniforms
from visualiser.rendering.finish import finish_for
from visualiser.rendering.gpu import Gpu, Surface, screen_pass, whole
from visualiser.rendering.halos import Halo
from visualiser.rendering.painters.iteration import Sheet
from visualiser.scene.sections import Colour

# However thickly points fall they never quite cover a pixel, yet at their usual density they look
# solid. This makes them opaque there, in a transparent picture.
_SOLIDITY_OF_POINTS = 1.8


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
    dense: bool = False  # it is made of points, of which a draft takes as many as it has time for
    has_alpha: bool = False  # its cover is meant for mixing in sRGB, as a flame's is
    thickness: float = math.inf  # new points a pixel, where fewer pixels would leave time for more
    sheet: Sheet | None = None  # the numbers that it was coloured from, if it is one field

    @property
    def grainy(self) -> bool:
        """It is points that it lacks, not pixels."""
        return self.dense and self.share < 1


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
        "solidity": _SOLIDITY_OF_POINTS if picture.dense else 1.0,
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
        "HAS_ALPHA": picture.has_alpha and options.get("TRANSPARENT", False),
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
