"""Finding what a .par file names: within itself, beside itself, or where the archive keeps it."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from visualiser.core.errors import InputError, excerpt
from visualiser.core.files import read_bytes
from visualiser.formats.item import Block, blocks_of, old_text

_FOLDERS = {".frm": "formula", ".map": "map", ".ifs": "ifs", ".l": "lsystem"}
_PREFIXES = {".frm": "frm", ".ifs": "ifs", ".l": "lsys"}


def entry_named(name: str, file: str, suffix: str, blocks: list[Block], path: Path) -> Block:
    """The entry that a .par file names: among its own `blocks`, or else in another file."""
    prefixed = f"{_PREFIXES[suffix]}:{name}".lower()
    for block in blocks:
        if block.name.lower() == prefixed:
            return block
    # The archive also sorts formulas into files by their first letter.
    for each in (file, f"_{name[:1]}", "fractint", "id"):
        for found in _files_named(each, suffix, path):
            entries = _entries_in(read_bytes(found))
            if entry := entries.get(prefixed) or entries.get(name.lower()):
                return entry
    raise InputError(
        f"needs the entry {excerpt(name)}, which {excerpt(file_named(file, suffix, path).name)}"
        " does not hold."
    )


def file_named(name: str, suffix: str, path: Path) -> Path:
    for found in _files_named(name, suffix, path):
        return found
    raise InputError(
        f"it needs the file {excerpt(_bare(name, suffix))}, which is neither beside it nor in"
        f" ../{_FOLDERS[suffix]}."
    )


def _bare(name: str, suffix: str) -> str:
    """A file's name in lower case, as DOS ignored case, and without its author's folders."""
    name = re.split(r"[\\/:]", name)[-1].lower()
    return name if "." in name else name + suffix


def _files_named(name: str, suffix: str, path: Path) -> Iterator[Path]:
    folders = path.absolute().parents[:3]
    siblings = [_listing(folder).get(_FOLDERS[suffix]) for folder in folders]
    for folder in filter(None, (folders[0], *siblings)):
        if (found := _listing(folder).get(_bare(name, suffix))) and found.is_file():
            yield found


def _listing(folder: Path) -> dict[str, Path]:
    with suppress(OSError):
        status = folder.stat()
        # A folder that changed a moment ago may change again within the tick of its clock.
        settled = time.time() - status.st_mtime > 3
        return (_listed if settled else _listed.__wrapped__)(folder, status.st_mtime_ns)
    return {}


@lru_cache(maxsize=16)
def _listed(folder: Path, changed: int) -> dict[str, Path]:
    return {file.name.lower(): file for file in folder.iterdir()}


@lru_cache(maxsize=4)
def _entries_in(raw: bytes) -> dict[str, Block]:
    """A file's entries by name. Of those with one name, the first is kept."""
    return {block.name.lower(): block for block in reversed([*blocks_of(old_text(raw))])}
