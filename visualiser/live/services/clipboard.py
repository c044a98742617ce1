"""Copying and pasting a scene as text."""

from visualiser.core.errors import InputError
from visualiser.core.parameters.toml import parse_toml
from visualiser.live.screens.screen import Screen
from visualiser.live.services.service import Service
from visualiser.live.state import Request, State
from visualiser.live.state_parts import Entry
from visualiser.scene.files.loading import load_scene
from visualiser.scene.files.saving import scene_text


class Clipboard(Service):
    def __init__(self, screen: Screen) -> None:
        self._screen = screen

    def serve(self, state: State, request: Request) -> State:
        if request == "copy":
            self._screen.clipboard = scene_text(state.scene_to_save)
            return state.with_notice("Copied the scene")
        if request == "paste":
            try:
                return state.opening(Entry.of(load_scene(parse_toml(self._screen.clipboard))))
            except InputError as error:
                return state.with_notice(f"The clipboard holds no scene: {error}")
        return state
