from tests.live.playing import playing
from visualiser.live.input.events import Pointer


def test_enter_leads_into_the_julia_set_under_the_pointer_and_back():
    with playing("mandelbrot") as player:
        outside = player.send(Pointer(100, 40), "j", "space")
        assert player.send("return").scene.fractal.julia == outside.aimed_point
        back = player.send("return")
    assert back.scene == outside.scene and back.paused
