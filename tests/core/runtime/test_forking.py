import subprocess
import sys

import pytest

from tests.making import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="forks")]

DRAWING = """
import multiprocessing, sys, visualiser

def draw(name):
    return visualiser.render(name, size=(64, 36)).pixels.tobytes()

def in_children(*names):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        return pool.map_async(draw, names).get(100)
"""


def ran(script, *arguments):
    words = [sys.executable, "-c", DRAWING + script, *arguments]
    return subprocess.run(words, capture_output=True, text=True, cwd=ROOT)


def test_a_process_that_has_drawn_may_fork_and_both_draw_on(opengl):
    done = ran("""
names = ["mandelbrot", "flame", "fern", "plant"]
own = [draw(name) for name in names]
print(in_children(*names, "sunflower")[:-1] == own == [draw(name) for name in names])
""")
    assert done.stdout == "True\n", done.stderr


def test_a_child_that_is_forked_in_the_middle_of_a_film_says_why_it_cannot_draw(opengl, tmp_path):
    fork = "lambda done, total: done == 1 and in_children('julia')"
    done = ran(f"visualiser.record('koch', sys.argv[1], size=(16, 16), progress={fork})", tmp_path)
    assert "was forked while its parent was drawing" in done.stderr
