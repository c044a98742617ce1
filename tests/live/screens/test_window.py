import ctypes
import os
import signal
import subprocess
import sys
import textwrap
from importlib import import_module

import numpy as np
import pytest

import visualiser
from tests.live.desktop import SCREEN, bare_desktop, open_desktop, wait_for, wayland_desktop
from tests.live.layered import FIELD, LABEL, TREE, layered
from tests.making import ROOT, await_kernels, command, difference, read_png, run
from tests.needs import need_programs
from visualiser.live.screens import sdl_calls
from visualiser.rendering.shot import Shot
from visualiser.scene.files.saving import scene_text

QUIET = ["--size", "480x320", "--speed", "0", "--set", 'title="Still"', "--set", 'caption=""']


@pytest.fixture(scope="module")
def desktop():
    with open_desktop() as desktop:
        yield desktop


@pytest.mark.slow
def test_a_real_window_follows_the_keyboard_and_the_mouse(desktop):
    with desktop.visualiser("mandelbrot", *QUIET) as process:
        desktop.xdotool("key", "Next")
        wait_for(lambda: "Still" not in desktop.title)
        desktop.xdotool("key", "Prior", "sleep", 7.5)  # until the title has faded
        home = desktop.at_rest()
        desktop.point_at(200, 100)
        for gesture in (
            ["keydown", "Left", "sleep", 0.3, "keyup", "Left"],
            ["click", "--repeat", 4, 4],
            ["mousedown", 1, "mousemove_relative", 60, 40, "mouseup", 1],
            ["key", "e", "key", "e"],
        ):
            desktop.xdotool(*gesture)
            desktop.wait_to_leave(home)
            desktop.at_rest()
            desktop.xdotool("key", "Home")
            wait_for(lambda: difference(desktop.screenshot(), home).mean() < 0.05)
        desktop.xdotool("key", "h")
        desktop.wait_to_leave(home)
        desktop.xdotool("key", "Escape", "key", "f")
        wait_for(lambda: desktop.size == SCREEN)
        wait_for(lambda: desktop.screenshot()[[0, -1], [0, -1]].max(axis=1).min() > 0)
        desktop.xdotool("key", "f")
        wait_for(lambda: desktop.size == (480, 320))
        desktop.xdotool("key", "Escape")
        assert process.wait(30) == 0


@pytest.mark.slow
def test_a_real_window_shows_layers_exactly_and_its_mouse_drags_a_box(desktop, renderer, tmp_path):
    def shows(scene):
        exact = renderer.pixels(Shot(scene, 0, SCREEN, 2))
        return wait_for(
            lambda: desktop.size == SCREEN and difference(desktop.screenshot(), exact).max() <= 2
        )

    corner = {"box": [0.5, 0.5, 0.75, 0.75], "blend": "screen", "colour.background": "navy"}
    scene = layered(TREE | corner, FIELD | {"mask": "label"}, LABEL, bookmark=0, title="Layers")
    (tmp_path / "layers.toml").write_text(scene_text(scene))
    with desktop.visualiser(tmp_path / "layers.toml", "--fullscreen"):
        assert shows(scene)
        desktop.xdotool("key", "F3", "mousemove", 500, 375, "sleep", 0.5, "mousedown", 1)
        desktop.xdotool("mousemove", 600, 225, "sleep", 0.2, "mouseup", 1, "key", "F3")
        assert shows(scene.pinned("layers.tree.box", (0.625, 0.25, 0.875, 0.5)))


@pytest.mark.parametrize("way", ["close", "ctrl-c"])
@pytest.mark.slow
def test_closing_the_window_or_ctrl_c_ends_the_tour_cleanly(desktop, way):
    with desktop.visualiser("--size", "320x200") as process:
        if way == "close":
            desktop.xdotool("key", "alt+F4")
        else:
            process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=30)[1]
        assert process.returncode == 0


@pytest.mark.slow
def test_an_explorer_edits_saves_copies_and_resumes_in_a_real_window(desktop, tmp_path, home):
    options = ["--size", "780x520", "--output-dir", tmp_path]
    with desktop.visualiser("mandelbrot", "--speed", "0", *options) as process:
        desktop.xdotool("key", "Tab", "sleep", 1, "key", "Return", "sleep", 0.5, "key", "ctrl+a")
        desktop.xdotool("type", "--delay", 40, "z^3 + c")
        desktop.xdotool("sleep", 0.5, "key", "Return", "sleep", 0.5, "key", "Down", "Down", "Tab")
        desktop.point_at(500, 200)
        desktop.xdotool(
            "key", "j", "sleep", 0.3, "key", "Return", "sleep", 0.5, "key", "ctrl+c", "ctrl+2"
        )
        desktop.xdotool("key", "g", "sleep", 0.5, "type", "--delay", 40, "barnsley")
        desktop.xdotool("sleep", 0.3, "key", "Return")
        wait_for(lambda: "fern" in desktop.title)
        desktop.xdotool("key", "ctrl+v", "sleep", 0.5, "key", "s")
        wait_for(lambda: list(tmp_path.glob("*.png")))
        desktop.xdotool("key", "Escape")
        assert process.wait(30) == 0
    saved = visualiser.load(next(tmp_path.glob("*.png")))
    assert saved.fractal.formula == "z^3 + c" and saved.fractal.julia[1] > 0
    assert saved.fractal == visualiser.load(home / "slots" / "2.toml").fractal
    assert saved == visualiser.load(home / "last.toml")


@pytest.mark.parametrize("layout", ["de", "fr"])
@pytest.mark.slow
def test_the_default_keys_work_on_other_layouts(desktop, tmp_path, home, layout):
    need_programs("setxkbmap")
    desktop.start(["setxkbmap", layout]).wait()
    try:
        with desktop.visualiser("julia", *QUIET) as process:
            keys = ["plus", "plus", "plus", "minus", "period", "period", "comma"]
            desktop.xdotool("sleep", 0.5, "key", *keys, "sleep", 1.5)
            desktop.xdotool("key", "p", "ctrl+z", "ctrl+7", "sleep", 0.3, "key", "Escape")
            assert process.wait(30) == 0
    finally:
        desktop.start(["setxkbmap", "us"]).wait()
    stored = visualiser.load(home / "slots" / "7.toml")
    assert (stored.bookmark, stored.colour.palette) == (pytest.approx(0.9), "orchid")
    assert stored.view.radius < 1.05


@pytest.mark.slow
def test_a_draft_that_is_copied_straight_to_a_window_is_the_picture(desktop, tmp_path):
    await_kernels()
    (tmp_path / "script").write_text("2.5 screenshot moving.png\n2.6 quit")
    words = command("run", "sunflower", "--size", "320x240", "--script", tmp_path / "script")
    assert desktop.start(words).wait(60) == 0
    finished = visualiser.render(tmp_path / "moving.png", size=(320, 240), samples=1).pixels
    assert difference(read_png(tmp_path / "moving.png"), finished)[60:180].mean() < 0.7


@pytest.mark.slow
def test_pictures_and_windows_may_come_in_any_order(desktop):
    program = """
        import visualiser
        def picture(): return visualiser.render("julia", size=(32, 24)).pixels
        first = picture()
        for headless in (False, True, False):
            visualiser.explore("julia", size=(64, 48), headless=headless, quit_after=0.1)
            assert (picture() == first).all()
    """
    assert desktop.start([sys.executable, "-c", textwrap.dedent(program)]).wait(60) == 0


def test_a_window_follows_a_change_of_pixel_density(desktop):
    program = """
        import pygame
        from visualiser.live.input.events import Pointer, Resize
        from visualiser.live.screens import window
        with window.open_window((100, 80)) as screen:
            screen.events(0)
            window.sdl_calls.drawable_size = lambda: (200, 160)
            pygame.event.post(pygame.Event(pygame.MOUSEMOTION, pos=(10, 20), touch=False))
            assert {Resize((200, 160)), Pointer(21, 41)} <= set(screen.events(0))
            assert screen.size == (200, 160)
    """
    assert desktop.start([sys.executable, "-c", textwrap.dedent(program)]).wait(60) == 0


@pytest.mark.slow
def test_a_window_on_wayland_has_all_the_pixels_of_a_dense_display(opengl, tmp_path):
    (tmp_path / "script").write_text("0 press space\n0 press end\n1.5 screenshot a.png\n1.6 quit")
    with wayland_desktop(scale=2) as env:
        words = ["julia", "--size=120x90", "--set", 'caption=""', "--script", tmp_path / "script"]
        done = run("run", *words, env=env)
    assert done.returncode == 0, done.stderr
    finished = visualiser.render(tmp_path / "a.png", size=(240, 180)).pixels
    assert difference(read_png(tmp_path / "a.png"), finished)[60:120].mean() < 4


@pytest.mark.slow
def test_a_kiosk_keeps_the_screen_from_the_desktops_own_keys(desktop):
    words = ["mandelbrot", "--kiosk", "--fullscreen", "--speed=0", "--samples=1"]
    with desktop.visualiser(*words) as process:
        wait_for(lambda: desktop.size == SCREEN)
        desktop.xdotool("sleep", 0.5, "key", "super+d", "alt+F4", "ctrl+alt+Right", "sleep", 0.5)
        assert desktop.xdotool("get_desktop") == "0" and desktop.window_of(process)
        desktop.xdotool("windowminimize", desktop.window, "sleep", 0.3)
        wait_for(lambda: desktop.xdotool("getwindowfocus") == desktop.window_of(process) != "")
        desktop.xdotool("key", "ctrl+alt+shift+q")
        assert process.wait(30) == 0


def test_sdl_is_asked_for_gamepads_without_focus_and_for_all_of_windows_pixels():
    sdl = sdl_calls._sdl()
    sdl.SDL_GetHint.restype = ctypes.c_char_p
    import_module("visualiser.live.screens.window")
    assert sdl.SDL_GetHint(b"SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS") == b"1"
    assert sdl.SDL_GetHint(b"SDL_WINDOWS_DPI_AWARENESS") == b"permonitorv2"


@pytest.mark.slow
def test_the_screen_is_filled_and_left_with_no_window_manager():
    words = ["mandelbrot", "--fullscreen", "--size=300x200", "--speed=0", "--samples=1"]
    with bare_desktop() as desktop, desktop.visualiser(*words):
        wait_for(lambda: desktop.screenshot()[:: SCREEN[1] - 1, :: SCREEN[0] - 1].any(axis=2).all())
        assert desktop.size == SCREEN
        desktop.xdotool("windowfocus", desktop.window, "key", "f")
        wait_for(lambda: desktop.size == (300, 200))


FIRST_FRAMES = """
import sys, numpy
from PIL import ImageGrab
from visualiser.cli import main
from visualiser.live.screens.window import Window
flip = Window.flip
shots = []

def flip_and_look(window):
    flip(window)
    window.gpu.finish()
    shots.append((window.size, ImageGrab.grab().reduce(8)))

Window.flip = flip_and_look
try:
    main(sys.argv[2:])
finally:
    numpy.save(sys.argv[1], [shot for size, shot in shots if size == (800, 600)][0])
"""


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["--fullscreen", "--script=keys.txt"])
@pytest.mark.parametrize("kind", [bare_desktop, open_desktop])
def test_the_first_frame_on_the_full_screen_fills_it(tmp_path, kind, flag):
    (tmp_path / "keys.txt").write_text("1.5 press f")
    words = ["mandelbrot", flag, "--size=300x225", "--speed=0", "--samples=1", "--quit-after=3"]
    with kind() as desktop:
        script = [sys.executable, "-c", FIRST_FRAMES, "first.npy", *words]
        environment = os.environ | {"DISPLAY": desktop.display, "PYTHONPATH": str(ROOT)}
        subprocess.run(script, cwd=tmp_path, env=environment, check=True)
    right = visualiser.render("mandelbrot", 0, (100, 75)).pixels
    assert difference(np.load(tmp_path / "first.npy"), right)[:55].mean() < 8
