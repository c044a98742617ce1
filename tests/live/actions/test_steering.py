import math

import numpy as np
import pytest

from tests.live.playing import given, opened, pressed, waited
from tests.making import scene_of
from visualiser.fractals.shared.kind import Moment
from visualiser.live.actions.table import ACTIONS
from visualiser.live.input.events import Finger, FocusLost, Key, Pointer, Stick, Wheel
from visualiser.live.services.tour import Tour

TURNED = scene_of("escape", {"center": [-0.5, 0.2], "radius": 1, "rotation": 30})


def test_no_key_has_two_actions_in_one_context():
    uses = [(key, action.when) for action in ACTIONS.values() for key in action.keys.split()]
    assert len(uses) == len(set(uses))


@pytest.mark.parametrize("key", ["+", "left", "q"])
def test_a_held_key_moves_the_camera_equally_far_at_any_frame_rate(key):
    def after(rate):
        state = waited(given(opened(TURNED), Key(key, True)), 1, rate)
        camera = waited(given(state, Key(key, False)), 2, rate).camera
        return [*map(float, camera.center), camera.depth, camera.rotation]

    assert after(12) == pytest.approx(after(144), abs=1e-3)
    assert math.dist(after(12), [-0.5, 0.2, 0, 30]) > 0.4


def test_the_point_under_the_pointer_stays_there_in_a_zoom():
    state = given(opened(TURNED), Pointer(700, 100))
    point = state.camera.world_of(state.pointer)
    camera = waited(given(state, Wheel(8)), 2).camera
    assert camera.radius < 0.2
    assert camera.world_to_pixels() @ [*map(float, point), 1] == pytest.approx([700, 500])


def test_a_drag_carries_the_picture_along():
    drag = [Pointer(400, 300), Key("mouse-left", True), Pointer(450, 280), Pointer(500, 200)]
    camera = given(opened(TURNED), *drag, Key("mouse-left", False)).camera
    assert camera.world_to_pixels() @ [-0.5, 0.2, 1] == pytest.approx([500, 400])


def test_home_hands_the_view_back_to_the_scene():
    state = waited(pressed(opened("mandelbrot"), "left", "e"), 1)
    assert state.scene != state.original
    assert waited(pressed(state, "home"), 1.5).scene == state.original


def test_space_stops_the_clock_and_the_step_keys_move_it():
    state = waited(pressed(waited(opened("sunflower"), 1), "space"), 1)
    assert state.time == pytest.approx(1)
    assert pressed(state, ".").time > state.time > pressed(state, ",").time


def test_escape_closes_what_is_open_and_then_quits():
    state = pressed(opened("fern"), "h", "escape")
    assert not state.opened and not state.quitting
    assert pressed(state, "escape").quitting


def test_a_key_does_not_stay_down_when_the_window_loses_focus():
    assert not given(opened("fern"), Key("+", True), FocusLost()).held


def test_a_tour_moves_on_by_itself_but_not_while_somebody_steers():
    state = waited(opened("sunflower", "fern"), 30, rate=2)
    assert Tour().update(state).index == 1
    assert Tour().update(pressed(state, "left")).index == 0


def test_a_zoom_stops_with_a_notice_where_floats_run_out_and_can_still_back_out():
    state = waited(given(opened("newton"), Key("+", True)), 20, rate=10)
    assert 4 < state.camera.depth < 6 and "as deep as" in state.notice[0]
    assert waited(given(state, Key("+", False), Key("-", True)), 5, rate=10).camera.depth < 3.5


def test_the_mandelbrot_set_has_no_such_stop():
    assert waited(given(opened(TURNED), Key("+", True)), 2400, rate=1).camera.depth > 1000


def test_the_step_key_grows_a_frond_by_one_generation():
    state, counts = opened(scene_of("frond")), []
    for key in "...,":
        state = pressed(state, key)
        counts.append(len(state.instant.fractal.data(Moment(state.instant.growth))["segments"]))
    assert counts == [1, 16, 227, 16]


def test_two_fingers_each_keep_hold_of_their_point():
    state = given(opened(TURNED), Finger(1, 300, 300, True), Finger(2, 500, 300, True))
    points = [[*map(float, state.camera.world_of(place)), 1] for place in state.fingers.values()]
    camera = given(state, Finger(1, 250, 400, True), Finger(2, 600, 150, True)).camera
    assert points @ camera.world_to_pixels().T == pytest.approx(np.array([[250, 200], [600, 450]]))


def test_a_gamepad_steers_beyond_its_dead_zone_and_turns_the_page():
    state = opened(TURNED, "fern")
    assert waited(given(state, Stick("right-trigger", 0.1)), 1).camera == state.camera
    assert waited(given(state, Stick("right-trigger", 1)), 1).camera.radius < 0.5
    assert pressed(state, "pad-right").index == 1
