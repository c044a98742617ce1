"""A pose: a form at one time, made ready for drafts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Discs, Strokes
from visualiser.rendering.crowds.forms import Drawing, Form, Sprite, mark_rows, sprite_by
from visualiser.rendering.crowds.stamps import BLOCK, UNITS, stamp_marks_and_sprites, stamp_of
from visualiser.rendering.jobs import Job
from visualiser.rendering.shot import Composition, Shot

Matrix = NDArray[np.float64]
MarkRows = NDArray[np.int16]

_PIXELS_A_MARK = 1.1  # a copy is drawn from its marks if it is this times their number's root high
_MOST_SPRITE_ROWS = 640
_FEWEST_SPRITE_ROWS = 12


class Stored(NamedTuple):
    """Where a sprite, or a pose's marks, lie in an array of 64-bit words."""

    first: int
    columns: int  # or the number of marks
    rows: int = 0
    to_plane: Matrix = np.eye(3)

    @classmethod
    def of(cls, sprite: Sprite, first: int = 0) -> "Stored":
        rows, columns = sprite.texels.shape
        return cls(first, columns, rows, sprite.to_plane)


@dataclass(eq=False)
class Pose:
    form: Form
    time: float
    subject: object  # equal for poses that look the same
    stage: int  # the generation that is growing
    height: float = 1.0  # in the form's plane
    reach: complex = 0j  # of its marks from its foot, along either axis
    gloss: float = 0.0
    marks: Stored | None = None
    sprites: list[Stored] = field(default_factory=list)  # the largest first
    words: range = range(0)  # that it has in the store


class NewPose(NamedTuple):
    """With its arrays, before it is stored."""

    pose: Pose
    marks: MarkRows | None
    sprites: list[Sprite]


def posed(
    orders: Sequence[tuple[Form, float, float]], renderer: Callable[[], Drawing]
) -> Job[list[NewPose]]:
    """Each order is a form, a time, and the rows of the tallest copy."""
    made = []
    for new, *drawing in (yield lambda: [_without_opengl(*order) for order in orders]):
        if new.marks is None:
            sprite = yield from sprite_by(renderer, *drawing)
            new = new._replace(sprites=(yield partial(_with_halves, sprite)))
            new.pose.height = float(sprite.to_plane[1] @ (0, len(sprite.texels) - 1, 1))
        made.append(new)
    return made


def _without_opengl(
    form: Form, time: float, rows: float
) -> tuple[NewPose, Shot, Composition, Matrix]:
    """For flat marks that is all of a pose."""
    shot, composition, to_plane = form.composed(time, min(max(rows, 8), _MOST_SPRITE_ROWS))
    now = composition.instant
    subject = object() if shot.scene.layers else (now, composition.camera)
    pose = Pose(form, time, subject, math.ceil(now.growth * now.fractal.stages - 1e-9))
    if not form.is_flat_marks(composition.figure, composition.camera):
        return NewPose(pose, None, []), shot, composition, to_plane
    marks = mark_rows(composition, to_plane)
    drawables = composition.figure.drawables
    pose.gloss = max((d.gloss for d in drawables if isinstance(d, Strokes | Discs)), default=0)
    rim = marks[4:6].max(initial=0) * UNITS[4]
    pose.reach = complex(*(np.abs(marks[k:4:2]).max(initial=0) * UNITS[k] + rim for k in (0, 1)))
    pose.height = float(marks[1:4:2].max(initial=0) * UNITS[1] + rim)
    small = min(_PIXELS_A_MARK * math.sqrt(marks.shape[1]) / max(pose.height, 0.1), rows)
    worth_it = small > 4 * _FEWEST_SPRITE_ROWS or marks.shape[1] > rows**2
    sprites = _with_halves(_sprite_of(marks, pose, max(small, 1))) if worth_it else []
    return NewPose(pose, marks, sprites), shot, composition, to_plane


def _sprite_of(marks: MarkRows, pose: Pose, rows: float) -> Sprite:
    width, height = (BLOCK + int(rows * side) for side in (2 * pose.reach.real, pose.height + 0.1))
    to_pixels = np.array([[rows, 0, width / 2], [0, rows, 0.1 * rows], [0, 0, 1]])
    shape = marks.shape[1], 0, False
    stamp = stamp_of(
        to_pixels[:2].ravel().tolist(), (1, 0, pose.gloss), (0, width), shape, [(0, 1)]
    )
    light = np.zeros((height, width, 4), np.float32)
    no_texels = np.zeros(0, np.uint64)
    stamp_marks_and_sprites(
        np.array([stamp], float), marks.ravel(), no_texels, np.zeros(3), light, 0, width
    )
    return Sprite.of(light, np.linalg.inv(to_pixels))


def _with_halves(sprite: Sprite) -> list[Sprite]:
    sprites = [sprite]
    while sprites[-1].rows_a_unit > 2 * _FEWEST_SPRITE_ROWS:
        sprites.append(sprites[-1].halved())
    return sprites
