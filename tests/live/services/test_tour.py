from tests.live.playing import playing


def test_a_tour_moves_on_by_itself_but_not_while_somebody_steers():
    with playing(None, (16, 12), fps=1) as player:
        player.send("left")
        assert player.wait(40).index == 0
        assert player.wait(10).index == 1
        assert player.wait(25).index == 2
