"""Recording: frames are drawn, here or on a cluster, while earlier ones are being written."""

import shutil
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Protocol, runtime_checkable

from visualiser.core.errors import VisualiserError
from visualiser.core.files import NewFile, Stream
from visualiser.core.runtime.cores import CORES
from visualiser.export.film import Film, digest, drawn_here
from visualiser.export.flashes import warning_of_flashes
from visualiser.export.frame_folder import (
    FrameFolder,
    finish_overwriting,
    frame_path,
    frames_in,
    missing_frames,
    prepare_folder,
    write_frame,
)
from visualiser.export.still import PICTURES
from visualiser.export.stopped_videos import RATE_TAG, RECORDING_TAG, PartialVideo, partial_videos
from visualiser.export.video import FORMATS, Video, frames_that_play, suffix_of
from visualiser.rendering.finish.readback import Pixels

Progress = Callable[[int, int], object]  # frames written, and frames in all
Drawer = Callable[[Film, Sequence[int]], Generator[Pixels, None, None]]  # draws frames, in order
Overwrite = bool | Callable[[Path], bool]  # or a function that asks the user

_PALETTE_SAMPLES = 12
_LONG_ZOOM = 10  # doublings
# Whoever names one of these wants a file that we cannot write, and not a folder of that name.
_OTHER_FILES = (
    *PICTURES,
    *(".apng", ".avif", ".bmp", ".exr", ".webp"),
    *(".avi", ".flv", ".m4v", ".mkv", ".mpeg", ".mpg", ".mxf", ".ogv", ".wmv"),
    *(".h264", ".hevc", ".m2ts", ".yuv"),
)


@runtime_checkable
class DetailedProgress(Protocol):
    """A progress function that also takes estimates and advice, as the terminal's bar does."""

    def expect(self, costs: list[float]) -> None:
        """Take the relative costs of the frames that are still to be drawn."""

    def advise(self, text: str) -> None: ...


def names_a_folder(output: Path) -> bool:
    """Whether a recording goes to numbered PNGs. A folder that already has frames always does."""
    if suffix_of(output) in FORMATS:
        return False
    return output.suffix.lower() not in _OTHER_FILES or bool(frames_in(output))


def record_frames(
    film: Film, numbers: range, folder: Path, overwrite: bool, drawer: Drawer, progress: Progress
) -> list[Path]:
    prepare_folder(film, numbers, folder, overwrite)
    missing = missing_frames(film, numbers, folder)

    def write(index: int, pixels: Pixels) -> None:
        number = missing[index]
        size = write_frame(film, folder, number, numbers, pixels)
        # Later frames are seldom much smaller.
        needed = size * (len(missing) - index) // 2
        free = shutil.disk_usage(folder).free
        if index < 3 and needed > free:
            raise VisualiserError(
                f"{folder}: the frames need at least {needed >> 20:,} MB, but the disk has"
                f" {free >> 20:,} MB free."
            )

    def report(written: int) -> None:
        progress(len(numbers) - len(missing) + written, len(numbers))

    _announce(progress, film, missing)
    report(0)
    if missing:
        with closing(drawer(film, missing)) as frames, _noting_kept_frames(film, folder, numbers):
            _write_in_background(_watched(film, frames, missing), write, min(CORES, 4), report)
    if overwrite:
        finish_overwriting(film, folder)
    return [frame_path(folder, number) for number in numbers]


@contextmanager
def _noting_kept_frames(film: Film, folder: Path, numbers: range) -> Iterator[None]:
    """Add to a disk's error how many frames have been kept."""
    try:
        yield
    except VisualiserError as error:
        if not isinstance(error.__cause__, OSError):
            raise
        count = len(numbers) - len(missing_frames(film, numbers, folder))
        kept = f"{count:,} of {len(numbers):,} frames are in {folder}"
        raise type(error)(f"{error} {kept}, and the same command adds the rest.") from error


def record_video(
    film: Film,
    numbers: range,
    video: Video,
    overwrite: Overwrite,
    drawer: Drawer,
    progress: Progress,
) -> Path:
    """Record a video, going on from where an earlier run of the same recording was stopped."""
    film = replace(film, lossy=True)
    key = digest(repr((film.fingerprint, numbers, video.quality)).encode())
    video = replace(video, tags={**video.tags, RECORDING_TAG: key, RATE_TAG: str(video.fps)})
    earlier = partial_videos(video.path, key) if video.is_resumable else []
    earlier = [each for each in earlier if each.frames < len(numbers)]
    extends = any(each.path == video.path for each in earlier)
    video.check(extends or overwrite)
    begun = earlier[0] if earlier else None
    rest = numbers[begun.frames if begun else 0 :]

    def samples() -> Iterable[Pixels]:
        some = numbers[:: -(len(numbers) // _PALETTE_SAMPLES + 1)][::-1]
        return drawn_here(replace(film, blur=1), some)

    _announce(progress, film, rest)
    with closing(drawer(film, rest)) as frames:
        watched = _watched(film, frames, rest)
        path = _encode(video, watched, len(numbers), samples, progress, begun, extends=extends)
    for each in earlier:
        if each.path != video.path:
            each.path.unlink(missing_ok=True)
    return path


def _watched(film: Film, frames: Iterable[Pixels], numbers: Sequence[int]) -> Iterable[Pixels]:
    return warning_of_flashes(frames, numbers, float(film.fps)) if film.is_driven else frames


def _announce(progress: Progress, film: Film, numbers: Sequence[int]) -> None:
    if isinstance(progress, DetailedProgress):
        progress.expect(film.costs(numbers).tolist())
        doublings = (
            0 if film.reuse else sum(z.doublings for own in film.zooms for z in own.values())
        )
        if doublings > _LONG_ZOOM and len(numbers) > 100:
            progress.advise(
                f"This zooms by {doublings:,.0f} doublings. --reuse would be much faster."
            )


def encode_folder(recorded: FrameFolder, video: Video, progress: Progress) -> Path:
    recorded.warn_if_partial()
    step = len(recorded.paths) // _PALETTE_SAMPLES + 1
    samples = partial(recorded.frames, step)
    return _encode(video, recorded.frames(), len(recorded.paths), samples, progress)


def _encode(
    video: Video,
    frames: Iterable[Pixels],
    total: int,
    samples: Callable[[], Iterable[Pixels]],
    progress: Progress,
    begun: PartialVideo | None = None,
    extends: bool = False,
) -> Path:
    """Write the video and give its path. After Ctrl+C it is finished with the frames so far, and
    then replaces an older file only if it `extends` that one."""
    output = Stream(video.path) if video.is_streamed else NewFile(video.path)
    stopped = None
    added = copied = begun.frames if begun else 0
    progress(copied, total)
    with _noting_kept_video(output, total), video.encoder(output, samples, begun) as add:

        def write(index: int, pixels: Pixels) -> None:
            nonlocal added
            add(pixels)
            added += 1

        try:
            _write_in_background(frames, write, 1, lambda count: progress(copied + count, total))
        except KeyboardInterrupt as interrupt:
            if not added:
                raise
            stopped = interrupt
            output.unfinished = not extends
    if stopped:
        resumable = RECORDING_TAG in video.tags and video.is_resumable
        rest = " The same command adds the rest." * resumable
        raise KeyboardInterrupt(
            f"{output.path} holds the first {added:,} of {total:,} frames.{rest}"
        )
    return output.path


@contextmanager
def _noting_kept_video(output: NewFile, total: int) -> Iterator[None]:
    """Add to an error how much of the video has been kept."""
    try:
        yield
    except VisualiserError as error:
        if output.salvaged is None:
            raise
        if count := frames_that_play(output.salvaged):
            kept = f"{output.salvaged} holds the first {count:,} of {total:,} frames."
            raise VisualiserError(f"{error} {kept}") from error
        output.salvaged.unlink()
        raise VisualiserError(f"{error} Nothing of it would play.") from error


def _write_in_background(
    frames: Iterable[Pixels],
    write: Callable[[int, Pixels], None],
    threads: int,
    progress: Callable[[int], object],
) -> None:
    """Write frames on other threads while more are drawn. Few wait, so memory stays bounded."""
    queue: deque[Future[None]] = deque()
    count = 0
    with ThreadPoolExecutor(threads, "writer") as writers:
        for index, pixels in enumerate(frames):
            queue.append(writers.submit(write, index, pixels))
            while queue and (len(queue) > threads + 1 or queue[0].done()):
                queue.popleft().result()
                progress(count := count + 1)
        for waiting in queue:
            waiting.result()
            progress(count := count + 1)
