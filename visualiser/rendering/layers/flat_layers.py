"""Text layers and image layers as textures, at the picture's full resolution."""

import math
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import moderngl
import numpy as np
from PIL import Image, ImageFilter

from visualiser.core.colour.colours import light_of, to_srgb
from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Size
from visualiser.rendering.gl.gpu import Box, Gpu
from visualiser.rendering.layers.compositor import LayerImage
from visualiser.rendering.text.blocks import TextStyle, block_fonts, block_image
from visualiser.rendering.text.fonts import check_font, is_right_to_left
from visualiser.rendering.text.typesetting import BRIGHT, INK, NIGHT, PAPER, Rgba
from visualiser.scene.layer_keys import WHOLE_PICTURE
from visualiser.scene.layers.image_layer import ImageFile, ImageLayer
from visualiser.scene.layers.placeholders import Seeing, filled_in
from visualiser.scene.layers.stack import Placed, background_behind, first_fractal, placed_layer
from visualiser.scene.layers.text_layer import TextLayer
from visualiser.scene.model import Scene

_MARGIN = 0.04  # of the picture's height, round a text that has no box
_MOST_PIXELS = 2**25  # in a texture; a larger image is stretched to its size
_SHARES = {"left": 0, "bottom": 0, "right": 1, "top": 1}  # of the room that lies before a text


class _Kept(NamedTuple):
    content: object
    size: Size  # which its texture has too, unless OpenGL has none so large
    texture: moderngl.Texture
    spare: moderngl.Texture | None  # two take turns, so a new text is always another texture


class FlatLayers:
    """Keeps each layer's texture for as long as it stays the same."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._kept: dict[str, _Kept] = {}

    def keep_only(self, names: Collection[str]) -> None:
        self._kept = {name: kept for name, kept in self._kept.items() if name in names}

    def image_of(
        self, placed: Placed, size: Size, scene: Scene, time: float, seen: Seeing
    ) -> LayerImage | None:
        """A text tells of the `scene` at the `time`. It gives None while its pin is not known."""
        layer = placed.layer
        if isinstance(layer, ImageLayer):
            return self._picture(layer, placed, size)
        assert isinstance(layer, TextLayer)
        left, bottom, width, height = placed.box
        shift = placed.shift
        em = layer.size * size[1]
        if layer.box == WHOLE_PICTURE:
            margin = round(_MARGIN * size[1])
            left, bottom, width, height = margin, margin, width - 2 * margin, height - 2 * margin
        words = filled_in(layer.text, scene, time, seen)
        style = text_style(layer, em, background_behind(scene, layer, time))
        sigma = layer.blur * size[1]
        draw = partial(block_image, words, style, max(width, em))
        texture = self._texture(layer.name, (words, style, width), draw, sigma)
        if layer.pin:
            if (pin := _pin_of(layer, scene, time, size, seen)) is None:
                return None
            left, bottom, width, height = round(pin.real), round(pin.imag), 0, 0
            shift = 0j
        is_free = layer.valign == "auto" and layer.box == WHOLE_PICTURE and not layer.pin
        across = _SHARES.get(_side_of(layer, words), 0.5)
        up = 0 if is_free else _SHARES.get(layer.valign, 0.5)
        rim = _rim_for(sigma)
        columns, rows = self._kept[layer.name].size
        x = left + across * (width - columns + 2 * rim) + shift.real
        y = bottom + up * (height - rows + 2 * rim) + shift.imag
        return LayerImage.filling(texture, (round(x) - rim, round(y) - rim, columns, rows))

    def _picture(self, layer: ImageLayer, placed: Placed, size: Size) -> LayerImage:
        left, bottom, *room = placed.box
        own = layer.image.size
        shown = (room[0], room[1])
        if layer.fit == "contain":
            scale = min(np.divide(room, own))
            shown = (max(round(own[0] * scale), 1), max(round(own[1] * scale), 1))
        fine = min(
            math.sqrt(_MOST_PIXELS / math.prod(shown)), self._gpu.longest_side / 3 / max(shown), 1
        )
        pixels = (max(round(shown[0] * fine), 1), max(round(shown[1] * fine), 1))
        sigma = layer.blur * size[1] * fine
        fills = layer.fit != "contain"  # then its edges stay hard, as a scene's do
        draw = partial(_resized, layer.image, pixels, layer.fit == "cover")
        texture = self._texture(layer.name, (layer.image, pixels, layer.fit), draw, sigma, fills)
        rim = 0 if fills else round(_rim_for(sigma) / fine)
        x = left + (room[0] - shown[0]) // 2 + round(placed.shift.real) - rim
        y = bottom + (room[1] - shown[1]) // 2 + round(placed.shift.imag) - rim
        box: Box = (x, y, shown[0] + 2 * rim, shown[1] + 2 * rim)
        return LayerImage.filling(texture, box)

    def _texture(
        self,
        name: str,
        content: object,
        draw: Callable[[], Image.Image],
        sigma: float,
        hard_edges: bool = False,
    ) -> moderngl.Texture:
        kept = self._kept.get(name)
        if kept is None or kept.content != (content, sigma):
            image = draw()
            image = image if image.mode == "RGBa" else image.convert("RGBa")
            if sigma:
                rim = 0 if hard_edges else _rim_for(sigma)
                image = image.crop((-rim, -rim, image.width + rim, image.height + rim))
                image = image.filter(ImageFilter.GaussianBlur(sigma))
            size = image.size
            if max(size) > (longest := self._gpu.longest_side):
                smaller = (min(size[0], longest), min(size[1], longest))
                image = image.resize(smaller, Image.Resampling.HAMMING)
            texture = self._gpu.layer_texture(image, kept.spare if kept else None)
            kept = self._kept[name] = _Kept(
                (content, sigma), size, texture, kept.texture if kept else None
            )
        return kept.texture


def fonts_of_layers(scene: Scene, told: Sequence[Scene]) -> set[Path]:
    """The font files that a scene's texts need, when they tell of these scenes."""
    words = "".join(each.title + each.caption for each in told)
    fonts: set[Path] = set()
    for name, layer in scene.layers.items():
        if isinstance(layer, TextLayer):
            texts = (
                stop.value for stop in scene.keyframes.track(f"layers.{name}.text", layer.text)
            )
            letters = "".join(texts)
            letters = "".join(set(letters + (words + "0" if "{" in letters else "")))
            style = text_style(layer, 12, "black")
            fonts |= block_fonts(letters, style) | ({style.font} if style.font else set())
    return fonts


def check_fonts_of_layers(scene: Scene) -> None:
    """A window falls back on the built-in font, but a file must not."""
    for layer in scene.all_layers():
        if isinstance(layer, TextLayer) and layer.font:
            try:
                check_font(Path(layer.font))
            except InputError as error:
                raise InputError(f"layers.{layer.name}.{error}") from None


def text_style(layer: TextLayer, em: float, background: str) -> TextStyle:
    is_light = _is_light((layer.plate and layer.plate_colour) or background)
    dark_letters = not _is_light(layer.colour) if layer.colour else is_light
    red, green, blue, _ = _levels(layer.plate_colour, PAPER if dark_letters else NIGHT)
    return TextStyle(
        em,
        _levels(layer.colour, INK if is_light else BRIGHT),
        Path(layer.font) if layer.font else None,
        layer.weight.title(),
        layer.align,
        (red, green, blue, round(255 * layer.plate_opacity)) if layer.plate else None,
    )


def _side_of(layer: TextLayer, words: str) -> str:
    start = "right" if layer.align == "start" and is_right_to_left(words) else "left"
    return start if layer.align == "start" else layer.align


@lru_cache(64)
def _is_light(colour: str) -> bool:
    return sum(light_of(colour)) > 0.9


@lru_cache(64)
def _levels(colour: str | None, usual: Rgba) -> Rgba:
    if colour is None:
        return usual
    red, green, blue = np.rint(255 * to_srgb(np.array(light_of(colour)))).astype(int).tolist()
    return red, green, blue, 255


def _rim_for(sigma: float) -> int:
    """The pixels that a blur adds on every side."""
    return math.ceil(3 * sigma)


def _pin_of(
    layer: TextLayer, scene: Scene, time: float, size: Size, seen: Seeing
) -> complex | None:
    """In the picture's pixels. None if it is outside the box of the fractal that it is in."""
    name = layer.pin_to or first_fractal(scene)
    if (name and name not in scene.layers) or layer.pin is None or (found := seen(name)) is None:
        return None
    left, bottom, width, height = (
        placed_layer(scene, name, time, size).box if name else (0, 0, *size)
    )
    camera = found.camera
    point = layer.pin
    if viewpoint := camera.viewpoint:
        [(x, y)], *_ = viewpoint.project(np.array([[*map(float, point), 0.0]]))
        point = Decimal(x), Decimal(y)
    place = camera.view_of(point) * min(width, height) / 2
    inside = abs(place.real) <= width / 2 and abs(place.imag) <= height / 2
    return complex(left + width / 2, bottom + height / 2) + place if inside else None


@lru_cache(4)
def _decoded(file: ImageFile) -> Image.Image:
    return file.decoded().convert("RGBa")


def _resized(file: ImageFile, size: Size, crops: bool) -> Image.Image:
    image = _decoded(file)
    scale = min(np.divide(image.size, size))
    x, y = (np.subtract(image.size, np.multiply(size, scale)).clip(0) / 2 * crops).tolist()
    part = (x, y, image.width - x, image.height - y)
    # Lanczos would ring, and give colours beyond their alpha.
    method = Image.Resampling.HAMMING if scale > 1 else Image.Resampling.BILINEAR
    return image.resize(size, method, part, reducing_gap=3)
