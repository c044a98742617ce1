"""Compiling shaders in another process, so that the window need not stop for them.

A driver compiles a shader at its first draw, for up to half a second, and keeps the result on disk.
So the other process makes the same draw first, of one pixel. What the driver compiles depends on
the textures' formats too, and so a *trial* describes those.
"""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from threading import Timer
from typing import Any, NamedTuple, TypeVar

import moderngl

from visualiser.core.errors import PluginError
from visualiser.core.geometry.camera import Size
from visualiser.core.runtime.tasks import result_of
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.direct_calls import store_as_bgra
from visualiser.rendering.gl.gpu import Blend, Gpu, ScreenPass
from visualiser.rendering.jobs import Job

T = TypeVar("T")

_LONGEST = 10.0  # seconds for one shader; then the process is given up
_MOST_TRIALS = 4096


class TextureKind(NamedTuple):
    size: Size  # only whether a side is 1, or another power of two
    components: int
    dtype: str
    smooth: bool
    repeats: bool
    bgra: bool

    @classmethod
    def of(cls, texture: moderngl.Texture) -> "TextureKind":
        width, height = (3 if side & (side - 1) else min(side, 2) for side in texture.size)
        smooth = texture.filter[0] == moderngl.LINEAR
        form = (texture.components, texture.dtype, smooth, texture.repeat_x, bool(texture.extra))
        return cls((width, height), *form)

    def made(self, gpu: Gpu) -> moderngl.Texture:
        texture = gpu.texture(self.size, self.components, self.dtype, self.smooth)
        texture.repeat_x = self.repeats
        if self.bgra:
            store_as_bgra(texture)
        return texture


class TrialDraw(NamedTuple):
    shader: ScreenPass
    targets: tuple[TextureKind, ...]
    has_depth: bool
    sources: tuple[tuple[str, TextureKind], ...]
    blend: Blend

    def draw(self, gpu: Gpu) -> None:
        context = gpu.context
        depth = context.depth_renderbuffer(self.targets[0].size) if self.has_depth else None
        target = context.framebuffer([kind.made(gpu) for kind in self.targets], depth)
        sources = {name: kind.made(gpu) for name, kind in self.sources}
        gpu.draw(self.shader, target, [(0, 0, 1, 1)], sources, self.blend)
        gpu.finish()
        context.gc()


class NotCompiled(Exception):
    def __init__(self, compiling: Future[None]) -> None:
        self.compiling = compiling


class Precompiler:
    """If its process fails, shaders are compiled where they are drawn, as they are without it."""

    def __init__(self, is_needed: Callable[[], bool]) -> None:
        self._is_needed = is_needed
        self._trials: dict[TrialDraw, Future[None] | None] = {}
        self._queue = ThreadPoolExecutor(1, "precompiler")
        self._process: subprocess.Popen[bytes] | None = None
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )

    def inspect(
        self,
        shader: ScreenPass,
        target: moderngl.Framebuffer,
        uniforms: Mapping[str, Any],
        blend: Blend,
    ) -> None:
        """Raises NotCompiled for a draw that the other process has not made yet."""
        targets = tuple(map(TextureKind.of, target.color_attachments))
        sources = tuple(
            (name, TextureKind.of(value))
            for name, value in uniforms.items()
            if isinstance(value, moderngl.Texture)
        )
        trial = TrialDraw(shader, targets, target.depth_attachment is not None, sources, blend)
        if trial not in self._trials:
            if len(self._trials) >= _MOST_TRIALS:
                del self._trials[next(iter(self._trials))]
            needed = self._is_needed()
            self._trials[trial] = self._queue.submit(self._send, trial) if needed else None
        if (compiling := self._trials[trial]) and not compiling.done():
            raise NotCompiled(compiling)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._queue.shutdown(cancel_futures=True)
            self._process.communicate()

    def _send(self, trial: TrialDraw) -> None:
        process = self._process
        if process is None or process.stdin is None or process.stdout is None:
            return
        watch = Timer(_LONGEST, process.kill)
        watch.start()
        with suppress(OSError):
            process.stdin.write(pickle.dumps(trial))
            process.stdin.flush()
            process.stdout.read(1)
        watch.cancel()


def when_compiled(gpu: Gpu, begin: Callable[[], Job[T]]) -> Job[T]:
    """The job, begun again after each wait for a shader."""
    while True:
        answer = None
        with closing(begin()) as job:
            try:
                while True:
                    with gpu.inspected():
                        work = job.send(answer)
                    answer = yield work
            except StopIteration as end:
                return end.value
            except NotCompiled as missing:
                compiling = missing.compiling
        yield partial(result_of, compiling)


def _serve() -> None:
    with screenless_context() as context, suppress(EOFError):
        gpu = Gpu(context)
        while True:
            trial = pickle.load(sys.stdin.buffer)
            with suppress(moderngl.Error, PluginError):  # the window will meet it, and report it
                trial.draw(gpu)
            _await_writing()
            sys.stdout.buffer.write(b".")
            sys.stdout.buffer.flush()


def _await_writing() -> None:
    """Mesa writes to its cache on a thread of the lowest priority, which Linux lets us watch."""
    for _ in range(200):
        threads = Path("/proc/self/task").glob("*/stat")
        with suppress(OSError):
            if sum(path.read_text().rpartition(")")[2][1] in "RD" for path in threads) <= 1:
                return
        time.sleep(0.005)


if __name__ == "__main__":
    _serve()
