import signal
import subprocess
import time

import numpy as np
import pytest

import visualiser
from tests.making import command, read_png

SMALL = {"size": (63, 41), "samples": 1}


def test_frame_n_is_the_time_n_over_fps_on_the_stretched_timeline(opengl, tmp_path):
    visualiser.record("sunflower", tmp_path, fps=4, duration=2, **SMALL)
    assert sorted(path.name for path in tmp_path.glob("*.png")) == [
        f"frame-00000{n}.png" for n in range(8)
    ]
    still = visualiser.render("sunflower", 5 / 8 * visualiser.load("sunflower").duration, **SMALL)
    assert (read_png(tmp_path / "frame-000005.png") == still.pixels).all()


def test_a_range_of_frames_leaves_out_its_end(opengl, tmp_path):
    written = visualiser.record("sunflower", tmp_path, frames=(3, 5), **SMALL)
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
    assert not list(tmp_path.glob("*.part"))
    assert {read_png(path).shape for path in tmp_path.glob("*.png")} == {(180, 320, 3)}


def test_a_frame_saves_its_pixels_and_numbers_and_shows_in_a_notebook(opengl, tmp_path):
    frame = visualiser.render("sunflower", **SMALL)
    frame.save(tmp_path / "a.png")
    frame.save_data(tmp_path / "a.npz")
    assert (read_png(tmp_path / "a.png") == frame.pixels).all()
    assert (np.load(tmp_path / "a.npz")["points"] == frame.data["points"]).all()
    assert frame._repr_png_() == (tmp_path / "a.png").read_bytes()
