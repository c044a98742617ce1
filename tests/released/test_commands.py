"""The command lines that worked with version 0.1.0 keep working."""

import json
import re
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest

import visualiser
from tests.released.using import (
    CURVE,
    PATIENCE,
    SYSTEMS,
    V1,
    depth_of,
    distance,
    in_order,
    latest,
    over_and_over,
    pixels_of,
    run,
    running,
    script_in,
    video_of,
    wait_for,
)

COMMANDS = "run show render record encode list check convert schema measure keys info bench"
STATISTICS = {"frames", "first_frame_s", "p50_ms", "p95_ms", "max_ms", "peak_rss_mb"}
SHOW = V1 / "typed" / "show.toml"
CLUSTER = """
import sys
from distributed import LocalCluster
with LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1",
    dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
    scheduler_kwargs={"dashboard": False},
) as cluster:
    print(cluster.scheduler_address, flush=True)
    for line in sys.stdin:
        print(cluster.scheduler.n_tasks, flush=True)
"""


def test_the_help_and_the_version_are_printed():
    assert set(re.findall(r"\w+", run("-h").stdout)) >= set(COMMANDS.split())
    assert "--output" in run("render --help").stdout
    assert re.search(r"\d+\.\d+", run("--version").stdout)


def test_a_fault_in_the_input_exits_with_2_and_debug_adds_the_traceback(tmp_path):
    complaint = run("check", CURVE, "--set fractal.angle=wide", codes=[2]).stderr
    assert complaint and "Traceback" not in complaint
    assert "Traceback" in run("--debug list", tmp_path / "missing.toml", codes=[1, 2]).stderr


def test_render_draws_what_its_flags_say(opengl, tmp_path):
    picture = tmp_path / "a.png"
    flags = "--entry Square --time 3 --size 48x32 --samples 1 --depth 16 --transparent"
    changes = "--set fractal.width=4 --set colour.palette=frost"
    run("render", SYSTEMS, flags, changes, "--data", tmp_path / "a.npz", "-o", picture)
    scene = visualiser.load(
        SYSTEMS, entry="Square", set={"fractal.width": 4, "colour.palette": "frost"}
    )
    frame = visualiser.render(scene, 3, (48, 32), samples=1, depth=16, transparent=True)
    assert depth_of(picture) == 16
    assert distance(pixels_of(picture), frame.pixels // 256) < 0.1
    with np.load(tmp_path / "a.npz") as arrays:
        assert np.allclose(arrays["segments"], frame.data["segments"])


def test_render_plots_with_the_defaults_of_python(opengl, tmp_path):
    run("render", CURVE, "--plot --output", tmp_path / "a.svg")
    visualiser.render(CURVE).save(tmp_path / "b.svg", plot=True)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_record_draws_the_frames_that_its_flags_say(opengl, tmp_path):
    flags = "--entry Square --fps 2 --duration 6 --frames 2:4 --size 96x64 --samples 1 --depth 16"
    more = "--transparent --blur 2 --captions --set fractal.width=4"
    run("record", SYSTEMS, flags, more, "-o", tmp_path / "a")
    options = {"fps": 2, "duration": 6, "frames": (2, 4), "size": (96, 64), "samples": 1}
    options |= {"depth": 16, "transparent": True, "blur": 2, "captions": True}
    scene = visualiser.load(SYSTEMS, entry="Square", set={"fractal.width": 4})
    wanted = visualiser.record(scene, tmp_path / "b", **options)
    made = sorted(tmp_path.glob("a/*.png"))
    assert [path.name for path in made] == ["frame-000002.png", "frame-000003.png"]
    assert depth_of(made[0]) == 16
    assert np.array_equal(list(map(pixels_of, made)), list(map(pixels_of, wanted)))


def test_record_films_a_show_as_its_flags_say(opengl, tmp_path):
    (tmp_path / "a.mp4").write_text("in the way")
    flags = "--fps 1 --size 96x64 --no-captions --motion-blur 2 --hold 2 --quality 20 --overwrite"
    run("record", SHOW, flags, "--output", tmp_path / "a.mp4")
    options = {"fps": 1, "size": (96, 64), "captions": False, "blur": 2, "hold": 2, "quality": 20}
    visualiser.record(SHOW, tmp_path / "b.mp4", **options)
    frames, _ = video_of(tmp_path / "a.mp4")
    assert len(frames) == 11
    assert np.array_equal(frames, video_of(tmp_path / "b.mp4")[0])


def test_a_cluster_draws_the_same_frames(opengl, tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", CLUSTER], cwd=tmp_path, **pipes) as cluster:

        def tasks():
            print(file=cluster.stdin, flush=True)
            return int(cluster.stdout.readline())

        try:
            address = cluster.stdout.readline().strip()
            assert address.startswith("tcp://127.0.0.1:")
            run("record", CURVE, "--fps 1 --size 48x32 --cluster", address, "-o", tmp_path / "a")
            by_command = tasks()
            visualiser.record(CURVE, tmp_path / "b", fps=1, size=(48, 32), cluster=address)
            assert 0 < by_command < tasks()
        finally:
            cluster.kill()
    for path in visualiser.record(CURVE, tmp_path / "here", fps=1, size=(48, 32)):
        assert distance(pixels_of(tmp_path / "a" / path.name), pixels_of(path)) < 0.1
        assert distance(pixels_of(tmp_path / "b" / path.name), pixels_of(path)) < 0.1


def test_encode_replaces_a_video_only_when_told_to(tmp_path):
    frames = shutil.copytree(V1 / "frames", tmp_path / "frames")
    video = tmp_path / "a.mp4"
    video.write_text("in the way")
    run("encode", frames, "-o", video, codes=[2])
    assert video.read_text() == "in the way"
    run("encode", frames, "--fps 5 --quality 10 --overwrite --output", video)
    visualiser.record(frames, tmp_path / "b.mp4", quality=10, fps=5)
    pictures, rate = video_of(video)
    assert rate == 5
    assert np.array_equal(pictures, video_of(tmp_path / "b.mp4")[0])


def test_list_names_the_built_in_scenes_or_those_of_a_file():
    assert {"fern", "mandelbrot", "koch"} <= set(run("list").stdout.split())
    entries = json.loads(run("list", SYSTEMS, "--json").stdout)
    assert [entry["name"] for entry in entries] == ["Triangle", "Square"]
    assert entries[0].keys() >= {"name", "kind", "title", "caption", "duration", "path"}


def test_check_passes_the_built_in_shows_and_stored_files():
    files = [SHOW, V1 / "typed" / "shuffled-show.toml", V1 / "saved" / "film.mp4", V1 / "scenes"]
    report = run("check default garden", *files).stdout
    assert "default" in report and "garden" in report


def test_check_looks_at_the_entry_that_is_named(tmp_path):
    path = tmp_path / "half.l"
    path.write_text("Broken {\n Angle 4\n}\n" + SYSTEMS.read_text())
    assert path.name in run("check", path, "--entry Square").stdout


def test_convert_writes_an_entry_as_a_scene(tmp_path):
    path = tmp_path / "a.toml"
    run("convert", CURVE, "-o", path)
    assert visualiser.load(path) == visualiser.load(CURVE)
    run("convert", SYSTEMS, "--entry Square --set seed=5 --overwrite --output", path)
    assert visualiser.load(path) == visualiser.load(SYSTEMS, entry="Square", set={"seed": 5})


def test_schema_describes_scenes_or_shows():
    assert json.loads(run("schema").stdout)["properties"].keys() >= {"fractal", "keyframes"}
    assert json.loads(run("schema --show").stdout)["properties"].keys() >= {"scenes", "transition"}


def test_measure_gives_a_dimension(opengl):
    flags = "--entry Square --set bookmark=0 --set fractal.generations=4 --time 1000 --json"
    found = json.loads(run("measure", SYSTEMS, flags).stdout)
    assert found["exact"] == pytest.approx(np.log(5) / np.log(3))
    assert found["dimension"] == pytest.approx(found["exact"], abs=0.25)
    assert found["method"]


def test_info_names_the_users_folder(opengl, home):
    assert str(home) in run("info").stdout


def test_bench_gives_each_scenes_statistics(opengl):
    (result,) = json.loads(run("bench", CURVE, "--size 48x32 --seconds 0.1 --json").stdout)
    assert result["name"] == str(CURVE)
    assert result.keys() >= STATISTICS


def test_a_scene_alone_is_run_as_its_flags_say(opengl, tmp_path):
    saved = tmp_path / "saved"
    script = script_in(tmp_path, over_and_over("press s"))
    flags = "--entry Triangle --headless --size 48x32 --samples 1 --speed 100000"
    changes = "--set duration=10000 --set fractal.generations=2"

    def finished():
        paths = in_order(saved, "*.png")
        return paths and visualiser.load(paths[-1]).still_time >= 10000 and paths[-1]

    with running(SYSTEMS, flags, changes, "--script", script, "--output-dir", saved) as process:
        picture = wait_for(finished, process)
    assert visualiser.load(picture).fractal.generations == 2
    rough, smooth = (visualiser.render(picture, size=(48, 32), samples=n).pixels for n in (1, 2))
    assert distance(pixels_of(picture), rough) < distance(pixels_of(picture), smooth)


@pytest.mark.parametrize(
    "words",
    [("run", SYSTEMS, "--entry Square --fps 4"), ("show", CURVE, "--max-fps 4")],
    ids=["run", "show"],
)
def test_a_kiosk_keeps_to_its_rate_and_its_time_and_lets_nobody_quit_or_save(
    opengl, tmp_path, words
):
    lines = ["0 press ctrl+s", "0 press escape", "0.3 screenshot later.png", f"{PATIENCE * 2} quit"]
    script = script_in(tmp_path, lines)
    stats = tmp_path / "stats.json"
    flags = "--kiosk --headless --size 48x32 --quit-after 0.7"
    started = time.monotonic()
    run(*words, flags, "--script", script, "--stats", stats, "--output-dir", tmp_path)
    seconds = time.monotonic() - started
    assert pixels_of(tmp_path / "later.png").shape[:2] == (32, 48)
    assert latest(tmp_path) is None
    statistics = json.loads(stats.read_text())
    assert statistics.keys() >= STATISTICS
    assert 0 < statistics["frames"] <= 4 * seconds + 4


def test_show_plays_the_default_show_as_its_flags_say(opengl, tmp_path):
    script = script_in(tmp_path, ["0 press ctrl+s"])
    flags = "--headless --size 48x32 --samples 1 --speed 2 --fps 30 --set caption=Mine"
    run("show", flags, "--script", script, "--output-dir", tmp_path, "--log", tmp_path / "a.log")
    assert latest(tmp_path).caption == "Mine"
    assert (tmp_path / "a.log").read_text("utf-8")
