"""Pictures and videos that carry the scene which they show."""

import re
from collections.abc import Mapping
from html import unescape
from itertools import count, takewhile
from pathlib import Path
from typing import Any

from PIL import Image

from visualiser.core.errors import InputError
from visualiser.core.files import MOST_SCENE_BYTES, allow_long_png_texts

SCENE_TAG = "visualiser_scene"
TIME_TAG = "visualiser_time"
HEARD_TAG = "visualiser_heard"  # lines of [signals], in a frame whose music was at another time

_PICTURES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".svg", ".gif")
_VIDEOS = (".mp4", ".webm", ".mov")
_TIFF_DESCRIPTION = 270
_LONGEST_TAG = 4_000_000  # characters; FFmpeg passes over a WebM's tag of more than 16 MB


def can_embed_scene(path: Path) -> bool:
    return path.suffix.lower() in (*_PICTURES, *_VIDEOS)


def carries_scene(tags: Mapping[str, str]) -> bool:
    return any(heading in tags.get(SCENE_TAG, "") for heading in ("[fractal]", "[[layers]]"))


def in_parts(tags: Mapping[str, str]) -> dict[str, str]:
    """For a video. A long scene goes on in numbered tags, which `video_tags` joins again."""
    text = tags.get(SCENE_TAG, "")
    parts = (text[start : start + _LONGEST_TAG] for start in range(0, len(text), _LONGEST_TAG))
    return {**tags, **{_part_tag(number): part for number, part in enumerate(parts, 1)}}


def _part_tag(number: int) -> str:
    return SCENE_TAG if number == 1 else f"{SCENE_TAG}_{number}"


def embedded_scene(path: Path) -> str:
    """The text of the scene in a file. A film's frame gets its own time as the bookmark."""
    tags = tags_of(path)
    if not carries_scene(tags):
        raise InputError(
            f"{path}: carries no scene. Only what the visualiser made of a single scene does."
        )
    text = tags[SCENE_TAG]
    if HEARD_TAG in tags:
        before, _, after = text.partition("\n[signals]\n")
        text = f"{before}\n[signals]\n{tags[HEARD_TAG]}{after}"
    if TIME_TAG in tags:
        text = f"bookmark = {tags[TIME_TAG]}\n" + re.sub(r"(?m)^bookmark = .*$", "", text, count=1)
    return text


def tags_of(path: Path) -> dict[str, str]:
    """A file's metadata, by name. No pixels are read."""
    try:
        if path.suffix.lower() == ".svg":
            return _svg_tags(path)
        if path.suffix.lower() in _VIDEOS:
            return video_tags(path, path.suffix)
        return _picture_tags(path)
    except Exception as error:  # each reader has errors of its own for a damaged file
        reason = getattr(error, "strerror", None) or "it is damaged, or of another type"
        raise InputError(f"{path}: cannot be read: {reason}.") from error


def _picture_tags(path: Path) -> dict[str, str]:
    from PIL import GifImagePlugin, JpegImagePlugin, PngImagePlugin, TiffImagePlugin

    allow_long_png_texts()
    readers: dict[bytes, type[Image.Image]] = {
        b"\x89P": PngImagePlugin.PngImageFile,
        b"GI": GifImagePlugin.GifImageFile,
        b"\xff\xd8": JpegImagePlugin.JpegImageFile,
        b"II": TiffImagePlugin.TiffImageFile,
    }
    with path.open("rb") as file:
        reader: Any = readers[file.read(2)]  # `Image.open` would refuse a poster for its size
        file.seek(0)
        image = reader(file)
        if image.format == "PNG":
            return {str(name): text for name, text in image.info.items() if isinstance(text, str)}
        if image.format == "TIFF":
            raw = image.tag_v2.get(_TIFF_DESCRIPTION, "").encode("latin-1")
        elif image.format == "JPEG":
            raw = b"".join(content for marker, content in image.applist if marker == "COM")
        else:
            raw = image.info.get("comment", b"")
        return {SCENE_TAG: raw.decode("utf-8", "replace")}


def _svg_tags(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        found = re.search(rb"<metadata>([^<]*)</metadata>", file.read(MOST_SCENE_BYTES))
    return {SCENE_TAG: unescape(found[1].decode())} if found else {}


def video_tags(path: Path, suffix: str) -> dict[str, str]:
    """The metadata of a video of the type that `suffix` names, whatever its own name."""
    import av  # slow to import

    container = "matroska" if suffix.lower() == ".webm" else "mov"
    with path.open("rb") as file, av.open(file, "r", format=container) as video:
        tags = {name.lower(): text for name, text in video.metadata.items()}
    for name in takewhile(tags.__contains__, map(_part_tag, count(2))):
        tags[SCENE_TAG] += tags.pop(name)
    return tags
