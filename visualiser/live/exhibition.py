"""A session that runs a show, and keeps a log of it."""

import logging
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import ClassVar

from visualiser.core.errors import PluginError, VisualiserError
from visualiser.core.home import Home
from visualiser.fractals.shared.plugins import load_file
from visualiser.live.boundary import Boundary, log
from visualiser.live.display.offscreen import Offscreen
from visualiser.live.input.bindings import Keys
from visualiser.live.input.script import Script
from visualiser.live.loop import Loop
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.pacing.quality import PictureQuality, QualityController
from visualiser.live.screens.screen import Screen
from visualiser.live.services.heartbeat import Heartbeat
from visualiser.live.services.last_error import LastError
from visualiser.live.services.rehearsal import Rehearsal
from visualiser.live.services.service import Service
from visualiser.live.services.show_files import ShowFiles
from visualiser.live.services.show_runner import ShowRunner, playlist_of
from visualiser.live.session import Session
from visualiser.live.state import State
from visualiser.live.state_parts import Entry
from visualiser.live.supervisor import Link, Restart
from visualiser.rendering.gl.gpu import Gpu
from visualiser.scene.drives.music import Sound
from visualiser.scene.shows.show import Show

LOG_BYTES = 2**20
_OLD_LOGS = 3


@dataclass(frozen=True)
class Exhibition(Session):
    """A session whose `scene` names a show."""

    log: Path | None = None
    link: Link | None = None  # to a supervisor
    plugins: Sequence[str] | None = None  # files

    unattended: ClassVar = True

    def run(self) -> FrameTimes:
        """Whatever keeps the wall dark is logged, since nobody may be at the terminal."""
        try:
            return super().run()
        except Exception as error:
            with _logging(self.log or Home().log, self._last_error, to_terminal=False):
                known = isinstance(error, VisualiserError)
                log.error("The show cannot go on: %s", error, exc_info=not known)
            if self.link:
                self.link.send({"last_error": self._last_error.text})
            raise

    @contextmanager
    def loop(
        self, opening: AbstractContextManager[Screen], script: Script, times: FrameTimes
    ) -> Iterator[Loop]:
        with _logging(self.log or Home().log, self._last_error):
            if reason := self._restart.reason:
                scene = self._restart.scene
                message = f"The show is started again: at {scene or 'its start'} {reason}."
                log.error("%s", message, extra={"cause": scene})
            self._load_plugins()
            self._files.loaded.log_errors()
            try:
                with super().loop(opening, script, times) as loop:
                    if self.link:
                        gpu = loop.screen.gpu
                        beat = Heartbeat(self.link, gpu, times, loop.boundary, self._last_error)
                        loop.services = [*loop.services, beat]
                    yield loop
            finally:
                log.info("The show ends.")

    def _load_plugins(self) -> None:
        """One that fails is left out, and so are the scenes that need it."""
        for path in self.plugins or ():
            try:
                if path in self._restart.fatal_plugins:
                    raise PluginError(f"plugin {path}: it crashed or hung as it was loaded.")
                if self.link:
                    self.link.send({"loading": path})
                load_file(path)
            except PluginError as error:
                log.error("Left out: %s", error)
            if self.link:
                self.link.send({"loading": None})

    @property
    def _restart(self) -> Restart:
        return self.link.restart if self.link else Restart()

    @cached_property
    def _last_error(self) -> LastError:
        return LastError()

    @cached_property
    def _files(self) -> ShowFiles:
        nobody_there = self.kiosk or bool(self._restart.reason)
        settings = {**({"react": self.react} if self.audio else {}), **(self._settings or {})}
        return ShowFiles(str(self.scene), settings, Home(), lenient=nobody_there)

    @cached_property
    def _first_round(self) -> Show:
        return self._files.loaded.show.round(random.getrandbits(32), after=self._restart.scene)

    def _playlist(self, home: Home) -> tuple[tuple[Entry, ...], int]:
        playlist = playlist_of(self._first_round)
        place = 0 if self._first_round.shuffle else self._restart.place + 1
        return playlist, place % len(playlist)

    def _sound_of(self, state: State) -> Callable[[], Sound]:
        return lambda: self._files.loaded.show.sound

    def _keys(self) -> Keys:
        return self._files.loaded.keys

    def _scene_changers(
        self, gpu: Gpu, quality: QualityController, boundary: Boundary
    ) -> list[Service]:
        rehearsal = Rehearsal(Offscreen(gpu, 1, PictureQuality(quality)))
        boundary.skipping = runner = ShowRunner(
            self._files, self._first_round, rehearsal, boundary, self._last_error, self.speed
        )
        return [runner]

    def _tell(self, failure: str, scene: str) -> None:
        log.error("%s", failure, extra={"cause": scene})


@contextmanager
def _logging(path: Path, last_error: LastError, to_terminal: bool = True) -> Iterator[None]:
    """Everything goes to the file, and what has gone wrong also to stderr."""
    handlers: list[logging.Handler] = [logging.StreamHandler(), last_error]
    handlers[0].setLevel(logging.WARNING if to_terminal else logging.CRITICAL)
    log.setLevel(logging.INFO)
    for handler in handlers:
        log.addHandler(handler)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handlers.append(
            _Log(
                path, maxBytes=LOG_BYTES, backupCount=_OLD_LOGS, encoding="utf-8", errors="replace"
            )
        )
        handlers[-1].setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        log.addHandler(handlers[-1])
    except OSError as error:
        log.warning("%s cannot be written, so there is no log: %s.", path, error.strerror)
    try:
        yield
    finally:
        for handler in handlers:
            log.removeHandler(handler)
            with suppress(OSError):
                handler.close()


class _Log(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """On a full disk the line is lost, in silence, and the show goes on."""
