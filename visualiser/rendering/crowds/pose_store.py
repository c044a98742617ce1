"""The poses that a moving crowd is drafted from, and which of them it needs next.

No frame has time to grow every copy. So each form keeps poses along its timeline, and a copy is
drawn between those that lie round its age. In the background, the widest gaps are halved.
"""

import math
from bisect import insort

import numpy as np

from visualiser.rendering.crowds.forms import Form
from visualiser.rendering.crowds.posing import NewPose, Pose, Stored
from visualiser.rendering.crowds.tweening import around
from visualiser.scene.layers.copies import Standing

_SHORTEST_GAP = 0.35  # seconds between poses
_LEADS = (0, 0.4, 0.8)  # seconds ahead of copies in step, at which they should have poses
_KEPT_IN_STEP = 8  # poses a form
_FEWEST_KEPT = 1.5  # poses a form, even beyond the budget
_JUST = 1e-4  # seconds


class PoseStore:
    def __init__(self, budget: int) -> None:
        """Its array is filled round and round, so the oldest poses give way to new ones."""
        self.words = np.empty(budget // 8, np.uint64)
        self.needs_opengl = False  # for its poses, which tasks alone then cannot make
        self._next = 0
        self._poses: list[list[Pose]] = []  # each form's, in order of time
        self._outdated: list[list[Pose]] = []  # they serve until the form has new ones
        self._forms: list[Form] = []
        self._mean_words = self._most_words = 0.0  # of a pose

    @property
    def poses(self) -> list[list[Pose]]:
        return [new or old for new, old in zip(self._poses, self._outdated, strict=True)]

    def begin(self, forms: list[Form]) -> None:
        self._outdated = self.poses if len(forms) == len(self._forms) else [[] for _ in forms]
        self._poses = [[] for _ in forms]
        self._forms = forms

    def has_all(self, standing: Standing) -> bool:
        """Whether there is some pose for each of these copies."""
        poses = self.poses
        return all(poses[number] for number in set(standing.forms.tolist()))

    def wanted(self, standing: Standing, in_step: bool, pace: float) -> list[tuple[int, float]]:
        """The forms that need a pose, the neediest first, each with the time of that pose.

        Copies that are `in_step` are all of one age, and need only the poses round that. The
        faster their `pace`, the further those lie apart."""
        heights: dict[tuple[int, float], float] = {}
        columns = standing.forms, standing.times, standing.heights
        for form, time, height in zip(*(each.tolist() for each in columns), strict=True):
            heights[form, time] = max(height, heights.get((form, time), 0))
        room = len(self.words) / max(self._mean_words, 1) / len(self._forms)
        needs: dict[int, tuple[float, float]] = {}
        for (number, time), height in heights.items():
            end = self._forms[number].end
            gap = _SHORTEST_GAP * pace if in_step else max(_SHORTEST_GAP, 1.6 * end / room)
            for lead in _LEADS if in_step else (0,):
                need, at = self._need(number, min(time + lead * pace, end), gap, in_step)
                need *= height / (1 + 10 * lead)
                if need > needs.get(number, (0, 0))[0]:
                    needs[number] = need, at
                if need:
                    break
        return [(number, needs[number][1]) for number in sorted(needs, key=lambda n: -needs[n][0])]

    def add(self, new: NewPose, in_step: bool) -> None:
        """For copies `in_step`, most of the array is left untouched, and so takes no memory."""
        pose, marks, sprites = new
        arrays = [each.texels.ravel() for each in sprites]
        if marks is not None:
            padding = np.zeros(-marks.size % 4, np.int16)
            arrays.append(np.concatenate([marks.ravel(), padding]).view(np.uint64))
        count = sum(map(len, arrays))
        if pose.form not in self._forms:
            return
        self.needs_opengl |= marks is None
        self._mean_words += (count - self._mean_words) / (8 if self._mean_words else 1)
        self._most_words = max(self._most_words, count)
        first = self._room_for(count, _KEPT_IN_STEP if in_step else math.inf)
        pose.words = range(first, first + count)
        starts = np.cumsum([first, *map(len, arrays)]).tolist()
        for start, array in zip(starts, arrays, strict=False):
            self.words[start : start + len(array)] = array
        pose.sprites = [
            Stored.of(each, start) for each, start in zip(sprites, starts, strict=False)
        ]
        pose.marks = None if marks is None else Stored(starts[-2], marks.shape[1])
        poses = self._poses[self._forms.index(pose.form)]
        poses[:] = [other for other in poses if other.time != pose.time]
        insort(poses, pose, key=lambda each: each.time)

    def _room_for(self, count: int, kept: float) -> int:
        """Where so many words go, if about so many poses of each form are to be `kept`."""
        if (least := int(_FEWEST_KEPT * len(self._forms) * self._most_words)) > len(self.words):
            self.words = np.concatenate(
                [self.words, np.empty(2 * least - len(self.words), np.uint64)]
            )
        room = min(kept * len(self._forms) * max(self._most_words, 1), len(self.words))
        first = self._next if self._next + count <= room else 0
        self._next = first + count
        for poses in (*self._poses, *self._outdated):
            poses[:] = [p for p in poses if p.words.stop <= first or p.words.start >= self._next]
        return first

    def _need(self, number: int, time: float, gap: float, in_step: bool) -> tuple[float, float]:
        """How much a copy of that age lacks a pose, and the time at which it should have one."""
        if not self._poses[number]:
            return math.inf, time
        before, after = around(self._poses[number], time)
        form = self._forms[number]
        if time == before.time:
            return 0, time
        if before is after and time < before.time:  # it lies before them all
            return before.time - time + gap, max(time - gap / 2, 0) * in_step
        if before is after:
            ahead = min(max(before.time + gap, time), form.end) if in_step else form.end
            return time - before.time + gap, ahead
        wide = after.time - before.time
        if before.subject == after.subject and wide < form.end / 4:
            return 0, time
        if before.stage != after.stage and before.marks and wide > 3 * _JUST:
            # Marks can glide only within a generation, so there is a pose on each side of its end.
            ends = form.scene.next_stage(before.time, 1) or after.time
            at = ends - _JUST if ends - before.time > 1.5 * _JUST else ends + _JUST
            if before.time < at < after.time - _JUST / 2:
                return wide + gap, at
        if wide < 1.5 * gap:
            return 0, time
        near = min(max(time, before.time + gap), after.time - gap / 2)
        return wide, near if in_step else before.time + wide / 2
