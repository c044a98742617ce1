"""The last version of a show's files that worked, to go on from when one of them is broken."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from visualiser.core.files import writing
from visualiser.core.home import Home
from visualiser.scene.shows.loading import Listing, built_in_shows
from visualiser.scene.shows.scene_reader import SceneTexts

_VERSION = 1


class GoodVersion(NamedTuple):
    listing: Listing
    scenes: SceneTexts
    left_out: frozenset[str]  # the scenes that could not be read even then
    font: str  # the path of the show's own font, of which a copy is kept
    settings: str  # the text of the user's settings file


class LastGoodStore:
    """The files that keep a `GoodVersion`: one for each show and set of `--set` values."""

    def __init__(self, home: Home, source: str, settings: Mapping[str, Any]) -> None:
        where = source if source in built_in_shows() else os.path.abspath(source)  # noqa: PTH100
        name = hashlib.sha256(ascii((where, sorted(settings.items()))).encode()).hexdigest()[:16]
        self._path = home.data / "last-good" / f"{name}.json"
        self.font_copy = self._path.with_suffix(".font")

    def read(self) -> GoodVersion | None:
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            kept = json.loads(self._path.read_bytes())
            if kept.pop("version") == _VERSION:
                path, is_folder, text, names = kept.pop("listing")
                listing = Listing(Path(path), is_folder, text, tuple(names))
                return GoodVersion(listing, left_out=frozenset(kept.pop("left_out")), **kept)
        return None

    def write(self, good: GoodVersion, font: Path | None) -> None:
        """`font` is the file to keep a copy of."""
        kept = {"version": _VERSION, **good._asdict(), "left_out": sorted(good.left_out)}
        if font:
            _write_if_changed(self.font_copy, font.read_bytes())
        _write_if_changed(self._path, json.dumps(kept, default=os.fspath).encode())


def _write_if_changed(path: Path, content: bytes) -> None:
    with suppress(OSError):
        if path.read_bytes() == content:
            return
    with writing(path) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # a power cut is just when it is needed
