"""What `finish.glsl` needs to turn light into a screen's colours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colour.colours import light_of
from visualiser.core.drawables import Uniforms
from visualiser.core.geometry.camera import Camera
from visualiser.rendering.picture import Halo
from visualiser.scene.sections import Colour


class Finish(NamedTuple):
    """The defines and uniforms of a shader that includes `finish.glsl`."""

    defines: dict[str, int]
    uniforms: Uniforms


def finish_for(
    colour: Colour, view: Camera, to_view: NDArray[np.float64], halo: Halo | None
) -> Finish:
    """`to_view` is the 2 x 3 matrix from the pixels that are drawn to those of the view."""
    to_view = np.vstack([to_view, (0, 0, 1)])
    to_whole = np.column_stack([np.eye(2), view.origin]) @ to_view
    defines = {"VIGNETTE": 1} if colour.vignette > 0 else {}
    defines |= {"CLEAR": 1} if colour.is_clear else {}
    uniforms = {
        "background": light_of(colour.background),
        "vignette": colour.vignette,
        "to_frame": to_whole / np.array(view.whole.size)[:, None],
    }
    if halo is None:
        return Finish(defines, uniforms)
    to_halo = view.pixels_to_pixels(halo.camera) @ to_view / np.array(halo.camera.size)[:, None]
    glow = {"halo": halo.surface.texture, "to_halo": to_halo, "glow": colour.glow}
    return Finish(defines | {"HALO": 1}, uniforms | glow)
