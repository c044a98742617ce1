"""Encoding frames into a video file, as BT.709."""

import itertools
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from visualiser.core.errors import InputError
from visualiser.core.files import STANDARD_OUTPUT, NewFile, check_writable, is_stream
from visualiser.core.geometry.camera import Size
from visualiser.core.parameters.checks import DEFAULT_QUALITY
from visualiser.export.png import packed_pixels
from visualiser.export.soundtrack import Soundtrack, SoundWriter
from visualiser.export.stopped_videos import PartialVideo
from visualiser.rendering.finish.readback import Pixels
from visualiser.scene.files.embedded import SCENE_TAG, in_parts

# FFmpeg's numbers for the colour space and the range of levels.
_BT709 = 1
_LIMITED_RANGE = 1
# A fragmented file plays wherever it is cut off, and becomes an ordinary one when it is closed.
# Fragments that began between key frames would leave its length short.
_FRAGMENTED = {"movflags": "use_metadata_tags+hybrid_fragmented+delay_moov+frag_keyframe"}
_FRAGMENT_SECONDS = 2
_PLAIN = {"movflags": "use_metadata_tags"}
_FRAGMENTS_SINCE = (62, 12)  # an older libavformat garbles a fragmented file as it closes it
_REORDERED = 2  # frames, by which H.264 may store one before it is shown
WITH_SOUND = (".mp4", ".webm", ".mov")
_BARE = (".gif", ".y4m")  # these have no sound, and a stopped one is begun again
_FASTEST_GIF = 50  # frames a second; viewers slow a faster one down


class Format(NamedTuple):
    container: str
    codec: str
    pixels: str  # FFmpeg's name for the pixel format
    with_alpha: str | None  # the same with alpha, if the codec has any
    even: tuple[bool, bool]  # whether the width and the height must be
    options: Callable[[int, bool], dict[str, str]]  # from the quality, and whether it has alpha


def _h264(quality: int, alpha: bool) -> dict[str, str]:
    preset = "superfast" if quality <= DEFAULT_QUALITY else "medium"
    # Dark gradients band unless they get more than their share of the bits.
    return {"crf": f"{38 - 0.3 * quality:.1f}", "preset": preset, "aq-mode": "3"}


def _vp9(quality: int, alpha: bool) -> dict[str, str]:
    speed = "5" if quality <= DEFAULT_QUALITY else "2"
    return {"crf": str(round(56 - 0.48 * quality)), "b": "0", "cpu-used": speed, "row-mt": "1"}


def _prores(quality: int, alpha: bool) -> dict[str, str]:
    return {
        "profile": "4444" if alpha else ("proxy", "lt", "standard", "hq")[min(quality // 23, 3)],
        "vendor": "apl0",
    }


FORMATS = {
    ".mp4": Format("mp4", "libx264", "yuv420p", None, (True, True), _h264),
    ".webm": Format("webm", "libvpx-vp9", "yuv420p", "yuva420p", (True, True), _vp9),
    ".mov": Format("mov", "prores_ks", "yuv422p10le", "yuva444p10le", (True, False), _prores),
    ".gif": Format("gif", "gif", "pal8", "pal8", (False, False), lambda quality, alpha: {}),
    ".y4m": Format("yuv4mpegpipe", "rawvideo", "yuv420p", None, (True, True), lambda *_: {}),
}


@dataclass(frozen=True)
class Video:
    path: Path
    size: Size
    fps: Fraction
    quality: int
    transparent: bool
    tags: Mapping[str, str]
    soundtrack: Soundtrack | None = None

    @property
    def is_streamed(self) -> bool:
        return is_stream(self.path)

    @property
    def is_resumable(self) -> bool:
        return self.suffix not in _BARE

    @property
    def suffix(self) -> str:
        return suffix_of(self.path)

    @property
    def format(self) -> Format:
        if self.suffix not in FORMATS:
            raise InputError(
                f"{self.path}: a video's name must end in one of {', '.join(FORMATS)}. A folder"
                " gets PNGs, and `render` draws a single picture."
            )
        return FORMATS[self.suffix]

    def check(self, overwrite: bool | Callable[[Path], bool]) -> None:
        """Refuse now what would fail only after the long work. `overwrite` may ask the user."""
        suffix = self.suffix
        if self.transparent and not self.format.with_alpha:
            raise InputError(
                f"{self.path}: {suffix} has no alpha. Record to .webm, .mov, .gif or a folder."
            )
        width, height = (
            max(side - side % 2, 2) if even else side
            for side, even in zip(self.size, self.format.even, strict=True)
        )
        if (width, height) != self.size:
            given = "{}x{}".format(*self.size)
            raise InputError(
                f"size: {suffix} needs even sides, which {given} has not. The nearest is"
                f" {width}x{height}."
            )
        if suffix in _BARE and self.soundtrack:
            raise InputError(f"{self.path}: {suffix} has no sound. Record to .mp4, .webm or .mov.")
        if suffix == ".gif" and self.fps > _FASTEST_GIF:
            raise InputError(f"fps: a GIF plays at most {_FASTEST_GIF} frames a second.")
        if self.path == STANDARD_OUTPUT and sys.stdout.isatty():
            raise InputError("-o -: would write video to the terminal. Pipe it into a program.")
        if self.is_streamed:
            if self.path.suffix.lower() in FORMATS.keys() - {suffix}:
                raise InputError(f"{self.path}: is a pipe, which takes only .y4m.")
            return
        check_writable(self.path)
        if self.path.exists() and not (overwrite(self.path) if callable(overwrite) else overwrite):
            raise InputError(f"{self.path}: already exists. Add --overwrite to replace it.")

    @contextmanager
    def encoder(
        self,
        output: NewFile,
        samples: Callable[[], Iterable[Pixels]],
        begun: PartialVideo | None = None,
    ) -> Iterator[Callable[[Pixels], None]]:
        """Give a function that adds a frame. A GIF's palette is chosen from the `samples`.

        The frames of a video that was `begun` earlier are copied as they are."""
        import av  # slow to import

        format = self.format
        gif = self.format.codec == "gif"
        quantise = _quantiser(samples(), self.quality) if gif else None
        with output.writing(salvage=True) as file:
            sink = _Sink(file, self.tags.get(SCENE_TAG, "") if gif else "")
            options = {}
            if format.container in ("mp4", "mov"):
                can_fragment = av.library_versions["libavformat"] >= _FRAGMENTS_SINCE
                options = _FRAGMENTED if can_fragment else _PLAIN
            with sink.container(format.container, options) as container:
                container.metadata.update(in_parts(self.tags))
                stream: Any = container.add_stream(
                    format.codec, self.fps, format.options(self.quality, self.transparent)
                )
                stream.width, stream.height = self.size
                stream.pix_fmt = format.with_alpha if self.transparent else format.pixels
                stream.thread_type = "AUTO"
                codec = stream.codec_context
                if format.container == "mp4":
                    codec.gop_size = max(round(_FRAGMENT_SECONDS * self.fps), 1)
                if not gif:
                    codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
                    codec.color_range = _LIMITED_RANGE
                converter = av.video.reformatter.VideoReformatter()
                sound = self.soundtrack and SoundWriter(
                    self.soundtrack, container, format.container
                )
                count = 0

                stored = itertools.count(-_REORDERED * (format.codec == "libx264"))

                def mux(packets: Iterable[Any]) -> None:
                    for packet in packets:
                        packet.dts = next(stored)  # so that copied frames and new ones join
                        container.mux(packet)

                def written() -> None:
                    nonlocal count
                    count += 1
                    if sound:
                        sound.write_until(count / self.fps)
                    sink.check()

                for packet, number in begun.packets() if begun else ():
                    container.start_encoding()
                    packet.stream = stream
                    packet.time_base = 1 / self.fps
                    packet.pts, packet.duration = number, 1
                    mux([packet])
                    written()

                def add(pixels: Pixels) -> None:
                    if quantise:  # packed, since it would take any padding for alpha
                        frame = quantise(_frame_of(packed_pixels(pixels)))
                    else:
                        frame = converter.reformat(
                            _frame_of(pixels),
                            format=stream.pix_fmt,
                            dst_colorspace=_BT709,
                            dst_color_range=_LIMITED_RANGE,
                            dst_color_trc=_BT709,
                            dst_color_primaries=_BT709,
                            threads=1,
                        )
                    frame.pts = count
                    frame.time_base = 1 / self.fps
                    mux(stream.encode(frame))
                    written()

                yield add
                mux(stream.encode())
                if sound:
                    sound.finish()


def suffix_of(path: Path) -> str:
    """The suffix that names a video's format. A pipe gets YUV4MPEG."""
    return ".y4m" if is_stream(path) else path.suffix.lower()


def _frame_of(pixels: Pixels) -> Any:
    import av

    padded = pixels.base if pixels.shape[2] == 3 and isinstance(pixels.base, np.ndarray) else None
    if padded is not None and padded.shape == (*pixels.shape[:2], 4):  # as it was drawn
        if pixels.strides[2] == -1:
            return av.VideoFrame.from_numpy_buffer(padded, "bgra")
        pixels = padded
    names = {(3, 1): "rgb24", (4, 1): "rgba", (3, 2): "rgb48le", (4, 2): "rgba64le"}
    name = names[pixels.shape[2], pixels.itemsize]
    wrap = av.VideoFrame.from_numpy_buffer if pixels.itemsize == 1 else av.VideoFrame.from_ndarray
    return wrap(packed_pixels(pixels), name)


def _quantiser(samples: Iterable[Pixels], quality: int) -> Callable[[Any], Any]:
    """One palette for the whole film, and an ordered dither: both keep a GIF from flickering."""
    import av

    tallest = np.concatenate([packed_pixels(each[:: len(each) // 300 + 1]) for each in samples])
    chooser = av.filter.Graph()
    sample = _frame_of(tallest)
    colours = min(max(round(256 * quality / DEFAULT_QUALITY), 16), 256)
    source = _source_like(sample, chooser)
    generator = chooser.add("palettegen", f"max_colors={colours}")
    chooser.link_nodes(source, generator, chooser.add("buffersink")).configure()
    chooser.push(sample)
    chooser.push(None)
    palette: Any = chooser.pull()
    graph = av.filter.Graph()
    pictures = None
    count = 0

    def quantise(frame: Any) -> Any:
        nonlocal pictures, count
        if pictures is None:
            use = graph.add("paletteuse", "dither=bayer:bayer_scale=4")
            pictures, palettes = _source_like(frame, graph), _source_like(palette, graph)
            pictures.link_to(use, 0, 0)
            palettes.link_to(use, 0, 1)
            use.link_to(graph.add("buffersink"))
            graph.configure()
            palette.pts = 0
            palettes.push(palette)
            palettes.push(None)
        frame.pts = count
        count += 1
        pictures.push(frame)
        return graph.pull()

    return quantise


def _source_like(frame: Any, graph: Any) -> Any:
    """A new input of a filter graph, for frames of this one's size and format."""
    return graph.add_buffer(
        width=frame.width, height=frame.height, format=frame.format, time_base=Fraction(1)
    )


def frames_that_play(path: Path) -> int:
    """How many frames can be read from a video that has been cut off."""
    import av

    count = 0
    with suppress(av.FFmpegError, IndexError), av.open(str(path)) as container:
        for packet in container.demux(video=0):
            count += packet.size > 0 and not packet.is_corrupt
    return count


class _Sink:
    """The file as FFmpeg sees it. It keeps a failure for `check`, since FFmpeg would garble it,
    and puts a GIF's comment in, which FFmpeg cannot."""

    def __init__(self, file: BinaryIO, gif_comment: str) -> None:
        self._file = file
        self._comment = gif_comment.encode()
        self._opening = b""
        self._failure: OSError | None = None

    @contextmanager
    def container(self, name: str, options: dict[str, str]) -> Iterator[Any]:
        import av

        with av.open(self, "w", name, container_options=dict(options)) as container:
            yield container
        self.check()

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def write(self, content: bytes) -> None:
        self._guarded(self._file.write, self._commented(content) if self._comment else content)

    def seekable(self) -> bool:
        return self._file.seekable()

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._guarded(self._file.seek, offset, whence)

    def tell(self) -> int:
        return self._guarded(self._file.tell)

    def _guarded(self, call: Callable[..., int], *arguments: object) -> int:
        try:
            return 0 if self._failure else call(*arguments)
        except OSError as error:
            self._failure = error
            return 0

    def _commented(self, content: bytes) -> bytes:
        """Hold bytes back until a GIF's header and palette are complete, then add the comment."""
        gif = self._opening = self._opening + content
        end = 13 + (6 << (gif[10] & 7) if len(gif) > 10 and gif[10] & 128 else 0)
        if len(gif) < end:
            return b""
        blocks = [self._comment[start : start + 255] for start in range(0, len(self._comment), 255)]
        self._comment = b""
        comment = b"".join(bytes([len(block)]) + block for block in blocks)
        return gif[:end] + b"\x21\xfe" + comment + b"\0" + gif[end:]
