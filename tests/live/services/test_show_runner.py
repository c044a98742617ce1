import signal
import socket
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pythonosc.udp_client import SimpleUDPClient

from tests.live.desktop import wait_for
from tests.live.playing import given, headless_loop, opened, run_until, send, waited
from tests.live.soak import longest_flat_spell, running, soak
from tests.making import command, scene_of
from visualiser.fractals.tree import Tree
from visualiser.live.input.events import Close, Drop, Key
from visualiser.rendering.typesetting import caption_image

pytestmark = pytest.mark.usefixtures("opengl")

LIGHT = ["sunflower", "julia", "flower", "tree", "newton", "kronecker", "hilbert-3d"]


@pytest.fixture
def show(tmp_path):
    (tmp_path / "show.toml").write_text(f"reseed = true\nidle = 20\nscenes = {LIGHT}")
    return tmp_path / "show.toml"


def names_shown(loop, count):
    names = [loop.state.entry.name]
    while len(names) < count:
        showing = loop.state.showing
        run_until(loop, lambda showing=showing: loop.state.showing != showing)
        names.append(loop.state.entry.name)
    return names


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_gl_objects_threads_and_files_stay_flat_from_round_to_round(show):
    """A leak grows in every round. A shader or a pool's thread is made once, but in which round
    depends on the timing."""
    changes, rounds = zip(*soak(show, 16), strict=True)
    assert changes[-1] > 16 * len(LIGHT)
    assert rounds[-1]["megabytes"] < 1.1 * rounds[1]["megabytes"]
    for what in ("gl", "threads", "files"):
        counts = [holdings[what] for holdings in rounds]
        records = np.count_nonzero(np.diff(np.maximum.accumulate(counts)))
        assert records < len(counts) / 2, f"{what}: {counts}"


def test_a_cross_fade_never_shows_black(tmp_path):
    (tmp_path / "show.toml").write_text(
        'time = 2\ncaptions = false\nscenes = ["newton", "lyapunov"]'
    )
    with running(tmp_path / "show.toml", speed=2, fps=60) as (loop, runner):
        run_until(loop, lambda: loop.state.camera)
        levels = []
        while runner.changes < 4:
            loop.frame()
            levels.append(loop.pixels().mean())
    assert min(levels) > 40


def test_a_scene_that_fails_is_logged_and_skipped(show, home, monkeypatch):
    monkeypatch.setattr(Tree, "figure", lambda *_: 1 / 0)
    with running(show, speed=200) as (loop, _):
        names = names_shown(loop, 9)
    assert names == [name for name in LIGHT * 2 if name != "tree"][:9]
    assert "tree is skipped: ZeroDivisionError" in (home / "show.log").read_text()


def test_an_edit_is_taken_up_and_a_broken_one_keeps_the_old_show(show, home):
    with running(show, speed=100) as (loop, _):
        show.write_text('scenes = ["fern", "frn"]')
        run_until(loop, lambda: "old show goes on" in (home / "show.log").read_text())
        assert set(names_shown(loop, 3)) <= set(LIGHT)
        show.write_text('scenes = ["koch"]')
        run_until(loop, lambda: loop.state.entry.name == "koch")


def test_the_log_rotates(show, home, monkeypatch):
    monkeypatch.setattr("visualiser.live.exhibition.LOG_BYTES", 100)
    with running(show, speed=2000) as (loop, _):
        names_shown(loop, 12)
    assert sorted(path.name for path in home.iterdir()) == [
        "show.log",
        *(f"show.log.{n}" for n in (1, 2, 3)),
    ]


def test_a_visitor_takes_over_with_a_hint_and_the_show_returns(show):
    with running(show, speed=10) as (loop, runner):
        run_until(loop, lambda: loop.state.camera)
        send(loop, "left")
        assert "Arrows move" in loop.state.notice[0]
        send(loop, "tab", "space")
        assert loop.state.paused
        left_at = loop.state.now
        run_until(loop, lambda: runner.changes == 2)
        assert loop.state.now - left_at > 1.8
        assert loop.state.panel is None and not loop.state.paused and loop.state.pointer_hidden


def test_a_kiosks_visitor_can_neither_quit_nor_touch_a_file(show, tmp_path, home):
    with running(show, kiosk=True, output_dir=tmp_path) as (loop, _):
        run_until(loop, lambda: loop.state.camera)
        scene = loop.state.scene
        send(
            loop,
            "s",
            "ctrl+s",
            "r",
            "ctrl+1",
            "ctrl+v",
            "f",
            "g",
            "escape",
            "escape",
            Close(),
            Drop(show),
        )
        assert not loop.state.quitting and loop.state.scene == scene
        send(loop, "ctrl+alt+shift+q")
        assert loop.state.quitting
    assert list(tmp_path.iterdir()) == [show] and list(home.iterdir()) == [home / "show.log"]


def test_sigterm_ends_a_show_cleanly(show, home):
    with subprocess.Popen(
        command("show", show, "--headless", "--size=64x48", "--kiosk")
    ) as process:
        wait_for(
            lambda: (home / "show.log").exists() and "Showing" in (home / "show.log").read_text()
        )
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 0
    assert "The show ends" in (home / "show.log").read_text()


def test_after_30_days_motion_is_as_smooth_as_in_the_first_minute():
    def steps(start):
        state, seen = given(replace(opened("julia"), now=start, time=start), Key("+", True)), []
        for _ in range(90):
            state = waited(state, 1 / 60)
            seen.append([state.camera.depth, state.instant.fractal.parameters["t"]])
        return np.diff(seen, axis=0)

    assert steps(30 * 86_400 + 1.0) == pytest.approx(steps(1.0), rel=1e-5)


@pytest.mark.parametrize("scene", ["mandelbrot", "newton", "dla"])
def test_the_autopilot_dives_backs_out_of_dead_ends_and_never_leaves_the_screen_flat(
    renderer, scene
):
    longest, depths = longest_flat_spell(renderer, scene, seed=1, seconds=50)
    assert longest <= 3 and max(depths) > depths[0] + 1
    assert scene == "mandelbrot" or min(np.diff(depths)) < -0.05


def test_a_caption_without_spaces_is_wrapped_to_an_upright_screen():
    image = caption_image("x" * 60, "y" * 300, None, (360, 640))
    assert image.width <= 360 and image.height > 80


def test_osc_sets_parameters_and_calls_actions_but_drops_what_it_must(tmp_path):
    with headless_loop(scene_of("escape", julia=[0, 0]), osc="0", output_dir=tmp_path) as loop:
        remote = loop.services[-1]
        assert remote._socket.getsockname()[0] == "127.0.0.1"
        client = SimpleUDPClient("127.0.0.1", remote.port)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as raw:
            for rubbish in (
                b"",
                b"/",
                b"#bundle\0" + b"\xff" * 40,
                b"/set\0\0\0\0,f\0\0",
                bytes(5000),
            ):
                raw.sendto(rubbish, ("127.0.0.1", remote.port))
        for name in ("quit", "escape", "save-picture", "save-scene", "take", "nonsense"):
            client.send_message(f"/action/{name}", [])
        client.send_message("/set/colour/palette", "mine.map")
        client.send_message("/set/fractal/outline", float("nan"))
        client.send_message("/set/fractal/relief", 0.1)
        client.send_message("/set", ["fractal.julia.2", 0.25])
        client.send_message("/set/fractal/stripes", 7.2)
        client.send_message("/action/pause", 1.0)
        run_until(loop, lambda: loop.state.paused and loop.state.scene.fractal.stripes == 7)
        run_until(loop, lambda: loop.state.scene.fractal.julia == (0, 0.25))
        assert loop.state.scene == scene_of("escape", julia=[0, 0.25], relief=0.1, stripes=7)
        client.send_message("/scene/fern", [])
        run_until(loop, lambda: loop.state.entry.name == "fern")
        assert not loop.state.quitting
    assert not list(tmp_path.iterdir())
