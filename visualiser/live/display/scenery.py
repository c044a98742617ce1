"""All that the window shows of scenes: the present one, the last as it fades out, the one that is
cued, and a show's layers over all."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import moderngl

from visualiser.core.geometry.camera import Size
from visualiser.core.runtime.tasks import Failure, attempt
from visualiser.live.boundary import Boundary
from visualiser.live.display.driver import Driver
from visualiser.live.display.live_view import LiveView
from visualiser.live.display.scene_view import SceneView, Told
from visualiser.live.state import State
from visualiser.live.state_parts import Drawn
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.layers.compositor import Compositor, LayerImage
from visualiser.rendering.picture import Picture
from visualiser.scene.model import Scene

_LONGEST_FRAME = 0.1  # seconds
_UNSEEN_WEIGHT = 0.4  # of a cued scene, beside the one on the screen
_FAINT = 0.3  # the share below which the last scene leaves most of the time to the next
_FAINT_EVERY = 0.08  # seconds between its pictures then
_COARSEST_IN_A_FADE = 1 / 5  # of the pixels along a side; the other scene would leave a field none


@dataclass(frozen=True)
class _Playing:
    """A scene that goes on by itself, from where the session left it."""

    scene: Scene
    time: float  # for which it has played, with all its loops
    speed: float
    now: float
    driver: Driver

    def driven(self, state: State) -> tuple[Scene, float]:
        time = self.time + (state.now - self.now) * self.speed
        return self.driver.driven(self.scene, time if self.scene.loop else max(time, 0), state)


class Scenery:
    def __init__(self, gpu: Gpu, new_view: Callable[[], SceneView], boundary: Boundary) -> None:
        self._gpu = gpu
        self._boundary = boundary
        self._compositor = Compositor(gpu)
        self._view, self._last_view, self._show_view = new_view(), new_view(), new_view()
        self._cue_view = new_view()
        self._driver, self._cue_driver, self._show_driver = Driver(), Driver(), Driver()
        self._cued: Scene | None = None  # that the cue's view has
        self._cue_share = self._shown_cue_share = 0.0
        self._faded_from = 1.0  # the last scene's share, when its fade began
        self.cue_has_failed = False
        self.drawn: Drawn | None = None  # the present scene in the last frame, if it has drives
        self._playing: _Playing | None = None  # the present scene, as of the last frame
        self._outgoing: _Playing | moderngl.Texture | None = None  # a texture stands still
        self._outgoing_share = self._shown_share = 0.0
        self._given_layers: Scene | None = None  # the show's
        self._show_layers: Scene | None = None  # without those that have failed
        self._laid_layers: Scene | None = None  # on the screen
        self._chosen = ""
        self._size: Size = (1, 1)

    @property
    def scene(self) -> SceneView:
        return self._view

    @property
    def picture(self) -> Picture | None:
        """Of the fractal that the user steers."""
        view = self._view.view_of(self._chosen)
        return view.picture if view else None

    @property
    def is_layered(self) -> bool:
        views = (self._view, self._last_view, self._show_view, *self._cue_in_sight)
        return any(view.is_layered for view in views)

    @property
    def cue_is_ready(self) -> bool:
        return self._cued is not None and self._cue_view.ready

    @property
    def _cue_in_sight(self) -> list[SceneView]:
        return [self._cue_view] * bool(self._cue_share)

    @property
    def moving(self) -> bool:
        fading = self._outgoing is not None and (self._outgoing_share < 1 or self._last_view.moving)
        views = (self._view, self._show_view, *self._cue_in_sight)
        return fading or any(view.moving for view in views)

    @property
    def has_work(self) -> bool:
        """Whether it needs further frames, even though nothing moves."""
        drivers = (self._driver, self._cue_driver, self._show_driver)
        return (self._cued is not None and not self.cue_is_ready) or any(
            d.is_waiting for d in drivers
        )

    @property
    def overdue(self) -> bool:
        return any(view.overdue for view in self._live_views())

    @property
    def awaits_kernels(self) -> bool:
        return any(view.awaits_kernels for view in self._live_views())

    @property
    def settled(self) -> bool:
        """Whether every picture is the finished one."""
        return self._view.ready and all(view.settled for view in self._live_views())

    @property
    def differs_from_screen(self) -> bool:
        views = [self._view] * self._view.ready + [self._show_view] * bool(self._show_layers)
        views += [self._last_view] * isinstance(self._outgoing, _Playing)
        views += self._cue_in_sight
        fades = (self._shown_share, self._shown_cue_share) != (
            self._outgoing_share,
            self._cue_share,
        )
        edited = self._laid_layers is not self._show_layers
        return fades or edited or any(view.differs_from_screen for view in views)

    def begin_scene(self, state: State) -> None:
        """The state has another scene, which may be the one that was cued."""
        desk = state.desk
        was_cued = desk.entered == state.showing and self._cued is state.scene
        if was_cued and desk.was_faded and desk.cue:  # the two only change places
            self._end_fade()
            self._cued = desk.cue.scene
        else:
            share = self._cue_share if was_cued else 0.0
            self._cue_share -= share
            self._dissolve(cut=not state.presentation.transition, now=state.now)
            self._faded_from = 1 - share
            self._cued = None if was_cued else self._cued
        if was_cued:
            self._view, self._cue_view = self._cue_view, self._view
            self._driver, self._cue_driver = self._cue_driver, self._driver
            self._view.quality.weight, self._view.quality.may_slow = 1.0, True

    def _dissolve(self, cut: bool, now: float) -> None:
        """The last scene goes on playing until it has faded, unless it is `cut` off or had not
        faded in itself. Then a copy of the screen stays."""
        self._driver = Driver()
        if self._view.ready and (cut or self._outgoing):
            self._freeze(self._lay_scenes)
        elif self._view.ready and self._playing:
            self._view, self._last_view = self._last_view, self._view
            # Its clock has stood still for as long as the gallery was open.
            since = max(self._playing.now, now - _LONGEST_FRAME)
            self._outgoing = replace(self._playing, now=since)
        self._view.forget()
        self._show_layers = self._given_layers  # one that has failed is tried again
        self._outgoing_share = 1.0

    def forget(self) -> None:
        self._end_fade()
        self._view.forget()
        self._show_view.forget()

    def stop(self) -> None:
        for view in (self._view, self._last_view, self._cue_view, self._show_view):
            view.stop()

    def jumped(self) -> None:
        for view in self._view.live_views():
            view.jumped()

    def update(self, state: State) -> Failure | None:
        last_size = self._size
        size = self._size = state.picture_size
        now = state.now
        self._chosen = state.chosen
        speed = state.speed * (not state.paused)
        self._playing = _Playing(state.scene, state.time, speed, now, self._driver)
        self._outgoing_share = self._faded_from * state.outgoing_share if self._outgoing else 0.0
        if not self._outgoing_share:
            self._end_fade()
        last = self._outgoing
        is_playing = isinstance(last, _Playing)
        is_mixed = is_playing or bool(state.desk.cue_share)
        for view in (self._view, self._last_view, self._cue_view):
            view.quality.least_field_detail = _COARSEST_IN_A_FADE if is_mixed else 0.0
        is_due = self._outgoing_share > _FAINT or now - self._last_view.updated_at > _FAINT_EVERY
        if isinstance(last, _Playing) and (is_due or size != last_size):
            failure = attempt(lambda: self._last_view.update(*last.driven(state), size, now))
            if failure:
                self._freeze(self._lay_outgoing)
                self._outgoing_share = state.outgoing_share if self._outgoing else 0.0
        self._update_cue(state)
        scene, time = self._driver.driven(state.scene, state.time, state)
        self.drawn = Drawn(scene, time, now) if scene.has_drives else None
        if failure := self._view.update(scene, time, size, now):
            return failure
        self._update_show_layers(state, Told(self._view, scene, time, state.age))
        return None

    def _update_cue(self, state: State) -> None:
        """Unseen, it is drawn only until it has a first picture."""
        view, cue = self._cue_view, state.desk.cue
        if (cue and cue.scene) is not self._cued:
            view.release(surfaces=False)
            self._cued, self._cue_driver = cue and cue.scene, Driver()
        self._cue_share = state.desk.cue_share if view.ready else 0.0
        self.cue_has_failed = False
        if cue is None or (view.ready and not self._cue_share):
            view.stop()
            self._cue_driver.is_waiting = False
            return
        view.quality.weight = 1.0 if self._cue_share else _UNSEEN_WEIGHT
        view.quality.may_slow = bool(self._cue_share)
        driven = partial(self._cue_driver.driven, cue.scene, cue.time, state)
        if failure := attempt(lambda: view.update(*driven(), self._size, state.now)):
            self._boundary.report("other", f"The cued scene {cue.entry.name}", failure)
            self._cue_share, self.cue_has_failed = 0.0, True
        if not view.ready:  # its beats are counted from when it is first seen
            return
        self._cue_driver = self._cue_driver if self._cue_share or cue.time else Driver()

    def _update_show_layers(self, state: State, told: Told) -> None:
        """One that fails is left out until the next scene. It is no fault of the present one's."""
        view = self._show_view
        if state.presentation.layers is not self._given_layers:
            self._show_layers = self._given_layers = state.presentation.layers
        scene = self._show_layers
        if scene is None:
            view.forget()
            return
        driven = partial(self._show_driver.driven, scene, state.now, state)
        view.failed_layer = ""
        if failure := attempt(lambda: view.update(*driven(), self._size, state.now, told)):
            self._boundary.report("show layer", "The show", failure)
            name = view.failed_layer
            self._show_layers = scene.pinned(f"layers.{name}.opacity", 0.0) if name else None

    def present(self, target: moderngl.Framebuffer, size: Size) -> None:
        self._lay_scenes(target, size)
        self._laid_layers = self._show_layers
        if self._show_layers:
            self._compositor.lay(self._show_view.images(size), target, size)

    def _lay_scenes(self, target: moderngl.Framebuffer, size: Size) -> None:
        self._shown_share = self._outgoing_share
        images = self._view.images(size) if self._view.ready else []
        self._shown_cue_share = self._cue_share
        if images and self._cue_share and (cued := self._cue_view.image(size)):
            images = [*images, cued._replace(blend="fade", opacity=self._cue_share)]
        if outgoing := self._outgoing_image(size):
            fading = outgoing._replace(blend="fade", opacity=self._outgoing_share)
            images = [*images, fading] if images and self._outgoing_share < 1 else [outgoing]
        if not images:
            target.clear(0, 0, 0, 1)
        self._compositor.lay(images, target, size)

    def _lay_outgoing(self, target: moderngl.Framebuffer, size: Size) -> None:
        target.clear(0, 0, 0, 1)
        image = self._outgoing_image(size)
        self._compositor.lay([image] if image else [], target, size)

    def _freeze(self, lay: Callable[[moderngl.Framebuffer, Size], None]) -> None:
        """What `lay` draws is what fades out from now on."""
        surface = self._gpu.encoded_surface(self._size)
        # What cannot be shown any more is no fault of the next scene's.
        failure = attempt(lay, surface.target, self._size)
        self._end_fade()
        self._outgoing = None if failure else surface.texture

    def _outgoing_image(self, size: Size) -> LayerImage | None:
        if isinstance(self._outgoing, _Playing):
            return self._last_view.image(size)
        return self._outgoing and LayerImage.filling(self._outgoing, (0, 0, *size), opaque=True)

    def _end_fade(self) -> None:
        if isinstance(self._outgoing, _Playing):
            self._last_view.release(surfaces=False)  # fresh ones would hold up the next fade
        self._outgoing = None
        self._outgoing_share = 0.0

    def _live_views(self) -> list[LiveView]:
        views = (self._view, self._show_view, *self._cue_in_sight)
        return [each for view in views for each in view.live_views()]
