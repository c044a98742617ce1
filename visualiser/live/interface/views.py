"""All of the interface, once Dear ImGui is loaded."""

from concurrent.futures import Executor
from pathlib import Path

from imgui_bundle import imgui

from visualiser.live.display.thumbnails import Darkroom, Thumbnails
from visualiser.live.interface.backend import Backend
from visualiser.live.interface.choice_grid import GridView
from visualiser.live.interface.guides import Guides
from visualiser.live.interface.panel import PanelView, panel_width
from visualiser.live.interface.timeline_bar import bar_height, show_timeline
from visualiser.live.screens.screen import Screen
from visualiser.live.state import State


class Views:
    def __init__(self, screen: Screen, worker: Executor, cache: Path | None) -> None:
        self.backend = backend = Backend(screen)
        self._panel = PanelView(backend)
        self._grid = GridView(backend, Thumbnails(screen.gpu, worker, cache))
        self._guides = Guides(backend, Darkroom(screen.gpu, worker, samples=2))
        self.held = False  # the mouse is working a widget

    @property
    def working(self) -> bool:
        return (
            self._panel.waiting
            or self._grid.working
            or self._guides.working
            or self.backend.has_input_waiting
        )

    def covers(self, state: State, x: float, y: float) -> bool:
        em, (width, height) = self.backend.em, state.size
        popup = imgui.is_popup_open("", imgui.PopupFlags_.any_popup)
        on_panel = state.panel and x >= width - panel_width(state, em)
        on_bar = "timeline" in state.opened and y >= height - bar_height(state, em)
        return bool(state.choices or popup or on_panel or on_bar)

    def show(self, state: State, seconds: float) -> State:
        self.backend.begin(state.size, seconds)
        right = state.size[0] - panel_width(state, self.backend.em)
        if state.choices is None:
            self._guides.show(state, right)
            state = self._panel.show(state)
            if "timeline" in state.opened:
                state = show_timeline(state, self.backend.em, right)
        else:
            self._guides.working = False
        state = self._grid.show(state)
        self.held = imgui.is_any_item_active() and imgui.is_any_mouse_down()
        imgui.render()
        return state
