"""The parameter panel: a row for each dial of the scene."""

import math
from dataclasses import replace
from typing import Any

from imgui_bundle import imgui
from PIL import ImageColor

from visualiser.core.errors import InputError
from visualiser.live.actions.panel_rows import dialled, dials, reset_dial
from visualiser.live.interface.backend import ACCENT, ALARM, QUIET, Backend, begin_window, packed
from visualiser.live.state import Panel, State
from visualiser.scene.dials import Dial

_PAUSE = 0.35  # seconds after the last keystroke, at which a text is tried
_EXACT = imgui.SliderFlags_.no_round_to_format | imgui.SliderFlags_.no_input
_LONGEST_SHOWN = 60  # characters of a number; typing into it shows all


def panel_width(state: State, em: int) -> float:
    return min(24 * em, state.size[0]) if state.panel else 0


class PanelView:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._draft: tuple[Dial, str] | None = None  # a text that is typed, and not yet in force
        self._typed_at: float | None = None  # if it has not been tried yet
        self._dragged = 0.0  # steps of a number, too few yet to change it
        self._focused = False  # the row that is being typed into has the keyboard
        self._row = -1
        self._was_typing = False

    @property
    def waiting(self) -> bool:
        return self._typed_at is not None

    def show(self, state: State) -> State:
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
        em = self._backend.em
        rows = dials(state)
        width = panel_width(state, em)
        table = None
        selected = min(state.panel.row, len(rows) - 1)
        begin_window("panel", (state.size[0] - width, 0, width, state.size[1]))
        imgui.begin_child(
            "rows", imgui.ImVec2(0, -3.6 * em), window_flags=imgui.WindowFlags_.no_nav
        )
        for number, dial in enumerate(rows):
            if table != (table := dial.key.partition(".")[0] if "." in dial.key else "scene"):
                imgui.separator_text(
                    state.scene.fractal.kind.upper() if table == "fractal" else table.upper()
                )
            imgui.push_id(f"{dial.key} {dial.part}")
            state = self._show_row(state, dial, number, number == selected)
            imgui.pop_id()
        imgui.end_child()
        imgui.push_style_color(imgui.Col_.text, imgui.ImVec4(*QUIET))
        _wrapped(rows[selected].declared.description or "")
        imgui.pop_style_color()
        imgui.end()
        self._row = selected
        self._was_typing = bool(state.panel and state.panel.typing)
        return state

    def _show_row(self, state: State, dial: Dial, number: int, selected: bool) -> State:
        assert state.panel is not None
        em = self._backend.em
        panel = state.panel
        imgui.align_text_to_frame_padding()
        imgui.push_style_color(imgui.Col_.text, imgui.ImVec4(*(ACCENT if selected else QUIET)))
        moving = dial.key in state.scene.keyframes.stops
        imgui.text_unformatted(dial.name + " •" * moving)
        imgui.pop_style_color()
        as_text = (selected and panel.typing) or not _has_widget(dial)
        text = self._draft[1] if selected and self._draft else dial.text
        tall = as_text and ("\n" in dial.text or dial.is_lines)
        if not tall:
            imgui.same_line(7.5 * em)
        imgui.set_next_item_width(-1)
        if as_text:
            state = self._show_text(state, dial, text, number, tall, selected and panel.typing)
        elif dial.is_number:
            self._dragged += _dragged_steps(dial, em)
            if imgui.is_item_active() and (steps := int(self._dragged)):
                self._dragged -= steps
                state = dialled(replace(state, panel=Panel(number)), dial, dial.nudged(steps))
        elif (value := _widget(dial)) is not None:
            state = dialled(replace(state, panel=Panel(number)), dial, value)
        if imgui.is_item_clicked(1):
            state = reset_dial(replace(state, panel=Panel(number)))
        elif not as_text and imgui.is_item_clicked():
            state = replace(state, panel=Panel(number, typing=imgui.is_mouse_double_clicked(0)))
        if selected:
            corners = imgui.get_item_rect_min(), imgui.get_item_rect_max()
            imgui.get_window_draw_list().add_rect(
                *corners, packed(ALARM if panel.fault else ACCENT, 0.8)
            )
            self._show_fault(panel.fault)
            if self._row != number:
                imgui.set_scroll_here_y()
        return state

    def _show_text(
        self, state: State, dial: Dial, text: str, number: int, tall: bool, typing: bool
    ) -> State:
        if typing and not self._focused and not imgui.is_any_mouse_down():
            imgui.set_keyboard_focus_here()
            self._focused = True
        if tall:
            height = (min(text.count("\n"), 7) + 1.5) * imgui.get_text_line_height()
            edited, text = imgui.input_text_multiline("##text", text, imgui.ImVec2(-1, height))
        else:
            edited, text = imgui.input_text_with_hint(
                "##text",
                "automatic" if dial.whole is None else "",
                text,
                imgui.InputTextFlags_.auto_select_all,
            )
        if edited:
            self._draft = (dial, text)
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

    def _show_fault(self, fault: str) -> None:
        message, *pointing = fault.split("\n")
        imgui.push_style_color(imgui.Col_.text, imgui.ImVec4(*ALARM))
        if message:
            _wrapped(message)
        if pointing:
            start = max(len(pointing[-1]) - 24, 4)
            imgui.push_font(self._backend.fixed_font, 13 * max(round(self._backend.em / 16), 1))
            imgui.text_unformatted("\n".join(line[start:] for line in pointing))
            imgui.pop_font()
        imgui.pop_style_color()

    def _tried(self, state: State, dial: Dial, text: str) -> State:
        self._typed_at = None
        panel = state.panel
        current = next(
            (each for each in dials(state) if (each.key, each.part) == (dial.key, dial.part)), dial
        )
        try:
            state = dialled(state, current, current.read(text))
        except InputError as error:
            state = replace(
                state, panel=(panel or Panel())._replace(fault=str(error).partition(": ")[2])
            )
        return state if panel else replace(state, panel=None)


def _has_widget(dial: Dial) -> bool:
    return (
        dial.is_number
        or bool(dial.choices)
        or isinstance(dial.value, bool)
        or dial.traits.unit == "colour"
    )


def _widget(dial: Dial) -> Any:
    """Of a dial that is no number. Gives the key's new value, if the mouse has changed it."""
    value = dial.value
    if isinstance(value, bool):
        return not value if imgui.checkbox("##flag", value)[0] else None
    if dial.choices:
        changed, place = imgui.combo("##choice", dial.choices.index(value), list(dial.choices), 12)
        return dial.choices[place] if changed else None
    levels = [level / 255 for level in ImageColor.getrgb(value.strip())[:3]]
    flags = imgui.ColorEditFlags_.no_inputs | imgui.ColorEditFlags_.no_options
    changed, levels = imgui.color_edit3("##colour", levels, flags)
    return "#" + bytes(round(255 * min(level, 1)) for level in levels).hex() if changed else None


def _dragged_steps(dial: Dial, em: int) -> float:
    """A number's widget. Gives how many of its steps the mouse has dragged it by."""
    value = dial.value
    # ImGui holds only 32 bits, so it is given our own text to show, and never asked for the value.
    shown = dial.text if len(dial.text) <= _LONGEST_SHOWN else dial.text[:_LONGEST_SHOWN] + "…"
    low, high = dial.limits or (0, math.inf)
    narrow = high - low <= 720 and (low <= 0 or high / low <= 500)
    speed = (high - low) / dial.step / (15 * em) if narrow else 4 / em  # steps for a pixel
    changed, steps = imgui.drag_float("##number", 0, speed, format=shown, flags=_EXACT)
    if narrow:
        start, end = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        filled = imgui.ImVec2(start.x + (end.x - start.x) * (value - low) / (high - low), end.y)
        imgui.get_window_draw_list().add_rect_filled(
            imgui.ImVec2(start.x, end.y - em / 7), filled, packed(ACCENT, 0.7)
        )
    return steps if changed else 0.0


def _wrapped(text: str) -> None:
    imgui.push_text_wrap_pos()
    imgui.text_unformatted(text)
    imgui.pop_text_wrap_pos()
