import pytest

import visualiser
from tests.live.playing import playing
from tests.making import difference, read_png
from visualiser.live.input.events import Key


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
        assert "cannot be written" in player.state.notice[0]
