import gc
import math
from dataclasses import replace

import moderngl
import numpy as np
import pytest

import visualiser
from tests.making import difference, scene_of
from visualiser.core.colour.colours import to_linear
from visualiser.core.drawables import Figure
from visualiser.core.resources import built_in_scenes
from visualiser.core.runtime.memory import Share
from visualiser.rendering.fields.iteration import FieldIterator
from visualiser.rendering.finish.readback import OutputFormat
from visualiser.rendering.jobs import finish
from visualiser.rendering.marks.fill import fill
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Quality, Shot

LIGHTER = {
    "mandelbrot": {},
    "julia": {},
    "fern": {"fractal.points": 2e6},
    "dla": {"fractal.particles": 5000},
    "plant": {"fractal.generations": 5},
    "sunflower": {},
}


@pytest.mark.parametrize("name", LIGHTER)
def test_a_frame_is_the_same_reached_directly_by_playing_or_going_backwards(opengl, name, request):
    scene = visualiser.load(name, set=LIGHTER[name])
    times = np.linspace(0, scene.duration, 7)
    direct = visualiser.render(scene, times[4], (96, 64)).pixels
    renderer = request.getfixturevalue("renderer")
    forwards = [renderer.pixels(Shot(scene, time, (96, 64), 2)) for time in times]
    backwards = [renderer.pixels(Shot(scene, time, (96, 64), 2)) for time in times[::-1]]
    assert (forwards[4] == direct).all()
    assert (np.array(forwards) == backwards[::-1]).all()
    assert (forwards[4] != forwards[3]).any()


@pytest.mark.parametrize("name", built_in_scenes())
@pytest.mark.slow
def test_a_built_in_scene_draws_a_picture_and_looks_the_same_at_any_size(renderer, name):
    scene = visualiser.load(name)

    def coarse_light(size):
        light = to_linear(renderer.pixels(Shot(scene, 0.8 * scene.duration, size, 2)) / 255)
        return light.reshape(3, size[1] // 3, 4, size[0] // 4, 3).mean(axis=(1, 3))

    small, large = coarse_light((240, 180)), coarse_light((480, 360))
    assert np.ptp(large) > 0.02
    assert np.abs(small - large).max() < 0.01 + 0.2 * large.max()


@pytest.mark.parametrize("name", ["plant", "sunflower", "dla"])
def test_marks_look_the_same_from_the_cpu_as_from_quads(renderer, name):
    shot = Shot(visualiser.load(name, set=LIGHTER[name]), 15, (320, 240))
    renderer.marks.crowd = 0
    splatted = renderer.pixels(shot)
    renderer.marks.crowd = 10**9
    errors = difference(splatted, renderer.pixels(shot))
    assert errors.mean() < 0.2 and np.quantile(errors, 0.999) < 12


def test_a_new_palette_iterates_nothing_again(renderer, monkeypatch):
    scene = scene_of("escape")
    before = renderer.pixels(Shot(scene, 0, (96, 64), 2))
    advance = FieldIterator.advance

    def only_finished(self, source, grid, *rest, **named):
        assert grid.done
        return advance(self, source, grid, *rest, **named)

    monkeypatch.setattr(FieldIterator, "advance", only_finished)
    recoloured = visualiser.load(scene, set={"colour.palette": "ember", "colour.shift": 0.3})
    assert difference(before, renderer.pixels(Shot(recoloured, 0, (96, 64), 2))).mean() > 10


@pytest.mark.parametrize("size", [(1, 1), (3, 201), (201, 2)])
def test_the_background_keeps_its_colour_at_any_size(renderer, size):
    scene = visualiser.load(scene_of("sunflower"), set={"colour.background": "#336699"})
    pixels = renderer.pixels(Shot(scene, 0, size))
    assert pixels.shape == (size[1], size[0], 3)
    assert difference(pixels, np.array([0x33, 0x66, 0x99])).max() <= 1


def test_a_filled_outline_covers_exactly_its_area_within_the_canvas():
    canvas = np.zeros((20, 30, 4), np.float32)
    arrow = np.array([[-10, 2.3], [25.2, 2.3], [12, 9.1], [25.2, 17.7], [-10, 17.7]])
    ones, identity = np.ones(1), np.eye(3)[:2].copy()
    flat = np.zeros((0, 0), np.float32)
    outline = (arrow, np.array([0, 5]), ones, ones, ones, arrow)
    fill(*outline, identity, np.ones((2, 3)), 1.0, 0.0, canvas, flat, 0, 20)
    assert canvas[..., 3].sum() == pytest.approx(15.4 * 25.2 - 15.4 * 13.2 / 2, abs=1e-3)
    assert canvas[2, 5, 3] == pytest.approx(0.7) and canvas[9, 20, 3] == 0


def live_picture(renderer, shot):
    """As the window refines it."""
    while not (picture := finish(renderer.draw(replace(shot, quality=Quality(0.01))))).exact:
        pass
    return renderer.readback.read(picture, OutputFormat())


def texture_bytes():
    gc.collect()
    textures = [each for each in gc.get_objects() if type(each) is moderngl.Texture]
    return sum(math.prod(each.size) * each.components * int(each.dtype[-1]) for each in textures)


@pytest.mark.parametrize("samples", [3, 8])
def test_more_samples_than_may_be_kept_give_the_same_picture_within_the_budget(renderer, samples):
    shot = Shot(scene_of("escape"), 0, (200, 160), samples)
    one_grid = 200 * 160 * 16
    thrifty = Renderer(renderer.gpu, Share(figures=0, samples=3 * one_grid))
    before = texture_bytes()
    pixels = live_picture(thrifty, shot)
    assert texture_bytes() - before < 6.5 * one_grid
    assert (pixels == renderer.pixels(shot)).all()
    recoloured = replace(shot, scene=shot.scene.pinned("colour.shift", 0.3))
    assert (live_picture(thrifty, recoloured) == renderer.pixels(recoloured)).all()


@pytest.mark.parametrize("name", ["fern", "plant", "sunflower", "tree-3d"])
def test_a_picture_is_the_same_in_bands_and_needs_no_large_texture(renderer, monkeypatch, name):
    shot = Shot(visualiser.load(name, set=LIGHTER.get(name, {})), 15, (160, 120), 8)
    monkeypatch.setattr("visualiser.rendering.canvas._BAND_SAMPLES", 2**30)
    whole = Renderer(renderer.gpu).pixels(shot)
    monkeypatch.setattr("visualiser.rendering.canvas._BAND_SAMPLES", 70_000)
    before = texture_bytes()
    assert difference(renderer.pixels(shot), whole).max() <= 1
    assert texture_bytes() - before < 2 * 2**20


def test_what_a_film_has_dropped_is_freed_frame_by_frame(renderer):
    for width in (40, 50, 60):
        finish(renderer.draw(Shot(scene_of("escape"), 0, (width, 30))))
    assert not renderer.gpu.context.objects


def test_a_densitys_opacity_may_have_any_number_of_tones(renderer):
    shot = Shot(scene_of("ifs", points=10**6, opacity=[1, 0.2, 0.6]), 12, (96, 64))
    composition = renderer.compose(shot)
    finer = replace(composition.figure.drawables[0], opacity=np.array([1, 0.6, 0.2, 0.4, 0.6]))
    picture = finish(renderer.paint(shot, composition._replace(figure=Figure((finer,)))))
    pixels = renderer.readback.read(picture, OutputFormat())
    assert difference(pixels, renderer.pixels(shot)).max() <= 1
    opaque = replace(shot, scene=scene_of("ifs", points=10**6))
    assert difference(pixels, renderer.pixels(opaque)).max() > 40


def test_a_colour_between_two_levels_is_dithered_to_its_true_mean(renderer):
    changes = {"colour.background": "#404040", "colour.vignette": 0.1, "colour.glow": 0}
    shot = Shot(visualiser.load(scene_of("sunflower"), set=changes), 0, (640, 640))
    true = renderer.pixels(shot, OutputFormat(depth=16))[..., 0] / 257
    errors = (renderer.pixels(shot)[..., 0] - true).reshape(40, 16, 40, 16).mean(axis=(1, 3))
    assert np.ptp(true) > 2 and np.ptp(errors) < 0.4
