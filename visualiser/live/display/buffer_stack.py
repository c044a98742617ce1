"""Following a camera over a field that is too costly to iterate in every frame.

A buffer is iterated ahead of time for each stretch of its way. The best one is coloured
again and again, so the colours are always those of the present view.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from visualiser.core import clock
from visualiser.core.drawables import Field
from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime.cost import Cost
from visualiser.core.runtime.tasks import Failure
from visualiser.live.display.buffer_pictures import BufferPictures, Shown
from visualiser.live.display.buffer_plans import (
    BufferBudget,
    Plan,
    is_sharp,
    next_plan,
    slid_plan,
    urgent_plan,
)
from visualiser.live.pacing.budget import Budget
from visualiser.live.pacing.camera_prediction import CameraPrediction
from visualiser.live.pacing.resolution import FEWEST_BUFFER_ROWS
from visualiser.rendering.fields.buffers import MOST_BUFFERS
from visualiser.rendering.gl.precompiler import NotCompiled, when_compiled
from visualiser.rendering.jobs import Job, Runner
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.sample_grid import IterationBuffer, SampleGrid
from visualiser.rendering.shot import FIRST_PIXEL_COST, Mode, Quality, Shot

_DENSEST_RECOLOURED = 1.2  # if every frame colours all of a buffer
_COMPOSING = 0.05  # seconds between looks at whether the field is ready


@dataclass(eq=False)
class _Work:
    plan: Plan
    grid: SampleGrid
    runner: Runner[IterationBuffer]
    spent: float = 0.0  # seconds, without the first waits for a task or a shader
    measured: tuple[float, float] = (0.0, 0.0)  # `spent` and the progress, at the last `teach`

    @property
    def pixels_left(self) -> float:
        return (1 - self.grid.progress) * math.prod(self.grid.size)

    def teach(self, cost: Cost) -> None:
        """Update the cost from the patches that have been finished since the last time."""
        spent, progress = self.measured
        if self.grid.progress > progress:
            pixels = (self.grid.progress - progress) * math.prod(self.grid.size)
            cost.learn(self.spent - spent, pixels)
            self.measured = self.spent, self.grid.progress


class BufferStack:
    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._painter = renderer.buffers
        self._pictures = BufferPictures(renderer.buffer_colourer)
        self._done: dict[Plan, IterationBuffer] = {}
        self._urgent: _Work | None = None
        self._planned: _Work | None = None
        self._front: Plan | None = None
        self._adopted: IterationBuffer | None = None
        self._hard_pressed = False  # the work needs more time than a full frame rate leaves
        self._cost = Cost(FIRST_PIXEL_COST)  # in the time that frames give to it

    def __bool__(self) -> bool:
        return bool(self._done)

    @property
    def fading(self) -> bool:
        return self._pictures.fading

    def stop(self) -> None:
        self._drop(self._urgent)
        self._drop(self._planned)

    def clear(self) -> None:
        self.stop()
        self._pictures.clear()
        self._keep_only([])
        self._front = self._adopted = None

    def adopt(self, buffer: IterationBuffer, prediction: CameraPrediction) -> None:
        """Replace all buffers with a copy of this one, if it fits and its shaders are ready."""
        screen = prediction.camera.size
        fits = np.less_equal(buffer.camera.size, self._painter.room(screen)).all()
        if (
            buffer.grid is (self._adopted and self._adopted.grid)
            or buffer.grid.recycled
            or not fits
        ):
            return
        try:
            with self._renderer.gpu.inspected():
                self._renderer.buffer_colourer.try_out(buffer, prediction.camera, prediction.colour)
                copy = self._painter.copy(buffer, screen)
        except NotCompiled:
            return
        self.clear()
        self._adopted = buffer
        self._done = {Plan(copy.camera, prediction.now, prediction.now): copy}
        self._cost.seconds = self._painter.iterator.cost.seconds

    def follow(self, prediction: CameraPrediction, budget: Budget) -> Shown:
        """Iterate ahead for one frame, and give what to show in it."""
        started = clock.now()
        resources = self._resources(prediction, budget.less(self._pictures.cost.seconds))
        self._painter.iterator.live_slice = min(max(budget.most / 6, 0.001), 0.003)
        if not any(plan.camera.covers(prediction.camera) for plan in self._done):
            self._urgent = self._urgent or self._begun_urgently(prediction, resources)
        if self._urgent:
            self._advance(self._urgent, started + resources.budget.most)
        shown = self.shown(prediction, budget)
        if work := self._planned_work(prediction, resources):
            left = work.pixels_left * self._cost.seconds
            leisure = (work.plan.start - prediction.now) * resources.budget.usual / budget.period
            self._hard_pressed = left > 0.75 * leisure
            seconds = budget.most if self._hard_pressed else budget.usual
            if clock.now() < (deadline := started + seconds - self._painter.iterator.live_slice):
                self._advance(work, deadline)
        return shown

    def shown(self, prediction: CameraPrediction, budget: Budget) -> Shown:
        self._front = self._finest_covering(prediction.camera)
        front = self._done[self._front]
        sparing = self._hard_pressed and not is_sharp(front.camera, prediction.camera)
        shown = self._pictures.shown(front, prediction, budget, sparing)
        self._keep_only(
            [plan for plan in self._done if plan.end > prediction.now or self._is_in_use(plan)]
        )
        return shown

    def _resources(self, prediction: CameraPrediction, budget: Budget) -> BufferBudget:
        densest = _DENSEST_RECOLOURED if self._pictures.every_frame else math.inf
        return BufferBudget(budget, self._cost, self._painter.room(prediction.camera.size), densest)

    def _finest_covering(self, view: Camera) -> Plan:
        """If none covers the view, the newest."""

        def density(plan: Plan) -> float:
            return plan.camera.density_in(view) * (1.02 if plan is self._front else 1)

        covering = [plan for plan in self._done if plan.camera.covers(view)]
        return max(covering, key=density, default=list(self._done)[-1])

    def _is_in_use(self, plan: Plan) -> bool:
        return plan is self._front or self._done[plan] is self._pictures.in_use

    def _keep_only(self, plans: list[Plan]) -> None:
        for plan in self._done.keys() - plans:
            self._painter.discard(self._done.pop(plan).grid)

    def _begun_urgently(self, prediction: CameraPrediction, resources: BufferBudget) -> _Work:
        if len(self._done) > MOST_BUFFERS - 2:
            self._keep_only([plan for plan in self._done if self._is_in_use(plan)])
        front = self._front or next(iter(self._done))
        slid = slid_plan(front.camera, prediction) if prediction.only_pans else None
        if slid:
            return self._begun(slid, prediction, self._done[front])
        return self._begun(urgent_plan(prediction, resources), prediction)

    def _planned_work(self, prediction: CameraPrediction, resources: BufferBudget) -> _Work | None:
        work = self._planned
        if not prediction.follows_timeline:
            for plan in [*self._done, *([work.plan] if work else [])]:
                if plan.end > prediction.now:
                    plan.check_against(prediction)
        if work and self._is_in_vain(work, prediction, resources.budget):
            self._drop(work)
        assert self._front is not None
        slides = (prediction.only_pans or prediction.is_still) and is_sharp(
            self._front.camera, prediction.camera
        )
        if self._planned is None and not slides and len(self._done) <= MOST_BUFFERS - 2:
            wanted = next_plan(prediction, list(self._done), resources)
            self._planned = self._begun(wanted, prediction) if wanted else None
        return self._planned

    def _is_in_vain(self, work: _Work, prediction: CameraPrediction, budget: Budget) -> bool:
        """Whether the camera has gone elsewhere, or a smaller buffer would come far sooner."""
        plan = work.plan
        if not (work.grid.begun and min(plan.camera.size) > 1.2 * FEWEST_BUFFER_ROWS):
            return plan.end <= prediction.now and not plan.camera.covers(prediction.camera_in(0.1))
        wait = work.pixels_left * self._cost.seconds * budget.longest / budget.most
        if not prediction.follows_timeline and not plan.camera.covers(
            prediction.camera_in(max(wait, plan.start - prediction.now) + 0.1)
        ):
            return True
        too_late = wait > max((plan.start + plan.end) / 2 - prediction.now, 0.25)
        return too_late and work.spent > 0.03 and work.grid.progress < 0.4

    def _advance(self, work: _Work, deadline: float) -> None:
        started = clock.now()
        outcome = work.runner.advance(deadline)
        work.spent += clock.now() - started if work.grid.progress > 0 else 0.0
        if work is self._planned:
            work.teach(self._cost)
        if isinstance(outcome, Failure):
            raise outcome.error
        if outcome is None:
            return
        self._done[work.plan] = outcome
        if work is self._urgent:
            self._urgent = None
        else:
            self._planned = None

    def _drop(self, work: _Work | None) -> None:
        if work is None:
            return
        work.runner.cancel()
        self._painter.discard(work.grid)
        self._urgent = None if work is self._urgent else self._urgent
        self._planned = None if work is self._planned else self._planned

    def _begun(
        self, plan: Plan, prediction: CameraPrediction, shifted: IterationBuffer | None = None
    ) -> _Work:
        grid = self._painter.blank(plan.camera, prediction.camera.size)
        return _Work(plan, grid, Runner(self._job(plan, grid, prediction, shifted)))

    def _job(
        self,
        plan: Plan,
        grid: SampleGrid,
        prediction: CameraPrediction,
        shifted: IterationBuffer | None,
    ) -> Job[IterationBuffer]:
        scene, time, screen = prediction.scene, prediction.time, prediction.camera.size
        shot = Shot(scene, time, screen, 1, Mode.AHEAD, Quality(_COMPOSING), plan.camera)
        while not (drawables := (yield partial(self._renderer.compose, shot)).figure.drawables):
            pass
        source = drawables[0]
        assert isinstance(source, Field)

        def iterate() -> Job[IterationBuffer]:
            kept = list(self._done.values())
            trial = kept[-1]._replace(source=source)
            self._renderer.buffer_colourer.try_out(trial, prediction.camera, prediction.colour)
            is_kept = any(buffer is shifted for buffer in kept)
            return (
                yield from self._painter.iterate(
                    source, grid, plan.urgent, shifted if is_kept else None
                )
            )

        return (yield from when_compiled(self._renderer.gpu, iterate))
