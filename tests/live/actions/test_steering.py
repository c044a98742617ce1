import math
from dataclasses import replace

import numpy as np
import pytest

from tests.live.playing import playing
from tests.making import scene_of
from visualiser.live.input.events import Finger, FocusLost, Key, Pointer, Stick, Wheel

TURNED = scene_of("escape", {"center": [-0.5, 0.2], "radius": 1, "rotation": 30})


@pytest.mark.parametrize("key", ["+", "left", "q"])
def test_a_held_key_moves_the_camera_equally_far_at_any_frame_rate(key):
    def after(rate):
        with playing(TURNED, (32, 24), fps=rate) as player:
            player.at_once(Key(key, True))
            player.wait(1 - 1 / rate)
            player.at_once(Key(key, False))
            camera = player.wait(2).camera
        return [*map(float, camera.center), camera.depth, camera.rotation]

    slow = after(12)
    assert slow == pytest.approx(after(144), abs=1e-3)
    assert math.dist(slow, [-0.5, 0.2, 0, 30]) > 0.4


def test_the_point_under_the_pointer_stays_there_in_a_zoom():
    with playing(TURNED) as player:
        point = player.send(Pointer(140, 20)).aimed_point
        player.send(Wheel(8))
        camera = player.wait(2).camera
    assert camera.radius < 0.2
    assert camera.world_to_pixels() @ [*map(float, point), 1] == pytest.approx([140, 100])


def test_a_drag_carries_the_picture_along():
    drag = [Pointer(80, 60), Key("mouse-left", True), Pointer(90, 56), Pointer(100, 40)]
    with playing(TURNED) as player:
        camera = player.send(*drag).camera
    assert camera.world_to_pixels() @ [-0.5, 0.2, 1] == pytest.approx([100, 80])


@pytest.mark.parametrize(("pause", "slides"), [(0, True), (1, False)])
def test_a_drag_that_is_let_go_in_motion_slides_on(pause, slides):
    with playing(TURNED) as player:
        player.send(Pointer(80, 60), Key("mouse-left", True), Pointer(90, 60), Pointer(100, 60))
        player.wait(pause)
        player.send(Key("mouse-left", False))
        x, y = player.wait(2).camera.world_to_pixels() @ [-0.5, 0.2, 1]
    assert y == pytest.approx(60) and (x > 105 if slides else x == pytest.approx(100, abs=0.1))


def test_home_hands_the_view_back_to_the_scene():
    with playing("mandelbrot", (32, 24)) as player:
        state = player.send("left", "e")
        assert state.scene != state.original
        player.send("home")
        assert player.wait(1.5).scene == state.original


def test_a_key_does_not_stay_down_when_the_window_loses_focus():
    with playing(TURNED, (32, 24)) as player:
        player.send(Key("+", True), FocusLost())
        assert player.wait(2).camera == player.wait(1).camera


def test_a_zoom_stops_with_a_notice_where_floats_run_out_and_can_still_back_out():
    with playing(scene_of("newton", {"center": [1, 0], "radius": 1e-9}), (32, 24), fps=4) as player:
        state = player.hold("+", 20)
        assert 13 < state.camera.depth < 15 and "as deep as" in state.notice.text
        assert player.hold("-", 5).camera.depth < 12.5


def test_the_mandelbrot_set_has_no_such_stop():
    with playing(scene_of("escape", {"center": [1, 0], "radius": 1}), (8, 6)) as player:
        player.send(Key("+", True))
        for _ in range(24):
            player.clock.sleep(100)
            player.loop.frame()
        assert player.state.camera.depth > 1000


def test_two_fingers_each_keep_hold_of_their_point():
    with playing(TURNED) as player:
        state = player.send(Finger(1, 60, 60, True), Finger(2, 100, 60, True))
        camera = player.send(Finger(1, 50, 80, True), Finger(2, 120, 30, True)).camera
    points = [[*map(float, state.camera.world_of(place)), 1] for place in state.fingers.values()]
    assert points @ camera.world_to_pixels().T == pytest.approx(np.array([[50, 40], [120, 90]]))


def test_a_gamepad_steers_beyond_its_dead_zone_and_turns_the_page():
    with playing(TURNED, (32, 24)) as player:
        camera = player.send(Stick("right-trigger", 0.1)).camera
        assert player.wait(1).camera == camera
        player.send(Stick("right-trigger", 1))
        assert player.wait(1).camera.radius < 0.5
        assert player.send("pad-right").index == 1


def test_a_steered_view_still_follows_the_growth_and_that_is_no_step_to_undo():
    with playing("sunflower", (32, 24), fps=20) as player:
        player.send("left")
        before = player.wait(2)
        after = player.wait(4)
    growth = after.bounds.span / before.bounds.span
    assert growth > 1.5
    assert float(after.camera.radius / before.camera.radius) == pytest.approx(growth)
    assert after.history.past == before.history.past


def test_after_30_days_motion_is_as_smooth_as_in_the_first_minute():
    def steps(start):
        with playing("julia", (32, 24), fps=50) as player:
            player.clock.sleep(start)
            player.wait(0.1)
            player.loop.state = replace(player.state, time=start)
            player.send(Key("+", True))
            states = list(player.frames(1.01))
        seen = [[s.camera.depth, s.instant.fractal.parameters["t"]] for s in states]
        return np.diff(seen, axis=0)

    assert steps(30 * 86_400 + 1.0) == pytest.approx(steps(1.0), rel=1e-5)


def test_shift_with_the_arrows_or_a_drag_orbits_only_what_is_in_space():
    with playing("tetrahedron", speed=0, fps=20) as player:
        before = player.state.camera
        dragged = player.send(
            Pointer(80, 60), Key("shift+mouse-left", True), Pointer(60, 60)
        ).camera
        assert dragged.yaw > before.yaw + 30 and dragged.center == before.center
        player.send(Key("shift+mouse-left", False), "shift+right", "shift+up")
        assert player.wait(1).camera.pitch > before.pitch
    with playing("fern", speed=0, fps=20) as player:
        player.send("shift+right")
        assert player.wait(1).camera.yaw == 0
