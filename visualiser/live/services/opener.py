"""Opening the user's files: one that is dropped on the window, or all for the gallery."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from visualiser import formats
from visualiser.core.errors import InputError
from visualiser.live.actions.edits import changed
from visualiser.live.actions.layer_list import add_scene, with_layer
from visualiser.live.input.events import Drop, Event
from visualiser.live.services.service import Service
from visualiser.live.state import Request, State
from visualiser.live.state_parts import OWN_GROUP, Choices
from visualiser.live.storage.library import entries_of, first_readable, label_of, users_entries
from visualiser.scene.files.layer_tables import free_name
from visualiser.scene.layers.image_layer import ImageFile, ImageLayer

_IMAGES = (".png", ".jpg", ".jpeg", ".webp")
_FEW = 15  # scenes, which are all in sight if they are not split into groups


class Opener(Service):
    def __init__(self, folders: Sequence[Path]) -> None:
        self._folders = folders  # that hold the user's scenes

    def handle(self, state: State, event: Event) -> State:
        if not isinstance(event, Drop) or state.kiosk:
            return state
        try:
            if formats.is_palette(event.path):
                key = "colour.palette" if state.is_flat else state.key("colour.palette")
                return changed(state, {key: str(event.path)}).with_notice(event.path.name)
            if "layers" in state.opened:
                return _with_file(state, event.path)
            entries = entries_of(event.path)
        except InputError as error:
            return state.with_notice(str(error))
        after = state.index + 1
        playlist = (*state.playlist[:after], *entries, *state.playlist[after:])
        listed = replace(state, playlist=playlist, choices=None, touched_at=state.now)
        opened = listed.opening(entries[first_readable(entries)])
        if opened.showing != state.showing:
            return opened
        if event.path.suffix.lower() in _IMAGES and state.keys["layers"]:
            key = state.keys["layers"][0].title()
            return state.with_notice(f"It holds no scene. To add it as a layer, press {key} first")
        return replace(state, notice=opened.notice)

    def serve(self, state: State, request: Request) -> State:
        if request != "gallery":
            return state
        users = () if state.kiosk else users_entries(self._folders, state.playlist)
        together = "Scenes" if len(state.playlist) <= _FEW else ""
        labels = [
            *(label_of(each, together) for each in state.playlist),
            *(label_of(each, OWN_GROUP) for each in users),
        ]
        groups, words = zip(*labels, strict=True)
        choices = Choices((*state.playlist, *users), state.index, groups=groups, words=words)
        return replace(state, choices=choices, search="", opened=state.opened - {"commands"})


def _with_file(state: State, path: Path) -> State:
    """A file that is dropped while the list of layers is open becomes one."""
    if path.suffix.lower() not in _IMAGES:
        entries = entries_of(path)
        return add_scene(state, entries[first_readable(entries)])
    name = free_name(path.stem, list(state.scene.layers))
    image = ImageFile.named(str(path), Path())
    return with_layer(state, ImageLayer(name=name, image=image, box=(0.35, 0.35, 0.65, 0.65)))
