"""The desk and the clean picture, on scenes that are one flat colour each."""

import logging

import pytest

from tests.live.playing import playing, showing
from tests.live.services.test_osc import controlled
from visualiser.live.exhibition import Exhibition
from visualiser.live.input.events import Command, Cue, Level

SIZE = (32, 24)


@pytest.fixture
def show(tmp_path):
    """Red and blue fade as their own times go on."""
    for name, colour in (("red", "#f00"), ("blue", "#00f"), ("green", "#0f0")):
        (tmp_path / f"{name}.toml").write_text(
            f'title = "{name}"\ncolour.background = "#000"\n[[layers]]\n'
            f'colour.background = "{colour}"\ndrive.opacity = "1 - t / 10"'
        )
    text = 'scenes = ["red.toml", "blue.toml", "green.toml"]\n'
    text += "time = 100\ntransition = 0\ncaptions = false"
    (tmp_path / "show.toml").write_text(text)
    return tmp_path / "show.toml"


def colour_on(player):
    return list(player.pixels()[-1, -1, :3] / 255)


def cued(player, name):
    player.send(Cue(name))
    return player.until(lambda: player.state.desk.is_ready)


def test_a_cued_scene_is_made_ready_unseen_and_is_there_in_the_frame_that_it_goes(show):
    with showing(show, SIZE, clean=True, fps=20) as player:
        cued(player, "green")
        player.wait(1)
        assert colour_on(player)[1] == 0 and player.state.desk.cue.time == 0
        state = player.at_once(Command("go", True))
        assert colour_on(player) == [0, 1, 0]
        assert (state.entry.name, state.index, state.desk.cue) == ("green.toml", 2, None)


def test_go_on_the_bar_waits_for_it(show):
    with showing(show, SIZE, clean=True, fps=50) as player:
        player.wait(0.5)
        player.send(Command("go-on-bar", True))
        times = [state.time for state in player.frames(2) if state.scene.title == "red"]
        assert max(times) == pytest.approx(2, abs=0.025) and player.state.scene.title == "blue"


def test_the_fader_mixes_two_moving_scenes_and_at_its_end_they_change_places(show):
    with showing(show, SIZE, clean=True, fps=20) as player:
        cued(player, "blue")
        player.send(Level("fader", 0.25))
        state = player.wait(3)
        red, blue = (1 - time / 10 for time in (state.time, state.desk.cue.time))
        assert blue == pytest.approx(0.7, abs=0.02)
        mixed = [red * 0.75**0.5, 0, blue * 0.25**0.5]  # a fade mixes squares, nearly as light does
        assert colour_on(player) == pytest.approx(mixed, abs=0.01)
        state = player.send(Level("fader", 1))
        assert (state.scene.title, state.desk.cue.scene.title) == ("blue", "red")
        assert colour_on(player) == pytest.approx([0, 0, 0.69], abs=0.02)
        assert player.send(Level("fader", 0.5)) and min(colour_on(player)[::2]) > 0.4
        assert player.send(Level("fader", 0)).scene.title == "red"
        assert colour_on(player) == pytest.approx([1 - player.state.time / 10, 0, 0], abs=0.01)


def test_the_master_and_the_blackout_outlast_a_change_of_scene_and_do_not_hold_the_show(show):
    with showing(show, SIZE, settings={"time": 1}, fps=20) as player:
        player.send(Level("master", 0.5), Command("blackout", True), Command("blackout", False))
        while player.state.scene.title != "blue":
            assert not player.pixels()[..., :3].any() and player.state.now < 10
            player.loop.frame()
        state = player.send(Level("blackout", 0))
        assert colour_on(player) == pytest.approx([0, 0, (1 - state.time / 10) / 2], abs=0.01)


def test_the_keys_work_the_desk():
    with playing("koch", SIZE) as player:
        first = player.state
        state = player.send("ctrl+pagedown", "ctrl+pagedown", "ctrl+pageup")
        assert state.desk.cue.entry is first.playlist[first.index + 1]
        player.until(lambda: player.state.desk.is_ready)
        assert player.send("alt+right", "alt+pagedown", "ctrl+b").desk[3:] == (
            *(0.025, 0, -1, False),
            *(0.95, True),
        )
        assert player.send("ctrl+return").index == first.index + 1
        player.send("g", "right", "ctrl+return")
        assert player.state.desk.cue and not player.state.choices
        assert player.send("ctrl+backspace").desk.cue is None


def test_osc_works_the_desk(show):
    with controlled(show, session=Exhibition) as (player, osc):
        osc.send("/cue/green")
        for name, value in (("master", 0.3), ("blackout", 1), ("speed", 0), ("time", 7.5)):
            osc.send(f"/desk/{name}", value)
        osc.send("/desk/fader", "high")
        osc.send("/desk/fader", float("nan"))
        osc.send("/desk/tempo", 93)
        state = osc.finish()
        assert (state.desk.master, state.desk.blackout, state.desk.fader) == (0.3, True, 0)
        assert (state.time, state.speed, round(state.hearing.tempo)) == (7.5, 0, 93)
        osc.send("/desk/go")
        player.until(lambda: player.state.scene.title == "green")


def test_a_cued_scene_that_fails_is_dropped_and_the_present_one_plays_on(show, monkeypatch):
    with showing(show, SIZE, clean=True) as player:
        monkeypatch.setattr(player.loop.view._cue_view, "update", lambda *what: 1 / 0)
        assert player.send(Cue("blue")).desk.cue is None
        assert [type(error) for error in player.take_failures()] == [ZeroDivisionError]
        assert colour_on(player)[0] > 0.9


def test_a_kiosks_visitors_have_no_desk(show):
    with showing(show, SIZE, kiosk=True) as player:
        assert (
            player.send("ctrl+b", "alt+pagedown", "ctrl+pagedown").desk == type(player.state.desk)()
        )


def test_a_clean_picture_shows_nothing_of_the_interface(caplog, tmp_path):
    options = {"clean": True, "speed": 0, "output_dir": tmp_path}
    with playing("koch", (160, 120), **options) as player, caplog.at_level(logging.INFO):
        player.send("end")
        player.until(lambda: player.loop.idle)
        player.wait(1.5)
        for action in ("status", "help", "panel", "gallery", "timeline", "layers", "take", "loop"):
            player.send(Command(action, True), Command(action, False))
            assert player.error().max() <= 1, action
    assert "Looping" in caplog.text
