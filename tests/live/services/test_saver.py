import pytest

import visualiser
from tests.live.playing import headless_loop, run_until, send
from tests.making import difference, read_png, scene_of
from visualiser.live.actions.edits import dials
from visualiser.live.input.events import Drop, Key, Pointer, Text

pytestmark = pytest.mark.usefixtures("opengl")

TREE = 'title = "../A tree?"\nduration = 50\n[fractal]\nkind = "tree"\ngenerations = 5\n'


@pytest.fixture
def tree(tmp_path):
    (tmp_path / "tree.toml").write_text(TREE)
    return tmp_path / "tree.toml"


def test_saving_never_overwrites_and_a_png_opens_as_its_scene(tree, tmp_path):
    (tmp_path / "a-tree-001.png").write_text("mine")
    with headless_loop(tree, output_dir=tmp_path, speed=30) as loop:
        send(loop, "p", "space", "s", "ctrl+s", "ctrl+s")
        saved = loop.state.scene_to_save
        loop.run(0)
    assert (tmp_path / "a-tree-001.png").read_text() == "mine"
    for name in ("a-tree-002.png", "a-tree-001.toml", "a-tree-002.toml"):
        assert visualiser.load(tmp_path / name) == saved
    picture = tmp_path / "a-tree-002.png"
    assert (
        difference(read_png(picture), visualiser.render(picture, size=(160, 120)).pixels).max() <= 1
    )


def test_slots_palettes_and_the_last_state_survive_a_restart(tree):
    with headless_loop(tree) as loop:
        send(loop, "space", "p", "ctrl+3", "ctrl+alt+5", "pagedown", "end", ",", "e")
        run_until(loop, lambda: not any(loop.state.glide) and loop.state.camera)
        left, stored = loop.state, loop.state.slots
    with headless_loop(None, resume=True) as loop:
        assert (loop.state.instant, loop.state.camera) == (left.instant, left.camera)
        send(loop, "alt+5")
        assert loop.state.instant.colour.palette == stored.palettes[5]
        send(loop, "3")
        assert loop.state.scene == stored.scenes[3]


def test_a_home_that_cannot_be_written_costs_only_a_notice(tree, monkeypatch):
    monkeypatch.setenv("VISUALISER_HOME", str(tree / "below"))
    with headless_loop(tree) as loop:
        send(loop, "ctrl+1")
        run_until(loop, lambda: "cannot be written" in loop.state.notice[0])


def test_a_scene_is_copied_pasted_and_dropped_and_rubbish_is_not(tree, tmp_path):
    with headless_loop("sunflower") as loop:
        send(loop, "space", "ctrl+c")
        copied = loop.state.scene_to_save
        send(loop, Drop(tree))
        assert loop.state.scene.fractal.kind == "tree"
        send(loop, "ctrl+v")
        loop.screen.clipboard = "Dear all,"
        send(loop, "ctrl+v", Drop(tmp_path / "missing.toml"))
        assert loop.state.scene == copied and "missing.toml" in loop.state.notice[0]


def test_the_open_file_reloads_keeping_the_time_and_a_broken_save_keeps_the_picture(tree):
    with headless_loop(tree) as loop:
        send(loop, ".", ".")
        time = loop.state.time
        tree.write_text(TREE + "jitter = 7")
        run_until(loop, lambda: "fractal.jitter" in loop.state.fault)
        assert loop.state.scene.fractal.generations == 5
        tree.write_text(TREE + "jitter = 1")
        run_until(loop, lambda: loop.state.scene.fractal.jitter == 1)
        assert (loop.state.time, loop.state.fault) == (time, "")


def test_a_formula_is_typed_into_the_panel_and_a_mistake_keeps_the_last_good_one():
    with headless_loop("mandelbrot", size=(640, 400)) as loop:
        row = [dial.key for dial in dials(loop.state)].index("fractal.formula")
        send(loop, "tab", *["down"] * row, "return", "ctrl+a", Text("z^3 + c"), "s")
        run_until(loop, lambda: loop.state.scene.fractal.formula == "z^3 + c")
        send(loop, Text(" + sni(z)"), "return")
        run_until(loop, lambda: "Did you mean 'sin'" in loop.state.panel.fault)
        assert loop.state.scene.fractal.formula == "z^3 + c" and loop.state.notice is None


def test_walking_through_the_panel_rounds_no_value():
    with headless_loop(
        "deep-zoom", size=(640, 400), settings={"fractal.relief": 0.1234567890123456}, speed=0
    ) as loop:
        scene = loop.state.scene
        send(loop, "tab")
        for _ in dials(loop.state):
            send(
                loop,
                *(
                    ["return", "escape"]
                    if dials(loop.state)[loop.state.panel.row].is_number
                    else []
                ),
                "down",
            )
        assert loop.state.scene == scene


def test_the_gallery_shows_the_users_scenes_and_caches_its_thumbnails(tree, tmp_path, home):
    with headless_loop("sunflower", size=(200, 120), output_dir=tmp_path) as loop:
        send(loop, "g", *["down"] * 30)
        run_until(loop, lambda: list(home.glob("cache/thumbnails/*.png")))
        send(loop, "return")
        assert loop.state.scene == visualiser.load(tree)


def test_mutants_are_bred_from_the_one_that_is_picked(tree):
    with headless_loop(tree) as loop:
        send(loop, "m", "left")
        child = loop.state.choices.entries[3].load()
        send(loop, "return")
        assert loop.state.choices.entries[4].load() == child != visualiser.load(tree)
        send(loop, "return")
        assert loop.state.choices is None and loop.state.scene.fractal == child.fractal


def test_a_take_replays_what_was_in_sight(tmp_path):
    with headless_loop("julia", output_dir=tmp_path) as loop:
        send(loop, "r")
        sights = []
        for step in ("c", Key("+", True), Key("+", False), "v", "space", "p", "q"):
            send(loop, step)
            for _ in range(8):
                loop.frame()
                sights.append(loop.state)
        notes = loop.services[0]._take._notes
    take = visualiser.load(tmp_path / "take-julia-sets-001.toml")
    assert len(notes) > 10 and len(take.keyframes) <= len(notes)
    for time, instant, camera, _ in notes:
        time -= notes[0].time
        replayed = take.camera(time, camera.size, sights[0].bounds)
        assert (replayed.depth, replayed.rotation) == pytest.approx(
            (camera.depth, camera.rotation), abs=0.01
        )
        assert take.at(time).fractal.parameters == pytest.approx(
            instant.fractal.parameters, abs=1e-4
        )
        assert take.at(time).colour.shift == pytest.approx(instant.colour.shift, abs=1e-4)
    assert take.at(take.duration).colour.palette == sights[-1].instant.colour.palette != "orchid"


def test_the_mouse_drags_a_number_and_a_double_click_types_into_it():
    down, up = Key("mouse-left", True), Key("mouse-left", False)
    with headless_loop(scene_of("pythagoras", generations=3), size=(800, 600)) as loop:
        send(loop, "tab", Pointer(650, 63), down, Pointer(670, 63), Pointer(690, 63), up)
        dragged = loop.state.scene.fractal.angle
        assert 50 < dragged < 70
        send(loop, down, up, down, up, Pointer(690, 64))
        assert loop.state.scene.fractal.angle == dragged
        send(loop, Pointer(690, 63), Text("33.3"), "return")
        run_until(loop, lambda: loop.state.scene.fractal.angle == 33.3, seconds=5)
