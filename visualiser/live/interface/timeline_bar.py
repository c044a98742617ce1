"""The timeline bar."""

import math
from dataclasses import replace
from functools import lru_cache, partial

from imgui_bundle import imgui

from visualiser.core.geometry.easing import EASES
from visualiser.live.actions import keyframes, playback
from visualiser.live.interface.backend import ACCENT, QUIET, begin_window, button, packed
from visualiser.live.state import State
from visualiser.sound.track import Track

_MOST_MARKS = 200
_MOST_COLUMNS = 240
_SOUND_HEIGHT = 2.6  # ems


def bar_height(state: State, em: int) -> float:
    if "timeline" not in state.opened:
        return 0
    sound = (_SOUND_HEIGHT + 0.3) * _has_outline(state)
    return (sound + (5.3 if keyframes.selected(state) is None else 7)) * em


def show_timeline(state: State, em: int, width: float) -> State:
    height = bar_height(state, em)
    scene = state.scene
    box = (0, state.size[1] - height, width, height)
    begin_window("timeline", box, imgui.WindowFlags_.no_scrollbar)
    goes_on = state.span > scene.duration
    time = min(state.time, state.span) if goes_on else state.clamped_time
    if (chosen := keyframes.selected(state)) is not None:  # above, so that nothing else moves
        state = _show_keyframe(state, chosen)
    if _has_outline(state):
        state = _show_sound(state, em, time)
    state = _show_marks(state, em)
    imgui.set_next_item_width(-1)
    flags = imgui.SliderFlags_.no_round_to_format | imgui.SliderFlags_.no_input
    scrubbing, wanted = imgui.slider_float("##time", time, 0, state.span, "", flags)
    state = playback.sought(state, wanted) if scrubbing else state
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
    shown = state.scene_time if scene.endless and not goes_on else time
    of_the_music = f" {state.span:.0f} s · timeline" * goes_on
    imgui.text_disabled(f"× {abs(state.speed):g}   {shown:.2f} of{of_the_music}")
    imgui.same_line()
    imgui.set_next_item_width(4.5 * em)
    flags = imgui.SliderFlags_.no_input
    changed, seconds = imgui.drag_float("##duration", scene.duration, 2 / em, 0, 0, "%.1f s", flags)
    state = keyframes.set_duration(state, seconds) if changed else state
    imgui.end()
    return state


def _has_outline(state: State) -> bool:
    return state.sound.track is not None and not state.has_input


def _show_sound(state: State, em: int, time: float) -> State:
    """Show the music's loudness, and its beats or bars. A click or a drag goes there."""
    sound, span = state.sound, state.span
    assert sound.track is not None
    corner, width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
    left, length, height = corner.x + 0.3 * em, max(width - 0.6 * em, 1), _SOUND_HEIGHT * em
    imgui.invisible_button("##sound", imgui.ImVec2(max(width, 1), height))
    pen = imgui.get_window_draw_list()
    start = round(sound.start, 1) if state.flash_limited else sound.start  # a show's may drift
    middle = corner.y + 0.4 * height
    count = min(max(int(length / 4), 1), _MOST_COLUMNS)
    colours = packed(QUIET, 0.55), packed(ACCENT, 0.85)
    for column, loudness in enumerate(_outline(sound.track, start, span, count)):
        x, reach = left + length * column / count, max(0.4 * height * loudness, 0.5)
        low = imgui.ImVec2(x, middle - reach)
        high = imgui.ImVec2(x + 0.75 * length / count, middle + reach)
        pen.add_rect_filled(low, high, colours[(column + 0.5) / count * span < time])
    for share, is_a_bar in _ticks(sound.track, start, span, sound.beats_per_bar, count // 2):
        x, top = left + length * share, corner.y + height * (0.8 if is_a_bar else 0.92)
        pen.add_rect_filled(
            imgui.ImVec2(x, top), imgui.ImVec2(x + 1, corner.y + height), packed((1, 1, 1, 0.8))
        )
    if imgui.is_item_active():
        return playback.sought(state, (imgui.get_mouse_pos().x - left) / length * span)
    return state


@lru_cache(1)
def _outline(track: Track, start: float, span: float, count: int) -> list[float]:
    return track.outline(start, start + span, count).tolist()


@lru_cache(1)
def _ticks(
    track: Track, start: float, span: float, bar: int, most: int
) -> list[tuple[float, bool]]:
    """Each one's share of the span, and whether it is a tall one. If beats are too many for a tick
    each, bars have them, and so on."""
    first, last = (
        track.at(time).beat for time in (max(start, 0), min(start + span, track.seconds))
    )
    steps = (1, *(bar * 4**power for power in range(12)))
    step = next(step for step in steps if (last - first) / step <= max(most, 1))
    beats = range(math.ceil(first / step) * step, math.floor(last) + 1, step)
    tall = bar if step == 1 else 4 * step
    return [((track.time_of(beat) - start) / span, not beat % tall) for beat in beats]


def _show_marks(state: State, em: int) -> State:
    """Show the keyframes as marks. A click goes to one, and a drag moves it."""
    corner, width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
    left, length = corner.x + 0.3 * em, max(width - 0.6 * em, 1)
    duration = state.span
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
