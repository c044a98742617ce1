"""The small pictures of a grid of scenes."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import moderngl
from PIL import Image

from visualiser.core import clock
from visualiser.core.colour.colours import Colours
from visualiser.core.geometry.camera import Size
from visualiser.core.runtime.tasks import Failure, Task
from visualiser.live.boundary import Boundary
from visualiser.live.display.likeness import fullness, look_of
from visualiser.live.display.offscreen import Offscreen
from visualiser.live.pacing.quality import PictureQuality
from visualiser.live.state_parts import Entry
from visualiser.live.storage.thumbnail_files import read_thumbnail, thumbnail_path, write_thumbnail
from visualiser.rendering.gl.gpu import Gpu
from visualiser.scene.layer_keys import Layers
from visualiser.scene.model import Scene

_FIRST_TURN_SECONDS = (
    0.45  # seconds that a thumbnail gets at first, so that a slow one holds no others up
)
_MOST_LOADING = 3
_FAINT = 0.1  # of the fullness that makes a good picture


class Thumbnail(NamedTuple):
    title: str
    texture: moderngl.Texture | None = None
    done: bool = False
    turns: int = 0  # that it has had at being drawn
    look: Colours | None = None  # once it has been drawn


class _Loaded(NamedTuple):
    scene: Scene
    path: Path | None  # where it is kept on disk
    image: Image.Image | None  # what was there


class Thumbnails:
    def __init__(
        self, gpu: Gpu, quality: PictureQuality, boundary: Boundary, cache: Path | None
    ) -> None:
        self._gpu = gpu
        self._boundary = boundary
        self._cache = cache
        self._offscreen = Offscreen(gpu, 2, quality)
        self._loading: dict[Entry, Task[_Loaded]] = {}
        self._loaded: dict[Entry, _Loaded] = {}
        self._made: dict[Entry, Thumbnail] = {}
        self._drawing: Entry | None = None
        self._turn_ends = 0.0
        self._size: Size = (0, 0)

    def of(self, entry: Entry) -> Thumbnail:
        return self._made.get(entry, Thumbnail(entry.name))

    def drop(self, entry: Entry) -> None:
        self._made.pop(entry, None)
        self._loaded.pop(entry, None)

    def clear(self) -> None:
        for task in self._loading.values():
            task.cancel()
        self._offscreen.release()
        self._loading = {}
        self._loaded = {}
        self._made = {}
        self._drawing = None

    def work(self, in_sight: Sequence[Entry], size: Size, gallery: bool) -> bool:
        """Work for one frame, and say whether there was anything to do.

        The `gallery`'s thumbnails have titles, and are kept on disk."""
        if size != self._size:
            self.clear()
            self._size = size
        wanted = [entry for entry in in_sight if not self.of(entry).done]
        self._load(wanted, gallery)
        waiting = [entry for entry in wanted if entry in self._loaded]
        if self._drawing not in waiting:
            self._offscreen.stop()
            self._drawing = min(waiting, key=lambda entry: self.of(entry).turns, default=None)
            if self._drawing:
                self._turn_ends = (
                    clock.now() + _FIRST_TURN_SECONDS * 4 ** self.of(self._drawing).turns
                )
        if self._drawing:
            self._draw(self._drawing)
        return bool(wanted)

    def _load(self, wanted: Sequence[Entry], gallery: bool) -> None:
        for entry in [entry for entry, task in self._loading.items() if task.done]:
            outcome = self._loading.pop(entry).outcome()
            if isinstance(outcome, Failure):
                self._fail(entry, outcome)
            else:
                self._take(entry, outcome, (gallery and outcome.scene.title) or entry.name)
        cache = self._cache if gallery else None
        for entry in wanted:
            begun = entry in self._made or entry in self._loading
            if not begun and len(self._loading) < _MOST_LOADING:
                self._loading[entry] = Task(partial(_load, entry, self._size, cache))

    def _take(self, entry: Entry, loaded: _Loaded, title: str) -> None:
        if loaded.image is None:
            self._loaded[entry] = loaded
            self._made[entry] = Thumbnail(title)
        else:
            self._made[entry] = Thumbnail(title, self._gpu.image(loaded.image), done=True)

    def _draw(self, entry: Entry) -> None:
        scene, path, _ = self._loaded[entry]
        done = self._offscreen.draw(scene, scene.still_time, self._size)
        if isinstance(done, Failure):
            self._fail(entry, done)
            return
        if done and path:
            Task(partial(write_thumbnail, path, self._offscreen.pixels()))
        title, texture, _, turns, _ = self._made[entry]
        over = clock.now() > self._turn_ends
        surface = self._offscreen.surface
        look = None
        if surface and (done or over or not texture):
            look = look_of(self._offscreen.pixels())
            # A blank draft would pass for the picture.
            texture = surface.texture if done or fullness(look) > _FAINT else texture
        self._made[entry] = Thumbnail(title, texture, done, turns + over, look if done else None)
        if over:
            self._drawing = None

    def _fail(self, entry: Entry, failure: Failure) -> None:
        self._made[entry] = Thumbnail(f"{entry.name} (cannot be drawn)", done=True)
        self._boundary.report("extra", f"The thumbnail of {entry.name or 'a variation'}", failure)


def light_scene_of(entry: Entry) -> Scene:
    return _lighter(entry.load())


def _lighter(scene: Any) -> Any:
    if not isinstance(scene, Scene):
        return scene
    layers = Layers((name, _lighter(layer)) for name, layer in scene.layers.items())
    return scene.model_copy(update={"fractal": scene.fractal.for_thumbnail(), "layers": layers})


def _load(entry: Entry, size: Size, cache: Path | None) -> _Loaded:
    scene = light_scene_of(entry)
    path = thumbnail_path(cache, scene, size) if cache else None
    return _Loaded(scene, path, read_thumbnail(path) if path else None)
