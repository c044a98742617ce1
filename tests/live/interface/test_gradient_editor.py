import numpy as np
import pytest

import visualiser
from tests.live.playing import playing, still
from tests.making import reopened
from visualiser.core.colour.colours import hex_of, to_oklab
from visualiser.core.colour.gradients import palette_of, random_palette, stops_of
from visualiser.core.colour.palette import BUILT_IN, STEPS, run_of
from visualiser.live.input.events import Key, Pointer

DOWN, UP = Key("mouse-left", True), Key("mouse-left", False)
THREE = {"colour.palette": ["#000", "#f00", "#fff"], "growth": 1}


def stops(state):
    return stops_of(state.scene.colour.palette)


def test_a_colour_lies_at_the_place_that_it_names():
    run = run_of(("#000", "#ff0000 25%", "#0f0", "blue 75%"))
    assert [hex_of(run[STEPS * k // 4]) for k in range(5)] == [
        "#000000",
        "#ff0000",
        "#00ff00",
        "#0000ff",
        "#0000ff",
    ]
    with pytest.raises(visualiser.InputError, match="must rise"):
        visualiser.load("fern", set={"colour.palette": ["red 60%", "blue 30%"]})


@pytest.mark.parametrize("name", [*BUILT_IN, "viridis"])
def test_a_palette_is_much_the_same_as_its_stops(name):
    assert (
        np.abs(to_oklab(run_of(palette_of(stops_of(name)))) - to_oklab(run_of(name))).max() < 0.03
    )


@pytest.mark.parametrize(("like", "darkest"), [("nocturne", 0), ("aurora", 0.4)])
def test_a_random_palette_has_contrast_and_colour(like, darkest):
    for seed in range(20):
        run = to_oklab(run_of(random_palette(np.random.default_rng(seed), like)))
        assert darkest < run[:, 0].min() < darkest + 0.2 and run[:, 0].max() > 0.9
        assert np.hypot(run[:, 1], run[:, 2]).max() > 0.08


def test_keys_add_move_recolour_and_delete_stops_and_it_all_undoes():
    with playing(still("sunflower", **THREE), (160, 90)) as player:
        start = player.state.scene
        state = player.send("w", "return", "shift+right", "up")
        assert [stop.place for stop in stops(state)] == [0, 0.26, 0.5, 1]
        assert stops(state)[1].colour != hex_of(run_of(start.colour.palette)[STEPS // 4])
        state = player.send("right", "delete", "w")
        assert [stop.place for stop in stops(state)] == [0, 0.26, 1]
        assert reopened(state.scene) == state.scene
        player.settle()
        assert player.error().max() <= 1
        assert player.send("ctrl+p").scene.colour.palette != state.scene.colour.palette
        assert player.send(*"uuuuu").scene == start


def test_the_mouse_adds_and_drags_a_stop_and_picks_a_swatch():
    with playing(still("sunflower", **THREE), (960, 540), samples=1) as player:
        player.send("w", Pointer(735, 45), DOWN, Pointer(800, 45), Pointer(875, 45), UP)
        assert [round(stop.place, 1) for stop in stops(player.state)] == [0, 0.5, 0.8, 1]
        assert player.send(Pointer(880, 295), DOWN, UP).scene.colour.palette == "ember"
