import numpy as np
import pytest

import visualiser
from tests.making import pixel_centres, scene_of
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.kernels import random_next, random_stream
from visualiser.fractals.ifs.game import WARM_UP
from visualiser.fractals.ifs.pieces import game_in_view
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.densities.histogram import Histogram


def exact_mean(maps):
    """It solves m = sum of p (A m + t)."""
    table = np.array(maps)
    weights = table[:, 6] / table[:, 6].sum()
    linear = (weights @ table[:, :4]).reshape(2, 2)
    return complex(*np.linalg.solve(np.eye(2) - linear, weights @ table[:, 4:6]))


def hits_and_places(scene, size=(500, 500)):
    view = {"view.center": [0, 5], "view.radius": 6, "view.rotation": 0, "fractal.points": 4e6}
    hits = visualiser.render(scene, size=size, samples=1, set=view).data["hits"]
    return hits, pixel_centres(5j, 6, size)


@pytest.mark.parametrize(
    ("name", "mean"),
    [
        ("barnsley", 0.7968 + 6.1676j),
        ("barnsley-right", 0.7991 + 6.1853j),
        ("barnsley-weights", 0.6886 + 6.2091j),
        ("barnsley-left", 0.7983 + 6.1790j),
        ("cyclosorus", 0.0314 + 2.0287j),
        ("culcita", 0.1931 + 3.2878j),
        ("fishbone", 0.0070 + 1.9623j),
    ],
)
def test_a_ferns_points_have_the_exact_mean_of_its_maps(opengl, name, mean):
    scene = scene_of("ifs", maps=name)
    hits, places = hits_and_places(scene)
    assert hits.sum() == 4_000_000
    assert exact_mean(scene.fractal.maps) == pytest.approx(mean, abs=1e-4)
    assert np.average(places, weights=hits) == pytest.approx(mean, abs=0.01)


def test_barnsleys_fern_has_its_known_span(opengl):
    hits, places = hits_and_places("fern")
    x, y = places[hits > 0].real, places[hits > 0].imag
    assert [x.min(), x.max(), y.min(), y.max()] == pytest.approx(
        [-2.182, 2.656, 0, 9.998], abs=0.04
    )


def test_without_weights_the_points_spread_evenly(opengl):
    unequal_halves = [
        [0.25, 0, 0, 0.5, 0, 0],
        [0.75, 0, 0, 0.5, 0.25, 0],
        [0.5, 0, 0, 0.5, 0, 0.5],
        [0.5, 0, 0, 0.5, 0.5, 0.5],
    ]
    scene = scene_of("ifs", {"center": [0.5, 0.5], "radius": 0.5}, maps=unequal_halves, points=1e6)
    assert visualiser.render(scene, size=(8, 8)).data["hits"] == pytest.approx(1e6 / 64, rel=0.04)


def test_pieces_give_a_close_view_the_density_of_the_plain_game(opengl):
    scene = scene_of("ifs", {"center": [0.9, 4.1], "radius": 0.5}, points=2e6)
    found = visualiser.render(scene, size=(16, 16)).data["hits"]
    x, y, _ = scene.fractal._game(Moment(1, 9)).first(8_000_000).T
    plain = np.histogram2d(y, x, 16, [[3.6, 4.6], [0.4, 1.4]])[0][::-1]
    assert np.abs(found / found.sum() - plain / plain.sum()).sum() < 0.08
    assert found.sum() > 0.4 * 2e6


def test_at_a_radius_of_1e_9_the_fern_is_as_dense_and_as_coloured_as_at_home(opengl):
    scene = visualiser.load("fern-zoom", set={"fractal.points": 2e6})
    home, deep = (visualiser.render(scene, time, (320, 180), samples=1) for time in (0, None))
    assert deep.data["hits"].sum() > 0.3 * 2e6
    assert 0.15 < np.mean(deep.data["hits"] > 0) < 0.9
    lit = [frame.pixels[frame.data["hits"] > 20] for frame in (home, deep)]
    assert lit[1].mean(axis=0) == pytest.approx(lit[0].mean(axis=0), abs=45)
    assert lit[1][:, 0].std() > 0.5 * lit[0][:, 0].std()  # red is what stems and tips add


def test_the_address_tells_stem_from_pinna_from_tip_at_every_scale():
    x, y, tones = scene_of("ifs").fractal._game(Moment()).first(2_000_000).T

    def tone_near(point, within):
        return np.median(tones[np.abs(x + 1j * y - point) < within])

    tip = np.linalg.solve([[0.15, -0.04], [0.04, 0.15]], [0, 1.6])
    pinna_tip = np.array([[0.2, -0.26], [0.23, 0.22]]) @ tip + [0, 1.6]
    assert tone_near(0.2j, 0.05) < 0.05
    assert 0.2 < tone_near(-1.0 + 3j, 0.3) < 0.55
    assert tone_near(complex(*tip), 0.1) > tone_near(complex(*pinna_tip), 0.03) > 0.8


def test_maps_that_contract_only_on_average_are_drawn_without_nans(opengl):
    maps = [[1.3, 0, 0, 1.3, 0.1, 0, 1], [0.2, 0.3, -0.3, 0.2, 1, 1, 1]]
    assert visualiser.render(scene_of("ifs", maps=maps, points=1e6), size=(64, 64)).pixels.std() > 5


def test_the_same_seed_gives_the_same_histogram_on_any_number_of_cores():
    def cells(cores, seed):
        fractal, moment = scene_of("ifs", points=1_300_001).fractal, Moment(1, seed)
        camera = Camera.fitting(fractal.bounds(moment), (90, 120))
        histogram = Histogram(camera.size, cores)
        histogram.fill(fractal.figure(moment, camera).drawables[-1], camera)
        return histogram.cells()

    assert (cells(1, 5) == cells(3, 5)).all() and (cells(1, 5) == cells(8, 5)).all()
    assert (cells(1, 5) != cells(1, 6)).any()


@pytest.mark.parametrize(
    ("maps", "cause"),
    [
        ([[2, 0, 0, 2, 0, 0, 1]], "do not contract.*map 1"),
        ([[0.5, 0, 0, 0.5, 0]], "map 1 has 5 numbers"),
        ([[0.5, 0, 0, 0.5, 0, 0, 0]], "every weight is 0"),
    ],
)
def test_maps_with_no_attractor_are_refused_by_name(maps, cause):
    with pytest.raises(visualiser.InputError, match=cause):
        scene_of("ifs", maps=maps)


def test_the_histogram_holds_the_hops_of_the_plain_game_wherever_it_is_cut():
    fractal, moment = scene_of("ifs").fractal, Moment(1, 3)
    game, camera = fractal._game(moment), Camera.fitting(fractal.bounds(moment), (30, 40))
    fast = np.zeros((40, 30), np.uint64)
    for start, stop in ((0, 77), (77, 1001), (1001, 3000)):
        game_in_view(game, camera).scatter(camera, start, stop, fast)

    plain = np.zeros((40, 30), int)
    with np.errstate(over="ignore"):
        for stream in (0, 1):
            state, point = random_stream(3, stream), np.zeros(2)
            for hop in range(-WARM_UP, 1500):
                state = random_next(state)
                numbers = np.array(game.maps[game.picks[int(state) >> 48]])
                point = numbers[:4].reshape(2, 2) @ point + numbers[4:6]
                column, row = camera.world_to_pixels() @ [*point, 1]
                plain[int(row), int(column)] += hop >= 0
    assert (fast.astype(np.uint32) == plain).all()


def test_the_stem_is_as_wide_in_a_large_picture_as_in_a_small_one(opengl):
    def share_of_width(side):
        scene = scene_of("ifs", {"center": [0.001, 5], "radius": 6}, points=3e6)
        hits = visualiser.render(scene, size=(side, side)).data["hits"]
        foot = hits[int(side * 10.7 / 12) : int(side * 10.9 / 12)]  # from y = 0.3 down to 0.1
        return np.mean(foot.sum(axis=0) > 0)

    assert share_of_width(2880) == pytest.approx(share_of_width(720), rel=0.3)
