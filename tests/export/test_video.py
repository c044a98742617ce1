import errno
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import visualiser
from tests.disks import room_for
from tests.live.desktop import wait_for
from tests.making import command, difference, read_png, run, scene_of
from tests.needs import need_programs

SMALL = {"size": (126, 64), "samples": 1}
LUMA = [0.2126, 0.7152, 0.0722]
FORMATS = {".mp4": "h264", ".webm": "vp9", ".mov": "prores", ".gif": "gif"}


@pytest.fixture(autouse=True)
def ffmpeg(opengl):
    need_programs("ffmpeg", "ffprobe")


def probed(path):
    words = ["ffprobe", "-v", "error", "-count_frames", "-show_streams", "-of", "json", path]
    return json.loads(subprocess.check_output(words))["streams"][0]


def decoded(path, size=SMALL["size"]):
    decoder = ["-c:v", "libvpx-vp9"] if path.suffix == ".webm" else []  # the other one drops alpha
    raw = [
        "-vsync",
        "0",
        "-sws_flags",
        "accurate_rnd+full_chroma_int",
        "-f",
        "rawvideo",
        "-pix_fmt",
        "rgba",
        "-",
    ]
    frames = subprocess.check_output(["ffmpeg", "-v", "error", *decoder, "-i", path, *raw])
    return np.frombuffer(frames, np.uint8).reshape(-1, *size[::-1], 4)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_video_has_its_count_rate_size_tags_scene_and_frames(tmp_path, suffix):
    path, scene = (
        tmp_path / f"a{suffix}",
        visualiser.load(
            "kronecker", set={"title": "Ünï = ;#\n", "duration": 1, "fractal.power": 2}
        ),
    )
    visualiser.record(scene, path, fps=29.97, **SMALL)
    stream = probed(path)
    assert [stream[key] for key in ("codec_name", "nb_read_frames", "width", "height")] == [
        FORMATS[suffix],
        "30",
        126,
        64,
    ]
    if suffix != ".gif":
        assert stream["r_frame_rate"] == "30000/1001"
        assert {stream[f"color_{key}"] for key in ("space", "transfer", "primaries")} == {"bt709"}
    assert visualiser.load(path) == scene
    stills = [visualiser.render(scene, n * 1001 / 30000, **SMALL).pixels for n in (8, 9, 10)]
    ninth = decoded(path)[9, ..., :3].astype(int)
    errors = [np.abs((ninth - still) @ LUMA).mean() for still in stills]  # chroma is subsampled
    assert errors[1] == min(errors) < 2


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("levels", [(200, 30, 40), (20, 180, 60), (10, 12, 240)])
def test_a_flat_colour_is_kept_within_3_levels(tmp_path, suffix, levels):
    settings = {"growth": 0, "colour.background": "#" + bytes(levels).hex()}
    (path,) = visualiser.record(
        scene_of("sunflower"), tmp_path / f"a{suffix}", duration=0.1, set=settings, **SMALL
    )
    assert difference(decoded(path)[..., :3], np.array(levels)).max() <= 3


@pytest.mark.parametrize("suffix", [".webm", ".mov", ".gif"])
def test_a_transparent_video_has_true_alpha(tmp_path, suffix):
    (path,) = visualiser.record(
        scene_of("pythagoras", generations=0),
        tmp_path / f"a{suffix}",
        duration=0.1,
        set={"growth": 1},
        transparent=True,
        **SMALL,
    )
    alpha = decoded(path)[..., 3]
    assert alpha[:, :, :20].max() <= 2 and alpha[:, 20:40, 55:70].min() > 200


def test_a_higher_quality_comes_closer(tmp_path):
    still, errors = visualiser.render("julia", 0, **SMALL).pixels, []
    for quality in (10, 95):
        (path,) = visualiser.record(
            "julia", tmp_path / f"{quality}.mp4", frames=(0, 2), quality=quality, **SMALL
        )
        errors.append(difference(decoded(path)[0, ..., :3], still).mean())
    assert errors[0] > errors[1]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.mp4", {"size": (1281, 721)}, "The nearest is 1280x720"),
        ("a.mp4", {"transparent": True}, "has no alpha"),
        ("a.avi", {}, "must end in one of"),
        ("a.ogv", {}, "must end in one of"),
        ("a.y4m", {"transparent": True}, "has no alpha"),
        ("a.gif", {"fps": 60}, "at most 50"),
        ("mine.mp4", {}, "--overwrite"),
        ("mine.mp4/a.mp4", {}, "cannot be written"),
    ],
)
def test_what_cannot_work_is_refused_before_any_drawing(tmp_path, name, options, words):
    (tmp_path / "mine.mp4").write_text("mine")
    with pytest.raises(visualiser.InputError, match=words):
        visualiser.record("deep-zoom", tmp_path / name, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_folder_is_encoded_afterwards_at_its_own_rate_unless_a_frame_is_missing(tmp_path):
    written = visualiser.record("sunflower", tmp_path, fps=12, duration=1, depth=16, **SMALL)
    assert run("encode", tmp_path, "-o", tmp_path / "a.mp4").returncode == 0
    assert (probed(tmp_path / "a.mp4")["r_frame_rate"], len(decoded(tmp_path / "a.mp4"))) == (
        "12/1",
        12,
    )
    assert visualiser.load(tmp_path / "a.mp4") == visualiser.load("sunflower")
    written[4].unlink()
    assert (
        "frame-000004.png: is missing" in run("encode", tmp_path, "-o", tmp_path / "b.mp4").stderr
    )


def test_ctrl_c_leaves_a_playable_video(tmp_path):
    words = command(
        "record", "sunflower", "-o", tmp_path / "a.mp4", "--size=126x64", "--duration=900"
    )
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: any(part.stat().st_size for part in tmp_path.glob(".*.part")))
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        message = process.communicate(timeout=30)[1]
    assert process.returncode == 130 and [path.name for path in tmp_path.iterdir()] == ["a.mp4"]
    assert f"holds the first {len(decoded(tmp_path / 'a.mp4')):,} of 27,000" in message


def test_an_unfinished_folder_is_refused_and_a_part_that_was_asked_for_is_only_warned_of(tmp_path):
    options = {"fps": 10, "duration": 2, **SMALL}
    written = visualiser.record("sunflower", tmp_path / "f", frames=(3, 12), **options)
    with pytest.warns(visualiser.InputWarning, match="also has frames 0 to 2, 12 to 19"):
        visualiser.record(tmp_path / "f", tmp_path / "a.mp4")
    for path in (written[0], written[4], *written[-2:]):
        path.unlink()
    with pytest.raises(visualiser.InputError, match="lacks frames 3, 7, 10 to 11"):
        visualiser.record(tmp_path / "f", tmp_path / "b.mp4")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.slow
def test_a_full_disk_leaves_the_frames_that_play_and_the_old_film(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    options = {"fps": 10, "duration": 12, **SMALL}
    visualiser.record("julia", path, **options)
    old = path.read_bytes()
    assert suffix == ".webm" or probed(path)["nb_frames"] == "120"  # it is in fragments no more
    with room_for(len(old) // 2), pytest.raises(visualiser.VisualiserError) as refusal:
        visualiser.record("julia", path, overwrite=True, **options)
    said = re.search(r"disk is full.*holds the first (\d+) of 120", str(refusal.value))
    kept = tmp_path / f"a-unfinished{suffix}"
    assert 30 < int(said[1]) < 90
    assert int(probed(kept)["nb_read_frames"]) == pytest.approx(int(said[1]), abs=1)
    assert visualiser.load(kept) == visualiser.load("julia")
    assert path.read_bytes() == old and len(list(tmp_path.iterdir())) == 2


def test_a_full_disk_says_how_many_frames_a_folder_has(tmp_path):
    with room_for(40_000), pytest.raises(visualiser.VisualiserError) as refusal:
        visualiser.record("julia", tmp_path, **SMALL)
    count = len(list(tmp_path.iterdir()))
    assert count and f"the disk is full. {count} of " in str(refusal.value)


def test_a_film_whose_old_file_is_held_open_is_kept_under_another_name(tmp_path, monkeypatch):
    def held_open(self, target):
        raise PermissionError(errno.EACCES, "Access is denied")

    (tmp_path / "a.mp4").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", held_open)
    with pytest.warns(visualiser.InputWarning, match="The new one is .*a-2.mp4"):
        written = visualiser.record(
            "koch", tmp_path / "a.mp4", duration=0.2, overwrite=True, **SMALL
        )
    assert written == [tmp_path / "a-2.mp4"]
    assert len(decoded(written[0])) == 6
    assert (tmp_path / "a.mp4").read_bytes() == b"old"


@pytest.mark.parametrize(
    ("fps", "count"), [(1, 11), (2, 17), (30, 1), (30, 16), (30, 47), (10, 63)]
)
def test_an_mp4_of_any_length_keeps_its_last_frame_and_its_duration(tmp_path, fps, count):
    scene = visualiser.load("koch", set={"growth": 0.3})
    visualiser.record(scene, tmp_path / "a.mp4", fps=fps, duration=count / fps, size=(16, 16))
    stream = probed(tmp_path / "a.mp4")
    assert int(stream["nb_read_frames"]) == count
    assert float(stream["duration"]) == pytest.approx(count / fps, abs=1e-3)


def test_a_stopped_film_goes_beside_the_old_one_until_it_is_whole(tmp_path):
    def stop(done, total):
        if done > 5:
            raise KeyboardInterrupt

    path = tmp_path / "a.mp4"
    path.write_bytes(b"old")
    options = {"duration": 1, "overwrite": True, **SMALL}
    with pytest.raises(KeyboardInterrupt, match=r"a-unfinished\.mp4 holds the first"):
        visualiser.record("koch", path, progress=stop, **options)
    assert path.read_bytes() == b"old"
    told = []
    visualiser.record("koch", path, progress=lambda done, _: told.append(done), **options)
    assert told[0] > 3 and len(decoded(path)) == 30 and list(tmp_path.iterdir()) == [path]


def planes_in(y4m):
    """Its header's words, and the luma, blue and red planes of each frame."""
    header, _, frames = y4m.partition(b"\n")
    width, height = SMALL["size"]
    levels = np.frombuffer(frames, np.uint8).reshape(-1, 6 + width * height * 3 // 2)
    assert {bytes(row[:6]) for row in levels} == {b"FRAME\n"}
    luma, chroma = np.split(levels[:, 6:], [width * height], axis=1)
    return header.decode().split(), luma.reshape(-1, height, width), *np.split(chroma, 2, axis=1)


def test_yuv4mpeg_holds_every_frame_in_bt_709_whether_recorded_or_encoded(tmp_path):
    options = {"fps": 29.97, "duration": 0.2, **SMALL}
    stills = np.array([*map(read_png, visualiser.record("julia", tmp_path / "f", **options))])
    visualiser.record("julia", tmp_path / "a.y4m", **options)
    visualiser.record(tmp_path / "f", tmp_path / "b.y4m")
    for name in ("a.y4m", "b.y4m"):
        header, luma, blue, _ = planes_in((tmp_path / name).read_bytes())
        assert header[:4] == ["YUV4MPEG2", "W126", "H64", "F30000:1001"]
        assert np.abs(luma - (16 + stills @ LUMA * 219 / 255)).max() < 1
        bluer = (stills[..., 2] - stills @ LUMA) / 1.8556 * 224 / 255
        assert blue.mean() == pytest.approx(128 + bluer.mean(), abs=0.5)
    assert probed(tmp_path / "a.y4m")["nb_read_frames"] == "6"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="makes a named pipe")
def test_a_pipe_gets_yuv4mpeg_and_may_be_closed_early(tmp_path):
    words = command("record", "koch", "--size=126x64", "--fps=10", "-o")
    visualiser.record("koch", tmp_path / "a.y4m", size=(126, 64), fps=10)
    whole = (tmp_path / "a.y4m").read_bytes()
    assert subprocess.check_output([*words, "-"], cwd=tmp_path) == whole
    os.mkfifo(tmp_path / "pipe")
    with subprocess.Popen([*words, tmp_path / "pipe"]):
        assert (tmp_path / "pipe").read_bytes() == whole
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*words, "-"], cwd=tmp_path, **pipes) as process:
        process.stdout.read(100)
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.y4m", "pipe"]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_film_of_quick_frames_keeps_its_background(tmp_path, suffix):
    size = (360, 360)
    [path] = visualiser.record("koch", tmp_path / f"a{suffix}", size=size, frames=(90, 91))
    [frame] = decoded(path, size)
    assert frame[..., 3].min() == 255
    assert difference(frame[..., :3], visualiser.render("koch", 3, size).pixels).mean() < 3
