"""Setting up a live session, running it and taking it down."""

import gc
import json
import math
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

from visualiser.core import limits
from visualiser.core.camera import Size
from visualiser.core.checks import (
    DEFAULT_SAMPLES,
    DEFAULT_SIZE,
    checked_number,
    checked_samples,
    checked_size,
)
from visualiser.core.errors import InputError, VisualiserError
from visualiser.core.files import check_writable, writing
from visualiser.live.display.frame_times import Stats
from visualiser.live.display.live_view import LiveView
from visualiser.live.display.thumbnails import Darkroom
from visualiser.live.input.script import Script
from visualiser.live.interface import Interface
from visualiser.live.interface.overlay import Overlay
from visualiser.live.interface.status import Status
from visualiser.live.loop import Loop
from visualiser.live.screens.screen import Screen, headless_screen
from visualiser.live.services.autopilot import Autopilot
from visualiser.live.services.osc import Remote
from visualiser.live.services.reloading import Reloader
from visualiser.live.services.saver import Errands
from visualiser.live.services.service import Service
from visualiser.live.services.tour import Tour
from visualiser.live.state import Entry, State
from visualiser.live.storage.home import Home
from visualiser.live.storage.library import built_in_entries, playlist_round
from visualiser.rendering.renderer import Renderer
from visualiser.scene.loading import Source, load_scene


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
    stats: Path | None = None
    output_dir: Path = Path()
    resume: bool = False
    kiosk: bool = False
    display: int | None = None
    fps: float = 60
    osc: str | None = None

    unattended: ClassVar = False

    def run(self, started_at: float) -> dict[str, float | None]:
        """Run until the user, the script or the time limit ends it. Gives its statistics."""
        script, stats = Script.read(self.script) if self.script else Script(), Stats(started_at)
        if self.stats:
            check_writable(self.stats)
        if self.quit_after is not None:
            seconds = checked_number("quit-after", self.quit_after, 0, 1e9)
        else:  # with no screen, nobody but the script could end it
            seconds = script.end if self.script and self.headless else math.inf
        # Ctrl+C is the ordinary way to stop it from a terminal.
        with suppress(KeyboardInterrupt), self.loop(script, stats) as loop:
            loop.run(seconds)
        summary = stats.summary()
        if self.stats:
            with writing(self.stats) as file:
                file.write(json.dumps(summary, indent=2).encode() + b"\n")
        return summary

    @contextmanager
    def loop(self, script: Script, stats: Stats) -> Iterator[Loop]:
        home, samples = Home(), checked_samples(self.samples)
        fps = checked_number("fps", self.fps, 1, limits.FRAME_RATE)
        with ExitStack() as stack:
            state = self._first_state(home)
            remote = [stack.enter_context(closing(Remote(self.osc)))] if self.osc else []
            worker, darkroom, background = (
                stack.enter_context(ThreadPoolExecutor(1, name))
                for name in ("fractal", "darkroom", "background")
            )
            screen = stack.enter_context(self._screen())
            stack.enter_context(_brisk_interpreter())
            gpu = screen.gpu
            interface = stack.enter_context(
                closing(Interface(screen, darkroom, None if self.kiosk else home.cache))
            )
            view, overlay = (
                LiveView(Renderer(gpu), worker, samples),
                Overlay(gpu, Status(darkroom)),
            )
            errands = Errands(
                screen, home, self.output_dir, Darkroom(gpu, darkroom, samples), background
            )
            guides = self._guides(overlay, Darkroom(gpu, darkroom, 1), background)
            services = [errands, *guides, Autopilot(gpu, view), *remote]
            loop = Loop(
                screen,
                replace(state, size=screen.size),
                view,
                overlay,
                interface,
                services,
                script,
                stats,
                fps,
            )
            try:
                yield loop
            finally:  # even after Ctrl+C, a take is saved and the last state is kept
                errands.update(replace(loop.state, quitting=True))
                if not self.kiosk and not self.unattended:
                    with suppress(
                        VisualiserError
                    ):  # a home that cannot be written is no reason to fail
                        home.keep_last(loop.state.scene_to_save)

    def _first_state(self, home: Home) -> State:
        playlist, index = self._playlist(home)
        state = State.starting(playlist, index, checked_size(self.size), home.keys())
        slots, faults = home.slots()
        speed = checked_number("speed", self.speed, 0, 1e7)
        state = replace(
            state, slots=slots, speed=speed, fullscreen=self.fullscreen, kiosk=self.kiosk
        )
        if self.resume:
            state = replace(state, time=state.scene.still_time)
        return state.telling(faults[0]) if faults else state

    def _playlist(self, home: Home) -> tuple[tuple[Entry, ...], int]:
        if self.resume and self.scene is not None:
            raise InputError("--resume returns to the last scene, so it takes no other.")
        if self.resume:
            return playlist_round(load_scene(home.last_scene()), self.settings)
        if self.scene is None:
            return tuple(built_in_entries(self.settings)), 0
        return playlist_round(self.scene, self.settings, self.entry)

    def _guides(self, overlay: Overlay, darkroom: Darkroom, background: Executor) -> list[Service]:
        """What changes the scene besides the user."""
        touring = self.scene is None and not self.resume
        return [Reloader(background), *([Tour()] if touring else [])]

    def _screen(self) -> AbstractContextManager[Screen]:
        if self.headless:
            return headless_screen(checked_size(self.size))
        from visualiser.live.screens.window import open_window  # only a window needs pygame

        return open_window(
            checked_size(self.size), self.display, awake=self.unattended or self.kiosk
        )


@contextmanager
def _brisk_interpreter() -> Iterator[None]:
    """numba loads and compiles in Python. It would hold the GIL for 5 ms each time that the loop
    asked, and its many objects would set off full collections that each take several frames."""
    interval, thresholds = sys.getswitchinterval(), gc.get_threshold()
    sys.setswitchinterval(0.0001)
    gc.set_threshold(*thresholds[:2], 200)
    try:
        yield
    finally:
        sys.setswitchinterval(interval)
        gc.set_threshold(*thresholds)
