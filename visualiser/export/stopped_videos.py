"""Finding what an earlier run of the same recording left, so that only the rest need be drawn."""

import glob
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from visualiser.scene.files.embedded import video_tags

RECORDING_TAG = "visualiser_recording"  # a digest of all that decides a video
RATE_TAG = "visualiser_rate"


class PartialVideo(NamedTuple):
    path: Path
    frames: int  # how many at its start are complete

    def packets(self) -> Iterator[tuple[Any, int]]:
        """The packets of those frames, each with its frame's number."""
        return islice(_packets_of(self.path), self.frames)


def partial_videos(path: Path, digest: str) -> list[PartialVideo]:
    """What earlier runs left, the longest first. Ctrl+C leaves the video itself, a full disk an
    "-unfinished" file, and a kill a ".part"."""
    import av  # slow to import

    names = (
        f"{glob.escape(path.stem)}-unfinished*{path.suffix}",
        f".{glob.escape(path.name[:40])}.*.part",
    )
    found = []
    for each in (path, *(each for name in names for each in path.parent.glob(name))):
        with suppress(av.FFmpegError, OSError, IndexError):
            if video_tags(each, path.suffix).get(RECORDING_TAG) == digest:
                found.append(PartialVideo(each, _whole_frames(each, each != path)))
    return sorted(found, key=lambda video: -video.frames)


def _whole_frames(path: Path, cut_off: bool) -> int:
    """How many frames a video has before the first that is missing. They are stored unordered."""
    numbers = [number for _, number in _packets_of(path)]
    count = highest = 0
    for seen, number in enumerate(numbers[: len(numbers) - cut_off], 1):
        highest = max(highest, number + 1)
        count = seen if seen == highest else count
    return count


def _packets_of(path: Path) -> Iterator[tuple[Any, int]]:
    import av

    with suppress(av.FFmpegError), path.open("rb") as file, av.open(file, "r") as video:
        stream: Any = video.streams.video[0]
        period = 1 / Fraction(video.metadata.get(RATE_TAG) or video.metadata[RATE_TAG.upper()])
        first = None
        # An MP4 frames its packets otherwise than the encoder does, whose way a new file expects.
        name = "h264_mp4toannexb" if stream.codec_context.name == "h264" else "null"
        unframer = av.bitstream.BitStreamFilterContext(name, stream)
        for packet in video.demux(stream):
            if not packet.size or packet.is_corrupt or packet.pts is None:
                return
            first = packet.pts if first is None else first
            number = round((packet.pts - first) * stream.time_base / period)
            yield from ((each, number) for each in unframer.filter(packet))
