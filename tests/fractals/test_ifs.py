import numpy as np
import pytest

import visualiser
from tests.making import pixel_centres, scene_of
from visualiser.core.camera import Camera
from visualiser.fractals.kind import Moment
from visualiser.rendering.histogram import Histogram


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


def test_barnsleys_fern_has_its_known_mean_and_span(opengl):
    hits, places = hits_and_places("fern")
    assert hits.sum() == 4_000_000
    assert exact_mean(visualiser.load("fern").fractal.maps) == pytest.approx(
        0.7968 + 6.1676j, abs=1e-4
    )
    assert np.average(places, weights=hits) == pytest.approx(0.7968 + 6.1676j, abs=0.01)
    x, y = places[hits > 0].real, places[hits > 0].imag
    assert [x.min(), x.max(), y.min(), y.max()] == pytest.approx(
        [-2.182, 2.656, 0, 9.998], abs=0.04
    )


def test_the_same_seed_gives_the_same_histogram_on_any_number_of_cores():
    def cells(cores, seed):
        fractal, moment = scene_of("ifs", points=1_300_001).fractal, Moment(1, seed)
        camera = Camera.fitting(fractal.bounds(moment), (90, 120))
        histogram = Histogram(camera.size, cores)
        histogram.fill(fractal.figure(moment, camera).layers[-1], camera)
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
