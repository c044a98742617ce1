"""The ground that a crowd stands on."""

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colour.colours import light_of
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.arrays import Matrix
from visualiser.core.native.kernels import Kernel
from visualiser.rendering.light import Light, f32
from visualiser.scene.layers.copies import Copies

_SOFT_EDGE = 0.012  # of the box's height, over which the ground's far edge fades


def lay_ground(copies: Copies, camera: Camera, light: Light) -> None:
    """Behind what the light holds, if the crowd has a ground."""
    layer = copies.layer
    if layer.arrange != "ground" or layer.ground_colour is None:
        return
    height = camera.whole.size[1]
    downs = 1 - (np.arange(len(light)) + 0.5 + camera.origin[1]) / height
    hazes = copies.haze_at(downs)[:, None]
    colours = np.multiply(light_of(layer.ground_colour), 1 - hazes)
    colours += np.multiply(light_of(copies.haze_colour), hazes)
    covers: NDArray[np.float64] = np.clip((downs - layer.horizon) / _SOFT_EDGE + 1.5, 0, 1)[:, None]
    _lay_rows_behind(np.hstack([colours * covers, covers]), light)


@Kernel
def _lay_rows_behind(rows: Matrix, light: Light) -> None:
    """Each row of the light gets one premultiplied colour."""
    for y in range(len(light)):
        red, green, blue, cover = f32(rows[y, 0]), f32(rows[y, 1]), f32(rows[y, 2]), f32(rows[y, 3])
        line = light[y]
        for x in range(len(line) if cover else 0):
            room = f32(1) - line[x, 3]
            line[x, 0] += red * room
            line[x, 1] += green * room
            line[x, 2] += blue * room
            line[x, 3] += cover * room
