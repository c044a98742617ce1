"""The timeline bar."""

from dataclasses import replace
from functools import partial

from imgui_bundle import imgui

from visualiser.core.geometry.easing import EASES
from visualiser.live.actions import keyframes, playback
from visualiser.live.interface.backend import ACCENT, begin_window, button, packed
from visualiser.live.state import State

_MOST_MARKS = 200


def bar_height(state: State, em: int) -> float:
    if "timeline" not in state.opened:
        return 0
    return (5.3 if keyframes.selected(state) is None else 7) * em


def show_timeline(state: State, em: int, width: float) -> State:
    height = bar_height(state, em)
    scene = state.scene
    box = (0, state.size[1] - height, width, height)
    begin_window("timeline", box, imgui.WindowFlags_.no_scrollbar)
    time = state.clamped_time
    if (chosen := keyframes.selected(state)) is not None:  # above, so that nothing else moves
        state = _show_keyframe(state, chosen)
    state = _show_marks(state, em)
    imgui.set_next_item_width(-1)
    flags = imgui.SliderFlags_.no_round_to_format | imgui.SliderFlags_.no_input
    scrubbing, wanted = imgui.slider_float("##time", time, 0, scene.duration, "", flags)
    state = playback.scrubbed(state, wanted) if scrubbing else state
    playing = not state.paused and (not state.has_ended or state.speed < 0)
    for label, lit, press in (
        ("Pause###play" if playing else "Play###play", False, playback.pause),
        ("‹", False, partial(playback.step, direction=-1)),
        ("›", False, partial(playback.step, direction=1)),
        ("Reverse", state.speed < 0, playback.reverse),
        ("Loop", scene.loop, playback.loop),
        ("Slower", False, partial(playback.scale_speed, factor=0.5)),
        ("Faster", False, partial(playback.scale_speed, factor=2)),
        ("Keyframe", False, keyframes.add),
    ):
        state = press(state) if button(label, lit, 3 * em * ("###" in label)) else state
        imgui.same_line()
    imgui.text_disabled(
        f"× {abs(state.speed):g}   {state.scene_time if scene.endless else time:.2f} of"
    )
    imgui.same_line()
    imgui.set_next_item_width(4.5 * em)
    flags = imgui.SliderFlags_.no_input
    changed, seconds = imgui.drag_float("##duration", scene.duration, 2 / em, 0, 0, "%.1f s", flags)
    state = keyframes.set_duration(state, seconds) if changed else state
    imgui.end()
    return state


def _show_marks(state: State, em: int) -> State:
    """Show the keyframes as marks. A click goes to one, and a drag moves it."""
    corner, width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
    left, length = corner.x + 0.3 * em, max(width - 0.6 * em, 1)
    duration = state.scene.duration
    times = keyframes.times_of(state)
    imgui.invisible_button("##keyframes", imgui.ImVec2(max(width, 1), em))
    pointed = (imgui.get_mouse_pos().x - left) / length * duration
    if imgui.is_item_activated():
        nearest = min(times, key=lambda time: abs(min(time, duration) - pointed), default=None)
        hit = nearest is not None and abs(min(nearest, duration) - pointed) * length < em * duration
        state = keyframes.select(state, nearest or 0) if hit else replace(state, keyframe=None)
    elif imgui.is_item_active() and imgui.is_mouse_dragging(0):
        state = keyframes.move(state, pointed)
    times = keyframes.times_of(state)
    for time in {*times[:: len(times) // _MOST_MARKS + 1], *{state.keyframe} & {*times}}:
        middle = imgui.ImVec2(left + length * min((time or 0) / duration, 1), corner.y + em / 2)
        size, colour = (0.5, (1, 1, 1, 1)) if time == state.keyframe else (0.35, ACCENT)
        imgui.get_window_draw_list().add_ngon_filled(middle, size * em, packed(colour), 4)
    return state


def _show_keyframe(state: State, time: float) -> State:
    imgui.align_text_to_frame_padding()
    imgui.text_disabled(f"Keyframe at {time:g} s")
    own = keyframes.ease_at(state.original, time)
    for ease in EASES:
        imgui.same_line()
        state = keyframes.set_ease(state, ease) if button(ease, ease == own) else state
    for label, press in (("Replace", keyframes.overwrite), ("Delete", keyframes.delete)):
        imgui.same_line()
        state = press(state) if button(label) else state
    return state
