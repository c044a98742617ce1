"""The timeline bar."""

from functools import partial

from imgui_bundle import imgui

from visualiser.live.actions import playback
from visualiser.live.interface.backend import ACCENT, begin_window, packed
from visualiser.live.state import State

_MOST_MARKS = 200


def bar_height(state: State, em: int) -> float:
    return 3.9 * em if "timeline" in state.opened else 0


def show_timeline(state: State, em: int, width: float) -> State:
    height = bar_height(state, em)
    scene = state.scene
    begin_window(
        "timeline", (0, state.size[1] - height, width, height), imgui.WindowFlags_.no_scrollbar
    )
    time = min(state.scene_time, scene.duration)
    imgui.set_next_item_width(-1)
    flags = imgui.SliderFlags_.no_round_to_format | imgui.SliderFlags_.no_input
    scrubbing, wanted = imgui.slider_float("##time", time, 0, scene.duration, "", flags)
    state = playback.scrubbed(state, wanted) if scrubbing else state
    low, high = imgui.get_item_rect_min(), imgui.get_item_rect_max()
    for frame in scene.keyframes[:: len(scene.keyframes) // _MOST_MARKS + 1]:
        x = low.x + 0.3 * em + (high.x - low.x - 0.6 * em) * min(frame.time / scene.duration, 1)
        imgui.get_window_draw_list().add_ngon_filled(
            imgui.ImVec2(x, (low.y + high.y) / 2), 0.3 * em, packed(ACCENT), 4
        )
    playing = not state.paused and (time < scene.duration or scene.loop or state.speed < 0)
    for label, lit, press in (
        ("Pause###play" if playing else "Play###play", False, playback.pause),
        ("‹", False, partial(playback.step, direction=-1)),
        ("›", False, partial(playback.step, direction=1)),
        ("Reverse", state.speed < 0, playback.reverse),
        ("Loop", scene.loop, playback.loop),
        ("Slower", False, partial(playback.hasten, factor=0.5)),
        ("Faster", False, partial(playback.hasten, factor=2)),
        ("Keyframe", False, playback.add_keyframe),
    ):
        imgui.push_style_color(imgui.Col_.text, imgui.ImVec4(*(ACCENT if lit else (1, 1, 1, 0.9))))
        if imgui.button(label, imgui.ImVec2(3 * em if "###" in label else 0, 0)):
            state = press(state)
        imgui.pop_style_color()
        imgui.same_line()
    imgui.text_disabled(f"  {time:.2f} of {scene.duration:g} s   × {abs(state.speed):g}")
    imgui.end()
    return state
