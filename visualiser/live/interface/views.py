"""All of the interface, once Dear ImGui is loaded."""

from pathlib import Path

import moderngl
from imgui_bundle import imgui

from visualiser.core.geometry.camera import Size
from visualiser.live.actions.panel_rows import is_in_editor
from visualiser.live.boundary import Boundary
from visualiser.live.display.offscreen import Offscreen
from visualiser.live.display.preview import Preview
from visualiser.live.display.thumbnails import Thumbnails
from visualiser.live.interface.backend import Backend
from visualiser.live.interface.choice_grid import GridView
from visualiser.live.interface.command_list import show_commands
from visualiser.live.interface.guides import Guides
from visualiser.live.interface.layer_window import show_layers, window_box
from visualiser.live.interface.panel import PanelView
from visualiser.live.interface.timeline_bar import bar_height, show_timeline
from visualiser.live.interface.titles import Titles
from visualiser.live.pacing.quality import PictureQuality, QualityController
from visualiser.live.screens.screen import Screen
from visualiser.live.state import State
from visualiser.rendering.layers.compositor import Compositor


class Views:
    def __init__(
        self, screen: Screen, quality: QualityController, boundary: Boundary, cache: Path | None
    ) -> None:
        self.backend = backend = Backend(screen)
        self._panel = PanelView(backend)
        self._thumbnails = Thumbnails(screen.gpu, PictureQuality(quality, 2), boundary, cache)
        self._preview = Preview(Offscreen(screen.gpu, 1, PictureQuality(quality)))
        self._grid = GridView(backend, self._thumbnails, self._preview, Titles(screen.gpu))
        self._chosen: str | None = None  # in the list of layers, in the last frame
        self._command: tuple[int, str] | None = None
        inset = Offscreen(screen.gpu, 2, PictureQuality(quality, weight=0.5))
        self._guides = Guides(backend, inset, boundary)
        self._compositor = Compositor(screen.gpu)
        self.held = False  # the mouse is holding a widget

    @property
    def working(self) -> bool:
        return (
            self._panel.waiting
            or self._grid.working
            or self._guides.working
            or self.backend.has_input_waiting
        )

    def close(self) -> None:
        self._thumbnails.clear()
        self._preview.stop()
        self._guides.stop()
        self.backend.close()

    def draw(self, target: moderngl.Framebuffer, size: Size) -> None:
        self._compositor.lay(self._guides.images, target, size)
        self.backend.draw(target, size)

    def covers(self, state: State, x: float, y: float) -> bool:
        em = self.backend.em
        height = state.size[1]
        popup = imgui.is_popup_open("", imgui.PopupFlags_.any_popup)
        on_panel = state.panel and (x >= state.picture_size[0] or y >= self._panel.editor_top)
        on_bar = "timeline" in state.opened and y >= height - bar_height(state, em)
        left, top, wide, tall = window_box(state, em)
        on_list = "layers" in state.opened and 0 <= x - left < wide and 0 <= y - top < tall
        on_any = on_panel or on_bar or on_list
        return bool(state.choices or "commands" in state.opened or popup or on_any)

    def show(self, state: State, seconds: float) -> State:
        self.backend.begin(state.size, seconds)
        right = state.picture_size[0]
        if state.choices is None:
            state = self._guides.show(state, right)
            chosen = state.chosen if "layers" in state.opened else None
            if chosen is not None:
                state = show_layers(state, self.backend.em, scroll=chosen != self._chosen)
            self._chosen = chosen
            state = self._panel.show(state)
            if "timeline" in state.opened and not is_in_editor(state):
                state = show_timeline(state, self.backend.em, right)
        else:
            self._guides.stop()
        state = self._grid.show(state)
        command = (state.command, state.search) if "commands" in state.opened else None
        if command:
            state = show_commands(state, self.backend.em, command != self._command)
        self._command = command
        self.held = imgui.is_any_item_active() and imgui.is_any_mouse_down()
        imgui.render()
        return state
