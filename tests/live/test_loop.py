import json

import pytest

import visualiser
from tests.live.playing import playing
from tests.live.stalling import broken
from tests.making import read_png, run
from visualiser.fractals.escape import EscapeTime
from visualiser.live.input.events import Close, Key, Screenshot


@pytest.mark.slow
def test_a_script_drives_the_headless_loop_and_statistics_are_saved(opengl, tmp_path):
    lines = ["0 screenshot a.png", "1.1 hold + 0.6", "2 resize 120x200", "2.2 screenshot b.png"]
    (tmp_path / "script").write_text("\n".join(lines))
    options = ["--size", "200x120", "--script", "script", "--stats", "stats.json"]
    assert run("run", "mandelbrot", "--headless", *options, cwd=tmp_path).returncode == 0
    assert read_png(tmp_path / "a.png").shape[:2] == (120, 200)
    assert read_png(tmp_path / "b.png").shape[:2] == (200, 120)
    stats = json.loads((tmp_path / "stats.json").read_text())
    assert stats["frames"] > 2 and stats["first_frame_s"] > 0 and stats["peak_rss_mb"] > 50
    assert 0 < stats["p50_ms"] <= stats["p95_ms"] <= stats["max_ms"]


@pytest.mark.parametrize(
    ("at", "keys"),
    [(1, ["pagedown", "g"]), (1, ["pagedown", "m"]), (0, ["g"]), (1, ["pageup"])],
    ids=["gallery", "mutants", "gallery at once", "a scene that fails"],
)
def test_a_script_ends_with_its_screenshot_though_the_scene_has_no_picture(
    tmp_path, monkeypatch, at, keys
):
    script = [(at, Key(key, down)) for key in keys for down in (True, False)]
    script += [(1.5, Screenshot(tmp_path / "seen.png")), (2, Close())]
    if "pageup" in keys:
        monkeypatch.setattr(EscapeTime, "figure", broken)
    with playing("dla", (64, 48), ready=False, script=script, fps=10) as player:
        player.clock.patience = 0.01
        frame = player.loop.frame

        def counted():
            assert player.state.now < 60
            frame()

        player.loop.frame = counted
        player.loop.run()
        assert bool(player.take_failures()) == ("pageup" in keys)
    assert read_png(tmp_path / "seen.png").std() > 0


@pytest.mark.parametrize("name", ["fern", "dla", "plant"])
@pytest.mark.slow
def test_a_first_picture_comes_while_numba_is_still_compiling(name, monkeypatch):
    monkeypatch.setattr("visualiser.core.native.kernels.Kernel.ready", lambda self: False)
    monkeypatch.delattr("visualiser.core.native.kernels.Kernel.__call__")
    with playing(name, settings={"growth": 0.6, "seed": 99}) as player:
        player.hide_text()
        player.wait(0.1)
        assert player.pixels().max() > 100


def test_at_rest_the_loop_presents_nothing():
    with playing(visualiser.load("sunflower", set={"bookmark": 5})) as player:
        player.settle()
        flips = player.screen.flips
        player.wait(5)
        assert player.screen.flips == flips


def test_the_frame_rate_is_capped():
    with playing("julia", (32, 24), fps=25) as player:
        player.wait(0.1)  # the first frame waits for no other
        flips = player.screen.flips
        player.wait(2)
        assert player.screen.flips - flips == 50
