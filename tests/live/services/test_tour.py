import pytest

from tests.live.playing import playing
from visualiser.live.input.events import Setting, Wheel


def test_a_tour_moves_on_by_itself_but_not_while_somebody_steers():
    with playing(None, (16, 12), fps=1) as player:
        player.send("left")
        assert player.wait(40).index == 0
        assert player.wait(10).index == 1
        assert player.wait(25).index == 2


@pytest.mark.parametrize(
    "work",
    [
        [Setting({"fractal.relief": 0.123})],
        ["p"],
        ["left", "k", "escape"],
        ["ctrl+1", "1"],
        ["end", Wheel(16)],
    ],
    ids=["a value", "a palette", "a keyframe", "a slot's scene", "a deep place"],
)
def test_a_tour_never_replaces_the_users_work(work):
    with playing(None, (16, 12), fps=1) as player:
        player.send(*work)
        scene = player.wait(5).scene
        assert player.wait(60).scene == scene
        player.send("pagedown")
        assert player.wait(50).index == 2


def test_a_kiosks_tour_moves_on_from_what_a_visitor_has_left():
    with playing(None, (16, 12), fps=1, kiosk=True) as player:
        player.send("p")
        assert player.wait(50).index == 1
