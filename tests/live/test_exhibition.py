import signal
import subprocess
import sys

import moderngl
import numpy as np
import pytest

from tests.live.desktop import wait_for
from tests.live.playing import link_to, showing
from tests.live.soak import soak
from tests.making import command, scene_of
from visualiser.diagnostics import heavy_scenes
from visualiser.live.input.events import Close, Command, Drop
from visualiser.scene.files.saving import scene_text

LIGHT = ["sunflower", "julia", "flower", "tree", "newton", "kronecker", "hilbert-3d"]


@pytest.fixture
def show(tmp_path):
    (tmp_path / "show.toml").write_text(f"reseed = true\nscenes = {LIGHT}")
    return tmp_path / "show.toml"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.slow
def test_memory_gl_objects_threads_and_files_stay_flat_from_round_to_round(show):
    changes, rounds = zip(*soak(show, 16), strict=True)
    assert changes[-1] >= 16 * len(LIGHT)
    assert rounds[-1]["megabytes"] < 1.1 * rounds[1]["megabytes"]
    # A leak leaves every late round above every early one.
    for what in ("files", "gl"):
        counts = [holdings[what] for holdings in rounds]
        assert min(counts[-4:]) <= max(counts[2:6]), f"{what}: {counts}"
    # A pool makes a thread when it first needs so many, which may be in any round.
    threads = [holdings["threads"] for holdings in rounds]
    assert np.count_nonzero(np.diff(threads) > 0) < len(threads) / 2, threads


def test_the_log_rotates(show, home, monkeypatch):
    monkeypatch.setattr("visualiser.live.exhibition.LOG_BYTES", 100)
    with showing(show, speed=2000) as player:
        player.until(lambda: player.state.showing > 12)
    names = sorted(path.name for path in home.glob("show*"))
    assert names == ["show.log", "show.log.1", "show.log.2", "show.log.3"]


def test_a_kiosks_visitor_can_neither_quit_nor_touch_a_file_nor_the_screen(show, tmp_path, home):
    keys = ["s", "ctrl+s", "r", "ctrl+1", "ctrl+alt+1", "ctrl+c", "ctrl+v", "f", "f11", "escape"]
    named = [Command(name, True) for name in ("paste", "fullscreen", "save-scene", "escape")]
    offered = scene_text(scene_of("pascal"))
    with showing(show, kiosk=True, fullscreen=True, output_dir=tmp_path) as player:
        player.screen.clipboard = offered
        scene = player.state.scene
        for each in [*keys, "g", "escape", "escape", *named, Close(), Drop(show)]:
            state = player.send(each)
            assert state.scene == scene and not state.quitting, each
            assert player.screen.fullscreen and player.screen.clipboard == offered, each
        assert player.send("ctrl+alt+shift+q").quitting
    assert list(tmp_path.iterdir()) == [show]
    assert {path.name for path in home.iterdir()} == {"show.log", "last-good"}


@pytest.mark.slow
def test_sigterm_ends_a_show_cleanly(opengl, show, home):
    log = home / "show.log"
    with subprocess.Popen(
        command("show", show, "--headless", "--size=64x48", "--kiosk")
    ) as process:
        wait_for(lambda: log.exists() and "Showing" in log.read_text())
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 0
    assert "The show ends" in log.read_text()


def test_a_lost_context_ends_a_supervised_show(show, monkeypatch):
    beats = []
    with showing(show, link=link_to(beats)) as player:
        player.wait(1.2)
        assert beats[-1]["scene"] == "sunflower" and beats[-1]["fps"] > 20
        monkeypatch.setattr(moderngl.Framebuffer, "clear", lambda *_, **__: None)
        with pytest.raises(SystemExit):
            player.wait(2.5)


def test_check_warns_of_a_scene_that_is_too_heavy(opengl, monkeypatch):
    monkeypatch.setattr(heavy_scenes, "SLOW", 1.0)
    heavy = scene_of("lyapunov", iterations=2_000_000)
    assert heavy_scenes.too_heavy([heavy, scene_of("sunflower"), scene_of("kronecker")]) == [heavy]
