"""Reading a file again when it has been saved."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Generic, TypeVar

from visualiser.core.errors import InputError
from visualiser.live.services.service import Service
from visualiser.live.state import Entry, State
from visualiser.scene.model import Scene

T = TypeVar("T")

_EVERY = 0.15  # seconds between looks


class Watch(Generic[T]):
    """A change counts once the file has stayed the same for two looks, so that no editor is caught
    half way. Looking, unlike a notification, also works on a network's disks."""

    def __init__(self, paths: Sequence[Path], load: Callable[[], T], background: Executor) -> None:
        self._paths, self._load, self._background = paths, load, background
        self._seen = self._loaded = self._signature()
        self._looked_at = 0.0
        self._loading: Future[T] | None = None

    def poll(self, now: float) -> T | None:
        """What the file now holds, if that is new. Raises InputError if it is broken."""
        if self._loading and self._loading.done():
            loading, self._loading = self._loading, None
            return loading.result()
        if now - self._looked_at >= _EVERY and not self._loading:
            last, self._seen, self._looked_at = self._seen, self._signature(), now
            if last == self._seen != self._loaded:
                self._loaded, self._loading = self._seen, self._background.submit(self._load)
        return None

    def _signature(self) -> object:
        stamps = []
        for path in self._paths:  # a folder changes when a file comes or goes
            with suppress(OSError, ValueError):
                status = path.stat()
                stamps.append((path, status.st_mtime_ns, status.st_size, status.st_ino))
        return stamps


class Reloader(Service):
    """The open scene follows its file. The time stays, and so does a view that the user steered."""

    def __init__(self, background: Executor) -> None:
        self._background = background
        self._entry: Entry | None = None
        self._watch: Watch[Scene] | None = None

    def update(self, state: State) -> State:
        if state.entry is not self._entry:
            self._entry, path = state.entry, state.entry.path
            self._watch = Watch([path], state.entry.load, self._background) if path else None
        try:
            scene = self._watch.poll(state.now) if self._watch else None
        except InputError as error:
            return replace(state, fault=str(error))
        if scene is None:
            return state
        if scene.fractal.kind != state.scene.fractal.kind:
            return replace(
                state.showing_of(state.entry, scene), time=state.time, paused=state.paused
            )
        unmoved = scene.with_part_of(state.original, "view").view == scene.view
        steered = unmoved and state.scene.view != state.original.view
        shown = scene.with_part_of(state.scene, "view") if steered else scene
        return replace(state, original=scene, scene=shown, fault="", frames=None).telling(
            "Reloaded"
        )
