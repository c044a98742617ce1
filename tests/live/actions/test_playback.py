import pytest

import visualiser
from tests.live.playing import playing
from tests.making import await_kernels, reopened, scene_of
from visualiser.fractals.shared.kind import Moment
from visualiser.live.input.events import Key, Setting


def test_space_stops_the_clock_and_the_step_keys_move_it():
    await_kernels()  # beside the compiler, frames are longer than this allows for
    with playing("sunflower", (32, 24)) as player:
        start = player.state.time
        player.wait(1)
        player.send("space")
        time = player.wait(1).time
        assert time - start == pytest.approx(1, abs=0.05)
        assert player.send(".").time > time > player.send(",", ",").time


def test_the_step_key_grows_a_frond_by_one_generation():
    with playing(scene_of("frond"), (32, 24), speed=0) as player:
        instants = [player.send(key).instant for key in "...,"]
    counts = [len(each.fractal.data(Moment(each.growth))["segments"]) for each in instants]
    assert counts == [1, 16, 227, 16]


def test_the_timeline_runs_backwards_faster_and_round():
    with playing("sunflower", (32, 24), fps=10) as player:
        player.wait(4)
        start = player.at_once(Key("v", True), Key("x", True)).time
        assert player.wait(1).time == pytest.approx(start - 2)
        assert player.wait(3).time == 0
        player.at_once(Key("l", True))
        assert player.wait(3).scene_time == pytest.approx(14, abs=0.11)


def test_a_keyframe_takes_the_changes_and_keeps_the_older_keyframes():
    with playing(visualiser.load("koch-sweep", set={"bookmark": 4}), (32, 24)) as player:
        scene = player.send(Setting({"fractal.angle": 45.0, "colour.glow": 2.0}), "k").scene
    assert [scene.at(t).fractal.angle for t in (0, 4, 18)] == [60, 45, 78]
    assert scene.at(4).colour.glow == 2 > scene.at(2).colour.glow
    assert reopened(scene) == scene


def test_a_keyframe_added_while_the_camera_still_glides_is_kept():
    with playing(visualiser.load("mandelbrot", set={"bookmark": 9}), (32, 24)) as player:
        player.send("-", "k")
        assert [frame.time for frame in player.wait(1).scene.keyframes] == [9, 24]


def test_a_keyframe_keeps_the_colours_that_cycling_has_reached():
    with playing(scene_of("escape"), (32, 24), fps=10) as player:
        player.send("c")
        player.wait(5)
        shift = player.send("space").instant.colour.shift
        assert player.send("k").instant.colour.shift == pytest.approx(shift, abs=1e-3)
    assert shift > 0.3


def test_a_keyframe_that_would_clash_with_a_later_one_is_refused():
    later = {"time": 10, "fractal": {"drift": [0, 0.3]}}
    scene = visualiser.load({"fractal": {"kind": "dla", "particles": 50}, "keyframes": [later]})
    with playing(scene, (32, 24), speed=0) as player:
        player.send(Setting({"fractal.drift": (0.0, 0.0), "fractal.origin": "line"}))
        state = player.send("k")
    assert "clash" in state.notice.text and reopened(state.scene) == state.scene
