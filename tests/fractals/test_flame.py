from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise

import numpy as np
import pytest

import visualiser
from tests.making import difference, pixel_centres, scene_of
from visualiser.core.drawables import Density
from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Camera
from visualiser.export.tiles import bands_of
from visualiser.fractals.flame import queues
from visualiser.fractals.flame.offspring import bred_from
from visualiser.fractals.flame.survey import survey_of
from visualiser.fractals.flame.transforms import Transforms
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.densities.histogram import Histogram
from visualiser.rendering.finish.readback import PLAIN
from visualiser.rendering.shot import Shot
from visualiser.scene.editing.mutation import child, mutant

SIZE = (96, 54)
# They share the unit square out, so each quarter's hits tell how often its map is picked.
QUARTERS = [{"map": [0.5, 0, 0, 0.5, e, f]} for f in (0, 0.5) for e in (0, 0.5)]
SQUARE = {"center": [0.5, -0.5], "radius": 0.5}


def shares(transforms, cells=2):
    """Row 0 is at the top, where a flame's y is least."""
    scene = scene_of("flame", SQUARE, transforms=transforms, points=600_000)
    return visualiser.render(scene, size=(cells, cells)).data["hits"] / 600_000


def quarters(key, values):
    return [quarter | {key: value} for quarter, value in zip(QUARTERS, values, strict=True)]


def light(name, **settings):
    return visualiser.load(name, set={"fractal.points": 3_000_000, **settings})


def test_transforms_are_picked_by_their_weights():
    weights = [5, 3, 1.997, 0.003]
    assert shares(quarters("weight", weights)).ravel() * 10 == pytest.approx(weights, rel=0.15)


def test_opacity_thins_a_transforms_points_and_leaves_the_others():
    found = shares(quarters("opacity", [1, 0.5, 0, 1]))
    assert found.ravel() == pytest.approx([0.25, 0.025, 0, 0.25], abs=0.002)


def test_xaos_gives_the_shares_of_its_markov_chain():
    xaos = np.array([[0, 1, 2, 1], [1, 1, 0, 0], [3, 0, 1, 1], [1, 1, 1, 1]])
    chances = xaos / xaos.sum(axis=1, keepdims=True)
    pairs = np.linalg.matrix_power(chances, 99)[0][:, None] * chances  # earlier, later
    expected = pairs.reshape(2, 2, 2, 2).transpose(2, 0, 3, 1).reshape(4, 4)
    assert shares(quarters("xaos", xaos.tolist()), 4) == pytest.approx(expected, abs=0.002)


def test_a_final_transform_moves_points_without_feeding_back():
    final = {"final": True, "map": [0.5, 0, 0, 1, 0, 0], "opacity": 0.5}
    assert shares([*QUARTERS, final]).ravel() == pytest.approx([0.375, 0.125] * 2, abs=0.003)


def test_an_even_flame_has_the_light_that_the_logarithm_and_gamma_give():
    fractal = {"transforms": QUARTERS, "brightness": 0.3, "gamma": 2, "estimator_radius": 0}
    colour = {"palette": ["#ff8040"], "background": "#000080"}
    document = {"fractal": {"kind": "flame", **fractal}, "view": SQUARE, "colour": colour}
    cover = (0.3 * 268 / 256 * np.log(2)) ** 0.5
    expected = cover * np.array([255, 128, 64]) + (1 - cover) * np.array([0, 0, 128])
    pixels = visualiser.render(document, size=(24, 24)).pixels
    assert pixels.mean(axis=(0, 1)) == pytest.approx(expected, abs=1)
    clear = visualiser.render(document, size=(24, 24), transparent=True).pixels
    assert clear[..., 3].mean() == pytest.approx(255 * cover, abs=1)


def test_the_histogram_is_the_same_however_it_is_shared_out_or_interrupted():
    flame = visualiser.load("flame-lace").fractal
    camera = Camera.fitting(flame.bounds(Moment()), SIZE)
    [drawable] = flame.figure(Moment(), camera).drawables
    levels = np.linspace([0, 90, 255], [255, 10, 0], 256)
    density = Density(drawable.sequence, drawable.count, partial(drawable.scatter, levels))
    found = []
    for cores, stops in ((1, []), (3, [700, 2_100_001])):
        histogram = Histogram(SIZE, cores, words=2)
        for count in (*stops, 4_300_123):
            histogram.fill(replace(density, count=count), camera, batch=drawable.batch)
        found.append(histogram.cells())
    assert found[0].any() and (found[0] == found[1]).all()


def test_walkers_give_the_same_points_before_they_are_compiled(monkeypatch):
    game = queues.Game(bred_from(3), 1)
    queues._hop.wait()
    compiled = game.first(700)
    monkeypatch.setattr(queues._hop, "soonest", lambda small: queues._hop.interpreted)
    assert (game.first(700) == compiled).all()


def test_a_posters_tiles_leave_no_seam():
    shot = Shot(light("flame-smoke", **{"fractal.points": 500_000}), 0, (100, 70))
    whole, tiled = (np.vstack(list(bands_of(shot, PLAIN, tile=t))) for t in (None, (37, 27)))
    assert difference(whole, tiled).max() <= 3 and difference(whole, tiled).mean() < 0.05


def test_it_grows_from_its_first_points():
    scene = light("flame-galaxy")
    counts = [visualiser.render(scene, time, (32, 18)).data["hits"] for time in (1, 3, 6)]
    assert 0 < counts[0].sum() < counts[1].sum() < counts[2].sum() <= 3_000_000


def test_a_loop_ends_where_it_began_and_moves_in_between(renderer):
    scene = light("flame-smoke")
    first, middle, last = (renderer.pixels(Shot(scene, time, SIZE)) for time in (0, 12, 48))
    assert (first == last).all() and difference(first, middle).mean() > 5


def test_a_map_turns_the_short_way_and_shrinks_evenly_in_a_morph():
    start = Transforms.read([{"map": [1, 0, 0, 1, 0, 0], "julian": 1, "julian_power": 5}])
    end = Transforms.read([{"map": [0, 0.25, -0.25, 0, 2, 0]}, {"weight": 4}, {"final": True}])
    first, second, final = start.towards(end, 0.5)
    assert first["map"] == pytest.approx([8**-0.5, 8**-0.5, -(8**-0.5), 8**-0.5, 1, 0])
    assert (first["julian"], first["linear"], first["julian_power"]) == (0.5, 0.5, 5)
    assert second["weight"] == 2 and final["final"]


@pytest.mark.parametrize("names", [("flame-jewels", "flame-mandala"), ("flame", "fern-flame")])
def test_keyframes_morph_between_any_two_flames_without_a_jump(renderer, names):
    first, second = (visualiser.load(name).at(0).fractal.transforms for name in names)
    scene = visualiser.load(
        {
            "growth": 1,
            "fractal": {"kind": "flame", "transforms": first, "points": 3_000_000},
            "keyframes": [{"time": 1, "ease": "smooth", "fractal.transforms": second}],
        }
    )
    times = (0, 0.001, 0.5, 0.999, 1)
    pictures = [renderer.pixels(Shot(scene, time, (48, 27))) for time in times]
    steps = [difference(*pair).mean() for pair in pairwise(pictures)]
    assert max(steps[0], steps[3]) < 2 and min(steps[1:3]) > 5


def test_a_frame_that_is_moved_moves_its_map_even_while_the_flame_is_turned():
    flame = scene_of("flame", transforms=QUARTERS, turn=40).fractal
    moved = np.array([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]])
    changed = flame.model_copy(update=flame.with_map(2, moved))
    assert changed.editable_maps()[2] == pytest.approx(moved)
    lone = scene_of("flame", transforms=[{}]).fractal
    scene = scene_of(
        "flame", {"center": [0, 0], "radius": 2}, points=999, **lone.with_map(0, moved)
    )
    hits = visualiser.render(scene, size=(99, 99)).data["hits"]
    fixed = np.linalg.solve(np.eye(2) - moved[:, :2], moved[:, 2]) @ [1, 1j]
    assert abs(pixel_centres(0, 2, (99, 99)).flat[hits.argmax()] - fixed) < 0.04


def test_a_seed_alone_gives_a_full_and_detailed_picture(renderer):
    for seed in range(6):
        pixels = renderer.pixels(Shot(light("flame", seed=seed), 0, SIZE)).max(axis=2)
        assert (pixels > 50).mean() > 0.08 and pixels.std() > 35


@pytest.mark.parametrize(
    "transforms",
    [
        [{"map": [0.5, 0, 0, 0.5, 0, 0]}],
        [{"opacity": 0, "julia": 1}],
        [{"gaussian_blur": 1}],
        [{"julia": 1, "map": [1, 0, 0, 1, 0, 0]}, {"julia": 1, "colour": 1}],
    ],
    ids=["dot", "blank", "haze", "ring"],
)
def test_what_is_not_worth_seeing_has_no_merit(transforms):
    assert survey_of(Transforms.read(transforms)).thumbnail.merit < 0.1


@pytest.mark.parametrize("mate", [None, "flame-smoke"])
def test_eight_children_differ_visibly_from_their_parent_and_each_other(renderer, mate):
    parent = light("flame-lace", **{"fractal.points": 500_000})
    brood = [
        child(parent, 0, seed, visualiser.load(mate)) if mate else mutant(parent, 0, seed)
        for seed in range(8)
    ]
    pictures = [renderer.pixels(Shot(each, 0, (48, 27))) for each in (parent, *brood)]
    assert min(difference(*pair).mean() for pair in combinations(pictures, 2)) > 8


@pytest.mark.parametrize(
    ("transforms", "words"),
    [
        (
            [{}, {"sperical": 1}],
            "transform 2: there is no key 'sperical'. Did you mean 'spherical'",
        ),
        ([{"julian_power": 3}], "does nothing without julian"),
        ([{"map": [1, 0, 0]}], r"map must be \[a, b"),
        ([{"julia": float("nan")}], "julia must be a number"),
        ([{"weight": 0}], "weight above 0"),
        ([{}, {"final": True}, {"final": True}], "only one"),
        ([{}] * 256, "limit is 255"),
    ],
)
def test_a_wrong_transform_is_named(transforms, words):
    with pytest.raises(InputError, match=words):
        scene_of("flame", transforms=transforms)
