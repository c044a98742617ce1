"""The parameter panel: a row for each editable value of the scene."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from imgui_bundle import imgui

from visualiser.core.errors import InputError
from visualiser.live.actions import panel_rows, row_drives
from visualiser.live.actions.panel_rows import is_in_editor, with_value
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
from visualiser.live.interface.gradient_editor import (
    draw_bar,
    hex_of_levels,
    levels_of,
    show_gradient,
)
from visualiser.live.state import State
from visualiser.live.state_parts import Panel
from visualiser.scene.editing.editables import Editable, editables_in_layer

_DRIVEN = (0.5, 0.85, 0.8, 1.0)
_PAUSE = 0.35  # seconds after the last keystroke, at which a text is tried
_EDITOR_LINES = 10
_EXACT = imgui.SliderFlags_.no_round_to_format | imgui.SliderFlags_.no_input
_LONGEST_SHOWN = 60  # characters of a number; typing into it shows all


class _Draft(NamedTuple):
    """Text that has been typed into a row, and is not yet in force."""

    row: Editable
    text: str


class PanelView:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._draft: _Draft | None = None
        self._typed_at: float | None = None  # when the draft changed, until it is tried
        self._dragged = 0.0  # the fraction of a step that a number has been dragged by
        self._focused = False  # the row that is being typed into has the keyboard
        self._reopened = False  # the typing goes on from a draft
        self._scrolled_to = -1  # the row's number
        self._was_typing = False
        self._live: dict[str, Editable] = {}  # the rows as their drives have them, by name
        self.editor_top = math.inf

    @property
    def waiting(self) -> bool:
        return self._typed_at is not None

    def show(self, state: State) -> State:
        self.editor_top = math.inf
        paused = self._typed_at is not None and state.now - self._typed_at > _PAUSE
        if self._draft and self.waiting and (paused or not state.typing):
            state = self._tried(state, *self._draft)
        if state.panel is None:
            self._draft = None
            self._scrolled_to = -1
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
        self._was_typing = state.typing
        return state

    def _show_rows(self, state: State, panel: Panel, editing: bool) -> State:
        rows = panel_rows.editables(state)
        selected = min(panel.row, len(rows) - 1)
        about = rows[selected].declared.description or ""
        footer = 3.6 * self._backend.em
        footer = footer if imgui.get_window_height() > 4 * footer else 0
        imgui.begin_child("rows", imgui.ImVec2(0, -footer), window_flags=imgui.WindowFlags_.no_nav)
        heading = None
        self._live = _live_rows(state)
        for number, row in enumerate(rows):
            if heading != (heading := _heading_of(state, row)):
                imgui.separator_text(heading.upper())
            imgui.push_id(f"{row.key} {row.part}")
            state = self._show_row(state, row, number, selected=number == selected, editing=editing)
            imgui.pop_id()
        imgui.end_child()
        if footer:
            imgui.begin_child("about", window_flags=imgui.WindowFlags_.no_scrollbar)
            wrapped_text(about)
            imgui.end_child()
        # A row that the pointer has chosen is not scrolled to, or it would slip from under that.
        now = (state.panel or panel).row
        self._scrolled_to = selected if now == panel.row else now
        return state

    def _show_row(
        self, state: State, row: Editable, number: int, selected: bool, editing: bool
    ) -> State:
        assert state.panel is not None
        em = self._backend.em
        panel = state.panel
        typing = selected and panel.typing and not editing
        is_palette = row.own_key == "colour.palette"
        is_code = row.traits.unit == "code"
        as_text = typing or not (_has_widget(row) or is_palette or is_code)
        drive = row_drives.drive_of(state, row) if self._live else None
        live = self._live.get(row.drive_name, row) if drive else row
        text = f"= {drive.text if drive else 'value'}" if typing and panel.drive else row.text
        text = self._draft.text if selected and self._draft else text
        tall = (as_text or is_code) and ("\n" in row.text or bool(row.is_lines and row.text))
        tall = tall or row.traits.unit == "lines"
        name = row.name + " •" * (
            row.key in state.scene.keyframes.stops or row.own_key in state.subject.keyframes.stops
        )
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
            state = self._show_text(state, row, text, number, lines=7 * tall, typing=typing)
        elif is_palette or is_code:
            state = _show_opener(state, row, text, number)
        elif row.is_number:
            self._dragged += _dragged_steps(live if live.is_number else row, em)
            if imgui.is_item_active() and (steps := int(self._dragged)):
                self._dragged -= steps
                state = with_value(replace(state, panel=Panel(number)), row, row.nudged(steps))
        elif (value := _widget(row)) is not None:
            state = with_value(replace(state, panel=Panel(number)), row, value)
        corners = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        if imgui.is_item_clicked(1):
            state = panel_rows.reset(replace(state, panel=Panel(number)))
        elif not (as_text or is_palette or is_code) and imgui.is_item_clicked():
            state = replace(state, panel=Panel(number, typing=imgui.is_mouse_double_clicked(0)))
        if selected and state.learning:
            wrapped_text("Turn a knob, or press Esc", ACCENT)
        elif drive and not (typing and panel.drive):
            was = f"   · value {row.value:.6g}" if drive.reads_value and row.is_number else ""
            now = f"   · now {live.value:.6g}" if as_text and live.is_number else ""
            wrapped_text(f"= {drive.text}{was}{now}", _DRIVEN)
            if imgui.is_item_clicked():
                state = replace(state, panel=Panel(number, typing=True, drive=True))
        if selected:
            colour = packed(ALARM if panel.fault else ACCENT, 0.8)
            imgui.get_window_draw_list().add_rect(*corners, colour)
            if panel.fault and not editing:
                wrapped_text(panel.fault.partition("\n")[0], ALARM)
            if self._scrolled_to != number:
                imgui.set_scroll_here_y()
        return state

    def _show_editor(self, state: State) -> State:
        """The editor of formulas and rules. It lies under the picture, with room for long lines."""
        assert state.panel is not None
        row = panel_rows.selected_row(state)
        panel = state.panel
        text = self._draft.text if self._draft else row.text
        em = self._backend.em
        lines = _EDITOR_LINES if row.is_lines else 0
        height = (min(text.count("\n"), lines) + 2 * bool(lines)) * 1.05 * em + 5.4 * em
        self.editor_top = max(state.size[1] - height, 0)
        box = (0, self.editor_top, state.picture_size[0], state.size[1] - self.editor_top)
        begin_window("editor", box)
        imgui.text_disabled(f"{row.name} · {'Esc' if lines else 'Enter'} ends the typing")
        imgui.set_next_item_width(-1)
        state = self._show_text(state, row, text, panel.row, lines=lines, typing=True)
        mark_fault(text, panel.fault, bool(lines))
        wrapped_text(panel.fault.partition("\n")[0], ALARM)
        imgui.end()
        return state

    def _show_text(
        self, state: State, row: Editable, text: str, number: int, lines: int, typing: bool
    ) -> State:
        """A text field. If `lines` is not 0 it has several, and grows by up to so many more."""
        if typing and not self._focused and not imgui.is_any_mouse_down():
            imgui.set_keyboard_focus_here()
            self._focused = True
            self._reopened = self._draft is not None or bool(state.panel and state.panel.drive)
        if lines:
            height = (min(text.count("\n"), lines) + 2.3) * imgui.get_text_line_height()
            edited, text = imgui.input_text_multiline("##text", text, imgui.ImVec2(-1, height))
        else:
            hint = "automatic" if row.key_value is None else ""
            flags = imgui.InputTextFlags_.auto_select_all
            edited, text = imgui.input_text_with_hint("##text", hint, text, flags)
            if self._reopened and imgui.is_item_active():  # the first key must not replace a draft
                field = imgui.internal.get_input_text_state(imgui.get_item_id())
                field.reload_user_buf_and_move_to_end()
                self._reopened = False
        if edited:
            self._draft = _Draft(row, text)
            self._typed_at = state.now
        if imgui.is_item_activated() and not typing:
            self._focused = True
            return replace(state, panel=Panel(number, typing=True))
        left = imgui.is_item_deactivated() and self._focused and typing
        if left and state.panel and state.panel.row == number:
            return replace(state, panel=state.panel._replace(typing=False))
        return state

    def _tried(self, state: State, row: Editable, text: str) -> State:
        self._typed_at = None
        panel = state.panel
        same = (e for e in panel_rows.editables(state) if (e.key, e.part) == (row.key, row.part))
        current = next(same, row)
        try:
            if row_drives.is_an_expression(state, current, text) or (panel and panel.drive):
                state = row_drives.with_drive(state, current, text)
                state = replace(state, panel=(panel or Panel())._replace(fault=""))
            else:
                state = with_value(state, current, current.read(text))
        except InputError as error:
            _, _, fault = str(error).partition(": ")
            state = replace(state, panel=(panel or Panel())._replace(fault=fault))
        return state if panel else replace(state, panel=None)


def _live_rows(state: State) -> dict[str, Editable]:
    if state.drawn is None or state.chosen not in ("", *state.drawn.scene.layers):
        return {}
    scene, time, _ = state.drawn
    camera = None
    if state.camera and state.bounds:
        own = scene.played(state.chosen, time) if state.chosen else scene
        at = scene.layer_time(state.chosen, time) if state.chosen else time
        camera = own.camera(at, state.camera.size, state.bounds)
    return {row.drive_name: row for row in editables_in_layer(scene, state.chosen, time, camera)}


def _heading_of(state: State, row: Editable) -> str:
    if panel_rows.rank_of(state, row):
        family = state.subject.fractal.family
        return f"{state.chosen} · {family}" if state.chosen else family
    if panel_rows.is_the_layers(state, row):
        return f"layer {state.chosen}"
    table = row.own_key.partition(".")[0] if "." in row.own_key else "scene"
    return "more of the fractal" if table == "fractal" else table


def _show_opener(state: State, row: Editable, text: str, number: int) -> State:
    """A row that shows its value, and opens an editor of its own."""
    is_code = row.traits.unit == "code"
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
        draw_bar(row.key_value, low, width, height)
    panel = Panel(number, typing=True) if is_code else Panel(number, stop=0)
    return replace(state, panel=panel) if pressed else state


def _has_widget(row: Editable) -> bool:
    return (
        row.is_number
        or bool(row.choices)
        or isinstance(row.value, bool)
        or (row.traits.unit == "colour" and row.value is not None)
    )


def _widget(row: Editable) -> Any:
    """Show a checkbox, a list or a colour picker. Gives the new value, if the mouse has set one."""
    value = row.value
    if isinstance(value, bool):
        changed, checked = imgui.checkbox("##flag", value)
        return checked if changed else None
    if row.choices:
        changed, index = imgui.combo("##choice", row.choices.index(value), list(row.choices), 12)
        return row.choices[index] if changed else None
    flags = imgui.ColorEditFlags_.no_inputs | imgui.ColorEditFlags_.no_options
    changed, levels = imgui.color_edit3("##colour", levels_of(value), flags)
    return hex_of_levels(levels) if changed else None


def _dragged_steps(row: Editable, em: int) -> float:
    """Show a number's slider. Gives how many of its steps the mouse has dragged it by."""
    value = row.value
    # ImGui holds only 32 bits, so it is given our own text to show, and never asked for the value.
    shown = f"{value:.6g}" if isinstance(value, float) else row.text
    shown = shown if len(shown) <= _LONGEST_SHOWN else shown[:_LONGEST_SHOWN] + "…"
    low, high = row.limits or (0, math.inf)
    narrow = high - low <= 720 and (low <= 0 or high / low <= 500)
    speed = (min((high - low) / row.step / 15, 12) if narrow else 4) / em  # steps for a pixel
    changed, steps = imgui.drag_float("##number", 0, speed, format=shown, flags=_EXACT)
    if narrow:
        start, end = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        filled = imgui.ImVec2(start.x + (end.x - start.x) * (value - low) / (high - low), end.y)
        imgui.get_window_draw_list().add_rect_filled(
            imgui.ImVec2(start.x, end.y - em / 7), filled, packed(ACCENT, 0.7)
        )
    return steps if changed else 0.0
