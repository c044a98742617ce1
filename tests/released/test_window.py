"""The flags, arguments and actions of version 0.1.0 that only a real window can show."""

import json
import subprocess
import sys

import pytest

from tests.live.desktop import open_desktop
from tests.released.using import (
    CURVE,
    over_and_over,
    pixels_of,
    run,
    running,
    script_in,
    wait_for,
)

EXPLORE = """
import sys, visualiser
visualiser.explore(sys.argv[1], size=(160, 120), fullscreen=True, script=sys.argv[2])
"""


@pytest.fixture(scope="module")
def desktop():
    with open_desktop() as opened:
        yield opened


@pytest.fixture
def screen(desktop, monkeypatch):
    """Its size."""
    monkeypatch.setenv("DISPLAY", desktop.display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    return tuple(map(int, desktop.xdotool("getdisplaygeometry").split()))


def watching(folder, *lines):
    return script_in(folder, [*lines, *over_and_over("screenshot window.png")])


def wait_for_size(size, folder, process):
    path = folder / "window.png"
    wait_for(lambda: path.exists() and pixels_of(path).shape[1::-1] == size, process)


@pytest.mark.parametrize(
    ("verb", "flags"),
    [("run", "--fullscreen --display 0 --max-fps 30"), ("show", "--fullscreen --display 0")],
)
def test_a_flag_fills_the_screen(screen, tmp_path, verb, flags):
    with running(verb, CURVE, flags, "--size 160x120 --script", watching(tmp_path)) as process:
        wait_for_size(screen, tmp_path, process)


def test_a_flag_keeps_a_show_in_a_window(screen, tmp_path):
    script = script_in(tmp_path, ["0.5 screenshot window.png", "0.5 quit"])
    run("show", CURVE, "--window --script", script)
    assert pixels_of(tmp_path / "window.png").shape[1::-1] != screen


def test_a_display_that_is_not_there_is_refused(screen):
    assert run(CURVE, "--display 99 --quit-after 0", codes=[2]).stderr


def test_an_action_fills_the_screen(screen, tmp_path):
    script = watching(tmp_path, "0 press fullscreen")
    with running(CURVE, "--size 160x120 --script", script) as process:
        wait_for_size(screen, tmp_path, process)


def test_explore_fills_the_screen(screen, tmp_path):
    with subprocess.Popen([sys.executable, "-c", EXPLORE, CURVE, watching(tmp_path)]) as process:
        try:
            wait_for_size(screen, tmp_path, process)
        finally:
            process.kill()


def test_bench_measures_in_a_window(screen):
    (result,) = json.loads(run("bench", CURVE, "--window --size 96x64 --seconds 0.1 --json").stdout)
    assert result["peak_rss_mb"] > 0
