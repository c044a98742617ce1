"""Raw OpenGL calls that moderngl lacks or makes slowly. Each has a fallback.

moderngl holds the GIL while a driver draws, waits or compiles, and so stops every task.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

_TRIANGLES = 4
_TEXTURE_2D = 0x0DE1
_RGBA = 0x1908
_BGRA = 0x80E1
_UNSIGNED_BYTE = 0x1401
_READ_FRAMEBUFFER = 0x8CA8
_COLOR_BUFFER_BIT = 0x4000


def finisher(context: moderngl.Context) -> Callable[[], None]:
    """A function that waits for all draws."""
    return _function(context, "glFinish") or context.finish


def triangle_drawer(context: moderngl.Context) -> Callable[[moderngl.VertexArray], None]:
    draw_arrays = _function(context, "glDrawArrays", *[ctypes.c_int] * 3)

    def draw(triangle: moderngl.VertexArray) -> None:
        triangle.render(vertices=0 if draw_arrays else 3)  # with none, it is only bound
        if draw_arrays:
            draw_arrays(_TRIANGLES, 0, 3)

    return draw


def store_as_bgra(texture: moderngl.Texture) -> None:
    """Make the texture BGRA inside. llvmpipe stretches such a texture twice as fast."""
    if define := _function(texture.ctx, "glTexImage2D", *[ctypes.c_int] * 8, ctypes.c_void_p):
        texture.use()
        define(_TEXTURE_2D, 0, _RGBA, *texture.size, 0, _BGRA, _UNSIGNED_BYTE, None)
        texture.extra = "bgra"


def write_bgra(texture: moderngl.Texture, pixels: NDArray[np.uint32]) -> None:
    """Write pixels into the texture's bottom left corner. Blue is a pixel's lowest byte."""
    height, width = pixels.shape
    if write := _function(texture.ctx, "glTexSubImage2D", *[ctypes.c_int] * 8, ctypes.c_void_p):
        texture.use()
        write(_TEXTURE_2D, 0, 0, 0, width, height, _BGRA, _UNSIGNED_BYTE, pixels.ctypes.data)
    else:
        channels = pixels.view(np.uint8).reshape(-1, 4)
        texture.write(channels.take([2, 1, 0, 3], axis=1), viewport=(0, 0, width, height))


def copy_pixels(
    source: moderngl.Framebuffer,
    target: moderngl.Framebuffer,
    box: tuple[int, int, int, int],
    upside_down: bool = False,
) -> bool:
    """Copy a box from one framebuffer to another. Says False if the driver cannot flip it."""
    bind = _function(source.ctx, "glBindFramebuffer", *[ctypes.c_int] * 2)
    blit = _function(source.ctx, "glBlitFramebuffer", *[ctypes.c_int] * 10)
    if not (bind and blit):
        source.ctx.copy_framebuffer(target, source)
        return not upside_down
    left, bottom, width, height = box
    corners = (left, bottom, left + width, bottom + height)
    taken = (left, bottom + height, left + width, bottom) if upside_down else corners
    target.use()
    bind(_READ_FRAMEBUFFER, source.glo)
    blit(*taken, *corners, _COLOR_BUFFER_BIT, moderngl.NEAREST)
    bind(_READ_FRAMEBUFFER, target.glo)
    return True


def _function(context: moderngl.Context, name: str, *arguments: Any) -> Callable[..., None] | None:
    try:
        address = context.mglo._context.load_opengl_function(name)
    except AttributeError:
        return None
    return ctypes.CFUNCTYPE(None, *arguments)(address) if address else None
