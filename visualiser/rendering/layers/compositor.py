"""The one compositor. It lays images over each other in sRGB, as an image editor does: a scene's
layers, a show's, captions and notices, the Julia inset, and a scene that is fading out."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Literal, NamedTuple, Self

import moderngl
import numpy as np
from numpy.typing import NDArray

from visualiser.core.geometry.camera import Size
from visualiser.rendering.gl.direct_calls import copy_pixels
from visualiser.rendering.gl.gpu import Box, Gpu, Surface, screen_pass, whole
from visualiser.scene.layer_keys import BlendMode

_WIDEST_BLUR = 8  # pixels of sigma; for more, the image is first halved


class LayerImage(NamedTuple):
    """A texture of sRGB with premultiplied alpha, and how it is to be laid."""

    texture: moderngl.Texture
    box: Box  # in the picture's pixels
    to_texture: NDArray[np.float64]  # 2 x 3, from those pixels to the texture's
    opaque: bool = False  # its alpha counts as 1
    opacity: float = 1.0
    blend: BlendMode | Literal["fade"] = "normal"
    mask: "LayerImage | None" = None
    source: moderngl.Framebuffer | None = None  # that has the texture
    plain: tuple[float, ...] = ()  # its one colour, if it has no other

    @classmethod
    def filling(cls, texture: moderngl.Texture, box: Box, opaque: bool = False) -> Self:
        left, bottom, width, height = box
        across, up = texture.width / width, texture.height / height
        to_texture = np.array([[across, 0, -across * left], [0, up, -up * bottom]])
        return cls(texture, box, to_texture, opaque)

    @classmethod
    def at(cls, texture: moderngl.Texture, corner: Size, opacity: float = 1.0) -> Self:
        """Pixel for pixel, with its bottom left corner there."""
        return cls.filling(texture, (*corner, texture.width, texture.height))._replace(
            opacity=opacity
        )

    def moved_to(self, box: Box) -> Self:
        """Moved and scaled, so that what filled its own box fills that one."""
        scale = np.divide(self.box[2:], box[2:])
        back = np.vstack(
            [np.column_stack([np.diag(scale), self.box[:2] - scale * box[:2]]), (0, 0, 1)]
        )
        return self._replace(box=box, to_texture=self.to_texture @ back)

    def shifted(self, x: int, y: int) -> Self:
        left, bottom, width, height = self.box
        moved = self.moved_to((left + x, bottom + y, width, height))
        return moved._replace(mask=self.mask and self.mask.shifted(x, y))


class Compositor:
    def __init__(self, gpu: Gpu, deep: bool = False) -> None:
        """It works in 8 bits, or if it is `deep` in 16."""
        self._gpu = gpu
        self._deep = deep
        self._surfaces: dict[object, Surface] = {}

    def release(self) -> None:
        self._surfaces = {}

    def surface(self, name: object, size: Size) -> Surface:
        """It is the same for as long as the name and the size are."""
        kept = self._surfaces.get(name)
        gpu = self._gpu
        new = (
            gpu.surface(size, "nu2", kept, True) if self._deep else gpu.encoded_surface(size, kept)
        )
        self._surfaces[name] = new
        return new

    def warm_up(self, target: moderngl.Framebuffer) -> None:
        """Make the usual draws to a window once, before anyone is watching."""
        texture = self._gpu.encoded_surface((3, 3)).texture
        for side, opaque, opacity in product((3, 1), (True, False), (1, 0.5)):
            image = LayerImage.filling(texture, (0, 0, side, side), opaque)
            self.lay([image._replace(opacity=opacity)], target, (3, 3))
        self.lay([image._replace(opaque=True, blend="fade")], target, (3, 3))

    def lay(
        self,
        images: Iterable[LayerImage],
        target: moderngl.Framebuffer,
        size: Size,
        opaque: bool = True,
    ) -> None:
        """Lay the images over a target, from back to front. An `opaque` one keeps no alpha."""
        for image in images:
            box = overlap(image.box, (0, 0, *size))
            box = box and (overlap(box, image.mask.box) if image.mask else box)
            if box is None or image.opacity <= 0:
                continue
            if image.blend == "normal" and not image.mask:
                self._lay_plainly(image, target, box, opaque)
            else:
                self._lay_by_formula(image, target, size, box, opaque)

    def flattened(self, name: object, images: Iterable[LayerImage], size: Size) -> LayerImage:
        """The images as one, over nothing."""
        surface = self.surface(name, size)
        surface.target.clear(0, 0, 0, 0, viewport=(0, 0, *size))
        self.lay(images, surface.target, size, opaque=False)
        return LayerImage.at(surface.texture, (0, 0))

    def masked(
        self, images: Mapping[str, LayerImage], masks: Mapping[str, str], size: Size
    ) -> Iterator[tuple[str, LayerImage]]:
        """Each image with the mask that `masks` names. One whose mask is missing is left out."""

        def resolved(name: str) -> LayerImage | None:
            image = images.get(name)
            if image is None or not masks[name]:
                return image
            mask = resolved(masks[name])
            if mask and mask.mask:
                mask = self.flattened(("mask", name), [mask._replace(blend="normal")], size)
            return mask and image._replace(mask=mask)

        return ((name, image) for name in images if (image := resolved(name)))

    def blurred(self, name: object, image: LayerImage, sigma: float) -> LayerImage:
        """By a Gaussian of `sigma` pixels, within its box."""
        size = image.box[2:]
        source = self.flattened((name, 0), [image.moved_to((0, 0, *size))], size)
        level = 0
        while sigma > _WIDEST_BLUR and min(size) > 1:
            level += 1
            half = (math.ceil(size[0] / 2), math.ceil(size[1] / 2))
            source = self.flattened((name, level), [source.moved_to((0, 0, *half))], half)
            sigma, size = sigma * half[1] / size[1], half
        sigma = min(max(sigma, 0.01), _WIDEST_BLUR)
        shader = screen_pass("blur.frag", REACH=2 if sigma < 0.8 else 4 * math.ceil(sigma * 0.75))
        first, second = self.surface((name, "across"), size), self.surface((name, level), size)
        for texture, onto, direction in (
            (source.texture, first, (1, 0)),
            (first.texture, second, (0, 1)),
        ):
            uniforms = {"source": texture, "size": size, "direction": direction, "sigma": sigma}
            self._gpu.draw(shader, onto.target, whole(size), uniforms)
        return LayerImage.filling(second.texture, image.box)

    def _lay_plainly(
        self, image: LayerImage, target: moderngl.Framebuffer, box: Box, opaque: bool
    ) -> None:
        """With the simplest shader that will do, since llvmpipe has short cuts for those."""
        gpu = self._gpu
        left, bottom, width, height = box
        (xx, xy, x0), (yx, yy, y0) = image.to_texture.tolist()
        whole_steps = max(abs(abs(xx) - 1), abs(abs(yy) - 1), abs(xy), abs(yx)) < 1e-6
        aligned = whole_steps and max(abs(x0 - round(x0)), abs(y0 - round(y0))) < 1e-3
        replaces = image.opaque and opaque and image.opacity == 1
        if replaces and image.plain:
            target.clear(*image.plain, 1, viewport=box)
            return
        # A software GL keeps a window's rows from the top down, as the CPU's drafts have them.
        flipped = aligned and yy < 0 and (round(x0), round(y0)) == (0, height)
        copies = replaces and flipped and gpu.software and target.glo == 0 and box[:2] == (0, 0)
        if copies and image.source and copy_pixels(image.source, target, box, upside_down=True):
            return
        as_it_is = replaces or (image.opacity == 1 and not image.opaque)
        fragment = "stretch.frag" if as_it_is else "veil.frag" if image.opaque else "label.frag"
        texture = image.texture
        across = (xx * width, xy * height, xx * left + xy * bottom + x0)
        up = (yx * width, yy * height, yx * left + yy * bottom + y0)
        to_image = np.array([across, up]) / [[texture.width], [texture.height]]
        uniforms = {"image": texture, "to_image": to_image, "share": image.opacity}
        if gpu.software and width * height > 2**16:
            gpu.finish()  # the draw would wait for the image, and hold the GIL meanwhile
        texture.filter = (moderngl.NEAREST if aligned else moderngl.LINEAR,) * 2
        gpu.draw(
            gpu.rectangle(fragment), target, [box], uniforms, "replace" if replaces else "over"
        )
        texture.filter = (moderngl.LINEAR,) * 2

    def _lay_by_formula(
        self, image: LayerImage, target: moderngl.Framebuffer, size: Size, box: Box, opaque: bool
    ) -> None:
        uniforms = {**_placing("image", image), "opacity": image.opacity}
        options = {"OPAQUE": image.opaque, "FADE": image.blend == "fade"}
        if mask := image.mask:
            uniforms |= {**_placing("mask", mask), "opacity": image.opacity * mask.opacity}
            options |= {"MASKED": True, "OPAQUE_MASK": mask.opaque}
        if image.blend != "normal":
            behind = self.surface("behind", size)
            copy_pixels(target, behind.target, box)
            uniforms["behind"] = behind.texture
            options["OPAQUE_BEHIND"] = opaque
        defines: dict[str, int | str] = {name: 1 for name, on in options.items() if on}
        defines |= {} if image.blend in ("normal", "fade") else {"BLEND": image.blend}
        blend: Literal["over", "replace"] = "over" if image.blend == "normal" else "replace"
        self._gpu.draw(screen_pass("composite.frag", **defines), target, [box], uniforms, blend)


def overlap(one: Box, other: Box) -> Box | None:
    left, bottom = max(one[0], other[0]), max(one[1], other[1])
    right, top = (min(one[k] + one[k + 2], other[k] + other[k + 2]) for k in (0, 1))
    return (left, bottom, right - left, top - bottom) if left < right and bottom < top else None


def _placing(name: str, image: LayerImage) -> dict[str, object]:
    size = np.array(image.texture.size)[:, None]
    return {name: image.texture, f"to_{name}": image.to_texture / size}
