from dataclasses import replace

import numpy as np
import pytest

import visualiser
from tests.live.playing import given, opened, pictured, pressed, waited
from tests.making import scene_of
from visualiser.core.bounds import Bounds
from visualiser.core.toml import parse_toml
from visualiser.live.actions.edits import changed, dials
from visualiser.live.actions.map_frames import corners_of
from visualiser.live.actions.steering import bounded
from visualiser.live.input.events import Key, Pointer
from visualiser.live.state import Panel
from visualiser.scene.saving import scene_text


def at_dial(state, key):
    return replace(state, panel=Panel([dial.key for dial in dials(state)].index(key)))


def test_a_gesture_is_one_step_to_undo_and_so_is_each_other_change():
    first = opened("fern", "dla")
    zoomed = waited(given(waited(given(first, Key("+", True)), 1), Key("+", False)), 2)
    painted = pressed(zoomed, "p")
    state, scenes = pressed(painted, "pagedown"), []
    for key in ("u", "ctrl+z", "u", "u", "ctrl+y", "ctrl+y"):
        state = pressed(state, key)
        scenes.append(state.scene)
    assert scenes == [each.scene for each in (painted, zoomed, first, first, zoomed, painted)]
    assert pressed(state, "c", "ctrl+y").notice[0] == "Nothing to redo"


def test_overwriting_a_slot_can_be_undone():
    state = pressed(opened("fern", "dla"), "ctrl+1", "pagedown", "ctrl+1", "u", "1")
    assert state.scene.fractal.kind == "ifs"


def test_the_arrows_turn_a_dial_in_round_steps_within_its_range():
    state = at_dial(opened(scene_of("escape", relief=0.1)), "fractal.relief")
    assert pressed(state, *["shift+right"] * 2).scene.fractal.relief == 0.3
    assert pressed(state, *["shift+left"] * 2).scene.fractal.relief == 0
    assert pressed(state, "right", "delete").scene.fractal.relief == 0.1
    assert pressed(state, "delete").scene.fractal.relief == 0.35


def test_a_refused_value_keeps_the_scene_and_says_why():
    state = at_dial(opened(scene_of("frond", cutoff=0, generations=5)), "fractal.generations")
    refused = pressed(state, "right")
    assert refused.scene == state.scene and "last generation that fits" in refused.panel.fault


def test_a_keyframe_takes_the_changes_and_keeps_the_older_keyframes():
    state = replace(opened("koch-sweep"), time=4.0)
    state = pressed(changed(state, {"fractal.angle": 45, "colour.glow": 2}), "k")
    assert [state.scene.at(t).fractal.angle for t in (0, 4, 18)] == [60, 45, 120]
    assert state.scene.at(4).colour.glow == 2 > state.scene.at(2).colour.glow
    assert visualiser.load(parse_toml(scene_text(state.scene))) == state.scene


def test_the_timeline_runs_backwards_faster_and_round():
    state = waited(pressed(waited(opened("sunflower"), 4), "v", "x"), 1)
    assert state.time == pytest.approx(2)
    assert waited(state, 3).time == 0
    assert waited(pressed(state, "l"), 3).scene_time == pytest.approx(16)


def test_enter_leads_into_the_julia_set_under_the_pointer_and_back():
    outside = pressed(given(opened("mandelbrot"), Pointer(500, 200)), "j", "space")
    inside = pressed(outside, "return")
    assert inside.scene.fractal.julia == outside.camera.world_of(outside.pointer)
    back = pressed(pictured(inside), "return")
    assert back.scene == outside.scene and back.paused


def test_an_orbit_is_the_formulas_own():
    assert scene_of("escape").fractal.orbit((0, 1))[:5] == pytest.approx(
        [0, 1j, -1 + 1j, -1j, -1 + 1j]
    )
    assert scene_of("newton", function="z^2 - 2").fractal.orbit((1, 0))[:3] == pytest.approx(
        [1, 1.5, 17 / 12]
    )


def test_dragging_a_frame_moves_its_map_and_its_far_corner_turns_it():
    state = pressed(opened("sierpinski"), "b")

    def dragged(start, end):
        start, end = (Pointer(400 + 300 * p.real, 300 - 300 * p.imag) for p in (start, end))
        return given(state, start, Key("mouse-left", True), end, Key("mouse-left", False))

    origin, _, far, _ = corners = corners_of(state)[1]
    moved = dragged(corners.mean(), corners.mean() + 0.1j)
    assert corners_of(moved)[1] == pytest.approx(corners + 0.1j, abs=1e-6)
    assert moved.scene.fractal.maps[::2] == state.scene.fractal.maps[::2]
    turned = dragged(far, origin + (far - origin) * 0.5j)
    assert turned.scene.fractal.maps[1][:4] == pytest.approx([0, -0.25, 0.25, 0], abs=1e-6)


def test_the_keys_steer_a_selected_frame_and_not_the_view():
    state = pressed(opened("sierpinski"), "b", "n")
    steered = waited(pressed(state, "-"), 1)
    assert steered.camera == state.camera
    assert np.linalg.det(steered.scene.fractal.frames()[0, :, :2]) < 0.245


def test_a_keyframe_added_while_the_camera_still_glides_is_kept():
    state = waited(pressed(replace(opened("mandelbrot"), time=9.0, paused=True), "-", "k"), 1)
    assert [frame.time for frame in state.scene.keyframes] == [9, 24]


def test_a_steered_view_still_follows_the_growth_and_that_is_no_step_to_undo():
    state = waited(pressed(opened("sunflower"), "left"), 2)
    grown = waited(bounded(state, Bounds.circle(state.bounds.span * 1.5)), 0.1)
    assert float(grown.camera.radius / state.camera.radius) == pytest.approx(3)
    assert grown.history.past == state.history.past
