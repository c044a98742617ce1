import math

import numpy as np
import pytest

import visualiser
from tests.live.fakes import FakeClock
from tests.live.playing import playing
from visualiser.core import clock
from visualiser.live.display.live_view import LiveView
from visualiser.live.pacing.quality import PictureQuality, QualityController
from visualiser.live.pacing.resolution import Resolution
from visualiser.live.services.service import Service
from visualiser.rendering.cpu_renderer import CpuRenderer
from visualiser.rendering.renderer import Renderer


def frame_times(player, seconds):
    return np.diff([state.now for state in player.frames(seconds)])


def test_drafts_shrink_when_they_come_late_and_grow_again():
    with playing("julia", (640, 640), samples=1) as player:
        view = player.loop.view
        player.screen.gpu.costs["iterate.frag"] = 0.05 / 640**2
        player.wait(0.8)
        assert min(view.picture.camera.size) < 540
        assert frame_times(player, 0.2).max() < 0.034
        player.screen.gpu.costs.clear()
        player.until(lambda: min(view.picture.camera.size) == 640 or player.state.now > 4)
        assert min(view.picture.camera.size) == 640


DIVE = {
    "fractal": {"kind": "escape", "max_iterations": 60},
    "view": {"center": [-0.75, 0.1], "radius": 1},
    "keyframes": [{"time": 7, "view.radius": 1e-13}],
}


@pytest.mark.parametrize("scene", ["julia", DIVE], ids=["morph", "zoom"])
@pytest.mark.slow
def test_min_rows_keeps_the_rows_and_gives_up_frames_only_while_it_must(scene):
    def played(player, seconds):
        view = player.loop.view.scene.own
        player.wait(seconds)
        rows = 100 * min(view.picture.detail_in(view.camera) for _ in player.frames(0.4))
        return rows, np.median(frame_times(player, 0.3))

    found = []
    for min_rows in (None, 80):
        with playing(visualiser.load(scene), (100, 100), samples=1, min_rows=min_rows) as player:
            player.screen.gpu.costs["iterate.frag"] = 0.17 / 100**2
            found.append(played(player, 4))
            player.screen.gpu.costs.clear()
            assert played(player, 0.5)[1] < 0.034
    (usual_rows, usual_frame), (rows, frame) = found
    assert usual_rows < 60 and usual_frame < 0.036
    assert rows > 72 and 0.05 < frame < 0.3


def test_a_screen_that_is_too_large_is_presented_smaller_until_it_rests(monkeypatch):
    monkeypatch.setattr(CpuRenderer, "is_ready", lambda *_: False)  # its drafts need no final pass
    monkeypatch.setattr(LiveView, "awaits_kernels", False)
    with playing("sunflower", (900, 900), samples=1) as player:
        player.hide_text()
        player.screen.gpu.costs["present.frag"] = 0.04 / 900**2
        player.wait(0.4)
        assert frame_times(player, 0.2).max() < 0.025
        player.send("space")
        player.settle()
        assert (player.pixels() == player.exact(samples=1)).all()


def seconds_given(*pictures):
    """To pictures with these weights and needs, in a frame at 30 a second, once it is steady."""
    with FakeClock().installed():
        controller = QualityController()
        turns = [(PictureQuality(controller, weight), need) for weight, need in pictures]
        for _ in range(5):
            controller.begin_frame(1 / 30)
            taken = []
            for picture, need in turns:
                with controller.turn_of(picture) as budget:
                    taken.append(min(budget.usual, need))
                    clock.sleep(taken[-1])
    return np.array(taken) / (0.9 / 30 - controller.presenting.seconds)


def test_pictures_that_could_use_any_time_share_a_frame_by_their_weights():
    assert seconds_given((1, 1), (2, 1), (1, 1)) == pytest.approx([0.25, 0.5, 0.25])


@pytest.mark.parametrize("order", [1, -1])
def test_what_one_picture_does_not_need_goes_to_the_other(order):
    cheap, costly = seconds_given(*[(1, 0.0025), (1, 1)][::order])[::order]
    assert cheap == pytest.approx(0.1) and 0.87 < costly <= 0.9 + 1e-9


def test_two_fields_that_morph_in_one_frame_fill_it_and_are_equally_sharp():
    size = (256, 144)
    scene = visualiser.load("julia")
    with playing(scene, size, samples=1) as player:
        gpu = player.screen.gpu
        gpu.costs["iterate.frag"] = 0.04 / math.prod(size)
        other = LiveView(Renderer(gpu), 1, PictureQuality(player.loop.presenter.quality))
        beside = Service()
        beside.update = lambda state: other.update(scene, state.time, size, state.now) or state
        player.loop.services = [*player.loop.services, beside]
        player.wait(1.5)
        median, late = np.percentile(frame_times(player, 1), [50, 95])
        assert median > 0.024 and late < 0.0335
        assert other.picture.share == pytest.approx(player.loop.view.picture.share, rel=0.3)


def test_a_resolution_holds_still_under_a_noisy_cost_and_keeps_its_fewest_rows():
    resolution = Resolution(step=0.84, fewest_rows=600)
    size = (3840, 2160)
    shares = []
    for noise in np.random.default_rng(1).uniform(0.95, 1.05, 200):
        resolution.learn(0.05 * noise, math.prod(size))
        shares.append(resolution.within(0.02, size))
    assert set(shares[20:]) == {0.84**3}  # the largest step within the root of 2 / 5
    assert 600 <= 2160 * resolution.within(1e-6, size) < 600 / 0.84
