import json
import subprocess
import wave
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import visualiser
from tests.export.test_video import SMALL, decoded, ffmpeg, probed  # noqa: F401
from tests.making import difference, lists_of, read_png, scene_of
from visualiser.core.errors import InputError
from visualiser.export.paper import size_and_paper
from visualiser.rendering.shot import Mode, Shot

TURNING = {"growth": 0.5, "keyframes": [{"time": 30, "ease": "linear", "view": {"rotation": 300}}]}


@pytest.fixture
def tune(tmp_path):
    """A second of 440 Hz, and a second of 880."""
    times = np.arange(44_100) / 22_050
    samples = 12_000 * np.sin(2 * np.pi * np.where(times < 1, 440, 880) * times)
    with wave.open(str(tmp_path / "tune ♪.wav"), "wb") as file:
        file.setparams((1, 2, 22_050, 0, "NONE", ""))
        file.writeframes(samples.astype("<i2").tobytes())
    return tmp_path / "tune ♪.wav"


def heard(path):
    words = ["ffmpeg", "-v", "error", "-i", path, "-ac", "1", "-ar", "8000", "-f", "f32le", "-"]
    return np.frombuffer(subprocess.check_output(words), "<f4")


def pitch_at(sound, seconds):
    return 10 * np.abs(np.fft.rfft(sound[round(seconds * 8000) :][:800])).argmax()


def stopped_at(count):
    def progress(done, total):
        if done >= count:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("suffix", [".mp4", ".webm", ".mov"])
def test_a_film_is_fitted_to_its_soundtrack_and_keeps_time_with_it(tmp_path, tune, suffix):
    [path] = visualiser.record("koch", tmp_path / f"a{suffix}", audio=tune, fit_audio=True, **SMALL)
    sound = heard(path)
    assert len(decoded(path)) == 60 and len(sound) == pytest.approx(16_000, abs=400)
    assert [pitch_at(sound, time) for time in (0.88, 1.02)] == [440, 880]


def test_a_soundtrack_is_faded_out_or_padded_to_the_frames(tmp_path, tune):
    visualiser.record("koch", tmp_path / "frames", duration=1, **SMALL)
    short, long = (
        heard(*visualiser.record(tmp_path / "frames", tmp_path / f"{fps}.mov", fps=fps, audio=tune))
        for fps in (30, 10)
    )
    assert (len(short), len(long)) == (8000, 24_000)
    assert np.abs(short[-100:]).max() < 0.1 * np.abs(short[:4000]).max()
    assert pitch_at(long, 1.8) == 880 and not long[17_000:].any()


def test_what_is_no_sound_is_refused_before_any_frame(tmp_path, tune):
    (tmp_path / "bad.mp3").write_text("not a tune")
    for output, audio, cause in (
        ("a.mp4", tmp_path / "bad.mp3", "as sound"),
        ("a.mp4", tmp_path / "absent.mp3", "cannot be read"),
        ("a.gif", tune, "no sound"),
    ):
        with pytest.raises(InputError, match=cause):
            visualiser.record("koch", tmp_path / output, audio=audio, **SMALL)
    assert not list(tmp_path.glob("a.*"))


@pytest.mark.parametrize("suffix", [".mp4", ".webm", ".mov"])
@pytest.mark.slow
def test_a_stopped_video_is_finished_by_the_same_call(tmp_path, tune, suffix):
    options = {"set": TURNING, "duration": 2, "audio": tune, **SMALL}
    path = tmp_path / f"a{suffix}"
    for count in (13, 31):
        with pytest.raises(KeyboardInterrupt, match="same command"):
            visualiser.record("gosper", path, progress=stopped_at(count), **options)
    told = []
    visualiser.record("gosper", path, progress=lambda done, _: told.append(done), **options)
    [whole] = visualiser.record("gosper", tmp_path / f"whole{suffix}", **options)
    assert told[0] >= 31 and probed(path)["nb_read_frames"] == "60"
    apart = difference(decoded(path)[:, None], decoded(whole)).mean(axis=(2, 3, 4))
    assert apart.diagonal().max() < 3 and (apart.argmin(axis=1)[10:50] == range(10, 50)).all()
    assert [pitch_at(heard(path), time) for time in (0.88, 1.02)] == [440, 880]
    words = ["ffprobe", "-select_streams", "v", "-show_entries", "frame=pts_time", "-of", "json"]
    frames = json.loads(subprocess.check_output([*words, "-v", "error", path]))["frames"]
    assert np.diff([float(each["pts_time"]) for each in frames]) == pytest.approx(1 / 30, abs=1e-3)
    with pytest.raises(InputError, match="overwrite"):
        visualiser.record("gosper", path, **options)


def test_another_recording_does_not_go_on_from_a_stopped_one(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        visualiser.record("koch", tmp_path / "a.mp4", progress=stopped_at(5), **SMALL)
    with pytest.raises(InputError, match="overwrite"):
        visualiser.record("koch", tmp_path / "a.mp4", fps=25, **SMALL)


@pytest.mark.parametrize("film", ["sunflower", "show"])
def test_a_loop_jumps_no_more_at_its_join_than_elsewhere(tmp_path, film):
    if film == "show":
        film = tmp_path / "show.toml"
        film.write_text('time = 4\nscenes = ["koch", "sunflower"]')
    steps = {}
    for loop in (False, True):
        options = {"fps": 10, "duration": 8, "captions": True, "loop": loop, **SMALL}
        frames = np.array(
            [*map(read_png, visualiser.record(film, tmp_path / f"{loop}", **options))]
        )
        steps[loop] = difference(frames, np.roll(frames, 1, 0)).mean(axis=(1, 2, 3))
    assert steps[True][0] <= steps[True][1:].max() and steps[True][0] < 0.3 * steps[False][0]


@pytest.mark.parametrize(
    ("name", "time"), [("flower", 20), ("fern", 3), ("fern", 9), ("tree-3d", 9), ("fern-3d", 9)]
)
def test_a_videos_quick_frames_are_the_plain_ones_but_for_rounding(renderer, name, time):
    shot = Shot(visualiser.load(name), time, (480, 362), 2)
    quick = renderer.pixels(replace(shot, mode=Mode.VIDEO))
    assert quick.strides[2] < 0 or not renderer.gpu.software  # it came by the CPU
    error = difference(quick, renderer.pixels(shot))
    assert error.mean() < 0.5 and np.quantile(error, 0.999) <= 6


def test_a_large_video_has_its_colours_the_right_way_round(tmp_path):
    scene = visualiser.load("sunflower", set={"growth": 1, "duration": 0.03})
    [frame] = decoded(*visualiser.record(scene, tmp_path / "a.mov", size=(360, 360)), (360, 360))
    assert difference(frame[..., :3], visualiser.render(scene, 0, (360, 360)).pixels).mean() < 4


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif"])
def test_a_print_has_its_pixels_and_its_density(tmp_path, suffix):
    visualiser.render("koch", size="6 x 4 cm", dpi=127).save(tmp_path / f"a{suffix}")
    with Image.open(tmp_path / f"a{suffix}") as image:
        assert image.size == (300, 200)
        assert [float(each) for each in image.info["dpi"]] == pytest.approx([127, 127], abs=0.01)


def test_a_plot_is_in_millimetres_and_a_cluster_is_joined_branches(tmp_path):
    scene = scene_of("dla", particles=400)
    visualiser.render(scene, size="297x210mm", margin=20).save(tmp_path / "a.svg", plot=True)
    page = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert (page.get("width"), page.get("height")) == ("297mm", "210mm")
    left, _, width, _ = map(float, page.get("viewBox").split())
    assert -left / width * 297 == pytest.approx(20)
    data = lists_of("dla", particles=400)
    points, parents = data["points"], data["parents"]
    assert parents[0] == -1 and (parents[1:] < np.arange(1, len(points))).all()
    assert np.hypot(*(points[1:] - points[parents[1:]]).T) == pytest.approx(1, abs=1e-3)
    tips = len(points) - len(set(parents[1:]))
    paths = "".join(each.get("d") for each in page.findall(".//{*}path"))
    assert paths.count("M") == tips and not page.findall(".//{*}circle")


@pytest.mark.parametrize(
    ("size", "dpi", "pixels"), [("1080P", None, (1920, 1080)), ("A4", 25.4, (210, 297))]
)
def test_a_size_may_be_a_name(size, dpi, pixels):
    assert size_and_paper(size, dpi, None)[0] == pixels


@pytest.mark.parametrize(
    ("name", "options", "told"),
    [("a.mp4", {"pace": 2}, "without --dive"), ("a.mp4", {"depth": 16}, "only 8 bits")],
)
def test_an_option_that_has_no_effect_is_warned_of(opengl, tmp_path, name, options, told):
    with pytest.warns(visualiser.InputWarning, match=told):
        visualiser.record("koch", tmp_path / name, duration=0.1, **options, **SMALL)
