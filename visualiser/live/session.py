"""Setting up a live session, running it and taking it down."""

import gc
import math
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from visualiser.core import limits
from visualiser.core.errors import InputError, InputWarning, VisualiserError
from visualiser.core.geometry.camera import Size
from visualiser.core.home import Home
from visualiser.core.parameters.checks import (
    DEFAULT_SAMPLES,
    DEFAULT_SIZE,
    checked_number,
    checked_samples,
    checked_size,
)
from visualiser.core.runtime.signals import uninterrupted
from visualiser.live.actions.table import ACTIONS, BINDINGS
from visualiser.live.boundary import Boundary
from visualiser.live.display.offscreen import Offscreen
from visualiser.live.display.presenter import Presenter
from visualiser.live.display.scene_view import SceneView
from visualiser.live.display.scenery import Scenery
from visualiser.live.input.bindings import Keys, bound_keys
from visualiser.live.input.script import Script
from visualiser.live.interface.overlay import Overlay
from visualiser.live.interface.status import Status
from visualiser.live.interface.widgets import Widgets
from visualiser.live.loop import Loop
from visualiser.live.pacing.frame_limiter import FrameLimiter
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.pacing.quality import PictureQuality, QualityController
from visualiser.live.screens.headless import headless_screen
from visualiser.live.screens.screen import Screen
from visualiser.live.services.autopilot import Autopilot
from visualiser.live.services.clean_picture import CleanPicture
from visualiser.live.services.clipboard import Clipboard
from visualiser.live.services.controllers import Controllers
from visualiser.live.services.listening import Listening
from visualiser.live.services.minibrot_finder import MinibrotFinder
from visualiser.live.services.opener import Opener
from visualiser.live.services.osc import Remote
from visualiser.live.services.reloading import Reloader
from visualiser.live.services.saver import Saver
from visualiser.live.services.service import Service
from visualiser.live.services.takes import TakeRecorder
from visualiser.live.services.tour import Tour
from visualiser.live.services.warning_notices import WarningNotices
from visualiser.live.state import State
from visualiser.live.state_parts import Entry
from visualiser.live.storage.last_state import read_last_scene, write_last_scene
from visualiser.live.storage.library import built_in_entries, playlist_around
from visualiser.live.storage.settings import keys_in, settings_text
from visualiser.live.storage.slot_files import read_slots
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.gl.precompiler import Precompiler
from visualiser.scene.drives.music import Sound, input_named
from visualiser.scene.files.loading import Source


@dataclass(frozen=True)
class Session:
    """What the user asked for, not yet checked. With no scene it is the tour."""

    scene: Source | None
    settings: Mapping[str, Any] | None = None
    entry: str | None = None
    size: Size | str = DEFAULT_SIZE
    samples: int = DEFAULT_SAMPLES
    fullscreen: bool = False
    speed: float = 1.0
    headless: bool = False
    script: Path | None = None
    quit_after: float | None = None
    output_dir: Path = Path()
    resume: bool = False
    kiosk: bool = False
    display: int | None = None
    fps: float | None = None
    osc: str | None = None
    audio: str | None = None
    react: bool = True
    midi: str | None = None
    clean: bool = False
    min_rows: int | None = None

    unattended: ClassVar = False

    def run(self) -> FrameTimes:
        """Run until the user, the script or the time limit ends the session."""
        script = Script.read(self.script, ACTIONS) if self.script else Script()
        if self.quit_after is not None:
            seconds = checked_number("quit-after", self.quit_after, 0, 1e9)
        else:  # with no screen, nobody but the script could end it
            seconds = script.end if self.script and self.headless else math.inf
        times = FrameTimes()
        # Ctrl+C is the ordinary way to stop it from a terminal.
        with (
            suppress(KeyboardInterrupt),
            closing(Precompiler(lambda: times.frames > 0)) as precompiler,
            self.loop(self._screen(), script, times) as loop,
        ):
            with uninterrupted():  # a library that is stopped while it loads may crash
                loop.widgets.warm_up(loop.state)
            loop.screen.gpu.inspector = precompiler.inspect
            loop.run(seconds)
        return times

    @contextmanager
    def loop(
        self, opening: AbstractContextManager[Screen], script: Script, times: FrameTimes
    ) -> Iterator[Loop]:
        """Build the loop. The screen is opened only after the user's input has been checked."""
        home = Home()
        samples = checked_samples(self.samples)
        fps = None if self.fps is None else checked_number("fps", self.fps, 1, limits.FRAME_RATE)
        min_rows = checked_number("min-rows", self.min_rows or 0, 0, limits.PICTURE_SIDE)
        state = self._first_state(home)
        with ExitStack() as stack:
            remote = [Remote(self.osc)] if self.osc else []
            for each in remote:
                stack.callback(each.listener.close)
            controllers = Controllers(self.midi)
            stack.callback(controllers.close, state)
            listening = Listening(self._sound_of(state), self._device, self.unattended)
            stack.callback(listening.close, state)
            screen = stack.enter_context(opening)
            if self.fullscreen:  # at once, so that no small window shows first
                screen.arrange(replace(state, size=screen.size))
            stack.enter_context(_tuned_interpreter())
            gpu = screen.gpu
            boundary = Boundary(self._tell)
            quality = QualityController(min_rows)
            view = Scenery(gpu, lambda: SceneView(gpu, samples, PictureQuality(quality)), boundary)
            unseen = Offscreen(gpu, samples, PictureQuality(quality))
            cache = None if self.kiosk else home.cache
            widgets = stack.enter_context(closing(Widgets(screen, quality, boundary, cache)))
            overlay = stack.enter_context(closing(Overlay(screen, Status(boundary), times)))
            services = [
                Opener([home.scenes, self.output_dir]),
                Clipboard(screen),
                Saver(home, self.output_dir, state.slots, unseen, boundary),
                listening,
                TakeRecorder(self.output_dir, boundary),
                *self._scene_changers(gpu, quality, boundary),
                Autopilot(gpu, view),
                MinibrotFinder(boundary),
                *remote,
                controllers,
                *([CleanPicture()] if self.clean else []),
            ]
            limiter = FrameLimiter(screen, fps)
            presenter = Presenter(
                screen, view, [widgets, overlay], times, boundary, quality, limiter
            )
            loop = Loop(
                state=replace(state, size=screen.size),
                screen=screen,
                script=script,
                services=services,
                widgets=widgets,
                overlay=overlay,
                view=view,
                presenter=presenter,
                boundary=boundary,
                times=times,
            )
            stack.callback(self._close, loop, home)
            yield loop

    def _close(self, loop: Loop, home: Home) -> None:
        """Even after Ctrl+C, a take is saved and the last state is kept."""
        loop.view.stop()
        for service in loop.services:
            service.close(loop.state)
        if not self.kiosk and not self.unattended:
            with suppress(VisualiserError):  # a home that cannot be written is no reason to fail
                write_last_scene(home, loop.state.scene_to_save)
        loop.boundary.settle(loop.state)

    @property
    def _device(self) -> str | None:
        """The live input's name, if there is to be one."""
        return None if self.audio is None else input_named(self.audio)

    @property
    def _settings(self) -> Mapping[str, Any] | None:
        """With the file of sound, by which a scene's beats and bars are timed."""
        if self.audio is None or not isinstance(self.settings or {}, Mapping):
            return self.settings
        file = "" if self._device is not None else self.audio
        return {**(self.settings or {}), "sound.file": file}

    def _sound_of(self, state: State) -> Callable[[], Sound]:
        """What gives the sound that goes on through all scenes."""
        sound = state.scene.sound if self.audio else Sound()
        return lambda: sound

    def _keys(self) -> Keys:
        return users_keys()

    def _tell(self, failure: str, scene: str) -> None:
        warnings.warn(failure, InputWarning, stacklevel=1)

    def _first_state(self, home: Home) -> State:
        playlist, index = self._playlist(home)
        reacts = bool(self.audio and self.react)
        state = State.starting(playlist, index, checked_size(self.size), self._keys(), reacts)
        state = replace(state, clean=self.clean, flash_limited=self.unattended)
        slots, faults = read_slots(home)
        speed = checked_number("speed", self.speed, 0, 1e7)
        state = replace(
            state, slots=slots, speed=speed, fullscreen=self.fullscreen, kiosk=self.kiosk
        )
        if self.resume:
            state = replace(state, time=state.scene.still_time)
        return state.with_notice(faults[0]) if faults else state

    def _playlist(self, home: Home) -> tuple[tuple[Entry, ...], int]:
        if self.resume and self.scene is not None:
            raise InputError("--resume returns to the last scene, so it takes no other.")
        if self.resume:
            return playlist_around(read_last_scene(home), self._settings)
        if self.scene is None:
            return tuple(built_in_entries(self._settings)), 0
        return playlist_around(self.scene, self._settings, self.entry)

    def _scene_changers(
        self, gpu: Gpu, quality: QualityController, boundary: Boundary
    ) -> list[Service]:
        """What changes the scene besides the user."""
        if self.scene is not None or self.resume:
            return [Reloader(boundary), WarningNotices()]
        boundary.skipping = tour = Tour()
        return [Reloader(boundary), WarningNotices(), tour]

    def _screen(self) -> AbstractContextManager[Screen]:
        if self.headless:
            return headless_screen(checked_size(self.size))
        from visualiser.live.screens.window import open_window  # only a window needs pygame

        awake = self.unattended or self.kiosk
        return open_window(checked_size(self.size), self.display, awake=awake)


def users_keys() -> Keys:
    home = Home()
    return keys_in(home, settings_text(home), partial(bound_keys, BINDINGS))


@contextmanager
def _tuned_interpreter() -> Iterator[None]:
    """Switch threads sooner, and collect garbage less often.

    numba loads and compiles in Python. It would hold the GIL for 5 ms each time that the loop
    asked, and full collections of its many objects would each take several frames."""
    interval = sys.getswitchinterval()
    thresholds = gc.get_threshold()
    sys.setswitchinterval(0.0001)
    gc.set_threshold(*thresholds[:2], 200)
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(interval)
        gc.set_threshold(*thresholds)
