"""Setting up a live session, running it and taking it down."""

import json
import math
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from visualiser.core.camera import Size
from visualiser.core.checks import (
    DEFAULT_SAMPLES,
    DEFAULT_SIZE,
    checked_number,
    checked_samples,
    checked_size,
)
from visualiser.core.files import check_writable, writing
from visualiser.live.loop import Loop
from visualiser.live.screen import Screen, headless_screen
from visualiser.live.script import Script
from visualiser.live.state import State
from visualiser.live.stats import Stats
from visualiser.scene.loading import Source, built_in_scenes, load_scene
from visualiser.scene.model import Scene


@dataclass(frozen=True)
class Session:
    """What the user asked for, not yet checked. With no scene it is the tour."""

    scene: Source | None
    settings: Mapping[str, Any] | None = None
    size: Size | str = DEFAULT_SIZE
    samples: int = DEFAULT_SAMPLES
    fullscreen: bool = False
    speed: float = 1.0
    headless: bool = False
    script: Path | None = None
    quit_after: float | None = None
    stats: Path | None = None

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
        playlist, index = self._playlist()
        samples, speed = checked_samples(self.samples), checked_number("speed", self.speed, 0, 1e7)
        with (
            ThreadPoolExecutor(1, "fractal") as worker,
            ThreadPoolExecutor(1, "background") as background,
            self._screen() as screen,
            _brisk_threads(),
        ):
            state = State(
                tuple(playlist),
                index,
                playlist[index],
                screen.size,
                touring=self.scene is None,
                fullscreen=self.fullscreen,
            )
            yield Loop(screen, state, script, stats, worker, background, samples, speed)

    def _playlist(self) -> tuple[list[Scene], int]:
        """The chosen scene among the built-in ones, so that there is always a next."""
        names = list(built_in_scenes())
        if self.scene is None:
            return [load_scene(name, self.settings) for name in names], 0
        chosen = load_scene(self.scene, self.settings)
        others = [load_scene(name) for name in names if name != self.scene]
        index = names.index(self.scene) if self.scene in names else 0
        return [*others[:index], chosen, *others[index:]], index

    def _screen(self) -> AbstractContextManager[Screen]:
        if self.headless:
            return headless_screen(checked_size(self.size))
        from visualiser.live.window import open_window  # only a window needs pygame

        return open_window(checked_size(self.size))


@contextmanager
def _brisk_threads() -> Iterator[None]:
    """numba compiles in Python, and would hold the GIL for 5 ms each time that the loop asked."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(0.0001)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)
