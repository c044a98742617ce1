import json
import shutil
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import distributed
import font_source_sans_pro
import numpy as np
import pytest
from PIL import Image

import visualiser
from tests.live.desktop import wait_for
from tests.making import command, difference, read_png, run
from tests.sound.music import drums, write_wav
from visualiser.core.colour.colours import to_linear, to_srgb

SMALL = {"size": (63, 41), "samples": 1}


def test_frame_n_is_the_time_n_over_fps_on_the_stretched_timeline(opengl, tmp_path):
    visualiser.record("sunflower", tmp_path, fps=4, duration=2, **SMALL)
    assert sorted(path.name for path in tmp_path.glob("*.png")) == [
        f"frame-00000{n}.png" for n in range(8)
    ]
    still = visualiser.render("sunflower", 5 / 8 * visualiser.load("sunflower").duration, **SMALL)
    assert (read_png(tmp_path / "frame-000005.png") == still.pixels).all()


def test_a_range_of_frames_leaves_out_its_end(opengl, tmp_path):
    written = visualiser.record("sunflower", tmp_path, frames="3:5", **SMALL)
    assert [path.name for path in written] == ["frame-000003.png", "frame-000004.png"]
    with pytest.raises(visualiser.InputError, match="0:600"):
        visualiser.record("sunflower", tmp_path, frames=(600, 700))


def test_ctrl_c_leaves_only_whole_frames(opengl, tmp_path):
    words = command("record", "sunflower", "-o", tmp_path, "--size", "320x180", "--fps", 500)
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and len(list(tmp_path.glob("*.png"))) < 3:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == 130
    assert not list(tmp_path.glob(".*.part"))
    assert {read_png(path).shape for path in tmp_path.glob("*.png")} == {(180, 320, 3)}


def test_a_frame_saves_its_pixels_and_numbers_and_shows_in_a_notebook(opengl, tmp_path):
    frame = visualiser.render("sunflower", **SMALL)
    frame.save(tmp_path / "a.png")
    frame.save_data(tmp_path / "a.npz")
    assert (read_png(tmp_path / "a.png") == frame.pixels).all()
    assert (np.load(tmp_path / "a.npz")["points"] == frame.data["points"]).all()
    assert frame._repr_png_() == (tmp_path / "a.png").read_bytes()


def pixels_in(folder):
    return np.array([read_png(path) for path in sorted(folder.glob("frame-*.png"))])


@pytest.mark.slow
def test_a_killed_run_resumes_without_redoing_a_frame_and_equals_a_plain_and_a_split_one(
    opengl, tmp_path
):
    words = ["record", "fern", "--size=96x64", "--duration=2", "--set=fractal.points=4e6", "-o"]
    killed = tmp_path / "killed"
    with subprocess.Popen(command(*words, killed), stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: len(list(killed.glob("frame-*"))) > 5)
        process.kill()
    kept = {path: path.stat().st_mtime_ns for path in killed.glob("frame-*")}
    (killed / ".frame-000059.png.0123.part").write_bytes(b"half")
    assert len(kept) < 60 and run(*words, killed).returncode == 0
    assert all(path.stat().st_mtime_ns == stamp for path, stamp in kept.items())
    assert len(list(killed.iterdir())) == 60

    options = {"size": (96, 64), "duration": 2, "set": {"fractal.points": 4e6}}
    visualiser.record("fern", tmp_path / "plain", **options)
    for part in ((41, None), (0, 41)):
        visualiser.record("fern", tmp_path / "split", frames=part, **options)
    assert (pixels_in(tmp_path / "plain") == pixels_in(killed)).all()
    assert (pixels_in(tmp_path / "plain") == pixels_in(tmp_path / "split")).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"set": {"seed": 2}}, "another scene"),
        ({"size": (40, 40)}, "size 63x41, not 40x40"),
        ({"fps": 25}, "fps 30, not 25"),
    ],
)
def test_a_folder_from_another_recording_is_refused_unless_it_may_be_overwritten(
    opengl, tmp_path, change, words
):
    visualiser.record("sunflower", tmp_path, frames=(0, 2), **SMALL)
    with pytest.raises(visualiser.InputError, match=words):
        visualiser.record("sunflower", tmp_path, frames=(5, 6), **SMALL | change)
    assert len(list(tmp_path.iterdir())) == 2
    old = contents_of(tmp_path)
    with pytest.warns(visualiser.InputWarning, match="frames 0 are of another recording"):
        visualiser.record("sunflower", tmp_path, frames=(1, 3), overwrite=True, **SMALL | change)
    new = contents_of(tmp_path)
    assert len(new) == 3 and new[0] == old[0] and new[1] != old[1]
    with pytest.raises(visualiser.InputError, match=r"more than one recording.*frame-000001"):
        visualiser.record(tmp_path, tmp_path / "a.gif")


def contents_of(folder):
    return [path.read_bytes() for path in sorted(folder.iterdir())]


def test_old_frames_stay_until_the_whole_new_film_is_there(opengl, tmp_path, monkeypatch):
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    visualiser.record("koch", tmp_path, fps=20, duration=1, **SMALL)
    old = contents_of(tmp_path)
    shorter = {"fps": 15, "duration": 1, "overwrite": True, **SMALL}
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(visualiser.VisualiserError, match="needs Dask"):
        visualiser.record("koch", tmp_path, cluster="127.0.0.1:1", **shorter)
    assert contents_of(tmp_path) == old
    with pytest.raises(KeyboardInterrupt):
        visualiser.record("koch", tmp_path, progress=stop, **shorter)
    begun = contents_of(tmp_path)
    assert begun[0] != old[0] and begun[10:] == old[10:]
    written = visualiser.record("koch", tmp_path, **shorter)
    assert sorted(tmp_path.iterdir()) == written and len(written) == 15


@pytest.mark.parametrize("place", [20, 60, -200, -14, -1], ids=str)
def test_a_damaged_frame_is_not_encoded_and_is_drawn_again(opengl, tmp_path, place):
    options = {"fps": 4, "duration": 1, **SMALL}
    written = visualiser.record("julia", tmp_path / "f", **options)
    whole = written[2].read_bytes()
    damaged = bytearray(whole)
    damaged[place] ^= 1
    written[2].write_bytes(damaged)
    with pytest.raises(visualiser.InputError, match=r"frame-000002\.png: is damaged"):
        visualiser.record(tmp_path / "f", tmp_path / "a.gif")
    visualiser.record("julia", tmp_path / "f", **options)
    assert written[2].read_bytes() == whole


def test_a_retouched_frame_is_encoded_with_a_warning(opengl, tmp_path):
    written = visualiser.record("koch", tmp_path / "f", fps=4, duration=1, **SMALL)
    Image.fromarray(255 - read_png(written[1])).save(written[1])
    with pytest.warns(visualiser.InputWarning, match="frames 1 do not say which recording"):
        visualiser.record(tmp_path / "f", tmp_path / "a.gif")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("caption_time = 3", "caption_time 8.0, not 3.0"),
        ('font = "other.ttf"', "another font"),
        ("replace the font", "another font"),
        ("upgrade", "version .*, not 9.9"),
        ("transition = 1", "another scene"),
    ],
)
def test_a_film_is_not_resumed_with_another_look(opengl, tmp_path, monkeypatch, change, words):
    fonts = font_source_sans_pro.font_files_ttf
    shutil.copy(fonts["SourceSansProBold"], tmp_path / "mine.ttf")
    shutil.copy(fonts["SourceSansProIt"], tmp_path / "other.ttf")
    show = tmp_path / "show.toml"
    show.write_text('font = "mine.ttf"\nscenes = ["sunflower", "koch"]\n')
    visualiser.record(show, tmp_path / "film", frames=(0, 1), **SMALL)
    shutil.move(tmp_path / "mine.ttf", tmp_path / "moved.ttf")
    show.write_text(show.read_text().replace("mine", "moved"))
    visualiser.record(show, tmp_path / "film", frames=(0, 2), **SMALL)

    if change == "upgrade":
        monkeypatch.setattr("visualiser.export.film.drawing_version", lambda: "9.9")
    elif change == "replace the font":
        shutil.copy(tmp_path / "other.ttf", tmp_path / "moved.ttf")
    else:
        lines = show.read_text().splitlines()
        show.write_text("\n".join([change, *lines[change.startswith("font") :]]))
    with pytest.raises(visualiser.InputError, match=words):
        visualiser.record(show, tmp_path / "film", frames=(0, 3), **SMALL)


def test_a_frame_opens_as_its_scene_at_its_time_and_a_hold_repeats_the_last(opengl, tmp_path):
    written = visualiser.record("sunflower", tmp_path, fps=2, duration=2, hold=1.5, **SMALL)
    frames = pixels_in(tmp_path)
    assert len(frames) == 7 and (frames[3:] == frames[3]).all() and (frames[2] != frames[3]).any()
    assert (visualiser.render(written[2], **SMALL).pixels == frames[2]).all()


def test_motion_blur_is_the_mean_light_over_half_a_frame(opengl, tmp_path):
    scene = visualiser.load("sunflower")
    (path,) = visualiser.record(scene, tmp_path, fps=1, frames=(9, 10), blur=4, **SMALL)
    moments = [visualiser.render(scene, 9 + lag / 16, **SMALL).pixels for lag in (-3, -1, 1, 3)]
    mean = to_srgb(to_linear(np.array(moments) / 255).mean(axis=0)) * 255
    assert np.abs(read_png(path) - mean).max() < 2 < np.abs(moments[0] - mean).max()


def test_a_caption_changes_only_its_corner(opengl, tmp_path):
    options = {"size": (320, 180), "frames": (60, 61), "samples": 1}
    plain, captioned = (
        read_png(*visualiser.record("sunflower", tmp_path / str(on), captions=on, **options))
        for on in (False, True)
    )
    assert (plain[:100] == captioned[:100]).all() and difference(plain, captioned).max() > 150


def test_a_disk_too_small_is_noticed_at_the_first_frames(opengl, tmp_path, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda folder: SimpleNamespace(free=20_000))
    with pytest.raises(visualiser.VisualiserError, match="the disk has 0 MB free"):
        visualiser.record("sunflower", tmp_path, **SMALL)
    assert len(list(tmp_path.iterdir())) < 9


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_pixels(opengl, tmp_path):
    def dask(*words):
        words = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        return subprocess.Popen(words, stderr=subprocess.DEVNULL, cwd=tmp_path)

    notice = tmp_path / "scheduler.json"
    song = write_wav(tmp_path / "song.wav", drums(3)[0])
    drives = {"fractal.size": "1 + bass", "colour.cycle": "level"}
    processes = [
        dask(
            "scheduler",
            "--port",
            "0",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            notice,
        )
    ]
    try:
        wait_for(lambda: notice.exists() and "address" in notice.read_text())
        address = json.loads(notice.read_text())["address"]
        processes += [dask("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        options = {"size": (96, 64), "duration": 2, "audio": song}
        options["set"] = {"fractal.particles": 3000, "drive": drives}
        visualiser.record(
            "dla",
            tmp_path / "far",
            cluster=address,
            progress=lambda done, total: done > 15 and processes[1].kill(),
            **options,
        )
    finally:
        for process in processes:
            process.kill()
            process.wait()
    visualiser.record("dla", tmp_path / "here", **options)
    assert (pixels_in(tmp_path / "far") == pixels_in(tmp_path / "here")).all()
