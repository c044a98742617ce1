"""Moving an sRGB image onto a screen, in the way that costs a software GL the least."""

import moderngl
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from visualiser.core.geometry.camera import Size
from visualiser.rendering.gl.gpu import Gpu, whole


def stretch(
    gpu: Gpu,
    image: moderngl.Texture,
    target: moderngl.Framebuffer,
    size: Size,
    to_image: NDArray[np.float64] | None = None,
    share: float = 1.0,
) -> None:
    """Draw the image over the target, by a `share` of opacity.

    The matrix takes the target's pixels to the image's. With none, the whole image fills it."""
    if to_image is None:
        to_image = np.diag([*np.divide(image.size, size), 0])[:2]
    moves = to_image - np.eye(2, 3)
    aligned = share == 1 and abs(moves[:, :2]).max() < 1e-6 and abs(moves[:, 2]).max() < 1e-3
    uniforms = {
        "image": image,
        "to_image": to_image * (*size, 1) / np.array(image.size)[:, None],
        "share": share,
    }
    if gpu.software:
        gpu.finish()  # the draw would wait for the image, and hold the GIL meanwhile
    image.filter = (moderngl.NEAREST if aligned else moderngl.LINEAR,) * 2
    shape = gpu.rectangle("stretch.frag" if share == 1 else "veil.frag")
    gpu.draw(shape, target, whole(size), uniforms, "replace" if share == 1 else "over")
    image.filter = (moderngl.LINEAR,) * 2


def label_texture(gpu: Gpu, image: Image.Image) -> moderngl.Texture:
    """The texture of an RGBA image, for `lay_label`."""
    texture = gpu.encoded_texture(image.size)
    premultiplied = image.convert("RGBa").transpose(Image.Transpose.FLIP_TOP_BOTTOM)
    texture.write(premultiplied.tobytes())
    return texture


def lay_label(
    gpu: Gpu, label: moderngl.Texture, target: moderngl.Framebuffer, origin: Size, share: float
) -> None:
    """Draw a label pixel for pixel, with its bottom left corner at `origin`."""
    width, height = label.size
    label.filter = (moderngl.NEAREST,) * 2
    uniforms = {"image": label, "to_image": np.eye(2, 3), "share": share}
    gpu.draw(gpu.rectangle("label.frag"), target, [(*origin, width, height)], uniforms, "over")
