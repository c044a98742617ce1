import numpy as np
import pytest

import visualiser
from tests.live.layered import CROWD, FIELD, LABEL, RIGHT_HALF, TREE, layered, logo_in
from tests.live.playing import playing
from tests.live.stalling import broken
from tests.making import difference, read_png
from visualiser.fractals.tree import Tree
from visualiser.live.actions.julia_sets import dual_scene
from visualiser.live.input.events import Key, Setting
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot
from visualiser.rendering.text.typesetting import interface_em_of

JULIA = {"name": "julia", "fractal": {"kind": "escape", "julia": [-0.8, 0.16]}}
STACKS = {
    "two fields": [FIELD, JULIA | {"box": RIGHT_HALF, "opacity": 0.6}, LABEL],
    "mask and blend": [
        FIELD,
        LABEL | {"visible": False, "size": 0.5},
        JULIA | {"mask": "label", "blend": "difference"},
    ],
    "nested": [FIELD, {"layers": [TREE, LABEL], "box": RIGHT_HALF, "colour.background": "navy"}],
    "crowd": [CROWD],
}


@pytest.mark.parametrize("rate", [None, pytest.param(60, marks=pytest.mark.slow)])
@pytest.mark.parametrize("stack", STACKS)
def test_at_rest_the_layers_make_the_finished_frame_and_the_loop_is_idle(stack, rate):
    with playing(layered(*STACKS[stack], bookmark=3), rate=rate) as player:
        player.hold("left", 0.1)
        player.settle()
        assert player.error().max() <= 2


def test_a_blurred_layer_is_near_to_the_finished_frame():
    with playing(layered(FIELD | {"blur": 0.03}, bookmark=0)) as player:
        player.settle()
        assert player.error().mean() < 2


def test_a_layer_that_stands_still_is_not_drawn_again(monkeypatch):
    with playing(layered(FIELD, TREE, LABEL | {"text": "{time}"})) as player:
        player.until(lambda: player.loop.view.settled)
        player.wait(1)
        monkeypatch.setattr(Renderer, "draw", broken)
        before = player.pixels()
        player.wait(0.3)
        assert (player.pixels() != before).any()


def test_a_text_is_sharp_and_at_its_pin_over_a_coarse_draft():
    pinned = LABEL | {"pin": [-0.6, 0.1], "plate": True, "plate_opacity": 1, "plate_colour": "red"}
    with playing(layered(FIELD, pinned), (320, 240)) as player:
        player.hide_text()
        player.screen.gpu.costs["iterate.frag"] = 1e-5
        player.at_once(Key("+", True))
        player.wait(0.5)
        assert not player.loop.view.settled
        exact = player.exact()
        rows, columns = np.nonzero((exact == (255, 0, 0)).all(axis=2))
        plate = np.s_[rows.min() + 8 : rows.max() - 8, columns.min() + 8 : columns.max() - 8]
        assert exact[plate].std() > 50
        assert difference(player.pixels(), exact)[plate].max() <= 2


def test_a_layer_that_starts_later_is_ready_when_it_does():
    with playing(layered(LABEL, FIELD | {"start": 0.5})) as player:
        player.hide_text()
        player.until(lambda: player.state.time > 0.4)
        before = player.pixels()
        player.until(lambda: player.state.time >= 0.5)
        assert player.error().mean() < 0.2 * difference(before, player.exact()).mean()


def test_a_layer_that_becomes_a_text_leaves_nothing_behind():
    with playing(layered(TREE, FIELD, bookmark=0)) as player:
        player.send(Setting({"layers.sky": layered(LABEL | {"name": "sky"}).layers["sky"]}))
        player.settle()
        assert player.error().max() <= 2
        assert player.state.all_bounds.keys() == {"", "tree"}


def test_a_layer_that_fails_is_named(monkeypatch):
    with playing(layered(FIELD, TREE)) as player:
        monkeypatch.setattr(Tree, "figure", broken)
        player.send(Setting({"layers.tree.fractal.generations": 3}))
        player.until(player.take_failures)
        assert "layer 'tree'" in player.state.fault


def test_the_julia_inset_lies_over_the_layers_and_goes_again():
    with playing(layered(FIELD, LABEL, bookmark=0), (240, 160)) as player:
        player.send("j")
        player.settle()
        em = interface_em_of(player.state.size)
        inset = player.pixels()[em : em + 48, -em - 70 : -em]
        exact = Renderer(player.screen.gpu).pixels(Shot(dual_scene(player.state), 0, (70, 48), 2))
        assert difference(inset, exact)[2:-2, 2:-2].max() <= 2
        player.send("j")
        player.settle()
        assert player.error().max() <= 2


def test_s_saves_the_finished_frame_of_all_the_layers(tmp_path):
    logo = {"image": str(logo_in(tmp_path)), "box": [0, 0, 0.2, 0.2]}
    scene = layered(FIELD, TREE, LABEL, logo, bookmark=1, title="all")
    with playing(scene, output_dir=tmp_path) as player:
        player.send("s")
        player.until(lambda: player.state.notice.text.startswith("Saved"))
        assert difference(read_png(tmp_path / "all-001.png"), player.exact()).max() <= 2
    assert visualiser.load(tmp_path / "all-001.png") == scene
