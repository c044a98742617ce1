import threading
from dataclasses import replace

import pytest

import visualiser
from tests.fractals.exact import misiurewicz_point
from tests.live.playing import playing, showing, still
from tests.live.stalling import Stall
from tests.making import scene_of
from visualiser.fractals.escape import EscapeTime
from visualiser.fractals.escape.perturbation.reference import ReferenceOrbit
from visualiser.live.input.events import Key, Resize, Setting
from visualiser.scene.files.saving import scene_text

DEEP = {"center": misiurewicz_point(60), "radius": "1e-40"}


@pytest.mark.parametrize("name", ["mandelbrot", "fern", "dla", "plant", "sunflower", "deep"])
def test_at_rest_the_screen_converges_to_the_rendered_frame(name):
    scene = scene_of("escape", DEEP) if name == "deep" else still(name, growth=0.7)
    with playing(scene) as player:
        player.hold("left", 0.1)
        player.settle()
        assert player.error().max() <= 1


@pytest.mark.parametrize("key", ["left", "up", "+", "-", "q"])
def test_while_a_picture_is_late_the_last_one_moves_with_the_camera(monkeypatch, key):
    with playing(scene_of("escape", relief=0, period=30)) as player:
        player.settle()
        player.clock.patience = 0
        with monkeypatch.context() as patch:
            patch.setattr(EscapeTime, "figure", Stall())
            before = player.pixels()
            player.hold(key, 0.15)
            player.wait(0.1)
        middle = (slice(30, 90), slice(40, 120))
        unmoved = abs(before.astype(int) - player.exact())[middle].mean()
        assert player.error()[middle].mean() < 0.4 * unmoved


@pytest.mark.parametrize(("move", "shows"), [({"yaw": 40}, False), ({"rotation": 40}, True)])
def test_a_move_counts_as_a_frame_only_if_the_last_picture_can_show_it(move, shows):
    with playing(still("tetrahedron", growth=0.6)) as player:
        player.settle()
        view = player.loop.view.scene.own
        assert not view.differs_from_screen()
        view.camera = replace(view.camera, **move)
        assert view.differs_from_screen() == shows


@pytest.mark.parametrize("turning", [False, True], ids=["still", "turning"])
def test_the_screen_follows_at_once_when_a_hopeless_view_is_left(monkeypatch, turning):
    step = {"time": 10, "ease": "step", "fractal.max_iterations": 16_000_000}
    step |= {"view.center": ["0.25", "0"], "view.radius": "1e-3000"}
    turn = [{"time": 1000, "view.rotation": 3600}] * turning
    scene = visualiser.load({"fractal": {"kind": "escape"}, "keyframes": [step, *turn]})
    stall = Stall()
    monkeypatch.setattr(ReferenceOrbit, "advance", stall)
    with playing(scene) as player:
        player.hide_text()
        player.clock.patience = 0.003
        player.send("end")
        player.until(stall.began.is_set)
        player.wait(2)
        player.clock.patience = 1
        player.at_once(Key("backspace", True), Key("p", True))
        player.loop.state = replace(player.state, notice=None)
        player.wait(0.03)
        assert player.error().mean() < 5
        assert stall.ended.wait(30)


def test_work_that_cannot_be_cancelled_holds_up_no_later_picture(monkeypatch):
    released = threading.Event()
    figure = EscapeTime.figure

    def stuck_at_power_3(self, *rest):
        if self.power == 3:
            released.wait(120)
        return figure(self, *rest)

    monkeypatch.setattr(EscapeTime, "figure", stuck_at_power_3)
    try:
        with playing(scene_of("escape")) as player:
            player.clock.patience = 0.02
            player.send(Setting({"fractal.power": 3.0}), Setting({"fractal.power": 4.0}))
            player.settle()
            assert player.error().max() <= 1
    finally:
        released.set()


@pytest.mark.parametrize("key", ["pagedown", "g", "backspace"])
def test_a_picture_that_is_no_longer_wanted_is_given_up(monkeypatch, key):
    with playing("julia") as player:
        stall = Stall()
        player.clock.patience = 0
        with monkeypatch.context() as patch:
            patch.setattr(EscapeTime, "figure", stall)
            player.until(stall.began.is_set)
        player.at_once(Key(key, True))
        assert stall.ended.wait(30)


def test_a_scene_that_has_become_slow_is_still_drawn_while_a_value_is_dragged():
    with playing(scene_of("escape"), (64, 48)) as player:
        player.screen.gpu.costs["iterate.frag"] = 5e-5
        pictures = set()
        for step in range(120):
            player.at_once(Setting({"fractal.relief": step / 120}))
            pictures.add(player.loop.view.picture)
    assert len(pictures) > 3


def test_thumbnails_of_deep_scenes_leave_the_windows_reference_alone(tmp_path, monkeypatch):
    def deep(decades):
        return scene_of("escape", {"center": misiurewicz_point(decades), "radius": f"1e-{decades}"})

    for decades in (20, 21, 22, 23):
        (tmp_path / f"{decades}.toml").write_text(scene_text(deep(decades)))
    begun = []
    begin = ReferenceOrbit.__init__

    def noted(self, spec, *rest):
        begun.append(spec.c)
        begin(self, spec, *rest)

    monkeypatch.setattr(ReferenceOrbit, "__init__", noted)
    (tmp_path / "show.toml").write_text('scenes = ["20.toml", "21.toml", "22.toml", "23.toml"]')
    with showing(tmp_path / "show.toml", speed=0, kiosk=True) as player:
        player.send("g")
        player.await_thumbnails()
        assert len(set(begun)) == 4
        player.send("escape", "p")
        player.until(lambda: player.loop.idle)
    assert len(begun) == 4


def test_what_a_resize_has_dropped_is_freed():
    with playing("sunflower") as player:
        player.send("h", Resize((100, 80)), "h")
        assert not player.screen.gpu.context.objects


def test_what_is_dropped_while_the_picture_rests_is_freed():
    with playing(still("sunflower")) as player:
        player.settle()
        player.screen.gpu.surface((8, 8))
        assert player.screen.gpu.context.objects
        player.send("h")
        assert not player.screen.gpu.context.objects
