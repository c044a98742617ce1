"""A crowd's finished frame, in which every copy is grown to its own age."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from visualiser.core.colour.colours import light_of
from visualiser.core.colour.palette import table_of
from visualiser.core.drawables import Discs, Strokes
from visualiser.core.runtime.tasks import checkpoint
from visualiser.rendering.canvas import Canvas, PaletteLookup
from visualiser.rendering.crowds.forms import Drawing, Form, Sprite, sprite_by
from visualiser.rendering.crowds.posing import Matrix, Stored
from visualiser.rendering.crowds.stamps import BLOCK, stamp_marks_and_sprites
from visualiser.rendering.crowds.tweening import sprite_stamp
from visualiser.rendering.jobs import Job
from visualiser.rendering.light import Light
from visualiser.rendering.marks.laying import Marks, fills_of, lay_fine_marks
from visualiser.rendering.shot import Composition
from visualiser.scene.layers.copies import Copies, Standing

_MOST_ROWS = 4096  # in the sprite of a copy that is not made of marks
_MOST_SHARED = 16  # figures and sprites, that are kept for other copies of their form and age
_NO_MARKS = np.zeros(0, np.int16)


def lay_finished(
    copies: Copies,
    forms: list[Form],
    standing: Standing,
    canvas: Canvas,
    renderer: Callable[[], Drawing],
    light: Light,
) -> Job[None]:
    """From the back to the front."""
    haze_colour = np.array(light_of(copies.haze_colour))
    composed = lru_cache(_MOST_SHARED)(Form.composed)
    sprites: dict[object, Sprite] = {}
    for matrix, height, _, number, time, opacity, haze in zip(*standing, strict=True):
        form = forms[number]
        rows = min(2 ** math.ceil(math.log2(max(height, 2) * min(canvas.samples, 2))), _MOST_ROWS)
        shot, composition, to_plane = yield partial(composed, form, float(time), rows)
        if form.is_marks(composition.figure):
            table = table_of(composition.colour.palette or "")
            palette = replace(canvas.palette, table=table + (haze_colour - table) * haze)
            looks = palette, opacity, canvas.fineness
            yield partial(_lay_marks, composition, matrix @ to_plane, *looks, light)
            continue
        key = (number, time, rows)
        if key not in sprites:
            sprites = dict(list(sprites.items())[-_MOST_SHARED:] if rows < _MOST_ROWS / 2 else ())
            shot = replace(shot, samples=math.ceil(canvas.samples / 2))
            sprites[key] = yield from sprite_by(renderer, shot, composition, to_plane)
        yield partial(_lay_sprite, sprites[key], matrix, opacity, haze, haze_colour, light)


def _lay_marks(
    composition: Composition,
    to_pixels: Matrix,
    palette: PaletteLookup,
    opacity: float,
    fineness: int,
    light: Light,
) -> None:
    """`to_pixels` is from those of the composition's camera."""
    colour = composition.colour
    palette = replace(palette, frequency=colour.frequency, shift=colour.shift)
    camera = composition.camera
    from_world = to_pixels @ np.vstack([camera.world_to_pixels(), (0, 0, 1)])
    for drawable in composition.figure.drawables:
        assert isinstance(drawable, Strokes | Discs)
        checkpoint()
        marks, fills = Marks.of(drawable), fills_of(drawable)
        marks = marks._replace(opacities=marks.opacities * opacity)
        fills = fills and replace(fills, opacity=fills.opacity * opacity)
        lay_fine_marks(marks, fills, from_world, camera.solid is not None, palette, fineness, light)


def _lay_sprite(
    sprite: Sprite, to_pixels: Matrix, opacity: float, haze: float, colour: Matrix, light: Light
) -> None:
    """The kernel lays things behind what is there, so it is given a clear patch."""
    height, width = sprite.texels.shape
    corners = to_pixels @ sprite.to_plane @ [[0, width, 0, width], [0, 0, height, height], [1] * 4]
    limits = light.shape[1::-1]
    left, bottom = np.clip(np.floor(corners.min(axis=1)), 0, limits).astype(int).tolist()
    right, top = np.clip(np.ceil(corners.max(axis=1)), 0, limits).astype(int).tolist()
    # It has up to four times as many texels along a side as pixels, so it is laid twice as fine.
    patch = np.zeros((2 * (top - bottom), 2 * (right - left) + BLOCK, 4), np.float32)
    moved = 2 * (to_pixels - [[0, 0, left], [0, 0, bottom]])
    stamp = np.array([sprite_stamp(moved, Stored.of(sprite), 0, opacity, haze, False)])
    stamp_marks_and_sprites(
        stamp, _NO_MARKS, sprite.texels.ravel(), colour, patch, 0, patch.shape[1]
    )
    patch = patch[:, :-BLOCK]
    patch = (patch[::2, ::2] + patch[1::2, ::2] + patch[::2, 1::2] + patch[1::2, 1::2]) / 4
    under = light[bottom:top, left:right]
    under *= 1 - patch[..., 3:]
    under += patch
