import numpy as np
import pytest

import visualiser
from tests.making import lists_of, pixel_centres, scene_of
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.densities.histogram import Histogram
from visualiser.rendering.shot import Shot, compose


@pytest.mark.parametrize("n", [1, 2, 4])
def test_the_hilbert_curve_in_space_visits_each_cell_once(n):
    fractal = visualiser.load("hilbert-3d", set={"fractal.generations": n}).fractal
    segments = fractal.data(Moment())["segments"]
    cells = np.vstack([segments[:1, 0], segments[:, 1]]).round()
    assert segments.shape == (8**n - 1, 2, 3) and len(np.unique(cells, axis=0)) == 8**n
    assert np.ptp(cells, axis=0).tolist() == [2**n - 1] * 3


def test_tropism_turns_the_turtle_towards_its_pull():
    segments = lists_of("lsystem", axiom="F" * 200, rules=[], tropism=[0, 0, -0.1])["segments"]
    assert np.diff(segments[[0, -1]], axis=1)[:, 0] == pytest.approx(
        np.array([[0, 1, 0], [0, 0, -1]]), abs=1e-6
    )


def test_the_fern_in_space_has_the_exact_mean_of_its_maps_from_every_side(opengl):
    square_on = {"view.perspective": 0, "view.pitch": 0, "view.rotation": 0, "view.radius": 9}
    scene = visualiser.load("fern-3d", set={"fractal.points": 3e6, **square_on})
    table = np.array(scene.fractal.maps)
    weights = table[:, 12] / table[:, 12].sum()
    mean = np.linalg.solve(
        np.eye(3) - (weights @ table[:, :9]).reshape(3, 3), weights @ table[:, 9:12]
    )
    x, _, z = scene.fractal.bounds(Moment()).solid.middle
    for yaw, across in ((0, mean[0]), (90, x - (mean[2] - z))):
        data = visualiser.render(
            scene, size=(400, 400), set={"view.yaw": yaw, "view.center": [0, 5]}
        ).data
        seen = np.average(pixel_centres(5j, 9, (400, 400)), weights=data["hits"])
        assert seen == pytest.approx(complex(across, mean[1]), abs=0.02)
    assert data["points"].mean(axis=0) == pytest.approx(mean, abs=0.03)


def test_a_quaternion_set_cut_at_0_is_the_plain_julia_set(opengl):
    view = {"center": [0, 0], "radius": 1.4}
    solid = scene_of(
        "quaternion-julia", view, constant=[-0.12, 0.75, 0, 0], cut=0, max_iterations=60
    )
    flat = scene_of("escape", view, julia=[-0.12, 0.75], max_iterations=60, bailout=2)
    cut, plain = (
        visualiser.render(scene, size=(200, 200), samples=1).data for scene in (solid, flat)
    )
    inside = plain["iterations"] < 0
    assert inside.mean() > 0.1 and np.mean(cut["on_cut"] == inside) > 0.99


def test_the_quaternion_set_of_0_is_the_unit_ball(opengl):
    scene = scene_of(
        "quaternion-julia",
        {"center": [0, 0], "radius": 1.2, "yaw": 30, "pitch": 50},
        constant=[0, 0, 0, 0],
        max_iterations=14,
    )
    depth, radii = (
        visualiser.render(scene, size=(60, 60), samples=1).data["depth"],
        np.abs(pixel_centres(0, 1.2, (60, 60))),
    )
    assert depth[radii < 0.9] == pytest.approx(-np.sqrt(1 - radii[radii < 0.9] ** 2), abs=0.01)
    assert np.isnan(depth[radii > 1.02]).all()


def test_where_two_strokes_pass_through_each_other_the_nearer_part_shows(opengl):
    """A red stroke and a blue one cross as an X that is seen from its side."""
    axiom = "!(0.3)[;(0)^(30)f(2)|F(4)][;(1)&(30)f(2)|F(4)]"
    scene = visualiser.load(
        scene_of("lsystem", axiom=axiom, rules=[]), set={"colour.palette": ["red", "blue"]}
    )
    for yaw, upper, lower in ((0, 0, 2), (180, 2, 0)):
        pixels = visualiser.render(scene, size=(60, 60), set={"view.yaw": yaw}).pixels
        assert (pixels[15, 30].argmax(), pixels[45, 30].argmax()) == (upper, lower)


@pytest.mark.parametrize("cores", [1, 3])
def test_a_cell_in_space_holds_the_count_of_its_points_and_the_nearest_of_them(cores):
    scene = visualiser.load("fern-3d", set={"fractal.points": 5001, "view.yaw": 25})
    instant, _, camera, figure = compose(Shot(scene, scene.duration, (40, 30)))
    histogram = Histogram(camera.size, cores)
    histogram.fill(figure.drawables[-1], camera)
    hits, fronts = histogram.cells().T

    points = instant.fractal._game(Moment(1, instant.seed)).first(5001)
    places, nearness, _ = camera.viewpoint.project(points[:, :3])
    cells = np.floor(np.column_stack([places, np.ones(5001)]) @ camera.world_to_pixels().T)
    counts, nearest, tones = np.zeros((3, 40, 30))
    for n in np.argsort(nearness):
        if (cells[n] >= 0).all() and (cells[n] < camera.size).all():
            cell = tuple(cells[n].astype(int))
            counts[cell] += 1
            nearest[cell] = (nearness[n] / camera.solid.radius + 1) / 2
            tones[cell] = points[n, 3]
    assert (hits == counts).all() and counts.sum() > 4000
    assert (fronts >> 8) / 2**23 == pytest.approx(nearest, abs=1e-6)
    assert (fronts & 255) / 255 == pytest.approx(tones, abs=0.002)
