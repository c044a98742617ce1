"""Drawing frames on Dask's workers. They are sent the scene and send back pixels, so they need no
shared disk; what a lost worker had is drawn again by another.

A plugin's file is sent as text, and a kind from a script or a notebook as its class. A kind from a
package must be installed on every worker. Fonts are sent too.
"""

import math
import pickle
import zlib
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from visualiser.core.errors import InputError, VisualiserError, excerpt
from visualiser.core.version import drawing_version
from visualiser.export.film import Film
from visualiser.export.png import packed_pixels
from visualiser.fractals.shared import plugins
from visualiser.rendering.finish.readback import Pixels
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.text.fonts import adopt_fonts

_PATIENCE = 10  # seconds, for the scheduler and for its first worker
_RUN_PIXELS = 100_000_000
_AHEAD = 3  # frames for each worker's thread

_drawing = ThreadPoolExecutor(1, "drawing")  # an OpenGL context belongs to one thread
_for_life = ExitStack()


class _Order(NamedTuple):
    """A film as it is sent. It stays pickled until a worker has the kinds that it needs."""

    version: str
    film: bytes
    files: tuple[tuple[str, str], ...]  # the path and text of each plugin file
    code_versions: tuple[str, ...]  # of each scene's kind
    fonts: tuple[tuple[str, bytes], ...]  # the path and content of each font file


def drawn_on_cluster(
    address: str, film: Film, numbers: Sequence[int]
) -> Generator[Pixels, None, None]:
    dtype = np.uint16 if film.output_format.depth == 16 else np.uint8
    with _connected(address) as client:
        sent = client.submit(_received, _order_for(film), pure=False)
        # A worker that begins a run of a zoom must first iterate all that its frame shows.
        length = max(_RUN_PIXELS // math.prod(film.size), 1) if film.reuse else 1
        runs = [numbers[first : first + length] for first in range(0, len(numbers), length)]
        waiting: deque[Any] = deque()
        for place in range(len(runs)):
            threads = max(sum(client.nthreads().values()), 1) if place % 16 == 0 else 0
            ahead = threads * (1 if film.reuse else _AHEAD) or len(waiting)
            for run in runs[place + len(waiting) : place + ahead + 1]:
                waiting.append(
                    client.submit(_drawn, sent, run, pure=False, retries=2, priority=-run[0])
                )
            try:
                frames = waiting.popleft().result()
            except VisualiserError as error:
                raise VisualiserError(f"a worker failed: {error}") from error
            for packed in frames:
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


def _order_for(film: Film) -> _Order:
    import cloudpickle  # it comes with Dask

    kinds = [type(scene.fractal) for scene in film.scenes]
    modules = {base.__module__ for kind in kinds for base in kind.__mro__}
    files = tuple(file for module, file in plugins.FILES.items() if module in modules)
    try:
        pickled = cloudpickle.dumps(film)
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(
            f"cluster: a kind in this film cannot be sent: {error}. Put it in a package or a file"
            " for --plugin."
        ) from error
    paths = film.fonts | ({film.show.font} if film.show.font else set())
    fonts = tuple((str(path), path.read_bytes()) for path in paths)
    versions = tuple(kind.code_version for kind in kinds)
    return _Order(drawing_version(), pickled, files, versions, fonts)


def _received(order: _Order) -> _Order:
    return order


@lru_cache(1)
def _film_in(order: _Order) -> Film:
    if order.version != (own := drawing_version()):
        raise VisualiserError(
            f"it has visualiser {own}, not {order.version}, and might draw other pixels."
        )
    for path, text in order.files:
        plugins.load_file(path, text)
    try:
        film: Film = pickle.loads(order.film)
    except (ImportError, AttributeError) as error:
        raise VisualiserError(f"it lacks a plugin: {error}. Install it on every worker.") from error
    adopt_fonts(dict(order.fonts))
    for scene, version in zip(film.scenes, order.code_versions, strict=True):
        kind = type(scene.fractal)
        if kind.__module__ not in plugins.FILES and kind.code_version != version:
            raise VisualiserError(f"it has another version of the plugin {kind.plugin}.")
    return film


def _drawn(order: _Order, numbers: Sequence[int]) -> list[bytes]:
    film = _drawing.submit(_film_in, order).result()  # on one thread, so a plugin runs once

    def draw(number: int) -> bytes:
        return zlib.compress(packed_pixels(film.draw(_renderer(), number)).data, 1)

    return list(_drawing.map(draw, numbers))


@cache
def _renderer() -> Renderer:
    return Renderer(Gpu(_for_life.enter_context(screenless_context())))
