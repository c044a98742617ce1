"""The flags, shows and OSC addresses that version 0.2.0 added keep working."""

import json
import os
import shutil
import signal
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from xml.etree import ElementTree

import numpy as np
import pytest

import visualiser
from tests.released.test_osc import SCENE, remote
from tests.released.using import (
    CURVE,
    FLAME,
    PATIENCE,
    STEPS,
    V1,
    V2,
    at_any_pace,
    latest,
    loud_seconds,
    over_and_over,
    pixels_of,
    run,
    running,
    script_in,
    tone_in,
    video_of,
    wait_for,
)

pytestmark = pytest.mark.slow

PLACE = V2 / "typed" / "place.toml"
REPORT = "time status scene place fps frames memory_mb pid restarts last_error"
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MAPS = """
duration = 1000
bookmark = 500
growth = 1
fractal = { kind = "ifs", maps = "barnsley", points = 20000 }
"""
NEAR_A_COPY = """
bookmark = 0
fractal = { kind = "escape", max_iterations = 50 }
view = { center = [-1.74, 0.01], radius = 0.1 }
"""
# For each grant, the keys that a visitor presses and the part of the scene that they change.
GRANTS = {
    "timeline": ("l", lambda scene: scene.loop),
    "slots": ("alt+2", lambda scene: scene.colour.palette),
    "maps": ("b n n right b", lambda scene: scene.fractal.maps),
    "panel": ("/ type:cycle return", lambda scene: scene.colour.cycle),
}


@contextmanager
def exhibition(folder, text, *lines, flags=""):
    """A headless show that goes on taking screenshots into screen.png."""
    (folder / "show.toml").write_text(text, "utf-8")
    script = script_in(folder, [*lines, *over_and_over("screenshot screen.png")])
    files = ("--script", script, "--heartbeat", folder / "beat.json")
    with running("show", folder / "show.toml", "--headless --size 48x32", flags, *files) as process:
        yield process


def report_when(holds, folder, process):
    def report():
        with suppress(FileNotFoundError):
            found = json.loads((folder / "beat.json").read_text())
            return holds(found) and found

    return wait_for(report, process)


def test_render_draws_on_paper_at_a_time_with_units(opengl, tmp_path):
    run("render", CURVE, "--size 60x40cm --dpi 20 --margin 15 --time 0:03 -o", tmp_path / "a.svg")
    visualiser.render(CURVE, 3, "60x40cm", dpi=20, margin=15).save(tmp_path / "b.svg")
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_record_dives_as_its_flags_say(opengl, tmp_path):
    run(
        "record", PLACE, "--dive --pace 3 --reuse --hold 1s --fps 1 --size 48x32 -o", tmp_path / "a"
    )
    options = {"dive": True, "pace": 3, "reuse": True, "hold": 1, "fps": 1, "size": (48, 32)}
    wanted = visualiser.record(PLACE, tmp_path / "b", **options)
    made = sorted(tmp_path.glob("a/*.png"))
    assert np.array_equal(list(map(pixels_of, made)), list(map(pixels_of, wanted)))
    assert visualiser.record(PLACE, tmp_path / "a", **options) == made  # it is the same recording


def test_record_loops_and_fits_a_soundtrack_as_its_flags_say(opengl, tmp_path):
    tone = tone_in(tmp_path, 3)
    flags = "--loop --fps 4 --size 48x32 --fit-audio --audio"
    run("record", STEPS, flags, tone, "-o", tmp_path / "a.mov")
    options = {"loop": True, "fps": 4, "size": (48, 32), "fit_audio": True, "audio": tone}
    visualiser.record(STEPS, tmp_path / "b.mov", **options)
    assert np.array_equal(video_of(tmp_path / "a.mov")[0], video_of(tmp_path / "b.mov")[0])
    assert loud_seconds(tmp_path / "a.mov") > 2


def test_encode_fits_a_soundtrack(tmp_path):
    frames = shutil.copytree(V2 / "frames", tmp_path / "frames")
    run("encode", frames, "--fit-audio --audio", tone_in(tmp_path, 4), "-o", tmp_path / "a.mp4")
    assert video_of(tmp_path / "a.mp4")[1] == 1
    assert loud_seconds(tmp_path / "a.mp4") > 3


@pytest.mark.parametrize("scene", [FLAME, V1 / "scenes" / "ifs.toml"], ids=["flame", "ifs"])
def test_convert_writes_a_file_for_flam3(tmp_path, scene):
    run("convert", scene, "-o", tmp_path / "a.flame")
    assert ElementTree.parse(tmp_path / "a.flame").findall(".//xform")
    assert visualiser.load(tmp_path / "a.flame").fractal.kind == "flame"


def test_list_names_the_flames_of_a_file_and_the_new_show_is_there():
    entries = json.loads(run("list", V2 / "typed" / "flames.flame", "--json").stdout)
    assert [(each["name"], each["kind"]) for each in entries] == [
        ("Gasket", "flame"),
        ("Pair", "flame"),
    ]
    assert json.loads(run("list flames --json").stdout)


def test_check_passes_a_show_with_hours_and_visitors(opengl):
    run("check", V2 / "typed" / "show.toml")


def test_schema_describes_the_new_keys_of_shows():
    assert json.loads(run("schema --show").stdout)["properties"].keys() >= {"hours", "visitors"}


def test_bench_tells_how_sharp_the_frames_are(opengl):
    (result,) = json.loads(run("bench", CURVE, "--size 48x32 --seconds 100ms --json").stdout)
    assert result.keys() >= {"rows", "tint"}


def test_an_action_flies_to_a_minibrot(opengl, tmp_path):
    def arrived():
        scene = latest(tmp_path / "saved")
        return scene and abs(complex(*map(float, scene.view.center)) + 1.76) < 0.008

    path = tmp_path / "near.toml"
    path.write_text(NEAR_A_COPY)
    presses = [f"{time} press minibrot" for time in (1, 5, 15, 50, 150)]  # once there is a picture
    script = script_in(tmp_path, [*presses, *over_and_over("press ctrl+s")])
    flags = ("--headless --size 48x32 --script", script, "--output-dir", tmp_path / "saved")
    with running(path, *flags) as process:
        wait_for(arrived, process)


def test_a_show_reports_starts_again_after_a_crash_and_ends_on_sigterm(opengl, tmp_path):
    now = datetime.now()
    start, end = now - timedelta(hours=1), now + timedelta(hours=22)
    hours = f"{DAYS[start.weekday()]} {start:%H:%M}-{end:%H:%M}"
    text = f'time = "1 h"\nhours = ["{hours}"]\nscenes = ["koch", "gosper"]'
    with exhibition(tmp_path, text) as process:
        first = report_when(lambda r: r["status"] == "running" and r["frames"], tmp_path, process)
        assert first.keys() >= set(REPORT.split())
        assert abs(datetime.fromisoformat(first["time"]).timestamp() - now.timestamp()) < PATIENCE
        assert (first["scene"], first["place"]) == ("koch", 0)
        assert (first["restarts"], first["last_error"]) == (0, None)

        os.kill(first["pid"], signal.SIGKILL)
        second = report_when(lambda r: r["pid"] != first["pid"] and r["frames"], tmp_path, process)
        assert (second["scene"], second["place"], second["restarts"]) == ("gosper", 1, 1)

        process.terminate()
        assert process.wait(PATIENCE) == 0
    assert json.loads((tmp_path / "beat.json").read_text())["status"] == "ended"
    with pytest.raises(ProcessLookupError):
        os.kill(second["pid"], 0)


def test_a_show_is_black_outside_its_hours(opengl, tmp_path):
    first, last = (DAYS[(datetime.now().weekday() + days) % 7] for days in (2, 4))
    text = f'hours = ["{first}-{last} 12am-11:59pm"]\nscenes = ["mandelbrot"]'
    with exhibition(tmp_path, text) as process:
        report_when(lambda report: report["status"] == "closed", tmp_path, process)
        wait_for((tmp_path / "screen.png").exists, process)
        assert not pixels_of(tmp_path / "screen.png")[..., :3].any()


def used_by_a_visitor(play, granted):
    """The grants whose keys had their effect, of all that were tried in a kiosk."""
    folder = play.home / "-".join(granted)
    folder.mkdir()
    (folder / "maps.toml").write_text(MAPS)
    keys = [key for keys, _ in GRANTS.values() for key in keys.split()]
    events = [key.replace(":", " ") if ":" in key else f"press {key}" for key in keys]
    # A turn of the view comes last, to show that all the keys have been pressed.
    lines = [f"{(40 + 4 * n) * play.beat} {each}" for n, each in enumerate([*events, "press e"])]
    text = f'time = 1e5\nidle = 8e4\nvisitors = {granted}\nscenes = ["maps.toml"]'
    screen = folder / "screen.png"
    with exhibition(folder, text, *lines, flags="--kiosk") as process:
        wait_for(lambda: screen.exists() and visualiser.load(screen).view.rotation, process)
    before, after = visualiser.load(folder / "maps.toml"), visualiser.load(screen)
    return [name for name, (_, part) in GRANTS.items() if part(after) != part(before)]


@at_any_pace
def test_a_kiosks_visitors_may_use_what_the_show_grants(play):
    shutil.copytree(V2 / "home", play.home, dirs_exist_ok=True)
    for granted in (["timeline", "maps"], ["slots", "panel"]):
        assert used_by_a_visitor(play, granted) == granted


def test_osc_reaches_the_new_keys_and_actions_in_the_order_of_its_messages(opengl, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(SCENE)
    with remote("run", path, "", tmp_path) as osc:
        osc.until(lambda s: s.view.stretch == 2, ("/set/view/stretch", 2.0))
        osc.until(lambda s: s.view.skew == 10, ("/set/view/skew", 10.0))
        osc.until(lambda s: s.fractal.bands, ("/set/fractal/bands", 1))

        osc.send("/action/random-palette")
        osc.until(lambda s: s.colour.palette != "ember")
        osc.send("/action/random-palette")
        osc.send("/set/colour/palette", "frost")
        osc.send("/action/timeline")
        osc.send("/action/timeline-longer")
        assert osc.until(lambda s: s.duration > 1000).colour.palette == "frost"


def test_osc_sets_the_keys_of_flames_and_steps(opengl, tmp_path):
    for scene in (FLAME, STEPS):
        shutil.copy(scene, tmp_path)
    path = tmp_path / "show.toml"
    path.write_text('time = 1e5\nidle = 8e4\nscenes = ["flame.toml", "steps.toml"]')
    with remote("show", path, "127.0.0.1:", tmp_path) as osc:
        osc.until(lambda s: s.fractal.turn == 90, ("/set/fractal/turn", 90.0))
        osc.until(lambda s: s.fractal.gamma == 3, ("/set/fractal/gamma", 3))
        osc.send("/scene/steps.toml")
        osc.until(lambda s: s.title == "Steps")
        osc.until(lambda s: s.fractal.escape == "|z| > 5", ("/set/fractal/escape", "|z| > 5"))
