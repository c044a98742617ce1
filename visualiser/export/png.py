"""Writing PNGs band by band, so that a poster need not be in memory, at 8 or 16 bits."""

import struct
import zlib
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import BinaryIO

import numpy as np

from visualiser.core.geometry.camera import Size
from visualiser.export.paper import INCH
from visualiser.rendering.finish.readback import Pixels
from visualiser.scene.files.embedded import SCENE_TAG
from visualiser.scene.files.saving import scene_text
from visualiser.scene.model import Scene

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BLOCK = 2**20  # bytes that are read at once
_UP = 2  # the filter that stores each row's difference from the one above


def write_png(file: BinaryIO, pixels: Pixels, scene: Scene | None = None, effort: int = 6) -> None:
    tags = {SCENE_TAG: scene_text(scene)} if scene else {}
    write_png_bands(file, (pixels.shape[1], pixels.shape[0]), [pixels], tags, effort)


def write_png_bands(
    file: BinaryIO,
    size: Size,
    bands: Iterable[Pixels],
    tags: Mapping[str, str],
    effort: int = 6,
    dpi: float | None = None,
) -> None:
    # At the least effort only runs are sought, which is both faster and smaller on dithered light.
    packer = zlib.compressobj(
        effort, strategy=zlib.Z_RLE if effort == 1 else zlib.Z_DEFAULT_STRATEGY
    )
    above = None
    for band in bands:
        rows = packed_pixels(band).astype(band.dtype.newbyteorder(">"), copy=False)
        rows = rows.view(np.uint8).reshape(len(band), -1)
        if above is None:
            above = np.zeros(rows.shape[1], np.uint8)
            file.write(_SIGNATURE)
            colour_type = 6 if band.shape[2] == 4 else 2
            _chunk(file, b"IHDR", struct.pack(">IIBB3x", *size, 8 * band.itemsize, colour_type))
            _chunk(file, b"sRGB", b"\0")
            if dpi:
                _chunk(file, b"pHYs", struct.pack(">IIB", *[round(dpi / INCH * 1000)] * 2, 1))
            for name, text in tags.items():
                _chunk(file, b"iTXt", name.encode() + b"\0\1\0\0\0" + _compressed(text))
        filtered = np.empty((len(rows), rows.shape[1] + 1), np.uint8)
        filtered[:, 0] = _UP
        filtered[0, 1:] = rows[0] - above
        np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
        above = rows[-1].copy()
        if packed := packer.compress(filtered.data):
            _chunk(file, b"IDAT", packed)
    _chunk(file, b"IDAT", packer.flush())
    _chunk(file, b"IEND", b"")


def is_intact_png(file: BinaryIO) -> bool:
    """Whether a file is a whole PNG. Pillow would decode pixels whose checksum is wrong."""
    if file.read(len(_SIGNATURE)) != _SIGNATURE:
        return False
    while len(header := file.read(8)) == 8:
        left, name = struct.unpack(">I4s", header)
        checksum = zlib.crc32(name)
        while block := file.read(min(left, _BLOCK)):
            checksum = zlib.crc32(block, checksum)
            left -= len(block)
        if file.read(4) != struct.pack(">I", checksum):
            return False
        if name == b"IEND":
            return True
    return False


def packed_pixels(pixels: Pixels) -> Pixels:
    """The pixels, contiguous. numpy copies three of four channels far faster one at a time."""
    if pixels.flags.c_contiguous:
        return pixels
    packed = np.empty(pixels.shape, pixels.dtype)
    for channel in range(pixels.shape[2]):
        packed[..., channel] = pixels[..., channel]
    return packed


@lru_cache(maxsize=4)
def _compressed(text: str) -> bytes:
    """Cached, since every frame of a film carries the same scene."""
    return zlib.compress(text.encode())


def _chunk(file: BinaryIO, name: bytes, content: bytes) -> None:
    file.write(struct.pack(">I4s", len(content), name))
    file.write(content)
    file.write(struct.pack(">I", zlib.crc32(content, zlib.crc32(name))))
