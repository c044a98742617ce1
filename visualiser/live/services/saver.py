"""What actions ask for that reaches outside the state: files, the clipboard, the gallery's list."""

import io
import warnings
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from visualiser import formats
from visualiser.core.camera import Size
from visualiser.core.errors import InputError, InputWarning, VisualiserError
from visualiser.core.files import write_new
from visualiser.core.toml import parse_toml
from visualiser.export.png import write_png
from visualiser.live.actions.edits import changed
from visualiser.live.display.thumbnails import Darkroom
from visualiser.live.input.events import Drop, Event
from visualiser.live.screens.screen import Screen
from visualiser.live.services.service import Service
from visualiser.live.services.takes import Take
from visualiser.live.state import Choices, Entry, Slots, State
from visualiser.live.storage.home import Home
from visualiser.live.storage.library import entries_of, first_readable, users_entries
from visualiser.scene.building import build_scene
from visualiser.scene.model import Scene
from visualiser.scene.saving import scene_text

_SLICE = 0.008  # seconds of each frame, for a picture that is being saved


class Errands(Service):
    """Slow ones run in the background. Each ends in a notice, and none in an exception."""

    def __init__(
        self, screen: Screen, home: Home, output: Path, darkroom: Darkroom, background: Executor
    ) -> None:
        self._screen, self._home, self._output = screen, home, output
        self._darkroom, self._background = darkroom, background
        self._running: deque[Future[str]] = deque()
        self._pictures: deque[tuple[Scene, Size]] = deque()
        self._kept: Slots | None = None
        self._take: Take | None = None

    @property
    def busy(self) -> bool:
        return bool(self._running or self._pictures or self._take)

    def handle(self, state: State, event: Event) -> State:
        if not isinstance(event, Drop) or state.kiosk:
            return state
        try:
            if formats.is_palette(event.path):
                return changed(state, {"colour.palette": str(event.path)}).telling(event.path.name)
            entries = entries_of(event.path)
        except InputError as error:
            return state.telling(str(error))
        place = state.index + 1
        playlist = (*state.playlist[:place], *entries, *state.playlist[place:])
        return replace(state, playlist=playlist, choices=None, touched_at=state.now).opening(
            entries[first_readable(entries)]
        )

    def update(self, state: State) -> State:
        for errand in state.errands:
            try:
                state = self._run(errand, replace(state, errands=()))
            except VisualiserError as error:
                state = replace(state, errands=()).telling(str(error))
        if self._kept is not None and state.slots != self._kept:
            self._later(partial(self._home.keep, self._kept, state.slots))
        self._kept = state.slots
        state = self._record(state)
        if self._pictures:
            self._develop()
        while self._running and self._running[0].done():
            notice = self._running.popleft().result()
            state = state.telling(notice) if notice else state
        return state

    def _run(self, errand: str, state: State) -> State:
        match errand:
            case "gallery":
                users = (
                    ()
                    if state.kiosk
                    else users_entries([self._home.scenes, self._output], state.playlist)
                )
                return replace(state, choices=Choices((*state.playlist, *users), state.index))
            case "save-picture":
                self._pictures.append((state.scene_to_save, state.size))
                return state.telling("Saving…")
            case "save-scene":
                self._later(partial(self._save_scene, state.scene_to_save))
            case "copy":
                self._screen.clipboard = scene_text(state.scene_to_save)
                return state.telling("Copied the scene")
            case "paste":
                try:
                    scene = build_scene(parse_toml(self._screen.clipboard))
                except InputError as error:
                    raise InputError(f"The clipboard holds no scene: {error}") from None
                return state.opening(Entry.of(scene))
        return state

    def _record(self, state: State) -> State:
        if "take" in state.opened and not state.quitting:
            self._take = self._take or Take()
            self._take.note(state)
        elif self._take:
            self._later(partial(self._take.save, self._output))
            self._take = None
        return state

    def _develop(self) -> None:
        scene, size = self._pictures[0]
        try:
            if not self._darkroom.develop(scene, scene.still_time, size, _SLICE):
                return
            self._later(partial(self._save_picture, scene, self._darkroom.pixels()))
        except VisualiserError as error:
            self._later(partial(str, error))
        self._pictures.popleft()
        self._darkroom.begin()

    def _save_picture(self, scene: Scene, pixels: NDArray[np.uint8]) -> str:
        file = io.BytesIO()
        write_png(file, pixels, scene)
        return f"Saved {write_new(self._output, scene.title, '.png', file.getvalue())}"

    def _save_scene(self, scene: Scene) -> str:
        return f"Saved {write_new(self._output, scene.title, '.toml', scene_text(scene).encode())}"

    def _later(self, work: Callable[[], str | None]) -> None:
        def told() -> str:
            try:
                return work() or ""
            except VisualiserError as error:
                warnings.warn(str(error), InputWarning, stacklevel=1)  # the screen may be unseen
                return str(error)

        self._running.append(self._background.submit(told))
