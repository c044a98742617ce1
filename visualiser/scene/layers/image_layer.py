"""A layer that shows an image. The scene holds the file's bytes, so that it stands alone."""

import base64
import binascii
import hashlib
import io
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Literal, Self

import numpy as np
from PIL import ExifTags, Image, ImageCms
from pydantic import InstanceOf, SkipValidation

from visualiser.core import limits
from visualiser.core.errors import InputError
from visualiser.core.files import allow_long_png_texts, named_path, read_bytes
from visualiser.core.geometry.camera import Size
from visualiser.core.parameters.declaring import parameter
from visualiser.scene.layer_keys import Layer

_FORMATS = ("PNG", "JPEG", "WEBP")
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


@dataclass(frozen=True)
class ImageFile:
    digest: str
    format: str
    size: Size  # when it stands upright
    content: bytes = field(compare=False, repr=False)

    @classmethod
    def named(cls, name: str, folder: Path) -> Self:
        """From a file's name, or from the `data:` address that a saved scene has in its place."""
        if not name.startswith("data:"):
            path = named_path(name, folder)
            return cls._of(read_bytes(path, limits.IMAGE_BYTES), str(path))
        try:
            return cls._of(base64.b64decode(name.partition(",")[2]), "the data")
        except (binascii.Error, ValueError) as error:
            raise InputError(
                str(error) if isinstance(error, InputError) else "is damaged."
            ) from None

    @classmethod
    def _of(cls, content: bytes, name: str) -> Self:
        huge = InputError(f"{name}: has more than the limit of {limits.IMAGE_PIXELS:,} pixels.")
        try:
            with warnings.catch_warnings(action="ignore"):
                image = _opened(content)
                width, height = image.size
                fits = width * height <= limits.IMAGE_PIXELS
                if fits:
                    image.draft(None, (1, 1))  # a JPEG is then quick to check
                    image.load()
        except Image.DecompressionBombError:
            raise huge from None
        except Exception:  # each reader has errors of its own for a damaged file
            raise InputError(f"{name}: is not a whole PNG, JPEG or WebP image.") from None
        if not fits:
            raise huge
        format = (image.format or "").lower().replace("mpo", "jpeg")
        size = (height, width) if _orientation_of(image) > 4 else (width, height)
        return cls(hashlib.sha256(content).hexdigest()[:16], format, size, content)

    @property
    def address(self) -> str:
        return f"data:image/{self.format};base64,{base64.b64encode(self.content).decode()}"

    @property
    def file_name(self) -> str:
        return f"{self.digest}.{self.format}"

    def decoded(self) -> Image.Image:
        """As RGBA in sRGB, and upright by its EXIF orientation."""
        with warnings.catch_warnings(action="ignore"):
            image = _opened(self.content)
            image.load()
        turn = _TURNS.get(_orientation_of(image))
        rgba = _in_srgb(image)
        return rgba if turn is None else rgba.transpose(turn)


def _opened(content: bytes) -> Image.Image:
    allow_long_png_texts()  # a picture that we made holds its scene
    return Image.open(io.BytesIO(content), formats=_FORMATS)


def _orientation_of(image: Image.Image) -> int:
    """From 1 to 8, as EXIF counts. A damaged record counts as upright."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        if (orientation := image.getexif().get(ExifTags.Base.Orientation)) in _TURNS:
            return int(orientation)
    return 1


def _in_srgb(image: Image.Image) -> Image.Image:
    """As RGBA. As in a browser, a colour profile that does not fit is passed over."""
    profile = image.info.get("icc_profile")
    if image.mode.startswith("I"):  # 16 bits of grey, which converting would clip
        greys = np.asarray(image)
        alpha = 255 * (greys != image.info.get("transparency", -1))
        image = Image.fromarray(np.dstack([np.rint(greys / 257), alpha]).astype(np.uint8))
    rgba = image.convert("RGBA")
    if not profile:
        return rgba
    own = image if image.mode == "CMYK" else rgba.convert("L" if image.mode[0] == "L" else "RGB")
    srgb = ImageCms.createProfile("sRGB")
    try:
        rgb = ImageCms.profileToProfile(own, io.BytesIO(profile), srgb, outputMode="RGB")
    except ImageCms.PyCMSError:
        return rgba
    assert rgb is not None
    return Image.merge("RGBA", (*rgb.split(), rgba.getchannel("A")))


class ImageLayer(Layer):
    """`image` names a PNG, JPEG or WebP file, relative to the scene's."""

    FIXED: ClassVar = (*Layer.FIXED, "image")

    image: SkipValidation[InstanceOf[ImageFile]]
    fit: Literal["contain", "cover", "stretch"] = parameter(
        "contain", "Whether all of it is in the box, it fills the box, or it takes the box's shape."
    )
