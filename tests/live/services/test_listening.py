"""The session's sound. Only the slow test has a real device."""

import subprocess

import numpy as np
import pytest

import visualiser
from tests.live.devices.pulse import pulse_server, wait_until
from tests.live.playing import playing, showing
from tests.making import await_kernels, command, read_png
from tests.scene.drives.test_flash_limit import SHEET
from tests.sound.music import RATE, drums, tone, write_wav
from visualiser.core import clock
from visualiser.live.devices import microphone, speaker
from visualiser.live.input.events import Command, Cue, Key, Level, Pointer
from visualiser.scene.shows.loading import load_show

SIZE = (32, 24)
DISCS = {"title": "discs", "fractal": {"kind": "sunflower", "seeds": 30}, "growth": 1}
DANCING = DISCS | {"drive": {"fractal.size": "0.3 + bass", "view.rotation": "beat + flow"}}


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    samples, beats = drums(14, 150, start=0.2)
    return write_wav(tmp_path_factory.mktemp("music") / "song.wav", samples), beats


@pytest.fixture
def played(monkeypatch):
    """The position and the speed that the loudspeaker has been given in each frame."""
    calls = []

    def follow(self, path, position, speed):
        calls.append((position, speed) if path else None)

    monkeypatch.setattr(speaker.Speaker, "follow", follow)
    return calls


@pytest.fixture
def room(monkeypatch):
    """Whatever is put into it comes from the microphone, at the pace of the clock."""

    class Room:
        samples = np.zeros(0, np.float32)

        def __init__(self, name, tell):
            Room.name, Room.tell, self.taken_at = name, tell, clock.now()

        def take(self):
            count = round((clock.now() - self.taken_at) * RATE)
            self.taken_at += count / RATE
            taken, Room.samples = np.split(Room.samples, [count])
            return np.pad(taken, (0, count - len(taken)))

        def close(self):
            pass

    monkeypatch.setattr(microphone, "Microphone", Room)
    monkeypatch.setattr(microphone, "RATE", RATE)
    return Room


def signals_in(state):
    return state.drawn.scene.signals_at(state.drawn.time)


@pytest.mark.parametrize("given", ["as audio", "in the scene"])
def test_a_file_is_played_and_heard_in_step_through_pausing_seeking_and_speed(song, played, given):
    scene = visualiser.load(DANCING, set={"sound.file": song[0]})
    source, audio = (DANCING, str(song[0])) if given == "as audio" else (scene, None)
    with playing(source, SIZE, audio=audio, fps=25) as player:
        for event, speed in (("c", 1), ("space", 0), (Level("time", 9), 0), ("space", 1), ("x", 2)):
            player.send(event)
            state = player.wait(0.3)
            assert played[-1] == (pytest.approx(state.time), speed)
            assert signals_in(state) == pytest.approx(scene.signals_at(state.time))


def test_the_music_goes_on_through_a_change_of_scene_which_reacts_and_counts_anew(song, played):
    with playing(DISCS, SIZE, audio=str(song[0]), fps=25) as player:
        first = player.state
        player.send(Level("time", 7))
        player.send("pagedown")
        player.until(lambda: player.state.shown_at is not None)
        state = player.wait(0.2)
        assert first.scene.drive and state.scene.drive and state.time < 1
        assert 7 < played[-1][0] < 12 and np.diff([at for at, _ in played[1:]]).min() >= 0
        saved = state.scene_to_save.given()
        assert saved.signals_at(saved.still_time) == pytest.approx(signals_in(state), abs=1e-4)
    with playing(DISCS, SIZE, audio=str(song[0]), react=False) as player:
        assert not player.state.scene.drive


def test_the_timeline_bar_shows_the_whole_song_and_a_click_on_it_goes_there(song, played):
    with playing(DANCING | {"duration": 2}, (640, 360), audio=str(song[0]), samples=1) as player:
        player.send("t")
        em = player.loop.widgets._views.backend.em
        click = Pointer(320, 360 - 6.5 * em), Key("mouse-left", True), Key("mouse-left", False)
        assert player.send(*click).time == pytest.approx(7, abs=0.1)


def test_a_take_has_the_music_from_where_it_began(song, played, tmp_path):
    with playing(DANCING, SIZE, audio=str(song[0]), output_dir=tmp_path, fps=25) as player:
        player.send(Level("time", 5))
        began = player.at_once(Key("r", True))
        seen = player.wait(0.6)
    take = visualiser.load(tmp_path / "take-discs-001.toml")
    assert (take.sound.file, take.sound.start) == (str(song[0]), pytest.approx(began.time))
    size = seen.drawn.scene.at(seen.drawn.time).fractal.size
    assert take.at(seen.now - began.now).fractal.size == pytest.approx(size, abs=1e-3)


def test_a_take_keeps_its_music_when_the_fader_changes_the_scene(song, played, tmp_path):
    with playing(DANCING, SIZE, audio=str(song[0]), output_dir=tmp_path, fps=25) as player:
        player.send("r", Cue("koch"))
        player.until(lambda: player.state.desk.is_ready)
        for place in (0.5, 1):
            player.send(Level("fader", place))
            player.wait(0.3)
        assert player.state.entry.name == "koch"
    assert load_show(tmp_path / "take-show-001.toml").sound.file == str(song[0])


@pytest.mark.parametrize("timing", ['time = "1 bar"', 'time = 1.1\nchange_on = "bar"'])
def test_a_live_show_changes_scenes_on_the_bars_of_its_music(song, played, tmp_path, timing):
    for name in "ab":
        (tmp_path / f"{name}.toml").write_text(SHEET)
    (tmp_path / "show.toml").write_text(f'{timing}\nscenes = ["a.toml", "b.toml"]')
    with showing(tmp_path / "show.toml", SIZE, audio=str(song[0]), fps=40) as player:
        changes = {}
        for state in player.frames(7):
            changes.setdefault(state.showing, played[-1][0])
    assert list(changes.values())[1:] == pytest.approx(song[1][4:17:4], abs=0.04)


def test_a_shows_music_begins_again_and_its_beats_go_on(played, tmp_path):
    path = write_wav(tmp_path / "short.wav", drums(2, 120)[0])
    (tmp_path / "a.toml").write_text(SHEET + 'drive.opacity = "beat / 100"')
    (tmp_path / "show.toml").write_text('time = 60\nscenes = ["a.toml"]\nsound.file = "short.wav"')
    with showing(tmp_path / "show.toml", SIZE, fps=10) as player:
        beats = [signals_in(state)["beat"] for state in player.frames(5)]
    assert path.exists() and max(at for at, _ in played) < 2
    assert np.diff(beats).min() >= 0 and beats[-1] > 8


def test_live_sound_is_in_the_next_frames_and_its_device_is_told_of(room, caplog):
    with playing(DANCING, SIZE, audio="input:Line In", fps=60) as player:
        assert room.name == "Line In" and signals_in(player.wait(0.2))["bass"] == 0
        room.samples = tone(0.3, 70)
        assert signals_in(player.wait(0.045))["bass"] > 0.5
        room.tell("It has gone.")
        assert player.wait(0.1).notice.text == "It has gone." and "It has gone." in caplog.text
        assert signals_in(player.wait(1.5))["bass"] < 0.01


def test_the_status_shows_a_meter_that_moves_with_the_sound(room):
    with playing(DISCS, (320, 200), audio="input", react=False, fps=30) as player:
        player.hide_text()
        player.send("i")
        player.wait(0.3)
        quiet = player.pixels()[20:90, -70:]
        room.samples = tone(1, 70)
        player.wait(0.1)
        assert (player.pixels()[20:90, -70:] != quiet).any()


def test_a_tempo_is_tapped_with_no_sound_at_all():
    await_kernels()  # frames are slower beside the compiler
    with playing(DANCING, SIZE, fps=50) as player:
        for _ in range(4):
            player.at_once(Command("tap", True))
            state = player.wait(0.58)
        assert state.hearing.tempo == pytest.approx(100, abs=1)
        beats = [signals_in(player.wait(seconds))["beat"] for seconds in (0.02, 1.2)]
    assert beats[1] - beats[0] == pytest.approx(2, abs=0.05)
    assert abs(beats[0] - round(beats[0])) < 0.1


@pytest.mark.slow
def test_a_real_input_lights_the_picture_and_is_taken_up_again_when_it_returns(opengl, tmp_path):
    (tmp_path / "a.toml").write_text(SHEET + 'drive.opacity = "bass"')
    shots = (f"{number / 4} screenshot shot-{number:03}.png" for number in range(240))
    (tmp_path / "script").write_text("\n".join(shots))
    words = ["show", tmp_path / "a.toml", "--headless", "--size=16x12", "--audio=input:hall"]
    words += ["--script", tmp_path / "script", "--log", tmp_path / "log", "--set", "time=100"]

    def is_lit():
        paths = sorted(tmp_path.glob("shot-*.png"))
        return read_png(paths[-1])[..., :3].mean() > 100 if paths else None

    with pulse_server() as server, subprocess.Popen(command(*words)) as process:
        try:
            for _ in range(2):
                wait_until(lambda: is_lit() is not None and not is_lit())
                server.play(tone(30, 70))
                wait_until(is_lit)
                server.stop()
                wait_until(lambda: "WARNING" in (tmp_path / "log").read_text())
                server.start()
        finally:
            process.terminate()
