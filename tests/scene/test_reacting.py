"""The drives that scenes are given for music, and the scenes that were made for it."""

import numpy as np
import pytest

import visualiser
from visualiser.core.resources import built_in_scenes
from visualiser.fractals.shared.kind import Fractal
from visualiser.rendering.shot import Shot
from visualiser.scene.costly_drives import costly_warnings
from visualiser.scene.drives.drive import LEVELS
from visualiser.scene.files.drive_tables import with_drives
from visualiser.scene.performing import signals_used_by
from visualiser.scene.reacting import reacting, response_of
from visualiser.scene.shows.loading import load_show

LOUD = {f"signals.{name}": 1 for name in LEVELS}
SCENES = {name: visualiser.load(name) for name in built_in_scenes()}
PLAIN = [name for name, scene in SCENES.items() if not scene.has_drives]
FOR_MUSIC = [name for name in SCENES if name not in PLAIN]
KINDS = {scene.fractal.kind: name for name in PLAIN if (scene := SCENES[name]).fractal.kind}


def driven_keys(name, **settings):
    return {drive.name for drive in reacting(visualiser.load(name, set=settings)).drive}


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_has_its_own_response_whose_drives_all_apply_and_are_cheap(kind):
    scene = SCENES[KINDS[kind]]
    assert type(scene.fractal).response is not Fractal.response
    response = scene.fractal.response()
    driven = with_drives(scene, response)
    assert {drive.name for drive in driven.drive} == set(response)
    assert not list(costly_warnings(driven))


@pytest.mark.parametrize("name", SCENES)
def test_a_built_in_scene_hears_the_music_and_has_no_costly_drive(name):
    scene = reacting(SCENES[name])
    assert not signals_used_by(scene).isdisjoint(LEVELS)
    assert not list(costly_warnings(scene))


@pytest.mark.parametrize("name", PLAIN)
def test_a_response_changes_no_number_at_the_start_in_silence(name):
    scene = reacting(SCENES[name])
    for key in scene.drive.by_key.keys() - {"view.radius"}:  # which may be left to be fitted
        if not key.endswith(".clock"):
            assert scene.value(key, 0) == SCENES[name].value(key, 0), key


@pytest.mark.parametrize("name", ["julia", "frond", "sunflower", "pascal", "anemone", "heartbeat"])
def test_loud_music_changes_the_picture(renderer, name):
    scenes = (reacting(visualiser.load(name, set=signals)) for signals in ({}, LOUD))
    quiet, loud = (renderer.pixels(Shot(scene, 12, (96, 54), 1)) for scene in scenes)
    assert np.abs(loud.astype(int) - quiet).mean() > 1


def test_a_scene_with_drives_of_its_own_is_left_alone():
    scene = visualiser.load("fern", set={"drive.colour.glow": "mid"})
    assert reacting(scene) is scene


@pytest.mark.parametrize("name", ["mandelbrot", "deep-zoom", "nova", "lyapunov"])
def test_a_field_whose_camera_flies_changes_only_its_colours(name):
    assert driven_keys(name) == {"colour.shift"}


def test_a_deep_view_of_a_field_changes_only_its_colours():
    assert "view.radius" in driven_keys("julia")
    assert driven_keys("julia", **{"view.radius": 1e-9}) == {"colour.shift"}


def test_a_field_behind_layers_changes_only_its_colours():
    assert {key for key in driven_keys("meadow") if "layers" not in key} == {"colour.shift"}


def test_a_still_density_changes_its_colours_or_its_camera_but_not_both():
    assert driven_keys("fern") == {"view.radius", "view.skew"}
    assert driven_keys("carpet") == {"fractal.brightness", "colour.glow", "colour.shift"}


def test_a_figure_is_not_bent_under_a_camera_that_is_aimed_at_a_part_of_it():
    assert "fractal.curl" in driven_keys("frond") - driven_keys("frond-zoom")


def test_a_plants_angle_moves_and_a_curves_does_not():
    assert "fractal.angle" in driven_keys("plant") - driven_keys("hilbert")


@pytest.mark.parametrize(("background", "glows"), [("black", True), ("ivory", False)])
def test_nothing_glows_on_paper_even_in_a_layer(background, glows):
    scene = visualiser.load({"colour": {"background": background}, "layers": [{"scene": "tree"}]})
    assert ("layers.tree.colour.glow" in response_of(scene)) == glows
    assert ("colour.glow" in driven_keys("tree", **{"colour.background": background})) == glows


@pytest.mark.parametrize("name", FOR_MUSIC)
def test_a_scene_made_for_music_answers_three_bands_and_keeps_the_beat(name):
    signals = signals_used_by(SCENES[name])
    assert signals >= {"bass", "mid", "treble", "flow"}
    assert signals & {"beat", "bar", "stride"}


def test_the_concert_has_a_scene_made_for_music_from_every_family():
    played = [act.name for act in load_show("concert").acts if act.name in FOR_MUSIC]
    families = {scene.fractal.family for scene in SCENES.values()}
    assert {SCENES[name].fractal.family for name in played} == families
