import pytest

import visualiser
from tests.live.playing import playing
from tests.making import reopened, scene_of
from visualiser.live.actions.panel_rows import editables
from visualiser.live.input.events import Open


def select(player, key):
    player.send(
        "tab", *["down"] * [editable.key for editable in editables(player.state)].index(key)
    )


def test_the_arrows_change_a_value_in_round_steps_within_its_range():
    with playing(scene_of("escape", relief=0.1)) as player:
        select(player, "fractal.relief")
        assert player.send(*["shift+right"] * 2).scene.fractal.relief == 0.3
        assert player.send(*["shift+left"] * 4).scene.fractal.relief == 0
        assert player.send("delete").scene.fractal.relief == 0.1
        assert player.send("delete").scene.fractal.relief == 0.35


def test_a_refused_value_keeps_the_scene_and_says_why():
    scene = scene_of("frond", cutoff=0, generations=5)
    with playing(scene, speed=0) as player:
        select(player, "fractal.generations")
        state = player.send("right")
    assert state.scene == scene and "last generation that fits" in state.panel.fault


def test_a_value_that_would_clash_with_a_later_keyframe_is_refused():
    later = {"time": 10, "fractal": {"drift": [0, 0.3]}}
    scene = visualiser.load({"fractal": {"kind": "dla", "particles": 50}, "keyframes": [later]})
    with playing(scene, speed=0) as player:
        select(player, "fractal.origin")
        state = player.send("right")
    assert "no walker would reach" in state.panel.fault
    assert reopened(state.scene) == scene


@pytest.mark.parametrize("name", ["julia", "deep-zoom"], ids=["plain", "with a keyframed shift"])
def test_the_colours_do_not_jump_when_their_speed_is_changed(name):
    with playing(visualiser.load(name, set={"bookmark": 7}), (32, 24)) as player:
        select(player, "colour.cycle")
        before = player.state.scene
        after = player.send("right", "c", "c").scene
    assert after.at(7).colour.shift == pytest.approx(before.at(7).colour.shift)
    gain = after.at(8).colour.shift - before.at(8).colour.shift
    assert gain == pytest.approx(0.08)


def test_variations_go_when_another_scene_comes_up_beneath_them():
    with playing("koch", (32, 24)) as player:
        assert player.send("m").choices
        assert player.send(Open("julia")).choices is None
