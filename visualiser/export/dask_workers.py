"""Drawing frames on Dask's workers. They are sent the scene and send back pixels, so they need no
shared disk; what a lost worker had is drawn again by another."""

import zlib
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache
from typing import Any

import numpy as np

from visualiser.core.errors import InputError, VisualiserError, excerpt
from visualiser.core.version import drawing_version
from visualiser.export.film import Film
from visualiser.export.png import packed_pixels
from visualiser.rendering.context import screenless_context
from visualiser.rendering.gpu import Gpu
from visualiser.rendering.readback import Pixels
from visualiser.rendering.renderer import Renderer

_PATIENCE = 10  # seconds, for the scheduler and for its first worker
_AHEAD = 3  # frames for each worker's thread

_drawing = ThreadPoolExecutor(1, "drawing")  # an OpenGL context belongs to one thread
_for_life = ExitStack()


def drawn_on_cluster(
    address: str, film: Film, numbers: Sequence[int]
) -> Generator[Pixels, None, None]:
    dtype = np.uint16 if film.output_format.depth == 16 else np.uint8
    with _connected(address) as client:
        sent = client.submit(_received, film, drawing_version(), pure=False)
        waiting: deque[Any] = deque()
        for place in range(len(numbers)):
            ahead = (
                _AHEAD * max(sum(client.nthreads().values()), 1)
                if place % 16 == 0
                else len(waiting) + 1
            )
            for number in numbers[place + len(waiting) : place + ahead]:
                waiting.append(
                    client.submit(_drawn, sent, number, pure=False, retries=2, priority=-number)
                )
            try:
                packed = waiting.popleft().result()
            except VisualiserError as error:
                raise VisualiserError(f"a worker failed: {error}") from error
            yield np.frombuffer(zlib.decompress(packed), dtype).reshape(*film.size[::-1], -1)


def _connected(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise VisualiserError(
            "--cluster needs Dask. Install it with: pip install distributed"
        ) from None
    try:
        client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cluster: no scheduler answers at {excerpt(address)}. Start one with 'dask scheduler'."
        ) from error
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        client.close()
        raise VisualiserError(
            f"cluster: it has no workers. Start some with 'dask worker {address}'."
        ) from None
    return client


def _received(film: Film, release: str) -> tuple[Film, str]:
    return film, release


def _drawn(sent: tuple[Film, str], number: int) -> bytes:
    film, release = sent
    if release != (own := drawing_version()):
        raise VisualiserError(
            f"it has visualiser {own}, not {release}, and might draw other pixels."
        )
    pixels = _drawing.submit(lambda: film.draw(_renderer(), number)).result()
    return zlib.compress(packed_pixels(pixels).data, 1)


@cache
def _renderer() -> Renderer:
    return Renderer(Gpu(_for_life.enter_context(screenless_context())))
