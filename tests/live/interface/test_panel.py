import pytest

import visualiser
from tests.live.playing import playing, still
from tests.making import ROOT, difference, scene_of
from visualiser.live.actions.panel_rows import editables
from visualiser.live.actions.table import ACTIONS
from visualiser.live.input.events import Finger, FocusLost, Key, Pointer, Screenshot, Text
from visualiser.live.input.script import Script
from visualiser.live.interface.fault_marks import place_of_fault
from visualiser.rendering.shot import Shot
from visualiser.scene.editing.editables import editables_of


def test_a_formula_is_typed_into_the_panel_and_a_mistake_keeps_the_last_good_one():
    with playing("mandelbrot", (640, 400), speed=0, samples=1) as player:
        row = [editable.key for editable in editables(player.state)].index("fractal.formula")
        player.send("tab", *["down"] * row, "return", "ctrl+a", Text("z^3 + c"), "s")
        player.until(lambda: player.state.scene.fractal.formula == "z^3 + c")
        player.send(Text(" + sni(z)"), "return")
        state = player.until(lambda: "Did you mean 'sin'" in player.state.panel.fault)
    assert state.scene.fractal.formula == "z^3 + c" and state.notice is None


def test_walking_through_the_panel_rounds_no_value():
    settings = {"fractal.relief": 0.1234567890123456}
    with playing("deep-zoom", (320, 200), settings=settings, speed=0, samples=1) as player:
        scene = player.send("tab").scene
        for editable in editables(player.state):
            player.send(*["return", "escape"] * editable.is_number, "down")
        assert player.state.scene == scene


def test_the_mouse_drags_a_number_and_a_double_click_types_into_it():
    down = Key("mouse-left", True)
    up = Key("mouse-left", False)
    with playing(scene_of("pythagoras", generations=3), (800, 600), speed=0, samples=1) as player:
        player.send("tab", Pointer(650, 42), down, Pointer(670, 42), Pointer(690, 42), up)
        dragged = player.state.scene.fractal.angle
        assert 50 < dragged < 70
        assert player.send(down, up, down, up, Pointer(690, 43)).scene.fractal.angle == dragged
        player.send(Pointer(690, 42), Text("33.3"), "return")
        assert player.wait(1).scene.fractal.angle == 33.3


def test_the_picture_is_centred_in_what_the_panel_leaves():
    with playing(still("sunflower", growth=1), (480, 270)) as player:
        width = player.send("tab").picture_size[0]
        player.settle()
        assert (
            200 < width < 400 and difference(player.pixels()[:, :width], player.exact()).max() <= 1
        )


def test_rows_that_do_nothing_are_left_out_and_the_row_is_remembered():
    with playing("mandelbrot", (64, 48), speed=0) as player:
        keys = [editable.key for editable in editables(player.send("tab", "down", "tab", "tab"))]
        assert keys[:3] == ["fractal.formula", "fractal.colour_by", "colour.palette"]
        assert player.state.panel.row == 1 and "fractal.stripes" not in keys
        assert "fractal.stripes" in [
            editable.key for editable in editables(player.send("right", "right"))
        ]


@pytest.mark.parametrize("name", ["mandelbrot", "formula", "newton", "koch", "plant", "pascal"])
def test_what_the_panel_leaves_out_changes_no_pixel(renderer, name):
    scene = visualiser.load(name)
    idle = scene.fractal.idle()
    hidden = [
        editable
        for editable in editables_of(scene, 9)
        if editable.key.removeprefix("fractal.") in idle
    ]
    nudged = visualiser.load(scene, set={editable.key: editable.nudged(2) for editable in hidden})
    first, second = (renderer.pixels(Shot(each, 9, (48, 32))) for each in (scene, nudged))
    assert nudged != scene and (first == second).all()


@pytest.mark.parametrize(
    ("kind", "key", "text", "place"),
    [
        ("escape", "formula", "z^2 + sni(c)", (0, 6, 9)),
        ("steps", "step", "a = z\n  z = a + a + qq", (1, 14, 16)),
        ("lsystem", "rules", "F -> FF\nX(a) -> F(a + bee)", (1, 14, 17)),
    ],
)
def test_a_mistake_is_marked_where_it_stands(kind, key, text, place):
    with pytest.raises(visualiser.InputError) as error:
        scene_of(kind, **{key: text})
    assert place_of_fault(text, str(error.value).partition(": ")[2]) == place


def test_a_draft_with_a_mistake_is_typed_on_when_it_is_opened_again():
    with playing("mandelbrot", (640, 400), speed=0, samples=1) as player:
        player.send("tab", "return", "ctrl+a", Text("z^3 + sin(c"), "return")
        player.until(lambda: player.state.panel.fault)
        player.send("return")
        player.wait(0.3)
        player.send(Text(")"))
        assert player.wait(1).scene.fractal.formula == "z^3 + sin(c)"


def test_a_number_with_a_wide_range_is_dragged_gently():
    with playing("multibrot", (800, 600), speed=0, samples=1) as player:
        power = player.state.instant.fractal.power
        y = 132  # its row
        player.send(
            "tab", Pointer(700, y), Key("mouse-left", True), Pointer(720, y), Pointer(740, y)
        )
        assert 0.2 < player.state.instant.fractal.power - power < 3


def test_a_finger_that_leaves_the_panel_lets_go_of_its_slider_when_it_is_lifted():
    script = Script.read(ROOT / "tests/cases/finger-leaves-panel.txt", ACTIONS)
    events = [each for each in script.due(99) if not isinstance(each, Screenshot)]
    lift = next(k for k, each in enumerate(events) if isinstance(each, Finger) and not each.down)
    with playing("sunflower", (800, 450), speed=0, samples=1) as player:
        start = player.state.scene
        first = player.send(*events[: lift + 1]).scene
        second = player.send(*events[lift + 1 :]).scene
    assert first.colour.vignette != start.colour.vignette and first.colour.glow == start.colour.glow
    assert (
        second.colour.vignette == first.colour.vignette and second.colour.glow > first.colour.glow
    )
    assert second.view == start.view


@pytest.mark.parametrize(
    "press", [[Finger(1, 650, 42, True)], [Pointer(650, 42), Key("mouse-left", True)]]
)
def test_a_slider_is_let_go_when_the_window_loses_the_focus(press):
    with playing(scene_of("pythagoras", generations=3), (800, 600), speed=0, samples=1) as player:
        scene = player.send("tab", *press, FocusLost()).scene
        assert player.send(Pointer(700, 42), Pointer(750, 42)).scene == scene
