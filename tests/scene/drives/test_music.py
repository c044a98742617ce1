"""Sound from a file: times in beats, stills, films and shows."""

import pickle
import shutil

import av
import numpy as np
import pytest

import visualiser
from tests.making import read_png, run
from tests.sound.music import RATE, drums, write_wav
from visualiser import InputError, InputWarning
from visualiser.scene.files.embedded import embedded_scene
from visualiser.scene.shows.loading import load_show

SMALL = {"size": (32, 24), "samples": 1}
DISCS = {"fractal": {"kind": "sunflower", "seeds": 30}, "growth": 1, "duration": 2}
PULSING = DISCS | {"drive": {"fractal.size": "0.3 + bass", "view.rotation": "20 beat + 9 flow"}}


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    """Its file and its beats. It begins late, and goes from 100 beats a minute to 132."""
    samples, beats = drums(24, lambda time: 100 if time < 12 else 132, start=0.4)
    return write_wav(tmp_path_factory.mktemp("music") / "song.wav", samples), beats


def sound_in(path):
    with av.open(str(path)) as video:
        return np.hstack([frame.to_ndarray() for frame in video.decode(audio=0)])[0]


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("8 beats", 4), ("4 Bars", 8), ("1 bar 2 beats", 3), ("1/2 beat", 0.25), ("1.5bars", 3)],
)
def test_with_no_file_beats_and_bars_go_by_the_tempo(text, seconds):
    assert visualiser.load(DISCS | {"duration": text}).duration == seconds
    slow = DISCS | {"duration": text, "sound": {"tempo": 60}}
    assert visualiser.load(slow).duration == 2 * seconds


def test_with_a_file_they_are_its_own_beats_also_after_a_change_of_tempo(song):
    path, beats = song
    frames = [{"time": f"{count} beats", "growth": 0.5} for count in (3, 30)]
    layer = {"text": "a", "start": "2 bars", "fade": "1 beat"}
    tables = DISCS | {"duration": "8 bars", "keyframes": frames, "layers": [layer]}
    scene = visualiser.load(tables, set={"sound.file": path})
    times = [frame.time for frame in scene.keyframes]
    found = [*times, scene.duration, scene.layers["text"].start, scene.checked_time("9 beats")]
    assert found == pytest.approx(beats[[3, 30, 32, 8, 9]], abs=0.03)
    assert scene.signals_at(times[1])["beat"] == pytest.approx(30)
    assert 60 / 133 < scene.layers["text"].fade < 60 / 99


def test_a_scene_that_starts_inside_the_file_counts_from_its_bar(song):
    path, beats = song
    scene = visualiser.load(DISCS, set={"sound.file": path, "sound.start": beats[8] - 0.05})
    assert scene.signals_at(0)["flow"] == 0
    assert scene.signals_at(beats[11] - scene.sound.start)["beat"] == pytest.approx(3, abs=0.05)


def test_a_frame_alone_is_the_same_as_in_the_film(opengl, song, tmp_path):
    drives = PULSING["drive"] | {"colour.cycle": "level"}
    scene = PULSING | {"drive": drives, "loop": True, "duration": 1.7}
    options = {"audio": song[0], "fps": 4, "fit_audio": True, **SMALL}
    paths = visualiser.record(scene, tmp_path / "all", frames="0:24", **options)
    frames = [read_png(path) for path in paths]
    assert len({frame.tobytes() for frame in frames}) > 20
    [alone] = visualiser.record(scene, tmp_path / "one", frames="21:22", **options)
    assert (read_png(alone) == frames[21]).all()
    assert (visualiser.render(scene, 21 / 4, audio=song[0], **SMALL).pixels == frames[21]).all()
    assert (visualiser.render(paths[21], **SMALL).pixels == frames[21]).all()


@pytest.mark.parametrize("held", [{}, {"signals": {"flow": 2}}])
def test_a_frame_of_a_stretched_film_opens_as_it_is(opengl, song, tmp_path, held):
    [path] = visualiser.record(
        PULSING | held, tmp_path, audio=song[0], duration=7, fps=2, frames="9:10", **SMALL
    )
    assert (visualiser.render(path, **SMALL).pixels == read_png(path)).all()


def test_a_pickled_scene_needs_its_file_no_more(song, tmp_path):
    copy = shutil.copy(song[0], tmp_path)
    scene = visualiser.load(PULSING, set={"sound.file": copy})
    sent = pickle.dumps(scene)
    (tmp_path / "song.wav").unlink()
    assert pickle.loads(sent).at(3.3) == scene.at(3.3) != visualiser.load(PULSING).at(3.3)


def test_audio_leaves_the_pictures_of_a_scene_with_no_drives_unless_it_is_to_react(
    opengl, song, tmp_path
):
    def pictures(name, **options):
        [path] = visualiser.record(DISCS, tmp_path / name, fps=3, **SMALL, **options)
        with av.open(str(path)) as video:
            return np.array([frame.to_ndarray() for frame in video.decode(video=0)])

    plain = pictures("plain.mp4")
    assert (pictures("sound.mp4", audio=song[0]) == plain).all()
    assert embedded_scene(tmp_path / "sound.mp4") == embedded_scene(tmp_path / "plain.mp4")
    assert (pictures("reacting.mp4", audio=song[0], react=True) != plain).any()
    with pytest.raises(InputError, match="react: needs a file"):
        pictures("none.mp4", react=True)
    with pytest.raises(InputError, match="live sound is for run and show"):
        pictures("live.mp4", audio="input")


@pytest.mark.parametrize("start", [0, 0.5, -0.5])
def test_a_video_has_the_scenes_own_sound_from_its_start(opengl, tmp_path, start):
    click = np.zeros(3 * RATE, np.float32)
    click[RATE : RATE + 50] = 0.9
    write_wav(tmp_path / "click.wav", click)
    text = f'duration = 2\nfractal.kind = "fibonacci"\nsound = {{file="click.wav", start={start}}}'
    (tmp_path / "scene.toml").write_text(text)
    [path] = visualiser.record(tmp_path / "scene.toml", tmp_path / "a.mp4", fps=5, **SMALL)
    assert np.abs(sound_in(path)).argmax() / 48_000 == pytest.approx(1 - start, abs=0.03)
    with pytest.warns(InputWarning, match="Give encode the audio"):
        visualiser.record(tmp_path / "scene.toml", tmp_path / "frames", fps=5, **SMALL)
    [path] = visualiser.record(
        tmp_path / "frames", tmp_path / "b.mp4", audio=tmp_path / "click.wav"
    )
    assert np.abs(sound_in(path)).argmax() / 48_000 == pytest.approx(1 - start, abs=0.03)
    with pytest.raises(InputError, match="start: 9 s is past the end"):
        visualiser.record(
            tmp_path / "scene.toml", tmp_path / "c.mp4", set={"sound.start": 9}, fit_audio=True
        )
    assert visualiser.record(tmp_path / "scene.toml", tmp_path / "a.gif", fps=1, **SMALL)


def test_a_picture_whose_sound_has_gone_opens_with_a_warning(opengl, song, tmp_path):
    (tmp_path / "far").mkdir()
    copy = shutil.copy(song[0], tmp_path / "far")
    visualiser.render(PULSING, 1, audio=copy, **SMALL).save(tmp_path / "a.png")
    shutil.move(copy, tmp_path)
    assert visualiser.load(tmp_path / "a.png").sound.file == str(tmp_path / "song.wav")
    (tmp_path / "song.wav").unlink()
    with pytest.warns(InputWarning, match="opens without"):
        assert visualiser.load(tmp_path / "a.png").drive


def show_in(folder, text):
    (folder / "show.toml").write_text(text)
    return folder / "show.toml"


def test_a_shows_drives_go_to_every_scene_that_has_their_number(tmp_path):
    text = """scenes = ["koch", "julia"]
        controls.near = "osc /near"
        sound.tempo = 60
        drive = { "fractal.angle" = "beat + near", "colour.glow" = "t", layers.logo.opacity = "0" }
        [[layers]]
        name = "logo"
        text = "A"
    """
    show = load_show(show_in(tmp_path, text), {"drive.view.rotation": "5"})
    koch, julia = (act.scene for act in show.acts)
    assert (koch.at(2).fractal.angle, julia.at(2).colour.glow) == (2, 2)
    assert julia.value("view.rotation", 0) == 5
    assert show.layers.layer_at("logo", 0).opacity == 0
    with pytest.raises(InputError, match=r"drive.fractal.angel: there is no such key"):
        load_show(show_in(tmp_path, text), {"drive.fractal.angel": "t"})


def test_a_shows_film_changes_scenes_on_bars_and_repeats_them_to_fill_the_music(song, tmp_path):
    path, beats = song
    scenes = '[{scene = "koch", time = "2 bars"}, {scene = "fern", time = 3}]'
    show = load_show(
        show_in(tmp_path, f'change_on = "bar"\nscenes = {scenes}'), {"sound.file": path}
    )
    filled = show.on_the_beat(24)
    starts = [filled.start_of(index) for index in range(1, len(filled.acts))]
    assert starts == pytest.approx(beats[[8, 16, 24, 32, 40]], abs=0.03)
    assert filled.length == pytest.approx(24)
    assert len(show.on_the_beat().acts) == 2


def test_each_scene_of_a_shows_film_hears_the_music_where_it_is(opengl, song, tmp_path):
    path, beats = song
    (tmp_path / "a.toml").write_text(
        'fractal = {kind = "sunflower", seeds = 30}\ngrowth = 1\ndrive.view.rotation = "3 beat"'
    )
    show = show_in(tmp_path, 'time = "1 bar"\ntransition = 0\nscenes = ["koch", "a.toml"]')
    options = {"fps": 1, "frames": "4:5", "captions": False, **SMALL}
    [frame] = visualiser.record(show, tmp_path / "out", audio=path, **options)
    beat = np.interp(4, beats, np.arange(len(beats))) - 4
    still = visualiser.render(tmp_path / "a.toml", set={"signals.beat": beat}, **SMALL)
    assert np.abs(read_png(frame).astype(int) - still.pixels).mean() < 0.3


@pytest.mark.slow
def test_the_command_line_takes_sound_and_times_in_bars(opengl, song, tmp_path):
    words = ["sunflower", "--audio", song[0], "--size=32x24", "--set", "drive.growth=beat/64"]
    assert run("render", *words, "--time", "2 bars", "-o", tmp_path / "a.png").returncode == 0
    assert visualiser.load(tmp_path / "a.png").bookmark == pytest.approx(song[1][8], abs=0.03)
    refused = run("run", "fern", "--headless", "--audio", tmp_path / "a.png")
    assert refused.returncode == 2 and "a.png" in refused.stderr
