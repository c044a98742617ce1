"""A grid of scenes to pick from: the gallery, or a brood of mutants."""

import math
from dataclasses import replace

from imgui_bundle import imgui

from visualiser.live.actions.choices import choose, columns_of
from visualiser.live.display.thumbnails import Thumbnails
from visualiser.live.interface.backend import ACCENT, QUIET, Backend, begin_window, packed
from visualiser.live.state import Choices, State

_SLICE = 0.02  # seconds of each frame for thumbnails
_SIZE_STEP = 80  # thumbnails come in few sizes, so that the cache holds at most window sizes


class GridView:
    def __init__(self, backend: Backend, thumbnails: Thumbnails) -> None:
        self._backend = backend
        self._thumbnails = thumbnails
        self._shown: Choices | None = None
        self.working = False

    def show(self, state: State) -> State:
        choices = state.choices
        last = self._shown
        self._shown = choices
        if last and (not choices or choices.entries is not last.entries):
            self._thumbnails.clear()
        if choices is None:
            self.working = False
            return state
        em = self._backend.em
        columns = columns_of(state)
        imgui.set_next_window_bg_alpha(1)
        begin_window("choices", (0, 0, *state.size))
        room = imgui.get_content_region_avail()
        gap = 0.5 * em
        width = max((room.x - gap * (columns - 1)) / columns, 1)
        height = max((room.y - 2 * gap) / 3 - 2, 1) if choices.breeding else width * 0.625
        pitch = height + (gap if choices.breeding else 2.2 * em)
        origin = imgui.get_cursor_pos()
        in_sight = []
        for number, entry in enumerate(choices.entries):
            row, column = divmod(number, columns)
            imgui.set_cursor_pos(
                imgui.ImVec2(origin.x + column * (width + gap), origin.y + row * pitch)
            )
            clicked = imgui.invisible_button(
                f"##{number}", imgui.ImVec2(width, max(pitch - gap, 1))
            )
            if imgui.is_item_visible():
                in_sight.append(entry)
                self._show_tile(choices, number, height)
            if number == choices.selected and (not last or last.selected != number):
                imgui.set_scroll_here_y()
            if clicked:
                state = choose(replace(state, choices=choices._replace(selected=number)))
        imgui.end()
        pixels = min(math.ceil(width / _SIZE_STEP) * _SIZE_STEP, 640)
        size = (pixels, min(max(round(pixels * height / width), 1), 1280))
        self.working = self._thumbnails.work(in_sight, size, not choices.breeding, _SLICE)
        return state

    def _show_tile(self, choices: Choices, number: int, height: float) -> None:
        em = self._backend.em
        pen = imgui.get_window_draw_list()
        title, texture, *_ = self._thumbnails.of(choices.entries[number])
        low, edge = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        high = imgui.ImVec2(edge.x, low.y + height)
        selected = number == choices.selected
        if texture:
            pen.add_image(
                self._backend.image(texture), low, high, imgui.ImVec2(0, 1), imgui.ImVec2(1, 0)
            )
        else:
            pen.add_rect_filled(low, high, packed((1, 1, 1), 0.05))
        if selected or imgui.is_item_hovered():
            pen.add_rect(
                low, high, packed(ACCENT, 1 if selected else 0.5), thickness=max(em / 8, 1)
            )
        pen.push_clip_rect(low, edge, True)
        place = (
            imgui.ImVec2(low.x + 0.4 * em, high.y - 1.4 * em)
            if choices.breeding
            else imgui.ImVec2(low.x, high.y + 0.25 * em)
        )
        pen.add_text(place, packed(ACCENT if selected else QUIET), title)
        pen.pop_clip_rect()
