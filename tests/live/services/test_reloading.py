from tests.live.playing import playing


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
