import json
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from tests.live.playing import headless_loop, run_until
from tests.making import difference, read_png, run
from visualiser.live.input.script import Script


@pytest.mark.parametrize("name", ["mandelbrot", "fern", "dla", "plant", "sunflower"])
def test_at_rest_the_screen_converges_to_the_rendered_frame_and_the_loop_idles(opengl, name):
    scene = visualiser.load(name, set={"title": "", "caption": "", "duration": 0.2, "growth": 0.7})
    scene = scene.pinned("view", scene.view)
    with headless_loop(scene) as loop:
        loop.state = loop.state.opening(loop.state.entry)  # the first showing has a hint on it
        run_until(loop, lambda: loop.idle and loop.state.showing == 1)
        shown = loop.pixels()
    assert difference(shown, visualiser.render(scene, size=(160, 120)).pixels).max() <= 1


def test_a_script_drives_the_headless_loop_and_statistics_are_saved(opengl, tmp_path):
    lines = ["1 screenshot a.png", "1.1 hold + 0.6", "2 resize 120x200", "2.2 screenshot b.png"]
    (tmp_path / "script").write_text("\n".join(lines))
    options = ["--size", "200x120", "--script", "script", "--stats", "stats.json"]
    assert run("run", "mandelbrot", "--headless", *options, cwd=tmp_path).returncode == 0
    assert read_png(tmp_path / "a.png").shape[:2] == (120, 200)
    assert read_png(tmp_path / "b.png").shape[:2] == (200, 120)
    stats = json.loads((tmp_path / "stats.json").read_text())
    assert stats["frames"] > 2 and stats["first_frame_s"] > 0 and stats["peak_rss_mb"] > 50
    assert 0 < stats["p50_ms"] <= stats["p95_ms"] <= stats["max_ms"]


@pytest.mark.parametrize("name", ["fern", "dla", "plant"])
def test_a_first_picture_comes_while_numba_is_still_compiling(opengl, name, monkeypatch):
    monkeypatch.setattr("visualiser.core.kernels.Kernel.ready", lambda self: False)
    monkeypatch.delattr("visualiser.core.kernels.Kernel.__call__")
    with headless_loop(name, settings={"growth": 0.6, "seed": 99}) as loop:
        run_until(loop, lambda: loop.state.shown_at is not None and loop.state.now > 0.3)
        assert loop.pixels().max() > 100


@pytest.mark.parametrize(("move", "shows"), [({"yaw": 40}, False), ({"rotation": 40}, True)])
def test_a_move_counts_as_a_frame_only_if_the_last_picture_can_show_it(opengl, move, shows):
    scene = visualiser.load("tetrahedron", set={"duration": 0.1})
    scene = scene.pinned("view", scene.view)
    with headless_loop(scene) as loop:
        run_until(loop, lambda: loop.idle)
        assert not loop.view.differs_from_screen()
        loop.view.camera = replace(loop.view.camera, **move)
        assert loop.view.differs_from_screen() == shows


def test_a_mistake_in_a_script_names_its_line(tmp_path):
    (tmp_path / "script").write_text("# Zoom.\n1 press spcae\n")
    with pytest.raises(visualiser.InputError, match=r"line 2.*Did you mean 'space'"):
        Script.read(tmp_path / "script")


@given(st.lists(st.sampled_from(["1", "nan", "hold", "move", "+", "#", "\n"]) | st.text()))
def test_any_script_is_read_or_refused(tmp_path_factory, words):
    path = tmp_path_factory.getbasetemp() / "any-script"
    path.write_text(" ".join(words), encoding="utf-8")
    with suppress(visualiser.InputError):
        assert 0 <= Script.read(path).end <= 2e9
