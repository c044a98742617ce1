"""Following a camera over a field that is too costly to iterate in every frame.

A sheet is iterated ahead of time for each stretch of the camera's course. Every frame colours the
best sheet that it has, so the colours are always those of the present view.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from visualiser.core import clock
from visualiser.core.camera import Camera
from visualiser.core.drawables import Field
from visualiser.core.tasks import Failure
from visualiser.live.display.course import Course
from visualiser.live.display.pace import Budget
from visualiser.rendering.jobs import Job, Runner
from visualiser.rendering.painters.iteration import Sheet
from visualiser.rendering.picture import Picture
from visualiser.rendering.renderer import Renderer, Shot
from visualiser.rendering.sheets import MOST_SHEETS
from visualiser.scene.sections import Colour

# Over a longer stretch a sheet needs more pixels, and over a shorter one more sheets are needed.
# Half an e-fold of zoom costs the least.
_STRETCH = 0.5
_SHORTEST_LIFE = 0.25  # seconds
_LONGEST_LIFE = {True: 3.0, False: 0.6}  # by whether the course is known
_MARGIN = {True: 0.002, False: 0.012}
_SHARP_ROWS = 620  # with so many, a full frame rate is worth more than further rows
_FEWEST_ROWS = 48
_FADE = 0.14  # seconds
_COMPOSING = 0.05  # seconds between looks at whether the field is ready


@dataclass(eq=False)
class _Plan:
    camera: Camera
    start: float  # on the course's clock
    end: float
    urgent: bool = False  # the present view needs it
    sheet: Sheet | None = None


class SheetStack:
    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._painter = renderer.sheets
        self._done: list[_Plan] = []
        self._under_way: tuple[_Plan, Runner[Sheet]] | None = None
        self._spent = 0.0  # seconds on that one
        self._front: _Plan | None = None
        self._leaving: _Plan | None = None
        self._changed_at = 0.0  # the front
        self._adopted: Sheet | None = None
        self._colouring = 0.0  # seconds a frame, of late

    def __bool__(self) -> bool:
        return bool(self._done)

    @property
    def fading(self) -> bool:
        return self._leaving is not None

    def stop(self) -> None:
        if self._under_way:
            self._under_way[1].cancel()
        self._under_way = None

    def clear(self) -> None:
        self.stop()
        self._keep_only([])
        self._front = self._leaving = self._adopted = None

    def adopt(self, sheet: Sheet, course: Course) -> None:
        """Begin again from what a picture was made of."""
        screen = course.camera.size
        fits = np.less_equal(sheet.camera.size, self._painter.room(screen)).all()
        if sheet is self._adopted or sheet.grid.recycled or not fits:
            return
        self.clear()
        self._adopted = sheet
        copy = self._painter.copy(sheet, screen)
        self._done = [_Plan(copy.camera, course.now, course.now, sheet=copy)]

    def work(self, course: Course, budget: Budget) -> Failure | None:
        """For one frame."""
        started = clock.now()
        budget = budget.less(self._colouring)
        self._forget_what_is_missed(course)
        if not (self._under_way and self._under_way[0].urgent):
            self._begin_what_is_needed(course, budget)
        if self._under_way is None:
            return None
        plan, runner = self._under_way
        left = max(math.prod(plan.camera.size) * self._painter.iterator.cost - self._spent, 0.002)
        in_time = left < (plan.start - course.now) * budget.usual / budget.period
        seconds = budget.usual if in_time and not plan.urgent else budget.most
        step = self._painter.iterator.live_slice = min(max(seconds / 4, 0.001), 0.003)
        outcome = runner.advance(started + seconds - step)
        self._spent += clock.now() - started
        if outcome is not None:
            self._under_way = None
        if isinstance(outcome, Sheet):
            plan.sheet = outcome
            self._done.append(plan)
            return None
        return outcome

    def pictures(
        self, course: Course, colour: Colour
    ) -> tuple[Picture, tuple[Picture, float] | None]:
        """The best, and one that fills its gaps or is fading out, with its share."""
        started = clock.now()
        view = course.camera
        front, back = self._best(view)
        if front is not self._front:
            seamless = front.urgent or self._front is None or not self._front.camera.covers(view)
            self._leaving = None if seamless else self._front
            self._front = front
            self._changed_at = course.now
        fade = 1 - (course.now - self._changed_at) / _FADE
        self._leaving = self._leaving if fade > 0 and back is None else None
        other = back or self._leaving
        wanted = [plan for plan in self._done if plan in (front, other) or plan.end > course.now]
        self._keep_only(wanted)
        sheets = [plan.sheet for plan in (front, other) if plan and plan.sheet]
        first, *rest = self._painter.pictures(sheets, view, colour, course.bounds)
        self._renderer.gpu.context.finish()
        took = min(clock.now() - started, 0.02)
        self._colouring += (0.5 if took > self._colouring else 0.1) * (took - self._colouring)
        return first, (rest[0], 0.0 if back else fade) if rest else None

    def _best(self, view: Camera) -> tuple[_Plan, _Plan | None]:
        """The finest that covers the view; or a much finer one that does not, and then that."""

        def density(plan: _Plan) -> float:
            return plan.camera.density_in(view) * (1.02 if plan is self._front else 1)

        covering = [plan for plan in self._done if plan.camera.covers(view)]
        best = max(covering, key=density, default=self._done[-1])
        old = self._front
        if old in self._done and old and old not in covering and best.urgent:
            near = abs(view.view_of(old.camera.center)) < 1 and density(old) < 3
            if near and density(old) > 1.3 * density(best) and density(best) < 0.7:
                return old, best
        return best, None

    def _keep_only(self, plans: list[_Plan]) -> None:
        for plan in self._done:
            if plan not in plans and plan.sheet:
                self._painter.discard(plan.sheet)
        self._done = plans

    def _forget_what_is_missed(self, course: Course) -> None:
        """The camera may not have gone where it was expected."""

        def is_missed(plan: _Plan) -> bool:
            middle = (max(plan.start, course.now) + plan.end) / 2 - course.now
            view = course.camera_in(middle)
            planned = min(plan.camera.size) / min(view.size)
            return not plan.camera.covers(view) or plan.camera.density_in(view) < 0.4 * planned

        for plan in self._done:
            if plan.end > course.now and is_missed(plan):
                plan.end = course.now
        if self._under_way and not self._under_way[0].urgent and is_missed(self._under_way[0]):
            self.stop()

    def _begin_what_is_needed(self, course: Course, budget: Budget) -> None:
        view = course.camera
        front = self._front or self._done[0]
        covered = any(plan.camera.covers(view) for plan in self._done)
        sharp = front.camera.density_in(view) * min(view.size) >= min(_SHARP_ROWS, min(view.size))
        if course.only_pans and (sharp or not covered) and (moved := _slid(front.camera, course)):
            if not covered:
                self._begin(_Plan(moved, course.now, course.now, urgent=True), course, front.sheet)
            if sharp or not covered:
                return
        if not covered:
            camera = course.camera_over(0, 0.3, 0.08)
            camera = self._sized(camera, [view], 0.6 * budget.most, course)
            self._begin(_Plan(camera, course.now, course.now + 0.3, urgent=True), course)
        elif self._under_way is None and len(self._done) < MOST_SHEETS:
            self._begin_next(course, budget)

    def _begin_next(self, course: Course, budget: Budget) -> None:
        change = abs(course.zoom) + 0.4 * abs(course.pan) + abs(math.radians(course.turn))
        life = min(max(_STRETCH / (change + 1e-9), _SHORTEST_LIFE), _LONGEST_LIFE[course.is_known])
        planned = [plan.end - course.now for plan in self._done if not plan.urgent]
        start = max([0, *planned])
        if start > (1.8 if course.is_known else 1.3) * life:
            return
        # When it is behind, a sheet that is late does more good than one that is coarse.
        for later in np.minimum([0.8 * life, 0.4 * life, 0.2 * life], [0.5, 0.25, 0.12]):
            view = course.camera_in(later)
            if later > start and any(plan.camera.covers(view) for plan in self._done):
                start = float(later)
        start = max(start, 0.1)
        life = min(life, 3 * start)
        # It is in use a little early and a little late, for the fades.
        stretch = (start - 0.04, start + life + (_FADE if course.zoom < 0.1 else 0))
        camera = course.camera_over(*stretch, _MARGIN[course.is_known])
        views = [course.camera_in(start), course.camera_in(start + life)]
        seconds = min(0.9 * start, 0.5 * start + 0.35 * life)
        smooth = self._sized(camera, views, 0.8 * seconds * budget.usual / budget.period, course)
        rows = min(smooth.density_in(view) for view in views) * min(course.camera.size)
        if rows < min(_SHARP_ROWS, 0.95 * min(course.camera.size)):
            smooth = self._sized(camera, views, seconds * budget.most / budget.longest, course)
        self._begin(_Plan(smooth, course.now + start, course.now + start + life), course)

    def _sized(self, camera: Camera, views: list[Camera], seconds: float, course: Course) -> Camera:
        """With as many pixels as the seconds buy, and no more than the views can show."""
        affordable = math.sqrt(seconds / self._painter.iterator.cost / math.prod(camera.size))
        enough = 1 / max(min(camera.density_in(view) for view in views), 1e-9)
        room = np.subtract(self._painter.room(course.camera.size), 0.01) / camera.size
        scale = min(max(affordable, _FEWEST_ROWS / min(camera.size)), enough, *room)
        return camera.scaled(float(scale))

    def _begin(self, plan: _Plan, course: Course, shifted: Sheet | None = None) -> None:
        self.stop()
        if len(self._done) >= MOST_SHEETS:
            self._keep_only([each for each in self._done if each in (self._front, self._leaving)])
        self._under_way = plan, Runner(self._job(plan.camera, course, shifted))
        self._spent = 0.0

    def _job(self, camera: Camera, course: Course, shifted: Sheet | None) -> Job[Sheet]:
        screen = course.camera.size
        shot = Shot(course.scene, course.time, screen, 1, _COMPOSING, 1, lambda _: camera, True)
        while not (layers := (yield partial(self._renderer.compose, shot)).figure.layers):
            pass
        assert isinstance(layers[0], Field)
        still_kept = any(plan.sheet is shifted for plan in self._done)
        shifted = shifted if still_kept else None
        return (yield from self._painter.iterate(layers[0], camera, screen, shifted))


def _slid(camera: Camera, course: Course) -> Camera | None:
    """Moved by whole pixels until it covers the view, and as much of the way ahead as it can."""
    view = course.camera
    corners = view.corners_in(camera)
    least = np.floor(corners.max(axis=1) - camera.size + 0.5)
    most = np.floor(corners.min(axis=1) + 0.5)
    if (least > most).any():
        return None
    ahead = course.camera_in(0.3).corners_in(camera).mean(axis=1) - np.divide(camera.size, 2)
    across, up = np.clip(np.rint(ahead), least, most).astype(int).tolist()
    return camera.part((across, up), camera.size)
