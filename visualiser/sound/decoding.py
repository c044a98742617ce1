"""Reading the sound of any file that FFmpeg knows, a block at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visualiser.core.errors import InputError


def decode(path: Path, rate: int, layout: str | None) -> Iterator[NDArray[np.float32]]:
    """Blocks of samples with a row for each channel; none if the file has no sound.

    `layout` is FFmpeg's name for the channels, such as "stereo". None keeps the file's own.
    """
    import av  # slow to import

    # Interleaved, since PyAV miscounts the planes of a frame that has eight or more.
    resampler = av.AudioResampler("flt", layout, rate)
    with _opened(path) as container:
        for frame in container.decode(audio=0) if container.streams.audio else ():
            frame.pts = None
            yield from map(_rows_of, resampler.resample(frame))
        yield from map(_rows_of, resampler.resample(None))


def stated_seconds(path: Path) -> float:
    """The length that the file's header gives, which may be a guess; 0 if it gives none."""
    with _opened(path) as container:
        return (container.duration or 0) / 1e6


def _rows_of(frame: Any) -> NDArray[np.float32]:
    return np.ascontiguousarray(frame.to_ndarray().reshape(frame.samples, -1).T)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import av

    # A playlist could otherwise send FFmpeg to other files, or to the network.
    options = {"protocol_whitelist": "none"}
    try:
        if path.is_file() and not path.stat().st_size:  # FFmpeg would seek to before its start
            raise ValueError
        with (
            path.open("rb") as file,
            av.open(file, "r", options=options, metadata_errors="replace") as container,
        ):
            yield container
    except (av.FFmpegError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be read as sound: it is damaged, or of another type."
        ) from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
