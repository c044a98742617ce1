from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import visualiser
from tests.live.playing import playing
from tests.making import difference, read_png, reopened
from visualiser.live.input.events import Key, Setting, Wheel
from visualiser.rendering.shot import Shot, compose


def test_saving_never_overwrites_and_a_png_opens_as_its_scene(tree, tmp_path):
    (tmp_path / "a-tree-001.png").write_text("mine")
    with playing(tree, output_dir=tmp_path, speed=100) as player:
        saved = player.send("p", "space", "s", "ctrl+s", "ctrl+s").scene_to_save
        player.loop.run(0)
    assert (tmp_path / "a-tree-001.png").read_text() == "mine"
    for name in ("a-tree-002.png", "a-tree-001.toml", "a-tree-002.toml"):
        assert visualiser.load(tmp_path / name) == saved
    picture = tmp_path / "a-tree-002.png"
    rendered = visualiser.render(picture, size=(160, 120)).pixels
    assert difference(read_png(picture), rendered).max() <= 1


def test_a_scene_is_saved_as_it_was_at_its_key_even_if_the_session_is_cut_short(tree, tmp_path):
    with playing(tree, output_dir=tmp_path, speed=0) as player:
        keys = ("ctrl+s", "p", "ctrl+s", "pagedown")
        player.at_once(*(Key(key, down) for key in keys for down in (True, False)))
    saved = [visualiser.load(tmp_path / f"a-tree-00{number}.toml") for number in (1, 2)]
    assert [scene.colour.palette for scene in saved] == [None, "coral"]


@pytest.mark.slow
def test_slots_palettes_and_the_last_state_survive_a_restart(tree):
    with playing(tree) as player:
        player.send("space", "p", "ctrl+3", "ctrl+alt+5", "pagedown", "end", ",", "e")
        left = player.wait(2)
    with playing(None, resume=True) as player:
        assert (player.state.instant, player.state.camera) == (left.instant, left.camera)
        assert player.send("alt+5").instant.colour.palette == left.slots.palettes[5]
        assert player.send("3").scene == left.slots.scenes[3]


def test_a_home_that_cannot_be_written_costs_only_a_notice(tree, monkeypatch):
    monkeypatch.setenv("VISUALISER_HOME", str(tree / "below"))
    with playing(tree) as player, pytest.warns(visualiser.InputWarning, match="cannot be written"):
        player.send("ctrl+1")
        player.until(player.take_failures)
        assert "cannot be written" in player.state.notice.text


def test_a_view_that_follows_the_growth_is_saved_as_one(tmp_path):
    with playing("plant", (64, 48), output_dir=tmp_path, fps=10) as player:
        player.wait(2)
        player.send(Wheel(1))
        player.wait(1.5)
        player.send("ctrl+s", "end")
        player.settle()
        seen = player.pixels()
    saved = visualiser.load(next(tmp_path.glob("*.toml")))
    assert difference(visualiser.render(saved, saved.duration, (64, 48)).pixels, seen).max() <= 1
    fitted = visualiser.load("plant").camera(saved.duration, (64, 48), player.state.bounds)
    assert float(fitted.radius / player.state.camera.radius) == pytest.approx(np.exp(0.25), 0.01)


GESTURES = ["left", "up", "+", "-", "q", "shift+left", "p", "k", "home", "u", ".", "end"]
GESTURES += [Wheel(2), Wheel(9), Wheel(-9), Setting({"view.rotation": 20}), Setting({"seed": 5})]


@settings(max_examples=20)
@given(
    st.sampled_from(["koch", "sunflower", "hilbert-3d", "tricorn"]),
    st.lists(st.sampled_from(GESTURES), min_size=1, max_size=6),
)
@pytest.mark.slow
def test_after_any_steering_the_saved_scene_gives_the_windows_view_at_every_time(name, gestures):
    with playing(name, (24, 16), fps=4, samples=1) as player:
        player.send(*gestures)
        player.wait(1.5)
        saved = reopened(player.state.scene_to_save)
        for time in np.linspace(saved.duration, 0, 3):
            player.loop.state = replace(player.state, time=time, paused=True)
            player.wait(0.5)
            player.until(lambda: player.loop.view.settled)
            instant, _, camera, _ = compose(Shot(saved, time, (24, 16)))
            assert instant == player.state.instant
            corners = camera.corners_in(player.state.camera)
            assert corners == pytest.approx(camera.corners_in(camera), abs=1e-6)


def test_steering_says_that_it_replaces_a_flight_and_either_can_be_saved(tmp_path):
    with playing("mandelbrot", (32, 24), output_dir=tmp_path, fps=10) as player:
        assert "Ctrl+Shift+S keeps the flight" in player.send(Wheel(1)).notice.text
        player.send("p", "ctrl+s", "ctrl+shift+s")
    own, flown = (visualiser.load(path) for path in sorted(tmp_path.glob("*.toml")))
    assert not own.keyframes
    assert flown.keyframes == visualiser.load("mandelbrot").keyframes
    assert flown.colour == own.colour != visualiser.load("mandelbrot").colour
