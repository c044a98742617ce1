import numpy as np

from tests.live.playing import playing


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


def test_a_screen_that_is_too_large_is_presented_smaller_until_it_rests():
    with playing("sunflower", (900, 900), samples=1) as player:
        player.hide_text()
        player.screen.gpu.costs["present.frag"] = 0.04 / 900**2
        player.wait(0.4)
        assert frame_times(player, 0.2).max() < 0.025
        player.send("space")
        player.settle()
        assert (player.pixels() == player.exact(samples=1)).all()
