"""The list of layers, and the keys that act on the chosen one."""

import json
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

import visualiser
from tests.live.layered import CROWD, FIELD, LABEL, RIGHT_HALF, TREE, layered, logo_in
from tests.live.playing import playing
from tests.making import difference, reopened
from visualiser.core.errors import InputError
from visualiser.live.actions import panel_rows
from visualiser.live.actions.edits import changed
from visualiser.live.actions.map_frames import corners_of
from visualiser.live.actions.table import DEFAULT_KEYS
from visualiser.live.input.events import Drop, Key, Pointer, Text, Wheel
from visualiser.live.interface.layer_window import window_box
from visualiser.live.state import State
from visualiser.live.state_parts import Entry, Panel
from visualiser.rendering.text.typesetting import interface_em_of

SIZE = (480, 320)
SMALL = (64, 48)


def names(state):
    return list(state.scene.layers)


def in_list(state, across, ems):
    """A share across the list, and so many ems below its top or, if negative, above its foot."""
    em = interface_em_of(state.size)
    left, top, width, height = window_box(state, em)
    return left + across * width, top + ems * em + (height if ems < 0 else 0)


def row(state, number, across=0.4):
    return in_list(state, across, 2.8 + 1.49 * number)


def click(player, point):
    return player.drag(point, point)


@pytest.mark.parametrize(
    ("keys", "order"),
    [
        (["shift+up"], ["tree", "sky", "label"]),
        (["up", "shift+down"], ["tree", "sky", "label"]),
        (["delete"], ["tree", "label"]),
        (["return"], ["sky", "tree", "label"]),
        (["shift+a"], ["sky", "tree", "label", "text"]),
    ],
)
def test_each_edit_of_the_list_is_one_step_to_undo_and_redo(keys, order):
    scene = layered(FIELD, TREE, LABEL | {"mask": "sky"}, bookmark=0)
    with playing(scene, SMALL) as player:
        edited = player.send("f3", *keys)
        assert names(edited) == order and reopened(edited.scene) == edited.scene != scene
        undone = player.send("u")
        assert undone.scene == scene and undone.chosen == ("tree" if "up" in keys else "sky")
        assert player.send("ctrl+y").scene == edited.scene


def test_the_last_layer_of_a_bare_scene_stays():
    with playing(layered(TREE, LABEL), SMALL) as player:
        assert player.send("f3", "delete").chosen == "label"
        assert names(player.send("delete")) == ["label"]


def test_the_gallery_adds_a_layer_only_when_the_list_has_opened_it():
    with playing(layered(TREE), SMALL) as player:
        player.clock.patience = 0.002
        assert player.send("f3", "a", "escape").opened == {"layers"}
        state = player.send("a", Text("koch"), "return")
        assert names(state) == ["tree", "koch"] and state.chosen == "koch"
        assert not player.send("g", Text("koch"), "return").scene.layers


def test_a_file_that_is_dropped_on_the_open_list_becomes_a_layer(tmp_path):
    (tmp_path / "my tree.toml").write_text('fractal.kind = "tree"\nfractal.generations = 3')
    with playing(layered(LABEL), SMALL) as player:
        refused = player.send(Drop(logo_in(tmp_path)))
        assert "Shift+L" in refused.notice.text and refused.entry is refused.playlist[refused.index]
        player.send("f3", Drop(logo_in(tmp_path)), Drop(tmp_path / "my tree.toml"))
        state = player.send(Drop(tmp_path / "missing.png"))
    assert names(state) == ["label", "logo", "my_tree"] and "missing.png" in state.notice.text
    assert reopened(state.scene) == state.scene


def test_the_mouse_chooses_hides_reorders_removes_and_opens_the_gallery():
    with playing(layered(LABEL, LABEL | {"name": "b"}, LABEL | {"name": "c"}), SIZE) as player:
        state = player.send("f3")
        assert click(player, row(state, 1)).chosen == "b"
        assert not click(player, row(state, 0, 0.08)).scene.layers["c"].visible
        assert names(player.drag(row(state, 0), row(state, 2))) == ["c", "label", "b"]
        assert names(player.send("u")) == ["label", "b", "c"]
        state = click(player, in_list(state, 0.85, -5.1))
        assert names(state) == ["label", "c"]
        player.clock.patience = 0.002
        assert click(player, in_list(state, 0.25, -3.6)).choices


@pytest.mark.parametrize(
    ("start", "box"),
    [((360, 160), (0.65, 0.35, 0.95, 0.85)), ((432, 160), (0.6, 0.25, 0.95, 0.75))],
    ids=["whole", "edge"],
)
def test_a_box_follows_a_drag_which_is_one_step_to_undo(start, box):
    scene = layered(TREE | {"box": [0.6, 0.25, 0.9, 0.75]})
    with playing(scene, SIZE) as player:
        player.send("f3")
        state = player.drag(start, (start[0] + 24, start[1] + 32))
        assert state.scene.layers["tree"].box == pytest.approx(box)
        assert state.scene.layers["tree"].view == scene.layers["tree"].view
        assert player.send("u").scene == scene


@pytest.mark.parametrize("keys", [{}, {"pin": [0, 0]}], ids=["at the foot", "pinned"])
def test_a_text_moves_as_far_as_it_is_dragged_and_home_puts_it_back(keys):
    scene = layered(FIELD | {"opacity": 0.001}, LABEL | keys, bookmark=0)
    with playing(scene, (200, 100)) as player:
        before = player.exact(1)
        player.send("alt+up")
        player.drag((100, 50), (110, 30))
        assert difference(player.exact(1)[:-20, 10:], before[20:, :-10]).max() <= 2
        assert player.send("home").scene == scene


def test_zooming_a_large_crowd_in_makes_it_larger():
    with playing(layered(CROWD | {"size": 3}, bookmark=0), SMALL) as player:
        assert "Shift+L" in player.send("+").notice.text
        assert player.send("alt+down", "+").scene.layers["wood"].size > 3


def test_the_wheel_and_a_drag_keep_hold_of_the_chosen_layers_point():
    scene = layered(TREE, FIELD | {"box": RIGHT_HALF}, bookmark=0)
    with playing(scene, (200, 100)) as player:
        before = player.send("alt+up", Pointer(170, 30))
        assert before.pointer == pytest.approx(0.4 + 0.4j)
        player.send(Wheel(2))
        player.wait(1)
        player.at_once(Key("mouse-left", True))
        state = player.at_once(Pointer(140, 60))
        assert state.camera.radius < before.camera.radius * Decimal("0.7")
        assert state.camera.view_of(before.aimed_point) == pytest.approx(state.pointer, abs=1e-3)
        assert state.scene.layers["tree"] == scene.layers["tree"]
        player.at_once(Key("mouse-left", False))
        player.send("home")
        assert player.wait(1).scene == scene


@pytest.mark.parametrize(
    "keys", ["p", "c", "ctrl+p", "w up", "tab down down right", "a", "m left return return", "+ d"]
)
def test_an_edit_changes_only_the_chosen_layer(keys):
    scene = layered(
        TREE, FIELD | {"box": RIGHT_HALF, "view.radius": 0.5, "view.center": [-0.7, 0.2]}
    )
    with playing(scene, SMALL) as player:
        player.send("alt+up", *keys.split())
        edited = player.wait(0.3).scene
    assert edited.layers["sky"] != scene.layers["sky"]
    assert edited.layers["sky"].box == scene.layers["sky"].box
    assert (edited.layers["tree"], edited.colour, edited.view) == (
        scene.layers["tree"],
        scene.colour,
        scene.view,
    )
    assert reopened(edited) == edited


def test_a_maps_frame_is_dragged_in_its_layers_box():
    fern = {"scene": "fern", "fractal.points": 1e5, "box": RIGHT_HALF}
    with playing(layered(fern, bookmark=0), (200, 100)) as player:
        corner = corners_of(player.send("b"))[1, 0]
        x, y = 150 + 50 * corner.real, 50 - 50 * corner.imag
        state = player.drag((x, y), (x + 5, y))
    assert np.abs(corners_of(state)[:, 0] - corner - 0.1).min() < 1e-3


def test_leaving_a_julia_set_returns_to_the_layer_that_it_was_entered_from():
    with playing(layered(TREE, FIELD), SMALL) as player:
        assert player.send("alt+up", "j", "return").scene.fractal.julia
        assert player.send("return").chosen == "sky"


def test_steering_a_layer_that_is_out_of_sight_lets_the_loop_rest():
    with playing(layered(TREE, FIELD | {"start": 9}, bookmark=0), SMALL) as player:
        player.send("alt+up", "+")
        assert not any(player.wait(0.1).glide)


def test_a_keyframe_keeps_every_steered_view_and_a_layers_own_flight():
    flight = [{"time": 4, "view.radius": 0.01, "view.center": [-0.7, 0.2]}]
    scene = layered(TREE, FIELD | {"keyframes": flight, "start": 1}, bookmark=2)
    with playing(scene, SMALL) as player:
        player.send("+")
        steered = player.wait(1).camera
        player.send("alt+up", "+")
        player.wait(1)
        state = player.send("k")
    assert state.with_chosen("tree").camera.radius == steered.radius
    assert state.scene.value("layers.sky.view.radius", 5) == Decimal("0.01")
    assert reopened(state.scene) == state.scene


def test_saving_with_the_flight_keeps_a_layers_own_camera(tmp_path):
    scene = layered(FIELD | {"keyframes": [{"time": 4, "view.radius": 0.01}]}, title="sky")
    with playing(scene, SMALL, output_dir=tmp_path) as player:
        assert player.send("+", "ctrl+shift+s").scene.layers != scene.layers
    assert visualiser.load(tmp_path / "sky-001.toml").layers == scene.layers


def test_an_endless_scene_plays_pauses_steps_and_is_kept_past_its_duration():
    with playing(layered(CROWD, duration=1), SMALL) as player:
        player.send("end", ".")
        assert player.state.time > 1
        player.send("space")
        player.wait(0.3)
        paused = player.send("space")
        assert paused.paused and paused.time > 1.3
        assert player.send(",").time == pytest.approx(paused.time - 0.01)
        kept = player.state.scene_to_save
        assert player.send("ctrl+c", "ctrl+v").scene == kept
        assert player.send("ctrl+1", "backspace", "1").time == kept.bookmark > 1
    with playing(None, SMALL, resume=True) as player:
        assert player.state.scene == kept


def test_stepping_goes_by_the_chosen_layers_generations():
    growing = {"fractal": TREE["fractal"], "start": 1, "speed": 2}
    with playing(layered(growing, bookmark=1.1), SMALL) as player:
        now = player.send(".").instant
    assert now.growth * now.fractal.stages == pytest.approx(1)


def test_a_new_text_is_typed_in_the_panel_and_may_be_empty():
    with playing(layered(TREE), SIZE) as player:
        player.send("f3", "shift+a", "return", "ctrl+a", Text("Oak"), "escape")
        assert player.wait(0.1).scene.layers["text"].text == "Oak"
        emptied = changed(player.state, {"layers.text.text": ""}).scene
    assert reopened(emptied) == emptied


def test_every_row_of_every_layer_can_be_nudged_and_reset_and_none_names_a_file(tmp_path):
    scene = layered(CROWD, LABEL, {"image": str(logo_in(tmp_path))}, {"layers": [LABEL]})
    with playing(scene, SMALL) as player:
        opened = player.state
    for name in ("", *scene.layers):
        state = opened.with_chosen(name)
        for number, each in enumerate(panel_rows.editables(state)):
            assert each.own_key not in ("scene", "image", "font")
            edited = panel_rows.reset(panel_rows.nudge(replace(state, panel=Panel(number)), 1))
            assert reopened(edited.scene) == edited.scene


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("layers.sky.colour.palette", "{}"),
        ("layers.sky.fractal.parameters", {"colour": {"Palette": "{}"}}),
        ("layers.sky.clock", {"color.palette": "{}"}),
        ("layers.sky", {"scene": "{}"}),
        ("layers.label.font", "{}"),
        ("layers.logo.image", "{}"),
        ("layers", [{"image": "{}"}]),
    ],
)
def test_a_kiosks_visitor_cannot_name_a_file(tmp_path, key, typed):
    value = json.loads(json.dumps(typed).replace('"{}"', json.dumps(str(tmp_path / "a.map"))))
    state = State.starting((Entry.of(layered(FIELD, LABEL)),), 0, SMALL, DEFAULT_KEYS)
    with pytest.raises(InputError, match="may not name a file"):
        changed(replace(state, kiosk=True), {key: value})


def test_the_flight_to_a_minibrot_is_the_chosen_layers():
    near = {"view.center": [-1.76, 0], "view.radius": 0.2, "box": RIGHT_HALF}
    with playing(layered(TREE, FIELD | near, bookmark=0), SMALL) as player:
        player.send("alt+up", "n")
        state = player.until(lambda: "minibrot" not in player.state.opened)
    assert state.scene.layers["sky"].view.radius < 0.1
    assert state.scene.layers["tree"] == state.original.layers["tree"]


def test_an_orbit_starts_at_the_pointer_in_the_chosen_layers_box():
    with playing(layered(FIELD | {"box": RIGHT_HALF}, bookmark=0), SIZE) as player:
        player.send("o", Pointer(380, 150))
        player.settle()
        drawn = player.error().max(axis=2) > 20
    assert drawn[148:153, 378:383].any() and not drawn[:, :240].any()


def test_a_kiosks_visitor_has_the_layers_only_with_the_panel():
    scene = layered(TREE, LABEL)
    with playing(scene, SMALL, kiosk=True) as player:
        state = player.send("f3", "alt+up", "delete")
        assert (state.scene, state.chosen, state.opened) == (scene, "tree", set())
        player.loop.state = replace(state, granted=frozenset({"panel"}))
        assert names(player.send("f3", "delete")) == ["label"]


def test_the_panel_shows_a_looping_layers_value_by_the_outer_keyframes():
    looping = {"name": "a", "scene": "tree", "duration": 4, "loop": True, "fractal.jitter": 0}
    frame = {"time": 10, "layers.a.fractal.jitter": 1}
    entry = Entry.of(visualiser.load({"layers": [looping], "keyframes": [frame]}))
    state = replace(State.starting((entry,), 0, SMALL, DEFAULT_KEYS), time=7.0)
    rows = {row.key: row.value for row in panel_rows.editables(state)}
    assert rows["layers.a.fractal.jitter"] == state.instant.fractal.jitter == pytest.approx(0.7)
