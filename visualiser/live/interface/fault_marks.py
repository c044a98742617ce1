"""Marking a mistake in the very text that is being typed."""

import re

from imgui_bundle import imgui

from visualiser.live.interface.backend import ALARM, packed


def place_of_fault(text: str, fault: str) -> tuple[int, int, int] | None:
    """A fault's line, first column and end column: of the word at its caret, or of a whole line."""
    message, *pointing = fault.split("\n")
    lines = text.split("\n")
    numbered = re.match(r"(?:line|rule) ([0-9]+)", message)
    named = min(int(numbered[1]), len(lines)) - 1 if numbered else 0
    if len(pointing) == 2:
        quoted, marker = pointing
        shown = quoted.strip()
        caret = len(marker) - 1 - (len(quoted) - len(quoted.lstrip()))
        for number in (named, *range(len(lines))):
            if shown and (start := lines[number].find(shown)) >= 0:
                word = re.match(r"\w*", lines[number][start + caret :])
                return number, start + caret, start + caret + max(len(word[0] if word else ""), 1)
    return (named, 0, len(lines[named])) if numbered else None


def mark_fault(text: str, fault: str, many_lines: bool) -> None:
    """Highlight a fault in the text field that was drawn last."""
    place = place_of_fault(text, fault)
    if place is None:
        return
    number, start, end = place
    line = text.split("\n")[number] + "  "
    corner, padding = imgui.get_item_rect_min(), imgui.get_style().frame_padding
    typed = imgui.internal.get_input_text_state(imgui.get_id("##text"))
    left = corner.x + padding.x - (typed.scroll.x if typed else 0)
    if many_lines:  # it is a window of its own, which this opens again
        imgui.begin_child("##text")
    top = corner.y + padding.y + number * imgui.get_text_line_height() - imgui.get_scroll_y()
    bottom = top + imgui.get_text_line_height()
    first, last = (left + imgui.calc_text_size(line[:column]).x for column in (start, end))
    pen = imgui.get_window_draw_list()
    pen.add_rect_filled(imgui.ImVec2(first, top), imgui.ImVec2(last, bottom), packed(ALARM, 0.35))
    pen.add_line(imgui.ImVec2(first, bottom), imgui.ImVec2(last, bottom), packed(ALARM), 2)
    if many_lines:
        imgui.end_child()
