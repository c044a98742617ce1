"""Reading a file again when it has been saved."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from stat import S_ISDIR
from typing import Generic, TypeVar

from visualiser.core.errors import InputError
from visualiser.core.files import noting_reads
from visualiser.core.runtime.tasks import Failure, Task
from visualiser.live.boundary import Boundary
from visualiser.live.services.service import Service
from visualiser.live.state import State
from visualiser.live.state_parts import Entry
from visualiser.scene.layer_keys import split_key
from visualiser.scene.model import Scene

T = TypeVar("T")

_EVERY = 0.15  # seconds between looks


class FileWatcher(Generic[T]):
    """Loads files again when they change. A change counts once it has stayed for two looks, so that
    no editor is caught half way. Polling, unlike a notification, works on a network's disks."""

    def __init__(self, paths: Sequence[Path], load: Callable[[], T]) -> None:
        self._paths = paths
        self._load = load
        self._listings: dict[Path, tuple[int, frozenset[str]]] = {}  # each folder's time and names
        self._seen = self._loaded = self._signature()
        self._looked_at = 0.0
        self._loading: Task[T] | None = None

    def poll(self, now: float) -> T | Failure | None:
        """What the file now holds, if that is new."""
        if self._loading and self._loading.done:
            loading = self._loading
            self._loading = None
            return loading.outcome()
        if now - self._looked_at >= _EVERY and not self._loading:
            last = self._seen
            self._seen = self._signature()
            self._looked_at = now
            if last == self._seen != self._loaded:
                self._loaded = self._seen
                self._loading = Task(self._load)
        return None

    def follow(self, paths: Sequence[Path], as_loaded: bool = False) -> None:
        """Watch these paths from now on. A new one may have changed unseen, so it loads again,
        unless they count `as_loaded`."""
        changed = list(paths) != list(self._paths)
        self._paths = paths
        if changed and as_loaded:
            self._seen = self._loaded = self._signature()

    def cancel(self) -> None:
        if self._loading:
            self._loading.cancel()

    def _signature(self) -> object:
        stamps = []
        for path in self._paths:
            with suppress(OSError, ValueError):
                stamps.append((path, self._stamp_of(path)))
        return stamps

    def _stamp_of(self, path: Path) -> object:
        """A folder changes when a file comes or goes, but not when a heartbeat is rewritten."""
        status = path.stat()
        if not S_ISDIR(status.st_mode):
            return status.st_mtime_ns, status.st_size, status.st_ino
        listed_at, names = self._listings.get(path, (None, frozenset()))
        if listed_at != status.st_mtime_ns:
            names = frozenset(each.name for each in path.iterdir() if each.name[0] != ".")
            self._listings[path] = status.st_mtime_ns, names
        return names


class Reloader(Service):
    """The open scene follows its file. The time stays, and so does a view that the user steered."""

    def __init__(self, boundary: Boundary) -> None:
        self._boundary = boundary
        self._entry: Entry | None = None
        self._watch: FileWatcher[Scene] | None = None
        self._finding: Task[Scene] | None = None  # the files that its layers and its sound name

    def update(self, state: State) -> State:
        if state.entry is not self._entry:
            self.close(state)
            self._entry = state.entry
            path = state.entry.path
            self._watch = None
            if path:
                self._watch = watch = FileWatcher([path], lambda: _load(state.entry, watch))
                if state.scene.layers or state.scene.sound.file:
                    self._finding = Task(partial(_load, state.entry, watch))
        scene = self._watch.poll(state.now) if self._watch else None
        if isinstance(scene, Failure):
            if isinstance(scene.error, InputError):  # a mistake in the file is no failure of ours
                return replace(state, fault=str(scene.error))
            self._boundary.report("other", "Reloading", scene)
            return state
        if scene is None:
            return state
        scene = state.as_opened(scene)
        if scene.fractal.kind != state.scene.fractal.kind:
            begun = state.with_new_scene(state.entry, scene)
            return replace(begun, time=state.time, paused=state.paused)
        shown = scene
        for key in ("view", *(f"layers.{name}.view" for name in scene.layers)):
            own, opened, new = (
                _view_at(each, key) for each in (state.scene, state.original, scene)
            )
            if own != opened == new and own and new:
                shown = shown.with_part_of(state.scene, key)
        state = replace(state, original=scene, scene=shown, fault="", frames=None)
        return state.with_notice("Reloaded")

    def close(self, state: State) -> None:
        if self._watch:
            self._watch.cancel()
        if self._finding:
            self._finding.cancel()


def _load(entry: Entry, watch: FileWatcher[Scene]) -> Scene:
    """From now on all the files that it reads are watched, also those that it misses."""
    with noting_reads() as paths:
        try:
            return entry.load()
        finally:
            watch.follow(sorted(paths | {entry.path} if entry.path else paths), as_loaded=True)


def _view_at(scene: Scene, key: str) -> object:
    name, _ = split_key(key)
    owner = scene.layers.get(name) if name else scene
    return owner.view if isinstance(owner, Scene) else None
