import json
import re
import subprocess
import sys

import numpy as np
import pytest

import visualiser
from tests.live.desktop import wait_for
from tests.live.playing import playing, showing
from tests.making import ROOT, pixel_centres, read_png, reopened, run, scene_of
from visualiser import InputError, InputWarning, kit
from visualiser.fractals import kinds
from visualiser.fractals.shared import plugins
from visualiser.kit import Bounds, Discs, Figure, Fills, Fractal, Strokes, density, field, parameter
from visualiser.live.input.events import Setting
from visualiser.live.storage.thumbnail_files import thumbnail_path
from visualiser.rendering.shot import Shot

MANUAL = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "kinds.md").read_text("utf-8"), re.S)
ROSE = MANUAL[0]
SIZE = (40, 30)
VIEW = {"center": [0, 0], "radius": 1.5}


@pytest.fixture(autouse=True)
def no_kind_is_left_registered():
    kinds()
    tables = [(table, dict(table)) for table in (plugins.REGISTERED, plugins.FILES, plugins.FAULTS)]
    yield
    for table, before in tables:
        table.clear()
        table.update(before)
    plugins.load_installed.cache_clear()


def run_cell(text):
    exec(text, {"__name__": "notebook"})


def written(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, "utf-8")
    return path


def drawing(make, box=((-1, -1), (1, 1)), **view):
    """A shot of a kind whose figure is `make(fractal, moment, camera)`."""

    class Trial(Fractal):
        kind = "trial"
        x: float = parameter(2, "Named like a component.")
        weight: tuple[float, float] = parameter((0.25, 0.5), "Named like a shader's own input.")
        on: bool = parameter(True, "A switch.")

        def bounds(self, moment):
            return Bounds.around(box)

        def figure(self, moment, camera):
            return make(self, moment, camera)

    return Shot(scene_of("trial", VIEW | view), 12, SIZE)


def installed(folder, **modules):
    """Lays out a package with entry points as pip would."""
    written(folder / "toy-1.dist-info" / "METADATA", "Name: toy\nVersion: 1\n")
    entries = "".join(f"{name} = {name}\n" for name in modules)
    written(folder / "toy-1.dist-info" / "entry_points.txt", f"[visualiser.kinds]\n{entries}")
    for name, text in modules.items():
        written(folder / f"{name}.py", text)


def test_the_manual_shows_a_whole_kind_in_under_twenty_lines_and_every_name_of_the_kit():
    assert len(ROSE.splitlines()) < 20
    page = (ROOT / "docs" / "kinds.md").read_text("utf-8")
    assert sorted(re.findall(r"^\| `(\w+)", page.split("A *tone*")[0], re.M)) == sorted(kit.__all__)


@pytest.mark.parametrize("text", MANUAL, ids=["marks", "field", "density"])
def test_the_kinds_in_the_manual_draw_and_save(renderer, text):
    run_cell(text)
    scene = scene_of(re.search(r'kind = "(.*)"', text)[1])
    assert renderer.pixels(Shot(scene, 9, SIZE)).std() > 2
    assert reopened(scene) == scene


def test_a_plugins_kind_has_keyframes_and_settles_in_the_window_after_an_edit():
    run_cell(ROSE.replace("2.5", "2"))
    keyframes = [{"time": 2, "fractal.petals": 3}]
    scene = visualiser.load({"fractal": {"kind": "rose"}, "keyframes": keyframes, "bookmark": 9})
    assert scene.at(1).fractal.petals == 2.5
    with playing(scene, SIZE) as player:
        player.hide_text()
        player.send(Setting({"fractal.beads": 50}))
        assert player.settle().scene.fractal.beads == 50
        assert player.error().max() <= 1


def test_a_cell_that_is_run_again_replaces_the_kind_but_not_in_old_scenes(renderer, tmp_path):
    run_cell(ROSE)
    old = scene_of("rose")
    before = renderer.pixels(Shot(old, 12, SIZE))
    visualiser.record(old, tmp_path / "frames", duration=0.1, size=SIZE)
    run_cell(ROSE.replace("0.012", "0.05"))
    new = scene_of("rose")
    assert (renderer.pixels(Shot(new, 12, SIZE)) != before).any()
    assert (renderer.pixels(Shot(visualiser.load(old, set={"seed": 2}), 12, SIZE)) == before).all()
    assert thumbnail_path(tmp_path, old, SIZE) != thumbnail_path(tmp_path, new, SIZE)
    with pytest.raises(InputError, match="version"):
        visualiser.record(new, tmp_path / "frames", duration=0.1, size=SIZE)


def test_a_file_keeps_its_code_version_until_it_is_edited(tmp_path):
    versions = []
    for text in (ROSE, ROSE, ROSE.replace("2.4", "2.3")):
        plugins.load_file(str(written(tmp_path / "rose.py", text)))
        versions.append(kinds()["rose"].code_version)
    assert versions[0] == versions[1] != versions[2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROSE + "1 / 0", ", line 17: ZeroDivisionError"),
        (ROSE + "raise SystemExit(0)", ", line 17: SystemExit"),
        ("def (", ": SyntaxError"),
        (ROSE.replace('kind = "rose"', ""), ': defines no kind.* kind = "NAME"'),
        (ROSE.replace('"rose"', '"flame"'), ": 'flame' is a built-in kind"),
        (ROSE.replace('"rose"', '"Rose"'), ".* in small letters"),
        (ROSE.replace("def bounds", "def bound"), ".* needs to define bounds"),
        (ROSE.replace("2.5", "25"), ".* petals: its default must be a number from 0.1 to 20"),
    ],
    ids=range(8),
)
def test_a_file_that_fails_is_named_and_leaves_no_kind(tmp_path, text, message):
    before = kinds()
    with pytest.raises(InputError, match=rf"plugin .*bad\.py{message}"):
        plugins.load_file(str(written(tmp_path / "bad.py", text)))
    assert kinds() == before


def test_a_class_with_no_kind_is_warned_of():
    with pytest.warns(InputWarning, match="plugin notebook: Rose needs a line such as kind ="):
        run_cell(ROSE.replace('kind = "rose"', ""))


def test_entry_points_are_found_and_a_broken_one_stops_no_other(tmp_path, monkeypatch):
    installed(tmp_path, toy_broken="raise SystemExit", toy_rose=ROSE)
    monkeypatch.syspath_prepend(tmp_path)
    plugins.load_installed.cache_clear()
    assert visualiser.load("fern") and not plugins.FAULTS
    assert scene_of("rose").fractal.plugin == "toy_rose"
    with pytest.raises(InputError, match=r"--plugin FILE.py.\n.*plugin toy_broken, line 1"):
        scene_of("lily")
    del sys.modules["toy_rose"]


def test_marks_may_be_lists_tuples_or_arrays_of_any_type(renderer):
    def figure(form):
        marks = [
            Fills(form([[0, 0], [1, 0], [1, 1]]), form([0, 3]), form([1])),
            Strokes(form([[[-1, 0], [0, 1]], [[-1, -1], [0, -1]]]), [0.1, 0.3], form([0, 1])),
            Discs(form([[1, -1]]), 0.3, form([0])),
            Discs([], 1, 1),
        ]
        return renderer.pixels(drawing(lambda *_: Figure(marks)))

    expected = figure(lambda values: np.array(values, float))
    assert (expected[[12, 10, 24, 25], [28, 15, 15, 30]].max(axis=1) > 100).all()
    for form in (list, tuple, np.int8, np.float32):
        assert (figure(form) == expected).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda *_: None, "figure must return a Figure"),
        (lambda *_: Figure([Discs([1, 2, 3], 1, 0)]), "Discs: centers must be N x 2"),
        (lambda *_: Figure([Discs([[1, np.nan]], 1, 0)]), "Discs: centers must be finite"),
        (lambda *_: Figure([Discs([[1, 2]], [1, 2], 0)]), "Discs: radii must be one number"),
        (lambda *_: Figure([Strokes([[1, 2]], 1, 0)]), "Strokes: segments must be N x 2 x 2"),
        (lambda *_: Figure([Fills([[0, 0]] * 3, [0, 9], 0)]), "Fills: starts must rise"),
        (lambda _, moment, __: density(([[1]], 0), moment), "places must be N x 2 or N x 3"),
        (lambda _, moment, __: density(lambda random: {}[1], moment), "KeyError"),
        (lambda own, _, camera: field("\nfloat tone(vec2 p) { oops; }", own, camera), ":2.*oops"),
        (lambda *_: sys.exit(), r"line \d+: SystemExit"),
    ],
)
def test_a_wrong_figure_gets_a_message_that_names_the_plugin(renderer, make, message):
    with pytest.raises(InputError, match=rf"(?s)^plugin {__name__}.*{message}"):
        renderer.pixels(drawing(make))


def test_a_field_is_its_function_of_each_pixels_point(renderer):
    glsl = "float tone(vec2 p) { return on ? x * p.x + dot(weight, p) + float(more) : 0.0; }"
    shot = drawing(lambda own, _, camera: field(glsl, own, camera, more=1), center=[0.31, 0.2])
    points = pixel_centres(0.31 + 0.2j, 1.5, SIZE)
    expected = 2.25 * points.real + 0.5 * points.imag + 1
    expected[expected < 0] = np.nan
    np.testing.assert_allclose(renderer.data(shot)["tone"], expected, atol=1e-5)


@pytest.mark.parametrize("axes", [2, 3])
def test_a_density_counts_each_point_in_its_pixel(renderer, axes):
    places = np.random.default_rng(1).uniform(-1, 1, (3000, axes)).astype(np.float32)
    points = [*places, [np.nan] * axes], 0.5
    box = [[-1] * axes, [1] * axes]
    shot = drawing(lambda _, moment, __: density(points, moment), box, yaw=90)
    x = places[:, 0] if axes == 2 else -places[:, 2]
    expected = np.histogram2d(places[:, 1], x, SIZE[::-1], [(-1.5, 1.5), (-2, 2)])[0][::-1]
    assert (renderer.data(shot)["hits"] == expected).all()


def test_a_show_logs_the_plugins_that_fail_and_goes_on(tmp_path):
    files = [
        written(tmp_path / "early.py", "raise SystemExit(3)"),
        written(tmp_path / "late.py", ROSE.replace("2.4", "nothing")),
    ]
    for kind in ("lily", "rose"):
        written(tmp_path / f"{kind}.toml", f'fractal.kind = "{kind}"')
    show = written(tmp_path / "show.toml", 'scenes = ["lily.toml", "rose.toml", "koch"]')
    log = tmp_path / "log"
    with showing(show, plugins=[*map(str, files)], log=log) as player:
        assert player.state.scene.fractal.kind == "lsystem"
        player.take_failures()
    for expected in ("early.py, line 1", "no kind 'lily'", "late.py, line 14: NameError"):
        assert expected in log.read_text()


@pytest.mark.slow
def test_the_command_line_takes_a_plugin_before_or_after_the_command(opengl, tmp_path):
    written(tmp_path / "rose.py", ROSE)
    written(tmp_path / "rose.toml", 'fractal.kind = "rose"')
    for line, expected in {
        "--plugin rose.py list rose.toml": "rose",
        "check rose.toml --plugin=rose.py --set fractal.petals=3": "ok",
        "schema --plugin rose.py": "Petals in each",
        "--plugin rose.py rose.toml --headless --size 40x30 --quit-after 0.1": "",
        "render --plugin missing.py --help": "--plugin FILE.py",
    }.items():
        ended = run(*line.split(), cwd=tmp_path, env={"PYTHONPATH": str(ROOT)})
        assert ended.returncode == 0 and expected in ended.stdout, ended.stderr


@pytest.mark.slow
def test_a_supervised_show_gets_its_plugins_and_outlives_one_that_kills_it(opengl, tmp_path):
    rose = written(tmp_path / "rose.py", ROSE)
    fatal = written(tmp_path / "fatal.py", "import os\nos._exit(1)")
    scene = written(tmp_path / "rose.toml", 'fractal.kind = "rose"')
    beat = tmp_path / "beat.json"
    options = ["--headless", "--size=40x30", "--quit-after=8", "--heartbeat", beat]
    ended = run("--plugin", fatal, "show", scene, "--plugin", rose, *options)
    assert ended.returncode == 0 and "fatal.py: it crashed" in ended.stderr
    assert json.loads(beat.read_text())["restarts"] == 1


@pytest.mark.slow
def test_dasks_workers_get_a_file_or_a_scripts_kind_and_name_a_missing_module(opengl, tmp_path):
    def dask(*words):
        words = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        return subprocess.Popen(words, stderr=subprocess.DEVNULL, cwd=ROOT)

    def recorded(name, opening):
        call = f"{name!r}, cluster={address!r}, duration=0.1, size={SIZE}"
        text = f"{opening}\nimport visualiser\nvisualiser.record('rose.toml', {call})"
        script = written(tmp_path / "script.py", text)
        return subprocess.run(
            [sys.executable, script], cwd=tmp_path, capture_output=True, text=True
        )

    written(tmp_path / "rose.py", ROSE)
    written(tmp_path / "rose.toml", 'fractal.kind = "rose"')
    notice = tmp_path / "scheduler.json"
    ports = ["--port", "0", "--dashboard-address", "127.0.0.1:0"]
    processes = [dask("scheduler", *ports, "--scheduler-file", notice)]
    try:
        wait_for(lambda: notice.exists() and "address" in notice.read_text())
        address = json.loads(notice.read_text())["address"]
        processes.append(dask("worker", address, "--no-nanny", "--nthreads", "2"))
        options = ["--duration=0.1", "--size=40x30", "--plugin=rose.py", f"--cluster={address}"]
        assert run("record", "rose.toml", "-o", "file", *options, cwd=tmp_path).returncode == 0
        assert recorded("script", ROSE).returncode == 0
        assert "lacks a plugin: No module named 'rose'" in recorded("module", "import rose").stderr
    finally:
        for process in processes:
            process.kill()
            process.wait()
    run_cell(ROSE)
    last = visualiser.record(tmp_path / "rose.toml", tmp_path / "here", duration=0.1, size=SIZE)[-1]
    for name in ("file", "script"):
        assert (read_png(tmp_path / name / last.name) == read_png(last)).all()
