"""Drives in the live loop: knobs, the pointer, and what they must leave alone."""

import os

import numpy as np
import pytest

import visualiser
from tests.live.layered import CROWD, FIELD, layered
from tests.live.playing import playing, showing
from tests.live.services.test_osc import controlled
from tests.making import difference, read_png
from tests.scene.drives.test_flash_limit import SHEET, most_flashes
from visualiser.live.actions.panel_rows import editables
from visualiser.live.input.events import Finger, Key, Knobs, Pointer, Screenshot, Stick, Text
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot

TREE = {"fractal": {"kind": "pythagoras", "generations": 3}, "growth": 1, "title": "tree"}


def tree(drives, **tables):
    return visualiser.load({**TREE, "drive": drives, **tables})


def turned_by(source, **control):
    near = {"from": source, "smooth": 0, **control}
    return tree({"fractal.angle": "value + 10 near"}, controls={"near": near})


def angle_in(state):
    return state.drawn.scene.at(state.drawn.time).fractal.angle


def select(player, key):
    row = [each.key for each in editables(player.state)].index(key)
    return player.send("tab", *["down"] * row)


def test_a_scene_with_drives_goes_on_past_its_duration_and_rests_on_the_exact_frame():
    scene = tree({"fractal.angle": "value + 9 sin(t)", "colour.cycle": "t / 20"}, duration=1)
    with playing(scene, (64, 48), fps=20) as player:
        player.hide_text()
        assert not player.wait(2).has_ended
        player.send("space")
        state = player.settle()
        exact = visualiser.render(scene, state.time, (64, 48)).pixels
        assert state.time > 2 and difference(player.pixels(), exact).max() <= 1


def test_a_knob_is_smoothed_and_is_no_edit():
    with playing(turned_by("/near", smooth=0.5), (32, 24), fps=50) as player:
        before = player.wait(0.1)
        player.at_once(Knobs({"osc /near": 1.0}))
        state = player.wait(0.48)
        assert angle_in(state) == pytest.approx(55 - 10 / np.e, abs=0.2)
        for _ in range(5):
            player.clock.sleep(1)
            player.loop.frame()
        assert angle_in(player.state) == 55
    assert state.scene is before.scene and not state.history.past
    assert state.scene_to_save.signals["near"] == pytest.approx(1 - 1 / np.e, abs=0.02)


def test_steering_does_not_take_a_drives_zoom_into_the_view():
    scene = tree({"view.radius": "value / 3"}, view={"radius": 6, "center": [0, 0]})
    with playing(scene, (32, 24)) as player:
        state = player.hold("left", 0.3)
    assert state.scene.view.radius == 6 and state.scene.view.center[0] < 0
    assert state.drawn.scene.camera(0, (32, 24), state.bounds).radius == 2


def test_the_pointer_and_a_finger_are_signals():
    scene = tree({"fractal.angle": "10 + 40 pointer_x + 8 pointer_y + pointer_down"})
    with playing(scene, (100, 50)) as player:
        assert angle_in(player.state) == 34
        assert angle_in(player.send(Pointer(25, 0))) == 28
        assert angle_in(player.send(Key("mouse-left", True))) == 29
        assert angle_in(player.send(Key("mouse-left", False), Finger(1, 100, 50, True))) == 51


def test_a_gamepads_axis_that_is_a_control_does_not_steer():
    with playing(turned_by("pad left-x"), (32, 24)) as player:
        assert angle_in(player.state) == 50
        player.send(Stick("left-x", 1.0))
        state = player.wait(0.2)
        assert angle_in(state) == 55 and state.scene == state.original


def test_any_osc_address_can_turn_a_control_and_set_gives_the_value_under_it():
    with controlled(turned_by("/door/Depth 2", range=[400, 0])) as (_, osc):
        for step in range(240):
            osc.send("/door/Depth", 7, 400 - step)
        osc.send("/door/Depth", float("nan"), 100)
        state = osc.finish()
        assert angle_in(state) == 52.5 and not state.history.past
        osc.send("/set/fractal/angle", 20)
        assert angle_in(osc.finish()) == 27.5


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_midi_bytes_turn_controls_and_press_the_actions_that_the_settings_name(home, tmp_path):
    (home / "settings.toml").write_text('[keys]\nblackout = "midi note 36"\nmaster = "midi cc 7"')
    os.mkfifo(pipe := tmp_path / "midi")
    controls = {"near": "midi cc 21 channel 2", "key": {"from": "midi note 60", "smooth": 0}}
    scene = tree({"fractal.angle": "value + 10 near + 20 key"}, controls=controls)
    with playing(scene, (32, 24), midi=str(pipe)) as player, pipe.open("wb", 0) as controller:
        controller.write(bytes([0xB1, 21, 127, 0xB0, 21, 0, 7, 64, 0x90, 36, 90, 36, 0]))
        state = player.until(lambda: angle_in(player.state) == 55)
        assert state.desk.blackout and state.desk.master == 64 / 127
        controller.write(bytes([0x90, 60, 127, 60, 0]))  # shorter than a frame
        player.until(lambda: angle_in(player.state) == 75)
        player.until(lambda: angle_in(player.state) == 55)


@pytest.mark.parametrize(
    "turn",
    [Knobs({"midi cc 21 channel 1": 0.75}), Knobs({"osc /1/fader": 0.75}), Stick("left-x", 0.5)],
    ids=["midi", "osc", "gamepad"],
)
def test_a_knob_is_learnt_for_a_row_and_saved_with_the_scene(tmp_path, turn):
    with playing(tree({}), (320, 200), output_dir=tmp_path) as player:
        select(player, "fractal.angle")
        player.send("ctrl+l", Stick("right-y", 0.1), turn)
        assert angle_in(player.wait(1)) == 1 + 88 * 0.75
        player.send("ctrl+s")
        player.until(lambda: list(tmp_path.glob("*.toml")))
        assert not player.send("ctrl+z").scene.drive
    saved = visualiser.load(tmp_path / "tree-001.toml")
    assert saved.at(0).fractal.angle == 67 and saved.fractal.angle == 45
    assert len(saved.controls) == 1


def test_a_rows_drive_is_typed_changed_and_taken_away():
    with playing(tree({}), (480, 300), speed=0) as player:
        select(player, "fractal.angle")
        player.send("shift+return", Text(" + 5 + t"), "return")
        assert angle_in(player.wait(0.5)) == 50
        player.send("right")
        assert angle_in(player.wait(0.1)) == 50.5 and player.state.scene.fractal.angle == 45.5
        player.send("return", Text("value + bas"), "return")
        assert "Did you mean 'bass'" in player.wait(0.5).panel.fault
        assert angle_in(player.state) == 50.5
        player.send("down", "up", "return", Text("="), "return")
        assert not player.wait(0.5).scene.drive


def test_a_picture_that_is_saved_has_the_live_signals_and_opens_as_it_was_seen(tmp_path):
    scene = tree({"fractal.angle": "10 + 60 pointer_x + t"}, loop=True, duration=0.2)
    with playing(scene, (64, 48), output_dir=tmp_path) as player:
        player.hide_text()
        player.send(Pointer(60, 3))
        player.wait(0.5)
        player.send("space")
        player.settle()
        seen = player.pixels()
        player.send(Screenshot(tmp_path / "shot.png"), "s")
        player.until(lambda: (tmp_path / "tree-001.png").exists())
    for name in ("shot.png", "tree-001.png"):
        again = visualiser.render(tmp_path / name, size=(64, 48)).pixels
        assert difference(again, seen).max() <= 1
        assert difference(read_png(tmp_path / name)[..., :3], seen).max() <= 1


def test_a_costly_key_changes_only_every_two_seconds():
    drives = {"fractal.stickiness": "0.5 + t / 20", "fractal.size": "1 + t / 10"}
    scene = visualiser.load({"fractal": {"kind": "dla", "particles": 200}, "drive": drives})
    with playing(layered({"name": "a", "scene": scene}), (32, 24), fps=10) as player:
        drawn = [state.drawn for state in player.frames(5)]
    fractals = [scene.played("a", time).at(time).fractal for scene, time, _ in drawn]
    assert len({each.stickiness for each in fractals}) == 3
    assert len({each.size for each in fractals}) == len(fractals)


def test_a_take_is_what_was_seen_with_knobs_the_pointer_and_the_master(tmp_path):
    wood = CROWD | {"drive.fractal.wind": "4 near"}
    drives = {"layers.sky.colour.shift": "pointer_x", "layers.wood.size": "1 + near"}
    controls = {"near": {"from": "/near", "smooth": 0.1}}
    scene = layered(FIELD, wood, drive=drives, controls=controls, title="wood", bookmark=9)
    with playing(scene, (48, 36), output_dir=tmp_path, fps=25) as player:
        seen = [player.at_once(Key("r", True))]
        for event in (Knobs({"osc /near": 0.8}), Pointer(5, 5), "alt+pagedown", "space"):
            player.send(event)
            seen.append(player.wait(0.12))
        player.send(Key("r", False), "r")
        player.until(lambda: list(tmp_path.glob("take*")))
        take = visualiser.load(tmp_path / "take-wood-001.toml")
        renderer = Renderer(player.screen.gpu)
        for state in seen:
            time = state.now - seen[0].now + 1e-6
            replayed = renderer.pixels(Shot(take, time, state.size))
            given = state.scene.given(live=state.drawn.scene.inputs.live)
            shown = renderer.pixels(Shot(given, state.drawn.time, state.size))
            assert difference(replayed, shown * state.desk.brightness).mean() < 1
    assert take.signals_at(take.duration)["near"] == pytest.approx(0.8, abs=0.02)


def test_in_a_live_show_a_knob_that_strobes_does_not_flash_the_screen(tmp_path):
    control = '[controls]\nlamp = { from = "/lamp", smooth = 0 }\n'
    (tmp_path / "a.toml").write_text(f'{SHEET}drive.opacity = "lamp"\n{control}')
    (tmp_path / "show.toml").write_text('scenes = ["a.toml"]')
    for opened, is_safe in (
        (playing(tmp_path / "a.toml", (16, 12), fps=30), False),
        (showing(tmp_path / "show.toml", (16, 12), fps=30), True),
    ):
        with opened as player:
            player.hide_text()
            levels = []
            for frame in range(75):
                player.at_once(Knobs({"osc /lamp": float(frame % 4 < 2)}))
                levels.append((player.pixels().mean() / 255) ** 2.2)
        assert (most_flashes(levels) <= 3) == is_safe and most_flashes(levels) >= 1
