"""What the moving picture looks like, when a field costs more than a frame's time."""

import numpy as np
import pytest

import visualiser
from tests.live.playing import playing, still
from tests.making import await_kernels, difference, scene_of
from visualiser.core.runtime import memory
from visualiser.diagnostics.sharpness import sharpness_of
from visualiser.live.input.events import Key
from visualiser.rendering.fields.iteration import FieldIterator
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Quality, Shot

SIZE = (192, 108)
VALLEY = {"center": ["-0.743643887037158", "0.131825904205311"], "radius": "0.01"}


def slow_down(player, whole_frame):
    player.hide_text()
    player.screen.gpu.costs["iterate.frag"] = whole_frame / np.prod(SIZE)


def quality(player):
    renderer = Renderer(player.screen.gpu)
    scene, time = player.state.scene.given(), player.state.scene_time
    costs, player.screen.gpu.costs = player.screen.gpu.costs, {}
    now = player.clock.time
    found = sharpness_of(player.pixels(), lambda *form: renderer.pixels(Shot(scene, time, *form)))
    player.screen.gpu.costs = costs
    player.clock.time = now
    return found


@pytest.mark.parametrize("key", ["+", "-", "left", "q"])
def test_a_held_key_keeps_a_costly_field_sharp_smooth_and_in_its_colours(key):
    """Iterated afresh, a frame would have a third of the rows."""
    with playing(scene_of("escape", VALLEY, max_iterations=300), SIZE) as player:
        slow_down(player, 0.2)
        player.settle()
        player.at_once(Key(key, True))
        times = np.diff([state.now for state in player.frames(1.2)])
        rows, tint = quality(player)
    assert np.percentile(times, 95) < 0.0335
    assert rows > 0.55 * SIZE[1]
    assert tint < 5


def test_a_flight_that_speeds_up_is_planned_for():
    dive = {"time": 4, "ease": "in", "view.radius": "1e-4"}
    fractal = {"kind": "escape", "max_iterations": 300}
    scene = visualiser.load({"fractal": fractal, "view": VALLEY, "keyframes": [dive]})
    with playing(scene, SIZE) as player:
        slow_down(player, 0.05)
        player.wait(0.8)
        assert min(player.loop.view.picture.share for _ in player.frames(2)) > 0.55


def test_a_pan_iterates_little_more_than_what_comes_into_view(monkeypatch):
    with playing(scene_of("escape", VALLEY, max_iterations=300), SIZE) as player:
        slow_down(player, 0.2)
        player.settle()
        player.at_once(Key("left", True))
        start = player.wait(0.5).camera
        pixels = []
        monkeypatch.setattr(FieldIterator, "_learn", lambda *given: pixels.append(given[-1]))
        columns = abs(start.view_of(player.wait(1).camera.center)) / start.pixel
    assert 0.5 < sum(pixels) / (columns * SIZE[1]) < 2


@pytest.mark.parametrize("name", ["mandelbrot", "fern", "sunflower", "plant"])
def test_a_key_shows_within_two_frames_and_nothing_jumps_when_it_is_let_go(name):
    await_kernels()
    lighter = {"fractal.points": 2e6} if name == "fern" else {}
    with playing(still(name, growth=1, **lighter), SIZE) as player:
        slow_down(player, 0.1)
        player.settle()
        before = player.pixels()
        player.at_once(Key("+", True))
        player.at_once()
        assert difference(player.pixels(), before).max() > 2
        player.wait(0.4)
        player.at_once(Key("+", False))
        player.until(lambda: not player.loop.view.moving)
        moving = player.pixels()
        player.settle()
        assert abs(moving.mean(axis=(0, 1)) - player.pixels().mean(axis=(0, 1))).max() < 3


def test_colours_cycle_over_a_costly_field_without_iterating_it(monkeypatch):
    scene = visualiser.load(scene_of("escape", max_iterations=100), set={"colour.cycle": 0.3})
    with playing(scene, SIZE) as player:
        slow_down(player, 0.1)
        player.wait(1.5)
        monkeypatch.setattr(FieldIterator, "advance", None)
        player.wait(0.5)
        monkeypatch.undo()
        assert quality(player).tint < 3


@pytest.mark.parametrize("key", ["relief", "outline", "period"])
@pytest.mark.parametrize("camera", [{}, {"view.rotation": "2 t"}])
@pytest.mark.slow
def test_driven_shading_keeps_a_costly_fields_samples(key, camera):
    drive = {f"fractal.{key}": "30 + 20 sin(3 t)" if key == "period" else "0.5 + 0.5 sin(3 t)"}
    fractal = {"kind": "escape", "max_iterations": 300, "period": 30}
    scene = visualiser.load({"fractal": fractal, "view": VALLEY, "drive": drive | camera})
    with playing(scene, SIZE) as player:
        slow_down(player, 0.2)
        player.wait(2.6)
        rows, tint = quality(player)
    assert rows > 0.55 * SIZE[1]
    assert tint < 5


def test_buffers_stay_within_their_share_of_memory_on_any_screen(renderer):
    for screen in [(1280, 720), (3840, 2160), (7680, 4320)]:
        assert 16 * 5 * np.prod(renderer.buffers.room(screen)) <= memory.MAIN.buffers


def test_after_a_jump_the_first_rough_picture_replaces_one_that_does_not_cover_the_view():
    with playing(visualiser.load("mandelbrot", set={"bookmark": 9}), SIZE) as player:
        slow_down(player, 3)
        player.send("space")
        player.wait(2)
        player.send("space", "backspace")
        player.wait(1.5)
        view = player.loop.view.scene.own
        assert view.picture.camera.covers(view.camera) and not view.settled


def test_the_sparks_that_stand_in_for_a_kernel_do_not_flood_a_close_view(renderer, monkeypatch):
    monkeypatch.setattr("visualiser.fractals.ifs.is_ready", lambda *_: False)
    pixels = renderer.pixels(Shot(visualiser.load("fern-zoom"), 60, SIZE, quality=Quality(0.1)))
    assert pixels[..., :3].mean() < 40
