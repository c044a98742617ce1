"""Analyses that are kept on disk. One that cannot be read or written is simply passed over."""

import hashlib
import io
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from visualiser.core.errors import VisualiserError
from visualiser.core.files import writing
from visualiser.core.home import Home
from visualiser.sound.analysis import Analysis

MOST_BYTES = 256 * 2**20  # about 50 hours of sound
_CHECKSUM_BYTES = 32


def load(digest: str) -> Analysis | None:
    path = _path_for(digest)
    try:
        raw = path.read_bytes()
    except OSError:
        return None
    content = raw[_CHECKSUM_BYTES:]
    if hashlib.sha256(content).digest() != raw[:_CHECKSUM_BYTES]:
        return None
    with suppress(OSError):
        path.touch()  # the least recently used go first
    stream = io.BytesIO(content)
    arrays = [np.load(stream, allow_pickle=False) for _ in Analysis._fields]
    return Analysis(*(array if array.ndim else array.item() for array in arrays))


def save(digest: str, analysis: Analysis) -> None:
    stream = io.BytesIO()
    for field in analysis:
        np.save(stream, np.asarray(field), allow_pickle=False)
    path = _path_for(digest)
    with suppress(OSError, VisualiserError):
        with writing(path) as file:
            file.write(hashlib.sha256(stream.getbuffer()).digest())
            file.write(stream.getbuffer())
        _trim(path.parent)


def _trim(folder: Path) -> None:
    total = 0
    for path in sorted(folder.iterdir(), key=lambda each: -each.stat().st_mtime_ns):
        total += path.stat().st_size
        if total > MOST_BYTES:
            path.unlink()


def _path_for(digest: str) -> Path:
    return Home().cache / "sounds" / f"{digest}-{_code_version()}.analysis"


@cache
def _code_version() -> str:
    """A digest of all that decides an analysis besides the sound: our code, numpy and FFmpeg."""
    from importlib.metadata import version

    texts = sorted(file.read_text("utf-8") for file in Path(__file__).parent.glob("*.py"))
    return hashlib.sha256("".join([*texts, np.__version__, version("av")]).encode()).hexdigest()[
        :12
    ]
