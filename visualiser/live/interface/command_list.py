"""The list of every action, with its keys."""

from dataclasses import replace

from imgui_bundle import imgui

from visualiser.live.actions.table import commands_found, run_command
from visualiser.live.interface.backend import ACCENT, QUIET, begin_window, packed
from visualiser.live.interface.help import keys_label
from visualiser.live.state import State


def show_commands(state: State, em: int, moved: bool) -> State:
    width, height = min(40 * em, state.size[0]), 0.84 * state.size[1]
    begin_window("commands", ((state.size[0] - width) / 2, 0.08 * state.size[1], width, height))
    imgui.text_unformatted(f"Action: {state.search}" if state.search else "Type to find an action")
    imgui.separator()
    imgui.begin_child("found", window_flags=imgui.WindowFlags_.no_nav)
    room = imgui.get_content_region_avail().x
    pen = imgui.get_window_draw_list()
    clicked = None
    found = commands_found(state)
    if not found:
        imgui.text_disabled("No action has those words")
    for number, (action, applies) in enumerate(found):
        pressed, _ = imgui.selectable(f"##{action.name}", number == state.command)
        if pressed:
            clicked = number
        if number == state.command and moved:
            imgui.set_scroll_here_y()
        if not imgui.is_item_visible():
            continue
        low, high = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        for text, start, end, colour in (
            (action.name.replace("-", " "), 0.01, 0.27, (1, 1, 1)),
            (action.help, 0.28, 0.73, QUIET),
            (keys_label(state.keys[action.name]), 0.74, 1, ACCENT),
        ):
            corner = imgui.ImVec2(low.x + start * room, low.y)
            pen.push_clip_rect(corner, imgui.ImVec2(low.x + end * room, high.y), True)
            pen.add_text(corner, packed(colour, 1 if applies else 0.35), text)
            pen.pop_clip_rect()
    imgui.end_child()
    imgui.end()
    return state if clicked is None else run_command(replace(state, command=clicked))
