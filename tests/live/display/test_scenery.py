"""Cross-fades, and a show's own layers."""

from dataclasses import replace

import numpy as np
import pytest

import visualiser
from tests.live.layered import CROWD, FIELD, LABEL, TREE, layered, logo_in
from tests.live.playing import playing, showing
from tests.live.soak import holdings
from tests.live.stalling import broken
from tests.making import difference
from visualiser.fractals.tree import Tree
from visualiser.live.state_parts import Entry

LEFT, RIGHT = np.s_[:, :80], np.s_[:, 80:]
CLOCK = LABEL | {"text": "{time:.2f}"}
SHOW = """
time = 2
transition = 0.2
captions = false
scenes = ["one.toml", "two.toml"]
[[layers]]
name = "logo"
image = "logo.png"
box = [0, 0, 0.2, 0.3]
[[layers]]
text = "{title}"
size = 0.3
"""


def fade_into(player, scene, seconds=2):
    presentation = player.state.presentation._replace(transition=seconds, hint=False)
    player.loop.state = replace(player.state, presentation=presentation).opening(Entry.of(scene))
    player.until(lambda: player.state.shown_at is not None)


@pytest.fixture
def show(tmp_path):
    for name in ("one", "two"):
        (tmp_path / f"{name}.toml").write_text(f'title = "{name}"\nfractal.kind = "escape"')
    logo_in(tmp_path)
    (tmp_path / "show.toml").write_text(SHOW)
    return tmp_path / "show.toml"


def logo_colour(player):
    return player.pixels()[12, 16].tolist()


def test_both_scenes_move_through_a_fade(monkeypatch):
    with playing(layered(CLOCK | {"box": [0, 0, 0.5, 1]})) as player:
        fade_into(player, layered(CLOCK | {"box": [0.5, 0, 1, 1]}), seconds=1000)
        monkeypatch.setattr(type(player.state), "outgoing_share", 0.5)
        player.wait(0.1)
        before = player.pixels()
        player.wait(0.3)
        change = difference(player.pixels(), before)
    assert change[LEFT].max() > 100 and change[RIGHT].max() > 100


def test_a_fade_mixes_in_linear_light():
    """The squares of the levels stand in for that."""
    with playing(layered(LABEL, colour={"background": "white"})) as player:
        fade_into(player, layered(LABEL, colour={"background": "black"}))
        share = player.wait(1).outgoing_share
        assert 0.3 < share < 0.7
        assert player.pixels()[0, 0] == pytest.approx([255 * share**0.5] * 3, abs=2)


def test_layers_that_fade_out_are_not_laid_smaller_with_a_plain_scene(monkeypatch):
    with playing(layered(LABEL | {"box": [0.5, 0, 1, 1]})) as player:
        player.settle()
        before = player.pixels()
        monkeypatch.setattr(player.loop.presenter.quality._screen, "within", lambda *_: 0.5)
        fade_into(
            player, visualiser.load("mandelbrot").pinned("title", "").pinned("caption", ""), 1000
        )
        player.wait(0.2)
        assert difference(player.pixels(), before).max() <= 3


def test_a_scene_that_fails_as_it_fades_out_stands_still(monkeypatch):
    growing = {"fractal": TREE["fractal"], "colour.background": "white"}
    with playing(layered(growing)) as player:
        player.wait(0.1)
        fade_into(player, layered(LABEL))
        monkeypatch.setattr(Tree, "figure", broken)
        assert not player.wait(0.3).fault
        assert player.pixels().mean() > 200
        player.settle()
        assert player.error().max() <= 2


def test_after_rapid_changes_the_last_scene_is_shown():
    with playing(layered(TREE)) as player:
        for scene in (layered(FIELD), layered(LABEL), layered(FIELD, TREE, bookmark=0)):
            fade_into(player, scene)
        player.settle()
        assert player.error().max() <= 2


@pytest.mark.parametrize("seconds", [0, 0.1], ids=["cuts", "fades"])
@pytest.mark.slow
def test_many_changes_of_layered_scenes_hold_no_more_than_a_few(seconds):
    def change(player, numbers):
        for number in numbers:
            blurred = FIELD | {"name": f"sky {number}", "blur": 0.02}
            fade_into(player, layered(blurred, CROWD, CLOCK), seconds)
            player.wait(0.2)
        return holdings(player)

    with playing(layered(TREE)) as player:
        few = change(player, range(6))
        many = change(player, range(6, 36))
    assert many["gl"] <= few["gl"] + 10
    assert many["megabytes"] <= few["megabytes"] + 30


def test_a_shows_layers_stay_through_a_fade_and_tell_of_the_present_scene(show):
    with showing(show) as player:
        white = player.pixels().min(axis=2) > 230
        while player.state.showing == 0 or player.state.age < 0.3:
            assert logo_colour(player) == [255, 0, 0]
            player.loop.frame()
        assert (white != (player.pixels().min(axis=2) > 230)).sum() > 50


def test_a_show_keeps_its_speed_up_to_a_fade(show):
    with showing(show, (32, 18)) as player:
        assert {state.speed for state in player.frames(2.5)} == {1}
        assert player.state.showing == 1


def test_a_shows_layers_are_reloaded_at_once(show):
    show.write_text(SHOW.replace("time = 2", "time = 1000"))
    with showing(show) as player:
        player.settle()
        logo_in(show.parent, "blue")
        player.until(lambda: logo_colour(player) == [0, 0, 255])
        assert player.state.showing == 0


def test_a_shows_layer_that_fails_is_named_and_left_out(show, home, monkeypatch):
    show.write_text(SHOW + '[[layers]]\nname = "twig"\nfractal.kind = "tree"')
    monkeypatch.setattr(Tree, "figure", broken)
    with showing(show) as player:
        player.until(player.take_failures)
        assert player.wait(1).showing == 0
        assert logo_colour(player) == [255, 0, 0]
    assert "layer 'twig'" in (home / "show.log").read_text()


def test_a_show_whose_logo_has_gone_starts_again_without_it(show, home):
    with showing(show):
        pass
    (show.parent / "logo.png").unlink()
    with showing(show, kiosk=True) as player:
        assert player.wait(0.1).presentation.layers is None
        logo_in(show.parent)
        player.until(lambda: logo_colour(player) == [255, 0, 0])
    assert "logo.png" in (home / "show.log").read_text()


def test_a_show_skips_a_scene_whose_layer_fails_and_names_the_layer(show, home, monkeypatch):
    (show.parent / "one.toml").write_text('[[layers]]\nname = "twig"\nfractal.kind = "tree"')
    monkeypatch.setattr(Tree, "figure", broken)
    with showing(show) as player:
        assert player.take_failures() and player.state.scene.title == "two"
    assert "one.toml is skipped: RuntimeError: layer 'twig'" in (home / "show.log").read_text()
