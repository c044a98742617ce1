"""The list of layers, and the outline of the chosen one's box."""

from functools import partial

from imgui_bundle import imgui

from visualiser.live.actions import layer_boxes, layer_list
from visualiser.live.interface.backend import ACCENT, begin_window, button, packed
from visualiser.live.state import State
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.text_layer import TextLayer

_WIDTH = 15  # ems
_ROW = 1.62  # ems


def window_box(state: State, em: int) -> tuple[float, float, float, float]:
    """Left, top, width and height."""
    height = (_ROW * (len(state.scene.layers) + 3) + 2.7) * em
    return em, 3.5 * em, min(_WIDTH * em, state.size[0] - em), min(height, state.size[1] - 4.5 * em)


def show_layers(state: State, em: int) -> State:
    _outline(state, em)
    begin_window("layers", window_box(state, em))
    imgui.separator_text("LAYERS")
    imgui.begin_child(
        "rows", imgui.ImVec2(0, -2 * _ROW * em), window_flags=imgui.WindowFlags_.no_nav
    )
    for name in layer_list.rows_of(state):
        imgui.push_id(name)
        state = _show_row(state, name)
        imgui.pop_id()
    imgui.end_child()
    for label, press, ends_line in (
        ("Forward", partial(layer_list.move_forward, steps=1), False),
        ("Back", partial(layer_list.move_forward, steps=-1), False),
        ("Remove", layer_list.remove, True),
        ("Add a scene", layer_list.add_from_gallery, False),
        ("Add text", layer_list.add_text, True),
    ):
        state = press(state) if button(label) else state
        if not ends_line:
            imgui.same_line()
    imgui.end()
    return state


def _show_row(state: State, name: str) -> State:
    """A click chooses a layer, and dragging it up or down reorders it."""
    visible = not name or state.scene.value(f"layers.{name}.visible", state.scene_time)
    imgui.begin_disabled(not name)
    if imgui.checkbox("##visible", visible)[0]:
        state = layer_list.toggle_visible(state, name)
    imgui.end_disabled()
    imgui.same_line()
    imgui.align_text_to_frame_padding()
    imgui.selectable(name or "the scene", name == state.chosen)
    if imgui.is_item_activated():
        state = layer_list.choose(state, name)
    elif imgui.is_item_active() and name == state.chosen:
        low, high = imgui.get_item_rect_min().y, imgui.get_item_rect_max().y
        y, slack = imgui.get_mouse_pos().y, 0.3 * (high - low)
        if steps := (y < low - slack) - (y > high + slack):
            state = layer_list.move_forward(state, steps)
    about = _about(state, name)
    imgui.same_line(imgui.get_window_width() - imgui.calc_text_size(about).x - 4)
    imgui.text_disabled(about)
    return state


def _about(state: State, name: str) -> str:
    layer = state.scene.layers.get(name)
    if layer is None:
        return state.scene.fractal.kind
    if isinstance(layer, SceneLayer):
        return f"× {layer.copies}" if layer.is_crowd else layer.fractal.kind
    return "text" if isinstance(layer, TextLayer) else "image"


def _outline(state: State, em: int) -> None:
    if not state.chosen:
        return
    left, top, right, bottom = layer_boxes.box_in_pixels(state)
    pen = imgui.get_background_draw_list()
    corners = imgui.ImVec2(left + 1, top + 1), imgui.ImVec2(right - 1, bottom - 1)
    pen.add_rect(*corners, packed((0, 0, 0), 0.5), thickness=3)
    pen.add_rect(*corners, packed(ACCENT))
    for x in (left, right):
        for y in (top, bottom):
            pen.add_circle_filled(imgui.ImVec2(x, y), 0.35 * em, packed(ACCENT))
