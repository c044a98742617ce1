import json
import subprocess
import sys

import numpy as np
import pytest

from tests.making import read_png, run
from visualiser.cli import main
from visualiser.diagnostics.bench import script_for

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="hides Linux's own libraries")


def call(capsys, *words):
    """The exit code, and what was printed to stdout and stderr."""
    with pytest.raises(SystemExit) as end:
        main(list(map(str, words)))
    return end.value.code, *capsys.readouterr()


def test_list_gives_names_and_kinds_as_json(capsys):
    code, out, _ = call(capsys, "list", "--json")
    kinds = {entry["name"]: entry["kind"] for entry in json.loads(out)}
    assert code == 0
    assert kinds.items() >= {("julia", "escape"), ("fern", "ifs"), ("plant", "lsystem")}


def test_render_saves_a_picture_and_its_numbers(opengl, capsys, tmp_path):
    files = ["-o", tmp_path / "a.png", "--data", tmp_path / "a.npz"]
    settings = ["--size", "50x30", "--set", "fractal.particles=200"]
    assert call(capsys, "render", "dla", *files, *settings)[0] == 0
    assert read_png(tmp_path / "a.png").shape == (30, 50, 3)
    assert np.load(tmp_path / "a.npz")["points"].shape == (200, 2)


def test_record_shows_its_progress_on_stderr(opengl, capsys, tmp_path):
    code, out, err = call(capsys, "record", "plant", "-o", tmp_path, "--size=9x9", "--frames=0:3")
    assert (code, out) == (0, "") and "3/3" in err


def test_check_reports_every_file_and_prints_their_text_as_text(capsys, tmp_path):
    (tmp_path / "good.toml").write_text('fractal.kind = "dla"')
    (tmp_path / "bad.toml").write_text('fractal.kind = "[bold]\\u001b[2J"')
    code, out, err = call(capsys, "check", tmp_path / "bad.toml", tmp_path / "good.toml")
    assert code == 2 and "good.toml: ok" in out
    assert "[bold]" in err and "\x1b" not in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rendr fern", "Did you mean 'render'?"),
        ("sunflwer", "Did you mean 'sunflower'?"),
        ("render fern -o a.png --size 0x5", "size: each side must be from 1"),
        ("render fern -o a.png --time -1", "time: must be a number from 0"),
        ("render fern -o a.png --samples 99", "samples: must be a whole number from 1 to 8"),
        ("render fern -o a.png --set seed", "write key=value"),
        ("render fern -o a.png --set fractal.points=0", "fractal.points: must be a whole number"),
        ("record fern -o a --frames 5", "write A:B"),
        ("record fern -o a --fps 0", "fps: must be a number"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(capsys, monkeypatch, tmp_path, words, message):
    monkeypatch.chdir(tmp_path)
    code, _, err = call(capsys, *words.split())
    assert code == 2 and message in err
    assert not list(tmp_path.iterdir())


@linux_only
def test_with_no_display_run_points_to_the_ways_without_one():
    ended = run("fern", env={"DISPLAY": "", "WAYLAND_DISPLAY": "", "SDL_VIDEODRIVER": "offscreen"})
    assert ended.returncode == 1
    assert all(way in ended.stderr for way in ("render", "record", "--headless"))


@linux_only
def test_with_no_opengl_the_message_names_what_to_install(tmp_path):
    hidden = {"DISPLAY": ":9999", "__EGL_VENDOR_LIBRARY_FILENAMES": "/nonexistent"}
    ended = run("render", "fern", "-o", tmp_path / "a.png", env=hidden)
    assert ended.returncode == 1 and "Install Mesa" in ended.stderr
    assert "Traceback" not in ended.stderr


@pytest.mark.slow
def test_info_names_the_driver_and_bench_measures_it(opengl):
    assert "OpenGL" in run("info").stdout
    (entry,) = json.loads(
        run("bench", "sunflower", "--seconds=0.5", "--size=64x48", "--json").stdout
    )
    assert entry["name"] == "sunflower" and entry["frames"] > 0


@pytest.mark.parametrize(("duration", "seconds"), [(200, 8), (9, 8), (3, 8), (0.001, 0.1)])
def test_bench_looks_at_moments_along_the_timeline_at_the_scenes_own_speed(duration, seconds):
    time, last, playing, seen = 0, 0, True, []
    for now, event in script_for(duration, seconds):
        assert now >= last
        time, last = time + (now - last) * playing, now
        playing ^= event == "press pause"
        time = float(event.split()[-1]) if event.startswith("desk time") else time
        seen += [(time, playing)] * event.startswith("screenshot")
    assert seen == [(pytest.approx(share * duration, abs=1e-5), True) for share in (0.3, 0.6, 0.9)]


@pytest.mark.slow
def test_a_damaged_numba_cache_is_passed_over(opengl, tmp_path):
    words = ["render", "sunflower", "--size", "40x30", "-o"]
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert run(*words, tmp_path / "a.png", env=cache).returncode == 0
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(b"damaged")
    assert run(*words, tmp_path / "b.png", env=cache).returncode == 0
    assert (read_png(tmp_path / "a.png") == read_png(tmp_path / "b.png")).all()


@pytest.mark.parametrize("command", ["--help", "list"])
def test_help_and_the_list_do_not_wait_for_the_engine(command):
    words = [sys.executable, "-X", "importtime", "-m", "visualiser", command]
    imported = subprocess.run(words, capture_output=True, text=True, check=True).stderr
    assert "typer" in imported and "numpy" not in imported


def test_a_time_may_have_units(opengl, capsys, tmp_path):
    times = ["--duration", "300ms", "--hold", "0:00.2", "--fps", "10"]
    assert call(capsys, "record", "koch", "-o", tmp_path, "--size", "32x18", *times)[0] == 0
    assert len(list(tmp_path.glob("frame-*.png"))) == 5
