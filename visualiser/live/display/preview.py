"""The gallery's selected scene, playing."""

import math
from functools import partial

import moderngl

from visualiser.core.geometry.camera import Size
from visualiser.core.runtime.tasks import Failure, Task
from visualiser.live.display.offscreen import Offscreen
from visualiser.live.display.thumbnails import light_scene_of
from visualiser.live.state_parts import Entry
from visualiser.scene.model import Scene

_DWELL = 0.3  # seconds on a scene before it begins to move


class Preview:
    def __init__(self, offscreen: Offscreen) -> None:
        self._offscreen = offscreen
        self._entry: Entry | None = None
        self._since = 0.0
        self._loading: Task[Scene] | None = None

    def stop(self) -> None:
        self._offscreen.release()
        self._cancel_loading()
        self._entry = None

    def picture(self, entry: Entry, size: Size, now: float) -> moderngl.Texture | None:
        if entry != self._entry:
            self._offscreen.stop()
            self._entry, self._since = entry, now
            self._cancel_loading()
        if now - self._since < _DWELL:
            return None
        self._loading = self._loading or Task(partial(light_scene_of, entry))
        if not self._loading.done or isinstance(scene := self._loading.outcome(), Failure):
            return None
        time = (0.2 * scene.duration + now - self._since) % scene.duration
        if isinstance(self._offscreen.draw(scene, time, size), Failure):
            self._since = math.inf  # its thumbnail stays
        return self._offscreen.surface and self._offscreen.surface.texture

    def _cancel_loading(self) -> None:
        if self._loading:
            self._loading.cancel()
        self._loading = None
