import signal

import pytest

from tests.live.desktop import SCREEN, open_desktop, wait_for
from tests.making import difference

QUIET = ["--size", "480x320", "--speed", "0", "--set", 'title="Still"', "--set", 'caption=""']


@pytest.fixture(scope="module")
def desktop():
    with open_desktop() as desktop:
        yield desktop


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


@pytest.mark.parametrize("way", ["close", "ctrl-c"])
def test_closing_the_window_or_ctrl_c_ends_the_tour_cleanly(desktop, way):
    with desktop.visualiser("--size", "320x200") as process:
        if way == "close":
            desktop.xdotool("key", "alt+F4")
        else:
            process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=30)[1]
        assert process.returncode == 0
