"""There is no card here, so the real loop plays on a model of one."""

import numpy as np
import pytest

from tests.live.playing import playing

SIZE = (128, 72)


def watch(player, whole_frame, seconds):
    """On a card that takes so long for one sample of every pixel. Gives each frame's time, in
    refreshes, and its picture."""
    player.hide_text()
    player.screen.gpu.costs["iterate.frag"] = whole_frame / np.prod(player.state.size)
    player.wait(0.7)
    times, pictures = zip(
        *((state.now, player.loop.view.picture) for state in player.frames(seconds)), strict=True
    )
    return np.diff(times) * player.screen.refresh_rate, pictures


@pytest.mark.parametrize("rate", [60, 144])
@pytest.mark.parametrize("name", ["julia", "mandelbrot", "deep-zoom"])
@pytest.mark.slow
def test_a_fast_card_draws_the_finished_frame_at_every_refresh(name, rate):
    with playing(name, SIZE, rate=rate) as player:
        refreshes, pictures = watch(player, 0.0003, 0.2)
        assert refreshes == pytest.approx(1)
        assert len(set(pictures)) == len(pictures)
        assert player.error().max() <= 1
        assert (
            player.loop.presenter.quality.presenting.seconds < 0.001
        )  # the wait for the screen is no work


@pytest.mark.parametrize("rate", [60, 144])
@pytest.mark.parametrize("name", ["julia", "deep-zoom"])
@pytest.mark.slow
def test_a_slow_card_keeps_thirty_frames_a_second_in_step_with_the_screen(name, rate):
    with playing(name, (384, 216), rate=rate) as player:
        refreshes, pictures = watch(player, 0.06, 0.6)
        assert refreshes == pytest.approx(np.rint(refreshes))
        assert np.percentile(refreshes, 90) / rate < 0.0335
        assert len(set(pictures)) > 0.6 * 28
        assert np.median([picture.share for picture in pictures]) > 0.15


def test_a_card_that_has_become_too_slow_for_finished_frames_goes_back_to_drafts():
    with playing("julia", SIZE, rate=60) as player:
        assert watch(player, 0.0003, 0.1)[1][-1].exact
        refreshes, pictures = watch(player, 0.007, 0.3)
        assert np.median(refreshes) == pytest.approx(1)
        assert np.median([picture.share for picture in pictures]) == 1


def test_a_slower_rate_that_was_asked_for_is_kept_to():
    with playing("julia", SIZE, rate=120, fps=30) as player:
        assert watch(player, 0.0003, 0.3)[0] == pytest.approx(4)
