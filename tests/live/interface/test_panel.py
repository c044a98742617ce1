from tests.live.playing import playing
from tests.making import scene_of
from visualiser.live.actions.panel_rows import dials
from visualiser.live.input.events import Key, Pointer, Text


def test_a_formula_is_typed_into_the_panel_and_a_mistake_keeps_the_last_good_one():
    with playing("mandelbrot", (640, 400), speed=0, samples=1) as player:
        row = [dial.key for dial in dials(player.state)].index("fractal.formula")
        player.send("tab", *["down"] * row, "return", "ctrl+a", Text("z^3 + c"), "s")
        player.until(lambda: player.state.scene.fractal.formula == "z^3 + c")
        player.send(Text(" + sni(z)"), "return")
        state = player.until(lambda: "Did you mean 'sin'" in player.state.panel.fault)
    assert state.scene.fractal.formula == "z^3 + c" and state.notice is None


def test_walking_through_the_panel_rounds_no_value():
    settings = {"fractal.relief": 0.1234567890123456}
    with playing("deep-zoom", (320, 200), settings=settings, speed=0, samples=1) as player:
        scene = player.send("tab").scene
        for dial in dials(player.state):
            player.send(*["return", "escape"] * dial.is_number, "down")
        assert player.state.scene == scene


def test_the_mouse_drags_a_number_and_a_double_click_types_into_it():
    down = Key("mouse-left", True)
    up = Key("mouse-left", False)
    with playing(scene_of("pythagoras", generations=3), (800, 600), speed=0, samples=1) as player:
        player.send("tab", Pointer(650, 63), down, Pointer(670, 63), Pointer(690, 63), up)
        dragged = player.state.scene.fractal.angle
        assert 50 < dragged < 70
        assert player.send(down, up, down, up, Pointer(690, 64)).scene.fractal.angle == dragged
        player.send(Pointer(690, 63), Text("33.3"), "return")
        assert player.wait(1).scene.fractal.angle == 33.3
