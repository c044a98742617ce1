"""Pictures besides the one on the screen: thumbnails, the inset and saved PNGs."""

import hashlib
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from visualiser.core.camera import Size
from visualiser.core.errors import VisualiserError
from visualiser.core.files import writing
from visualiser.live.display.live_view import LiveView
from visualiser.live.display.pace import Budget
from visualiser.live.state import Entry
from visualiser.rendering.gpu import Gpu, Surface
from visualiser.rendering.renderer import Renderer
from visualiser.scene.model import Scene
from visualiser.scene.saving import scene_text

_TURN = 0.45  # seconds that a thumbnail gets at first, so that a slow one holds no others up
_MOST_CACHED = 600  # thumbnails


class Darkroom:
    """Develops one picture at a time into a texture, a little in each frame."""

    def __init__(self, gpu: Gpu, worker: Executor, samples: int) -> None:
        self._gpu, self._worker, self._samples = gpu, worker, samples
        self.surface: Surface | None = None  # the best picture so far

    def begin(self) -> None:
        self._view.forget()
        self.surface = None

    def develop(self, scene: Scene, at: float, size: Size, seconds: float) -> bool:
        """Says whether the picture is exact."""
        view = self._view
        view.update(scene, at, size, Budget(seconds, seconds))
        if view.camera and (view.differs_from_screen() or self.surface is None):
            self.surface = self._gpu.surface(size, "f1", reuse=self.surface, smooth=True)
            view.present(self.surface.target, size)
        return view.settled

    def pixels(self) -> NDArray[np.uint8]:
        assert self.surface is not None
        return self._gpu.read_pixels(self.surface.target, self.surface.size)

    @cached_property
    def _view(self) -> LiveView:
        return LiveView(Renderer(self._gpu), self._worker, self._samples, fades=False)


class Thumbnail(NamedTuple):
    title: str
    texture: moderngl.Texture | None = None
    done: bool = False
    turns: int = 0  # that it has had at being developed


class _Found(NamedTuple):
    scene: Scene
    path: Path
    cached: Image.Image | None


class Thumbnails:
    """Those that are in sight come first. The gallery's are kept on disk, by their scene's text."""

    def __init__(self, gpu: Gpu, worker: Executor, cache: Path | None) -> None:
        self._gpu, self._worker, self._cache = gpu, worker, cache
        self._darkroom = Darkroom(gpu, worker, samples=2)
        self._found: dict[Entry, Future[_Found]] = {}
        self._made: dict[Entry, Thumbnail] = {}
        self._developing: Entry | None = None
        self._turn_ends, self._titled = 0.0, True
        self._size: Size = (0, 0)

    def of(self, entry: Entry) -> Thumbnail:
        return self._made.get(entry, Thumbnail(entry.name))

    def clear(self) -> None:
        for found in self._found.values():
            found.cancel()
        self._found, self._made, self._developing = {}, {}, None

    def work(self, entries: Sequence[Entry], size: Size, keep: bool, seconds: float) -> bool:
        """Says whether there was anything left to do."""
        if size != self._size:
            self.clear()
            self._size = size
        self._titled, deadline = keep, time.perf_counter() + seconds
        wanted = [entry for entry in entries if not self.of(entry).done]
        for entry in wanted:
            if entry not in self._found:
                self._found[entry] = self._worker.submit(self._find, entry, size, keep)
        for entry in wanted:
            if (
                self._found[entry].done()
                and entry not in self._made
                and time.perf_counter() < deadline
            ):
                self._guarded(entry, self._take)
        waiting = [entry for entry in wanted if entry in self._made and not self._made[entry].done]
        if waiting and self._developing not in waiting:
            self._developing = min(waiting, key=lambda entry: self._made[entry].turns)
            self._turn_ends = time.perf_counter() + _TURN * 4 ** self._made[self._developing].turns
            self._darkroom.begin()
        if waiting and self._developing:
            self._guarded(self._developing, lambda entry: self._develop(entry, keep, seconds))
        return bool(wanted)

    def _guarded(self, entry: Entry, work: Callable[[Entry], Thumbnail]) -> None:
        try:
            self._made[entry] = work(entry)
        except VisualiserError:
            self._made[entry] = Thumbnail(f"{entry.name} (cannot be drawn)", done=True)

    def _find(self, entry: Entry, size: Size, keep: bool) -> _Found:
        scene = entry.load()
        name = hashlib.sha256(
            f"{version('fractal-visualiser')} {size} {scene_text(scene)}".encode()
        )
        path = (self._cache or Path()) / "thumbnails" / f"{name.hexdigest()[:24]}.png"
        if keep and self._cache:
            with suppress(OSError, SyntaxError), Image.open(path) as image:
                return _Found(
                    scene, path, image.convert("RGBA").transpose(Image.Transpose.FLIP_TOP_BOTTOM)
                )
        return _Found(scene, path, None)

    def _take(self, entry: Entry) -> Thumbnail:
        scene, _, cached = self._found[entry].result()
        title = (self._titled and scene.title) or entry.name
        if cached is None:
            return Thumbnail(title)
        texture = self._gpu.texture(cached.size, 4, "f1", smooth=True)
        texture.write(cached.tobytes())
        return Thumbnail(title, texture, done=True)

    def _develop(self, entry: Entry, keep: bool, seconds: float) -> Thumbnail:
        scene, path, _ = self._found[entry].result()
        done = self._darkroom.develop(scene, scene.still_time, self._size, seconds)
        if done and keep and self._cache:
            self._worker.submit(_store, path, self._darkroom.pixels())
        surface, (title, texture, _, turns) = self._darkroom.surface, self._made[entry]
        over = surface is not None and time.perf_counter() > self._turn_ends
        self._developing = None if over else entry
        shown = surface.texture if surface and (done or over or not texture) else texture
        return Thumbnail(title, shown, done, turns + over)


def _store(path: Path, pixels: NDArray[np.uint8]) -> None:
    with suppress(VisualiserError, OSError):  # a cache is a convenience
        with writing(path) as file:
            Image.fromarray(pixels).save(file, "PNG", compress_level=1)
        for old in sorted(path.parent.glob("*.png"), key=lambda each: each.stat().st_mtime)[
            :-_MOST_CACHED
        ]:
            old.unlink()
