import visualiser
from tests.live.playing import playing, showing
from tests.live.stalling import broken
from visualiser.live.display.thumbnails import Thumbnails
from visualiser.live.input.events import Drop
from visualiser.live.storage.library import users_entries


def test_a_scene_is_copied_pasted_and_dropped_and_rubbish_is_not(tree, tmp_path):
    with playing("sunflower") as player:
        copied = player.send("space", "ctrl+c").scene_to_save
        assert player.send(Drop(tree)).scene.fractal.kind == "tree"
        player.send("ctrl+v")
        player.screen.clipboard = "Dear all,"
        assert "holds no scene" in player.send("ctrl+v").notice.text
        state = player.send(Drop(tmp_path / "missing.toml"))
    assert state.scene == copied and "missing.toml" in state.notice.text


def test_the_gallery_shows_the_users_scenes_and_caches_its_thumbnails(tree, tmp_path, home):
    with playing("sunflower", (200, 120), output_dir=tmp_path) as player:
        player.clock.patience = 0.002
        player.send("g", *["down"] * 13)
        player.until(lambda: list(home.glob("cache/thumbnails/*.png")))
        assert player.send("return").scene == visualiser.load(tree)


def test_a_thumbnail_that_is_kept_is_not_drawn_again(tree, tmp_path, home, monkeypatch):
    (tmp_path / "show.toml").write_text(f'scenes = ["{tree.name}"]')
    with showing(tmp_path / "show.toml", speed=0) as player:
        player.send("g")
        player.until(lambda: list(home.glob("cache/thumbnails/*.png")))
    monkeypatch.setattr(Thumbnails, "_draw", broken)
    with showing(tmp_path / "show.toml", speed=0) as player:
        player.send("g")
        player.await_thumbnails()
        assert not player.take_failures()


def test_mutants_are_bred_from_the_one_that_is_picked(tree):
    with playing(tree) as player:
        child = player.send("m", "left").choices.entries[3].load()
        assert player.send("return").choices.entries[4].load() == child != visualiser.load(tree)
        state = player.send("return")
    assert state.choices is None and state.scene.fractal == child.fractal


def test_the_gallery_lists_a_scene_of_layers_but_no_other_file_that_has_layers(tmp_path):
    (tmp_path / "scene.toml").write_text('[[layers]]\ntext = "a"')
    (tmp_path / "show.toml").write_text('scenes = ["fern"]\n[[layers]]\ntext = "a"')
    (tmp_path / "other.toml").write_text('layers = ["a", "b"]')
    assert [entry.path.name for entry in users_entries([tmp_path], ())] == ["scene.toml"]
