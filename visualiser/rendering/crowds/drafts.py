"""A crowd's drafts, which are stamped from poses that are made in the background."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from threading import Lock

import numpy as np

from visualiser.core import clock
from visualiser.core.colour.colours import light_of
from visualiser.core.runtime.cores import CORES, in_parallel
from visualiser.core.runtime.tasks import Failure, holding
from visualiser.rendering.crowds.forms import Drawing, Form
from visualiser.rendering.crowds.pose_store import PoseStore
from visualiser.rendering.crowds.posing import Matrix, NewPose, posed
from visualiser.rendering.crowds.stamps import BLOCK, Column, stamp_marks_and_sprites
from visualiser.rendering.crowds.tweening import stamps_for
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.gl.precompiler import when_compiled
from visualiser.rendering.jobs import Job, Runner
from visualiser.rendering.light import Light
from visualiser.scene.layers.copies import Copies, Standing

_MOST_AT_ONCE = 2  # poses in one task, once there is a picture
_LONGEST_REST = 0.2  # seconds after poses for later ages, so that frames keep half of the time
_OPENGL_SHARE = 0.25  # of a draft's allowance, for poses that tasks alone cannot make
_OUTGROWN = 1.3  # times as tall as its poses were made for, at which a crowd needs new ones


class CrowdDrafter:
    def __init__(self, gpu: Gpu, budget: int, renderer: Callable[[], Drawing]) -> None:
        self._gpu = gpu
        self._store = PoseStore(budget)
        self._renderer = renderer
        self._lock = Lock()  # a draft that was cancelled may still be reading the store
        self._forms: list[Form] = []
        self._tallest = 0.0  # pixels, that the poses are made for
        self._posing: Runner[list[NewPose]] | None = None
        self._posing_since = self._rested_at = 0.0
        self._pace = 1.0  # of the crowd's time, beside the clock
        self._last_seen = (0.0, -math.inf)  # those two

    def stop(self) -> None:
        if self._posing:
            self._posing.cancel()
        self._posing = None

    def prepare(
        self, copies: Copies, forms: list[Form], standing: Standing, allowance: float
    ) -> Job[None]:
        """Work on poses for a part of the allowance; at first, until every form has one."""
        if not stamp_marks_and_sprites.ready():
            yield stamp_marks_and_sprites.wait
        store = self._store
        tallest = standing.full_heights.max(initial=0)
        if forms is not self._forms or tallest > _OUTGROWN * self._tallest:
            store.begin(forms)
            self._forms = forms
            self._tallest = tallest
        self._note_pace(copies.time)
        deadline = clock.now() + _OPENGL_SHARE * allowance * store.needs_opengl
        while posing := self._posing or self._begun(standing, copies.in_step):
            has_all = store.has_all(standing)
            outcome = posing.advance(deadline if has_all else clock.now() + 0.004)
            self._posing = None if outcome else posing
            if isinstance(outcome, Failure):
                raise outcome.error
            if outcome:
                self._keep(outcome, copies.in_step)
            elif has_all:
                return
            else:
                yield None

    def lay(self, copies: Copies, standing: Standing, light: Light) -> None:
        height, width, _ = light.shape
        if min(width, height) < BLOCK:
            return
        with holding(self._lock):
            words = self._store.words
            stamps = stamps_for(standing, self._store.poses)
            haze = np.array(light_of(copies.haze_colour))
            lay = partial(stamp_marks_and_sprites, stamps, words.view(np.int16), words, haze, light)
            in_parallel(partial(lay, *ends) for ends in pairwise(_cuts(stamps, width)))

    def _begun(self, standing: Standing, in_step: bool) -> Runner[list[NewPose]] | None:
        """The making of the poses that are needed most, if any are."""
        has_all = self._store.has_all(standing)
        if has_all and clock.now() < self._rested_at:
            return None
        most = _MOST_AT_ONCE if has_all else len(self._forms)
        orders = []
        for number, time in self._store.wanted(standing, in_step, max(self._pace / 1.3, 1))[:most]:
            own = standing.full_heights[standing.forms == number].max()
            orders.append((self._forms[number], time, 1.1 * (own if in_step else self._tallest)))
        self._posing_since = clock.now()
        job = when_compiled(self._gpu, partial(posed, orders, self._renderer))
        return Runner(job, background=has_all) if orders else None

    def _keep(self, poses: list[NewPose], in_step: bool) -> None:
        with holding(self._lock):
            for new in poses:
                self._store.add(new, in_step)
        rest = 0 if in_step or self._store.needs_opengl else clock.now() - self._posing_since
        self._rested_at = clock.now() + min(rest, _LONGEST_REST)

    def _note_pace(self, time: float) -> None:
        """One jump in time hardly moves it."""
        now = clock.now()
        last_time, then = self._last_seen
        self._last_seen = time, now
        if 0 < now - then < 0.5:
            pace = min(abs(time - last_time) / (now - then), 2 * self._pace)
            self._pace = max(self._pace + 0.2 * (pace - self._pace), 0.5)


def _cuts(stamps: Matrix, width: int) -> list[int]:
    """Columns that give each core about as much to draw."""
    columns = np.linspace(0, width, 65)
    lefts, rights = stamps[:, Column.LEFT, None], stamps[:, Column.RIGHT, None]
    spread = np.clip((columns - lefts) / np.maximum(rights - lefts, 1), 0, 1)
    marks = np.where(stamps[:, Column.ROWS], 0, stamps[:, Column.COUNT])
    areas = np.abs(np.linalg.det(stamps[:, [[0, 1], [3, 4]]]))  # of a texel, or of a form's square
    work = np.where(
        marks, marks + 0.1 * areas, 0.3 * areas * stamps[:, Column.COUNT] * stamps[:, Column.ROWS]
    )
    work = work @ spread + columns * 1e-3
    shares = np.linspace(work[0], work[-1], min(CORES, 8) + 1)
    inner = {int(cut) // BLOCK * BLOCK for cut in np.interp(shares[1:-1], work, columns)}
    return [0, *sorted(cut for cut in inner if 0 < cut <= width - BLOCK), width]
