"""Keeping a picture on the screen without ever waiting for one.

In each frame the view notes what has changed, takes the mode that `modes.py` gives for that, and
works on a picture for its part of the frame. One that is late is stood in for by the last,
reprojected. At rest the picture is refined until it is exact, and then nothing is done.
"""

import math
from dataclasses import dataclass, replace

from visualiser.core import clock
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.native.kernels import compiling_afresh
from visualiser.core.runtime.tasks import Failure, attempt
from visualiser.live.display.buffer_pictures import Shown
from visualiser.live.display.buffer_stack import BufferStack
from visualiser.live.display.changes import SETTLE, VIEWPOINT_KEYS, Changes, Wanted, subject_of
from visualiser.live.display.modes import Situation, mode_for
from visualiser.live.display.reprojection import Reprojector
from visualiser.live.pacing.budget import Budget
from visualiser.live.pacing.cancel_policy import CancelPolicy
from visualiser.live.pacing.quality import PictureQuality
from visualiser.rendering.jobs import Runner
from visualiser.rendering.layers.compositor import LayerImage
from visualiser.rendering.picture import Picture
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Mode, Quality, Shot
from visualiser.scene.model import Scene

_FIRST_ALLOWANCE = 0.04
_SLOW_ALLOWANCE = 0.16  # for a picture that reprojection can stand in for meanwhile
_LATE_IN_A_ROW = 3
_LONGEST_FADE = 0.2
_WIDEST = 1.25  # a wide draft's sides, as a multiple of the screen's
_FRAMES_JUDGED = 30  # for the sharpness of buffers, which swings as one follows another
_CYCLING = 3  # frames in a row in which only the colours change


@dataclass(frozen=True)
class _Order:
    """A picture that has been asked for."""

    runner: Runner[Picture]
    wanted: Wanted
    mode: Mode
    placed_at: float
    fades_in: bool
    refines: bool


class LiveView:
    def __init__(
        self, renderer: Renderer, samples: int, quality: PictureQuality, fades: bool = True
    ) -> None:
        self._renderer = renderer
        self._samples = samples
        self._quality = quality
        self._fades = fades
        self._buffers = BufferStack(renderer)
        self._reprojector = Reprojector(renderer.gpu)
        self._order: _Order | None = None
        self._shown: tuple[object, ...] = ()
        self._updated_at = self._delivered_at = 0.0
        self._latency = self._fade = 0.0  # seconds
        self.forget()

    def forget(self) -> None:
        """Another scene begins."""
        self._changes = Changes()
        self.stop()
        self._buffers.clear()
        self._cancel_policy = CancelPolicy()
        self._on_buffers = False
        self._buffers_detail = 1.0  # the share of the rows that they have given of late
        # A software GL pays for every pass, and a graphics card mostly for the CPU's part.
        self._quality.reset(1.5 * self._samples**2 if self._renderer.gpu.software else 1.5)
        self.camera: Camera | None = None  # of the last update, once a picture has told the bounds
        self.picture: Picture | None = None
        self._earlier: Picture | None = None
        self._earlier_share: float | None = None  # from the buffers; else it fades by the clock
        self._delivered: _Order | None = None
        self._late = 0  # frames missed by late drafts in a row; a grainy one counts as late

    def stop(self) -> None:
        """Give up the picture that is being drawn."""
        self._cancel()
        self._buffers.stop()
        self._changes.moving = False

    def jumped(self) -> None:
        """The scene or its time has been changed, other than by the clock or by steering."""
        self._cancel_policy.jumped(clock.now())

    @property
    def moving(self) -> bool:
        """Whether the last update found anything changed."""
        return self._changes.moving

    @property
    def overdue(self) -> bool:
        """Whether things move, and the last update ran out of time for their picture."""
        return self.moving and self._order is not None

    @property
    def awaits_kernels(self) -> bool:
        """Whether a software GL is drawing marks or densities slowly, as on a first run."""
        slow_way = (
            self.picture and self.picture.parts and not (self.picture.encoded or self._shows_field)
        )
        return bool(slow_way) and self._renderer.gpu.software and compiling_afresh()

    @property
    def settled(self) -> bool:
        """Whether the picture is the finished frame."""
        order = self._delivered
        if order is None or self.picture is None or order.wanted != self._changes.wanted:
            return False
        return self.picture.exact and (order.mode is Mode.FINISHED or self._samples == 1)

    def update(self, scene: Scene, at: float, size: Size, now: float) -> Failure | None:
        """Work on the picture for one frame. `now` is on the clock that moved the camera."""
        with self._quality.controller.turn_of(self._quality) as budget:
            failure = attempt(self._update, scene, at, size, budget, now)
        if failure:
            self.stop()
        elif self._quality.controller.least_detail and self.moving and self.picture and self.camera:
            self._note_sharpness(self.picture.detail_in(self.camera))
        return failure

    def differs_from_screen(self) -> bool:
        return self._shown != (self.picture, self._screen_camera, self._fading())

    def images(self, size: Size, fading: bool = True) -> list[LayerImage]:
        """The picture as the screen's camera sees it, and if it is `fading` the last one too."""
        seen = self._screen_camera
        picture = self.picture
        fade = self._fading()
        self._shown = (picture, seen, fade)
        if picture is None or seen is None:
            return []
        camera = replace(seen, size=size)
        fade *= fading and not picture.colour.is_clear
        earlier = self._earlier
        earlier = earlier if earlier and (fade or not picture.camera.covers(camera)) else None
        images = self._reprojector.images(camera, picture, (earlier, fade) if earlier else None)
        self._shown = () if self._reprojector.made_do else self._shown
        return images

    def _update(
        self, scene: Scene, at: float, size: Size, budget: Budget, now: float
    ) -> Failure | None:
        started = clock.now()
        self._note_changes(scene, at, size, now)
        budget = budget.less(clock.now() - started)
        situation = self._situation(scene, at, budget, started)
        mode = mode_for(situation)
        prediction = self._changes.prediction
        if mode is Mode.AHEAD and prediction:
            self._cancel()
            self._show(self._buffers.follow(prediction, budget))
            return None
        self._buffers.stop()
        if prediction and self._on_buffers and (self.moving or self._buffers.fading):
            self._show(self._buffers.shown(prediction, budget))
        # An urgent picture is wanted in this frame, rather than over several.
        urgent = self.moving if situation.resting else not situation.late
        if self._order is None and not self.settled:
            quality = self._quality_for(mode, situation, urgent, budget, size)
            wide = self._wide_camera() if mode is Mode.WIDE_DRAFT else None
            self._place(Shot(scene, at, size, self._samples, mode, quality, wide), urgent)
        self._updated_at = clock.now()
        if self._order is None:
            self._buffers_can_serve(budget)  # so that they are ready for the next move
            return None
        # A picture that is nearly in is worth a late frame.
        seconds = budget.most + 0.1 * budget.longest if urgent else budget.usual
        picture = self._order.runner.advance(clock.now() + seconds)
        if not isinstance(picture, Picture):
            return picture
        self._receive(picture, self._order)
        self._learn(picture, situation.resting, urgent, budget, size)
        if prediction is None or picture.bounds != prediction.bounds:
            self.camera = scene.camera(at, size, picture.bounds)
        return None

    def _note_sharpness(self, detail: float) -> None:
        """Longer frames make a draft sharper, but not buffers, which go at the camera's pace."""
        if self._on_buffers:
            self._buffers_detail += (detail - self._buffers_detail) / _FRAMES_JUDGED
        else:
            self._quality.controller.shown(detail)

    def _note_changes(self, scene: Scene, at: float, size: Size, now: float) -> None:
        """Note what has changed, and cancel work that is now out of date."""
        changes = self._changes
        bounds = self.picture.bounds if self.picture else None
        changes.follow(scene, at, size, bounds, now, keeps=self._recolours_samples)
        self.camera = changes.wanted.camera if changes.wanted else None
        if changes.reshaped:
            self._buffers.clear()
            self._on_buffers = False
        order = self._order
        if order is None or order.placed_at >= changes.moved_at:
            return
        times = order.placed_at, changes.moved_at, clock.now()
        if order.refines or self._cancel_policy.gives_up(*times):
            self._cancel()

    def _situation(self, scene: Scene, at: float, budget: Budget, now: float) -> Situation:
        changes = self._changes
        first = self.picture is None
        resting = now - changes.moved_at > SETTLE and not first
        has_morphed = now - changes.morphed_at < SETTLE
        if first:
            morphing = subject_of(scene, at) != subject_of(scene, at + SETTLE)
        else:
            morphing = changes.morphed_at == changes.moved_at
        return Situation(
            first=first,
            resting=resting,
            morphing=morphing,
            grainy=bool(self.picture and self.picture.grainy),
            costly_field=not (resting or has_morphed) and self._buffers_can_serve(budget),
            finished_fits=self._quality.finished_fits,
            late=not (has_morphed or changes.recolourings) and self._late >= _LATE_IN_A_ROW,
        )

    def _quality_for(
        self, mode: Mode, situation: Situation, urgent: bool, budget: Budget, size: Size
    ) -> Quality:
        if situation.first:
            return self._quality.for_draft(_FIRST_ALLOWANCE, budget, size)
        allowance = self._quality.allowance if urgent else _SLOW_ALLOWANCE
        if situation.resting or mode in (Mode.FINISHED, Mode.WIDE_DRAFT):
            return Quality(allowance)
        return self._quality.for_draft(allowance, budget, size)

    def _learn(
        self, picture: Picture, resting: bool, urgent: bool, budget: Budget, size: Size
    ) -> None:
        if picture.grainy:  # with more time, a draft would have more points
            self._late = _LATE_IN_A_ROW
        elif not resting:
            # A draft in the background is larger and shares the cores, so it is allowed longer.
            late = picture.share == 1 and self._latency > budget.most * (1.1 if urgent else 1.8)
            missed = math.ceil(self._latency / budget.most) - 1
            self._late = self._late + missed if late else 0
        if urgent and not resting:
            self._quality.learn(self._latency, picture, budget, size)

    @property
    def _shows_field(self) -> bool:
        return self._on_buffers or bool(self.picture and self.picture.buffer)

    @property
    def _recolours_samples(self) -> bool:
        """A field's samples are kept, so it takes new colours without losing any quality.

        But a software GL has no time for all of them in frame after frame."""
        whole = self.picture is not None and self.picture.share > 0.99
        cycling = self._changes.recolourings >= _CYCLING and self._renderer.gpu.software
        return self._shows_field and not (cycling and whole)

    def _buffers_can_serve(self, budget: Budget) -> bool:
        """Whether the figure is a field too costly for every frame, with a buffer to begin on."""
        prediction = self._changes.prediction
        wanted = self._changes.wanted
        if prediction is None or self.picture is None or wanted is None:
            return False
        # A software GL pays more for colouring and presenting a draft than for most fields.
        cost = self._renderer.fields.iterator.cost.seconds * math.prod(wanted.size)
        worth = (0.2 if self._renderer.gpu.software else 0.8) * (0.6 if self._on_buffers else 1)
        if cost < worth * budget.usual:
            return False
        if self._quality.controller.wants_drafts(self._buffers_detail, cost):
            self._buffers.clear()
            self._on_buffers = False
            return False
        drawn = self._delivered
        if self.picture.buffer and drawn and drawn.wanted.subject == wanted.subject:
            self._buffers.adopt(self.picture.buffer, prediction)
        return bool(self._buffers)

    def _show(self, shown: Shown) -> None:
        self.picture, self._earlier, self._earlier_share = shown
        self._delivered = None
        self._on_buffers = True

    @property
    def _screen_camera(self) -> Camera | None:
        """The camera, but for its turn in space, which only a new picture can show."""
        if self.picture is None or self.camera is None:
            return None
        return replace(
            self.camera, **{name: getattr(self.picture.camera, name) for name in VIEWPOINT_KEYS}
        )

    def _place(self, shot: Shot, urgent: bool) -> None:
        wanted = self._changes.wanted
        assert wanted is not None
        shown = self.picture
        whole = shown and (shown.exact or (shown.encoded and shown.share == 1))
        if whole and shot.mode.is_draft and self._delivered and self._delivered.wanted == wanted:
            return  # the draft is all that it can be, and it is too soon to refine
        keep = [picture for picture in (shown, self._earlier) if picture]
        job = self._reprojector.ready_for(self._renderer.draw(shot, keep))
        self._order = _Order(
            Runner(job, background=shot.mode is Mode.WIDE_DRAFT),
            wanted,
            shot.mode,
            placed_at=clock.now(),
            fades_in=self._fades and not urgent,
            refines=not (shot.mode.is_draft or self.moving),
        )

    def _cancel(self) -> None:
        if self._order:
            self._order.runner.cancel()
        self._order = None

    def _receive(self, picture: Picture, order: _Order) -> None:
        self._renderer.gpu.finish()
        self._order = None
        if order.refines and not self._improves(picture, order):
            return
        self._delivered_at = clock.now()
        took = self._delivered_at - order.placed_at
        self._latency = self._latency if order.refines else took
        self._cancel_policy.delivered(self._latency)
        self._fade = min(took, _LONGEST_FADE) if order.placed_at + 0.02 < self._updated_at else 0.0
        self._earlier = self.picture if order.fades_in else None
        self._earlier_share = None
        self._on_buffers = False
        self.picture = picture
        self._delivered = order

    def _improves(self, picture: Picture, order: _Order) -> bool:
        """The first steps of refining can be coarser than what motion has left on the screen."""
        shown = self.picture
        if picture.exact or shown is None or shown.sampled:
            return True
        if self.camera and not shown.camera.covers(self.camera):  # as after a jump
            return True
        if self._on_buffers:
            return picture.share > shown.share
        return (
            not shown.encoded or self._delivered is None or self._delivered.wanted != order.wanted
        )

    def _fading(self) -> float:
        """The share of the earlier picture that is still in sight."""
        if self._earlier_share is not None:
            return self._earlier_share
        if not self._fade or self._earlier is None:
            return 0.0
        return max(1 - (clock.now() - self._delivered_at) / self._fade, 0.0)

    def _wide_camera(self) -> Camera | None:
        """A camera that takes in where the view will go while a slow draft is on the screen."""
        prediction = self._changes.prediction
        if prediction is None:
            return None
        seen = prediction.camera_over(0.8 * self._latency, 2.3 * self._latency, 0.01)
        width, height = (math.ceil(side * _WIDEST) for side in prediction.camera.size)
        scale = min(width / seen.size[0], height / seen.size[1], 1)
        seen = seen.scaled(scale) if scale < 1 else seen
        extra = ((seen.size[0] - width) // 2, (seen.size[1] - height) // 2)
        return seen.part(extra, (width, height))
