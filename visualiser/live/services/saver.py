"""Saving pictures, scenes and slots, without holding a frame up."""

import io
from collections import deque
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from visualiser.core.files import write_new
from visualiser.core.geometry.camera import Size
from visualiser.core.home import Home
from visualiser.core.runtime.tasks import Failure
from visualiser.export.png import write_png
from visualiser.live.actions.edits import with_views_of
from visualiser.live.boundary import Boundary
from visualiser.live.display.offscreen import Offscreen
from visualiser.live.services.service import Service
from visualiser.live.services.write_queue import WriteQueue
from visualiser.live.state import Request, State
from visualiser.live.state_parts import Slots
from visualiser.live.storage.slot_files import write_slots
from visualiser.scene.files.saving import scene_text
from visualiser.scene.model import Scene
from visualiser.scene.performing import Performance


class Saver(Service):
    def __init__(
        self, home: Home, output: Path, slots: Slots, offscreen: Offscreen, boundary: Boundary
    ) -> None:
        self._home = home
        self._output = output
        self._slots = slots  # as they were last written
        self._offscreen = offscreen
        self._boundary = boundary
        self._writes = WriteQueue(boundary)
        self._pictures: deque[tuple[Scene, Scene, float, Size]] = deque()  # still to be drawn

    @property
    def unsaved(self) -> bool:
        return bool(self._writes or self._pictures)

    def serve(self, state: State, request: Request) -> State:
        if request == "save-scene":
            self._writes.add(partial(self._write_scene, state.scene_to_save))
        elif request == "save-with-flight":
            flown = with_views_of(state.scene_to_save, state.original)
            self._writes.add(partial(self._write_scene, flown))
        elif request == "save-picture":
            seen = state.scene_as_seen.given()
            self._pictures.append((seen, *Performance(seen).at(seen.still_time), state.size))
            return state.with_notice("Saving…")
        return state

    def update(self, state: State) -> State:
        self._note_slots(state)
        if self._pictures:
            self._draw_picture()
        return self._writes.update(state)

    def close(self, state: State) -> None:
        self._offscreen.release()
        self._note_slots(state)
        self._writes.finish(state)

    def _note_slots(self, state: State) -> None:
        if state.slots != self._slots:
            self._writes.add(partial(write_slots, self._home, self._slots, state.slots))
            self._slots = state.slots

    def _draw_picture(self) -> None:
        scene, shown, time, size = self._pictures[0]
        done = self._offscreen.draw(shown, time, size)
        if not done:
            return
        if isinstance(done, Failure):
            self._boundary.report("other", "Saving", done)
        else:
            self._writes.add(partial(self._write_picture, scene, self._offscreen.pixels()))
        self._pictures.popleft()
        self._offscreen.release()

    def _write_picture(self, scene: Scene, pixels: NDArray[np.uint8]) -> str:
        file = io.BytesIO()
        write_png(file, pixels, scene)
        return f"Saved {write_new(self._output, scene.title, '.png', file.getvalue())}"

    def _write_scene(self, scene: Scene) -> str:
        return f"Saved {write_new(self._output, scene.title, '.toml', scene_text(scene).encode())}"
