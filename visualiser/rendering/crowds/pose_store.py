"""The poses that a moving crowd is drafted from.

No frame has time to grow every copy. So each form keeps poses along its timeline, and a copy is
drawn between the two that lie round its age. In the background, the widest gaps are halved.
"""

import math
from bisect import bisect_right, insort
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Discs, Strokes
from visualiser.rendering.crowds.poses import Drawing, Form, Sprite, mark_rows, sprite_by
from visualiser.rendering.crowds.stamps import UNITS, Column, stamp_marks_and_sprites
from visualiser.rendering.jobs import Job
from visualiser.rendering.shot import Composition, Shot
from visualiser.scene.layers.copies import Standing

Matrix = NDArray[np.float64]

_SHORTEST_GAP = 0.3  # seconds between poses
_LEAD = 0.4  # seconds ahead of a copy, from which on its poses are made
_PIXELS_A_MARK = 1.3  # a copy is drawn from its marks if it is this times their number's root high
_MOST_SPRITE_ROWS = 640
_FEWEST_SPRITE_ROWS = 12
_JUST = 1e-4  # seconds


class _Stored(NamedTuple):
    """A sprite, or a pose's marks, in the store's array."""

    first: int  # word
    columns: int
    rows: int = 0
    to_plane: Matrix = np.eye(3)


@dataclass(eq=False)
class _Pose:
    time: float
    subject: object  # equal for poses that look the same
    height: float  # in the form's plane
    reach: float  # from its foot
    gloss: float = 0.0
    stage: int = 0
    new_marks: NDArray[np.int16] | None = None  # until it is stored
    new_sprites: list[Sprite] = field(default_factory=list)
    marks: _Stored | None = None
    sprites: list[_Stored] = field(default_factory=list)  # the largest first
    words: range = range(0)


class PoseStore:
    def __init__(self, budget: int) -> None:
        """Its array is filled round and round, so the oldest poses give way to new ones."""
        self.words = np.empty(budget // 8, np.uint64)
        self._next = 0
        self._poses: list[list[_Pose]] = []  # each form's, in order of time
        self._outdated: list[list[_Pose]] = []  # they serve until the form has new ones
        self._forms: list[Form] = []
        self._mean_words = 0.0

    def begin(self, forms: list[Form]) -> None:
        same = len(forms) == len(self._forms)
        last = zip(self._poses, self._outdated, strict=True)
        self._outdated = [new or old for new, old in last] if same else [[] for _ in forms]
        self._poses = [[] for _ in forms]
        self._forms = forms

    def has_all(self, standing: Standing) -> bool:
        """Whether there is some pose for each of these copies."""
        return all(self._poses[n] or self._outdated[n] for n in set(standing.forms.tolist()))

    def wanted(self, standing: Standing, in_step: bool) -> list[tuple[int, float]]:
        """For each form that needs one, its most needed pose. Copies `in_step` never go back."""
        needs: dict[int, tuple[float, float]] = {}
        room = len(self.words) / max(self._mean_words, 1) / len(self._forms)
        rows = zip(
            *(each.tolist() for each in (standing.forms, standing.times, standing.heights)),
            strict=True,
        )
        for number, time, height in rows:
            poses, end = self._poses[number], self._forms[number].end
            gap = _SHORTEST_GAP if in_step else max(_SHORTEST_GAP, 1.6 * end / room)
            for ahead in (0, _LEAD) if in_step else (0,):
                need, at = (
                    self._need(number, min(time + ahead, end), gap, in_step)
                    if poses
                    else (math.inf, time)
                )
                need *= height / (1 + 10 * ahead)
                if need > needs.get(number, (0, 0))[0]:
                    needs[number] = need, at
        return [(number, needs[number][1]) for number in sorted(needs, key=lambda n: -needs[n][0])]

    def _need(self, number: int, time: float, gap: float, in_step: bool) -> tuple[float, float]:
        """How much a copy of that age lacks a pose, and the time at which it should have one."""
        before, after = _around(self._poses[number], time)
        form = self._forms[number]
        if time == before.time or (time == form.end == after.time):
            return 0, time
        if before is after:  # it lies beyond them all
            ahead = min(max(before.time + gap, time), form.end) if in_step else form.end
            return abs(time - before.time) + gap, ahead if time > before.time else time * in_step
        if before.subject == after.subject and after.time - before.time < form.end / 4:
            return 0, time
        if before.stage != after.stage and before.marks and after.time - before.time > 3 * _JUST:
            # Marks can glide only within a generation, so there is a pose on each side of its end.
            ends = form.scene.next_stage(before.time, 1) or after.time
            at = ends - _JUST if ends - before.time > 1.5 * _JUST else ends + _JUST
            if before.time < at < after.time - _JUST / 2:
                return after.time - before.time + gap, at
        if after.time - before.time < 1.5 * gap:
            return 0, time
        middle = (
            min(time + gap / 2, after.time - gap / 2) if in_step else (before.time + after.time) / 2
        )
        return after.time - before.time, middle

    def posed(
        self, wanted: list[tuple[int, float]], rows: list[float], renderer: Callable[[], Drawing]
    ) -> Job[list[tuple[Form, _Pose]]]:
        """Make poses for forms whose tallest copies have so many `rows`."""
        orders = [(self._forms[number], time, rows[number]) for number, time in wanted]
        begun = yield lambda: [_begun(*order) for order in orders]
        for pose, *drawing in begun:
            if pose.new_marks is None:
                sprite = yield from sprite_by(renderer, *drawing)
                pose.new_sprites = yield partial(_with_halves, sprite)
                pose.height = _top_of(sprite)
        return [(form, pose) for (form, *_), (pose, *_) in zip(orders, begun, strict=True)]

    def add(self, form: Form, pose: _Pose) -> None:
        arrays = [each.texels.ravel() for each in pose.new_sprites]
        if pose.new_marks is not None:
            padding = np.zeros(-pose.new_marks.size % 4, np.int16)
            arrays.append(np.concatenate([pose.new_marks.ravel(), padding]).view(np.uint64))
        count = sum(map(len, arrays))
        if form not in self._forms or count > len(self.words):
            return
        first = self._next if self._next + count <= len(self.words) else 0
        pose.words = range(first, first + count)
        self._next = first + count
        self._mean_words += (count - self._mean_words) / (8 if self._mean_words else 1)
        for poses in (*self._poses, *self._outdated):
            poses[:] = [p for p in poses if p.words.stop <= first or p.words.start >= self._next]
        starts = np.cumsum([first, *map(len, arrays)]).tolist()
        for start, array in zip(starts, arrays, strict=False):
            self.words[start : start + len(array)] = array
        pose.sprites = [
            stored(sprite, start) for start, sprite in zip(starts, pose.new_sprites, strict=False)
        ]
        if pose.new_marks is not None:
            pose.marks = _Stored(starts[-2], pose.new_marks.shape[1])
        pose.new_marks, pose.new_sprites = None, []
        insort(self._poses[self._forms.index(form)], pose, key=lambda each: each.time)

    def stamps(self, standing: Standing) -> Matrix:
        """A row for each copy from the front to the back, or two if it fades between sprites."""
        rows = [
            row
            for copy in zip(*(each.tolist()[::-1] for each in standing), strict=True)
            for row in self._stamps_of(*copy)
        ]
        return np.array(rows, float).reshape(-1, len(Column))

    def _stamps_of(
        self,
        matrix: list[list[float]],
        height: float,
        form: int,
        time: float,
        opacity: float,
        haze: float,
    ) -> Iterator[list[float]]:
        poses = self._poses[form] or self._outdated[form]
        if not poses:
            return
        before, after = _around(poses, time)
        share = 0.0 if before is after else (time - before.time) / (after.time - before.time)
        (xx, xy, x0), (yx, yy, y0) = matrix
        tall = before.height + (after.height - before.height) * share
        nearest = after if share > 0.5 else before
        if nearest.marks and (
            not nearest.sprites or height * nearest.sprites[0].to_plane[1, 1] > 1
        ):
            if not (before.marks and after.marks and before.marks.columns == after.marks.columns):
                xx, xy, yx, yy = (each * _growth(nearest, tall) for each in (xx, xy, yx, yy))
                before = after = nearest
            assert before.marks and after.marks
            reach = max(before.reach, after.reach) * math.hypot(xx, xy) + 2
            poses_ = [4 * before.marks.first, 4 * after.marks.first, share, before.marks.columns, 0]
            yield [
                xx,
                xy,
                x0,
                yx,
                yy,
                y0,
                *poses_,
                opacity,
                haze,
                nearest.gloss,
                x0 - reach,
                x0 + reach,
                0,
            ]
            return
        shown = (
            [before, after]
            if 0.02 < share < 0.98 and before.sprites and after.sprites
            else [nearest]
        )
        for pose in shown:
            scale = _growth(pose, tall)
            fine = (
                each for each in pose.sprites[::-1] if each.to_plane[1, 1] * height * scale <= 1.05
            )
            sprite = next(fine, pose.sprites[0])
            to_pixels = np.array([[xx * scale, xy * scale, x0], [yx * scale, yy * scale, y0]])
            yield sprite_stamp(to_pixels, sprite, share, opacity, haze, pose is not shown[-1])


def sprite_stamp(
    to_pixels: Matrix, sprite: _Stored, share: float, opacity: float, haze: float, paired: bool
) -> list[float]:
    matrix = (to_pixels @ sprite.to_plane).ravel().tolist()
    across, up = matrix[0] * sprite.columns, matrix[1] * sprite.rows
    left = matrix[2] + min(across, 0) + min(up, 0)
    sizes = [sprite.first, 0, share, sprite.columns, sprite.rows]
    return [*matrix, *sizes, opacity, haze, 0, left, left + abs(across) + abs(up), paired]


def stored(sprite: Sprite, first: int = 0) -> _Stored:
    rows, columns = sprite.texels.shape
    return _Stored(first, columns, rows, sprite.to_plane)


def _growth(pose: _Pose, height: float) -> float:
    """How much a pose is scaled, so that a copy grows smoothly from one to the next."""
    return min(max(height / max(pose.height, 1e-3), 0.5), 2)


def _around(poses: list[_Pose], time: float) -> tuple[_Pose, _Pose]:
    index = bisect_right(poses, time, key=lambda pose: pose.time)
    return poses[max(index - 1, 0)], poses[min(index, len(poses) - 1)]


def _begun(form: Form, time: float, rows: float) -> tuple[_Pose, Shot, Composition, Matrix]:
    """All of a pose that needs no OpenGL, which for flat marks is all of it."""
    shot, composition, to_plane = form.composed(time, min(rows, _MOST_SPRITE_ROWS))
    now = composition.instant
    subject = (now, composition.camera) if not shot.scene.layers else object()
    pose = _Pose(time, subject, 1, 1, stage=math.ceil(now.growth * now.fractal.stages - 1e-9))
    if form.is_flat_marks(composition.figure, composition.camera):
        marks = pose.new_marks = mark_rows(composition, to_plane)
        drawables = composition.figure.drawables
        pose.gloss = max((d.gloss for d in drawables if isinstance(d, Strokes | Discs)), default=0)
        extent = float(np.abs(marks[:4]).max(initial=0) * UNITS[0])
        pose.reach = 1.42 * extent + float(marks[4:6].max(initial=0) * UNITS[4])
        pose.height = float(marks[1:4:2].max(initial=0) * UNITS[0])
        small = min(_PIXELS_A_MARK * math.sqrt(marks.shape[1]) / max(pose.height, 0.1), rows)
        if small > 4 * _FEWEST_SPRITE_ROWS:
            pose.new_sprites = _with_halves(_sprite_of(marks, pose, form.aspect, small))
    return pose, shot, composition, to_plane


def _sprite_of(marks: NDArray[np.int16], pose: _Pose, aspect: float, rows: float) -> Sprite:
    width, height = math.ceil(1.3 * aspect * rows), math.ceil(rows * (pose.height + 0.15))
    to_pixels = np.array([[rows, 0, width / 2], [0, rows, 0.1 * rows], [0, 0, 1]])
    stamp = [*to_pixels[:2].ravel(), 0, 0, 0, marks.shape[1], 0, 1, 0, pose.gloss, 0, width, 0]
    light = np.zeros((height, width, 4), np.float32)
    no_texels = np.zeros(0, np.uint64)
    stamp_marks_and_sprites(
        np.array([stamp]), marks.ravel(), no_texels, np.zeros(3), light, 0, width
    )
    return Sprite.of(light, np.linalg.inv(to_pixels))


def _with_halves(sprite: Sprite) -> list[Sprite]:
    sprites = [sprite]
    while sprites[-1].rows_a_unit > 2 * _FEWEST_SPRITE_ROWS:
        sprites.append(sprites[-1].halved())
    return sprites


def _top_of(sprite: Sprite) -> float:
    return float(sprite.to_plane[1] @ (0, len(sprite.texels) - 1, 1))
