"""Keeping a picture on the screen without ever waiting for one.

While anything moves, the view asks for drafts that fit the time there is, and the last
one is reprojected until the next is in. At rest it has the picture refined until it is exact,
and then does nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import moderngl
import numpy as np

from visualiser.core import clock
from visualiser.core.camera import Camera, Size
from visualiser.core.tasks import Failure, attempt
from visualiser.live.display.pace import Budget, Pace
from visualiser.live.display.staleness import Patience
from visualiser.rendering.jobs import Runner
from visualiser.rendering.picture import Picture, present, present_outgoing
from visualiser.rendering.renderer import Renderer, Shot
from visualiser.scene.model import Scene
from visualiser.scene.sections import Colour

_SETTLE = 0.15  # seconds of stillness before refining starts
_FIRST_ALLOWANCE = 0.04
_SLOW_ALLOWANCE = 0.16  # for a picture that reprojection can stand in for meanwhile
_LONGEST_FADE = 0.2
_WIDEST_MARGIN = 0.6  # view units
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
        self.most_detail = 1.0  # of a draft
        self._outgoing: moderngl.Texture | None = None
        self.camera: Camera | None = None  # of the last update, once a picture has told the bounds
        self.picture: Picture | None = None
        self.moving = False  # whether the last update found anything changed
        self._pace = Pace()
        self._patience = Patience()
        self._earlier: Picture | None = None
        self._target: Target | None = None
        self._order: _Order | None = None
        self._delivered: _Order | None = None
        self._updated_at = self._moved_at = self._morphed_at = self._delivered_at = 0.0
        self._latency = self._fade = 0.0  # seconds
        self._shown: tuple[object, ...] = ()
        self._outgoing_share = 0.0

    def forget(self) -> None:
        """Another scene begins."""
        self.stop()
        self._patience = Patience()
        self.picture = self._earlier = self._delivered = self._target = None
        self.camera = None
        self._pace = Pace()

    def dissolve(self) -> None:
        """Keep what is on the screen to fade away from the next scene."""
        if self.camera:
            surface = self._renderer.gpu.surface(self.camera.size, "f1")
            self.present(surface.target, self.camera.size, self._outgoing_share)
            self._outgoing = surface.texture
        self.forget()

    def stop(self) -> None:
        """Give up the picture that is being drawn."""
        self._cancel()
        self.moving = False

    def jumped(self) -> None:
        """The scene or its time has been changed, other than by the clock or by steering."""
        self._patience.jumped(clock.now())

    @property
    def overdue(self) -> bool:
        """Things move, and the last update ran out of time for the picture that shows it."""
        return self.moving and self._order is not None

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

    def update(self, scene: Scene, at: float, size: Size, budget: Budget) -> Failure | None:
        """Work on the picture for one frame."""
        failure = attempt(self._update, scene, at, size, budget)
        if failure:
            self.stop()
        return failure

    def _update(self, scene: Scene, at: float, size: Size, budget: Budget) -> Failure | None:
        now = clock.now()
        instant = scene.at(at)
        last = self._target
        self.camera = scene.camera(at, size, self.picture.bounds) if self.picture else None
        turn = [scene.value(f"view.{name}", at) for name in _TURN]
        subject = (instant.fractal, instant.growth, instant.seed, turn)
        target = self._target = Target(subject, self.camera or size, instant.colour)
        if last and not isinstance(last.camera, Camera) and last.subject == subject:
            last = last._replace(camera=target.camera)  # learning where it is, is no move
        self.moving = last is not None and target != last
        if last and target[:2] != last[:2]:
            self._moved_at = now
            self._morphed_at = now if target.subject != last.subject else self._morphed_at
        order = self._order
        stale = order is not None and order.placed_at < self._moved_at
        # There is no use in refining what has gone.
        if (
            order
            and stale
            and (order.refines or self._patience.gives_up(order.placed_at, self._moved_at, now))
        ):
            self._cancel()
        morphing = now - self._morphed_at < _SETTLE
        resting = now - self._moved_at > _SETTLE and self.picture is not None
        if self._order is None and not self.settled:
            urgent = morphing or (resting and self.moving)
            allowance = self._pace.allowance if urgent else _SLOW_ALLOWANCE
            shot = Shot(
                scene,
                at,
                size,
                self._samples if resting else 1,
                allowance if self.picture else _FIRST_ALLOWANCE,
                1.0 if resting else min(self._pace.detail if morphing else 1.0, self.most_detail),
                None if morphing else self._margin(last, target, now - self._updated_at),
                draft=not resting,
            )
            self._place(shot, target, fades_in=self._fades and not urgent)
        self._updated_at = now
        if self._order is None:
            return None
        picture = self._order.runner.advance(now + (budget.most if morphing else budget.usual))
        if isinstance(picture, Picture):
            self._receive(picture, self._order)
            self.camera = scene.camera(at, size, picture.bounds)
            if morphing:
                self._pace.learn(self._latency, budget, size)
            return None
        return picture

    def differs_from_screen(self, outgoing_share: float = 0.0) -> bool:
        outgoing = self._outgoing and outgoing_share
        return self._shown != (self.picture, self._screen_camera, self._fading(), outgoing)

    def present(
        self, target: moderngl.Framebuffer, size: Size, outgoing_share: float = 0.0
    ) -> None:
        gpu = self._renderer.gpu
        seen = self._screen_camera
        fade = self._fading()
        self._outgoing = self._outgoing if outgoing_share else None
        self._outgoing_share = outgoing_share
        self._shown = (self.picture, seen, fade, self._outgoing and outgoing_share)
        if self.picture is None or seen is None:
            present_outgoing(gpu, target, size, self._outgoing)
            return
        camera = replace(seen, size=size)
        earlier = self._earlier if fade or not _covers(self.picture.camera, camera) else None
        outgoing = (self._outgoing, outgoing_share) if self._outgoing else None
        present(gpu, target, camera, self.picture, (earlier, fade) if earlier else None, outgoing)

    @property
    def _screen_camera(self) -> Camera | None:
        """The camera, but for its turn in space, which only a new picture can show."""
        if self.picture is None or self.camera is None:
            return None
        return replace(self.camera, **{name: getattr(self.picture.camera, name) for name in _TURN})

    def _place(self, shot: Shot, target: Target, fades_in: bool) -> None:
        done = self._delivered
        same = done is not None and (done.target, done.samples) == (target, shot.samples)
        if same and self.picture and self.picture.exact:
            return  # the draft is all that it can be, and it is too soon to refine
        keep = [picture for picture in (self.picture, self._earlier) if picture]
        runner = Runner(self._renderer.draw(shot, keep))
        self._order = _Order(runner, target, shot.samples, clock.now(), fades_in, not shot.draft)

    def _cancel(self) -> None:
        if self._order:
            self._order.runner.cancel()
        self._order = None

    def _receive(self, picture: Picture, order: _Order) -> None:
        self._renderer.gpu.context.finish()
        self._delivered_at = clock.now()
        took = self._delivered_at - order.placed_at
        self._latency = took if order.samples == 1 else self._latency
        self._patience.delivered(self._latency)
        slow = order.fades_in and order.placed_at < self._updated_at
        self._fade = min(took, _LONGEST_FADE) if slow else 0.0
        self._earlier = self.picture if order.fades_in else None
        self.picture = picture
        self._delivered = order
        self._order = None

    def _fading(self) -> float:
        if not self._fade or self._earlier is None:
            return 0.0
        return max(1 - (clock.now() - self._delivered_at) / self._fade, 0.0)

    def _margin(
        self, last: Target | None, target: Target, seconds: float
    ) -> Callable[[Camera], Camera] | None:
        """Widen a draft to take in where the view will have gone while it is on the screen."""
        before = last and last.camera
        camera = target.camera
        if not isinstance(before, Camera) or not isinstance(camera, Camera):
            return None
        if before == camera or before.size != camera.size or self._latency < seconds:
            return None
        corners = _corners(camera.size)
        step = camera.pixels_to_pixels(before) @ corners - corners[:2]
        drift = step * camera.pixel * (2.2 * self._latency / seconds)
        here = corners[:2] * camera.pixel - np.array([[camera.corner.real], [camera.corner.imag]])
        reach = np.hstack([here, here + np.clip(drift, -_WIDEST_MARGIN, _WIDEST_MARGIN)])
        low, high = reach.min(axis=1), reach.max(axis=1)
        middle = complex(*(low + high) / 2)
        wider = float(max((high - low) / np.ptp(here, axis=1)))
        return lambda aimed: aimed.panned(middle).zoomed(1 / wider)


def _corners(size: Size) -> np.typing.NDArray[np.float64]:
    width, height = size
    return np.array([[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]], float)


def _covers(wide: Camera, narrow: Camera) -> bool:
    seen = (narrow.pixels_to_pixels(wide) @ _corners(narrow.size)).T
    return bool(((seen > -0.5) & (seen < np.add(wide.size, 0.5))).all())
