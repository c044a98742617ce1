"""Keeping a coloured picture of the best buffer.

The camera moves the picture in every frame. Its colours drift only slowly, so a software GL may
take a few frames over the next one, which is painted out of sight.
"""

from dataclasses import replace
from typing import NamedTuple

from visualiser.core import clock
from visualiser.core.runtime.cost import Cost
from visualiser.core.runtime.tasks import Failure
from visualiser.live.pacing.budget import Budget
from visualiser.live.pacing.camera_prediction import CameraPrediction
from visualiser.rendering.fields.buffer_colouring import BufferColourer
from visualiser.rendering.jobs import Job, Runner, finish
from visualiser.rendering.picture import Picture
from visualiser.rendering.sample_grid import IterationBuffer
from visualiser.scene.sections import Colour

FADE = 0.14  # seconds, from one buffer to the next
_RENEWAL = {False: 0.05, True: 0.1}  # seconds for recolouring; longer if iterating is behind
_DRIFT = 0.04  # palettes a second, up to which colours need not slide in every frame
_QUICK_ZOOM = 0.65  # e-folds a second, from which metered colours change too fast to lag at all
_SHADING_STEP = 0.02  # of a value
_REACH = 0.25  # seconds of the prediction that a picture takes in


class Shown(NamedTuple):
    picture: Picture
    other: Picture | None = None  # that is fading out
    share: float = 0.0  # of that


class _Coloured(NamedTuple):
    buffer: IterationBuffer
    picture: Picture


class BufferPictures:
    def __init__(self, colourer: BufferColourer) -> None:
        self._colourer = colourer
        self.cost = Cost(0.001)  # in each frame
        self.every_frame = False  # the colours change in every frame, as when they cycle
        self._picture_cost = Cost(0.01)
        self._spent = 0.0  # seconds, on colouring the next picture
        self._colour: Colour | None = None  # of the last frame
        self._shading: dict[str, float] = {}
        self._renewal = _RENEWAL[False]
        self._last_at = self._changed_at = self._recoloured_at = -1e9  # on the prediction's clock
        self.clear()

    def clear(self) -> None:
        self._front: _Coloured | None = None
        self._leaving: Picture | None = None
        self._next: tuple[IterationBuffer, Runner[Picture]] | None = None

    @property
    def fading(self) -> bool:
        return self._leaving is not None

    @property
    def in_use(self) -> IterationBuffer | None:
        buffer, _ = self._next or (None, None)
        return buffer

    def shown(
        self, best: IterationBuffer, prediction: CameraPrediction, budget: Budget, sparing: bool
    ) -> Shown:
        """If time is short, it is `sparing`, and colours less often."""
        started = clock.now()
        self._renewal = _RENEWAL[sparing]
        shown = self._renewed(best, prediction, budget)
        self._last_at = prediction.now
        self.cost.learn(min(clock.now() - started, 0.02))
        return shown

    def _renewed(
        self, best: IterationBuffer, prediction: CameraPrediction, budget: Budget
    ) -> Shown:
        old = self._front and self._front.picture
        recoloured = not _drifts(self._colour, prediction.colour, prediction.now - self._last_at)
        recoloured |= best.source.meter is not None and abs(prediction.zoom) > _QUICK_ZOOM
        recoloured |= _jumps(self._shading, prediction.shading)
        self._colour, self._shading = prediction.colour, prediction.shading
        self.every_frame = recoloured and self._recoloured_at == self._last_at
        self._recoloured_at = prediction.now if recoloured else self._recoloured_at
        if old and not recoloured and old.camera.covers(prediction.camera):
            self._work_on_next(best, prediction, budget)
        else:
            self.clear()
            self._front = _Coloured(best, finish(self._job(best, prediction, 0, [])))
        assert self._front is not None
        fade = 1 - (prediction.now - self._changed_at) / FADE
        if self._leaving and not (fade > 0 and self._leaving.camera.covers(prediction.camera)):
            self._leaving = None
        return Shown(self._front.picture, self._leaving, fade if self._leaving else 0.0)

    def _work_on_next(
        self, best: IterationBuffer, prediction: CameraPrediction, budget: Budget
    ) -> None:
        assert self._front is not None
        started = clock.now()
        at_once = self._picture_cost.seconds < 0.35 * budget.usual
        if self._next is None:
            keep = [picture for picture in (self._front.picture, self._leaving) if picture]
            self._next = (
                best,
                Runner(self._job(best, prediction, 0 if at_once else 1.3 * self._renewal, keep)),
            )
            self._spent = 0.0
        buffer, runner = self._next
        share = min((prediction.now - self._last_at) / self._renewal, 0.5)
        outcome = runner.advance(
            started + (budget.usual if at_once else 0.85 * share * self._picture_cost.seconds)
        )
        self._spent += clock.now() - started
        if outcome is None:
            return
        self._next = None
        if isinstance(outcome, Failure):
            raise outcome.error
        self._picture_cost.learn(min(self._spent, 0.04))
        if not outcome.camera.covers(prediction.camera):
            return
        if buffer is not self._front.buffer:
            self._leaving = self._front.picture
            self._changed_at = prediction.now
        self._front = _Coloured(buffer, outcome)

    def _job(
        self,
        buffer: IterationBuffer,
        prediction: CameraPrediction,
        lead: float,
        keep: list[Picture],
    ) -> Job[Picture]:
        """Colour the buffer as the view will be coloured in `lead` seconds."""
        view = prediction.camera_in(lead)
        reach = prediction.camera_over(0, _REACH, 0.005)
        colour = prediction.colour_in(lead)
        source = replace(buffer.source, colouring={**buffer.source.colouring, **prediction.shading})
        buffer = buffer._replace(source=source)
        return self._colourer.picture(buffer, view, reach, colour, prediction.bounds, keep)


def _jumps(before: dict[str, float], after: dict[str, float]) -> bool:
    """Whether the shading changes by so much in one frame that it cannot wait for a few more."""
    return any(
        abs(value - before.get(name, value)) > _SHADING_STEP * max(abs(value), 1e-4)
        for name, value in after.items()
    )


def _drifts(before: Colour | None, after: Colour, seconds: float) -> bool:
    """Whether the colours are the same, but for a slow shift."""
    if before is None or before.model_copy(update={"shift": after.shift}) != after:
        return False
    return abs(after.shift - before.shift) <= _DRIFT * min(seconds, _REACH)
