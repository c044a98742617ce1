"""The gradient editor, which takes the panel's place."""

from functools import lru_cache

from imgui_bundle import imgui
from PIL import ImageColor

from visualiser.core.colour.colours import to_srgb
from visualiser.core.colour.palette import BUILT_IN, STEPS, Palette, run_of
from visualiser.live.actions import gradient_stops
from visualiser.live.actions.colouring import painted
from visualiser.live.interface.backend import ACCENT, QUIET, button, packed, wrapped_text
from visualiser.live.state import State

_SLICES = 64  # of a bar
_ADVICE = "Click the bar to add a stop, drag one to move it, and right-click it to delete it."


def show_gradient(state: State, em: int) -> State:
    imgui.separator_text("GRADIENT")
    state = _show_stops(state, em)
    for label, press in (
        ("Add", gradient_stops.add),
        ("Delete", gradient_stops.delete),
        ("Random", gradient_stops.shuffle),
        ("Back", lambda state: gradient_stops.select(state, None)),
    ):
        state = press(state) if button(label) else state
        imgui.same_line()
    imgui.new_line()
    own = gradient_stops.stops(state)[gradient_stops.selected(state)].colour
    flags = imgui.ColorEditFlags_
    plain = flags.no_side_preview | flags.no_small_preview | flags.display_hex | flags.no_options
    imgui.set_next_item_width(min(12 * em, imgui.get_content_region_avail().x))
    changed, levels = imgui.color_picker3("##colour", levels_of(own), plain | flags.no_inputs)
    state = gradient_stops.recolour(state, hex_of_levels(levels)) if changed else state
    imgui.same_line()
    wrapped_text(f"{own}\n\n{_ADVICE}")
    imgui.separator_text("PALETTES")
    named: dict[str, Palette] = {name: name for name in BUILT_IN}
    named |= {f"slot {slot}": each for slot, each in sorted(state.slots.palettes.items())}
    width = max((imgui.get_content_region_avail().x - 0.5 * em) / 2, 1)
    for number, (name, palette) in enumerate(named.items()):
        if number % 2:
            imgui.same_line()
        if imgui.invisible_button(name, imgui.ImVec2(width, 2.1 * em)):
            state = painted(state, palette)
        low = imgui.get_item_rect_min()
        draw_bar(palette, low, width, 0.9 * em)
        lit = palette == state.palette or imgui.is_item_hovered()
        place = imgui.ImVec2(low.x, low.y + 0.9 * em)
        imgui.get_window_draw_list().add_text(place, packed(ACCENT if lit else QUIET), name)
    return state


def _show_stops(state: State, em: int) -> State:
    corner = imgui.get_cursor_screen_pos()
    room = max(imgui.get_content_region_avail().x, em + 1)
    left, width = corner.x + em / 2, room - em
    imgui.invisible_button("##stops", imgui.ImVec2(room, 3.6 * em))
    pointed = (imgui.get_mouse_pos().x - left) / width
    gaps = [abs(stop.place - pointed) * width for stop in gradient_stops.stops(state)]
    nearest = gaps.index(min(gaps)) if min(gaps) < em / 2 else None
    if imgui.is_item_clicked(1) and nearest is not None:
        state = gradient_stops.delete(gradient_stops.select(state, nearest))
    elif imgui.is_item_activated() and nearest is None:
        state = gradient_stops.add(state, pointed)
    elif imgui.is_item_activated():
        state = gradient_stops.select(state, nearest)
    elif imgui.is_item_active() and imgui.is_mouse_dragging(0, 2):
        state = gradient_stops.move(state, pointed)
    draw_bar(state.palette, imgui.ImVec2(left, corner.y), width, 2.2 * em)
    pen = imgui.get_window_draw_list()
    for number, (place, colour) in enumerate(gradient_stops.stops(state)):
        middle = imgui.ImVec2(left + place * width, corner.y + 2.85 * em)
        chosen = number == gradient_stops.selected(state)
        radius, ring = (0.5, ACCENT) if chosen else (0.4, QUIET)
        pen.add_circle_filled(middle, radius * em, packed(ring))
        pen.add_circle_filled(middle, 0.34 * em, packed(tuple(levels_of(colour))))
    return state


def draw_bar(palette: Palette, corner: imgui.ImVec2, width: float, height: float) -> None:
    colours = _packed_run(palette)
    pen = imgui.get_window_draw_list()
    for k in range(_SLICES):
        low = imgui.ImVec2(corner.x + width * k / _SLICES, corner.y)
        high = imgui.ImVec2(corner.x + width * (k + 1) / _SLICES, corner.y + height)
        left, right = colours[k : k + 2]
        pen.add_rect_filled_multi_color(low, high, left, right, right, left)


def levels_of(colour: str) -> list[float]:
    return [level / 255 for level in ImageColor.getrgb(colour.strip())[:3]]


def hex_of_levels(levels: list[float]) -> str:
    return "#" + bytes(round(255 * min(max(level, 0), 1)) for level in levels).hex()


@lru_cache(maxsize=32)
def _packed_run(palette: Palette) -> list[int]:
    return [packed(tuple(row)) for row in to_srgb(run_of(palette)[:: STEPS // _SLICES]).tolist()]
