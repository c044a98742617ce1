"""Reading a show's files and the settings, and again whenever one changes.

What is broken or missing is stood in for by its last good version, which is also kept on disk.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from visualiser.core.errors import InputError, VisualiserError
from visualiser.core.files import noting_reads
from visualiser.core.home import Home
from visualiser.core.parameters.toml import parse_toml
from visualiser.core.resources import resource_folder
from visualiser.core.runtime.tasks import Failure
from visualiser.live.actions.table import BINDINGS
from visualiser.live.boundary import log
from visualiser.live.input.bindings import Keys, bound_keys
from visualiser.live.services.last_error import FILES
from visualiser.live.services.reloading import FileWatcher
from visualiser.live.storage.last_good import GoodVersion, LastGoodStore
from visualiser.live.storage.settings import keys_in, settings_text
from visualiser.rendering.text.fonts import check_font
from visualiser.scene.files.saving import toml_text
from visualiser.scene.shows.loading import Listing, listing_of, show_of
from visualiser.scene.shows.scene_reader import SceneTexts
from visualiser.scene.shows.show import Show


class LoadedShow(NamedTuple):
    """The show and the keys that the files give, and what is wrong with those files."""

    show: Show
    keys: Keys
    errors: tuple[str, ...] = ()

    def log_errors(self) -> None:
        for error in self.errors:
            log.error("%s", error, extra={"cause": FILES})


class ShowFiles:
    def __init__(self, source: str, settings: Mapping[str, Any], home: Home, lenient: bool) -> None:
        """Unless it is `lenient`, it takes nothing from earlier runs, and may refuse to begin."""
        self._source = source
        self._settings = settings
        self._home = home
        self._store = LastGoodStore(home, source, settings)
        self._good = self._store.read() if lenient else None
        self._lenient = lenient
        self._is_running = False
        self.loaded, paths = self._read()
        self._lenient = self._is_running = True
        self._watch = FileWatcher(paths, self._read)

    def poll(self, now: float) -> LoadedShow | None:
        """The newly loaded show, if its files have changed it."""
        outcome = self._watch.poll(now)
        if outcome is None:
            return None
        if isinstance(outcome, Failure):
            loaded = self.loaded._replace(errors=(_broken("show", outcome.error),))
        else:
            loaded, paths = outcome
            self._watch.follow(paths)
        changed = loaded != self.loaded
        self.loaded = loaded
        return loaded if changed else None

    def close(self) -> None:
        self._watch.cancel()

    def _read(self) -> tuple[LoadedShow, list[Path]]:
        """Load the show, and list the paths to watch. While anything is wrong, folders are too."""
        errors: list[str] = []
        with noting_reads() as paths:
            listing, show, scenes = self._show(errors)
            settings, keys = self._keys(errors)
        errors += [f"Left out: {fault}" for fault in show.faults]
        errors += [_broken("scene", fault) for fault in show.replaced]
        self._keep(listing, show, scenes, settings)
        paths |= {listing.path, self._home.settings}
        paths = {path for path in paths if not path.is_relative_to(resource_folder("scenes"))}
        folders = {path.parent for path in paths} if errors else set()
        return LoadedShow(show, keys, tuple(errors)), sorted(paths | folders)

    def _show(self, errors: list[str]) -> tuple[Listing, Show, SceneTexts]:
        good = self._good
        try:
            listing = listing_of(self._source)
            show, scenes = show_of(listing, self._settings, good.scenes if good else {})
            if good and not listing.is_folder and show.left_out - good.left_out:
                raise InputError("; ".join(show.faults))
            return listing, self._with_font(show, errors), scenes
        except InputError as error:
            if good is None:
                raise
            errors.append(_broken("show", error))
        try:
            show, scenes = show_of(good.listing, self._settings, good.scenes)
        except InputError:
            if self._is_running:  # then it goes on with the layers that it has
                raise
            show, scenes = show_of(_without_layers(good.listing), self._settings, good.scenes)
        return good.listing, self._with_font(show, errors), scenes

    def _with_font(self, show: Show, errors: list[str]) -> Show:
        try:
            check_font(show.font)
        except InputError as error:
            if not (self._good and self._good.font == str(show.font)):
                raise
            errors.append(_broken("font", error))
            with suppress(InputError):
                check_font(self._store.font_copy)
                return replace(show, font=self._store.font_copy)
            return replace(show, font=None)
        return show

    def _keys(self, errors: list[str]) -> tuple[str, Keys]:
        """The text of the settings, and the keys that it gives."""
        try:
            text = settings_text(self._home)
            return text, keys_in(self._home, text, _bound)
        except InputError as error:
            if not self._lenient:
                raise
            errors.append(_broken("set of keys", error))
        text = self._good.settings if self._good else ""
        return text, keys_in(self._home, text, _bound)

    def _keep(self, listing: Listing, show: Show, scenes: SceneTexts, settings: str) -> None:
        own_font = show.font if show.font != self._store.font_copy else None
        font = str(own_font) if own_font else self._good.font if self._good else ""
        self._good = GoodVersion(listing, scenes, show.left_out, font, settings)
        try:
            self._store.write(self._good, own_font)
        except (VisualiserError, OSError) as error:
            log.warning("No copy of the show is kept to go back to: %s", error)


def _without_layers(listing: Listing) -> Listing:
    """No copy is kept of the files that a show's own layers and its sound name."""
    document = parse_toml(listing.text)
    kept = {key: value for key, value in document.items() if key.lower() not in ("layers", "sound")}
    return listing._replace(text=toml_text(kept)) if kept != document else listing


def _bound(table: Mapping[str, Any]) -> Keys:
    return bound_keys(BINDINGS, table)


def _broken(what: str, cause: object) -> str:
    return f"The edit is broken, so the old {what} goes on: {cause}"
