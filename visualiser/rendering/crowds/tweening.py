"""A copy's stamp, from the poses that lie round its age. Marks glide, and sprites cross-fade."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from visualiser.rendering.crowds.posing import Matrix, Pose, Stored
from visualiser.rendering.crowds.stamps import STAMP_LENGTH, stamp_of
from visualiser.scene.layers.copies import Standing

_LONGEST_CURVE = 1.0  # seconds between poses; across more, a cubic would overshoot


def stamps_for(standing: Standing, poses: Sequence[list[Pose]]) -> Matrix:
    """From each form's poses, a row for each copy from the front to the back; two in a fade."""
    copies = zip(*(column.tolist()[::-1] for column in standing), strict=True)
    rows = [
        row
        for matrix, height, _, form, time, opacity, haze in copies
        if poses[form]
        for row in _stamps_of(poses[form], time, matrix, height, opacity, haze)
    ]
    return np.array(rows, float).reshape(-1, STAMP_LENGTH)


def around(poses: list[Pose], time: float) -> tuple[Pose, Pose]:
    """The poses before and after a time. Beyond the first or the last, both are that one."""
    index = bisect_right(poses, time, key=lambda pose: pose.time)
    return poses[max(index - 1, 0)], poses[min(index, len(poses) - 1)]


def sprite_stamp(
    to_pixels: Matrix, sprite: Stored, share: float, opacity: float, haze: float, paired: bool
) -> list[float]:
    matrix = (to_pixels @ sprite.to_plane).ravel().tolist()
    across, up = matrix[0] * sprite.columns, matrix[1] * sprite.rows
    left = matrix[2] + min(across, 0) + min(up, 0)
    reach = left, left + abs(across) + abs(up)
    shape = sprite.columns, sprite.rows, paired
    return stamp_of(matrix, (opacity, haze, 0), reach, shape, [(sprite.first, share)])


def _stamps_of(
    poses: list[Pose],
    time: float,
    matrix: list[list[float]],
    height: float,
    opacity: float,
    haze: float,
) -> Iterator[list[float]]:
    before, after = around(poses, time)
    share = 0.0 if before is after else (time - before.time) / (after.time - before.time)
    (xx, xy, x0), (yx, yy, y0) = matrix
    tall = before.height + (after.height - before.height) * share
    nearest = after if share > 0.5 else before
    if nearest.marks and (not nearest.sprites or height * nearest.sprites[0].to_plane[1, 1] > 1):
        mixed = _mixture(poses, time) or [(nearest, 1.0)]
        if len(mixed) == 1:
            xx, xy, yx, yy = (each * _growth(nearest, tall) for each in (xx, xy, yx, yy))
        reach = 1.1 * max(abs(xx) * p.reach.real + abs(xy) * p.reach.imag for p, _ in mixed) + 2
        firsts = [(4 * pose.marks.first, weight) for pose, weight in mixed if pose.marks]
        looks = opacity, haze, nearest.gloss
        shape = nearest.marks.columns, 0, False
        yield stamp_of((xx, xy, x0, yx, yy, y0), looks, (x0 - reach, x0 + reach), shape, firsts)
        return
    fades = (
        0.02 < share < 0.98 and before.sprites and after.sprites and before.subject != after.subject
    )
    shown = [before, after] if fades else [nearest]
    for pose in shown:
        scale = _growth(pose, tall)
        fine = (each for each in pose.sprites[::-1] if each.to_plane[1, 1] * height * scale <= 1.05)
        to_pixels = np.array([[xx * scale, xy * scale, x0], [yx * scale, yy * scale, y0]])
        sprite = next(fine, pose.sprites[0])
        yield sprite_stamp(to_pixels, sprite, share, opacity, haze, pose is not shown[-1])


def _mixture(poses: list[Pose], time: float) -> list[tuple[Pose, float]]:
    """The poses round a time whose marks correspond, with their shares in a curve through them.

    Four make a cubic, which follows the wind far more closely than a line between two."""
    index = bisect_right(poses, time, key=lambda pose: pose.time)
    if not 0 < index < len(poses):
        return []
    mixed = before, after = poses[index - 1 : index + 1]
    gap = after.time - before.time

    def corresponds(pose: Pose) -> bool:
        return bool(pose.marks and before.marks and pose.marks.columns == before.marks.columns)

    if not corresponds(after):
        return []
    for outer, inner in ((index - 2, before), (index + 1, after)):
        if 0 <= outer < len(poses) and corresponds(poses[outer]) and gap < _LONGEST_CURVE:
            is_even = 0.4 < abs(poses[outer].time - inner.time) / gap < 2.5
            mixed += [poses[outer]] if is_even else []
    times = [pose.time for pose in mixed]
    return [
        (
            pose,
            math.prod(
                (time - other) / (pose.time - other) for other in times if other != pose.time
            ),
        )
        for pose in mixed
    ]


def _growth(pose: Pose, height: float) -> float:
    """How much a pose is scaled, so that a copy grows smoothly from one to the next."""
    return min(max(height / max(pose.height, 1e-3), 0.5), 2)
