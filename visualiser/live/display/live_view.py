"""Keeping a picture on the screen without ever waiting for one.

While anything moves, the view draws the exact frame if that fits the time, and else a draft. A
camera's way over a costly field is shown from buffers. A late picture is stood in for by the
last one, reprojected. At rest the picture is refined until it is exact, and then nothing is done.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import moderngl

from visualiser.core import clock
from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.native.kernels import compiling_afresh
from visualiser.core.runtime.tasks import Failure, attempt
from visualiser.live.display.buffer_pictures import Shown
from visualiser.live.display.buffer_stack import BufferStack
from visualiser.live.display.compositor import Compositor
from visualiser.live.pacing.camera_prediction import CameraPrediction
from visualiser.live.pacing.cancel_policy import CancelPolicy
from visualiser.live.pacing.quality import Budget, Pace
from visualiser.rendering.jobs import Runner
from visualiser.rendering.picture import Picture
from visualiser.rendering.renderer import Renderer, Shot
from visualiser.scene.model import Scene
from visualiser.scene.sections import Colour

_SETTLE = 0.15  # seconds of stillness before refining starts
_FIRST_ALLOWANCE = 0.04
_SLOW_ALLOWANCE = 0.16  # for a picture that reprojection can stand in for meanwhile
_LATE_IN_A_ROW = 3
_LONGEST_FADE = 0.2
_WIDEST = 1.25  # the sides of such a picture beside the screen's
_TURN = ("yaw", "pitch", "perspective")


class Target(NamedTuple):
    """What the screen should show now."""

    subject: object  # what no reprojection can follow: the fractal, its growth, its turn in space
    camera: Camera | Size  # only the size is known before the first picture
    colour: Colour


@dataclass(frozen=True)
class _Order:
    runner: Runner[Picture]
    target: Target
    samples: int
    placed_at: float
    fades_in: bool
    refines: bool


class LiveView:
    def __init__(self, renderer: Renderer, samples: int, fades: bool = True) -> None:
        self._renderer = renderer
        self._samples = samples
        self._fades = fades
        self._buffers = BufferStack(renderer)
        self._compositor = Compositor(renderer.gpu)
        self.most_detail = 1.0  # of a draft
        self.moving = False  # whether the last update found anything changed
        self._order: _Order | None = None
        self._outgoing: moderngl.Texture | None = None
        self._outgoing_share = 0.0
        self._shown: tuple[object, ...] = ()
        self._updated_at = self._moved_at = self._morphed_at = self._delivered_at = 0.0
        self._latency = self._fade = 0.0  # seconds
        self.forget()

    def forget(self) -> None:
        """Another scene begins."""
        self.stop()
        self._buffers.clear()
        self._patience = CancelPolicy()
        self._on_buffers = False
        # A software GL pays for every pass, and a graphics card mostly for the CPU's part.
        self._pace = Pace(1.5 * self._samples**2 if self._renderer.gpu.software else 1.5)
        self.camera: Camera | None = None  # of the last update, once a picture has told the bounds
        self.picture: Picture | None = None
        self._earlier: Picture | None = None
        self._earlier_share: float | None = None  # unless it fades out by the clock
        self._target: Target | None = None
        self._delivered: _Order | None = None
        self._prediction: CameraPrediction | None = None
        self._recolourings = 0  # frames in a row in which only the colours have changed
        self._late = 0  # frames that pictures in a row have missed, or would have if whole

    def dissolve(self) -> None:
        """Keep what is on the screen to fade away from the next scene."""
        if self.camera:
            surface = self._renderer.gpu.encoded_surface(self.camera.size)
            # What cannot be shown any more is no fault of the next scene's.
            failure = attempt(self.present, surface.target, self.camera.size, self._outgoing_share)
            self._outgoing = None if failure else surface.texture
        self.forget()

    def stop(self) -> None:
        """Give up the picture that is being drawn."""
        self._cancel()
        self._buffers.stop()
        self.moving = False

    def jumped(self) -> None:
        """The scene or its time has been changed, other than by the clock or by steering."""
        self._patience.jumped(clock.now())

    @property
    def overdue(self) -> bool:
        """Things move, and the last update ran out of time for the picture that shows it."""
        return self.moving and self._order is not None

    @property
    def awaits_kernels(self) -> bool:
        """On a first run a software GL draws marks and densities slowly, until then."""
        slow_way = self.picture and not (self.picture.encoded or self._shows_field)
        return bool(slow_way) and self._renderer.gpu.software and compiling_afresh()

    @property
    def settled(self) -> bool:
        """The exact picture is in."""
        order = self._delivered
        return (
            order is not None
            and (order.target, order.samples) == (self._target, self._samples)
            and self.picture is not None
            and self.picture.exact
        )

    def update(
        self, scene: Scene, at: float, size: Size, budget: Budget, now: float
    ) -> Failure | None:
        """Work on the picture for one frame. `now` is on the clock that moved the camera."""
        failure = attempt(self._update, scene, at, size, budget, now)
        if failure:
            self.stop()
        return failure

    def _update(
        self, scene: Scene, at: float, size: Size, budget: Budget, now: float
    ) -> Failure | None:
        started = clock.now()
        self._aim(scene, at, size, now)
        self._give_up_what_is_stale()
        morphing = started - self._morphed_at < _SETTLE
        resting = started - self._moved_at > _SETTLE and self.picture is not None
        budget = budget.less(clock.now() - started)
        if not (resting or morphing) and (prediction := self._prediction_over_buffers(budget)):
            self._cancel()
            self._show(self._buffers.follow(prediction, budget))
            return None
        self._buffers.stop()
        if self._prediction and self._on_buffers and (self.moving or self._buffers.fading):
            self._show(self._buffers.shown(self._prediction, budget))
        reprojectable = not (morphing or self._recolourings)
        urgent = self.moving if resting else not reprojectable or self._late < _LATE_IN_A_ROW
        if self._order is None and not self.settled:
            self._place(self._shot(scene, at, size, resting, urgent), self._fades and not urgent)
        self._updated_at = clock.now()
        order = self._order
        if order is None:
            self._prediction_over_buffers(budget)  # so that they are ready for the next move
            return None
        # A picture that is nearly in is worth a late frame.
        seconds = budget.most + 0.1 * budget.longest if urgent else budget.usual
        picture = order.runner.advance(clock.now() + seconds)
        if not isinstance(picture, Picture):
            return picture
        self._receive(picture, order)
        if picture.grainy:  # with more time, a draft would have more points
            self._late = _LATE_IN_A_ROW
        elif not resting:
            # A slow draft is wider, and shares the cores with more frames.
            late = picture.share == 1 and self._latency > budget.most * (1.1 if urgent else 1.8)
            missed = math.ceil(self._latency / budget.most) - 1
            self._late = self._late + missed if late else 0
        if urgent and not resting:
            self._pace.learn(self._latency, picture, budget, size)
        if self._prediction is None or picture.bounds != self._prediction.bounds:
            self.camera = scene.camera(at, size, picture.bounds)
        return None

    def _aim(self, scene: Scene, at: float, size: Size, now: float) -> None:
        """Work out what the screen should show, and note what has changed."""
        instant = scene.at(at)
        if self.picture:
            bounds = self.picture.bounds
            self.camera = scene.camera(at, size, bounds)
            follow = self._prediction.on_to if self._prediction else CameraPrediction
            self._prediction = follow(scene, at, self.camera, bounds, now)
        subject = _subject_of(scene, at)
        last = self._target
        target = self._target = Target(subject, self.camera or size, instant.colour)
        if last and not isinstance(last.camera, Camera) and last.subject == subject:
            last = last._replace(camera=target.camera)  # learning where it is, is no move
        self.moving = last is not None and target != last
        only_colours = last is not None and self.moving and target[:2] == last[:2]
        self._recolourings = self._recolourings + 1 if only_colours else 0
        if last is None or not self.moving:
            return
        if not (only_colours and self._recolours_samples):
            self._moved_at = clock.now()
        if subject != last.subject:
            self._morphed_at = self._moved_at
        if subject != last.subject or (self._prediction and _size_of(last.camera) != size):
            self._buffers.clear()
            self._on_buffers = False

    def _give_up_what_is_stale(self) -> None:
        order = self._order
        if order is None or order.placed_at >= self._moved_at:
            return
        # There is no use in refining what has gone.
        if order.refines or self._patience.gives_up(order.placed_at, self._moved_at, clock.now()):
            self._cancel()

    @property
    def _shows_field(self) -> bool:
        return self._on_buffers or bool(self.picture and self.picture.buffer)

    @property
    def _recolours_samples(self) -> bool:
        """A field's samples are kept, so it takes new colours without losing any quality.

        But a software GL has no time for all of them in frame after frame."""
        whole = self.picture is not None and self.picture.share > 0.99
        cycling = self._recolourings > _LATE_IN_A_ROW and self._renderer.gpu.software
        return self._shows_field and not (cycling and whole)

    def _prediction_over_buffers(self, budget: Budget) -> CameraPrediction | None:
        """None if the figure is no field, or one that can be iterated in every frame."""
        prediction = self._prediction
        if prediction is None or self.picture is None or self._target is None:
            return None
        # A software GL pays more for colouring and presenting a draft than for most fields.
        cost = self._renderer.fields.iterator.cost * math.prod(prediction.camera.size)
        worth = (0.2 if self._renderer.gpu.software else 0.8) * (0.6 if self._on_buffers else 1)
        if cost < worth * budget.usual:
            return None
        drawn = self._delivered
        if self.picture.buffer and drawn and drawn.target.subject == self._target.subject:
            self._buffers.adopt(self.picture.buffer, prediction)
        return prediction if self._buffers else None

    def _show(self, shown: Shown) -> None:
        self.picture, self._earlier, self._earlier_share = shown
        self._delivered = None
        self._on_buffers = True

    def _shot(self, scene: Scene, at: float, size: Size, resting: bool, urgent: bool) -> Shot:
        pace = self._pace
        allowance = pace.allowance if urgent else _SLOW_ALLOWANCE
        if self.picture is None:
            first = Shot(scene, at, size, 1, _FIRST_ALLOWANCE, draft=True, drafts_for=self._samples)
            return replace(
                first, fleeting=_subject_of(scene, at) != _subject_of(scene, at + _SETTLE)
            )
        # More points do more for a draft than finer cells would.
        if (resting and not self.picture.grainy) or (pace.exact and not resting):
            return Shot(scene, at, size, self._samples, allowance)
        draft = Shot(scene, at, size, 1, allowance, draft=True, drafts_for=self._samples)
        if not (urgent or resting):
            return replace(draft, widen=self._margin())
        detail = 1.0 if resting else min(pace.detail, self.most_detail)
        return replace(draft, detail=detail, fleeting=self._morphed_at == self._moved_at)

    def differs_from_screen(self, outgoing_share: float = 0.0) -> bool:
        outgoing = self._outgoing and outgoing_share
        return self._shown != (self.picture, self._screen_camera, self._fading(), outgoing)

    def present(
        self, target: moderngl.Framebuffer, size: Size, outgoing_share: float = 0.0
    ) -> None:
        seen = self._screen_camera
        fade = self._fading()
        self._outgoing = self._outgoing if outgoing_share else None
        self._outgoing_share = outgoing_share
        self._shown = (self.picture, seen, fade, self._outgoing and outgoing_share)
        if self.picture is None or seen is None:
            self._compositor.show_outgoing(target, size, self._outgoing)
            return
        camera = replace(seen, size=size)
        earlier = self._earlier
        earlier = earlier if earlier and (fade or not self.picture.camera.covers(camera)) else None
        outgoing = (self._outgoing, outgoing_share) if self._outgoing else None
        fading = (earlier, fade) if earlier else None
        if not self._compositor.show(target, camera, self.picture, fading, outgoing):
            self._shown = ()

    @property
    def _screen_camera(self) -> Camera | None:
        """The camera, but for its turn in space, which only a new picture can show."""
        if self.picture is None or self.camera is None:
            return None
        return replace(self.camera, **{name: getattr(self.picture.camera, name) for name in _TURN})

    def _place(self, shot: Shot, fades_in: bool) -> None:
        target = self._target
        assert target is not None
        done = self._delivered
        same = done is not None and done.target == target
        if same and shot.draft and self.picture and self._is_whole(self.picture):
            return  # the draft is all that it can be, and it is too soon to refine
        keep = [picture for picture in (self.picture, self._earlier) if picture]
        job = self._compositor.ready_for(self._renderer.draw(shot, keep))
        runner = Runner(job, background=shot.widen is not None)
        refines = not shot.draft and not self.moving
        self._order = _Order(runner, target, shot.samples, clock.now(), fades_in, refines)

    @staticmethod
    def _is_whole(picture: Picture) -> bool:
        return picture.exact or (picture.encoded and picture.share == 1)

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
        self._patience.delivered(self._latency)
        self._fade = min(took, _LONGEST_FADE) if order.placed_at + 0.02 < self._updated_at else 0.0
        self._earlier = self.picture if order.fades_in else None
        self._earlier_share = None
        self._on_buffers = False
        self.picture = picture
        self._delivered = order

    def _improves(self, picture: Picture, order: _Order) -> bool:
        """The first steps of refining can be coarser than what motion has left on the screen."""
        shown = self.picture
        if picture.exact or shown is None or shown.thickness < math.inf:
            return True
        if self.camera and not shown.camera.covers(self.camera):  # as after a jump
            return True
        if self._on_buffers:
            return picture.share > shown.share
        return (
            not shown.encoded or self._delivered is None or self._delivered.target != order.target
        )

    def _fading(self) -> float:
        if self._earlier_share is not None:
            return self._earlier_share
        if not self._fade or self._earlier is None:
            return 0.0
        return max(1 - (clock.now() - self._delivered_at) / self._fade, 0.0)

    def _margin(self) -> Callable[[Camera], Camera] | None:
        """Widen a slow draft to take in where the view will go while it is on the screen."""
        prediction = self._prediction
        if prediction is None:
            return None
        seen = prediction.camera_over(0.8 * self._latency, 2.3 * self._latency, 0.01)
        width, height = (math.ceil(side * _WIDEST) for side in prediction.camera.size)
        scale = min(width / seen.size[0], height / seen.size[1], 1)
        seen = seen.scaled(scale) if scale < 1 else seen
        extra = ((seen.size[0] - width) // 2, (seen.size[1] - height) // 2)
        return lambda _: seen.part(extra, (width, height))


def _subject_of(scene: Scene, at: float) -> object:
    instant = scene.at(at)
    turn = [scene.value(f"view.{name}", at) for name in _TURN]
    return instant.fractal, instant.growth, instant.seed, turn


def _size_of(camera: Camera | Size) -> Size:
    return camera.size if isinstance(camera, Camera) else camera
