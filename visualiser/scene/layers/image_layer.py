"""A layer that shows an image. The scene holds the file's bytes, so that it stands alone."""

import base64
import binascii
import hashlib
import io
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Literal, Self

import numpy as np
from PIL import Image, ImageCms, ImageOps
from pydantic import InstanceOf, SkipValidation

from visualiser.core import limits
from visualiser.core.errors import InputError
from visualiser.core.files import read_bytes
from visualiser.core.parameters.declaring import parameter
from visualiser.scene.layer_keys import Layer

_FORMATS = ("PNG", "JPEG", "WEBP")


@dataclass(frozen=True)
class ImageFile:
    digest: str
    format: str
    content: bytes = field(compare=False, repr=False)

    @classmethod
    def named(cls, name: str, folder: Path) -> Self:
        """From a file's name, or from the `data:` address that a saved scene has in its place."""
        if not name.startswith("data:"):
            path = folder / Path(name.replace("\\", "/")).expanduser()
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
                image = Image.open(io.BytesIO(content), formats=_FORMATS)
                fits = image.width * image.height <= limits.IMAGE_PIXELS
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
        return cls(hashlib.sha256(content).hexdigest()[:16], format, content)

    @property
    def address(self) -> str:
        return f"data:image/{self.format};base64,{base64.b64encode(self.content).decode()}"

    @property
    def file_name(self) -> str:
        return f"{self.digest}.{self.format}"

    def decoded(self) -> Image.Image:
        """As RGBA in sRGB, and upright by its EXIF orientation."""
        with warnings.catch_warnings(action="ignore"):
            image = ImageOps.exif_transpose(Image.open(io.BytesIO(self.content), formats=_FORMATS))
        profile = image.info.get("icc_profile")
        if image.mode.startswith("I"):  # 16 bits of grey, which converting would clip
            image = Image.fromarray(np.rint(np.asarray(image) / 257).astype(np.uint8))
        rgba = image.convert("RGBA")
        if profile:
            try:
                own = image if image.mode == "CMYK" else rgba.convert("RGB")
                srgb = ImageCms.createProfile("sRGB")
                rgb = ImageCms.profileToProfile(own, io.BytesIO(profile), srgb, outputMode="RGB")
            except (
                ImageCms.PyCMSError
            ):  # as browsers do, a profile that does not fit is passed over
                return rgba
            assert rgb is not None
            return Image.merge("RGBA", (*rgb.split(), rgba.getchannel("A")))
        return rgba


class ImageLayer(Layer):
    """`image` names a PNG, JPEG or WebP file, relative to the scene's."""

    FIXED: ClassVar = (*Layer.FIXED, "image")

    image: SkipValidation[InstanceOf[ImageFile]]
    fit: Literal["contain", "cover", "stretch"] = parameter(
        "contain", "Whether all of it is in the box, it fills the box, or it takes the box's shape."
    )
