"""A grid of scenes to pick from: the gallery, or variations to breed from."""

import math
from dataclasses import replace

from imgui_bundle import imgui

from visualiser.core.geometry.camera import Size
from visualiser.live.actions import breeding
from visualiser.live.actions.choices import choose, columns_of, rows_of
from visualiser.live.display.preview import Preview
from visualiser.live.display.thumbnails import Thumbnails
from visualiser.live.interface.backend import ACCENT, QUIET, Backend, begin_window, button, packed
from visualiser.live.interface.titles import Titles
from visualiser.live.interface.variation_filter import VariationFilter
from visualiser.live.state import State
from visualiser.live.state_parts import OWN_GROUP, Choices

_SIZE_STEP = 80  # thumbnails come in few sizes, so that the cache holds at most window sizes
_STRENGTH_LABELS = ("a touch", "a little", "clearly", "far", "wildly")


class GridView:
    def __init__(
        self, backend: Backend, thumbnails: Thumbnails, preview: Preview, titles: Titles
    ) -> None:
        self._backend = backend
        self._titles = titles
        self._thumbnails = thumbnails
        self._preview = preview
        self._filter = VariationFilter(thumbnails)
        self._shown: Choices | None = None  # in the last frame
        self._search = ""  # in the last frame
        self.working = False

    def show(self, state: State) -> State:
        choices = state.choices
        last = self._shown
        searched = state.search != self._search
        self._shown = choices
        self._search = state.search
        if last and (not choices or choices.breeding is not last.breeding):
            self._thumbnails.clear()
            self._preview.stop()
            self._filter = VariationFilter(self._thumbnails)
        if choices is None:
            self.working = False
            return state
        imgui.set_next_window_bg_alpha(1)
        begin_window("choices", (0, 0, *state.size))
        changed = _show_strengths(state) if choices.breeding else _show_search(state)
        imgui.begin_child("tiles", window_flags=imgui.WindowFlags_.no_nav)
        moved = searched or not last or last.selected != choices.selected
        clicked = self._show_tiles(state, choices, moved)
        imgui.end_child()
        imgui.end()
        if clicked is not None:
            return choose(replace(state, choices=choices._replace(selected=clicked)))
        if choices.breeding and changed is state:
            self.working |= len(self._filter.kept) < len(choices.entries)
            return self._filter.judged(state)
        return changed

    def _show_tiles(self, state: State, choices: Choices, moved: bool) -> int | None:
        """Show the tiles, and give the index of one that is clicked."""
        em = self._backend.em
        columns = columns_of(state)
        room = imgui.get_content_region_avail()
        gap = 0.5 * em
        width = max((room.x - gap * (columns - 1)) / columns, 1)
        height = max((room.y - 2 * gap) / 3 - 1, 1) if choices.breeding else width * 0.625
        pitch = height + (gap if choices.breeding else 2.2 * em)
        pixels = min(math.ceil(width / _SIZE_STEP) * _SIZE_STEP, 640)
        size = (pixels, min(max(round(pixels * height / width), 1), 1280))
        in_sight = []
        clicked = None
        top = 0.0
        for heading, numbers in rows_of(state):
            if heading:
                imgui.set_cursor_pos(imgui.ImVec2(0, top))
                imgui.separator_text(heading.upper())
                top += 1.5 * em
            for column, number in enumerate(numbers):
                imgui.set_cursor_pos(imgui.ImVec2(column * (width + gap), top))
                if imgui.invisible_button(f"##{number}", imgui.ImVec2(width, max(pitch - gap, 1))):
                    clicked = number
                if imgui.is_item_visible():
                    in_sight.append(choices.entries[number])
                    self._show_tile(state, choices, number, height, size)
                if number == choices.selected and moved:
                    imgui.set_scroll_here_y()
            top += pitch
        if choices.breeding:  # the others are judged beside it
            in_sight.insert(0, choices.entries[breeding.PARENT])
        self.working = self._thumbnails.work(in_sight, size, not choices.breeding)
        self.working |= not choices.breeding  # its selected scene moves
        return clicked

    def _show_tile(
        self, state: State, choices: Choices, number: int, height: float, size: Size
    ) -> None:
        em = self._backend.em
        pen = imgui.get_window_draw_list()
        entry = choices.entries[number]
        title, texture, done, turns, _ = self._thumbnails.of(entry)
        low, edge = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        high = imgui.ImVec2(edge.x, low.y + height)
        selected = number == choices.selected
        if choices.breeding and not (number in self._filter.kept or turns or selected):
            texture = None
        elif selected and done and not choices.breeding:
            texture = self._preview.picture(entry, size, state.now) or texture
        if texture:
            self._backend.lay(pen, texture, low, high)
        else:  # a wave runs over those that are waited for
            pulse = 0 if done else math.sin(4 * state.now - number)
            pen.add_rect_filled(low, high, packed((1, 1, 1), 0.06 + 0.03 * pulse))
        if selected or imgui.is_item_hovered():
            frame = packed(ACCENT, 1 if selected else 0.5)
            pen.add_rect(low, high, frame, thickness=max(em / 8, 1))
        if choices.groups and choices.groups[number] == OWN_GROUP and (texture or not done):
            title = entry.name  # saved scenes often share a title
        font = state.presentation.font
        label = self._titles.texture(title, font, round(0.85 * em), int(high.x - low.x))
        corner = imgui.ImVec2(round(low.x), round(high.y + 0.25 * em))
        if choices.breeding and title:
            corner = imgui.ImVec2(round(low.x + 0.4 * em), round(high.y - 1.4 * em))
            end = imgui.ImVec2(corner.x + label.width + 0.4 * em, high.y)
            start = imgui.ImVec2(low.x, corner.y - 0.2 * em)
            pen.add_rect_filled(start, end, packed((0, 0, 0), 0.7))
        tint = ACCENT if selected else QUIET
        self._backend.lay(pen, label, corner, corner + imgui.ImVec2(*label.size), tint)


def _show_search(state: State) -> State:
    if state.search:
        nothing = "" if rows_of(state) else "   (nothing found; Esc closes)"
        imgui.text_unformatted(f"Search: {state.search}{nothing}")
    elif "adding" in state.opened:
        imgui.text_unformatted("Choose a scene to add as a layer · type to search · Esc goes back")
    else:
        imgui.text_disabled("Type to search")
    return state


def _show_strengths(state: State) -> State:
    imgui.align_text_to_frame_padding()
    imgui.text_disabled("Stray (− +)")
    for label, strength in zip(_STRENGTH_LABELS, breeding.STRENGTHS, strict=True):
        imgui.same_line()
        if button(label, strength == state.mutation_strength):
            state = breeding.scale_strength(state, strength / state.mutation_strength)
    return state
