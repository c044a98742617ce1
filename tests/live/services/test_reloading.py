from tests.live.layered import logo_in
from tests.live.playing import playing
from visualiser.live.services.reloading import Reloader


def test_the_open_file_reloads_keeping_the_time_and_a_broken_save_keeps_the_picture(tree):
    text = tree.read_text()
    with playing(tree) as player:
        time = player.send(".", ".").time
        tree.write_text(text + "jitter = 7")
        state = player.until(lambda: "fractal.jitter" in player.state.fault)
        assert state.scene.fractal.generations == 5
        tree.write_text(text + "jitter = 1")
        state = player.until(lambda: player.state.scene.fractal.jitter == 1)
    assert (state.time, state.fault) == (time, "")


def test_a_scene_follows_the_files_of_its_layers_also_after_one_was_missing(tree, tmp_path):
    logo = logo_in(tmp_path)
    (tmp_path / "all.toml").write_text(
        f'[[layers]]\nname = "tree"\nscene = "{tree.name}"\n[[layers]]\nimage = "logo.png"'
    )
    with playing(tmp_path / "all.toml", (32, 24)) as player:
        player.send("+")
        view = player.wait(1.5).subject.view
        player.service(Reloader)._finding.wait(30)
        tree.write_text('fractal.kind = "tree"\nfractal.generations = 2')
        assert (
            player.until(lambda: player.state.subject.fractal.generations == 2).subject.view == view
        )
        logo.unlink()
        assert "logo.png" in player.until(lambda: player.state.fault).fault
        logo_in(tmp_path, "blue")
        player.until(lambda: player.pixels()[12, 16].tolist() == [0, 0, 255])
        assert not player.state.fault
