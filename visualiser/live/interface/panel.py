"""The parameter panel: a row for each editable of the scene."""

import math
from dataclasses import replace
from typing import Any

from imgui_bundle import imgui

from visualiser.core.errors import InputError
from visualiser.live.actions.panel_rows import (
    editables,
    is_in_editor,
    rank_of,
    reset,
    selected_row,
    with_value,
)
from visualiser.live.interface.backend import (
    ACCENT,
    ALARM,
    QUIET,
    Backend,
    begin_window,
    packed,
    wrapped_text,
)
from visualiser.live.interface.fault_marks import mark_fault
from visualiser.live.interface.gradient_editor import code_of, draw_bar, levels_of, show_gradient
from visualiser.live.state import Panel, State
from visualiser.scene.editables import Editable

_PAUSE = 0.35  # seconds after the last keystroke, at which a text is tried
_EDITOR_LINES = 10
_EXACT = imgui.SliderFlags_.no_round_to_format | imgui.SliderFlags_.no_input
_LONGEST_SHOWN = 60  # characters of a number; typing into it shows all


class PanelView:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._draft: tuple[Editable, str] | None = (
            None  # a text that is typed, and not yet in force
        )
        self._typed_at: float | None = None  # if it has not been tried yet
        self._dragged = 0.0  # steps of a number, too few yet to change it
        self._focused = False  # the row that is being typed into has the keyboard
        self._reopened = False  # the typing goes on from a draft
        self._row = -1
        self._was_typing = False
        self.editor_top = math.inf

    @property
    def waiting(self) -> bool:
        return self._typed_at is not None

    def show(self, state: State) -> State:
        self.editor_top = math.inf
        if self._draft and self._typed_at is not None:
            typing = state.panel is not None and state.panel.typing
            if not typing or state.now - self._typed_at > _PAUSE:
                state = self._tried(state, *self._draft)
        if state.panel is None:
            self._draft = None
            self._row = -1
            return state
        if not state.panel.typing:
            self._draft = self._draft if state.panel.fault else None
            self._focused = False
            if self._was_typing:
                imgui.internal.clear_active_id()
        left = state.picture_size[0]
        imgui.set_next_window_bg_alpha(1)
        begin_window("panel", (left, 0, state.size[0] - left, state.size[1]))
        editing = is_in_editor(state)
        if state.panel.stop is None:
            state = self._show_rows(state, state.panel, editing)
        else:
            state = show_gradient(state, self._backend.em)
        imgui.end()
        if editing and is_in_editor(state):
            state = self._show_editor(state)
        self._was_typing = bool(state.panel and state.panel.typing)
        return state

    def _show_rows(self, state: State, panel: Panel, editing: bool) -> State:
        rows = editables(state)
        selected = min(panel.row, len(rows) - 1)
        about = rows[selected].declared.description or ""
        footer = 3.6 * self._backend.em
        footer = footer if imgui.get_window_height() > 4 * footer else 0
        imgui.begin_child("rows", imgui.ImVec2(0, -footer), window_flags=imgui.WindowFlags_.no_nav)
        heading = None
        for number, editable in enumerate(rows):
            if heading != (heading := _heading_of(state, editable)):
                imgui.separator_text(heading.upper())
            imgui.push_id(f"{editable.key} {editable.part}")
            state = self._show_row(state, editable, number, number == selected, editing)
            imgui.pop_id()
        imgui.end_child()
        if footer:
            imgui.begin_child("about", window_flags=imgui.WindowFlags_.no_scrollbar)
            wrapped_text(about)
            imgui.end_child()
        # A row that the pointer has chosen is not scrolled to, or it would slip from under that.
        self._row = state.panel.row if state.panel and state.panel.row != panel.row else selected
        return state

    def _show_row(
        self, state: State, editable: Editable, number: int, selected: bool, editing: bool
    ) -> State:
        assert state.panel is not None
        em = self._backend.em
        panel = state.panel
        typing = selected and panel.typing and not editing
        is_palette = editable.key == "colour.palette"
        is_code = editable.traits.unit == "code"
        as_text = typing or not (_has_widget(editable) or is_palette or is_code)
        text = self._draft[1] if selected and self._draft else editable.text
        tall = (as_text or is_code) and (
            "\n" in editable.text or bool(editable.is_lines and editable.text)
        )
        name = editable.name + " •" * (editable.key in state.scene.keyframes.stops)
        room = imgui.get_content_region_avail().x
        column = min(7.5 * em, 0.5 * room)
        imgui.align_text_to_frame_padding()
        imgui.push_style_color(imgui.Col_.text, imgui.ImVec4(*(ACCENT if selected else QUIET)))
        imgui.text_unformatted(name)
        imgui.pop_style_color()
        if not tall and imgui.calc_text_size(name).x + 0.3 * em < column:
            imgui.same_line(column)
        imgui.set_next_item_width(-1)
        if as_text:
            state = self._show_text(state, editable, text, number, 7 * tall, typing)
        elif is_palette or is_code:
            state = _show_opener(state, editable, text, number)
        elif editable.is_number:
            self._dragged += _dragged_steps(editable, em)
            if imgui.is_item_active() and (steps := int(self._dragged)):
                self._dragged -= steps
                state = with_value(
                    replace(state, panel=Panel(number)), editable, editable.nudged(steps)
                )
        elif (value := _widget(editable)) is not None:
            state = with_value(replace(state, panel=Panel(number)), editable, value)
        if imgui.is_item_clicked(1):
            state = reset(replace(state, panel=Panel(number)))
        elif not (as_text or is_palette or is_code) and imgui.is_item_clicked():
            state = replace(state, panel=Panel(number, typing=imgui.is_mouse_double_clicked(0)))
        if selected:
            corners = imgui.get_item_rect_min(), imgui.get_item_rect_max()
            imgui.get_window_draw_list().add_rect(
                *corners, packed(ALARM if panel.fault else ACCENT, 0.8)
            )
            if panel.fault and not editing:
                wrapped_text(panel.fault.partition("\n")[0], ALARM)
            if self._row != number:
                imgui.set_scroll_here_y()
        return state

    def _show_editor(self, state: State) -> State:
        """Under the picture, with room for long lines."""
        assert state.panel is not None
        editable = selected_row(state)
        panel = state.panel
        text = self._draft[1] if self._draft else editable.text
        em = self._backend.em
        lines = _EDITOR_LINES if editable.is_lines else 0
        height = (min(text.count("\n"), lines) + 2 * bool(lines)) * 1.05 * em + 5.4 * em
        self.editor_top = max(state.size[1] - height, 0)
        box = (0, self.editor_top, state.picture_size[0], state.size[1] - self.editor_top)
        begin_window("editor", box)
        imgui.text_disabled(f"{editable.name} · {'Esc' if lines else 'Enter'} ends the typing")
        imgui.set_next_item_width(-1)
        state = self._show_text(state, editable, text, panel.row, lines, True)
        mark_fault(text, panel.fault, bool(lines))
        wrapped_text(panel.fault.partition("\n")[0], ALARM)
        imgui.end()
        return state

    def _show_text(
        self, state: State, editable: Editable, text: str, number: int, lines: int, typing: bool
    ) -> State:
        """It grows to so many more `lines`."""
        if typing and not self._focused and not imgui.is_any_mouse_down():
            imgui.set_keyboard_focus_here()
            self._focused = True
            self._reopened = self._draft is not None
        if lines:
            height = (min(text.count("\n"), lines) + 2.3) * imgui.get_text_line_height()
            edited, text = imgui.input_text_multiline("##text", text, imgui.ImVec2(-1, height))
        else:
            edited, text = imgui.input_text_with_hint(
                "##text",
                "automatic" if editable.key_value is None else "",
                text,
                imgui.InputTextFlags_.auto_select_all,
            )
            if self._reopened and imgui.is_item_active():  # the first key must not replace a draft
                imgui.internal.get_input_text_state(
                    imgui.get_item_id()
                ).reload_user_buf_and_move_to_end()
                self._reopened = False
        if edited:
            self._draft = (editable, text)
            self._typed_at = state.now
        if imgui.is_item_activated() and not typing:
            self._focused = True
            return replace(state, panel=Panel(number, typing=True))
        if (
            imgui.is_item_deactivated()
            and self._focused
            and typing
            and state.panel
            and state.panel.row == number
        ):
            return replace(state, panel=state.panel._replace(typing=False))
        return state

    def _tried(self, state: State, editable: Editable, text: str) -> State:
        self._typed_at = None
        panel = state.panel
        current = next(
            (
                each
                for each in editables(state)
                if (each.key, each.part) == (editable.key, editable.part)
            ),
            editable,
        )
        try:
            state = with_value(state, current, current.read(text))
        except InputError as error:
            state = replace(
                state, panel=(panel or Panel())._replace(fault=str(error).partition(": ")[2])
            )
        return state if panel else replace(state, panel=None)


def _heading_of(state: State, editable: Editable) -> str:
    if rank_of(state, editable):
        return state.scene.fractal.family
    table = editable.key.partition(".")[0] if "." in editable.key else "scene"
    return "more of the fractal" if table == "fractal" else table


def _show_opener(state: State, editable: Editable, text: str, number: int) -> State:
    """A row that shows its value, and opens an editor of its own."""
    is_code = editable.traits.unit == "code"
    lines = text.split("\n")[:5] if is_code else [""]
    padding = imgui.get_style().frame_padding
    height = len(lines) * imgui.get_text_line_height() + 2 * padding.y
    width = max(imgui.get_content_region_avail().x, 1)
    pressed = imgui.button("##open", imgui.ImVec2(width, height))
    low, high = imgui.get_item_rect_min(), imgui.get_item_rect_max()
    if is_code:
        pen = imgui.get_window_draw_list()
        pen.push_clip_rect(low, high, True)
        place = imgui.ImVec2(low.x + padding.x, low.y + padding.y)
        pen.add_text(place, imgui.get_color_u32(imgui.Col_.text), "\n".join(x[:99] for x in lines))
        pen.pop_clip_rect()
    else:
        draw_bar(editable.key_value, low, width, height)
    panel = Panel(number, typing=True) if is_code else Panel(number, stop=0)
    return replace(state, panel=panel) if pressed else state


def _has_widget(editable: Editable) -> bool:
    return (
        editable.is_number
        or bool(editable.choices)
        or isinstance(editable.value, bool)
        or editable.traits.unit == "colour"
    )


def _widget(editable: Editable) -> Any:
    """Of a editable that is no number. Gives the key's new value, if the mouse has changed it."""
    value = editable.value
    if isinstance(value, bool):
        return not value if imgui.checkbox("##flag", value)[0] else None
    if editable.choices:
        changed, place = imgui.combo(
            "##choice", editable.choices.index(value), list(editable.choices), 12
        )
        return editable.choices[place] if changed else None
    flags = imgui.ColorEditFlags_.no_inputs | imgui.ColorEditFlags_.no_options
    changed, levels = imgui.color_edit3("##colour", levels_of(value), flags)
    return code_of(levels) if changed else None


def _dragged_steps(editable: Editable, em: int) -> float:
    """A number's widget. Gives how many of its steps the mouse has dragged it by."""
    value = editable.value
    # ImGui holds only 32 bits, so it is given our own text to show, and never asked for the value.
    shown = f"{value:.6g}" if isinstance(value, float) else editable.text
    shown = shown if len(shown) <= _LONGEST_SHOWN else shown[:_LONGEST_SHOWN] + "…"
    low, high = editable.limits or (0, math.inf)
    narrow = high - low <= 720 and (low <= 0 or high / low <= 500)
    speed = (min((high - low) / editable.step / 15, 12) if narrow else 4) / em  # steps for a pixel
    changed, steps = imgui.drag_float("##number", 0, speed, format=shown, flags=_EXACT)
    if narrow:
        start, end = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        filled = imgui.ImVec2(start.x + (end.x - start.x) * (value - low) / (high - low), end.y)
        imgui.get_window_draw_list().add_rect_filled(
            imgui.ImVec2(start.x, end.y - em / 7), filled, packed(ACCENT, 0.7)
        )
    return steps if changed else 0.0
