"""Writing bands of rows as a PNG, a JPEG or a TIFF, without ever holding the whole picture."""

import io
import math
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from PIL import Image

from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Size
from visualiser.export.png import write_png_bands
from visualiser.export.tiles import BAND_STEP
from visualiser.rendering.finish.readback import OutputFormat, Pixels
from visualiser.scene.files.embedded import SCENE_TAG

JPEG = (".jpg", ".jpeg")
TIFF = (".tif", ".tiff")

_JPEG_QUALITY = 95
_LONGEST_COMMENT = 65_000


def check_output_format(suffix: str, output_format: OutputFormat) -> None:
    if suffix in JPEG and output_format != OutputFormat():
        raise InputError("a JPEG has neither alpha nor 16 bits. Save a .png or a .tif.")


def write_picture(
    file: BinaryIO,
    suffix: str,
    size: Size,
    output_format: OutputFormat,
    bands: Iterable[Pixels],
    scene: str,
    dpi: float | None = None,
) -> None:
    if suffix in JPEG:
        _write_jpeg(file, size, bands, scene.encode(), dpi)
    elif suffix in TIFF:
        _write_tiff(file, size, output_format, bands, scene.encode(), dpi)
    else:
        effort = 6 if math.prod(size) < 3e7 else 1
        write_png_bands(file, size, bands, {SCENE_TAG: scene}, effort, dpi)


def _write_jpeg(
    file: BinaryIO, size: Size, bands: Iterable[Pixels], comment: bytes, dpi: float | None
) -> None:
    """Each band is a JPEG of its own, with a restart marker after every row of blocks. The markers
    count to eight, as many as `BAND_STEP` rows hold, so the bands' data can simply be joined."""
    for number, band in enumerate(bands):
        part = io.BytesIO()
        Image.fromarray(band).save(
            part,
            "JPEG",
            quality=_JPEG_QUALITY,
            subsampling=0,
            restart_marker_rows=1,
            dpi=(dpi or 0,) * 2,
        )
        data = bytearray(part.getvalue())
        offset = 2
        while True:
            marker, length = struct.unpack_from(">HH", data, offset)
            if marker == 0xFFC0:  # the frame's header, with its height
                struct.pack_into(">H", data, offset + 5, size[1])
            start = offset
            offset += 2 + length
            if marker == 0xFFDA:  # the scan's header
                break
        if number == 0:
            file.write(data[:start])
            for first in range(0, len(comment), _LONGEST_COMMENT):
                text = comment[first : first + _LONGEST_COMMENT]
                file.write(struct.pack(">HH", 0xFFFE, len(text) + 2) + text)
        file.write((b"\xff\xd7" if number else data[start:offset]) + data[offset:-2])
    file.write(b"\xff\xd9")


def _write_tiff(
    file: BinaryIO,
    size: Size,
    output_format: OutputFormat,
    bands: Iterable[Pixels],
    description: bytes,
    dpi: float | None,
) -> None:
    import tifffile  # slow to import

    def strips() -> Iterator[bytes]:
        for band in bands:
            for top in range(0, len(band), BAND_STEP):
                yield zlib.compress(band[top : top + BAND_STEP].tobytes(), 3)

    shape = (size[1], size[0], 3 + output_format.transparent)
    tifffile.imwrite(
        file,
        strips(),
        shape=shape,
        dtype=f"u{output_format.depth // 8}",
        bigtiff=math.prod(shape) * output_format.depth // 8 > 3.9e9,
        photometric="rgb",
        extrasamples=["unassalpha"] * output_format.transparent,
        compression="zlib",
        rowsperstrip=BAND_STEP,
        description=description,
        metadata=None,
        resolution=(dpi, dpi) if dpi else None,
    )
