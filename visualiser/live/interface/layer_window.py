"""The list of layers, and the outline of the chosen one's box."""

from functools import partial

from imgui_bundle import imgui

from visualiser.live.actions import layer_boxes, layer_list, panel_rows
from visualiser.live.actions.action import Change
from visualiser.live.interface.backend import (
    ACCENT,
    QUIET,
    begin_window,
    button,
    packed,
    wrapped_text,
)
from visualiser.live.interface.timeline_bar import bar_height
from visualiser.live.state import State
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.text_layer import TextLayer

_WIDTH = 17  # ems
_ROW = 1.49  # ems
_FOOT = 5.4  # ems, for the buttons and the hint
_MOST_LETTERS = 14  # of a text's words, beside its name


def window_box(state: State, em: int) -> tuple[float, float, float, float]:
    """Left, top, width and height."""
    height = (_ROW * (len(state.scene.layers) + 1) + _FOOT + 2.9) * em
    top = (5.2 if "status" in state.opened else 3.5) * em  # the status may take two lines
    room = state.size[1] - top - 0.5 * em - bar_height(state, em)
    return em, top, min(_WIDTH * em, state.size[0] - em), min(height, room)


def show_layers(state: State, em: int, scroll: bool) -> State:
    """With `scroll`, the chosen row is brought into sight."""
    _outline(state, em)
    begin_window("layers", window_box(state, em), imgui.WindowFlags_.no_scrollbar)
    imgui.separator_text("LAYERS, FRONT TO BACK")
    imgui.begin_child("rows", imgui.ImVec2(0, -_FOOT * em), window_flags=imgui.WindowFlags_.no_nav)
    for name in layer_list.rows_of(state):
        imgui.push_id(name)
        if scroll and name == state.chosen and not imgui.is_any_mouse_down():
            imgui.set_scroll_here_y()
        state = _show_row(state, name, em)
        imgui.pop_id()
    imgui.end_child()
    state = _show_buttons(state)
    wrapped_text(_hint(state))
    imgui.end()
    return state


def _show_buttons(state: State) -> State:
    names = list(state.scene.layers)
    forward, back = (partial(layer_list.move_forward, steps=steps) for steps in (1, -1))
    lines: tuple[tuple[tuple[str, Change, bool], ...], ...] = (
        (
            ("Up", forward, state.chosen in names[:-1]),
            ("Down", back, state.chosen in names[1:]),
            ("Edit", panel_rows.toggle, True),
            ("Remove", layer_list.remove, layer_list.can_remove(state)),
        ),
        (
            ("Add a scene", layer_list.add_from_gallery, True),
            ("Add a text", layer_list.add_text, True),
        ),
    )
    gap = imgui.get_style().item_spacing.x
    for line in lines:
        width = max((imgui.get_content_region_avail().x + gap) / len(line) - gap, 1)
        for number, (label, press, enabled) in enumerate(line):
            if number:
                imgui.same_line()
            imgui.begin_disabled(not enabled)
            lit = press is panel_rows.toggle and state.panel is not None
            state = press(state) if button(label, lit, width) else state
            imgui.end_disabled()
    return state


def _hint(state: State) -> str:
    moving = "Drag its box or an edge." if state.chosen else "Choose one to move it."
    return moving if state.kiosk else f"{moving}\nDrop an image here to add it."


def _show_row(state: State, name: str, em: int) -> State:
    """A click chooses a layer, and dragging it up or down reorders it."""
    is_chosen = name == state.chosen
    if name:
        visible = state.scene.value(f"layers.{name}.visible", state.scene_time)
        if imgui.checkbox("##visible", visible)[0]:
            state = layer_list.toggle_visible(state, name)
    else:
        imgui.dummy(imgui.ImVec2(imgui.get_frame_height(), imgui.get_frame_height()))
    imgui.same_line()
    imgui.align_text_to_frame_padding()
    label = name or ("the scene" if state.scene.fractal.kind else "background")
    imgui.push_style_color(imgui.Col_.header, packed(ACCENT, 0.2))
    imgui.push_style_color(imgui.Col_.text, packed(ACCENT if is_chosen else (1, 1, 1)))
    imgui.selectable(label, is_chosen)
    imgui.pop_style_color(2)
    low, high = imgui.get_item_rect_min(), imgui.get_item_rect_max()
    if imgui.is_item_activated():
        state = layer_list.choose(state, name)
    elif imgui.is_item_active() and is_chosen:
        y, slack = imgui.get_mouse_pos().y, 0.3 * (high.y - low.y)
        if steps := (y < low.y - slack) - (y > high.y + slack):
            state = layer_list.move_forward(state, steps)
    about = _about(state, name)
    size = imgui.calc_text_size(about)
    if imgui.calc_text_size(label).x + size.x + 1.2 * em < high.x - low.x:
        corner = imgui.ImVec2(high.x - size.x - 0.5 * em, (low.y + high.y - size.y) / 2)
        imgui.get_window_draw_list().add_text(corner, packed(QUIET), about)
    return state


def _about(state: State, name: str) -> str:
    """What a layer shows, or why it is not in sight."""
    layer = state.scene.layers.get(name)
    if layer is None:
        return state.scene.fractal.kind
    if state.scene_time < layer.start:
        return f"from {layer.start:g} s"
    if layer.end is not None and state.scene_time > layer.end:
        return f"until {layer.end:g} s"
    if isinstance(layer, SceneLayer):
        return f"crowd of {layer.copies}" if layer.is_crowd else layer.fractal.kind or "layers"
    if isinstance(layer, TextLayer):
        words = " ".join(layer.text.split())
        return f"“{words[:_MOST_LETTERS]}{'…' * (len(words) > _MOST_LETTERS)}”"
    return "image"


def _outline(state: State, em: int) -> None:
    if not state.chosen:
        return
    left, top, right, bottom = layer_boxes.box_in_pixels(state)
    pen = imgui.get_background_draw_list()
    corners = imgui.ImVec2(left + 1, top + 1), imgui.ImVec2(right - 1, bottom - 1)
    pen.add_rect(*corners, packed((0, 0, 0), 0.5), thickness=3)
    pen.add_rect(*corners, packed(ACCENT))
    # The edges that a drag would move are drawn bold.
    held = state.held_edges or layer_boxes.edges_at_pointer(state) or ()
    points = [
        imgui.ImVec2(x, y) for x, y in ((left, bottom), (left, top), (right, top), (right, bottom))
    ]
    for number, is_held in enumerate(() if all(held) else held):
        if is_held:
            pen.add_line(points[number], points[(number + 1) % 4], packed(ACCENT), 0.25 * em)
    for point in points:
        pen.add_circle_filled(point, 0.35 * em, packed(ACCENT))
