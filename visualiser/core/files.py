"""Reading text as people save it, and writing so that no half-made file bears a final name."""

import errno
import itertools
import json
import os
import re
import sys
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from visualiser.core import limits
from visualiser.core.errors import InputError, InputWarning, VisualiserError

STANDARD_OUTPUT = Path("-")
MOST_SCENE_BYTES = limits.FILE_BYTES + limits.IMAGE_BYTES * 4 // 3

_IMAGE = re.compile(rb"'data:image/[a-z]+;base64,[A-Za-z0-9+/=]*'")
_MACHINE_FAULTS = {errno.ENOSPC, errno.EDQUOT, errno.EIO, errno.EFBIG}
_read: ContextVar[set[Path] | None] = ContextVar("read", default=None)


@contextmanager
def noting_reads() -> Iterator[set[Path]]:
    """Gives a set that gathers the files which are read meanwhile, or sought in vain."""
    paths: set[Path] = set()
    token = _read.set(paths)
    try:
        yield paths
    finally:
        _read.reset(token)


def note_read(path: Path) -> None:
    """Tells `noting_reads` of a file, also of one that is not read through this module."""
    if (paths := _read.get()) is not None:
        paths.add(path)


def named_path(name: str, folder: Path) -> Path:
    """The file that a scene in `folder` means by a name, which may be written as on Windows."""
    return folder / os.path.expanduser(name.replace("\\", "/").replace("\0", ""))  # noqa: PTH111


def allow_long_png_texts() -> None:
    """Pillow refuses a PNG whose text is as long as a scene with images is."""
    from PIL import PngImagePlugin

    PngImagePlugin.MAX_TEXT_CHUNK = max(PngImagePlugin.MAX_TEXT_CHUNK, MOST_SCENE_BYTES)


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    note_read(path)
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from error
    if len(raw) > limit:
        raise _too_large(path, limit)
    return raw


def _too_large(path: Path, limit: int) -> InputError:
    return InputError(f"{path}: is larger than the limit of {limit >> 20} MB.")


def _read_with_images(path: Path) -> bytes:
    """The images that a saved scene holds do not count towards the limit on its size."""
    try:
        raw = read_bytes(path, MOST_SCENE_BYTES)
    except InputError as error:
        raise (error if error.__cause__ else _too_large(path, limits.FILE_BYTES)) from None
    if len(raw) > limits.FILE_BYTES and len(_IMAGE.sub(b"", raw)) > limits.FILE_BYTES:
        raise _too_large(path, limits.FILE_BYTES)
    return raw


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends."""
    raw = _read_with_images(path)
    encoding = json.detect_encoding(raw)  # by a byte-order mark, or by where the zeros are
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        text = raw.decode("cp1252", "replace")
        if encoding != "utf-8" or "\ufffd" in text or "\0" in text:
            raise InputError(
                f"{path}: line {line} is not text that can be read. Save it as UTF-8."
            ) from error
        warnings.warn(
            f"{path}: line {line} is not UTF-8, so it is read as Windows-1252.",
            InputWarning,
            stacklevel=2,
        )
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Open a temporary file that takes the name `path` once the block has succeeded."""
    with _temporary_for(path) as temporary:
        with temporary.open("xb") as file:
            yield file
        temporary.replace(path)


class NewFile:
    """A file that took long to make, and so is kept under another name if its own is refused."""

    def __init__(self, path: Path) -> None:
        self.path = path  # where it ends up
        self.salvaged: Path | None = None
        self.unfinished = False  # then it replaces no file, but goes beside it

    @contextmanager
    def writing(self, salvage: bool = False) -> Iterator[BinaryIO]:
        """Opens the file. With `salvage`, what was written outlasts a full or failing disk."""
        with _temporary_for(self.path) as temporary:
            try:
                with temporary.open("xb") as file:
                    yield file
            except OSError as error:
                if salvage and error.errno in _MACHINE_FAULTS:
                    self.salvaged = _moved_aside(temporary, self.path, "-unfinished")
                raise
            self._name(temporary)

    def _name(self, temporary: Path) -> None:
        if self.unfinished and self.path.exists():
            self.path = _moved_aside(temporary, self.path, "-unfinished")
            return
        try:
            temporary.replace(self.path)
        except PermissionError:  # Windows, while a player has the old file open
            wanted = self.path
            self.path = _moved_aside(temporary, wanted)
            notice = f"{wanted} could not be replaced, as when another program has it open."
            warnings.warn(f"{notice} The new one is {self.path}.", InputWarning, stacklevel=1)


class Stream(NewFile):
    """The standard output, a named pipe or a device. It is written to as it is, not replaced."""

    @contextmanager
    def writing(self, salvage: bool = False) -> Iterator[BinaryIO]:
        with _explained(self.path):
            if self.path != STANDARD_OUTPUT:
                with self.path.open("wb") as file:
                    yield file
            else:
                yield sys.stdout.buffer
                sys.stdout.buffer.flush()


def is_stream(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path == STANDARD_OUTPUT or path.is_fifo() or path.is_char_device()
    return False


def _moved_aside(temporary: Path, wanted: Path, mark: str = "") -> Path:
    names = (wanted.with_stem(wanted.stem + mark + (f"-{n}" * (n > 1))) for n in itertools.count(1))
    return temporary.rename(next(name for name in names if not name.exists()))


def write_new(folder: Path, title: str, suffix: str, content: bytes) -> Path:
    """Write a file that is named after a title, with the first number that is still free."""
    stem = re.sub(r"[\W_]+", "-", title.lower().replace("'", ""))[:40].strip("-") or "scene"
    with _temporary_for(folder / stem, blamed=folder) as temporary:
        temporary.write_bytes(content)
        for number in itertools.count(1):
            path = folder / f"{stem}-{number:03d}{suffix}"
            with suppress(FileExistsError):
                path.touch(exist_ok=False)
                return temporary.replace(path)
        raise AssertionError


def check_writable(path: Path) -> None:
    """Fail now, before the long work, if `path` could not be written afterwards."""
    with _temporary_for(path) as trial:
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        trial.touch()


@contextmanager
def _temporary_for(path: Path, blamed: Path | None = None) -> Iterator[Path]:
    """A free name beside `path`, in a folder that exists. What is left under it is removed."""
    temporary = path.parent / f".{path.name[:40]}.{uuid.uuid4().hex[:12]}.part"
    try:
        with _explained(blamed or path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """Turns an OSError into a message that says why `path` cannot be written."""
    try:
        yield
    except BrokenPipeError:  # the reader has seen enough, which is no fault
        raise
    except OSError as error:
        kind = VisualiserError if error.errno in _MACHINE_FAULTS else InputError
        in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
        cause = "a file stands where its folder should be" if in_the_way else error.strerror
        cause = "the disk is full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else cause
        raise kind(f"{path}: cannot be written: {cause or error}.") from error
