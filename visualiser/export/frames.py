"""Recording a scene to a folder of numbered PNGs."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from visualiser.core.camera import Size
from visualiser.core.errors import InputError
from visualiser.core.files import check_writable, writing
from visualiser.core.kernels import CORES
from visualiser.export.png import write_png
from visualiser.rendering.context import screenless_context
from visualiser.rendering.gpu import Gpu
from visualiser.rendering.renderer import Renderer, Shot
from visualiser.scene.model import Scene

Progress = Callable[[int, int], object]  # frames written, and frames in all

_NOT_FOLDERS = {".mp4", ".webm", ".mov", ".gif", ".mkv", ".avi", ".png"}
_WRITERS = min(CORES, 4)


@dataclass(frozen=True)
class Film:
    scene: Scene
    size: Size
    samples: int
    fps: float
    duration: float  # the scene's timeline is stretched to this

    @property
    def length(self) -> int:
        """Every frame n whose time n / fps lies before the end."""
        return max(math.ceil(round(self.duration * self.fps, 6)), 1)

    def shot(self, number: int) -> Shot:
        time = number / self.fps * (self.scene.duration / self.duration)
        return Shot(self.scene, time, self.size, self.samples)

    def numbers(self, start: int | None, stop: int | None) -> range:
        chosen = range(start or 0, self.length if stop is None else min(stop, self.length))
        if not chosen or chosen.start < 0:
            raise InputError(
                f"frames: {start or 0}:{'' if stop is None else stop} holds none of this"
                f" recording's frames, which are 0:{self.length}."
            )
        return chosen


def record_frames(film: Film, numbers: range, folder: Path, progress: Progress) -> list[Path]:
    if folder.suffix.lower() in _NOT_FOLDERS:
        raise InputError(
            f"{folder}: record writes a folder of PNGs, not a {folder.suffix} file."
            f" Name a folder, such as {folder.with_suffix('')}."
        )
    check_writable(_path_of(folder, numbers[0]))
    written: list[Path] = []
    queue: deque[Future[Path]] = deque()

    def drain(to: int) -> None:
        while len(queue) > to:
            written.append(queue.popleft().result())
            progress(len(written), len(numbers))

    progress(0, len(numbers))
    # Frames are compressed on other threads while the next ones are drawn.
    with screenless_context() as context, ThreadPoolExecutor(_WRITERS) as writers:
        renderer = Renderer(Gpu(context))
        for number in numbers:
            pixels = renderer.pixels(film.shot(number))
            queue.append(writers.submit(_write, _path_of(folder, number), pixels))
            drain(to=_WRITERS)
        drain(to=0)
    return written


def _path_of(folder: Path, number: int) -> Path:
    return folder / f"frame-{number:06d}.png"


def _write(path: Path, pixels: NDArray[np.uint8]) -> Path:
    with writing(path) as file:
        write_png(file, pixels, effort=1)
    return path
