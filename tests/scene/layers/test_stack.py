"""Keyframes for layers, and the time that each layer plays by."""

import math

import pytest

import visualiser
from tests.layering import DISCS, FIELD, GROWING, SIZE, layered
from visualiser.core.geometry.bounds import Bounds
from visualiser.rendering.shot import Shot, compose
from visualiser.scene.layers.stack import layers_at

ZOOM = {"duration": 4, "view": {"center": [0, 1], "radius": 1}}


def placed(layer, frames, time):
    """The layer, called "a", under keyframes that are given as its own keys."""
    keyframes = [{"time": when, "layers": {"a": values}} for when, values in frames.items()]
    scene = visualiser.load(layered(layer | {"name": "a"}, keyframes=keyframes))
    return layers_at(scene, time, SIZE).get("a")


def test_a_layers_own_keys_glide_or_step_between_keyframes():
    end = {"opacity": 0.2, "box": [0.5, 0, 1, 0.5], "blend": "add", "size": 0.08, "text": "B"}
    text = {"text": "A", "colour": "black"}
    half, last = (placed(text, {4: end | {"colour": "white"}}, time) for time in (2, 4))
    assert (half.opacity, half.layer.size) == pytest.approx((0.6, 0.06))
    assert (half.box, half.layer.blend, half.layer.text) == ((24, 16, 72, 48), "normal", "A")
    assert half.layer.colour == "#636363"  # half way in Oklab is an eighth of the light
    assert (last.layer.blend, last.layer.text) == ("add", "B")
    assert placed(text, {4: {"visible": False}}, 4) is None


@pytest.mark.parametrize(
    "timing",
    [{}, {"start": 2}, {"speed": 3}, {"speed": 0}, {"clock": 1}, {"loop": True, "speed": 1.5}],
)
def test_keyframes_for_a_layers_scene_go_by_the_outer_time_whatever_its_own_is(timing):
    frames = {8: {"view.radius": 1e-8, "view.rotation": 80, "fractal.max_iterations": 110}}
    for time in (3, 7, 8, 20):
        layer = placed(FIELD | ZOOM | timing, frames, time)
        instant, _, camera, _ = compose(Shot(layer.scene, layer.time, SIZE))
        gone = min(time, 8)
        assert (math.log10(camera.radius), camera.rotation) == pytest.approx((-gone, 10 * gone))
        assert instant.fractal.max_iterations == 30 + 10 * gone


def test_a_layer_goes_on_looping_when_one_of_its_keys_is_keyframed_from_outside():
    own = {"loop": True, "keyframes": [{"time": 4, "view.rotation": 40}]}
    layer = placed(FIELD | ZOOM | own, {10: {"colour.glow": 1}}, 9)
    assert layer.scene.value("view.rotation", layer.time) == pytest.approx(10)


def test_the_outer_keyframes_of_a_key_replace_the_layers_own():
    own = {"keyframes": [{"time": 4, "view": {"rotation": 40, "stretch": 3}}]}
    layer = placed(FIELD | ZOOM | own, {8: {"view.rotation": -80}}, 2)
    assert [layer.scene.value(f"view.{key}", 2) for key in ("rotation", "stretch")] == [-20, 2]


def test_a_layers_time_is_the_integral_of_its_speed_from_its_start():
    assert placed(GROWING | {"start": 2, "speed": 0}, {4: {"speed": 4}}, 5).time == pytest.approx(
        10
    )
    assert placed(GROWING, {4: {"clock": 2}}, 1).time == 0.5


def test_a_crowds_time_goes_on_while_its_copies_loop():
    assert placed(DISCS | {"loop": True, "duration": 4, "life": 30}, {}, 9).time == 9


def test_keyframes_reach_a_layer_within_a_layer():
    group = {"layers": [{"name": "b", "text": "B"}], "start": 2, "speed": 2}
    outer = placed(group, {8: {"layers.b.opacity": 0}}, 6)
    assert layers_at(outer.scene, outer.time, SIZE)["b"].opacity == pytest.approx(0.25)


def test_a_setting_takes_its_keys_keyframes_away_outside_the_layer_and_inside():
    layer = FIELD | {"name": "a", "keyframes": [{"time": 2, "view.rotation": 9}]}
    frames = [{"time": 2, "layers.a": {"opacity": 0, "view.rotation": 5, "blur": 0.1}}]
    settings = {"layers.a.opacity": 0.5, "layers.a.view.rotation": 1}
    scene = visualiser.load(layered(layer, keyframes=frames), set=settings)
    assert [scene.value(key, 2) for key in (*settings, "layers.a.blur")] == [0.5, 1, 0.1]


def test_a_late_layers_fitted_view_flies_to_the_outer_keyframe():
    flight = {"time": 5, "layers.fern.view.radius": 2}
    scene = visualiser.load({"layers": [{"scene": "fern", "start": 1}], "keyframes": [flight]})
    bounds = Bounds.circle(8 / 1.1)
    placed = [layers_at(scene, time, (9, 9))["fern"] for time in (1, 3, 5)]
    radii = [float(each.scene.camera(each.time, (9, 9), bounds).radius) for each in placed]
    assert radii == pytest.approx([8, 4, 2], rel=0.01)
